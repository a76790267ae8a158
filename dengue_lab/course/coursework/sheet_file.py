"""One student's sheet as a notebook, blank or with its worked answers.

`sheet` describes the traces that marking relies on.
"""

import json
from typing import Any

from ...formulas.printing.markdown import escaped
from ...words import say, translatable
from ..editions import notebook_bytes, with_language_call
from ..judging import public_part
from .prepared import IMPORTS, Page
from .sheet import FORMAT, METADATA, REASONING
from .week import Student, Task, Week
from .working import comments_in

Cell = dict[str, Any]

_INSTRUCTIONS = """\
1. Run the cells in order from the top, with **Shift+Enter**. They need dengue-lab 0.2.0 or later.
2. In each answer's cell, put your answer in place of `None`, and **run the cell**. It shows how \
we read the answer, but not whether it is right. If you change an answer, run its cell again.
3. Give numbers to three significant digits, with a decimal point: `0.05`, not `0,05`. Put a word \
or a formula between quotes, as in `"a*b/c"`. You may add cells for your working.
4. Write your reasoning under each answer. Then save, and hand in this file. On Binder or in the \
browser edition, get it with *File → Download*."""

_OTHER_NUMBERS = (
    "The code above solves your question. To explain the method, here is the lesson's question, "
    "**with other numbers**, and its solution."
)

_SET_UP = """\
{imports}
from dengue_lab.course.coursework.sheet import Sheet

sheet = Sheet(
    format={format},
    week={week},
    student={student},
    language={language},
    questions={{
{questions}
    }},
)"""


def sheet_bytes(week: Week, student: Student, pages: list[Page], solved: bool) -> bytes:
    """In the current language. The questions of one lesson stand together, under its model."""
    cells = [
        _cell("markdown", "title", "frame", _title(week, student, solved)),
        _cell("code", "set-up", "frame", _set_up(week, student)),
    ]
    for lesson in dict.fromkeys(page.lesson for page in pages):
        together = [page for page in pages if page.lesson == lesson]
        cells.append(_cell("markdown", f"model-{lesson}", "frame", together[0].model_text))
        cells.append(_cell("code", f"model-code-{lesson}", "frame", together[0].model_code))
        for page in together:
            cells += _question(page, student.tasks[page.exercise.number], solved)
    metadata = {
        METADATA: {"format": FORMAT, "week": week.stamp, "student": student.id},
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    return notebook_bytes(
        {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    )


def _title(week: Week, student: Student, solved: bool) -> str:
    who = escaped(f"{student.name} ({student.id})")
    parts = [f"# {escaped(week.name)}", say("This sheet is for **{who}**.", who=who)]
    if any(task.numbers for task in student.tasks.values()):
        parts[-1] += " " + say("Its numbers are yours: other sheets have other ones.")
    if solved:
        parts.append(say("**This copy has the worked answers.**"))
    return "\n\n".join([*parts, say(_INSTRUCTIONS)])


def _set_up(week: Week, student: Student) -> str:
    questions = []
    for number, task in student.tasks.items():
        question = public_part(task.key) if task.key else {"kind": "project"}
        filled = {name: part for name, part in question.items() if part}
        questions.append(f'        "{number}": {json.dumps(filled, ensure_ascii=False)},')
    code = _SET_UP.format(
        imports=IMPORTS,
        format=FORMAT,
        week=json.dumps(week.stamp),
        student=json.dumps(student.id),
        language=json.dumps(week.language),
        questions="\n".join(questions),
    )
    return with_language_call(code, week.language)


def _question(page: Page, task: Task, solved: bool) -> list[Cell]:
    exercise, number = page.exercise, page.exercise.number
    advice = exercise.advice or translatable("your main finding, in one sentence between quotes")
    answer, reasoning = f"answer = None  # {advice}", say(REASONING)
    if solved:
        answer = page.solution_code(task.numbers)
        if not task.key:  # a project has no single answer
            finding = json.dumps(say("See the reasoning."), ensure_ascii=False)
            answer = f"{_showing_its_result(answer)}\nanswer = {finding}"
        if task.numbers:
            reasoning += f"\n\n{say(_OTHER_NUMBERS)}\n\n> {exercise.statement}"
        reasoning += f"\n\n{exercise.explanation}"
    question = f"### {exercise.title}\n\n{task.statement}"
    if page.reminder:
        question += f"\n\n> {page.reminder}"
    texts = [
        ("markdown", "question", question),
        ("code", "given", page.given_code),
        ("code", "answer", f'{answer.strip()}\nsheet.record("{number}", answer)'),
        ("markdown", "reasoning", reasoning),
    ]
    name = number.replace(".", "-")
    return [_cell(kind, f"{role}-{name}", role, text, number) for kind, role, text in texts if text]


def _showing_its_result(code: str) -> str:
    """A cell shows its last line unasked, but that line is about to be the last no more."""
    *before, last = code.split("\n")
    if last and not last.startswith("print("):
        last = f"display({last})"
    return "\n".join([*before, last])


def _cell(kind: str, name: str, role: str, text: str, exercise: str = "") -> Cell:
    traces = {"role": role, "exercise": exercise} if exercise else {"role": role}
    cell = {"cell_type": kind, "id": name, "metadata": {METADATA: traces}, "source": text}
    if kind != "code":
        return cell
    return cell | {"source": _with_comments_said(text), "execution_count": None, "outputs": []}


def _with_comments_said(code: str) -> str:
    lines = code.split("\n")
    for number, comment in comments_in(code).items():
        before, _, _ = lines[number].rpartition(comment)
        lines[number] = before + " ".join(say(comment).splitlines())
    return "\n".join(lines)
