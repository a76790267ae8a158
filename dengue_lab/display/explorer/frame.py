"""Everything that the panel computes for one position of its controls, and its sentences.

`frame_at` runs the model. If the rates are constant it also finds R0 and the equilibria.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from ...analysis.equilibria.listing import Continuum, Equilibrium, System
from ...analysis.equilibria.newton import Root
from ...analysis.reproduction.periodic import seasonal_r0
from ...analysis.reproduction.r0 import r0_at
from ...errors import ModelError
from ...model.model import Model
from ...model.numeric.compiled import Array
from ...model.values import Values, constants
from ...simulation.run import Run
from ...simulation.simulate import simulate
from ...words import say
from ..style import STABILITY, meaning_of

_STARTS = 24  # fewer than `equilibria` uses, because the last frame's roots are tried too


@dataclass
class Frame:
    """What the views draw, and what the panel says under them."""

    values: Values
    initial: Values
    run: Run
    constant: bool = False  # whether the rates are
    r0: float | None = None
    totals: tuple[float, ...] = ()  # those that the model conserves
    roots: list[Root] = field(default_factory=list)
    equilibria: Sequence[Equilibrium] = ()
    sentences: list[str] = field(default_factory=list)


def frame_at(
    model: Model,
    values: Values,
    initial: Values,
    times: Array,
    watched: sp.Symbol,
    last: Frame | None,
    period: float | None,
) -> Frame:
    """`watched` is the state that the sentences speak of. `last` is the frame before."""
    frame = Frame(values, initial, simulate(model, values, initial, times, rtol=1e-8))
    try:
        constants(model, values)
    except ModelError:
        frame.sentences = [_r0(frame, period), say("The rates change, so nothing is at rest.")]
    else:
        frame.constant = True
        equilibria = _equilibria(frame, watched, last)
        if model.infected:  # after the equilibria, so that R0 can use their roots
            frame.sentences.append(_r0(frame, period))
        frame.sentences += equilibria
    frame.sentences.append(_peak(frame.run, watched))
    return frame


def _equilibria(frame: Frame, watched: sp.Symbol, last: Frame | None) -> list[str]:
    """Put the equilibria into the frame, and return the sentences about them."""
    try:
        system = System(frame.run.model, frame.values, frame.initial)
        frame.totals = tuple(system.totals)
        frame.roots = system.roots(_STARTS, [root.x for root in last.roots] if last else [])
    except Continuum:
        return [say("There is a whole line of equilibria, so the end depends on the start.")]
    except ModelError as error:
        return [str(error)]
    frame.equilibria = system.classified(frame.roots)
    several = sum(not e.endemic for e in frame.equilibria) > 1
    sentences = [
        f"{_name(system.model, e, watched, several)}: {say(STABILITY[e.stable])}."
        for e in frame.equilibria
    ]
    if system.model.infected and not any(e.endemic for e in frame.equilibria):
        sentences.append(say("The search found no endemic state."))
    return sentences


def _name(model: Model, e: Equilibrium, watched: sp.Symbol, several: bool) -> str:
    """Words that tell an equilibrium from the others. `several` have no disease."""
    level = f"{watched} = {_rounded(e[watched])}"
    if e.endemic:
        return say("Endemic state with {level}", level=level)
    if not model.infected:
        return say("Equilibrium with {level}", level=level) if several else say("Equilibrium")
    empty = [group[0] for group in model.populations if not any(e[state] for state in group)]
    if not (empty and several):
        return say("Disease-free state")
    unit = meaning_of(model, empty[0])[1]
    units = [meaning_of(model, group[0])[1] for group in model.populations]
    nobody = unit if unit and units.count(unit) == 1 else empty[0]  # "mosquitoes", or else "S_v"
    return say("Disease-free state with no {nobody}", nobody=nobody)


def _r0(frame: Frame, period: float | None) -> str:
    """Put R0 into the frame, and return the sentence about it."""
    try:
        if frame.constant:
            frame.r0 = r0_at(frame.run.model, frame.values, frame.roots or None)[0]
        elif period is not None:
            frame.r0 = seasonal_r0(frame.run.model, frame.values, period, 1e-4)
        else:
            return say("There is no fixed R₀.")
    except ModelError as error:
        return str(error)
    outlook = (
        say("a few cases can start an outbreak") if frame.r0 > 1 else say("a few cases die out")
    )
    if np.isclose(frame.r0, 1, rtol=1e-9):
        outlook = say("exactly at the threshold")
    name = "R₀" if frame.constant else say("Periodic R₀")
    return f"{name} = {frame.r0:.4g}: {outlook}."


def _peak(run: Run, watched: sp.Symbol) -> str:
    time, height = run.peak(watched)
    parts = {"state": watched, "level": _rounded(height)}
    if time == run.t[0]:
        return say("{state} is highest at the start: {level}.", **parts)
    if time == run.t[-1]:
        return say("{state} is highest at the end: {level}.", **parts)
    when = f"{_rounded(time)} {meaning_of(run.model, 't')[1]}".strip()
    return say("{state} peaks at {level}, at t = {when}.", **parts, when=when)


def _rounded(value: float) -> str:
    if not 1000 <= abs(value) < 1e9:
        return f"{value:.3g}"
    separator = say("1,000")[1]  # an Indonesian reader takes 5,934 for about 6
    return f"{value:,.0f}".replace(",", separator)
