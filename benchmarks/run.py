"""Print every benchmark as Markdown: python benchmarks/run.py [--no-lessons]

Each ratio comes from two timings of this one run. It stops if one of our answers is inaccurate.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import lessons
import methods
import numpy as np
import rivals
import work
from work import FEW_TIMES, MODEL, START, TIMES, VALUES

import dengue_lab as dl
from dengue_lab.model.rendering import table

HEADER = ("work", "ours", "beside", "theirs", "ratio", "target", "our error", "their error")


def timed(job: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time, and the result."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - began)
    return float(np.median(seconds)), result


def row(
    what: str,
    ours: tuple[float, Any],
    beside: str,
    theirs: tuple[float, Any],
    target: str,
    exact: Any = None,
) -> list[str]:
    accuracy = ["", ""]
    if exact is not None:
        both = [work.errors(result, exact) for _, result in (ours, theirs)]
        if not both[0][1] < 1e-5:
            sys.exit(f"{what}: our relative error is {both[0][1]:.1e}.")
        accuracy = [f"{scaled:.0e} / {relative:.0e}" for scaled, relative in both]
    times = [f"{1000 * s:.3g} ms" if s < 1 else f"{s:.3g} s" for s, _ in (ours, theirs)]
    return [what, times[0], beside, times[1], f"{theirs[0] / ours[0]:.2g}", target, *accuracy]


def slider() -> list[str]:
    """The mean over one drag across the slider, changes of axis included."""
    panel = dl.explore(MODEL, VALUES, START, TIMES, sliders={"p": (0, 0.6)})
    drag = np.linspace(0, 0.6, 61).tolist()
    work.new_figure(0.1)
    ours = timed(lambda: [panel.set(p=p) for p in drag])[0] / len(drag)
    if not work.errors(panel.run.to_frame().T.values, work.reference(TIMES, p=0.6))[1] < 1e-5:
        sys.exit("The panel's run is inaccurate.")
    theirs = timed(lambda: [work.new_figure(p) for p in drag])[0] / len(drag)
    return row("slider to picture", (ours, None), "solve_ivp, new figure", (theirs, None), "8")


def solvers() -> list[list[str]]:
    c, p = work.sets(10_000)
    exact_one = work.reference(TIMES)
    exact_many = np.array(
        [work.reference(FEW_TIMES, *pair) for pair in zip(c[:20], p[:20], strict=True)]
    )
    one, many = timed(work.one_solve, 101), timed(partial(work.swept, c, p), 3)
    rows = [
        row("one solve", one, "solve_ivp LSODA", timed(work.one_solve_ivp, 101), "2", exact_one),
        row("10,000 sets", many, "odeint loop", timed(partial(work.looped, c, p)), "8", exact_many),
    ]
    more = timed(partial(work.swept, *work.sets(100_000)))
    rows.append(row("10,000 sets", many, "our 100,000 sets", more, "at most 12"))
    for build in (rivals.libroadrunner, rivals.pygom):
        try:
            solve = build()
        except ImportError:
            print(f"{build.__name__} is not installed: pip install -e '.[benchmark]'\n")
            continue
        theirs = timed(partial(solve, TIMES, 2, 0.1), 31)
        rows.append(row("one solve", one, build.__name__, theirs, "", exact_one))
        each = partial(solve, FEW_TIMES)
        theirs = timed(lambda each=each: np.array(list(map(each, c.tolist(), p.tolist()))[:20]))
        rows.append(row("10,000 sets", many, f"{build.__name__} loop", theirs, "", exact_many))
    return rows


def stochastic() -> list[str]:
    ours, theirs = timed(partial(work.chance, 1000), 3), timed(partial(work.chance_by_hand, 1000))
    a, b = ours[1][:, 1:40], theirs[1][:, 1:40]
    if (
        abs(a.mean(axis=0) - b.mean(axis=0)) > 4.5 * np.sqrt((a.var(axis=0) + b.var(axis=0)) / 1000)
    ).any():
        sys.exit("The stochastic means differ by more than chance allows.")
    return row("1,000 stochastic runs", ours, "Python loop", theirs, "10")


def memory() -> list[list[str]]:
    rows = []
    for count in (10_000, 100_000):
        tracemalloc.start()
        work.swept(*work.sets(count))
        peak, result = tracemalloc.get_traced_memory()[1], 8 * count * len(START) * len(FEW_TIMES)
        tracemalloc.stop()
        rows.append([f"{count:,}", f"{result / 1e6:.0f} MB", f"{(peak - result) / 1e6:.0f} MB"])
    return rows


if __name__ == "__main__":
    print(table(HEADER, [slider(), stochastic(), *solvers()]), end="\n\n")
    print(table(("sets in a sweep", "result", "peak memory beyond it"), memory()), end="\n\n")
    print(table(("call", "two serotypes", "three patches"), methods.rows()), end="\n\n")
    if "--no-lessons" not in sys.argv:
        print(table(("lesson", "time", "peak memory"), lessons.rows()))
