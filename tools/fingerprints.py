"""Write the fingerprints by which `dengue-lab` knows a student's copy of a released lesson.

python tools/fingerprints.py

The releases are those of tests/released.json, oldest first. Their lessons are read from git.
"""

import json
import subprocess
import tempfile
from dataclasses import astuple
from pathlib import Path, PurePosixPath

from dengue_lab.course.editions import set_to_speak
from dengue_lab.course.fingerprints import RECORD, Cell, fingerprints_of
from dengue_lab.course.translation import read_catalogue, translate

ROOT = Path(__file__).resolve().parents[1]


def git(*arguments: str) -> bytes:
    return subprocess.check_output(["git", *arguments], cwd=ROOT)


def files_of(release: str, folder: str, suffix: str) -> list[PurePosixPath]:
    names = git("ls-tree", "-r", "--name-only", release, folder).decode().splitlines()
    return [PurePosixPath(name) for name in names if name.endswith(suffix)]


def catalogue_of(release: str, file: PurePosixPath) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, file.name)
        copy.write_bytes(git("show", f"{release}:{file}"))
        return read_catalogue(copy)


def line_of(cells: list[Cell]) -> str:
    return " ".join(":".join(astuple(cell)).rstrip(":") for cell in fingerprints_of(cells))


def lessons_of(release: str) -> dict[str, dict[str, str]]:
    """For each lesson, a line for each language that the release had."""
    lessons = {}
    translations = files_of(release, "translations", ".po")
    calls_language = bool(files_of(release, "dengue_lab/words.py", ".py"))
    for lesson in files_of(release, "notebooks", ".ipynb"):
        cells = json.loads(git("show", f"{release}:{lesson}"))["cells"]
        lines = {"en": line_of(cells)}
        for file in translations:
            if file.stem == lesson.stem:
                catalogue = catalogue_of(release, file)
                translated = [translate(cell, catalogue) for cell in cells]
                if calls_language:
                    translated = set_to_speak(translated, file.parent.name)
                lines[file.parent.name] = line_of(translated)
        lessons[str(lesson.relative_to("notebooks"))] = lines
    return lessons


def record() -> str:
    releases = json.loads((ROOT / "tests/released.json").read_bytes())
    return json.dumps({release: lessons_of(release) for release in releases}, indent=1) + "\n"


if __name__ == "__main__":
    RECORD.write_text(record(), encoding="utf-8", newline="\n")
    print(f"Wrote {RECORD.name}.")
