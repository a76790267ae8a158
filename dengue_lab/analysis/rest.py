"""The disease-free state at given values: the one that is stable while the disease is absent."""

from collections.abc import Callable

import numpy as np
import sympy as sp

from ..model.errors import ModelError, listed
from ..model.flows import reachable
from ..model.model import Model, Values, checked, per_model
from ..model.names import as_product
from ..model.numeric import derivatives, jacobian, vectorise
from ..model.terms import without_empty_powers
from ..model.values import Array
from .search import Root, coefficients, constraints, counter_states, is_infected, search


def choosing(model: Model, disease_free: Values | None) -> Model:
    """The model, with the caller's choice of disease-free state if there is one."""
    return checked(model)._pin(disease_free)


@per_model
def require_disease_free(model: Model) -> None:
    """Refuse a model in which infection appears although no infected state is positive."""
    healthy = dict.fromkeys(model.infected, sp.S.Zero)
    for state in model.infected:
        left = without_empty_powers(model.equations[state].xreplace(healthy))
        if left.has(sp.nan, sp.zoo) or left == 0 or sp.simplify(left) == 0:
            continue
        suspects = [s for s in model.states if left.has(s) and s not in susceptible(model)]
        suspects = suspects or [s for s in model.states if left.has(s)]
        advice = (
            f"If {listed(suspects)} carries the infection, list it in infected=[...]."
            if suspects
            else "With imported infection R0 is not defined, but equilibria and simulate work."
        )
        for symbol in left.free_symbols - set(model.states):
            if product := as_product(symbol.name, model.states):
                advice += f" If '{symbol}' is a product, write {product}."
        raise ModelError(
            f"There is no disease-free state: with no one infected, {state}' is still {left}. "
            + advice
        )


@per_model
def susceptible(model: Model) -> frozenset[sp.Symbol]:
    sources = {flow.source for flow in model.flows if flow.target in model.infected}
    exposed = {f.source for f in model.flows if f.infection}
    return frozenset((exposed or sources) - {None, *model.infected})


@per_model
def naive_states(model: Model) -> tuple[sp.Symbol, ...]:
    """States that may hold someone though the disease has never come: not the recovered."""
    after = reachable(model.infected, [(flow.source, flow.target) for flow in model.flows])
    fresh = susceptible(model) - after
    chosen = []
    for group in model.populations:
        keep = set() if fresh & set(group) else susceptible(model)
        chosen += [state for state in group if state not in after or state in keep]
    chosen += [state for state in model.states if state in model._pinned and state not in chosen]
    idle = counter_states(model)
    return tuple(s for s in chosen if s not in model.infected and s not in idle)


def open_choice(model: Model, states: list[sp.Symbol], why: str) -> ModelError:
    return ModelError(f"{why} Say which one you mean, for example {example_choice(model, states)}.")


def example_choice(model: Model, states: list[sp.Symbol]) -> str:
    pairs: list[str] = []
    for group in (group for group in model.populations if set(group) & set(states)):
        names = [n for n, a in model._abbreviations.items() if a.expression == sp.Add(*group)]
        naive = [s for s in group if s in naive_states(model)] or list(group)
        spreads = any(
            f.source in naive and f.target in set(group) - {*model.infected} for f in model.flows
        )
        size = "N" if not pairs else f"N_{len(pairs) + 1}"
        pairs.append(f'"{names[0]}": 1000' if names and spreads else f'"{naive[0]}": "{size}"')
    return "disease_free={" + ", ".join(pairs) + "}"


NOT_AT_REST = (
    "disease_free= does not describe an equilibrium: some state still changes there. For R0 at the "
    "start of such a process, as of a vaccination campaign, leave that flow out."
)


@per_model
def pinned_levels(model: Model) -> tuple[Array, Callable[..., Array]]:
    """Rows that pick out the states named in disease_free=, and the levels given for them."""
    rows = np.array(derivatives(model._pinned, model.states), float).reshape(-1, len(model.states))
    return rows, vectorise(model, model._pinned.values())


def naive_roots(model: Model, matrix: Array, p: Array) -> list[Root]:
    """The equilibria of a population that the disease has never reached."""
    if model._pinned:
        rows, levels = pinned_levels(model)
        matrix = np.vstack([matrix, constraints(model, rows, levels(np.zeros(len(rows.T)), p))])
    seeds = [model.states.index(state) for state in naive_states(model)]
    return list(search(model, matrix, p, seeds, starts=48))


def resting_states(model: Model, p: Array, known: list[Root] | None = None) -> list[Array]:
    """The disease-free states that R0 may use: one, or samples of a continuum.

    `known` are all the equilibria, if the caller has them already.
    """
    require_disease_free(model)
    infected = is_infected(model)
    if known is None or model._pinned:
        known = naive_roots(model, coefficients(model, p), p)
    points = [root.x for root in known if not root.x[infected].any()]
    if not points and model._pinned:
        raise ModelError(NOT_AT_REST)
    if not points:
        negative = [symbol for symbol, value in zip(model.parameters, p, strict=True) if value < 0]
        advice = "Balance births and deaths, or write the model in proportions."
        raise ModelError(
            "At these values the model has no disease-free equilibrium: the population grows or "
            f"shrinks for ever. {f'Should {listed(negative)} be negative?' if negative else advice}"
        )
    if not model._pinned:
        points = [x for x in points if not _unstable_without_disease(model, x, p)]
    if not points:
        raise open_choice(
            model,
            list(naive_states(model)),
            "At these values no disease-free equilibrium is stable even without the disease: "
            "the population grows for ever, or cycles.",
        )
    most = max(map(np.count_nonzero, points))
    return [x for x in points if np.count_nonzero(x) == most]


def _unstable_without_disease(model: Model, x: Array, p: Array) -> bool:
    healthy = ~is_infected(model)
    block = jacobian(model)(x, p)[healthy][:, healthy]
    if not np.isfinite(block).all():
        return True
    return bool(healthy.any() and np.linalg.eigvals(block).real.max() > 1e-11 * abs(block).max())
