"""`dengue-lab FOLDER`: copy the lessons there and open JupyterLab."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from .course.translation import read_catalogue, translate
from .model.errors import ModelError

LANGUAGES = ("en", "id")


def _carried(installed: str, in_checkout: str) -> Path:
    """A folder inside the installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / installed if (package / installed).is_dir() else package.parent / in_checkout


def lessons_folder() -> Path:
    return _carried("lessons", "notebooks")


def notebooks_in(folder: Path) -> list[Path]:
    """Every notebook under the folder, without the copies that Jupyter keeps."""
    found = sorted(folder.rglob("*.ipynb"))
    return [path for path in found if ".ipynb_checkpoints" not in path.relative_to(folder).parts]


def _with_cells(content: bytes, change: Callable[[list[Any]], list[Any]]) -> bytes:
    notebook = json.loads(content)
    notebook["cells"] = change(notebook["cells"])
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def without_solutions(content: bytes) -> bytes:
    return _with_cells(
        content, lambda cells: [c for c in cells if "solution" not in c["metadata"].get("tags", [])]
    )


def edition(lesson: Path, solutions: bool, language: str) -> bytes:
    content = lesson.read_bytes()
    catalogue = read_catalogue(_carried("po", "translations") / language / f"{lesson.stem}.po")
    try:
        if catalogue:
            content = _with_cells(content, lambda cells: [translate(c, catalogue) for c in cells])
        return content if solutions else without_solutions(content)
    except (ValueError, KeyError):
        raise ModelError(f"'{lesson}' is damaged: it cannot be read as a notebook.") from None


def copy_lessons(
    folder: Path, solutions: bool, language: str = "en"
) -> tuple[list[Path], list[Path]]:
    """The files written, and the files that were there already and were kept."""
    source, written, kept = lessons_folder(), [], []
    for lesson in notebooks_in(source):
        name, content = lesson.relative_to(source), edition(lesson, solutions, language)
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            stream = (folder / name).open("xb")
        except OSError:
            if not os.path.lexists(folder / name):
                raise
            kept.append(name)
            continue
        try:
            with stream:
                stream.write(content)
        except BaseException:  # half a lesson would be kept for ever as if it were a student's
            (folder / name).unlink()
            raise
        written.append(name)
    return written, kept


def _in_another_language(folder: Path, name: Path, language: str) -> bool:
    """Told by the lesson's title."""

    def title(content: bytes) -> str:
        return "".join(json.loads(content)["cells"][0]["source"]).partition("\n")[0]

    with suppress(OSError, ValueError, LookupError, TypeError):  # a student's file may be anything
        titles = {x: title(edition(lessons_folder() / name, True, x)) for x in LANGUAGES}
        return title((folder / name).read_bytes()) in {*titles.values()} - {titles[language]}
    return False


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="dengue-lab",
        description="Copy the lessons to a folder and open JupyterLab. No file is ever replaced.",
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument(
        "--no-solutions", action="store_true", help="leave out the worked solutions"
    )
    parser.add_argument(
        "--language", choices=LANGUAGES, default="en", help="id for the Indonesian edition"
    )
    parser.add_argument("--no-launch", action="store_true", help="only copy")
    options = parser.parse_args(arguments)
    folder = Path(os.path.expanduser(options.folder)).resolve()
    if hasattr(sys.stdout, "reconfigure"):  # the console may lack a letter of the folder's name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        written, kept = copy_lessons(folder, not options.no_solutions, options.language)
    except ModelError as error:
        parser.exit(1, f"{error}\n")
    except OSError as error:
        parser.exit(1, f"Cannot write the lessons to '{folder}': {error}\n")
    print(f"Copied {len(written)} lesson{'s' * (len(written) != 1)} to {folder}")
    if written:
        for name in kept:
            print(f"Kept {name}: it was there already.")
    else:
        print(f"Kept all {len(kept)}: they were there already.")
    if any(_in_another_language(folder, name, options.language) for name in kept):
        print("A kept lesson is in another language. Give each language a folder of its own.")
    if kept and options.no_solutions:
        print("The kept files may contain solutions. For a handout, use an empty folder.")
    if options.no_launch:
        return 0
    print("Opening JupyterLab. To stop it, press Ctrl+C twice here.", flush=True)
    flags = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    flags.append("--LabApp.default_url=/lab/tree/00_start_here.ipynb")
    lab = subprocess.Popen([sys.executable, "-m", "jupyterlab", str(folder), *flags])
    while lab.returncode is None:
        with suppress(KeyboardInterrupt):  # JupyterLab got it too, and asks whether to stop
            lab.wait()
    return lab.returncode


if __name__ == "__main__":
    sys.exit(main())
