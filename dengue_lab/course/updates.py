"""Write today's lesson beside a student's old copy, with their work carried over.

Each cell of the copy is traced to the released cell that it was, and that to today's cell.

- An answer goes to the exercise with the same number.
- An added cell goes after the cell that it followed.
- An edited cell takes the place of today's, unless we have changed that cell too. Then it goes
  below today's, as text: run, it might undo the correction.
- An import that their code needs, and that today's lesson has dropped, goes in front.
"""

import ast
import json
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from warnings import catch_warnings

from ..words import say, speaking
from .copies import UPDATED_FROM, Copy
from .editions import edition, lessons_folder, notebook_bytes, write_new
from .fingerprints import Cell, Edition, Fingerprint, checks, digest_of, fingerprints_of, text_of

BROWSER_CELL = "browser-set-up"  # the id of the cell that ded93cf's browser edition added
_FIRST_NOTE = "update-note"
_ALIKE = 0.5  # the share of their words that two texts of the same cell have in common
_NOT_PYTHON = (SyntaxError, ValueError, RecursionError, MemoryError)
_UPDATED = (
    "This is the corrected lesson, with your answers and your own cells. Run it from the "
    "top to see their results. If a cell of yours uses a name that the lesson no longer "
    "has, it shows an error, and the other cells still run. Your old file is unchanged."
)
_EDITED = (
    "You edited a cell that has since been changed or removed. Your version follows, "
    "as text that does not run."
)
_IMPORTS = "Your own cells use these imports from your old copy."
_WITHDRAWN = "This exercise is no longer in the lesson. It is kept here with your work."


@dataclass(eq=False)
class Traced:
    """A cell of the student's copy."""

    cell: Cell
    was: Fingerprint | None = None  # the released cell; None if the student added it
    place: int | None = None  # its index in today's lesson; None if it has none

    @property
    def is_work(self) -> bool:
        text = text_of(self.cell)
        untouched = self.was is not None and self.was.digest == digest_of(text)
        return bool(text.strip()) and not untouched


def _same_text(cell: Cell, released: Fingerprint) -> bool:
    return digest_of(text_of(cell)) == released.digest


def _same_id(cell: Cell, released: Fingerprint) -> bool:
    return cell["id"] == released.id


def _same_cell(cell: Cell, released: Fingerprint) -> bool:
    return _same_id(cell, released) and _same_text(cell, released)


def _same_answer(cell: Cell, released: Fingerprint) -> bool:
    return released.part == "answer" and checks(cell, released.exercise)


def _trace_back(copy: Copy) -> list[Traced]:
    """The surest sign comes first. A cell that was cut and pasted has lost its id."""
    traced = [Traced(cell) for cell in copy.cells if cell["id"] != _FIRST_NOTE]
    unclaimed = list(copy.origin.cells)
    for sign in (_same_cell, _same_text, _same_id, _same_answer):
        for old in traced:
            if old.was is None:
                old.was = next((cell for cell in unclaimed if sign(old.cell, cell)), None)
                if old.was is not None:
                    unclaimed.remove(old.was)
    return traced


def _likeness(one: Cell, other: Cell) -> float:
    if one["cell_type"] != other["cell_type"]:
        return 0
    these, those = (set(re.findall(r"\w+", text_of(cell))) for cell in (one, other))
    return len(these & those) / max(len(these | those), 1)


def _trace_forward(traced: list[Traced], origin: Edition, lesson: list[Cell]) -> None:
    """Find each released cell in today's lesson. Ids come last: some have gone to other cells."""
    now = fingerprints_of(lesson)
    released = {cell.digest for cell in origin.cells}
    by_text = {cell.digest: place for place, cell in enumerate(now)}
    by_part = {(cell.exercise, cell.part): place for place, cell in enumerate(now)}
    changed = [p for p, cell in enumerate(now) if not cell.part and cell.digest not in released]
    for old in traced:
        if old.was is None:
            continue
        if old.was.part:
            old.place = by_part.get((old.was.exercise, old.was.part))
        elif old.was.digest in by_text:
            old.place = by_text[old.was.digest]
        else:
            likeness = {place: _likeness(old.cell, lesson[place]) for place in changed}
            alike = [place for place in changed if likeness[place] >= _ALIKE]
            same_id = [p for p in changed if now[p].id == old.was.id and likeness[p] > 0]
            old.place = max(alike or same_id, key=likeness.__getitem__, default=None)


def _first_code(lesson: list[Cell]) -> int:
    return next((i for i, cell in enumerate(lesson) if cell["cell_type"] == "code"), len(lesson))


def _slot(index: int, traced: list[Traced], lesson: list[Cell]) -> int:
    """The index of the cell of today's lesson that a student's cell goes in front of."""
    if traced[index].cell["id"] == BROWSER_CELL:
        return _first_code(lesson)
    above = [old.place for old in traced[: index + 1] if old.was is not None]
    if not above:
        return 0
    if above[-1] is not None:
        return above[-1] + 1
    # What it followed is gone. It goes after whatever has replaced that, which it may need.
    last = next((place for place in reversed(above) if place is not None), -1)
    below = [old.place for old in traced[index:] if old.place is not None]
    return next((place for place in below if place > last), len(lesson))


def _note(text: str, cell_id: str = "note") -> Cell:
    return {"cell_type": "markdown", "id": cell_id, "metadata": {}, "source": f"> {text}"}


def _live(cell: Cell) -> Cell:
    """With this tag, Jupyter shows a cell's error and goes on to the next cell."""
    tags = cell["metadata"]["tags"]
    if cell["cell_type"] != "code" or "raises-exception" in tags:
        return cell
    return cell | {"metadata": cell["metadata"] | {"tags": [*tags, "raises-exception"]}}


def _as_text(cell: Cell) -> Cell:
    if cell["cell_type"] != "code":
        return cell
    return {"cell_type": "raw", "id": cell["id"], "metadata": {}, "source": cell["source"]}


def _answer(theirs: Cell, ours: Cell) -> Cell:
    """Their cell, after any lines with which today's cell prepares for the answer."""
    preparation, blank, _ = text_of(ours).partition("answer = None")
    if not blank or preparation.strip() in text_of(theirs):
        return theirs
    return theirs | {"source": preparation + text_of(theirs)}


def _withdrawn_questions(traced: list[Traced]) -> list[Traced]:
    """The questions that today's lesson lacks, and under which the student has written."""
    worked_on, exercise = set(), ""
    for old in traced:
        if old.was is not None:
            exercise = old.was.exercise
        if old.is_work:
            worked_on.add(exercise)
    gone = [old for old in traced if old.place is None]
    questions = {old.was.exercise: old for old in gone if old.was and old.was.part == "question"}
    return [question for exercise, question in questions.items() if exercise in worked_on]


def _imports(cells: list[Cell]) -> dict[str, str]:
    """Each name that the cells import, with its statement. The code is read, and never run."""
    statements: list[ast.stmt] = []
    for cell in cells:
        if cell["cell_type"] == "code":
            with suppress(*_NOT_PYTHON), catch_warnings(action="ignore"):
                statements += ast.parse(text_of(cell)).body
    found = {}
    for statement in statements:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            for alias in statement.names:
                found[alias.asname or alias.name.partition(".")[0]] = ast.unparse(statement)
    return found


def _lost_imports(copy: Copy, work: list[Cell], lesson: list[Cell]) -> list[Cell]:
    """A cell with the old imports that the student's code uses and nothing else makes, if any."""
    code = "\n".join(text_of(cell) for cell in work if cell["cell_type"] == "code")
    lost = set(re.findall(r"\w+", code)) - _imports(lesson + work).keys()
    lines = {line for name, line in _imports(copy.cells).items() if name in lost}
    if not lines:
        return []
    source = "\n".join([f"# {say(_IMPORTS)}", *sorted(lines)])
    cell = {"cell_type": "code", "metadata": {"tags": []}, "source": source}
    return [_live(cell | {"execution_count": None, "outputs": []})]


def _with_own_ids(cells: list[Cell]) -> list[Cell]:
    """Each cell needs a valid id that no other has."""
    taken = {cell.get("id") for cell in cells}
    fresh = (f"carried-{n}" for n in count() if f"carried-{n}" not in taken)
    result, seen = [], set()
    for cell in cells:
        name = cell.get("id", "")
        if name in seen or not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", name):
            name = next(fresh)
        seen.add(name)
        result.append(cell | {"id": name})
    return result


def _in_place(old: Traced, lesson: list[Cell]) -> Cell | None:
    """What stands in place of today's cell, if the student's work may."""
    if old.was is None or old.place is None:
        return None
    ours = lesson[old.place]
    if old.was.part == "answer":
        return _answer(_live(old.cell), ours)
    return _live(old.cell) if _same_text(ours, old.was) else None


def _beside(old: Traced) -> list[Cell]:
    """The cells that are put in for work which replaces none of today's."""
    if old.cell["id"] == BROWSER_CELL:
        return [old.cell]
    cell = old.cell | {"id": ""}  # or a later update might take it for the lesson's cell of that id
    if old.was is None or old.was.part == "answer":
        return [_live(cell)]
    return [_note(say(_EDITED)), _as_text(cell)]


def carry_over(copy: Copy, lesson: list[Cell]) -> list[Cell]:
    """Today's cells, with the student's work among them."""
    traced = _trace_back(copy)
    _trace_forward(traced, copy.origin, lesson)
    withdrawn = _withdrawn_questions(traced)

    replaced: dict[int, Cell] = {}
    inserted: dict[int, list[Cell]] = defaultdict(list)
    inserted[1].append(_note(say(_UPDATED), _FIRST_NOTE))
    for index, old in enumerate(traced):
        if old in withdrawn:
            question = f"> {say(_WITHDRAWN)}\n\n{text_of(old.cell)}"
            inserted[_slot(index, traced, lesson)].append(old.cell | {"id": "", "source": question})
        elif old.is_work:
            theirs = _in_place(old, lesson)
            if theirs and old.place is not None and old.place not in replaced:
                replaced[old.place] = theirs | {"id": lesson[old.place].get("id", "")}
            else:
                inserted[_slot(index, traced, lesson)] += _beside(old)

    work = [*replaced.values(), *chain.from_iterable(inserted.values())]
    inserted[_first_code(lesson)] += _lost_imports(copy, work, lesson)

    cells = []
    for place, ours in enumerate(lesson):
        cells += [*inserted[place], replaced.get(place, ours)]
    return _with_own_ids(cells + inserted[len(lesson)])


def write_update(copy: Copy, version: str) -> Path:
    """The new file. It takes the first name that is free, so nothing is ever replaced."""
    lesson = lessons_folder() / copy.origin.lesson
    notebook = json.loads(edition(lesson, copy.solutions, copy.origin.language))
    with speaking(copy.origin.language):
        notebook["cells"] = carry_over(copy, notebook["cells"])
    notebook["metadata"][UPDATED_FROM] = [*copy.updated_from, copy.signature]
    content = notebook_bytes(notebook)
    stem = re.sub(r"-v\d+\.\d+\.\d+(-\d+)?$", "", copy.path.stem)
    path, attempt = copy.path.with_name(f"{stem}-v{version}.ipynb"), 1
    while not write_new(path, content):
        attempt += 1
        path = copy.path.with_name(f"{stem}-v{version}-{attempt}.ipynb")
    return path
