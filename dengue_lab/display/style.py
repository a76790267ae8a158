"""What every picture shares: colours, labels, and a figure that shows itself."""

import io
import threading
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import sympy as sp
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

from ..errors import ModelError
from ..formulas.algebra.terms import terms, written_negative
from ..formulas.names import name_of, position
from ..formulas.printing.printers import latex, number_in_latex
from ..model.memory import per_model
from ..model.model import Model, checked
from ..words import say, translatable

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_BY_LETTER = {
    "S": "#0072B2",
    "E": "#E69F00",
    "I": "#D55E00",
    "R": "#009E73",
    "T": "#CC79A7",
    "V": "#56B4E9",
    "A": "#555555",
}
_WINE, _BROWN = "#882255", "#8C510A"  # for the infected states that are neither E nor I
INFECTIONS = (_BY_LETTER["I"], "#5D3A9B", _BROWN)  # for a diagram's dashed lines
SCENARIOS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", ":", "-.")
STABILITY = {
    True: translatable("stable"),
    False: translatable("unstable"),
    None: translatable("undecided"),
}

# Hold this while using Matplotlib: its fonts are shared, and sliders may run in another thread.
DRAWING = threading.RLock()


def colour(name: Any, model: Model | None = None) -> str:
    """A compartment's colour, from its first letter, so that it is the same in every lesson.

    With a model, the state's role comes first: infected states get warm colours, and healthy
    ones cool colours. T, for treated, is pink on either side.

    >>> colour("I_h") == colour("I_v") != colour("S_h")
    True
    >>> model = Model.from_flows("X => R : beta*X*R", infected=["R"])
    >>> colour("X", model) == colour("S"), colour("R", model) == colour("I")
    (True, True)
    """
    if model is not None:
        states = checked(model).states
        return _by_role(model, states[position(name, states, "a state of this model")])
    letter = name_of(name)[:1].upper() or "A"
    return _BY_LETTER.get(letter) or list(_BY_LETTER.values())[ord(letter) % len(_BY_LETTER)]


def _by_role(model: Model, state: sp.Symbol) -> str:
    """The letter decides where it suits the role. Otherwise the flows do."""
    sick = state in model.infected
    if not model.infected or state.name[0].upper() in ("EIT" if sick else "SRVAT"):
        return colour(state)
    if not sick:
        if any(flow.infection and flow.source == state for flow in model.flows):
            return colour("S")
        recovers = any(f.target == state and f.source in model.infected for f in model.flows)
        return colour("R" if recovers and state.name[0].upper() != "D" else "A")  # D: dead
    if state not in infectious(model, model.new_infections):
        return colour("E") if state in dict(model.entering()) else _BROWN
    group = next(group for group in model.populations if state in group)
    taken = any(s.name[0].upper() == "I" for s in group if s in model.infected)
    return _WINE if taken else colour("I")


@per_model
def infectious(model: Model, rates: Iterable[sp.Expr]) -> list[sp.Symbol]:
    """The infected states that drive these rates of infection.

    Such a state stands in the numerator of a gain. It is not enough to be counted in a total N.
    The answer is remembered, so `rates` must be a tuple or an immutable matrix.
    """
    gains = [
        t for rate in rates for t in terms(rate, model.states) if not written_negative(t.value)
    ]
    numerators = sp.Tuple(*(sp.numer(term.shape) for term in gains))
    return [state for state in model.infected if numerators.has(state)]


def line_styles(colours: Sequence[str]) -> list[dict[str, Any]]:
    """Styles for the lines of one panel, with dashes where a colour comes again."""
    return [
        {"color": c, "linestyle": _DASHES[colours[:i].count(c) % len(_DASHES)]}
        for i, c in enumerate(colours)
    ]


def tex(formula: Any, last: Sequence[sp.Symbol] = ()) -> str:
    """A formula, or a name, as Matplotlib mathematics."""
    formula = sp.Symbol(name_of(formula)) if isinstance(formula, str) else formula
    return "$" + latex(formula, last=last).replace("_{}", "").replace("^{}", "") + "$"


def literal(text: str) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def meaning_of(model: Model, name: Any) -> tuple[str, str]:
    """A name's meaning and its unit, in the reader's language where the course has those words."""
    meaning, unit = model.meaning(name)
    return say(meaning), say(unit)


def legend_label(model: Model, name: Any) -> str:
    """The symbol and its meaning."""
    return f"{tex(name)} {literal(meaning_of(model, name)[0])}".strip()


def axis_label(model: Model, name: Any) -> str:
    """The symbol, its meaning where that fits, and its unit."""
    meaning, unit = meaning_of(model, name)
    label = legend_label(model, name) if len(meaning + unit) <= 24 else tex(name)
    if name == "t":
        label = say("time")
    return f"{label} ({literal(unit)})" if unit else label


def amount_label(model: Model, states: Iterable[sp.Symbol]) -> str:
    """For an axis that several states share: their units."""
    units = dict.fromkeys(meaning_of(model, state)[1] for state in states)
    return literal(", ".join(filter(None, units))) or say("amount")


def tick_label(value: float, _: Any = None) -> str:
    """A narrow tick label that needs no multiplier above the axis: 400k, 1.5M, 2e-5."""
    if 1e5 <= abs(value) < 1e9:
        return f"{value / 1e3:.6g}k" if abs(value) < 1e6 else f"{value / 1e6:.6g}M"
    if abs(value) >= 1e9 or 0 < abs(value) < 1e-3:
        digits, _, power = f"{value:.3e}".partition("e")
        return f"{float(digits):g}e{int(power)}"
    return f"{value:.6g}"


def typeset(number: str) -> str:
    """A printed number for Matplotlib, with a power of ten in place of an e."""
    return f"${number_in_latex(number)}$" if "e" in number else number


def plain_axes(axes: Axes) -> Axes:
    """The axes, with no frame above or to the right, and with narrow tick labels."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.yaxis.set_major_formatter(lambda value, _: typeset(tick_label(value)))
    return axes


def black_on_white(figure: Figure) -> None:
    """Our colours are chosen for white paper, whatever Matplotlib style the reader uses.

    A style context would do this too, but it changes the settings of every thread.
    """
    figure.set_facecolor("white")
    for axes in figure.axes:
        axes.set_facecolor("white")
        axes.spines[:].set_color("black")
        axes.tick_params(which="both", colors="black")
    for text in figure.findobj(Text):
        text.set_color("black")


class Picture(Figure):
    """A figure unknown to pyplot, so that nothing keeps it alive. Its label is its alt text."""

    def draw(self, renderer: Any) -> None:
        with DRAWING:
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **options: Any) -> Any:
        with DRAWING:  # a notebook's own display measures the labels without savefig
            return super().get_tightbbox(*args, **options)

    def savefig(self, *args: Any, **options: Any) -> None:
        with DRAWING:
            super().savefig(*args, **options)

    def encoded(self, kind: str) -> bytes:
        """The bytes of a "png" or "pdf" file. The same figure gives the same bytes."""
        content = io.BytesIO()
        undated = {"CreationDate": None} if kind == "pdf" else None
        self.savefig(content, format=kind, dpi=100, facecolor="white", metadata=undated)
        return content.getvalue()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        label = str(self.get_label())
        content = {"image/png": self.encoded("png"), "text/plain": label}
        return content, {"image/png": {"alt": label}}


class _HandMade(Picture):
    """A picture that its owner draws on, so its style is applied when it is shown."""

    def draw(self, renderer: Any) -> None:
        with DRAWING:
            for legend in self.findobj(Legend):
                legend.set_frame_on(False)
            # Text that the owner has given a colour keeps it.
            usual = (rcParams["text.color"], rcParams["axes.labelcolor"])
            for text in self.findobj(Text):
                if any(same_color(text.get_color(), paint) for paint in usual):
                    text.set_color("black")
            super().draw(renderer)


def figure(ncols: int = 1, nrows: int = 1, **subplots_options: Any) -> tuple[Picture, Any]:
    """An empty figure in the style of `plot`, and its axes. It needs no pyplot.

    The options are `figsize` and those of Matplotlib's `Figure.subplots`, such as `sharey`.

    >>> picture, (left, right) = figure(2, sharey=True)
    >>> lines = left.plot([0, 1, 2], [1, 2, 4], label="no control")
    >>> picture.set_label("Cases double each week")  # the alt text
    """
    if not all(isinstance(count, Integral) and count > 0 for count in (ncols, nrows)):
        raise ModelError("ncols and nrows count the panels, so each must be 1, 2, 3, ...")
    size = subplots_options.pop("figsize", (9 if ncols > 1 else 7, 0.3 + 2.9 * nrows))
    with DRAWING:
        picture = _HandMade(figsize=size, layout="constrained")
        picture.set_label("Figure")
        panels = picture.subplots(nrows, ncols, **subplots_options)
        for axes in picture.axes:
            plain_axes(axes).set_prop_cycle(color=SCENARIOS)
            axes.yaxis.isDefault_majfmt = True  # so that names or dates can replace the numbers
        black_on_white(picture)
    return picture, panels
