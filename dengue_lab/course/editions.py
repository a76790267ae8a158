"""The lessons as a student gets them: in a language, with or without the worked solutions."""

import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import ModelError
from ..words import speaking
from .saved_outputs import with_outputs_retold
from .translation import read_catalogue, translate

# The browser edition loads pandas before a cell that matches this. Its scripts use it too.
USES_PANDAS = re.compile(r"\bpandas\b|\.to_frame\(|\bdl\.(fit|jakarta|read_cases|san_juan)\b")
# The package's import, and those on the lines just below it.
_IMPORTS = re.compile(r"^import dengue_lab as dl$(\n(import|from) [\w., ]+$)*", re.MULTILINE)


def _carried(installed: str, in_checkout: str) -> Path:
    """A folder inside the installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / installed if (package / installed).is_dir() else package.parent / in_checkout


def lessons_folder() -> Path:
    return _carried("lessons", "notebooks")


def translations_folder() -> Path:
    return _carried("po", "translations")


def notebooks_in(folder: Path) -> list[Path]:
    """Every notebook under the folder, without the copies that Jupyter keeps."""
    found = sorted(folder.rglob("*.ipynb"))
    return [path for path in found if ".ipynb_checkpoints" not in path.relative_to(folder).parts]


def notebook_bytes(notebook: dict[str, Any]) -> bytes:
    text = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
    return text.encode(errors="backslashreplace")  # half an emoji becomes JSON's own escape


def _with_cells(content: bytes, change: Callable[[list[Any]], list[Any]]) -> bytes:
    notebook = json.loads(content)
    notebook["cells"] = change(notebook["cells"])
    return notebook_bytes(notebook)


def without_solutions(content: bytes) -> bytes:
    return _with_cells(
        content, lambda cells: [c for c in cells if "solution" not in c["metadata"].get("tags", [])]
    )


def with_language_call(code: str, language: str) -> str:
    """The code, with `dl.language` called just after the package is imported."""
    if language == "en":
        return code
    return _IMPORTS.sub(rf'\g<0>\n\ndl.language("{language}")', code, count=1)


def set_to_speak(cells: list[Any], language: str) -> list[Any]:
    """The cells, with that call in the first one that imports the package."""
    for place, cell in enumerate(cells):
        code = "".join(cell["source"])
        if cell["cell_type"] == "code" and _IMPORTS.search(code):
            lines = with_language_call(code, language).splitlines(keepends=True)
            return [*cells[:place], cell | {"source": lines}, *cells[place + 1 :]]
    return cells


def edition(lesson: Path, solutions: bool, language: str) -> bytes:
    content = lesson.read_bytes()
    catalogue = read_catalogue(translations_folder() / language / f"{lesson.stem}.po")

    def translated(cells: list[Any]) -> list[Any]:
        with speaking(language):
            cells = [with_outputs_retold(translate(cell, catalogue)) for cell in cells]
        return set_to_speak(cells, language)

    try:
        if catalogue:
            content = _with_cells(content, translated)
        return content if solutions else without_solutions(content)
    except ModelError:  # it names a slip in a PO file
        raise
    except (ValueError, KeyError):
        raise ModelError(f"'{lesson}' is damaged: it cannot be read as a notebook.") from None


def write_new(path: Path, content: bytes) -> bool:
    """Write the file and give True, unless something has that name already."""
    try:
        stream = path.open("xb")
    except OSError:
        if not os.path.lexists(path):
            raise
        return False
    try:
        with stream:
            stream.write(content)
    except BaseException:  # half a lesson would be kept for ever as if it were a student's
        path.unlink()
        raise
    return True


def copy_lessons(
    folder: Path, solutions: bool, language: str = "en"
) -> tuple[list[Path], list[Path]]:
    """The files written, and the files that were there already and were kept."""
    source, written, kept = lessons_folder(), [], []
    for lesson in notebooks_in(source):
        name, content = lesson.relative_to(source), edition(lesson, solutions, language)
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if write_new(folder / name, content):
            written.append(name)
        else:
            kept.append(name)
    return written, kept
