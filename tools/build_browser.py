"""The browser edition: the lessons in JupyterLite, with the scripts of browser/.

tools/build_site.py calls this. docs/development.md says how the parts fit together.
"""

import json
import re
import shutil
import subprocess
import sys
import zlib
from pathlib import Path
from typing import Any

import build_python
import nbformat
from browser_words import WORDS
from build_python import SCRIPTS

from dengue_lab.course.editions import USES_PANDAS, copy_lessons, notebooks_in
from dengue_lab.course.fingerprints import (
    Fingerprint,
    digest_of,
    fingerprints_of,
    released_editions,
)
from dengue_lab.words import LANGUAGES, say, speaking

# Not "lab": it drops the lesson from its address, so that a reload opens an empty page.
APPS = ("notebooks", "tree", "edit")
FILE_MENU = {"id": "jp-mainmenu-file", "items": [{"command": "docmanager:download", "rank": 6}]}
FOR_PAGES = "bar.js bits.js copies.js files.js jupyter.css jupyter.js reading.js store.js".split()
# JupyterLite's kernel would install these itself, if it were not told that they are there.
LOADED = "micropip piplite ssl sqlite3 ipykernel comm pyodide_kernel jedi ipython".split()
# Older forms of the icons' fonts, and an app that we leave out.
UNUSED: tuple[str, ...] = (
    "build/fa-*.eot",
    "build/fa-*.svg",
    "build/fa-*.ttf",
    "build/fa-*.woff",
    "doc/**/*.*",
)
UNUSED += ("build/schemas/@*/*/*", "**/package.json*", "*/build/index.js")  # inputs to its build
# The digests of the set-up cell that ded93cf added: in each language, with and without pandas.
RELEASED_SET_UP = ["1e0ca02d65", "2c5aa4fdd1", "7551f4cb12", "ac6f5ac2d3"]
ICON = "_static/favicon.svg"


def digest_of_cells(cells: list[Fingerprint]) -> str:
    """browser/copies.js computes the same of a student's copy."""
    return digest_of("\n".join(cell.digest for cell in cells))


def stamp_lessons(target: Path) -> None:
    """Put each lesson's digest in its metadata, and list it beside its released ones."""
    lessons: dict[str, Any] = {}
    for path in notebooks_in(target / "files"):
        lesson = path.relative_to(target / "files").as_posix()
        notebook = nbformat.read(path, as_version=4)
        digest = digest_of_cells(fingerprints_of(notebook.cells))
        notebook.metadata["dengue_lab_edition"] = {"lesson": lesson, "digest": digest}
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.metadata["trusted"] = True  # or its saved tables would lose their styles
        # nbformat would split each output into lines, which this Jupyter joins with commas.
        path.write_text(json.dumps(notebook), encoding="utf-8")
        lessons[lesson] = {"digest": digest, "released": []}
    for old in released_editions():
        if today := lessons.get(f"{old.language}/{old.lesson}"):
            today["released"].append(digest_of_cells(old.cells))
    write_module(target / "course/lessons.js", LESSONS=lessons, RELEASED_SET_UP=RELEASED_SET_UP)


def build_jupyterlite(target: Path, work: Path, python: str) -> None:
    kernel = {
        "pyodideUrl": f"./python/python.js?{zlib.crc32(python.encode()):08x}",
        "loadPyodideOptions": {"packages": LOADED},
    }
    site = {
        "appName": "dengue-lab",
        "appUrl": "./tree",
        "faviconUrl": f"./../{ICON}",
        "exposeAppInBrowser": True,
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
        "settingsOverrides": {
            "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2},
            "@jupyterlab/notebook-extension:tracker": {"autoStartDefaultKernel": True},
            "@jupyterlab/mainmenu-extension:plugin": {"menus": [FILE_MENU]},
        },
    }
    settings = {"jupyter-lite-schema-version": 0, "jupyter-config-data": site}
    (work / "jupyter-lite.json").write_text(json.dumps(settings), encoding="utf-8")
    options = [f"--apps={app}" for app in APPS] + ["--no-sourcemaps", "--no-unused-shared-packages"]
    command = [sys.executable, "-m", "jupyterlite_core", "build", f"--output-dir={target}"]
    result = subprocess.run([*command, *options], cwd=work, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"{result.stdout}{result.stderr}\nJupyterLite could not be built.")
    for pattern in UNUSED:
        for path in list(target.glob(pattern)):
            path.unlink()


def patch(path: Path, pattern: str, replacement: str) -> None:
    text, count = re.subn(pattern, replacement, path.read_text(encoding="utf-8"))
    if count != 1:
        sys.exit(f"Our change to {path} no longer fits: it has {count} matches of {pattern}")
    path.write_text(text, encoding="utf-8")


def adapt_pages(target: Path) -> None:
    """Each of Jupyter's pages starts through browser/jupyter.js, and has the course's icon."""
    links = f'<link rel="icon" href="../../{ICON}">'
    links += '<link rel="stylesheet" href="../course/jupyter.css">'
    for app in APPS:
        page = target / app / "index.html"
        patch(page, r"'\.\./config-utils\.js[^']*'", "'../course/jupyter.js'")
        patch(page, r'<link rel="manifest"[^>]*>', links)


def constants(**values: Any) -> list[str]:
    """As lines of JavaScript."""
    return [f"const {name} = {json.dumps(value)};\n" for name, value in values.items()]


def write_module(path: Path, **values: Any) -> None:
    path.write_text("".join(f"export {line}" for line in constants(**values)), encoding="utf-8")


def words_in(language: str) -> dict[str, str]:
    with speaking(language):
        return {name: say(sentence) for name, sentence in WORDS.items()}


def build(target: Path, work: Path, pyodide: Path, front_pages: dict[str, str]) -> None:
    """`pyodide` is a folder with its release. The front pages are by language."""
    shutil.rmtree(work, ignore_errors=True)
    contents = build_python.build(work / "python", work, pyodide)
    python = "".join(constants(CONTENTS=contents))
    python += (SCRIPTS / "python.js").read_text(encoding="utf-8")
    (work / "python/python.js").write_text(python, encoding="utf-8")
    for language in LANGUAGES:
        copy_lessons(work / "lite/files" / language, True, language)
    build_jupyterlite(target, work / "lite", python)
    adapt_pages(target)
    shutil.move(work / "python", target / "python")

    (target / "course").mkdir()
    for name in FOR_PAGES:
        shutil.copyfile(SCRIPTS / name, target / "course" / name)
    settings = json.loads((target / "jupyter-lite.json").read_bytes())["jupyter-config-data"]
    stamp_lessons(target)
    write_module(
        target / "course/built.js",
        WORDS={language: words_in(language) for language in LANGUAGES},
        FRONT_PAGES=front_pages,
        USES_PANDAS=USES_PANDAS.pattern,
        JUPYTERLITE=settings["appVersion"],
    )
