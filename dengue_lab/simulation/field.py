"""The equations in the variables that the solver uses: mostly the logarithms of the states."""

import math
from collections.abc import Callable
from enum import IntEnum

import numpy as np
import sympy as sp

from ..model.model import Model, per_model
from ..model.names import TIME
from ..model.numeric import accurate, anonymous, kinetics

_FLOOR = -300  # log of a number so small that every rate is linear in it


class Mode(IntEnum):
    LOG = 0  # the variable is log(x)
    PLAIN = 1  # the variable is x: it is just leaving zero, or about to reach it
    ABSENT = 2  # x is zero, and nothing feeds it


Coefficients = Callable[[list[float], float], list[float]]
Field = Callable[[list[float], list[float], list[float], float], list[float]]


@per_model
def field(model: Model, modes: bytes, active: bytes) -> tuple[Coefficients, Field]:
    """c(p, t) and f(y, c, p, t), for these modes and with only the active terms."""
    law, names, n = kinetics(model), anonymous(model), len(model.states)
    y = sp.symbols(f"y:{n}", real=True)  # the assumption keeps ours apart from a user's y1 or c1
    logs = {state: y[i] for i, state in enumerate(model.states) if modes[i] == Mode.LOG}
    plain = {
        state: sp.Max(y[i], 0) if modes[i] == Mode.PLAIN else sp.S.Zero
        for i, state in enumerate(model.states)
        if modes[i] != Mode.LOG
    }
    alive = law.alive(np.frombuffer(modes, np.uint8) != Mode.ABSENT)
    entries = np.argwhere(np.frombuffer(active, bool).reshape(n, -1) & alive)
    c = sp.symbols(f"c:{len(entries)}", real=True)
    slopes = [sp.S.Zero] * n
    for size, (i, k) in zip(c, entries, strict=True):
        own = model.states[i] if modes[i] == Mode.LOG else None
        slopes[i] += size * _term(law.shapes[k], own, logs, plain)
    p = [names[symbol] for symbol in model.parameters]
    sizes = [law.matrix[i, k].xreplace(names) for i, k in entries]
    slopes = [slope.xreplace(names) for slope in slopes]
    modules = [{"grow": math.exp}, "math"]
    return (
        sp.lambdify([p, TIME], sizes, "math", cse=True, docstring_limit=0),
        sp.lambdify([y, c, p, TIME], slopes, modules, cse=True, docstring_limit=0),
    )


# exp under another name, so that SymPy neither merges nor splits these: exp(a - b) is
# representable long after exp(a) and exp(b) have underflowed.
_grow = sp.Function("grow")


def _term(
    shape: sp.Expr,
    own: sp.Symbol | None,
    logs: dict[sp.Symbol, sp.Symbol],
    plain: dict[sp.Symbol, sp.Expr],
) -> sp.Expr:
    """shape/own, written so that it stays right when the states underflow."""
    levels = plain | {state: _grow(u) for state, u in logs.items()}
    if own is not None and shape.as_powers_dict().get(own) == 1:
        return accurate(shape / own).xreplace(levels)
    exponent, rest = -logs[own] if own is not None else sp.S.Zero, sp.S.One
    for factor in sp.Mul.make_args(shape):
        base, power = factor.as_base_exp()
        inside = [state for state in logs if factor.has(state)]
        if base in logs and not power.has(*levels):
            exponent += power * logs[base]
        elif small := _vanishing_with(factor, inside):
            # A factor such as 1 - exp(-a*I) is linear in a tiny I: scale I up, and the result down.
            lift = sp.Max(0, _FLOOR - sp.Max(*(logs[state] for state in small)))
            rest *= accurate(factor).xreplace(levels | {s: _grow(logs[s] + lift) for s in small})
            exponent -= lift
        else:
            rest *= accurate(factor).xreplace(levels)
    return rest * _grow(exponent) if exponent != 0 else rest


def _vanishing_with(factor: sp.Expr, states: list[sp.Symbol]) -> list[sp.Symbol]:
    """A smallest set of states in which the factor is zero at zero and linear nearby."""
    ones = dict.fromkeys(factor.free_symbols, sp.S.One)

    def vanishes(group: list[sp.Symbol]) -> bool:
        return bool(group) and factor.xreplace(ones | dict.fromkeys(group, sp.S.Zero)) == 0

    group = next(([state] for state in states if vanishes([state])), states)
    for state in states:
        if vanishes(fewer := [other for other in group if other != state]):
            group = fewer
    if not vanishes(group):
        return []
    near = [
        accurate(factor).xreplace(ones | dict.fromkeys(group, sp.Float(size))).evalf() / size
        for size in (1e-10, 1e-12)
    ]
    return group if near[1] != 0 and abs(near[0] / near[1] - 1) < 1e-3 else []
