"""A formula as it is written by hand: 4uv, √R, σβK/k, sigmah.

A model's parser must refuse these, since any word may be a new name there. A question lists its
names, so a word is read here if those names spell it in exactly one way.
"""

import re
from collections.abc import Sequence

import sympy as sp

from ..errors import ModelError, listed
from ..formulas.algebra.identity import identical
from ..formulas.names import GREEK
from ..formulas.reading.notation import FUNCTIONS, TIMES, expression
from ..words import say
from .typed import NOT_FINITE, Misfit, refuse_deep_nesting, sides
from .unreadable import in_feedback

_LONGEST_WORD = 100
_FUNCTIONS = {name: name for name in FUNCTIONS} | {"akar": "sqrt"}
_MODULE = re.compile(r"\b(?:sp|sympy|np|numpy|math)\.(?=[A-Za-z])")
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?"
_NUMBER_OR_WORD = re.compile(rf"{_NUMBER}|(?P<word>[^\W\d]\w*)(?P<bracket> ?[(\[{{])?")
_BARE_ROOT = re.compile(rf"√ ?(?P<under>{_NUMBER}|[^\W\d]\w*)(?P<more> ?[\w(\[])?")


def formula(text: str, names: Sequence[str]) -> sp.Expr:
    """The formula that the text means. It may depend only on `names`.

    >>> formula("R0 = (q + √(q² + 4uv))/2", ["q", "u", "v"])
    q/2 + sqrt(q**2 + 4*u*v)/2
    """
    if NOT_FINITE.fullmatch(text):
        raise Misfit(say("The answer is not finite."))
    found = parsed(sides(text)[-1], names)
    unknown = {s: sp.Symbol(f"{s}'") for s in found.free_symbols if s.name not in names}
    if unknown and identical(found, found.xreplace(unknown)) is False:  # or else they may cancel
        strangers, allowed = listed(sorted(map(str, unknown))), listed(sorted(names))
        raise Misfit(
            say(
                "Your answer has {strangers} in it. The names here are {allowed}.",
                strangers=strangers,
                allowed=allowed,
            )
        )
    return found


def parsed(text: str, names: Sequence[str]) -> sp.Expr:
    """Put the text in the notation of models, and parse it."""
    text = _MODULE.sub("", text).replace("\N{COMBINING TILDE}", "tilde")
    text = _BARE_ROOT.sub(lambda root: _bracketed_root(root, names), text)
    text = text.replace("√", " sqrt")
    text = _NUMBER_OR_WORD.sub(lambda token: _spelled_out(token, names), text)
    if "e" not in names:
        text = re.sub(r"(?<![^\W\d])(?<!_)e(?= ?(\^|\*\*))", "exp(1)", text)
    refuse_deep_nesting(text)
    try:
        return expression(text)
    except ModelError as error:
        raise in_feedback(error) from None
    except ValueError:  # from SymPy, when it cannot compare two numbers
        raise ModelError(
            say("We cannot compare what is in min, max or abs. Leave them out.")
        ) from None


def _bracketed_root(root: re.Match[str], names: Sequence[str]) -> str:
    under = root["under"]
    if root["more"] or any(len(factors) > 1 for factors in _readings(under, names)):
        raise ModelError(say("It is unclear where the root ends. Use brackets, as in √(a*b)."))
    return f"√({under})"


def _spelled_out(token: re.Match[str], names: Sequence[str]) -> str:
    """One word as its factors. They stand side by side, so the parser still refuses a/bc."""
    word, bracket = token["word"], token["bracket"] or ""
    if not word:
        return token[0]
    function = ""
    if bracket and word not in names:
        ending = next((name for name in _FUNCTIONS if word.lower().endswith(name)), "")
        if ending and (len(ending) == len(word) or _readings(word[: -len(ending)], names)):
            word, function = word[: -len(ending)], _FUNCTIONS[ending]
    readings = _readings(word, names)
    if len(readings) > 1:
        first, second = ("*".join(factors) for factors in readings)
        raise ModelError(
            say(
                "'{word}' may mean {first} or {second}. Write the one that you mean.",
                word=word,
                first=first,
                second=second,
            )
        )
    if not readings:
        return token[0]
    if token.string.startswith("(t)", token.end() - 1) and not function:  # S(t) is S
        return TIMES.join(readings[0]) + bracket
    call = [function + bracket.strip()] if bracket else []
    return TIMES.join([*readings[0], *call])


def _readings(word: str, names: Sequence[str]) -> list[list[str]]:
    """The ways to spell the word as a product of names: none, one, or the first two."""
    word = "".join(GREEK.get(letter, letter) for letter in word)
    if word in names:
        return [[word]]
    if len(word) > _LONGEST_WORD:
        return []
    up_to: list[list[list[str]]] = [[[]]]  # the readings of each beginning of the word
    for end in range(1, len(word) + 1):
        found = [
            [*factors, name]
            for start in range(end)
            for factors in up_to[start]
            for name in _names_for(word[start:end], names)
        ]
        up_to.append(found[:2])
    return up_to[-1]


def _names_for(piece: str, names: Sequence[str]) -> list[str]:
    """The name itself, or those that differ from it only by underscores inside."""
    if piece in names:
        return [piece]
    if piece != piece.strip("_"):
        return []
    return [name for name in names if name.replace("_", "") == piece.replace("_", "")]
