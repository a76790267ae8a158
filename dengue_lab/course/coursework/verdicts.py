"""The mark for each answer: 1, 0, or none, which leaves it to a person.

A 0 is only for an answer that was read and is wrong, and for no answer at all.
"""

import json
from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...errors import ModelError
from ...words import say, translatable
from ..exercises import judge, public_part, reading
from ..typed_numbers import numbers
from .returned import CellState, Work
from .week import Question, Task

Key = dict[str, Any]

# These go into the notes and the feedback.
NO_ANSWER = translatable("There is no answer.")
ONLY_REASONING = translatable("There is no answer, but there is reasoning.")
ONLY_WORKING = translatable("There is no answer, but there is working.")
UNREADABLE = translatable("The answer could not be read.")
THOUSANDS = translatable("The point in the answer may mark thousands.")
UNDECIDED = translatable("The check could not decide.")
COPIES_DIFFER = translatable("The copies that were handed in differ.")
PROJECT = translatable("A person marks this project.")
EMPTY_PROJECT = translatable("A person marks this project. Nothing was added to it.")
REASONS = {
    CellState.NOT_RUN: translatable("The answer was typed, but its cell was not run."),
    CellState.EDITED: translatable("The answer's cell was changed after its last run."),
    CellState.ERROR: translatable("The answer's cell ended in an error."),
    CellState.DELETED: translatable("The answer's cell has been deleted."),
    CellState.UNRECORDED: translatable("The answer was not recorded by its cell."),
    CellState.SEVERAL: translatable("Several cells give different answers."),
}
# This is only for the lecturer. In a large class it is often chance, so it names nobody.
FITS_ANOTHER = translatable("The answer is right for another student's numbers.")


@dataclass(frozen=True)
class Result:
    mark: int | None
    reason: str = ""  # one of the sentences above
    read: str = ""  # the answer as it was read, or as it was typed if it could not be
    advice: str = ""  # the check's, in the language of the marking
    fits_another: bool = False

    @property
    def note(self) -> str:
        return say(FITS_ANOTHER if self.fits_another else self.reason)


class Marker:
    """Marks one question. `tasks` are the whole class's."""

    def __init__(self, question: Question, tasks: list[Task]) -> None:
        self._question, self._tasks = question, tasks
        self._judged: dict[tuple[str, str], Result] = {}  # many give the same formula or word

    def result(self, task: Task, works: list[Work]) -> Result:
        """`works` has one item for each copy that the student handed in."""
        work = works[0]
        if self._question.kind == "project":
            reason = PROJECT if any(work.pieces for work in works) else EMPTY_PROJECT
            return Result(None, reason, work.answer if len(works) == 1 else "")
        if len({(work.state, work.answer) for work in works}) > 1:
            return Result(None, COPIES_DIFFER)
        if work.state is CellState.BLANK:
            return Result(0, _about_blank(works))
        if work.state is not CellState.ANSWERED:
            return Result(None, REASONS[work.state], work.answer)
        case = json.dumps(task.key), work.answer
        if case not in self._judged:
            try:
                self._judged[case] = self._judge(task, work.answer)
            except Exception:  # SymPy may fail on an odd answer, and the rest must be marked
                self._judged[case] = Result(None, UNDECIDED, work.answer)
        return self._judged[case]

    def _judge(self, task: Task, answer: str) -> Result:
        verdict = judge(task.key, answer)
        try:
            read = reading(answer, public_part(task.key))
        except ModelError:
            return Result(None, UNREADABLE, answer, verdict.advice)
        if not verdict.readable:  # a number that was read is in doubt only for its point
            reason = THOUSANDS if self._question.kind == "number" else UNREADABLE
            return Result(None, reason, answer, verdict.advice)
        if verdict.correct is None:
            return Result(None, UNDECIDED, read)
        if verdict.correct:
            return Result(1, read=read)
        others = self._nearest_keys(task, answer) if task.numbers else []
        fits_another = any(judge(key, answer).correct for key in others)
        return Result(0, read=read, advice=verdict.advice, fits_another=fits_another)

    def _nearest_keys(self, task: Task, answer: str) -> list[Key]:
        """The keys that could accept the answer: for a number, the next below and above."""
        if self._question.kind != "number":
            return self._different_keys
        keys, nearest = self._keys_by_value, []
        values = list(keys)
        for number in numbers(answer, task.key.get("unit", "")):
            place = bisect(values, float(number.value))
            for near in values[max(place - 1, 0) : place + 1]:
                nearest += keys[near]
        return nearest

    @cached_property
    def _different_keys(self) -> list[Key]:
        return list({json.dumps(task.key): task.key for task in self._tasks}.values())

    @cached_property
    def _keys_by_value(self) -> dict[float, list[Key]]:
        keys = defaultdict(list)
        for key in self._different_keys:
            keys[_value(key)].append(key)
        return dict(sorted(keys.items()))


def _value(key: Key) -> float:
    try:
        return float(key["number"])
    except ValueError:  # a key such as "1/3"
        return float(reading(key["number"], public_part(key)))


def _about_blank(works: list[Work]) -> str:
    if any(work.has("reasoning") for work in works):
        return ONLY_REASONING
    return ONLY_WORKING if any(work.has("code") for work in works) else NO_ANSWER
