"""What a student means by a typed word, and what all typed answers share: in English or Indonesian.

Nothing here sees a key. Numbers are read in `typed_numbers`, and formulas in `typed_formulas`.
"""

import re
from collections.abc import Sequence

from ..errors import ModelError, listed
from ..formulas.names import normalise
from ..formulas.reading.notation import MAX_NESTING
from ..words import say, translatable

# How the result of dl.threshold is written.
THRESHOLD = re.compile(r"R0 = 1 at \w+ = (?P<value>\S+); (?P<direction>\w+) \(a = \S+, b = \S+\)")
NUMBER_ALONE = re.compile(r"(?<![\w.])[0-9]")  # not the 0 of R0
NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity|oo|zoo|∞)", re.IGNORECASE)

_MOST_NESTING_WORK = 10_000  # about ten brackets, one inside the other
_NESTING = re.compile(
    r"(?P<costly>sin|cos|tanh?|abs|min|max)? ?(?P<opening>[(\[{])|(?P<closing>[)\]}])"
    r"|(?P<power>\^|\*\*)[-+ ]*|[-+*/]"
)
_NEGATION = re.compile(
    r"\b(not|no|non|never|neither|nor|cannot|except|isnt|wrong|false|incorrect|unequal"
    r"|tidak|tidaklah|tak|tdk|bukan|bukanlah|bkn|belum|jangan|kecuali|selain|salah|keliru"
    r"|nggak|ngga|gak|ga|enggak|mustahil)\b|n't\b|≠|!=|/=|¬",
    re.IGNORECASE,
)
_NEXT_ANSWER = re.compile(r"[,;]\s|;|\b(or|and|atau|dan)\b", re.IGNORECASE)
_REASON = re.compile(r"\b(?:because|since|karena|sebab|soalnya)\b", re.IGNORECASE)
_AROUND_A_WORD = (
    "step it its s is the answer bifurcation option choice my i think "
    "langkah langkahnya adalah jawab jawaban jawabannya bifurkasi bifurkasinya ke arah arahnya "
    "tetap yang pilihan opsi pada di saya menurut yaitu"
).split()
_AROUND_A_STEP = "first wrong one statement pertama salah keliru bagian poin pernyataan".split()
_AROUND_A_DIRECTION = "a direction still now goes masih sekarang menjadi terjadi berarah".split()
_OTHER_WORDS = {
    "forward": "forwards supercritical maju depan kedepan superkritis superkritikal",
    "backward": "backwards subcritical mundur belakang kebelakang balik subkritis subkritikal",
}
_WORDS = {other: word for word, others in _OTHER_WORDS.items() for other in others.split()}
_DIRECTIONS = (translatable("forward"), translatable("backward"))


class Misfit(ModelError):
    """The answer is clear, but is not in the question's terms: its unit, names or choices."""


def word(text: str, choices: Sequence[str]) -> str:
    """The one of `choices` that the text names.

    >>> word("bifurkasi ke depan", ["backward", "forward"])
    'forward'
    """
    if text in choices:
        return text
    if threshold := THRESHOLD.fullmatch(text):
        text = threshold["direction"]
    claim, *reasons = _REASON.split(text, maxsplit=1)
    idle = _idle_words(choices)
    for choice in sorted(choices, key=lambda choice: _words(choice) != _words(text)):
        gist, others = _gist(choice, idle), [other for other in choices if other != choice]
        if _gist(text, idle) == gist:
            return choice
        if _gist(claim, idle) == gist and not _names_any("".join(reasons), others):
            return choice
    words = listed(sorted(map(shown_word, choices)))
    raise Misfit(say("Answer with one of {words}.", words=words))


def shown_word(choice: str) -> str:
    """The choice in the current language, if we can read it in that language too."""
    return say(choice) if choice in _DIRECTIONS else choice


def _idle_words(choices: Sequence[str]) -> set[str]:
    """'Step b is wrong' names step b, but 'forward is wrong' does not say forward."""
    are_steps = all(len(choice) == 1 for choice in choices)
    idle = _AROUND_A_WORD + (_AROUND_A_STEP if are_steps else _AROUND_A_DIRECTION)
    return set(idle) - {choice.lower() for choice in choices}


def _words(text: str) -> list[str]:
    return [_WORDS.get(word, word) for word in re.findall(r"\w+", normalise(text).lower())]


def _gist(text: str, idle: set[str]) -> list[str]:
    """The words that matter, in English."""
    words = _words(text)
    return list(dict.fromkeys(word for word in words if word not in idle)) or words


def _names_any(reason: str, choices: Sequence[str]) -> bool:
    """Whether a reason brings in another choice. A bare 'a' there is an article or a symbol."""
    words = _words(re.sub(r"(?<!step )(?<!langkah )(?<!or )(?<!atau )\ba\b(?!\))", "", reason))
    return any(set(_words(choice)) <= set(words) for choice in choices)


def refuse_negation(text: str) -> None:
    if negation := _NEGATION.search(text):
        denial = negation[0]
        raise ModelError(
            say("Your answer has '{denial}' in it. Give only what the answer is.", denial=denial)
        )


def sides(text: str) -> list[str]:
    """The sides of 'R0 = 400/0.25 = 1600', in keyboard characters. The last is the answer."""
    text = " ".join(normalise(text).split()).strip("$").removesuffix(".")
    *before, last = re.split("[<>]?=>?|[≈≃≅]", text)
    if before:
        refuse_negation(text.removesuffix(last))
    for place, side in enumerate(before):
        separator = _NEXT_ANSWER.search(side)
        if separator and (place > 0 or NUMBER_ALONE.search(side[: separator.start()])):
            raise ModelError(say("That is more than one answer. Give just one."))
    return [side.strip() for side in (*before, last)]


def refuse_deep_nesting(text: str) -> None:
    """SymPy's work on a formula's numbers doubles with each level, even while it is parsed."""
    outside: list[int] = []  # the depth outside each open bracket
    depth = tower = work = 0  # `tower` counts the powers in a^b^c
    for token in _NESTING.finditer(text):
        if token["opening"]:
            outside.append(depth)
            depth, tower = depth + tower + (2 if token["costly"] else 1), 0
        elif token["closing"] and outside:
            depth, tower = outside.pop(), 0
        else:
            tower = tower + 1 if token["power"] else 0
        work += 2 ** min(depth + tower, MAX_NESTING)
    if work > _MOST_NESTING_WORK:
        raise ModelError(say("The formula is too long or too deeply nested. Write it more simply."))
