"""A student's own version of an exercise: the numbers, the statement with them, and the key.

The numbers depend only on the seed, the student's id and the exercise. So they are the same on
every computer, and adding a student or an exercise changes nobody's.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from ...errors import ModelError
from ...words import translatable
from ..judging import USUAL_TOLERANCE
from .lessons import Exercise
from .questions.parts import Own, OwnKey, Setting, Varied
from .week import Task

_MOST_DRAWS = 1000
_LESSONS_ANSWER = translatable(
    "That is the answer for the lesson's numbers. Your sheet has its own."
)
# A whole number of a text: not a part of 4.2, of R_0 or of x^2. It may be 4,000 or 4 000.
_NUMBER = re.compile(r"(?<![\w.^])\d+(?:[,\u00a0]\d{3}\b)*(?:\.\d+)?(?!\d)")


def task_for(student: str, seed: int, exercise: Exercise, setting: Setting) -> Task:
    key = dict(setting.answers.get(exercise.number, {}))
    if "mistakes" in key:
        key["mistakes"] = {str(wrong): advice for wrong, advice in key["mistakes"].items()}
    if exercise.number not in setting.varied:
        return Task(exercise.statement, {}, key)
    varied = setting.varied[exercise.number]
    for attempt in range(_MOST_DRAWS):
        place = [seed, student, exercise.number, attempt]
        numbers = {name: _drawn(own, [*place, name]) for name, own in varied.own.items()}
        if own_key := key_for(numbers, varied, setting.answers[exercise.number]):
            return Task(with_numbers(exercise, varied.own, numbers), numbers, own_key)
    raise ModelError(f"Exercise {exercise.number} has no numbers that make a good question.")


def _drawn(own: Own, place: list[object]) -> float:
    low, high, step = (Decimal(str(x)) for x in (own.low, own.high, own.step))
    luck = int.from_bytes(hashlib.sha256(json.dumps(place).encode()).digest())
    value = low + step * (luck % int((high - low) / step + 1))
    return int(value) if value == int(value) else float(value)


@cache
def _worked(work: Any, **numbers: float) -> OwnKey:
    return work(**numbers)


def key_for(
    numbers: Mapping[str, float], varied: Varied, lesson_key: Mapping[str, Any]
) -> dict[str, Any] | None:
    """None if the question is ill posed, or if a mistake or the lesson's answer would pass."""
    worked = _worked(varied.work, **numbers)
    in_the_lesson = _worked(varied.work, **{name: own.lesson for name, own in varied.own.items()})
    wrong = [(now, lesson_key["mistakes"][was]) for was, now in worked.mistakes.items()]
    wrong.append((in_the_lesson.answer, _LESSONS_ANSWER))
    margin = 2 * lesson_key.get("rtol", USUAL_TOLERANCE)

    def near(one: float, other: float) -> bool:
        return abs(one - other) <= margin * max(abs(one), abs(other))

    if not worked.well_posed or any(near(value, worked.answer) for value, _ in wrong):
        return None
    mistakes: dict[str, str] = {}
    for value, advice in wrong:
        if not any(near(value, float(other)) for other in mistakes):  # the first advice stands
            mistakes[f"{value:.8g}"] = advice
    return {**lesson_key, "number": float(f"{worked.answer:.8g}"), "mistakes": mistakes}


def with_numbers(exercise: Exercise, own: Mapping[str, Own], numbers: Mapping[str, float]) -> str:
    """The statement, with the student's numbers in place of the lesson's."""
    text, changes = exercise.statement, {}
    for name, number in own.items():
        places = [
            found.start()
            for found in _NUMBER.finditer(text)
            if float(re.sub(r"[,\u00a0]", "", found[0])) == number.lesson
        ]
        if len(places) != 1:
            raise ModelError(
                f"The text of exercise {exercise.number} has the number {number.lesson:g} "
                f"{len(places)} times. A sheet needs it once, to put each student's own there."
            )
        changes[places[0]] = f"{numbers[name]:g}"
    return _NUMBER.sub(lambda found: changes.get(found.start(), found[0]), text)
