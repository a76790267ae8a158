"""The parts of a sheet that are the same for every student: each lesson's model, and its code.

They are worked out once for a week. `sheet_file` then adds one student's name and numbers.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import sympy as sp

from ...formulas.names import name_of
from ...formulas.printing.markdown import math
from ...formulas.printing.printers import aligned, latex, rate_in_latex
from ...formulas.reading.notation import expression
from ...model.model import Model
from ...words import say, speaking
from .lessons import Exercise, Lesson, find_exercise, read_lesson
from .questions import setting_of
from .questions.parts import Setting
from .working import CodeStatement, as_code, needed_for, read_by, statements_in

IMPORTS = "import numpy as np\nimport sympy as sp\n\nimport dengue_lab as dl"
_ABOUT_THE_LESSON = (
    "Sections, tables and figures are those of the lesson. "
    "Run the next cell before you work on its questions."
)


@dataclass(frozen=True)
class Page:
    """One exercise, ready to set.

    `model_text` and `model_code` open its lesson's part of the sheet. `reminder` and `given_code`
    are what the student needs besides, and `working` is what the solution needs too.
    """

    exercise: Exercise
    setting: Setting
    lesson: int
    model_text: str
    model_code: str
    reminder: str
    given_code: str
    working: str

    def solution_code(self, numbers: Mapping[str, float]) -> str:
        code = re.sub(r"^given = .*", f"given = {json.dumps(numbers)}", self.exercise.code)
        return f"{self.working}\n\n{code}".strip()


def page_for(number: str, language: str) -> Page:
    lesson, exercise = find_exercise(number, language)
    setting = setting_of(lesson.number)
    model = _model_statements(lesson)
    panel = [lesson.panel] if exercise.uses_panel and lesson.panel else []
    wanted = {*setting.extra_names.get(number, "").split(), *read_by(panel)}
    given = _without(needed_for(wanted, lesson.statements), model) + panel
    symbols = _symbols_line(exercise, setting, taken=model + given)
    solution = statements_in(exercise.code)
    working = needed_for(read_by(solution), lesson.statements + exercise.statements)
    reminders = [one.text for one in setting.reminders if number in one.exercises.split()]
    with speaking(language):
        model_text = _model_text(lesson.number, language)
        reminder = " ".join(say(text) for text in reminders)
    return Page(
        exercise=exercise,
        setting=setting,
        lesson=lesson.number,
        model_text=model_text,
        model_code=as_code(model),
        reminder=reminder,
        given_code=f"{as_code(given)}\n{symbols}".strip(),
        working=as_code(_without(working, model + given)),
    )


def _model_statements(lesson: Lesson) -> list[CodeStatement]:
    return _without(needed_for(setting_of(lesson.number).names.split(), lesson.statements), [])


def _without(statements: list[CodeStatement], earlier: list[CodeStatement]) -> list[CodeStatement]:
    """Leave out what the sheet has run already."""
    imports = IMPORTS.splitlines()
    return [s for s in statements if s not in earlier and s.text not in imports]


def _symbols_line(exercise: Exercise, setting: Setting, taken: list[CodeStatement]) -> str:
    """So that a formula may be written in SymPy."""
    key = setting.answers.get(exercise.number, {})
    if "formula" not in key:
        return ""
    names = {symbol.name for symbol in expression(key["formula"]).free_symbols}
    mentioned = re.findall(r"\w+", exercise.advice.removeprefix("a formula"))
    names |= set(key.get("names", {})) & set(mentioned)
    free = sorted(names - {name for statement in taken for name in statement.sets})
    if not free:
        return ""
    return f'{", ".join(free)} = sp.symbols("{" ".join(free)}")'


@cache
def _model_text(number: int, language: str) -> str:
    lesson, setting = read_lesson(number, language), setting_of(number)
    names: dict[str, Any] = {}
    exec(f"{IMPORTS}\n{as_code(_model_statements(lesson))}", names)  # our own lesson's code
    parts = [f"## {lesson.title}"]
    for name in setting.models.split():
        first, *attributes = name.split(".")
        model = reduce(getattr, attributes, names[first])
        parts += [say("The equations of `{name}`:", name=name), _equations(model)]
    if lesson.table:
        parts.append(lesson.table)
    for name in setting.values.split():
        values = ", ".join(_value(symbol, value) for symbol, value in names[name].items())
        parts.append(say("The values in `{name}`: {values}.", name=name, values=values))
    parts.append(say(_ABOUT_THE_LESSON))
    return "\n\n".join(parts)


def _equations(model: Model) -> str:
    rows = [
        (rate_in_latex(state), latex(rate, order=model.order))
        for state, rate in model.equations.items()
    ]
    return f"$$\n{aligned(rows)}\n$$"


def _value(symbol: object, value: float) -> str:
    return f"{math(sp.Symbol(name_of(symbol)))} = {value:.6g}"
