"""One row of the panel: a slider, a box to type in, and what the symbol means.

Where the row is too narrow for all three, the meaning goes above the slider.
"""

import math
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from ...analysis.signs import fraction_bounds
from ...formulas.names import GREEK
from ...model.memory import per_model
from ...model.model import Model

_LETTERS = {name: letter for letter, name in GREEK.items()}


def symbol_html(name: str) -> str:
    """A name as HTML: beta_h becomes β with a subscript h."""
    head, _, subscript = name.partition("_")
    head, subscript = (escape(_LETTERS.get(part, part)) for part in (head, subscript))
    return f"<i>{head}</i><sub>{subscript}</sub>"


@per_model
def _fractions(model: Model) -> set[str]:
    """The parameters that the equations use as shares, as p is in 1 - p."""
    return {str(relation.lhs) for relation in fraction_bounds(model.rhs, model.states)}


def default_range(model: Model, name: str, value: float) -> tuple[float, float]:
    """From a tenth of the value to ten times it, but no probability above 1."""
    if 0 <= value <= 1 and (model.meaning(name)[1] == "probability" or name in _fractions(model)):
        return 0.0, 1.0
    if value > 0:
        return value / 10, value * 10
    return (2 * value, -2 * value) if value else (0.0, 1.0)


class _Slider(widgets.Widget):  # type: ignore[misc]
    """A slider that knows whether its new value comes from the browser or from code."""

    from_browser = False

    def set_state(self, sync_data: dict[str, Any]) -> None:
        self.from_browser = "value" in sync_data
        try:
            super().set_state(sync_data)
        finally:
            self.from_browser = False


class _LinearSlider(_Slider, widgets.FloatSlider):  # type: ignore[misc]
    pass


class _LogSlider(_Slider, widgets.FloatLogSlider):  # type: ignore[misc]
    pass


class Control:
    """The value is exact. The slider and the box show it, and the range grows to hold it."""

    def __init__(
        self,
        name: str,
        symbol: str,
        words: str,
        value: float,
        ends: tuple[float, float],
        changed: Callable[[], None],
    ) -> None:
        self.value = value
        self.changed = changed
        self._showing = False
        low, high = min(ends[0], value), max(ends[1], value)
        self.log = low > 0 and high / low > 99
        options: dict[str, Any] = {
            "description": name,
            "readout": False,
            "style": {"description_width": "0px"},
            "layout": {"flex": "9 1 90px", "min_width": "0", "max_width": "280px"},
        }
        kind = _LogSlider if self.log else _LinearSlider
        low, high = self._scaled(low), self._scaled(high)
        step = (high - low) / 200
        self.slider = kind(value=value, min=low, max=high, step=step, **options)
        self.box = widgets.FloatText(step=None, layout={"flex": "0 0 132px", "width": "132px"})
        text = f'<div style="line-height:1.3">{escape(words)}</div>'
        label = widgets.HTML(text, layout={"flex": "1 1 330px", "min_width": "0"})
        title = widgets.HTML(symbol, layout={"flex": "0 0 min(64px, 11vw)"})
        layout = {"flex": "0 0 auto", "flex_flow": "row wrap-reverse", "align_items": "center"}
        self.row = widgets.HBox([title, self.slider, self.box, label], layout=layout)
        self.show(value)
        self.slider.observe(self._moved, "value")
        self.box.observe(self._moved, "value")

    def _scaled(self, value: float) -> float:
        """Where a value lies in the slider's own units."""
        return math.log10(value) if self.log else value

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.slider.min, self.slider.max
        return (10**low, 10**high) if self.log else (low, high)

    def _is_echo(self, change: Any) -> bool:
        """The browser rounds a slider to its step and reports that back. Nobody moved it."""
        if change["owner"] is not self.slider or not self.slider.from_browser:
            return False
        distance = abs(self._scaled(change["new"]) - self._scaled(change["old"]))
        return bool(distance < 0.501 * self.slider.step)

    def _moved(self, change: Any) -> None:
        if not self._showing and not self._is_echo(change):
            self.show(float(change["new"]), change["owner"])
            self.changed()

    def show(self, value: float, source: Any = None) -> None:
        """Take a new value without reporting it. `source` is the widget that has it already."""
        self.value = value
        self._showing = True
        try:
            if source is not self.box:
                self.box.value = float(f"{value:.6g}")
            if source is not self.slider and math.isfinite(value):
                if value > 0:
                    self.slider.max = max(self.slider.max, self._scaled(value))
                    self.slider.min = min(self.slider.min, self._scaled(value))
                self.slider.value = value
        finally:
            self._showing = False
