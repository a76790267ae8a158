"""Write a compartment model once; derive its equilibria, R0, stability and solutions from it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import errors as _errors
from .analysis.bifurcation.branches import bifurcation
from .analysis.bifurcation.threshold import threshold
from .analysis.equilibria.listing import equilibria
from .analysis.reproduction.next_generation import next_generation
from .analysis.reproduction.periodic import periodic_r0
from .analysis.reproduction.r0 import r0
from .analysis.reproduction.sensitivity import sensitivity
from .analysis.reproduction.states import disease_free, endemic
from .analysis.stability.lyapunov import lyapunov
from .analysis.stability.routh_hurwitz import routh_hurwitz
from .course.exercises import Checker
from .course.ledger import Ledger
from .errors import ModelError
from .formulas.algebra.effort import effort
from .model.model import Model
from .model.schedules import schedule
from .simulation.rk4 import rk4
from .simulation.simulate import simulate
from .simulation.sweep import sweep
from .words import language

if TYPE_CHECKING:
    from .beyond.cases.published import jakarta, san_juan
    from .beyond.cases.reader import read_cases
    from .beyond.chance.branching import extinction
    from .beyond.chance.gillespie import gillespie
    from .beyond.control.optimum import optimal_control
    from .beyond.control.pontryagin import pontryagin
    from .beyond.fitting.fit import fit
    from .beyond.report.analyse import analyse
    from .beyond.uncertainty.prcc import prcc
    from .beyond.uncertainty.quantities import peak_of, r0_of
    from .beyond.uncertainty.sampling import latin_hypercube
    from .beyond.uncertainty.sobol import sobol
    from .display.diagram import diagram
    from .display.explorer.panel import explore
    from .display.plots import plot
    from .display.style import colour, figure

__version__ = "0.2.0"

# These load on first use, so that a script need not import Matplotlib or pandas, and lessons
# 0 to 5 never load `beyond`.
_ON_DEMAND = {
    "analyse": "beyond.report.analyse",
    "colour": "display.style",
    "diagram": "display.diagram",
    "explore": "display.explorer.panel",
    "figure": "display.style",
    "plot": "display.plots",
    "extinction": "beyond.chance.branching",
    "gillespie": "beyond.chance.gillespie",
    "fit": "beyond.fitting.fit",
    "jakarta": "beyond.cases.published",
    "latin_hypercube": "beyond.uncertainty.sampling",
    "optimal_control": "beyond.control.optimum",
    "peak_of": "beyond.uncertainty.quantities",
    "pontryagin": "beyond.control.pontryagin",
    "prcc": "beyond.uncertainty.prcc",
    "r0_of": "beyond.uncertainty.quantities",
    "read_cases": "beyond.cases.reader",
    "san_juan": "beyond.cases.published",
    "sobol": "beyond.uncertainty.sobol",
}

# What a beginner may try for a call, beyond misspelling it.
_ALSO_CALLED = {
    "Ro": "r0",
    "reproduction_number": "r0",
    "ngm": "next_generation",
    "dfe": "disease_free",
    "steady_states": "equilibria",
    "solve": "simulate",
}

__all__ = [
    "Checker",
    "Ledger",
    "Model",
    "ModelError",
    "analyse",
    "bifurcation",
    "colour",
    "diagram",
    "disease_free",
    "effort",
    "endemic",
    "equilibria",
    "explore",
    "extinction",
    "figure",
    "fit",
    "gillespie",
    "jakarta",
    "language",
    "latin_hypercube",
    "lyapunov",
    "next_generation",
    "optimal_control",
    "peak_of",
    "periodic_r0",
    "plot",
    "pontryagin",
    "prcc",
    "r0",
    "r0_of",
    "read_cases",
    "rk4",
    "routh_hurwitz",
    "san_juan",
    "schedule",
    "sensitivity",
    "simulate",
    "sobol",
    "sweep",
    "threshold",
]


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        message = f"module 'dengue_lab' has no attribute '{name}'"
        if guess := _errors.closest(name, [*__all__, *_ALSO_CALLED]):
            meant = _ALSO_CALLED.get(guess, guess)
            message = f"module 'dengue_lab' has no attribute '{name}'. Did you mean '{meant}'?"
        raise AttributeError(message, name=name)
    return getattr(import_module(f".{_ON_DEMAND[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
