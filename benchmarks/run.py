"""Print the tables of docs/performance.md."""

import argparse
import os
import platform
import re
import sys
from collections.abc import Iterator, Sequence
from importlib.metadata import PackageNotFoundError, version
from tempfile import TemporaryDirectory

from timing import ROOT, duration, fresh, ratio, repeated

from dengue_lab.formulas.printing.markdown import table

PAGE = ROOT / "docs/performance.md"
Rows = Iterator[Sequence[str]]  # the header comes first


def machine(runs: int) -> Rows:
    found = {"runs": str(runs), "cores": str(os.cpu_count()), "Python": platform.python_version()}
    for name in ("numpy", "scipy", "sympy", "matplotlib", "libroadrunner", "pygom"):
        try:
            found[name] = version(name)
        except PackageNotFoundError:
            found[name] = "not installed"
    yield list(found)
    yield list(found.values())


def reports(runs: int) -> Rows:
    yield "report", "time", "undecided"
    for name in ("lesson 6", "lesson 6, the call alone", "two serotypes", "three patches"):
        results = repeated("analysis", f"report({name!r})", runs)
        times = [seconds for seconds, _, _ in results]
        _, undecided, total = results[0]  # every run gives the same report
        yield name, duration(times), f"{undecided} of {total}"


def endemic(runs: int) -> Rows:
    yield "model", "time"
    for name, paper in {"lesson 3": "cloudia", "lesson 4": "sabran_jannah"}.items():
        yield name, duration(repeated("analysis", f"endemic({paper!r})", runs))


def drag(runs: int) -> Rows:
    yield "view", "a move without it", "a move with it", "with / without", "catching up"
    for view in ("r0_map", "bifurcation"):
        without, slow, after = zip(*repeated("drag", f"measure({view!r})", runs), strict=True)
        yield view, duration(without), duration(slow), ratio(slow, without), duration(after)


def solving(runs: int) -> Rows:
    yield "work", "ours", "beside", "theirs", "ratio", "target", "our error", "their error"
    results = repeated("solving", "measure()", runs)
    for same in zip(*results, strict=True):
        row, ours, theirs = same[0], [r["ours"] for r in same], [r["theirs"] for r in same]
        times = duration(ours), row["beside"], duration(theirs), ratio(theirs, ours)
        yield row["work"], *times, row["target"], *row["errors"]


def memory(_: int) -> Rows:
    yield "sets in a sweep", "result", "peak memory beyond it"
    yield from fresh("solving", "memory()")


def methods(_: int) -> Rows:
    names = ("two serotypes", "three patches")
    yield "call", *names
    columns = [fresh("analysis", f"methods({name!r})") for name in names]
    endings = {True: "", False: ", to say that it is out of reach"}
    for call in columns[0]:
        cells = (column[call] for column in columns)
        yield call, *(duration([seconds]) + endings[answered] for seconds, answered in cells)


def lessons(_: int) -> Rows:
    yield "lesson", "time", "peak memory"
    yield from fresh("lessons", "rows()")


def marking(runs: int) -> Rows:
    yield "sheets", "marking", "nbformat reading them", "marking / reading", "over 200 sheets' time"
    with TemporaryDirectory() as small, TemporaryDirectory() as large:
        classes = {200: small, 2000: large}
        for size, folder in classes.items():
            fresh("marks", f"hand_in({folder!r}, {size})")
        results: dict[int, list] = {size: [] for size in classes}
        for _ in range(runs):
            for size, folder in classes.items():
                results[size].append(fresh("marks", f"measure({folder!r})"))
    for size, pairs in results.items():
        ours, theirs = zip(*pairs, strict=True)
        growth = ratio(ours, [seconds for seconds, _ in results[200]]) if size > 200 else ""
        yield f"{size:,}", duration(ours), duration(theirs), ratio(ours, theirs), growth


def browser(runs: int) -> Rows:
    yield "visit", "wait", "ded93cf's", "ratio", "download", "ded93cf's", "compressed", "ded93cf's"
    results = [fresh("browser", "measure()") for _ in range(runs)]  # one at a time
    visits = {
        "first": "lesson 0, first visit",
        "second": "lesson 0, second visit",
        "pandas": "lesson 3, with pandas, first visit",
    }
    for visit, name in visits.items():
        ours, *our_sizes = zip(*(result["ours"][visit] for result in results), strict=True)
        theirs, *their_sizes = zip(*(result["released"][visit] for result in results), strict=True)
        pairs = zip(our_sizes, their_sizes, strict=True)
        sizes = [f"{max(size):.1f} MB" for pair in pairs for size in pair]
        yield name, duration(ours), duration(theirs), ratio(ours, theirs), *sizes
    for lesson in results[0]["after reading"]:
        waits = [result["after reading"][lesson] for result in results]
        wait = f"{duration(waits)}, at most {duration([max(waits)])}"
        yield f"lesson {lesson}, after 20 s of reading", wait, *[""] * 6


HEADINGS = {
    machine: "Set-up",
    reports: "Reports",
    endemic: "Endemic formulas",
    drag: "A drag with a slow view",
    solving: "Solving",
    memory: "Memory of a sweep",
    methods: "Analysis of 12 states",
    lessons: "Lessons",
    marking: "Marking",
    browser: "In a browser",
}


def write(heading: str, text: str) -> None:
    """Replace the first table under a heading of the page."""
    page = PAGE.read_text(encoding="utf-8")
    old = re.search(rf"^## {heading}\n(?:(?![|#]).*\n)*((?:\|.*\n)+)", page, re.MULTILINE)
    if old is None:
        sys.exit(f"{PAGE} has no table under the heading '{heading}'.")
    PAGE.write_text(f"{page[: old.start(1)]}{text}\n{page[old.end(1) :]}", encoding="utf-8")


def main() -> None:
    parts = {part.__name__: part for part in HEADINGS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--runs", type=int, default=5, help="runs behind each ratio (5)")
    parser.add_argument("--no-lessons", action="store_true", help="leave out the lessons")
    parser.add_argument("--write", action="store_true", help="also put the tables in the page")
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in parts]:
        parser.error(f"'{unknown[0]}' is not one of {', '.join(parts)}")
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    for name in options.parts or parts:
        if name == "lessons" and options.no_lessons:
            continue
        if name == "browser" and not (ROOT / "build/site/run/python").is_dir():
            print("The part 'browser' needs the site: python tools/build_site.py")
            continue
        heading, (header, *rows) = HEADINGS[parts[name]], parts[name](options.runs)
        print(f"## {heading}\n\n{table(header, rows)}\n", flush=True)
        if options.write:
            write(heading, table(header, rows))


if __name__ == "__main__":
    main()
