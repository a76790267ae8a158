"""The browser edition beside that of release ded93cf: the download, and the wait for a slider."""

import gzip
import os
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import Page
from timing import ROOT

sys.path.append(str(ROOT / "tools"))

import pyodide_release  # noqa: E402
import student  # noqa: E402
from check_released import clone_release  # noqa: E402
from student import LESSONS, PANEL, SITE, Host  # noqa: E402

RELEASE = "ded93cf"
READING = 20_000  # milliseconds
PACKED = (".pack", ".png", ".whl", ".woff", ".woff2", ".zip")  # hosts do not compress these again


def released_site() -> Path:
    """Built once, by the release's own code, with a Pyodide of its own as ours has."""
    clone = ROOT / "build" / RELEASE
    if not clone.exists():
        clone_release(RELEASE, clone)
    if not (clone / "build/site/run/static/pyodide").exists():
        settings = {"PYTHONPATH": str(clone), "DENGUE_LAB_PYODIDE": str(pyodide_release.release())}
        build = [sys.executable, "tools/build_site.py"]
        subprocess.run(build, cwd=clone, env=os.environ | settings, check=True)
    return clone / "build/site"


def megabytes(host: Host) -> list[float]:
    """Since the last call: as the files are, and from a host that compresses text and wasm."""
    plain = compressed = 0
    for path in host.served:
        content = path.read_bytes()
        plain += len(content)
        compressed += len(content if path.suffix in PACKED else gzip.compress(content, 6))
    host.served.clear()
    return [plain / 1e6, compressed / 1e6]


def open_lesson(page: Page, host: Host, lesson: Path) -> None:
    page.goto(student.address_of(host, "en", lesson))
    student.wait_for_kernel(page)
    if host.site != SITE:
        student.run_cell(page, "piplite")


def settle(page: Page, host: Host) -> None:
    """What is fetched afterwards, for use with no network, counts as downloaded."""
    if host.site == SITE:
        page.locator("#course-python[data-stage=stored]").wait_for(state="attached")
    page.wait_for_function(f"!{student.NOTEBOOK}.model.dirty")


def visits(site: Path) -> dict[str, list[float]]:
    """For each visit: the seconds, and the two sizes."""
    found = {}
    with student.new_student(site) as (page, host):
        for visit in ("first", "second"):
            began = time.perf_counter()
            open_lesson(page, host, LESSONS[0])
            student.run_cell(page, "dl.explore(")
            page.locator(f"{PANEL} .noUi-handle").first.wait_for()
            seconds = time.perf_counter() - began
            settle(page, host)
            found[visit] = [seconds, *megabytes(host)]
            page.goto("about:blank")
    with student.new_student(site) as (page, host):
        began = time.perf_counter()
        open_lesson(page, host, LESSONS[3])
        student.run_cell(page, "import pandas")
        seconds = time.perf_counter() - began
        settle(page, host)
        found["pandas"] = [seconds, *megabytes(host)]
    return found


def after_reading(lesson: Path) -> float:
    """The seconds that the first cell takes, on a first visit."""
    with student.new_student() as (page, host):
        page.goto(student.address_of(host, "en", lesson), wait_until="commit")
        page.wait_for_timeout(READING)
        began = time.perf_counter()
        student.run_cell(page, "import dengue_lab")
        if lesson == LESSONS[0]:
            page.locator(f"{PANEL} .noUi-handle").first.wait_for()
        return time.perf_counter() - began


def measure() -> dict[str, object]:
    return {
        "released": visits(released_site()),
        "ours": visits(SITE),
        "after reading": {number: after_reading(LESSONS[number]) for number in (0, 10)},
    }
