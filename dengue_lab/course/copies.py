"""Find the copies of lessons in a student's folder, and tell which have been corrected since.

A copy is known by its cells, whatever its file is called. It was made from the edition that
shares the most cells with it. Whatever differs from that edition is the student's work.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import ModelError
from ..words import LANGUAGES
from .editions import edition, lessons_folder, notebooks_in
from .fingerprints import Cell, Edition, digest_of, fingerprints_of, released_editions, text_of

UPDATED_FROM = "dengue_lab_updated_from"  # in the metadata of a notebook that an update wrote
LEAST_SHARE = 1 / 3  # of a lesson's cells. A sheet of all its questions has a quarter at most.
_NOT_A_NOTEBOOK = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Copy:
    path: Path
    cells: list[Cell]
    origin: Edition  # what it was made from
    solutions: bool
    corrected: bool  # today's lesson differs from its origin
    updated_from: list[str]  # the signatures of the older copies whose work it holds

    @property
    def signature(self) -> str:
        """It changes when the student writes something, but not when they only run the cells."""
        return digest_of("\n".join(text_of(cell) for cell in self.cells))


def _plain_cell(cell: Any) -> Cell:
    """A cell of a student's file, which may hold anything, without its outputs."""
    if cell["cell_type"] not in ("code", "markdown", "raw"):
        raise ValueError("an unknown kind of cell")
    metadata = dict(cell.get("metadata", {}))
    metadata["tags"] = list(dict.fromkeys(map(str, metadata.get("tags", []))))
    plain = {
        "cell_type": cell["cell_type"],
        "id": str(cell.get("id", metadata.get("id", ""))),  # Colab keeps it in the metadata
        "metadata": metadata,
        "source": text_of(cell),
    }
    if cell["cell_type"] == "code":
        plain |= {"execution_count": None, "outputs": []}
    elif "attachments" in cell:
        plain["attachments"] = cell["attachments"]
    return plain


def _todays_editions() -> list[Edition]:
    editions, source = [], lessons_folder()
    for lesson in notebooks_in(source):
        name = lesson.relative_to(source).as_posix()
        for language in LANGUAGES:
            # In a clone, a student's own files may lie among the lessons.
            with suppress(ModelError, *_NOT_A_NOTEBOOK):
                cells = json.loads(edition(lesson, True, language))["cells"]
                editions.append(Edition(name, language, fingerprints_of(cells)))
    return editions


def _origin(cells: list[Cell], solutions: bool, editions: list[Edition]) -> Edition | None:
    """The edition with the most cells in common, then with the fewest missing, then the first."""
    digests = {digest_of(text_of(cell)) for cell in cells}
    ids = {cell["id"] for cell in cells}

    def shared(candidate: Edition) -> int:
        return sum(cell.digest in digests for cell in candidate.cells)

    def missing(candidate: Edition) -> int:
        expected = candidate.expected(solutions)
        return sum(cell.digest not in digests and cell.id not in ids for cell in expected)

    best = max(editions, key=lambda candidate: (shared(candidate), -missing(candidate)))
    return best if shared(best) > LEAST_SHARE * len(best.expected(solutions)) else None


def _recognise(path: Path, today: list[Edition], released: list[Edition]) -> Copy | None:
    try:
        notebook = json.loads(path.read_bytes())
        cells = [_plain_cell(cell) for cell in notebook["cells"]]
        updated_from = list(map(str, notebook.get("metadata", {}).get(UPDATED_FROM, [])))
    except _NOT_A_NOTEBOOK:
        return None
    solutions = any("solution" in cell["metadata"]["tags"] for cell in cells)
    origin = _origin(cells, solutions, today + released)
    if origin is None:
        return None
    for current in today:
        if (current.lesson, current.language) == (origin.lesson, origin.language):
            then = [cell.digest for cell in origin.expected(solutions)]
            now = [cell.digest for cell in current.expected(solutions)]
            return Copy(path, cells, origin, solutions, then != now, updated_from)
    return None


def copies_in(folder: Path) -> list[Copy]:
    """Those in the folder and in the folders directly under it. Other files are passed over."""
    paths = sorted([*folder.glob("*.ipynb"), *folder.glob("[!.]*/*.ipynb")])
    if not paths:
        return []
    today, released = _todays_editions(), released_editions()
    found = [_recognise(path, today, released) for path in paths if path.is_file()]
    return [copy for copy in found if copy is not None]


def to_update(copies: list[Copy]) -> list[Copy]:
    """The copies of corrected lessons, but for those whose work an updated file holds already."""
    carried_over = {signature for copy in copies for signature in copy.updated_from}
    return [copy for copy in copies if copy.corrected and copy.signature not in carried_over]
