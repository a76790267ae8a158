"""The disease-free and endemic states as formulas."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import sympy as sp

from ..model.errors import ModelError, listed
from ..model.flows import reachable
from ..model.model import Model, Values, per_model
from ..model.names import position
from ..model.patience import OutOfReach, time_limit
from ..model.rendering import Named, Shown, aligned, latex, plain
from ..model.terms import terms, tidy, without_empty_powers
from ..model.values import require_autonomous
from .elimination import Family, Stuck, eliminate
from .rest import (
    NOT_AT_REST,
    choosing,
    naive_states,
    open_choice,
    require_disease_free,
    susceptible,
)
from .search import counter_states
from .signs import evident_sign


@dataclass(frozen=True, eq=False, repr=False)
class State(Named[sp.Expr], Shown):
    """A mapping from state to formula, ready for `.subs`.

    Where the roots are several, the formulas contain the state `variable`, and each positive
    root of `polynomial` gives one equilibrium. Otherwise both are None.
    """

    _items: dict[str, sp.Expr]
    variable: sp.Symbol | None = None
    polynomial: sp.Poly | None = None

    def _rows(self) -> list[tuple[sp.Expr, sp.Expr]]:
        rows = [(sp.Symbol(name), f) for name, f in self.items() if f != sp.Symbol(name)]
        if self.polynomial is not None and self.variable is not None:
            powers = list(enumerate(self.polynomial.all_coeffs()[::-1]))[::-1]
            names = [sp.Symbol(f"c_{k}") for k, _ in powers]
            total = sum(c * self.variable**k for c, (k, _) in zip(names, powers, strict=True))
            rows += [(sp.S.Zero, total), *((c, f) for c, (_, f) in zip(names, powers, strict=True))]
        return rows

    def __repr__(self) -> str:
        return "\n".join(f"{left} = {plain(right)}" for left, right in self._rows())

    def _latex(self) -> str:
        return aligned((latex(left), latex(right)) for left, right in self._rows())

    def _repr_markdown_(self) -> None:
        return None


def _no_closed_form(what: str) -> str:
    return (
        f"No closed form for the {what} is within reach. "
        "Use equilibria(model, values), which finds it numerically."
    )


def disease_free(model: Model, *, disease_free: Values | None = None) -> State:
    """The equilibrium with no infection. Of several, the one in which every population lives.

    >>> from dengue_lab import Model
    >>> disease_free(Model.from_equations('''
    ...     S' = A - beta*S*I - mu*S
    ...     I' = beta*S*I - (gamma + mu)*I
    ... ''', infected=["I"]))
    S = A/mu
    I = 0
    """
    model = choosing(model, disease_free)
    levels = rest_family(model)
    if free := [state for state in model.states if any(f.has(state) for f in levels.values())]:
        raise open_choice(model, free, "The disease-free states form a continuum.")
    return State({state.name: levels[state] for state in model.states})


@per_model
def rest_family(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """The disease-free state. In a continuum, states that can be chosen stand for themselves."""
    require_autonomous(model)
    require_disease_free(model)
    present = _grown(model, naive_states(model))
    idle = counter_states(model)
    known = {s: sp.S.Zero for s in model.states if s not in present or s in idle}
    known |= {state: level for state, level in model._pinned.items() if state.is_Symbol}
    unknowns = [state for state in model.states if state not in known]
    equations = [rate for state, rate in model.equations.items() if state not in idle]
    equations += [total - level for total, level in model._pinned.items()]
    equations = [without_empty_powers(equation.xreplace(known)) for equation in equations]
    message = _no_closed_form("disease-free state")
    with time_limit(message):
        try:
            families = list(eliminate(equations, unknowns))
        except Stuck:
            raise OutOfReach(message) from None
        if not families and not model._pinned:
            families = _with_empty_states(equations, unknowns)
        found = [levels for family in families for levels in _explicit(family, message)]
    if not found or (not unknowns and any(sp.simplify(rate) != 0 for rate in equations)):
        raise ModelError(
            NOT_AT_REST
            if model._pinned
            else "For general values the model has no disease-free equilibrium with anyone in it. "
            "If births balance deaths, use one name for both, or use r0(model, values)."
        )
    if len(found) > 1:
        raise open_choice(model, unknowns, "The model has several disease-free states.")
    return {state: (known | found[0]).get(state, state) for state in model.states}


def _with_empty_states(equations: list[sp.Expr], unknowns: list[sp.Symbol]) -> list[Family]:
    """Solutions in which some states drain away, as the unvaccinated do when nobody is born."""
    if not unknowns or any(sp.Poly(e, *unknowns).total_degree() > 1 for e in _linear(equations)):
        return []
    solutions = sp.linsolve(_linear(equations), unknowns)
    return [
        Family(dict(zip(unknowns, map(tidy, levels), strict=True)), ())
        for levels in solutions
        if any(level != 0 for level in levels)
    ]


def _linear(equations: list[sp.Expr]) -> list[sp.Expr]:
    return [sp.numer(sp.together(equation)) for equation in equations]


def _explicit(family: Family, message: str) -> list[dict[sp.Symbol, sp.Expr]]:
    if family.polynomial is None:
        return [] if any(evident_sign(f) == -1 for f in family.levels.values()) else [family.levels]
    unknown = next(state for state in family.free if family.polynomial.has(state))
    parts = sp.Poly(family.polynomial, unknown).all_coeffs()
    if len(parts) != 3 or evident_sign(parts[0] * parts[2]) != -1:
        raise OutOfReach(message)
    a, b, c = (part * evident_sign(parts[0]) for part in parts)
    root = {unknown: (sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a)}  # the only positive one
    return [root | {state: f.xreplace(root) for state, f in family.levels.items()}]


def _grown(model: Model, seeds: Iterable[sp.Symbol]) -> set[sp.Symbol]:
    """The seeds, and every state that they bring into being."""
    present = set(seeds)
    while True:
        absent = {state: sp.S.Zero for state in model.states if state not in present}
        more = {
            state
            for state in absent
            for term in terms(model.equations[state], model.states)
            if without_empty_powers(term.shape.xreplace(absent)) not in (0, sp.nan)
        }
        if not more:
            return present
        present |= more


def endemic(
    model: Model, *, without: Iterable[Any] = (), disease_free: Values | None = None
) -> State:
    """The equilibrium with infection, found by eliminating one state at a time.

    The formulas count only where they are positive. `without` names infected states that stay
    at zero, which picks one strain of several.

    >>> from dengue_lab import Model
    >>> endemic(Model.from_equations('''
    ...     S' = A - beta*S*I - mu*S
    ...     I' = beta*S*I - k*I
    ... ''', infected=["I"]))
    S = k/beta
    I = (A*beta - k*mu)/(beta*k)
    """
    names = [without] if isinstance(without, str | sp.Symbol) else without
    model = choosing(model, disease_free)
    infected = model.infected
    return _endemic(
        model, tuple(infected[position(n, infected, "an infected state")] for n in names)
    )


@per_model
def _endemic(model: Model, without: tuple[sp.Symbol, ...]) -> State:
    require_autonomous(model)
    sick = [state for state in model.infected if state not in without]
    if not sick:
        raise ModelError("An endemic state needs infection. List the states in infected=[...].")
    idle = counter_states(model)
    present = _grown(model, [*sick, *naive_states(model)]) - idle
    if present & set(without):
        raise ModelError(f"The other infected states refill {listed(present & set(without))}.")
    absent = {state: sp.S.Zero for state in model.states if state not in present | idle}
    infectious = [state for state in sick if model.new_infections.has(state)]
    order = dict.fromkeys([*infectious, *sick, *model.states])
    unknowns = [state for state in order if state in present]
    message = _no_closed_form("endemic state")
    with time_limit(message):
        try:
            families = list(eliminate(_balances(model, unknowns, absent), unknowns))
        except Stuck:
            raise OutOfReach(message) from None
        families = [family for family in families if _may_be_positive(family)]
        if not families:
            raise ModelError(
                "For general values there is no equilibrium with every infected state positive. "
                "With no births or loss of immunity, every epidemic ends. With competing strains, "
                "name the infected states of all but one in without=[...]."
            )
        if len(families) > 1:
            raise OutOfReach(message)
        return _as_state(model, families[0], absent, idle)


def _may_be_positive(family: Family) -> bool:
    levels = [sp.S.One, *family.levels.values()]
    return 0 not in levels and all(evident_sign(a / b) != -1 for a, b in combinations(levels, 2))


def _balances(
    model: Model, unknowns: Sequence[sp.Symbol], absent: dict[sp.Symbol, sp.Expr]
) -> list[sp.Expr]:
    """The equations, with the susceptibles' replaced by a total in which infection cancels."""
    equations = {state: model.equations[state].xreplace(absent) for state in unknowns}
    links = [(flow.source, flow.target) for flow in model.flows]
    for group in model.populations:
        if heads := [state for state in group if state in susceptible(model) and state in unknowns]:
            members = [state for state in unknowns if state in reachable(heads[:1], links)]
            parts = [t.value for state in members for t in terms(equations[state], unknowns)]
            total = sp.expand_mul(sp.Add(*parts), deep=False)
            if total == 0 and model._pinned:
                total = sum(state - rest_family(model)[state] for state in members)
            if total.is_polynomial(*unknowns):
                equations[heads[0]] = total
    return list(equations.values())


def _as_state(
    model: Model, family: Family, absent: dict[sp.Symbol, sp.Expr], idle: frozenset[sp.Symbol]
) -> State:
    variable = polynomial = None
    if family.polynomial is not None:
        variable = next(state for state in family.free if family.polynomial.has(state))
        parts = sp.Poly(family.polynomial, variable).all_coeffs()
        sign = evident_sign(parts[0]) or 1
        polynomial = sp.Poly([sign * part for part in parts], variable)
    if free := [state for state in family.free if state != variable]:
        raise open_choice(
            model,
            list(naive_states(model)) or free,
            "A total is conserved, so the endemic states form a continuum.",
        )
    levels = absent | family.levels | dict.fromkeys(idle, sp.oo)
    return State({s.name: levels.get(s, s) for s in model.states}, variable, polynomial)
