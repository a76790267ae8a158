"""`dengue-lab FOLDER`: copy the lessons there, name any that are corrected, and open JupyterLab."""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import mode

from . import __version__
from .course.copies import Copy, copies_in, to_update
from .course.editions import copy_lessons
from .course.updates import write_update
from .errors import ModelError
from .words import LANGUAGES


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dengue-lab",
        description="Copy the lessons to a folder and open JupyterLab. No file is ever replaced.",
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument(
        "--no-solutions", action="store_true", help="leave out the worked solutions"
    )
    parser.add_argument("--language", choices=LANGUAGES, help="id for the Indonesian edition")
    parser.add_argument("--no-launch", action="store_true", help="only copy")
    parser.add_argument(
        "--update",
        action="store_true",
        help="write each corrected lesson beside your copy, with your work in it",
    )
    parser.add_argument("--version", action="version", version=f"dengue-lab {__version__}")
    return parser


def _add_missing(folder: Path, copies: list[Copy], options: argparse.Namespace) -> None:
    """In an update, the lessons that are added follow those that are there."""
    solutions, language = not options.no_solutions, options.language or "en"
    if options.update and copies:
        solutions = solutions and any(copy.solutions for copy in copies)
        language = options.language or mode(copy.origin.language for copy in copies)
    written, kept = copy_lessons(folder, solutions, language)
    noun = "lesson" if len(written) == 1 else "lessons"
    print(f"Copied {len(written)} {noun} to {folder}")
    if not written:
        print(f"Kept all {len(kept)}: they were there already.")
    languages = {copy.path: copy.origin.language for copy in copies}
    for name in kept:
        if folder / name not in languages:
            print(f"Kept {name}, but cannot read it as that lesson. Rename it to get a fresh copy.")
        elif written:
            print(f"Kept {name}: it was there already.")
    if any(languages.get(folder / name, language) != language for name in kept):
        print("A kept lesson is in another language. Give each language a folder of its own.")
    if kept and options.no_solutions:
        print("The kept files may contain solutions. For a handout, use an empty folder.")


def _name_corrected(folder: Path, copies: list[Copy]) -> None:
    if corrected := to_update(copies):
        print("These lessons have been corrected since your copy was made:")
        for copy in corrected:
            print(f"  {copy.path.relative_to(folder)}")
        print("Run this command again with --update to get them, with your work carried over.")


def _update(folder: Path, copies: list[Copy]) -> bool:
    """Whether every update could be written. One that cannot does not stop the rest."""
    corrected, written = to_update(copies), 0
    for copy in corrected:
        name = copy.path.relative_to(folder)
        try:
            new = write_update(copy, __version__)
        except OSError as error:
            print(f"Cannot write the update of {name}: {error}", file=sys.stderr)
        else:
            print(f"Wrote {new.relative_to(folder)}, with your work from {name}")
            written += 1
    if written:
        print("Go on in the new files. Your old files are unchanged.")
    if not corrected:
        print("No lesson needs an update.")
    return written == len(corrected)


def _launch(folder: Path) -> int:
    print("Opening JupyterLab. To stop it, press Ctrl+C twice here.", flush=True)
    flags = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    flags.append("--LabApp.default_url=/lab/tree/00_start_here.ipynb")
    lab = subprocess.Popen([sys.executable, "-m", "jupyterlab", str(folder), *flags])
    while lab.returncode is None:
        with suppress(KeyboardInterrupt):  # JupyterLab got it too, and asks whether to stop
            lab.wait()
    return lab.returncode


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    folder = Path(os.path.expanduser(options.folder)).resolve()
    if hasattr(sys.stdout, "reconfigure"):  # the console may lack a letter of the folder's name
        sys.stdout.reconfigure(errors="backslashreplace")
    if options.update and not folder.is_dir():
        parser.exit(1, f"There is no folder '{folder}' to update. Check its name.\n")
    try:
        copies = copies_in(folder)
        _add_missing(folder, copies, options)
        if not options.update:
            _name_corrected(folder, copies)
        elif not _update(folder, copies):
            return 1
    except ModelError as error:
        parser.exit(1, f"{error}\n")
    except OSError as error:
        parser.exit(1, f"Cannot write the lessons to '{folder}': {error}\n")
    return 0 if options.no_launch else _launch(folder)


if __name__ == "__main__":
    sys.exit(main())
