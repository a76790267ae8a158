"""Let the finished site work with no network: list its files for browser/service-worker.js."""

import hashlib
import html
import re
from pathlib import Path, PurePosixPath
from typing import Any

from build_browser import constants, patch, words_in
from build_python import SCRIPTS

from dengue_lab.beyond.cases import published

HASH_DIGITS = 16
# They stay with their publishers. The sizes, in bytes, are for the button that fetches them.
REAL_COUNTS = [
    (published.SAN_JUAN_URL, published.SAN_JUAN_SHA256, 52_409),
    (published.OPENDENGUE_URL, published.OPENDENGUE_SHA256, 350_851),
]
NEVER_LOADED = (".*", "*.txt", "third-party-licenses.json")


def part_of(path: str, size: int, front_pages: dict[str, str]) -> str:
    """Opening a notebook stores "any notebook", and "tables" if it uses pandas."""
    if path.startswith("run/python/tables/"):
        return "tables"
    # Jupyter's large scripts load as a notebook opens, or are for such things as Mermaid and Vega.
    if path.startswith("run/files/") or (re.match(r"run/build/\d", path) and size > 30_000):
        return "on demand"
    is_front_page = path in front_pages.values()
    return "any notebook" if is_front_page or path.startswith("run/") else "on demand"


def files_of(site: Path, front_pages: dict[str, str]) -> dict[str, Any]:
    files = {}
    for file in sorted(site.rglob("*")):
        path = PurePosixPath(file.relative_to(site).as_posix())
        if file.is_file() and not any(map(path.match, NEVER_LOADED)):
            content = file.read_bytes()
            digest = hashlib.sha256(content).hexdigest()[:HASH_DIGITS]
            part = part_of(str(path), len(content), front_pages)
            files[str(path)] = {"hash": digest, "size": len(content), "part": part}
    for address, sha256, size in REAL_COUNTS:
        files[address] = {"hash": sha256[:HASH_DIGITS], "size": size, "part": "counts"}
    return files


def not_stored_page(front_pages: dict[str, str]) -> str:
    page = (
        '<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    )
    for language, front in front_pages.items():
        words = {name: html.escape(text) for name, text in words_in(language).items()}
        link = f'<a href="{{site}}{front}">{words["home"]}</a>'
        page += f'<p lang="{language}">{words["notStored"]} {link}</p>'
    return page


def add_script_to_pages(site: Path) -> None:
    for page in site.rglob("*.html"):
        folders = page.relative_to(site).parts[:-1]
        if folders[:1] != ("run",):
            address = "../" * len(folders) + "run/course/reading.js"
            patch(page, "</body>", f'<script type="module" src="./{address}"></script></body>')


def write_service_worker(site: Path, front_pages: dict[str, str]) -> None:
    """This comes last. A file that changes afterwards would not be stored."""
    worker = site / "service-worker.js"
    worker.unlink(missing_ok=True)
    lines = [
        *constants(FILES=files_of(site, front_pages), NOT_STORED=not_stored_page(front_pages)),
        (SCRIPTS / "service-worker.js").read_text(encoding="utf-8"),
    ]
    worker.write_text("".join(lines), encoding="utf-8")
