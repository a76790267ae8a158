"""Run the lessons of each release, from git, against this package.

    python tools/check_released.py                  every lesson of every release
    python tools/check_released.py ded93cf 0 7      those lessons of that release

Students hold copies of them, so every cell must still run and every solution must still pass.
An Indonesian lesson has the same code but for its language, so only the first is run,
as a browser's copy of it.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from dengue_lab.course.translation import read_catalogue, translate

ROOT = Path(__file__).resolve().parents[1]
RELEASES = list(json.loads((ROOT / "tests/released.json").read_bytes()))
IN_A_BROWSER = 'sys.platform == "emscripten"'
LANGUAGE_CALL = '\n\ndl.language("id")'  # an edition adds it, and not its PO file
NO_INSTALLER = """import sys, unittest.mock
sys.modules["piplite"] = unittest.mock.AsyncMock()"""
ADD_SET_UP_CELL = """import pathlib, sys, build_browser
for lesson in pathlib.Path(sys.argv[1]).rglob("*.ipynb"):
    build_browser.add_first_cell(lesson, "id")"""


def read(lesson: Path) -> Any:
    return nbformat.read(lesson, as_version=4)


def solutions(notebook: Any) -> list[str]:
    cells = [c.source for c in notebook.cells if "solution" in c.metadata.get("tags", [])]
    return re.findall(r"```python\n(.*?)```", "\n".join(cells), re.S)


def run(notebook: Any, title: str) -> bool:
    """Execute a lesson and then its solutions, and say how that went."""
    blocks = solutions(notebook)
    for block in blocks:
        checked = re.sub(r"^(check\(.*\))$", r"assert \1.correct", block, flags=re.M)
        notebook.cells.append(nbformat.v4.new_code_cell(checked))
    with tempfile.TemporaryDirectory() as folder:
        place = {"metadata": {"path": folder}}
        try:
            NotebookClient(notebook, timeout=300, kernel_name="python3", resources=place).execute()
        except CellExecutionError as error:
            print(f"{title}: FAILED\n{error}", flush=True)
            return False
    print(f"{title}: ran, with {len(blocks)} solutions", flush=True)
    return True


def clone_release(release: str, clone: Path) -> None:
    subprocess.run(["git", "clone", "-q", "--shared", "--no-checkout", ROOT, clone], check=True)
    subprocess.run(["git", "checkout", "-q", "--detach", release], cwd=clone, check=True)


def browser_copies(clone: Path) -> Path:
    """The Indonesian lessons with the browser's set-up cell, made by the release's own code."""
    folder = clone / "copies"
    paths = os.pathsep.join([str(clone), str(clone / "tools")])
    copy = ["-m", "dengue_lab.cli", str(folder), "--language", "id", "--no-launch"]
    for arguments in (copy, ["-c", ADD_SET_UP_CELL, str(folder)]):
        environment = os.environ | {"PYTHONPATH": paths}
        subprocess.check_output([sys.executable, *arguments], cwd=clone, env=environment)
    return folder


def as_in_a_browser(notebook: Any) -> Any:
    """Make the set-up cell take a browser's branch, with nothing to install."""
    (set_up,) = (cell for cell in notebook.cells if IN_A_BROWSER in cell.source)
    set_up.source = set_up.source.replace(IN_A_BROWSER, "True")
    notebook.cells.insert(0, nbformat.v4.new_code_cell(NO_INSTALLER))
    return notebook


def translates_as_before(lesson: Path, po_file: Path, copy: Path, title: str) -> bool:
    """This package makes the same Indonesian lesson from the release's PO file as the release."""
    catalogue = read_catalogue(po_file)
    now = ["".join(translate(cell, catalogue)["source"]) for cell in read(lesson).cells]
    copied = [cell.source for cell in read(copy).cells if IN_A_BROWSER not in cell.source]
    before = [source.replace(LANGUAGE_CALL, "") for source in copied]
    same = now == before and solutions(read(copy)) == solutions(read(lesson))
    print(f"{title}: {'translates as before' if same else 'FAILED to translate as before'}")
    return same


def check(release: str, numbers: list[int], clone: Path) -> list[bool]:
    """Whether each check of these lessons passed. No numbers means every lesson."""
    clone_release(release, clone)
    folder, catalogues = clone / "notebooks", clone / "translations/id"
    names = sorted(path.relative_to(folder) for path in folder.rglob("*.ipynb"))
    names = [name for name in names if not numbers or int(name.name[:2]) in numbers]
    passed = [run(read(folder / name), f"{release} {name}") for name in names]
    if names and catalogues.is_dir():
        copies = browser_copies(clone)
        for name in names:
            po_file = catalogues / f"{name.stem}.po"
            title = f"{release} {po_file.name}"
            passed.append(translates_as_before(folder / name, po_file, copies / name, title))
        title = f"{release} {names[0]}, in Indonesian with the browser's set-up cell"
        passed.append(run(as_in_a_browser(read(copies / names[0])), title))
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description="Run released lessons against this package.")
    parser.add_argument("only", nargs="*", help="a release's commit, or a lesson's number")
    chosen = parser.parse_args().only
    releases = [release for release in RELEASES if release in chosen] or RELEASES
    lessons = [word for word in chosen if word not in RELEASES]
    for word in lessons:
        if not word.isdecimal():
            parser.error(f"'{word}' is neither a lesson's number nor one of {', '.join(RELEASES)}")
    os.environ["DENGUE_LAB_DATA"] = str(ROOT / "no-data")
    passed = []
    for release in releases:
        with tempfile.TemporaryDirectory() as clone:
            passed += check(release, [int(word) for word in lessons], Path(clone))
    if not passed:
        parser.error(f"{' and '.join(releases)} had no lesson {' or '.join(lessons)}")
    print(f"{sum(passed)} of {len(passed)} checks passed.")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
