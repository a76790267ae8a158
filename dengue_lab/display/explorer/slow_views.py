"""The views whose background takes too long to compute at each step of a drag.

Each has one or two parameters on its axes. Their sliders only move a marker. Any other slider puts
the background *behind*, and the panel veils the view until that slider rests.
"""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...analysis.bifurcation.branches import trace
from ...analysis.bifurcation.continuation import ParameterRange
from ...analysis.reproduction.next_generation import compiled_r0
from ...analysis.reproduction.r0 import r0_at
from ...errors import ModelError
from ...model.model import Model
from ...model.numeric.compiled import Array
from ...model.values import Values
from ...words import say
from ..plots import draw_branches, legend_above
from ..style import (
    colour,
    tex,
)
from .canvas import FONT
from .frame import Frame
from .limits import ceiling
from .views import Extra


class _Slow(Extra):
    """A view that draws its background only when that is behind."""

    _still: Iterable[Any] = ()  # the artists of the background

    def draw_background(self, frame: Frame) -> None:
        """The long computation, and its picture."""
        raise NotImplementedError

    def _key(self, frame: Frame) -> Hashable:
        """What the background depends on: the ranges, and the values that are on no axis."""
        others = tuple(value for name, value in frame.values.items() if name not in self.names)
        return others, tuple(control.ends for control in self.controls)

    def is_behind(self, frame: Frame) -> bool:
        return self._key(frame) != self._drawn

    def redrawn(self, frame: Frame) -> Hashable:
        """Draw the background again if it is behind."""
        if self.is_behind(frame):
            for artist in self._still:
                artist.remove()
            before = set(self.axes.get_children())
            try:
                if not frame.constant:
                    raise ModelError("The rates change with time.")
                self.draw_background(frame)
            except ModelError:
                words = say("not defined at these values")
                self.axes.text(
                    0.5, 0.5, words, ha="center", size=FONT, transform=self.axes.transAxes
                )
            self._still = set(self.axes.get_children()) - before - {self.axes.get_legend()}
            self._drawn = self._key(frame)
        return self._drawn


class Branches(_Slow):
    """The bifurcation diagram, with the present value and the end of the present run."""

    name_count = 1

    def _key(self, frame: Frame) -> Hashable:
        return super()._key(frame), frame.totals

    def attach(self, axes: Axes) -> None:
        self.now = axes.axvline(0, color="grey", lw=0.8)
        self.end = self.dots("gold", "*", 12)
        self.moving = [self.now, self.end]
        self.label_axes(self.names[0], self.watched)

    def draw_background(self, frame: Frame) -> None:
        ends = self.controls[0].ends
        span = ParameterRange(self.model, frame.values, self.names[0], ends, frame.initial)
        result = trace(span, seeds=3, starts=24, step=0.04)
        draw_branches(self.axes, result, self.watched, size=FONT)
        top = ceiling(max((b[self.watched].max() for b in result.branches), default=1))
        self.axes.set(xlim=ends, ylim=(-0.03 * top, 1.04 * top))

    def update(self, frame: Frame, pinned: Frame | None, log: bool) -> Hashable:
        key = self.redrawn(frame)
        value = self.controls[0].value
        self.now.set_xdata([value] * 2)
        level = frame.run[self.watched][-1]
        self.end.set_data([value], [level if level < self.axes.get_ylim()[1] else np.nan])
        return key


class R0Map(_Slow):
    """Where R0 is above 1, over two parameters."""

    def attach(self, axes: Axes) -> None:
        self.now = self.dots("black")
        self.moving = [self.now]
        shade = Line2D([], [], lw=8, c=colour("I"), alpha=0.25, solid_capstyle="butt")
        legend_above(axes, [shade, self.now], [f"{tex('R_0')} > 1", say("now")], FONT)
        self.label_axes(*self.names)

    def draw_background(self, frame: Frame) -> None:
        across, up = (control.ends for control in self.controls)
        count = 15 if compiled_r0(self.model) is None else 80
        grid = np.meshgrid(np.linspace(*across, count), np.linspace(*up, count))
        r0 = _r0_on_grid(self.model, frame.values, dict(zip(self.names, grid, strict=True)), count)
        self.axes.contourf(*grid, r0, [1, np.inf], colors=[colour("I")], alpha=0.25)
        if (r0 < 1).any() and (r0 > 1).any():
            self.axes.contour(*grid, r0, [1], colors="black", linewidths=1)
        self.axes.set(xlim=across, ylim=up)

    def update(self, frame: Frame, pinned: Frame | None, log: bool) -> Hashable:
        across, up = self.controls
        self.now.set_data([across.value], [up.value])
        return self.redrawn(frame)


def _r0_on_grid(model: Model, values: Values, grid: dict[str, Array], count: int) -> Array:
    """R0 at each point of a square grid, or NaN where it has no value."""
    formula = compiled_r0(model)
    sets = np.reshape(np.broadcast_arrays(*values.changed(grid).levels), (len(values), -1))
    r0 = np.full(count**2, np.nan) if formula is None else formula(sets)
    # Where no formula applies, each R0 needs a search, so the map is coarser there.
    side = 1 if formula is None else 8
    rows, columns = np.indices((count, count)).reshape(2, -1) // side
    blocks = np.where(np.isnan(r0), rows * count + columns, -1)
    for block in np.unique(blocks[blocks >= 0]):
        places = np.flatnonzero(blocks == block)
        middle = dict(zip(values, sets[:, places[len(places) // 2]], strict=True))
        with suppress(ModelError):
            r0[places] = r0_at(model, values.changed(middle))[0]
    return r0.reshape(count, count)
