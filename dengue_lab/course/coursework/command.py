"""The command `dengue-class`, with its two verbs."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ... import __version__
from ...errors import ModelError
from ...words import LANGUAGES
from .assign import assign
from .mark import mark


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dengue-class", description="Set a week's coursework, and mark it."
    )
    parser.add_argument("--version", action="version", version=f"dengue-lab {__version__}")
    verbs = parser.add_subparsers(dest="verb", required=True)

    about = "Make a sheet for each student. Give it again to add a late one: no sheet changes."
    setting = verbs.add_parser("assign", help=about, description=about)
    setting.add_argument("week", type=_path, metavar="WEEK", help="the folder to make")
    setting.add_argument("exercises", nargs="+", metavar="EXERCISE", help="such as 2.1 or 2.3-2.6")
    setting.add_argument(
        "--students", type=_path, required=True, metavar="FILE", help="the class list: CSV or xlsx"
    )
    setting.add_argument("--language", choices=LANGUAGES, help="id for Indonesian")
    setting.add_argument("--seed", type=int, metavar="N", help="another N gives other numbers")

    about = "Mark the sheets that came back. No student's code is run, and your edits are kept."
    marking = verbs.add_parser("mark", help=about, description=about)
    marking.add_argument("week", type=_path, metavar="WEEK", help="the folder that assign made")
    marking.add_argument("handed_in", type=_path, metavar="HANDED_IN", help="a folder or a zip")
    marking.add_argument("--out", type=_path, metavar="FILE", help="in place of WEEK/marks.csv")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    given = parser.parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):  # the console may lack a letter of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if given.verb == "assign":
            print(assign(given.week, given.exercises, given.students, given.language, given.seed))
        else:
            print(mark(given.week, given.handed_in, given.out))
    except ModelError as error:
        parser.exit(1, f"{error}\n")
    except OSError as error:
        parser.exit(1, f"A file could not be read or written: {error}\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
