"""Whether an answer meets its key: any equivalent answer passes, and the usual mistakes get a name.

An answer becomes text, the text is read with only the key's public part, and what was read is
compared with the key. So a sheet, which has no key, can show the reading that will be marked.
Keys are English. Only the words of a verdict follow the current language.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp

from ..errors import ModelError, listed
from ..formulas.printing.printers import typed
from ..formulas.reading.notation import expression
from ..words import say, translatable
from .answer_text import TOO_LONG, as_text
from .equivalence import equivalent
from .typed import Misfit, shown_word, word
from .typed_formulas import formula
from .typed_numbers import TypedNumber, exact, numbers

USUAL_TOLERANCE = 0.005  # of a number, unless its key has an "rtol"
KINDS = ("number", "formula", "word")
BLANK = "not answered yet."
Key = Mapping[str, Any]

_LONGEST_READING = 300
_UNDECIDED = "We cannot tell if that is right. Write it more simply."
_SLIPS: dict[str, Callable[[Any], Any]] = {
    translatable("That is the square of the answer."): lambda right: right**2,
    translatable("That is the square root of the answer."): lambda right: right**0.5,
    translatable("That is one over the answer. Did you mix up a rate and a time?"): lambda right: (
        1 / right
    ),
    translatable("The sign is wrong."): lambda right: -right,
    translatable("That is 100 times the answer. Is it a share or a percentage?"): lambda right: (
        100 * right
    ),
    translatable(
        "That is a hundredth of the answer. Is it a share or a percentage?"
    ): lambda right: right / 100,
}


@dataclass(frozen=True)
class Verdict:
    """An answer is read, and wrong, only if `correct` is False and `readable` is True."""

    correct: bool | None  # None if there is no answer, or if we cannot tell
    message: str  # all that a lesson's check says
    readable: bool = True  # False if there is no answer, or we are not sure what it means
    advice: str = ""  # the part of the message that names what is wrong, if we know

    def __bool__(self) -> bool:
        return self.correct is True


def _right() -> Verdict:
    return Verdict(True, say("Correct."))


def _wrong() -> Verdict:
    return Verdict(False, say("Not yet. Open the hint, and try again."))


def _not_yet(advice: str, readable: bool = True) -> Verdict:
    """`advice` is in the current language already."""
    return Verdict(False, f"{say('Not yet.')} {advice}", readable, advice)


def public_part(key: Key) -> dict[str, Any]:
    """What a reader of answers needs to know. It does not give the answer away.

    >>> public_part({"word": "b", "mistakes": {"a": "No."}})
    {'kind': 'word', 'unit': '', 'symbols': [], 'choices': ['a', 'b']}
    """
    kind = next(kind for kind in KINDS if kind in key)
    answers = [key[kind], *key.get("mistakes", {})]
    symbols, choices = set(), set()
    if kind == "word":
        choices = {str(answer) for answer in answers}
    if kind == "formula":
        names = key.get("names", {})
        formulas = [_expression(value) for value in (*answers, *names.values())]
        symbols = {symbol.name for each in formulas for symbol in each.free_symbols} | set(names)
    return {
        "kind": kind,
        "unit": key.get("unit", ""),
        "symbols": sorted(symbols),
        "choices": sorted(choices),
    }


def reading(answer: Any, question: Mapping[str, Any]) -> str:
    """How we read the answer to a question from `public_part`. A ModelError says why we cannot.

    >>> reading("70,6%", {"kind": "number"}), reading("4uv", public_part({"formula": "u + v"}))
    ('0.706', '4*u*v')
    """
    text = _checked_text(answer)
    if question["kind"] == "word":
        return shown_word(word(text, question["choices"]))
    if question["kind"] == "formula":
        shown = typed(formula(text, question["symbols"]))
        return shown if len(shown) <= _LONGEST_READING else shown[:_LONGEST_READING] + "..."
    found = numbers(text, question.get("unit", ""))
    one, *others = (f"{float(number.value):.10g}" for number in found)
    return say("{one} or {other}", one=one, other=others[0]) if others else one


def judge(key: Key, answer: Any) -> Verdict:
    """The verdict on any answer. `Checker` describes the key.

    >>> judge({"number": 2.751}, "2,8").advice
    'That is close. Give three significant figures.'
    """
    text = as_text(answer)
    if not text:
        return Verdict(None, say(BLANK), readable=False)
    try:
        text = _checked_text(text)
        if "word" in key:
            return _judge_word(key, word(text, public_part(key)["choices"]))
        if "formula" in key:
            return _judge_formula(key, formula(text, public_part(key)["symbols"]))
        verdicts = [_judge_number(key, found) for found in numbers(text, key.get("unit", ""))]
    except Misfit as error:
        return _not_yet(str(error), readable=False)
    except ModelError as error:
        return _not_yet(f"{say('We cannot read that.')} {error}", readable=False)
    return max(verdicts, key=lambda verdict: (verdict.correct, bool(verdict.advice)))


def _checked_text(answer: Any) -> str:
    text = as_text(answer)
    if not text:
        raise ModelError(say("There is no answer yet."))
    if text == TOO_LONG:
        raise ModelError(say("The answer is too long."))
    if label := re.fullmatch(r"<(\w+)>", text):
        kind = label[1]
        raise ModelError(
            say("Give one real number, formula or word. Yours is of the type '{kind}'.", kind=kind)
        )
    return text


@lru_cache(maxsize=20_000, typed=True)
def _expression(value: Any) -> sp.Expr:
    return expression(value)


@lru_cache(maxsize=20_000, typed=True)
def _fraction(value: Any) -> Fraction:
    return Fraction(repr(value)) if type(value) is float else exact(expression(value))


def _judge_word(key: Key, given: str) -> Verdict:
    if given == str(key["word"]):
        return _right()
    replies = {str(wrong): str(why) for wrong, why in key["mistakes"].items()}
    return _not_yet(say(replies[given]))


def _judge_number(key: Key, given: TypedNumber) -> Verdict:
    right, rtol = _fraction(key["number"]), _fraction(key.get("rtol", USUAL_TOLERANCE))

    def gap(other: Fraction) -> Fraction:
        return abs(given.value - other)

    def is_near(other: Fraction) -> bool:
        return gap(other) <= rtol * abs(other)

    for value, why in key.get("mistakes", {}).items():
        wrong = _fraction(value)  # a wrong method may come close, and still is not right
        if is_near(wrong) and (gap(wrong) < gap(right) or not is_near(right)):
            return _not_yet(say(str(why)))
    if is_near(right):
        return _right()
    if advice := _about_rounding(given, right):
        return _not_yet(advice)
    if is_near(right / 1000) and re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{1,3}", given.digits):
        pointed = f"{float(given.digits):.3f}"  # Python drops the zeros of 1.600
        plain = pointed.replace(".", "")
        advice = say(
            "A point marks decimals here, not thousands. Write {plain}, not {pointed}.",
            plain=plain,
            pointed=pointed,
        )
        return _not_yet(advice, readable=False)
    for advice, slip in _SLIPS.items():
        if right and is_near(slip(float(right))):
            return _not_yet(say(advice))
    return _wrong()


def _about_rounding(given: TypedNumber, right: Fraction) -> str:
    """Advice if the number is the right one, rounded or cut off too soon."""
    written = re.fullmatch(r"[-+]?([0-9.,]+)([eE][-+]?[0-9]+)?", given.digits)
    if not written or abs(given.value - right) > abs(right) * Fraction(15, 100):
        return ""
    digits = written[1].removesuffix(".0")  # Python writes 71.0 for round(71.4, 0)
    figures = re.sub("[.,]", "", digits).lstrip("0")
    count = len(figures.rstrip("0") if digits.isdigit() else figures)
    last_place = abs(given.value) / int(figures[:count])
    if not -last_place / 2 <= abs(right) - abs(given.value) < last_place:
        return ""
    if count < 3:
        return say("That is close. Give three significant figures.")
    return say("That is close. Give one more significant figure.")


def _judge_formula(key: Key, given: sp.Expr) -> Verdict:
    short = {sp.Symbol(name): _expression(value) for name, value in key.get("names", {}).items()}
    given, right = given.xreplace(short), _expression(key["formula"])
    if given.has(sp.nan, sp.zoo):
        raise Misfit(say("The answer is not finite."))
    same = equivalent(given, right)
    if same is not False:
        return _right() if same else Verdict(None, say(_UNDECIDED))
    mistakes = [(_expression(value), str(why)) for value, why in key.get("mistakes", {}).items()]
    slips = [(slip(right), advice) for advice, slip in _SLIPS.items()]
    for wrong, advice in mistakes + slips:
        if equivalent(given, wrong):
            return _not_yet(say(advice))
    if given.free_symbols - right.free_symbols:
        extra = listed(sorted(map(str, given.free_symbols - right.free_symbols)))
        needed = listed(sorted(map(str, right.free_symbols)))
        return _not_yet(
            say(
                "Your answer has {extra} in it. The right one needs only {needed}.",
                extra=extra,
                needed=needed,
            )
        )
    return _wrong()
