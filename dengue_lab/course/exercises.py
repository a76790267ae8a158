"""Checks for exercises: any equivalent answer passes, and the usual mistakes get a name."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..model.errors import ModelError, listed
from ..model.names import position
from ..model.reading.notation import expression, parse
from ..model.rendering import escaped
from ..model.symbolic.identity import identical
from .typed import gist, numbers

_KINDS = ("number", "formula", "word")
_OTHERWISE = "Open the hint, and try again."
_SLIPS = {
    "That is the square of the answer.": lambda right: right**2,
    "That is the square root of the answer.": sp.sqrt,
    "That is one over the answer. Did you mix up a rate and a time?": lambda right: 1 / right,
    "The sign is wrong.": lambda right: -right,
    "That is 100 times the answer. Is it a share or a percentage?": lambda right: 100 * right,
    "That is a hundredth of the answer. Is it a share or a percentage?": lambda right: right / 100,
    "That is a thousandth of the answer. Write 1600, not 1.600.": lambda right: right / 1000,
}


@dataclass(frozen=True, repr=False)
class Feedback:
    """`correct` is None while there is no answer, or if we cannot tell. Only True is true."""

    exercise: str
    correct: bool | None
    message: str

    def __bool__(self) -> bool:
        return self.correct is True

    def __repr__(self) -> str:
        return f"Exercise {self.exercise}: {self.message}"

    def _repr_markdown_(self) -> str:
        mark = {True: "✓ ", False: "✗ ", None: ""}[self.correct]
        return f"{mark}**Exercise {escaped(self.exercise)}:** {escaped(self.message)}"


class Checker:
    """Call it with an exercise's name and an answer. A bad answer gets a message, never an error.

    Each entry of `answers` has one of "number", "formula" or "word". "mistakes" maps wrong answers
    to what we say about them. A number may be off by "rtol", which is 0.005 unless it is given,
    and may be typed with its "unit". A formula may use the lesson's short "names". The course's
    words and units may be typed in English or Indonesian.

    >>> check = Checker({"1": {"formula": "sqrt(a/b)", "mistakes": {"a/b": "That is R0 squared."}}})
    >>> check("1", "sqrt(a*b)/b")
    Exercise 1: Correct.
    >>> check("1", "a/b")
    Exercise 1: Not yet. That is R0 squared.
    """

    def __init__(self, answers: Mapping[str, Mapping[str, Any]]) -> None:
        for name, key in answers.items():
            if sum(kind in key for kind in _KINDS) != 1:
                raise ModelError(f"The answer to '{name}' needs exactly one of {listed(_KINDS)}.")
        self.answers = answers

    def __call__(self, exercise: str, answer: Any = None) -> Feedback:
        name = list(self.answers)[position(exercise, self.answers, "an exercise with a check")]
        if answer is None or answer is ... or (isinstance(answer, str) and not answer.strip()):
            return Feedback(name, None, "not answered yet.")
        try:
            complaint = _complaint(self.answers[name], answer)
        except ModelError as error:
            complaint = f"We cannot read that. {error}"
        if complaint is None:
            return Feedback(name, None, "We cannot tell if that is right. Write it more simply.")
        return Feedback(name, not complaint, f"Not yet. {complaint}" if complaint else "Correct.")


def _complaint(key: Mapping[str, Any], answer: Any) -> str | None:
    """What is wrong with the answer: nothing if it is right, and None if we cannot tell."""
    if "word" in key:
        return _about_word(key, str(answer))
    if isinstance(answer, sp.Equality):
        answer = answer.rhs
    if isinstance(answer, str):
        answer = re.split("[=≈]", answer)[-1].strip().removesuffix(".")
    if "number" in key:
        complaints = [_about_number(key, x) for x in numbers(answer, key.get("unit", ""))]
        return "" if "" in complaints else complaints[0]
    names = {name: parse(formula) for name, formula in key.get("names", {}).items()}
    return _about_formula(key, expression(answer, names), expression(key["formula"]))


def _about_word(key: Mapping[str, Any], answer: str) -> str:
    replies = {key["word"]: "", **key.get("mistakes", {})}
    for word in sorted(replies, key=lambda word: word != answer):  # an exact match comes first
        if gist(str(word)) == gist(answer):
            return str(replies[word])
    return f"Answer with one of {listed(sorted(replies))}."


def _about_number(key: Mapping[str, Any], given: sp.Expr) -> str:
    if not (given.is_number and given.is_real):
        return "The answer is a number. Put the values in, for example with .subs(values)."

    def gap(other: sp.Expr) -> Any:
        return abs(given - other) if other.is_finite else sp.oo

    right, rtol = expression(key["number"]), key.get("rtol", 0.005)
    near = [(x, why) for x, why in _wrong_answers(key, right) if gap(x) <= rtol * abs(x) < sp.oo]
    closer = [m for x, m in near if m not in _SLIPS and gap(x) < gap(right)]
    if gap(right) <= rtol * abs(right):  # a wrong method may come close, and still is not right
        return closer[0] if closer else ""
    return near[0][1] if near else _OTHERWISE


def _about_formula(key: Mapping[str, Any], given: sp.Expr, right: sp.Expr) -> str | None:
    if given.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return "The answer is not finite."
    if (verdict := identical(given, right)) is not False:
        return "" if verdict else None
    for wrong, message in _wrong_answers(key, right):
        if identical(given, wrong):
            return message
    if extra := sorted(map(str, given.free_symbols - right.free_symbols)):
        allowed = sorted(map(str, right.free_symbols))
        return f"Your answer has {listed(extra)} in it. The right one needs only {listed(allowed)}."
    return _OTHERWISE


def _wrong_answers(key: Mapping[str, Any], right: sp.Expr) -> list[tuple[sp.Expr, str]]:
    wrong = [(expression(value), str(why)) for value, why in key.get("mistakes", {}).items()]
    return wrong + [(slip(right), message) for message, slip in _SLIPS.items()]
