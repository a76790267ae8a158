"""Write a compartment model once; derive its equilibria, R0, stability and solutions from it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .analysis.bifurcation import bifurcation
from .analysis.closed_forms import disease_free, endemic
from .analysis.equilibria import equilibria
from .analysis.lyapunov import lyapunov
from .analysis.periodic import periodic_r0
from .analysis.reproduction import next_generation, r0
from .analysis.routh_hurwitz import routh_hurwitz
from .analysis.sensitivity import sensitivity
from .analysis.threshold import threshold
from .course.exercises import Checker
from .course.ledger import Ledger
from .model.errors import ModelError
from .model.model import Model
from .model.values import schedule
from .simulation.simulate import rk4, simulate
from .simulation.sweep import sweep

if TYPE_CHECKING:
    from .display.diagram import diagram
    from .display.explorer.panel import explore
    from .display.plots import plot
    from .display.report.analyse import analyse
    from .display.style import colour

# These load on first use, so that a script or a worker process need not import Matplotlib.
_ON_DEMAND = {
    "analyse": "display.report.analyse",
    "colour": "display.style",
    "diagram": "display.diagram",
    "explore": "display.explorer.panel",
    "plot": "display.plots",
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
    "endemic",
    "equilibria",
    "explore",
    "lyapunov",
    "next_generation",
    "periodic_r0",
    "plot",
    "r0",
    "rk4",
    "routh_hurwitz",
    "schedule",
    "sensitivity",
    "simulate",
    "sweep",
    "threshold",
]


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module 'dengue_lab' has no attribute '{name}'")
    return getattr(import_module(f".{_ON_DEMAND[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
