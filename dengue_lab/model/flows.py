"""Flows between states, and how to recover them from equations."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import sympy as sp

from .terms import Term, looks_negative, terms


@dataclass(frozen=True)
class Flow:
    """Individuals moving from `source` to `target`. None stands for the outside world."""

    source: sp.Symbol | None
    target: sp.Symbol | None
    rate: sp.Expr
    infection: bool = False
    written: sp.Expr | None = field(default=None, compare=False, repr=False)


def reachable(start: Iterable[sp.Symbol], links: Iterable[tuple[object, object]]) -> set[sp.Symbol]:
    """The states in `start`, and all that the links (from, to) lead to."""
    found, links = set(start), [link for link in links if None not in link]
    while more := {to for origin, to in links if origin in found} - found:
        found |= more
    return found


def infer_flows(
    equations: Mapping[sp.Symbol, sp.Expr], infected: Sequence[sp.Symbol]
) -> list[Flow]:
    """Flows that add up to the equations: a term that one state loses and another gains moves."""
    states = list(equations)
    flows = []
    gains: dict[sp.Expr, dict[sp.Symbol, sp.Expr]] = defaultdict(dict)
    losses: dict[sp.Expr, dict[sp.Symbol, sp.Expr]] = defaultdict(dict)
    for state, rate in equations.items():
        for summand in sp.Add.make_args(rate):
            if state not in infected and _is_birth(summand, state, states):
                flows.append(Flow(None, state, summand))
                continue
            for term in terms(summand, states):
                coefficient, shape = term
                if looks_negative(shape):
                    coefficient, shape = -coefficient, -shape
                side, sign = (losses, -1) if looks_negative(coefficient) else (gains, 1)
                side[shape][state] = side[shape].get(state, 0) + sign * coefficient
    for shape in {**gains, **losses}:
        gained = gains[shape]
        for source in sorted(losses[shape], key=lambda state: not shape.has(state)):
            targets, rest = _matched(losses[shape][source], gained, source, states)
            flows += [Flow(source, target, gained.pop(target) * shape) for target in targets]
            flows += [Flow(source, None, rest * shape)] if rest != 0 else []
        flows += [Flow(None, target, gain * shape) for target, gain in gained.items()]
    return _merged(_mark_infections(flows, states, infected))


def _is_birth(summand: sp.Expr, state: sp.Symbol, states: list[sp.Symbol]) -> bool:
    """Whether this is mu*N, with N a total that includes the state."""
    coefficient, shape = summand.as_independent(*states, as_Add=False)
    total = shape.is_Add and set(shape.args) <= set(states) and state in shape.args
    return bool(total) and not looks_negative(coefficient)


def _matched(
    loss: sp.Expr, gains: dict[sp.Symbol, sp.Expr], source: sp.Symbol, states: list[sp.Symbol]
) -> tuple[tuple[sp.Symbol, ...], sp.Expr]:
    """The most gains that this loss can pay for, and what is left of it."""
    others = [state for state in gains if state != source]
    sizes = range(len(others), 0, -1) if len(others) <= 8 else (len(others), 1)
    for targets in (choice for size in sizes for choice in combinations(others, size)):
        rest = loss - sum(gains[target] for target in targets)
        for form in (rest, sp.expand_mul(rest)):
            if not any(looks_negative(term.value) for term in terms(form, states)):
                return targets, form
    return (), loss


def _mark_infections(
    flows: list[Flow], states: list[sp.Symbol], infected: Sequence[sp.Symbol]
) -> list[Flow]:
    """Apply the rule for new infections that docs/models.md states."""
    marked = []
    waiting = sorted(flows, key=lambda flow: flow.target is None)  # outflows last
    while waiting:
        flow = waiting.pop(0)
        if flow.target in infected and flow.source not in infected and flow.rate.has(*infected):
            shape = flow.rate.as_independent(*states, as_Add=False)[1]
            # Without its susceptibles, b*(1 - I_v)*I_h has fallen into two terms. Rejoin them.
            rest = [f for f in waiting if flow.source is None and _corrects(f, flow, states)]
            waiting = [other for other in waiting if other not in rest]
            shedding = flow.source is None and shape in infected and shape != flow.target
            rate = sp.factor_terms(flow.rate - sum(other.rate for other in rest))
            flow = replace(flow, rate=rate, infection=bool(rest) or not shedding)
        marked.append(flow)
    return marked


def _corrects(outflow: Flow, inflow: Flow, states: list[sp.Symbol]) -> bool:
    """Whether the outflow is the inflow times a state, or times a state over a total."""
    if (outflow.source, outflow.target) != (inflow.target, None):
        return False
    ratio = Term(*(outflow.rate / inflow.rate).as_independent(*states, as_Add=False))
    shared = (outflow.rate.free_symbols & inflow.rate.free_symbols) - set(states)
    crossing = ratio.shape == inflow.target and not inflow.rate.has(inflow.target) and bool(shared)
    return crossing or (ratio.shape in states and bool(sp.numer(ratio.coefficient).is_number))


def _merged(flows: list[Flow]) -> list[Flow]:
    rates: dict[tuple[sp.Symbol | None, sp.Symbol | None, bool], sp.Expr] = defaultdict(int)
    for flow in flows:
        rates[flow.source, flow.target, flow.infection] += flow.rate
    return [
        Flow(source, target, sp.factor_terms(rate), infection)
        for (source, target, infection), rate in rates.items()
    ]
