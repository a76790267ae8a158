"""The files of Pyodide's official release that the site carries.

python tools/pyodide_release.py     fetch them now, or say why they cannot be had

They come from the folder that DENGUE_LAB_PYODIDE names, if it is set. Otherwise they are
downloaded once, into build/. Either way each package must have the hash in the release's lock file.
"""

import hashlib
import json
import os
import sys
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.request import urlopen

VERSION = "0.27.7"
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
DOWNLOADS = Path(__file__).resolve().parents[1] / "build" / f"pyodide-{VERSION}"
LOCK = "pyodide-lock.json"
CORE = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"]
AT_THE_START = ["ipython", "jedi", "matplotlib", "micropip", "scipy", "ssl"]
FOR_TABLES = ["pandas"]


def lock_of(folder: Path) -> dict[str, Any]:
    try:
        lock = json.loads((folder / LOCK).read_bytes())
        version = lock["info"]["version"]
    except (OSError, ValueError, KeyError):
        sys.exit(f"{folder} is no copy of Pyodide: it has no readable {LOCK}.")
    if version != VERSION:
        sys.exit(f"{folder} has Pyodide {version}. The site needs {VERSION}.")
    return lock


def with_dependencies(names: list[str], lock: dict[str, Any]) -> list[str]:
    needed = list(names)
    for name in needed:  # the list grows as it is read
        others = (other.replace("_", "-") for other in lock["packages"][name]["depends"])
        needed += [other for other in others if other not in needed]
    return needed


def is_whole(path: Path, sha256: str | None) -> bool:
    return path.is_file() and sha256 in (None, hashlib.sha256(path.read_bytes()).hexdigest())


def download(name: str, sha256: str | None = None) -> None:
    if is_whole(DOWNLOADS / name, sha256):
        return
    try:
        with urlopen(OFFICIAL + name, timeout=60) as answer:
            content = answer.read()
    except (OSError, HTTPException) as error:
        sys.exit(
            f"{OFFICIAL}{name} could not be downloaded: {error}\n"
            f"Try again, or unpack Pyodide {VERSION} and name its folder in DENGUE_LAB_PYODIDE."
        )
    DOWNLOADS.mkdir(parents=True, exist_ok=True)
    (DOWNLOADS / name).write_bytes(content)


def release() -> Path:
    """A folder with the core, the lock file and every package that the lessons need."""
    named = os.environ.get("DENGUE_LAB_PYODIDE")
    folder = Path(named).expanduser().resolve() if named else DOWNLOADS
    if not named:
        download(LOCK)
    lock = lock_of(folder)
    hashes: dict[str, str | None] = dict.fromkeys(CORE)
    for name in with_dependencies(AT_THE_START + FOR_TABLES, lock):
        hashes[lock["packages"][name]["file_name"]] = lock["packages"][name]["sha256"]
    if not named:
        for name, sha256 in hashes.items():
            download(name, sha256)
    if faulty := [name for name, sha256 in hashes.items() if not is_whole(folder / name, sha256)]:
        sys.exit(f"In the Pyodide in {folder}, these are missing or damaged: {', '.join(faulty)}.")
    return folder


if __name__ == "__main__":
    print(f"Pyodide {VERSION} is in {release()}.")
