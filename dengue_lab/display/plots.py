"""Standard figures of results."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..model.errors import ModelError
from ..model.model import Model
from ..model.names import position
from ..simulation.run import Run
from .style import Picture, amount_label, axis_label, legend_label, line_styles, literal, plain_axes


def panels(model: Model, names: Iterable[Any] | None) -> list[list[sp.Symbol]]:
    """The chosen states, one list for each population."""
    names = [names] if isinstance(names, str | sp.Symbol) else names
    chosen = {position(n, model.states, "a state of this model") for n in names or model.states}
    groups = [[s for s in group if model.states.index(s) in chosen] for group in model.populations]
    return [group for group in groups if group]


def decades(axes: Axes) -> None:
    """Label an axis that holds log10 of a quantity. A true log axis ends at 1e-308."""
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$"))


def plot(
    run: Run | Mapping[str, Run],
    names: Iterable[Any] | None = None,
    *,
    log: bool = False,
    title: str = "",
) -> Picture:
    """States against time, with one panel for each population.

    Given a mapping from labels to runs, it compares them, with one panel for each state.
    """
    runs = dict(run) if isinstance(run, Mapping) else {"": run}
    if not runs or not all(isinstance(one, Run) for one in runs.values()):
        raise ModelError(
            "plot takes the result of simulate or rk4, or a mapping of labels to them."
        )
    model = next(iter(runs.values())).model
    groups = panels(model, names)
    if isinstance(run, Mapping):
        groups = [[state] for group in groups for state in group]
    columns = min(len(groups), 3 if len(groups) == 3 else 2)
    rows = -(-len(groups) // columns)
    figure = Picture(figsize=(9 if columns > 1 else 7, 0.3 + 2.9 * rows), layout="constrained")
    for k, group in enumerate(groups):
        axes = plain_axes(figure.add_subplot(rows, columns, k + 1))
        curves = [(label, one, state) for label, one in runs.items() for state in group]
        styles = line_styles(state for _, _, state in curves)
        lines = [
            axes.plot(one.t, one.log10(state) if log else one[state], **style)[0]
            for (_, one, state), style in zip(curves, styles, strict=True)
        ]
        labels = [literal(str(label)) or legend_label(model, state) for label, _, state in curves]
        if isinstance(run, Mapping):
            axes.set_title(legend_label(model, group[0]), fontsize=10)
            if k == 0:
                keys = [axes.plot([], [], "k", linestyle=line.get_linestyle())[0] for line in lines]
                figure.legend(keys, labels, loc="outside lower center", ncols=4, frameon=False)
        else:
            legend_above(axes, lines, labels)
        axes.set(xlabel=axis_label(model, "t"), ylabel=amount_label(model, group), xmargin=0)
        if log:
            decades(axes)
        elif min(np.min(line.get_ydata()) for line in lines) >= 0:
            axes.set_ylim(bottom=0)
    return finish(figure, title, ", ".join(s.name for g in groups for s in g) + " against time")


def legend_above(axes: Axes, lines: list[Any], labels: list[str], size: float = 9) -> None:
    """Above the panel, where it can hide no curve."""
    axes.legend(
        lines,
        labels,
        loc="lower left",
        bbox_to_anchor=(0, 1.04),
        ncols=2 if len(lines) == 4 else 3,
        frameon=False,
        fontsize=size,
        borderaxespad=0,
        borderpad=0,
        columnspacing=1,
        handlelength=1.4,
        handletextpad=0.4,
    )


def finish(figure: Picture, title: str, description: str) -> Picture:
    if title:
        figure.suptitle(literal(title), fontsize=11)
    figure.set_label(title or description)
    return figure
