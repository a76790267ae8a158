"""`dengue-class assign`: make a week's folder, or add late students to it.

Nothing that is in the folder is replaced but key.json, and there no student's keys change.
"""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import ModelError, listed
from ...words import say, speaking
from ..editions import write_new
from ..judging import public_part
from .class_list import file_stem, read_class_list
from .lessons import find_exercise
from .prepared import Page, page_for
from .sheet_file import sheet_bytes
from .variants import task_for
from .week import KEY_FILE, Question, Student, Week, read_week, write_week

_FOLDERS = {"sheets": False, "solutions": True}  # whether their notebooks have the answers


def assign(
    folder: Path, exercises: Sequence[str], class_list: Path, language: str | None, seed: int | None
) -> str:
    """What was done, to print. Without `language` or `seed`, a week keeps the ones that it has."""
    numbers, names = _spelled_out(exercises), read_class_list(class_list)
    if (folder / KEY_FILE).exists():
        week = _same_week(folder, numbers, language, seed)
    else:
        week = _new_week(folder, numbers, language or "en", seed or 0)
    pages = [page_for(question.number, week.language) for question in week.questions]
    known = {student.id: student for student in week.students}
    _refuse_other_spellings(names, known)
    students = [
        replace(known[who], name=name) if who in known else _student(who, name, pages, week.seed)
        for who, name in names.items()
    ]
    unlisted = [student for student in week.students if student.id not in names]
    week = replace(week, students=students + unlisted)
    for name in _FOLDERS:
        (folder / name).mkdir(parents=True, exist_ok=True)
    write_week(week, folder)  # first, so that no sheet can exist without its keys
    written = [student.id for student in students if _write(folder, week, student, pages)]
    return _summary(folder, week, written, [student.id for student in unlisted])


def _spelled_out(exercises: Sequence[str]) -> list[str]:
    """2.1,2.5 is two exercises, and 2.1-2.5 is all from the one to the other."""
    numbers: list[str] = []
    for word in " ".join(exercises).replace(",", " ").split():
        if ends := re.fullmatch(r"([0-9]+\.[0-9]+)[-–]([0-9]+\.[0-9]+)", word):
            numbers += _between(*ends.groups())
        else:
            numbers.append(find_exercise(word, "en")[1].number)
    if not numbers:
        raise ModelError("Name at least one exercise, such as 2.1.")
    return list(dict.fromkeys(numbers))


def _between(first: str, last: str) -> list[str]:
    numbers = list(find_exercise(first, "en")[0].exercises)
    find_exercise(last, "en")
    if last not in numbers[numbers.index(first) :]:
        raise ModelError(f"The range {first}-{last} must run upwards, inside one lesson.")
    return numbers[numbers.index(first) : numbers.index(last) + 1]


def _new_week(folder: Path, numbers: list[str], language: str, seed: int) -> Week:
    for name in _FOLDERS:
        if any((folder / name).glob("*.ipynb")):
            raise ModelError(
                f"'{folder / name}' holds notebooks, but there is no {KEY_FILE} beside it. "
                "Name a new folder."
            )
    name = folder.resolve().name
    stamp = hashlib.sha256(json.dumps([name, seed, numbers]).encode()).hexdigest()[:12]
    questions = [_question(page_for(number, language), language) for number in numbers]
    return Week(name, stamp, language, seed, questions, students=[])


def _same_week(folder: Path, numbers: list[str], language: str | None, seed: int | None) -> Week:
    week = read_week(folder)
    its_numbers = [question.number for question in week.questions]
    same_options = language in (None, week.language) and seed in (None, week.seed)
    if set(numbers) != set(its_numbers) or not same_options:
        raise ModelError(
            f"'{folder}' was set with {' '.join(its_numbers)} --language {week.language} "
            f"--seed {week.seed}, and its sheets may have gone out. To add a student, give the "
            "same again. For other sheets, name a new folder."
        )
    return week


def _refuse_other_spellings(names: dict[str, str], known: dict[str, Student]) -> None:
    """A spreadsheet drops leading zeros. Without this, the whole class would be added again."""

    def gist(student_id: str) -> str:
        return file_stem(student_id).lower().lstrip("0")

    unlisted = {gist(who): who for who in known if who not in names}
    file_names = {file_stem(who).lower(): who for who in known}
    for who in names:
        earlier = unlisted.get(gist(who)) or file_names.get(file_stem(who).lower())
        if who not in known and earlier:
            raise ModelError(
                f"The list has the id '{who}', but this week has a sheet for '{earlier}'. "
                "Write each id as it was, with its leading zeros."
            )


def _question(page: Page, language: str) -> Question:
    exercise = page.exercise
    key = page.setting.answers.get(exercise.number)
    with speaking(language):
        scheme = [say(point) for point in page.setting.schemes.get(exercise.number, [])]
    kind = public_part(key)["kind"] if key else "project"
    return Question(exercise.number, kind, exercise.title, exercise.statement, scheme)


def _student(student_id: str, name: str, pages: list[Page], seed: int) -> Student:
    tasks = {
        page.exercise.number: task_for(student_id, seed, page.exercise, page.setting)
        for page in pages
    }
    return Student(student_id, name, tasks)


def _write(folder: Path, week: Week, student: Student, pages: list[Page]) -> bool:
    """Whether the student's sheet is a new one."""
    file_name = f"{file_stem(student.id)}.ipynb"
    with speaking(week.language):
        sheets = {
            name: sheet_bytes(week, student, pages, solved) for name, solved in _FOLDERS.items()
        }
    is_new = {name: write_new(folder / name / file_name, sheet) for name, sheet in sheets.items()}
    return is_new["sheets"]


def _summary(folder: Path, week: Week, written: list[str], unlisted: list[str]) -> str:
    lines = [f"Sheets written to {folder / 'sheets'}: {len(written)}."]
    if kept := len(week.students) - len(written):
        new = f" New: {listed(written)}." if 0 < len(written) <= 20 else ""
        lines.append(f"Sheets kept as they were: {kept}.{new}")
    if unlisted:
        lines.append(f"Not on this list, but still in the week: {listed(unlisted)}.")
    tasks = week.students[0].tasks
    groups = {
        "Each student has their own numbers in": [n for n, t in tasks.items() if t.numbers],
        "The same for everyone": [n for n, t in tasks.items() if t.key and not t.numbers],
        "Projects, for you to mark": [n for n, t in tasks.items() if not t.key],
    }
    lines += [f"{title}: {' '.join(numbers)}" for title, numbers in groups.items() if numbers]
    lines.append("Hand out only the sheets. Keep the rest of the folder for `dengue-class mark`.")
    return "\n".join(lines)
