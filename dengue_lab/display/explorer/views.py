"""The views that are quick enough to follow every step of a drag.

`Curves` is always there. The others, and those in `slow_views`, are the *extra* views that
`explore(views=...)` puts beside it.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...model.model import Model
from ...model.numeric.compiled import Array, rates
from ...words import say
from ..plots import legend_above
from ..style import (
    SCENARIOS,
    amount_label,
    axis_label,
    colour,
    legend_label,
    line_styles,
    meaning_of,
    tex,
    tick_label,
)
from .canvas import FONT, View
from .controls import Control
from .frame import Frame
from .limits import ceiling, decade_limits, power_of_ten, round_limits


class Curves(View):
    """Some states of one population against time."""

    def __init__(self, model: Model, states: Sequence[sp.Symbol]) -> None:
        self.model = model
        self.states = states

    def attach(self, axes: Axes) -> None:
        styles = line_styles([colour(state, self.model) for state in self.states])
        self.faint = [axes.plot([], [], alpha=0.3, **style)[0] for style in styles]
        self.lines = [axes.plot([], [], lw=1.8, **style)[0] for style in styles]
        self.moving = [*self.faint, *self.lines]
        labels = [legend_label(self.model, state) for state in self.states]
        if len(labels) > 4 or max(len(meaning_of(self.model, s)[0]) for s in self.states) > 14:
            labels = list(map(tex, self.states))  # there is room for two short rows
        legend_above(axes, self.lines, labels, FONT, max(2, math.ceil(len(labels) / 2)))
        axes.set(xlabel=axis_label(self.model, "t"), ylabel=amount_label(self.model, self.states))

    def update(self, frame: Frame, pinned: Frame | None, log: bool) -> Hashable:
        heights = []
        for lines, source in ((self.lines, frame), (self.faint, pinned)):
            for line, state in zip(lines, self.states, strict=True):
                line.set_visible(source is not None)
                if source is not None:
                    heights.append(source.run.log10(state) if log else source.run[state])
                    line.set_data(source.run.t, heights[-1])
        everything = np.concatenate(heights)
        limits = decade_limits(everything) if log else (0, 1.04 * ceiling(everything.max() / 1.04))
        span = (frame.run.t[0], frame.run.t[-1])
        self.axes.set_xlim(span)
        self.axes.set_ylim(limits)
        self.axes.yaxis.set_major_formatter(power_of_ten if log else tick_label)
        self.axes.yaxis.get_major_locator().set_params(integer=log)  # type: ignore[call-arg]
        return span, limits, log


@dataclass(eq=False)
class Extra(View):
    """A view that the user asks for."""

    model: Model
    names: list[str]  # the states or parameters on its axes
    controls: list[Control]  # and their controls
    watched: sp.Symbol  # the state of most interest
    _drawn: Hashable = None  # what the background was last drawn for
    name_count = 2  # how many names it takes

    def label_axes(self, across: Any, up: Any) -> None:
        self.axes.set(xlabel=axis_label(self.model, across), ylabel=axis_label(self.model, up))

    def dots(self, fill: str, marker: str = "o", size: float = 6) -> Line2D:
        """An empty set of markers, for `update` to fill."""
        return self.axes.plot([], [], marker, c=fill, ms=size, mec="black", clip_on=False)[0]


class Phase(Extra):
    """One state against another, with the start and the equilibria."""

    def attach(self, axes: Axes) -> None:
        paint = colour(self.names[1], self.model)
        paths = [axes.plot([], [], c=paint, alpha=alpha)[0] for alpha in (0.3, 1)]
        marks = [self.dots("black", "x"), self.dots("black"), self.dots("white")]
        self.moving = self.lines = [*paths, *marks]
        legend_above(axes, marks, [say("start"), say("stable"), say("unstable")], FONT)
        self.label_axes(*self.names)

    def update(self, frame: Frame, pinned: Frame | None, log: bool) -> Hashable:
        path = np.array([frame.run[name] for name in self.names])
        points = np.reshape([[e[n] for n in self.names] for e in frame.equilibria], (-1, 2)).T
        stable = np.array([e.stable for e in frame.equilibria], bool)
        faint = np.array([pinned.run[name] if pinned else [] for name in self.names])
        parts = [faint, path, path[:, :1], points[:, stable], points[:, ~stable]]
        for line, part in zip(self.lines, parts, strict=True):
            line.set_data(*part)
        across, up = (self.limits(row[np.isfinite(row)]) for row in np.hstack(parts))
        self.axes.set(xlim=across, ylim=up)
        return across, up

    def limits(self, levels: Array) -> tuple[float, float]:
        return round_limits(levels.min(), levels.max())


class Nullclines(Phase):
    """The phase plane of two states, with the curves on which each state stands still."""

    def attach(self, axes: Axes) -> None:
        super().attach(axes)
        for path in self.lines[:2]:
            path.set_color("black")
        paints = [colour(name, self.model) for name in self.names]
        if paints[0] == paints[1]:
            paints = list(SCENARIOS[:2])
        self.curves = [axes.plot([], [], c=paint, lw=2)[0] for paint in paints]
        self.moving = [*self.curves, *self.lines]
        labels = [*(f"{tex(name)}′ = 0" for name in self.names), say("stable"), say("unstable")]
        legend_above(axes, [*self.curves, *self.lines[-2:]], labels, FONT)

    def limits(self, levels: Array) -> tuple[float, float]:
        return round_limits(min(levels.min(), 0), 1.05 * levels.max())

    def update(self, frame: Frame, pinned: Frame | None, log: bool) -> Hashable:
        key = super().update(frame, pinned, log)
        for curve in self.curves:
            curve.set_visible(frame.constant)
        if frame.constant:
            # Squares crowd the grid near the axes, where the curves bend most.
            steps = np.linspace(0, 1, 90) ** 2
            x, y = np.meshgrid(self.axes.get_xlim()[1] * steps, self.axes.get_ylim()[1] * steps)
            # The axes may have the two states in the other order than the model has.
            order = 1 if self.names[0] == self.model.states[0].name else -1
            both = rates(self.model)([x, y][::order], frame.values.numbers)[::order]
            for curve, rate in zip(self.curves, both, strict=True):
                curve.set_data(*_nullcline(self.axes, x, y, rate).T)
        return key


def _nullcline(axes: Axes, x: Array, y: Array, rate: Array) -> Array:
    """The points where a rate on the grid (x, y) is zero. A row of NaN ends each piece."""
    pieces = []
    # A rate that is zero along an axis does not change sign there, so no contour finds it.
    for edge in (np.s_[0, :], np.s_[:, 0]):
        if not rate[edge][1:].any():
            pieces.append(np.column_stack([x[edge], y[edge]]))
            rate[edge] = np.nan
    if (rate < 0).any() and (rate > 0).any():
        contour = axes.contour(x, y, rate, [0])
        pieces += contour.allsegs[0]
        contour.remove()  # it would join the background, which is kept from frame to frame
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(np.vstack([piece, gap]) for piece in pieces)])


class Eigenvalues(Extra):
    """The complex plane, on axes that are logarithmic away from zero."""

    name_count = 0

    def attach(self, axes: Axes) -> None:
        axes.axvspan(0, 2, color="black", alpha=0.07, lw=0)
        self.moving = self.lines = [self.dots(colour("S"), "s"), self.dots(colour("I"))]
        legend_above(axes, self.lines, [say("disease-free"), say("endemic")], FONT)
        axes.set(xlabel=say("real part (grey: unstable)"), ylabel=say("imaginary part"))

    def update(self, frame: Frame, pinned: Frame | None, log: bool) -> Hashable:
        spectra = [
            np.concatenate([[], *(e.eigenvalues for e in frame.equilibria if e.endemic == endemic)])
            for endemic in (False, True)
        ]
        largest = np.nanmax(np.abs(np.concatenate([*spectra, [1e-9]])))
        top = 10.0 ** math.ceil(math.log10(largest))

        def place(part: Any) -> Any:
            """Where a real or imaginary part goes, on an axis from -1 to 1."""
            return np.arcsinh(1e5 * part / top) / np.arcsinh(1e5)

        for line, spectrum in zip(self.lines, spectra, strict=True):
            line.set_data(place(spectrum.real), place(spectrum.imag))
        if top != self._drawn:
            self._drawn = top
            ticks = top * np.array([-1, -1e-2, 0, 1e-2, 1])
            for axis in (self.axes.xaxis, self.axes.yaxis):
                axis.set_ticks(place(ticks), list(map(tick_label, ticks)))
            self.axes.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05))
        return top
