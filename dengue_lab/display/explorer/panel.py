"""The slider panel: its widgets, and when its picture is drawn.

A change only marks the picture *stale* and asks for a drawing soon, so that the many changes of a
drag share one frame. That drawing is in a *hurry*: it leaves the slow views *waiting*. They catch
up once nothing has moved for a moment. Code that reads the panel always gets a complete picture.
"""

import asyncio
import csv
import io
import os
from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape
from itertools import chain, count, filterfalse
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
from IPython.core.getipython import get_ipython

from ...errors import ModelError, positive_number
from ...formulas.names import Given, by_name, position
from ...formulas.printing.rendering import Named
from ...model.model import Model
from ...model.schedules import constant
from ...model.values import read_initial, read_times, read_values
from ...simulation.run import Run
from ...words import say
from ..plots import by_population, watched
from ..style import DRAWING, meaning_of
from .canvas import WIDTH, Canvas, View
from .choice import make_view, slider_ranges, with_options
from .controls import Control, default_range, symbol_html
from .frame import Frame, frame_at
from .views import Curves

_VIEW = "application/vnd.jupyter.widget-view+json"
_RED = "#b3261e"
# Fixed, so that no slider moves under a finger. A narrow window needs more lines.
_WORDS_HEIGHT = "max(76px, 230px - 20vw)"
_REST = 0.3  # seconds without a change, after which the slow views catch up
# For each notebook cell: the run that last made panels, and those panels.
_BY_CELL: dict[str, tuple[str, list[widgets.Widget]]] = {}


def explore(
    model: Model,
    values: Given,
    initial: Given,
    times: Any,
    *,
    sliders: Iterable[Any] | None = None,
    show: Iterable[Any] | None = None,
    presets: Mapping[str, Given] | None = None,
    views: Iterable[str] = (),
    log: bool = False,
    period: float | None = None,
) -> "Panel":
    """Sliders that redraw the solution, with R0, the equilibria and the peak in words.

    `sliders` names the parameters, or starting states, to show; as a mapping it gives each its
    (low, high). `show` names the states to draw. Each preset changes some values, starting
    states or the end time "t". With `period`, rates that change get their periodic R0.

    `views` adds any of "phase", "nullclines" (the phase view of a model of two states, with the
    curves on which each stands still), "eigenvalues", "bifurcation" and "r0_map". As a mapping it
    names their axes: `{"phase": ("S", "I"), "bifurcation": "beta", "r0_map": ("p", "c")}`. The last
    two fade while you drag a slider that is not on their axes, and catch up when it rests.

    >>> from dengue_lab import Model
    >>> panel = explore(Model.from_equations("M' = A - M"), {"A": 5}, {"M": 0}, [0, 20])
    >>> panel.set(A=8)
    >>> panel
    Slider panel. Equilibrium: stable. M is highest at the end: 8.
    """
    return Panel(model, values, initial, times, sliders, show, presets or {}, views, log, period)


class Panel(widgets.VBox):  # type: ignore[misc]
    """What `explore` returns. Read `values`, `initial` and `run`; call `set` and `save_csv`."""

    def __init__(
        self,
        model: Model,
        values: Given,
        initial: Given,
        times: Any,
        sliders: Iterable[Any] | None,
        show: Iterable[Any] | None,
        presets: Mapping[str, Given],
        views: Iterable[str],
        log: bool,
        period: float | None,
    ) -> None:
        given = read_values(model, values)
        start = read_initial(model, initial)
        self._model = model
        self._times = read_times(times)
        self._defaults: dict[str, Any] = {**given, **start, "t": float(self._times[-1])}
        self._fixed = dict(self._defaults)  # the present value of whatever has no control
        self._presets = {str(n): self._defaults | self._read(one) for n, one in presets.items()}
        groups = by_population(model, show)
        self._watched = watched(model, list(chain(*groups)))
        self._frame: Frame | None = None
        self._pinned: Frame | None = None
        self._stale = True
        self._error = ""
        self._waiting: list[View] = []
        main = slider_ranges(sliders, self._defaults, given.chosen)
        self._controls = {name: self._control(name, ends) for name, ends in main.items()}
        self._controls["t"] = self._control("t")
        others = {s.name: self._control(s.name) for s in model.states if s.name not in main}
        rows = [control.row for control in self._controls.values()]
        self._controls |= others
        self._period = None if period is None else positive_number(period, "period")
        extras = [
            make_view(kind, names, model, self._controls, self._watched)
            for kind, names in with_options(views).items()
        ]
        with DRAWING:
            self._canvas = Canvas([*(Curves(model, group) for group in groups), *extras])
        self._images = [_image(tile.width, tile.height) for tile in self._canvas.tiles]
        layout = {"flex_flow": "row wrap", "align_items": "flex-start"}
        picture = widgets.HBox(self._images, layout=layout)
        picture.add_class("dengue-lab-plots")  # for the browser edition's style on a phone
        self._words = widgets.HTML(layout={"height": _WORDS_HEIGHT, "overflow": "auto"})
        starts = widgets.VBox([control.row for control in others.values()])
        folded = widgets.Accordion([starts], selected_index=None)
        folded.set_title(0, say("Starting state"))  # ipywidgets 7 ignores titles=
        super().__init__([picture, self._words, *rows, self._toolbar(log), folded])
        self.layout.max_width = f"{WIDTH + 10}px"
        self._draw()
        _replace_earlier(self)

    def close(self) -> None:
        """Take the panel off the page and let go of its widgets and its figure."""
        if self.comm is not None:
            _close_parts(self)
            self._waiting = []
            self.__dict__.pop("_canvas", None)  # IPython's Out still holds the panel itself
        super().close()

    def _read(self, changes: Given) -> dict[str, Any]:
        """New values for parameters, states or "t", checked."""
        read = {}
        for name, value in by_name(changes, "A preset").items():
            position(name, self._defaults, "a parameter, a state or t")
            read[name] = constant(value, f"The value of '{name}'")
        return read

    def _control(self, name: str, ends: tuple[float, float] | None = None) -> Control:
        """The row of a parameter, a starting state or "t". With no `ends`, we choose them."""
        model = self._model
        value = self._defaults[name]
        symbol = symbol_html(name)
        meaning, unit = meaning_of(model, name)
        if name == "t":
            first = self._times[0]
            length = value - self._times[0]
            ends = (first + length / 20, first + length * 50)
            meaning = say("how long to run")
        elif group := next((g for g in model.populations if name in map(str, g)), None):
            total = sum(self._defaults[state.name] for state in group) or 1.0
            ends = ends or (0.0, total if value > total / 20 or not value else value * 20)
            symbol = f"{symbol}(0)"
            meaning = say("{state} at the start", state=meaning or name)
        words = f"{meaning} ({unit})" if unit else meaning
        ends = ends or default_range(model, name, value)
        return Control(name, symbol, words, value, ends, self._draw_soon)

    def _toolbar(self, log: bool) -> widgets.HBox:
        narrow = {"width": "auto"}
        self._log = widgets.Checkbox(
            bool(log), description=say("Log axis"), indent=False, layout=narrow
        )
        self._log.observe(lambda _: self._draw_soon(), "value")
        self._pin = widgets.ToggleButton(
            description=say("Pin"),
            tooltip=say("Keep these curves as a faint reference"),
            layout=narrow,
        )
        self._pin.observe(self._pin_changed, "value")
        reset = widgets.Button(description=say("Reset"), layout=narrow)
        reset.on_click(lambda _: self._move(self._defaults))
        save = widgets.Button(description=say("Save CSV"), layout=narrow)
        save.on_click(self._save_clicked)
        # A browser cannot show a menu with nothing chosen, so "none" is an entry. 0 is no name.
        entries = [(say("(none)"), 0), *((say(name), name) for name in self._presets)]
        self._menu = widgets.Dropdown(
            options=entries, description=say("Scenario"), layout=narrow | {"max_width": "98%"}
        )
        self._menu.observe(self._preset_chosen, "value")
        items = [self._log, self._pin, reset, save]
        if self._presets:
            items.insert(0, self._menu)
        return widgets.HBox(items, layout={"flex_flow": "row wrap"})

    def _present(self) -> dict[str, Any]:
        return self._fixed | {name: control.value for name, control in self._controls.items()}

    @property
    def values(self) -> Named[Any]:
        """The parameter values now, ready for any other call."""
        now = self._present()
        return Named({p: now[p.name] for p in self._model.parameters})

    @property
    def initial(self) -> Named[float]:
        """The starting state now."""
        now = self._present()
        return Named({s: now[s.name] for s in self._model.states})

    @property
    def run(self) -> Run:
        """The solution that is drawn."""
        self._draw()
        if self._error or self._frame is None:
            raise ModelError(f"The panel has no run at these values. {self._error}")
        return self._frame.run

    def set(self, **changes: Any) -> None:
        """Move controls from code: `panel.set(beta=0.3, I=10, t=200)`."""
        self._move(self._read(changes))
        self._draw()

    def save_csv(self, path: str | Path) -> Path:
        """Write the run to a new file. An existing file is never replaced."""
        content = self._csv()
        try:
            path = Path(os.path.expanduser(path))
            with path.open("xb") as file:
                file.write(content)
        except FileExistsError:
            raise ModelError(f"'{path}' exists already. Choose another name.") from None
        except (OSError, TypeError, ValueError) as error:
            raise ModelError(f"'{path}' cannot be written: {error}") from None
        return path

    def _csv(self) -> bytes:
        run = self.run
        rows = [["t", *self._model.states], *np.vstack([run.t, run.levels]).T.tolist()]
        text = io.StringIO()
        csv.writer(text, lineterminator=os.linesep).writerows(rows)
        return text.getvalue().encode()

    def _move(self, changes: Mapping[str, Any]) -> None:
        for name, value in changes.items():
            if name in self._controls:
                self._controls[name].show(value)
            else:
                self._fixed[name] = value
        self._draw_soon()

    def _preset_chosen(self, change: Any) -> None:
        if change["new"] in self._presets:
            self._move(self._presets[change["new"]])

    def _pin_changed(self, change: Any) -> None:
        self._draw()
        self._pinned = self._frame if change["new"] else None
        self._draw_soon()

    def _save_clicked(self, _: Any) -> None:
        """Write a new file beside the notebook, and have the browser download the same."""
        paths = (Path(f"run-{n}.csv") for n in count(1))
        path = next(filterfalse(os.path.lexists, paths))
        try:
            address = "data:text/csv;base64," + b64encode(self._csv()).decode()
        except ModelError as error:
            self._write([str(error)], _RED)
            return
        try:
            self._write([say("Saved as {path}, beside the notebook.", path=self.save_csv(path))])
        except ModelError as error:  # a folder that cannot be written need not stop the download
            self._write([str(error)], _RED)
        link = f'{self._words.value}<a download="{path}" href="{address}">'
        words = escape(say("If no download starts, use this link."))
        # A widget runs no <script>, but it does run an image's handler. That is taken away at
        # once, or the file would come again whenever the page shows the panel anew.
        self._words.value = f'{link}<img src="data:," onerror="this.parentNode.click()"></a>'
        self._words.value = f"{link}<u>{words}</u></a>"

    def _draw_soon(self) -> None:
        """Changes that arrive before the drawing share one frame, so none is stale."""
        asked = self._stale
        self._stale = True
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            self._draw()
        else:
            if not asked:
                loop.call_later(0.001, self._follow, loop)

    def _follow(self, loop: asyncio.AbstractEventLoop) -> None:
        """The rest is counted from the end of a frame, so a slow frame is not taken for one."""
        self._draw(hurry=True)
        if self._waiting:
            loop.call_later(_REST, self._catch_up, self._frame)

    def _catch_up(self, frame: Frame | None) -> None:
        if frame is self._frame and not self._stale:  # nothing has moved since
            self._draw()

    def _draw(self, hurry: bool = False) -> None:
        """Bring the picture up to date. In a hurry, the slow views are left waiting."""
        with DRAWING:
            if not self._stale and (hurry or not self._waiting):
                return
            frame = None if self._stale else self._frame
            self._stale = False
            self._waiting = []
            now = self._present()
            if now != self._presets.get(self._menu.value):
                self._menu.index = 0
            try:
                self._frame = frame = frame or self._compute(now["t"])
                waiting = [view for view in self._canvas.views if hurry and view.is_behind(frame)]
                self._canvas.draw(frame, self._pinned, self._log.value, waiting)
                for image, tile in zip(self._images, self._canvas.tiles, strict=True):
                    image.value = self._canvas.png(tile)
            except Exception as error:  # a callback's exception would vanish into the log
                self._error = str(error) if isinstance(error, ModelError) else repr(error)
                self._write([say("The picture is out of date."), self._error], _RED)
            else:
                self._error = ""
                self._waiting = waiting
                self._write(frame.sentences)

    def _compute(self, end: float) -> Frame:
        """The frame at the present values, with enough times for a smooth curve."""
        model = self._model
        times = self._times
        if end != times[-1]:
            length = positive_number(end - times[0], "The length of the run")
            times = np.linspace(times[0], times[0] + length, max(len(times), 1000))
        elif len(times) < 200:
            times = np.union1d(times, np.linspace(times[0], times[-1], 401))
        values = read_values(model, self.values)
        initial = read_initial(model, self.initial)
        return frame_at(model, values, initial, times, self._watched, self._frame, self._period)

    def _write(self, sentences: list[str], colour: str = "inherit") -> None:
        """Write under the picture. The first sentence is bold."""
        first, *rest = map(escape, sentences)
        for name in self._defaults:
            if "_" in name:
                rest = [sentence.replace(f"{name} ", f"{symbol_html(name)} ") for sentence in rest]
        style = f"line-height:1.4;color:{colour}"
        self._words.value = f'<div style="{style}"><b>{first}</b><br>{" ".join(rest)}</div>'

    def __repr__(self) -> str:
        words = self._error or " ".join(self._frame.sentences if self._frame else [])
        return f"{say('Slider panel.')} {words}"

    _ipython_display_ = None  # or else IPython shows ipywidgets 7's view, with no still picture

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        """The live panel, and a still picture for wherever no kernel runs."""
        self._draw()
        bundle: dict[str, Any] = {"text/plain": repr(self)}
        if self.comm is not None:
            bundle["image/png"] = self._canvas.png()
            bundle[_VIEW] = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        return bundle


def _image(width: float, height: float) -> widgets.Image:
    """The place of one tile. It shrinks by a fifth before it moves to the next line."""
    layout = {"flex": f"1 1 {0.8 * width:.0f}px", "min_width": "0", "max_width": f"{width:.0f}px"}
    layout |= {"height": "auto", "margin": "0"}
    return widgets.Image(format="png", width=int(width), height=int(height), layout=layout)


def _replace_earlier(panel: widgets.Widget) -> None:
    """Close the panels that an earlier run of the present cell made.

    ipywidgets alone keeps every widget for ever.
    """
    request: dict[str, Any] = getattr(get_ipython(), "parent_header", None) or {}
    if cell := request.get("metadata", {}).get("cellId"):
        run = request["header"]["msg_id"]
        earlier_run, panels = _BY_CELL.get(cell, (run, []))
        while panels and earlier_run != run:
            panels.pop().close()
        _BY_CELL[cell] = run, [*panels, panel]


def _close_parts(widget: widgets.Widget) -> None:
    """Close all that is inside a widget. Its own `close` does not."""
    looks = [getattr(widget, name, None) for name in ("layout", "style")]
    for part in [*getattr(widget, "children", ()), *looks]:
        if isinstance(part, widgets.Widget):
            _close_parts(part)
            part.close()
