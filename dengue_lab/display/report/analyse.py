"""Run every part of the study, so that one that fails or stalls loses none of the others."""

import time
from collections.abc import Callable
from typing import Any

from ...model.errors import ModelError
from ...model.model import Model, Values, by_name
from ...model.names import position
from ...model.patience import time_limit
from ...model.values import read_initial, read_times, read_values
from . import numerical, symbolic
from .document import UNDECIDED, Report, Section
from .numerical import Study

SECONDS = 24.0  # for all the parts together

_TITLES = MODEL, REGION, EQUILIBRIA, R0, LOCAL, GLOBAL, BIFURCATION, SENSITIVITY, SIMULATION = (
    "The model",
    "Totals and the invariant region",
    "Equilibria",
    "The next-generation matrix and R0",
    "Local stability",
    "Lyapunov functions",
    "The bifurcation at R0 = 1",
    "Sensitivity",
    "Simulation",
)
# Each part with its section, its name, and the most seconds it may take. The surest come first.
_PARTS: list[tuple[Callable[[Study, Section], None], str, str, float]] = [
    (symbolic.equations, MODEL, "The equations", 3),
    (numerical.describe, MODEL, "The diagram", 8),
    (symbolic.totals, REGION, "The totals", 3),
    (numerical.r0_value, R0, "The value of R0", 5),
    (numerical.list_equilibria, EQUILIBRIA, "The list of equilibria", 10),
    (numerical.eigenvalues, LOCAL, "The eigenvalues", 3),
    (numerical.indices, SENSITIVITY, "The indices", 5),
    (numerical.simulation, SIMULATION, "The run", 5),
    (numerical.direction, BIFURCATION, "The bifurcation", 8),
    (symbolic.rest_formulas, EQUILIBRIA, "A formula for the disease-free state", 3),
    (symbolic.matrices, R0, "A formula for R0", 5),
    (symbolic.region, REGION, "An invariant region", 5),
    (symbolic.local, LOCAL, "A proof for all values", 4),
    (symbolic.extinction, GLOBAL, "Disease-free state", 9),
    (symbolic.endemic_formulas, EQUILIBRIA, "A formula for the endemic state", 7),
    (symbolic.persistence, GLOBAL, "Endemic state", 4),
]


def analyse(
    model: Model,
    values: Values,
    initial: Values | None = None,
    times: Any = None,
    *,
    parameter: Any = None,
    title: str = "Analysis of the model",
) -> Report:
    """The whole study. Each statement is proved, computed at these values, or undecided.

    `initial` and `times` set the simulation, and `parameter` the axis of the bifurcation.
    Without them the report chooses for itself.
    """
    read, given = read_values(model, values, dynamics=False), by_name(values, "values")
    named = {p.name: v for p, v in zip(model.parameters, read, strict=True) if p.name in given}
    if initial is not None:
        read_initial(model, initial)
    if parameter is not None:
        parameter = list(named)[position(parameter, named, "a parameter of this model")]
    study = Study(model, named, initial, None if times is None else read_times(times), parameter)
    sections, deadline = {name: Section(name) for name in _TITLES}, time.monotonic() + SECONDS
    for part, name, what, seconds in _PARTS:
        allowed = max(0.3, min(seconds, deadline - time.monotonic()))
        try:
            with time_limit("It was not found in the time that a report allows.", allowed):
                part(study, sections[name])
        except ModelError as error:
            sections[name].say(UNDECIDED, f"{what}: {error}")
        except Exception as error:  # the other parts still stand
            sections[name].say(
                UNDECIDED, f"{what}: the method failed on this model ({error!r:.150})."
            )
    return Report(str(title), tuple(sections.values()), model.states)
