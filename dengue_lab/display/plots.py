"""Standard figures of results. `plot` picks the kind from the result's type.

The panel draws its bifurcation view and its legends with the same functions.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import chain, cycle, islice
from typing import Any, Protocol, runtime_checkable

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..analysis.bifurcation.branches import Bifurcation, Branch
from ..analysis.reproduction.r0 import r0
from ..analysis.reproduction.sensitivity import Sensitivity
from ..errors import ModelError
from ..formulas.names import one_or_many, position
from ..model.model import Model
from ..simulation.run import Run
from ..words import say, speaking
from .style import (
    DRAWING,
    SCENARIOS,
    STABILITY,
    Picture,
    amount_label,
    axis_label,
    black_on_white,
    colour,
    infectious,
    legend_label,
    line_styles,
    literal,
    plain_axes,
    tex,
    typeset,
)


@runtime_checkable
class Fitted(Protocol):
    """A fit. It brings its own picture, because this folder does not import `beyond`."""

    def _picture(self, log: bool) -> Picture: ...


def by_population(model: Model, names: Iterable[Any] | None) -> list[list[sp.Symbol]]:
    """The chosen states, one list for each population."""
    names = one_or_many(names) or model.states
    chosen = {model.states[position(n, model.states, "a state of this model")] for n in names}
    groups = [[state for state in group if state in chosen] for group in model.populations]
    return [group for group in groups if group]


def plot(
    result: Run | Mapping[str, Run] | Bifurcation | Sensitivity | Fitted,
    names: Iterable[Any] | None = None,
    *,
    log: bool = False,
    against: str = "parameter",
    title: str = "",
) -> Picture:
    """Draw a result. `names` chooses the states.

    - A run: states against time, with one panel for each population.
    - A mapping from labels to runs: the runs compared, with one panel for each state.
    - A bifurcation: its branches `against` the "parameter" or "r0".
    - Sensitivity indices: a bar chart.
    - A fit: the counts, the curve, and the deviance residuals. The band holds 95% of the counts if
      the curve is true. It leaves out the uncertainty of the estimates.

    >>> from dengue_lab import Model, simulate
    >>> run = simulate(Model.from_equations("M' = -mu*M"), {"mu": 0.1}, {"M": 100}, range(30))
    >>> plot(run).get_label()
    'M against time'
    """
    with DRAWING, speaking("en"):  # as in the report, which these figures are part of
        if isinstance(result, Sensitivity):
            return _titled(_bars(result), title, f"Sensitivity indices of {result.of}")
        if isinstance(result, Bifurcation):
            return _titled(_branches(result, names, against, log), title, "Bifurcation diagram")
        if isinstance(result, Fitted):
            figure = result._picture(log)  # noqa: SLF001
            return _titled(figure, title, "Counts, fitted curve and residuals")
        return _runs(result, names, log, title)


def _bars(indices: Sensitivity) -> Picture:
    figure = Picture(figsize=(7, 0.9 + 0.27 * len(indices)), layout="constrained")
    axes = plain_axes(figure.add_subplot())
    colours = [colour("I" if index > 0 else "S") for index in indices.values()]
    bars = axes.barh(range(len(indices)), list(indices.values()), color=colours)
    labels = [typeset(f"{index:+.3g}") for index in indices.values()]
    axes.bar_label(bars, labels, padding=3, fontsize=9)
    axes.axvline(0, color="black", lw=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.15, y=0.02)
    axes.set_yticks(range(len(indices)), list(map(tex, indices)))
    axes.invert_yaxis()
    axes.set_xlabel(f"% change in {tex(indices.of)} when the parameter rises by 1%")
    return figure


def _branches(result: Bifurcation, names: Iterable[Any] | None, against: str, log: bool) -> Picture:
    model = result.model
    by_r0 = position(str(against).lower(), ("parameter", "r0"), "a choice for against=") == 1
    groups = by_population(model, names or [watched(model, model.states)])
    chosen = list(chain(*groups))
    figure = Picture(figsize=(7, 0.8 + 2.7 * len(chosen)), layout="constrained")

    @cache
    def across(value: float) -> float:
        return r0(model, result.values.changed({result.parameter: value})) if by_r0 else value

    for k, state in enumerate(chosen):
        axes = plain_axes(figure.add_subplot(len(chosen), 1, k + 1))
        draw_branches(axes, result, state, across)
        label = "$R_0$" if by_r0 else axis_label(model, result.parameter)
        axes.set(xlabel=label, ylabel=axis_label(model, state), yscale="log" if log else "linear")
    return figure


def draw_branches(
    axes: Axes,
    result: Bifurcation,
    state: sp.Symbol,
    across: Callable[[float], float] = float,
    size: float = 9,
) -> None:
    """Stable branches solid, unstable ones dashed, and a marker at each fold and Hopf point."""
    keys = {}

    def occupied(branch: Branch) -> int:
        return len([level for level in branch.values() if level.any()])

    fullest = max((occupied(b) for b in result.branches if not b.endemic), default=0)
    for branch in result.branches:
        if (
            not (branch.stable or branch.endemic or branch[state].any())
            and occupied(branch) < fullest
        ):
            continue  # such as "no mosquitoes": its dashes would fill the gaps of another branch's
        dashes = {True: "-", False: "--", None: ":"}[branch.stable]
        paint = colour("I" if branch.endemic else "S")
        axes.plot(list(map(across, branch.parameter)), branch[state], c=paint, ls=dashes, lw=2)
        keys[say(STABILITY[branch.stable])] = Line2D([], [], c="black", ls=dashes)
    for kind, value, x in result.marks:
        if marker := {"fold": "ko", "hopf": "kD"}.get(kind):
            level = x[result.model.states.index(state)]
            name = say("fold") if kind == "fold" else "Hopf"
            keys[name] = axes.plot(across(value), level, marker, ms=5)[0]
    if keys:
        legend_above(axes, list(keys.values()), list(keys), size)


def watched(model: Model, states: Sequence[sp.Symbol]) -> sp.Symbol:
    """The state of most interest: the first that is infectious, or else infected."""
    for kind in (infectious(model, model.new_infections), model.infected):
        for state in states:
            if state in kind:
                return state
    return states[0]


def _runs(run: Any, names: Iterable[Any] | None, log: bool, title: str) -> Picture:
    """One run with a panel for each population, or several with a panel for each state."""
    comparing = isinstance(run, Mapping)
    runs = run if comparing else {"": run}
    if not runs or not all(isinstance(one, Run) for one in runs.values()):
        raise ModelError("plot draws the result of simulate, rk4, bifurcation, sensitivity or fit.")
    model = next(iter(runs.values())).model
    groups = by_population(model, names)
    if comparing:
        groups = [[state] for state in chain(*groups)]
    columns = len(groups) if len(groups) <= 3 else 2
    rows = math.ceil(len(groups) / columns)
    figure = Picture(figsize=(9 if columns > 1 else 7, 0.3 + 2.9 * rows), layout="constrained")
    for k, group in enumerate(groups):
        axes = plain_axes(figure.add_subplot(rows, columns, k + 1))
        lines = []
        labels = []
        paints = cycle(SCENARIOS) if comparing else (colour(state, model) for state in group)
        styles = iter(line_styles(list(islice(paints, len(runs) * len(group)))))
        for label, one in runs.items():
            for state in group:
                lines += axes.plot(one.t, one.log10(state) if log else one[state], **next(styles))
                labels.append(literal(str(label)) or legend_label(model, state))
        if comparing:
            axes.set_title(legend_label(model, group[0]), fontsize=10)
            if k == 0:
                figure.legend(lines, labels, loc="outside lower center", ncols=4, frameon=False)
        else:
            legend_above(axes, lines, labels)
        axes.set(xlabel=axis_label(model, "t"), ylabel=amount_label(model, group), xmargin=0)
        axes.locator_params(axis="x", nbins=6)
        if log:  # the axis holds log10, because a true log axis ends at 1e-308
            axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
            axes.yaxis.set_major_formatter(lambda power, _: f"$10^{{{power:g}}}$")
        elif min(np.min(line.get_ydata()) for line in lines) >= 0:
            axes.set_ylim(bottom=0)
    return _titled(figure, title, ", ".join(map(str, chain(*groups))) + " against time")


def legend_above(
    axes: Axes, lines: list[Any], labels: list[str], size: float = 9, columns: int | None = None
) -> None:
    """Above the panel, where it can hide no curve. It reads along its rows."""
    columns = columns or (2 if len(lines) == 4 else 3)
    order = sorted(range(len(lines)), key=lambda k: k % columns)  # Matplotlib fills downwards
    axes.legend(
        [lines[k] for k in order],
        [labels[k] for k in order],
        loc="lower left",
        bbox_to_anchor=(0, 1.04),
        ncols=columns,
        frameon=False,
        fontsize=size,
        borderaxespad=0,
        borderpad=0,
        columnspacing=1,
        handlelength=1.4,
        handletextpad=0.4,
    )


def _titled(figure: Picture, title: str, description: str) -> Picture:
    """The finished figure. With no title, the description is its alt text."""
    if title:
        figure.suptitle(literal(title), fontsize=11)
    figure.set_label(title or description)
    black_on_white(figure)
    return figure
