"""What the browser edition downloads, and the wait for lesson 0's slider."""

import gzip
import sys
import time

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import Page
from timing import ROOT

sys.path.append(str(ROOT / "tools"))

from check_browser import LESSONS, PANEL, follow_link, new_student, scroll_to, served  # noqa: E402


def run_cell(page: Page, text: str) -> None:
    scroll_to(page, text)
    page.evaluate("jupyterapp.commands.execute('notebook:run-cell')")


def megabytes() -> list[float]:
    """The browser edition's files since the last call: as they are, and with gzip."""
    files = [path.read_bytes() for path in served if path.is_relative_to(ROOT / "build/site/run")]
    served.clear()
    return [sum(map(len, files)) / 1e6, sum(len(gzip.compress(file, 6)) for file in files) / 1e6]


def measure() -> dict[str, list[float]]:
    """For each visit: the seconds, the seconds in an installed kernel, and the two sizes."""
    notebook = nbformat.read(ROOT / "notebooks" / LESSONS[0], as_version=4)
    del notebook.cells[2:]
    began = time.perf_counter()
    NotebookClient(notebook, timeout=600, kernel_name="python3").execute()
    installed, found = time.perf_counter() - began, {}
    with new_student() as (page, site):
        for visit in ("first", "second"):
            began = time.perf_counter()
            follow_link(page, site, "en", LESSONS[0])
            run_cell(page, "piplite")
            run_cell(page, "dl.explore(")
            page.locator(f"{PANEL} .noUi-handle").first.wait_for()
            found[visit] = [time.perf_counter() - began, installed, *megabytes()]
            page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")
    with new_student() as (page, site):
        follow_link(page, site, "en", LESSONS[9])
        run_cell(page, "piplite")
        found["pandas"] = megabytes()
    return found
