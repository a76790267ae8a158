"""Values through time, and the moments at which a solver must stop so as to miss nothing."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from .errors import ModelError
from .model import Model, per_model
from .names import TIME
from .numeric import vectorise
from .values import Array, Schedule, Value, Varying

FEWEST_SAMPLES, MOST_SAMPLES, SPACING = 8_000, 400_000, 0.1
MOST_BREAKS = 20_000


def at(values: Sequence[Any], t: Any) -> list[Any]:
    """Each value's level at a time, or at an array of times."""
    return [value(t) if callable(value) else value for value in values]


@per_model
def clock_parts(model: Model) -> list[sp.Expr]:
    """The largest parts of the equations that contain t but no state."""
    parts, walk = [], sp.preorder_traversal(sp.Tuple(*model.rhs))
    for part in walk:
        if not part.has(TIME):
            walk.skip()
        elif isinstance(part, sp.Expr) and not part.has(*model.states):
            parts.append(part)
            walk.skip()
    return list(dict.fromkeys(parts))


@per_model
def _clocks(model: Model) -> list[Callable[..., Array]]:
    return [vectorise(model, [part]) for part in clock_parts(model)]


def is_smoothly_timed(model: Model, values: Sequence[Any]) -> bool:
    """Whether a rate changes between the breakpoints too."""
    return bool(clock_parts(model)) or any(isinstance(value, Varying) for value in values)


def signals(model: Model, values: Sequence[Value]) -> list[Callable[[Array], Array]]:
    """The functions of time, other than schedules, that the rates are made of."""
    nobody = np.zeros(len(model.states))

    def reading(clock: Callable[..., Array]) -> Callable[[Array], Array]:
        return lambda t: clock(nobody, at(values, t), t)[0]

    return [*(v for v in values if isinstance(v, Varying)), *map(reading, _clocks(model))]


def breakpoints(model: Model, values: Sequence[Value], start: float, end: float) -> list[float]:
    """Times from start to end, between which every rate is continuous and monotone.

    A solver that stops at each cannot step over a pulse. A schedule's times are known. A formula
    or a function is sampled, so a pulse narrower than the sampling needs a schedule.
    """
    found = {start, end}
    for value in values:
        if isinstance(value, Schedule):
            found.update(value.times)
    if watched := signals(model, values):
        count = int(np.clip((end - start) / SPACING, FEWEST_SAMPLES, MOST_SAMPLES))
        grid = np.linspace(start, end, count + 1)
        for signal in watched:
            found.update(_turns_and_jumps(signal, grid).tolist())
    return sorted(time for time in found if start <= time <= end)


def _turns_and_jumps(signal: Callable[[Array], Array], grid: Array) -> Array:
    levels = _finite(signal(grid), grid)
    steps = np.diff(levels)
    steps[np.abs(steps) <= 1e-14 * np.abs(levels[1:])] = 0
    turns = grid[1:-1][np.sign(steps[1:]) != np.sign(steps[:-1])]
    if len(turns) > MOST_BREAKS:
        raise ModelError(
            f"A value turns more than {MOST_BREAKS:,} times. It must be a function of time alone, "
            "with no randomness. If it is, simulate a shorter time."
        )
    size = np.pad(np.abs(steps), 1, mode="reflect")
    steep = np.flatnonzero(size[1:-1] > 4 * np.minimum(size[:-2], size[2:]))
    low, high, before, after = grid[steep], grid[steep + 1], levels[steep], levels[steep + 1]
    height = np.abs(after - before)
    for _ in range(64):  # halve each steep cell for as long as its step does not shrink
        if not len(low):
            break
        middle = (low + high) / 2
        level = _finite(signal(middle), middle)
        left = np.abs(level - before) > np.abs(after - level)
        low, before = np.where(left, low, middle), np.where(left, before, level)
        high, after = np.where(left, middle, high), np.where(left, level, after)
        keep = np.abs(after - before) > height / 4
        low, high, before, after, height = (a[keep] for a in (low, high, before, after, height))
    return np.concatenate([turns, high])


def _finite(levels: Array, times: Array) -> Array:
    if not np.isfinite(levels).all():
        when = times[np.argmin(np.isfinite(levels))]
        raise ModelError(f"A rate is not finite at t = {when:g}. Check the formulas that use t.")
    return levels


def inside(start: float, end: float) -> tuple[float, float]:
    """The piece without its very ends, where a jump's level belongs to the neighbour."""
    margin = min(1e-13 * max(abs(start), abs(end), end - start), (end - start) / 2)
    return start + margin, end - margin
