"""Dormand and Prince's method of order 8, on many parameter sets at once.

Each set has its own step. The error of each state is measured against the state's own size, so
troughs stay right down to the smallest floats. A set that goes lower, turns stiff or fails is
marked as dropped, and `sweep` gives it to the one-at-a-time solver.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from ..model.model import Model
from ..model.numeric.compiled import Array, rates
from ..model.numeric.timeline import inside, is_smoothly_timed
from ..model.values import Values
from .dop853 import DENSE, ERROR, A, C

_SMALLEST = 1e-280
# Rough costs in microseconds. They decide only who solves a set, not the answer.
_STEP_COST, _SET_COST, _ALONE_COST, _PIECE_COST = 600, 1.5, 30_000, 1_000


class Batch:
    """`x[state, set, time]`, and for the state `watched` its peak's `peak_time` and `peak`."""

    def __init__(
        self,
        model: Model,
        values: Values,
        start: Array,
        times: Array,
        rtol: float,
        watched: int | None,
    ) -> None:
        self.model, self.values, self.times = model, values, times
        self.rtol, self.watched = rtol, watched
        self.x = np.empty((*start.shape, len(times)))
        self.x[..., 0] = self.y = start.copy()
        self.dropped = np.zeros(start.shape[1], bool)
        self.peak, self.peak_time = start[watched or 0].copy(), np.full(start.shape[1], times[0])
        self.h = np.full(start.shape[1], np.nan)

    def solve(self, breaks: list[float]) -> None:
        budget = _ALONE_COST / (len(breaks) - 1) + _PIECE_COST
        with np.errstate(all="ignore"):
            for first, last in pairwise(breaks):
                self._cross(first, last, budget)

    def _cross(self, first: float, last: float, budget: float) -> None:
        sets, ends = np.flatnonzero(~self.dropped), inside(first, last)
        rhs, timed = rates(self.model), is_smoothly_timed(self.model, self.values)
        values = self.values
        if not timed:
            values = values.changed(dict(zip(values, values.at(ends[0]), strict=True)))

        def f(t: Array, y: Array) -> Array:
            return rhs(y, p.at(np.clip(t, *ends)), np.clip(t, *ends)) if timed else rhs(y, p.levels)

        if not len(sets):
            return
        p, y, t = values.in_sets(sets), self.y[:, sets], np.full(len(sets), first)
        slope = f(t, y)
        fastest = np.where(y > 0, np.abs(slope) / y, 0).max(axis=0)
        fresh = np.minimum(0.01 / fastest, 1e-3 * (last - first))
        h = np.where(np.isnan(self.h[sets]) | (y == 0).any(axis=0), fresh, self.h[sets])
        count, before = 0, t
        while len(sets):
            step = np.minimum(h, last - t)
            K, new, error = self._step(f, t, y, slope, step)
            good = error <= 1
            end = np.where(step == last - t, last, t + step)
            self._record(sets, good, t, end, y, new, K)
            t, y = np.where(good, end, t), np.where(good, new, y)
            slope = np.where(good, K[12], slope)
            grown = step * np.clip(0.9 * error**-0.125, 0.2, 6)
            h = np.where(good & (t == last), np.maximum(h, grown), grown)
            lost = ((y < _SMALLEST) & (y != 0)).any(axis=0) | ~(t + h > t)
            if (count := count + 1) % 40 == 0:
                steps_left = 40 * (last - t) / (t - before)
                cost = steps_left * (_SET_COST + _STEP_COST / len(sets))
                lost |= cost > budget * (1 + 200 / count)
                before = t
            if (gone := lost | (t == last)).any():
                self.y[:, sets[gone]], self.h[sets[gone]] = y[:, gone], h[gone]
                self.dropped[sets[lost]] = True
                sets, t, h, before, y, slope = (
                    a[..., ~gone] for a in (sets, t, h, before, y, slope)
                )
                p = values.in_sets(sets)

    def _step(
        self, f: Any, t: Array, y: Array, slope: Array, h: Array
    ) -> tuple[Array, Array, Array]:
        """The stages, the new point, and its error as a multiple of the tolerance."""
        K = np.empty((16, *y.shape))
        K[0], flat = slope, K.reshape(16, -1)
        for s in range(1, 16):
            point = (A[s] @ flat[:s]).reshape(y.shape)
            point *= h
            point += y
            K[s] = f(t + C[s] * h, point)
            if s == 12:
                new = point
        # A state that is just leaving zero has no size of its own yet.
        least = 1.0 if y.all() else np.where(y > 0, y, 1).min(axis=0)
        size = np.maximum(new, np.where(y > 0, y, 1e-6 * least))
        high, low = ((ERROR @ flat[:13]).reshape(2, *y.shape) / (self.rtol * size)) ** 2
        high, low = high.max(axis=0), low.max(axis=0)
        error = h * high / np.sqrt(high + 0.01 * low + 1e-300)
        return K, new, np.where(np.isfinite(error) & (new >= 0).all(axis=0), error, np.inf)

    def _record(
        self, sets: Array, good: Array, t: Array, end: Array, y: Array, new: Array, K: Array
    ) -> None:
        """Interpolate each accepted step at the output times that it covers."""
        h, change = end - t, new - y
        F = np.empty((8, *y.shape))
        F[0], F[1], F[2], F[3] = y, change, h * K[0] - change, 2 * change - h * (K[0] + K[12])
        F[4:] = h * (DENSE @ K.reshape(16, -1)).reshape(4, *y.shape)
        first = np.searchsorted(self.times, t, side="right")
        counts = (np.searchsorted(self.times, end, side="right") - first) * good
        many = np.flatnonzero(counts)
        for k in range(0, counts.max(initial=0), width := max(1, 50_000 // max(len(many), 1))):
            part = np.clip(counts[many] - k, 0, width)
            which = np.repeat(many, part)
            index = first[which] + k + np.arange(len(which)) - np.repeat(part.cumsum() - part, part)
            x = _dense(F.take(which, axis=2), (self.times[index] - t[which]) / h[which])
            self.x.reshape(len(y), -1)[:, sets[which] * len(self.times) + index] = x
            self.dropped[sets[which[~(x >= 0).all(axis=0)]]] = True
        if (i := self.watched) is not None:
            time, top = end.copy(), new[i].copy()
            turning = np.flatnonzero(good & (K[0, i] > 0) & (K[12, i] <= 0))
            low, high = np.zeros(len(turning)), np.ones(len(turning))
            curve = F[:, i, turning]
            for _ in range(30 if len(turning) else 0):
                middle = (low + high) / 2
                rising = _dense(curve, middle + 1e-30j).imag > 0
                low, high = np.where(rising, middle, low), np.where(rising, high, middle)
            time[turning], top[turning] = t[turning] + low * h[turning], _dense(curve, low)
            better = good & (top > self.peak[sets])
            self.peak[sets[better]], self.peak_time[sets[better]] = top[better], time[better]


def _dense(F: Array, share: Array) -> Array:
    """The method's own polynomial of degree 7, a given share of the way through the step."""
    x, rest = F[7] * share, 1 - share
    for k in range(6, 0, -1):
        x += F[k]
        x *= share if k % 2 else rest
    return x + F[0]
