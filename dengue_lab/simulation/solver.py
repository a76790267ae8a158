"""The solver behind `simulate`.

It integrates the logarithm of each state, so no state can turn negative and 1e-1000 is as exact
as 1. A state at zero has no logarithm: it is carried as it is for a short stretch, until it has
grown. The same is done for a state whose logarithm runs away, which shows whether the equations
are pushing it through zero.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..model.errors import ModelError
from ..model.model import Model
from ..model.numeric import kinetics
from ..model.timeline import at, breakpoints, inside, is_smoothly_timed
from ..model.values import Array, Value
from .field import Mode
from .stretch import MOST_STEPS, Stretch

_MOST_RESCUES = 200


def integrate(
    model: Model, values: list[Value], start: Array, times: Array, rtol: float
) -> tuple[Array, list[Stretch]]:
    """log(x) with one row for each time, and the stretches that were solved."""
    walk = _Walk(model, values, start, times, rtol)
    for first, last in pairwise(breakpoints(model, values, times[0], times[-1])):
        walk.cross(first, last)
    return walk.logs, walk.stretches


class _Walk:
    def __init__(
        self, model: Model, values: list[Value], start: Array, times: Array, rtol: float
    ) -> None:
        self.model, self.values, self.times, self.rtol = model, values, times, rtol
        self.law, self.n = kinetics(model), len(start)
        with np.errstate(divide="ignore"):
            self.u = np.log(start)
        self.logs = np.tile(self.u, (len(times), 1))
        self.stretches: list[Stretch] = []
        self.rescues = 0

    def cross(self, t: float, end: float) -> None:
        patience = 0.5
        while t < end:
            stretch = self.plan(t, end, patience)
            patience = 4 * patience if (stretch.modes == Mode.PLAIN).any() else 0.5
            t = stretch.end if self.attempt(stretch) else self.rescue(stretch)

    def plan(self, t: float, end: float, patience: float, forced: int | None = None) -> Stretch:
        """Choose each state's mode and tolerance, and how far to go with them."""
        x, present = np.exp(self.u), self.u > -np.inf
        first, last = inside(t, end)
        matrix, p = self.coefficients(first)
        timed = is_smoothly_timed(self.model, self.values)
        active = (matrix != 0) | (self.coefficients(last)[0] != 0 if timed else False)
        awake = self.law.grown(present, active)
        flux = self.flux(matrix, x, p, first, awake)
        if not np.isfinite(flux).all():
            state = self.model.states[int(np.argmin(np.isfinite(flux).all(axis=1)))]
            raise ModelError(f"At t = {t:g} the rate of '{state}' is not finite. Is it 0/0?")
        losses = -np.minimum(flux, 0).sum(axis=1)[x > 0] / x[x > 0]
        fastest = max(losses.max(initial=0), np.abs(matrix.diagonal()).max(), 1 / (end - t))
        span = min(patience / fastest, end - t)
        if timed:
            later, p = self.coefficients(min(t + span, last))
            matrix = np.where(np.abs(later) > np.abs(matrix), later, matrix)
        reach = x
        for _ in range(1 + np.count_nonzero(awake & ~present)):  # once for each link of a chain
            gain = np.maximum(self.flux(matrix, reach, p, first, awake), 0).sum(axis=1)
            reach = x + np.nan_to_num(gain) * min(span, 1 / fastest)
        plain = awake & (~present | (reach > 1e6 * x + 1e-290))
        if forced is not None:
            plain[forced] = True
        elif plain.any() and t + 1.5 * span < end:
            end = max(t + span, np.nextafter(t, end))
        modes = np.where(plain, Mode.PLAIN, np.where(awake, Mode.LOG, Mode.ABSENT))
        atol = np.where(plain, self.absolute(reach), self.rtol)
        rtol = np.where(plain, self.rtol, 5e-14)  # the least that LSODA accepts
        step = 1e-6 / fastest
        return Stretch(
            self.model, self.values, t, end, modes.astype(np.uint8), active, atol, rtol, step
        )

    def absolute(self, reach: Array) -> Array:
        """The absolute tolerance for states that are expected to reach these levels."""
        return 0.01 * self.rtol * np.where(reach > 1e-280, reach, 1e-12 * min(1, reach.max() or 1))

    def coefficients(self, t: float) -> tuple[Array, Array]:
        p = np.array(at(self.values, t), float)
        return self.law.coefficients_at(self.u, p, t)[: self.n], p

    def flux(self, matrix: Array, x: Array, p: Array, t: float, awake: Array) -> Array:
        shapes = np.where(self.law.alive(awake), self.law.shapes_at(x, p, t), 0)
        with np.errstate(all="ignore"):
            return np.where(matrix != 0, matrix * shapes, 0)

    def attempt(self, stretch: Stretch) -> bool:
        first, last = np.searchsorted(self.times, [stretch.start, stretch.end], side="right")
        grid = np.concatenate([[stretch.start], self.times[first:last], [stretch.end]])
        y = np.where(stretch.modes == Mode.LOG, self.u, np.exp(self.u))
        path = stretch.solve(y, grid, record=True)
        if path is None:
            return False
        plain = stretch.modes == Mode.PLAIN
        logs = stretch.logs(path)
        if logs.max() > 709:
            return False
        if plain.any():
            atol = np.where(plain, self.absolute(self.reached(stretch, logs[-1])), self.rtol)
            if (stretch.atol > 100 * atol).any():  # the plan expected far more, as in a stiff start
                return self.attempt(replace(stretch, atol=np.minimum(atol, stretch.atol)))
            self.refuse_negative(stretch)
        self.logs[first:last] = logs[1:-1]
        self.u = np.where(plain & (path[-1] <= stretch.atol), -np.inf, logs[-1])
        self.stretches.append(stretch)
        return True

    def reached(self, stretch: Stretch, u: Array) -> Array:
        """The sizes that a stretch came to. Inflow counts, since it may cancel against outflow."""
        x, t = np.maximum(np.exp(u), np.exp(self.u)), inside(stretch.start, stretch.end)[1]
        matrix, p = self.coefficients(t)
        gain = np.maximum(self.flux(matrix, x, p, t, stretch.modes != Mode.ABSENT), 0).sum(axis=1)
        sizes: Array = x + np.nan_to_num(gain) * min(
            stretch.end - stretch.start, 1e6 * stretch.first_step
        )
        return sizes

    def refuse_negative(self, stretch: Stretch) -> None:
        t, y = stretch.steps
        below = (y < -1e4 * stretch.atol) & (stretch.modes == Mode.PLAIN)
        if below.any():
            k, i = np.argwhere(below)[0]
            k = np.flatnonzero(y[:k, i] >= 0)[-1]
            when = np.interp(0, -y[k : k + 2, i], t[k : k + 2])
            raise ModelError(
                f"The equations drive '{self.model.states[i]}' below zero at t = {when:.6g}. "
                "Something still leaves it when it is empty: make each outflow vanish with it."
            )

    def rescue(self, failed: Stretch) -> float:
        """Go up to where the solver gave up, and pass that point without the runaway logarithm."""
        t, y = failed.steps
        sound = np.logical_and.accumulate(((y < 709) | (failed.modes != Mode.LOG)).all(axis=1))
        t, y = t[sound], y[sound]
        moved = np.where(failed.modes == Mode.LOG, y[-1] - y[max(len(y) - 200, 0)], 0)
        culprit, when = int(np.argmax(np.abs(moved))), t[-1]
        margin = max(1e-4 * (when - failed.start), 1e3 * failed.first_step)
        self.rescues += 1
        soaring = moved[culprit] > 0 and y[-1, culprit] > 100
        if not soaring and len(t) < MOST_STEPS and self.rescues <= _MOST_RESCUES:
            back, beyond = max(when - margin, failed.start), min(when + margin, failed.end)
            self.cross(failed.start, back)
            if self.attempt(self.plan(back, beyond, np.inf, forced=culprit)):
                return float(beyond)
        state = self.model.states[culprit]
        cause = f"'{state}' changes too fast to follow. Check its rates, or simulate a shorter time"
        if moved[culprit] > 0 and y[-1, culprit] > 20:
            cause = f"'{state}' grows without bound"
        raise ModelError(f"The integration failed after t = {when:.6g}: {cause}.")
