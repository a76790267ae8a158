"""Read the site's pages in Chromium on a phone's screen, and print its lessons on A4.

python tools/check_pages.py          the front page and lesson 2, in each language
python tools/check_pages.py 05 09    those lessons instead; "all" takes every lesson

First build the site. It needs pdftoppm, from Poppler. The PDFs are left in build/printed.
"""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from build_site import BUILD, EDITIONS
from matplotlib.image import imread
from playwright.sync_api import Page, ViewportSize
from student import LESSONS, new_student

PHONE = ViewportSize(width=390, height=640)  # what the browser's own bars leave of the screen
PAPER = ViewportSize(width=672, height=994)  # A4, inside the margins that lessons.css sets
CONTROLS = "button, input, label, aside, footer, a.run, .skip-to-content, .back-to-top"

# The theme gives a phone's text a scroll bar of its own, which hides an overflow from the window.
SCROLLS_SIDEWAYS = """() => [...document.querySelectorAll("html, .content")]
    .some(part => part.scrollWidth > part.clientWidth)"""

CUT_OFF = """() => {
    const edge = document.documentElement.clientWidth + 1;
    const parts = document.querySelectorAll("article :is(p, pre, table, img, mjx-container > svg)");
    const isCut = part => part.getBoundingClientRect().right > edge
        || (part.matches("pre") && part.scrollWidth > part.clientWidth + 1);
    return [...parts]
        .filter(part => part.checkVisibility() && isCut(part))
        .map(part => part.alt || part.parentElement.textContent.trim().slice(0, 60));
}"""


def on_a_phone(page: Page, address: str) -> Iterator[str]:
    page.emulate_media(media="screen")
    page.set_viewport_size(PHONE)
    page.goto(address)
    page.evaluate("async () => { await window.MathJax?.startup.promise }")
    if page.evaluate(SCROLLS_SIDEWAYS):
        yield "It scrolls sideways on a phone."


def front_page_faults(page: Page, site: str, language: str) -> Iterator[str]:
    yield from on_a_phone(page, f"{site}{EDITIONS[language]['folder']}index.html")
    button = page.locator("a.start")
    box = button.bounding_box()
    if not box or box["y"] + box["height"] > PHONE["height"]:
        yield "Its button is not on a phone's first screen."
    lesson_0 = f"{site}run/notebooks/index.html?path={language}/{LESSONS[0].name}"
    if button.evaluate("link => link.href") != lesson_0:
        yield "Its button does not start lesson 0."
    for lesson in LESSONS:
        if not page.locator(f"a[href$='{lesson.stem}.html']").count():
            yield f"It does not list {lesson.stem}."


def lesson_faults(page: Page, site: str, language: str, lesson: Path) -> Iterator[str]:
    name = lesson.with_suffix(".html").as_posix()
    yield from on_a_phone(page, f"{site}{EDITIONS[language]['folder']}notebooks/{name}")
    if page.locator(".math:not(:has(svg)), [data-mjx-error]").count():
        yield "A formula is not typeset."

    page.emulate_media(media="print")
    if page.locator(f":is({CONTROLS}, details):visible").count():
        yield "It prints navigation, a button, or a closed hint."
    pdf = BUILD / "printed" / f"{language}_{lesson.stem}.pdf"
    page.pdf(path=pdf, format="A4")
    for number, used in enumerate(shares_used(pdf)[:-1], start=1):
        if used < 0.5:
            yield f"Page {number} of {pdf} is more than half empty."

    page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")
    if page.locator("details:not(:visible)").count():
        yield "It does not print a hint that the reader has opened."
    page.set_viewport_size(PAPER)
    for part in page.evaluate(CUT_OFF):
        yield f"This is cut off on paper: {part!r}"

    page.emulate_media(media="screen")
    page.set_viewport_size(PHONE)
    if page.evaluate(SCROLLS_SIDEWAYS):
        yield "It scrolls sideways on a phone when its hints are open."


def shares_used(pdf: Path) -> list[float]:
    """How far down each page the ink goes, as a share of the height above the page's number."""
    shares = []
    with TemporaryDirectory() as folder:
        subprocess.run(["pdftoppm", "-png", "-r", "20", pdf, Path(folder, "page")], check=True)
        for picture in sorted(Path(folder).iterdir()):
            darkest_in_row = imread(picture).min(axis=(1, 2))
            above_number = darkest_in_row[: int(0.93 * len(darkest_in_row))]
            inked_rows = np.flatnonzero(above_number < 0.9)
            shares.append(inked_rows.max(initial=0) / len(above_number))
    return shares


def main(numbers: list[str]) -> int:
    lessons = [lesson for lesson in LESSONS if numbers == ["all"] or lesson.name[:2] in numbers]
    if len(lessons) < len(numbers) or not shutil.which("pdftoppm"):
        sys.exit(__doc__)
    faults: list[str] = []
    with new_student() as (page, host):
        site = host.address
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on("requestfailed", lambda request: faults.append(f"{request.url} did not load."))
        page.on("response", lambda r: faults.append(f"{r.url}: 404") if r.status == 404 else None)
        for language in EDITIONS:
            for fault in front_page_faults(page, site, language):
                faults.append(f"{language}/index: {fault}")
            for lesson in lessons:
                for fault in lesson_faults(page, site, language, lesson):
                    faults.append(f"{language}/{lesson.stem}: {fault}")
    print("\n".join(faults) or "The pages fit a phone, and the lessons print whole.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["02"]))
