"""A drag on a lesson's panel."""

import asyncio
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import dengue_lab as dl
from dengue_lab.papers import pertiwi, puspita_abadi

MOVES = 30


def lesson_2(slow: bool) -> Any:
    paper, times = puspita_abadi, np.linspace(0, 100, 500)
    sliders = {"p": (0, 0.6), "c": (0.1, 3), "sigma_h": (0.05, 2)}
    views = {"r0_map": ("p", "c")} if slow else {}
    values = paper.endemic_values
    return dl.explore(paper.model, values, paper.start, times, sliders=sliders, views=views)


def lesson_5(slow: bool) -> Any:
    start, times = dict(S=0.17, V=2.5, I=0.3, T=0, R=0), np.linspace(0, 30, 600)
    views = {"phase": ("V", "I")} | ({"bifurcation": "beta"} if slow else {})
    options = dict(sliders={"beta": (10, 22), "eta": (0.05, 10)}, show=["I"], views=views)
    return dl.explore(pertiwi.model, pertiwi.backward_values, start, times, **options)


# The panel, a slider that is on no axis of the view, and where the drag ends.
CASES = {"r0_map": (lesson_2, "sigma_h", 1.0), "bifurcation": (lesson_5, "eta", 2.0)}


def _parts(widget: Any) -> Iterator[Any]:
    yield widget
    for child in getattr(widget, "children", ()):
        yield from _parts(child)


async def _dragged(panel: Any, name: str, end: float) -> tuple[float, float]:
    """The mean time of a move, and the time spent after the last one."""
    (slider,) = (part for part in _parts(panel) if getattr(part, "description", "") == name)
    drawn = asyncio.Event()
    images = panel.children[0].children  # one for each view
    for image in images:
        image.observe(lambda _: drawn.set(), "value")
    began = time.process_time()
    for value in np.linspace(slider.value, end, MOVES + 1)[1:]:
        drawn.clear()
        slider.value = value
        await asyncio.wait_for(drawn.wait(), 60)
    rested = time.process_time()
    await asyncio.sleep(0.5)
    after = time.process_time() - rested
    shown = [image.value for image in images]
    _ = panel.run  # finishes whatever waits, and raises if the last move failed
    if shown != [image.value for image in images]:
        raise RuntimeError("The picture did not catch up.")
    return (rested - began) / MOVES, after


def measure(view: str) -> tuple[float, float, float]:
    """A move without the view, a move with it, and its catching up."""
    build, name, end = CASES[view]
    asyncio.run(_dragged(build(slow=False), name, end))  # fills the caches that both sides use
    without, _ = asyncio.run(_dragged(build(slow=False), name, end))
    return without, *asyncio.run(_dragged(build(slow=True), name, end))
