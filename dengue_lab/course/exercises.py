"""The checks in a lesson, and the four functions that they share with sheets and marking.

`as_text` is in `answer_text`. `public_part`, `reading` and `judge` are in `judging`.
A sheet, which has no Checker, calls `notebook.install_advice` itself.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import ModelError, listed
from ..formulas.names import name_of, position
from ..formulas.printing.markdown import escaped
from ..words import say
from .answer_text import as_text
from .judging import KINDS, Verdict, judge, public_part, reading
from .notebook import install_advice

__all__ = ["Checker", "Feedback", "Verdict", "as_text", "judge", "public_part", "reading"]


def heading(exercise: str) -> str:
    return say("Exercise {number}:", number=exercise)


@dataclass(frozen=True, repr=False)
class Feedback:
    """`correct` is None while there is no answer, or if we cannot tell. Only True is true."""

    exercise: str
    correct: bool | None
    message: str

    def __bool__(self) -> bool:
        return self.correct is True

    def __repr__(self) -> str:
        return f"{heading(self.exercise)} {self.message}"

    def _repr_markdown_(self) -> str:
        mark = {True: "✓ ", False: "✗ ", None: ""}[self.correct]
        return f"{mark}**{escaped(heading(self.exercise))}** {escaped(self.message)}"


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
            if sum(kind in key for kind in KINDS) != 1:
                raise ModelError(f"The answer to '{name}' needs exactly one of {listed(KINDS)}.")
        self.answers = answers
        install_advice()

    def __call__(self, exercise: str, answer: Any = None) -> Feedback:
        name = self._name(exercise)
        verdict = judge(self.answers[name], answer)
        return Feedback(name, verdict.correct, verdict.message)

    def _name(self, exercise: str) -> str:
        """The exercise's name in `answers`. A number such as 2.1 is never taken for a typo."""
        name, names = name_of(exercise), [str(name) for name in self.answers]
        numbered = re.fullmatch(r"([0-9]+)\.[0-9]+", name)
        if name in names or not numbered or not any("." in other for other in names):
            return list(self.answers)[position(name, names, "an exercise with a check")]
        lesson = numbered[1]
        if same_lesson := [other for other in names if other.startswith(f"{lesson}.")]:
            checked = listed(same_lesson)
            raise ModelError(f"Exercise {name} has no check. In its lesson these do: {checked}.")
        raise ModelError(
            f"Exercise {name} belongs to lesson {lesson}. Check it in that lesson's notebook."
        )
