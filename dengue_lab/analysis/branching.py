"""The chance that a few cases die out, from the branching process at the disease-free state."""

from collections.abc import Callable

import numpy as np

from ..model.errors import ModelError
from ..model.model import Model, Values, per_model
from ..model.numeric import derivatives, vectorise
from ..model.rendering import Named
from ..model.values import Array, constants
from .reproduction import r0_at
from .rest import choosing


@per_model
def _per_case(model: Model) -> Callable[..., Array]:
    """Each flow's rate for one individual of each infected state."""
    slopes = derivatives([flow.rate for flow in model.flows], model.infected)
    healthy = dict.fromkeys(model.infected, 0)
    shape = (len(model.flows), len(model.infected))
    return vectorise(model, [slope.subs(healthy) for slope in slopes], *shape)


def extinction(model: Model, values: Values, *, disease_free: Values | None = None) -> Named[float]:
    """For each infected state, the chance that the chain from one such case dies out.

    While cases are few they act independently, so for several cases multiply the chances. They
    are the least solution of "q = the mean, over the next event, of the product of q for those
    left after it" (Allen & van den Driessche 2013).

    >>> from dengue_lab import Model
    >>> sir = Model.from_flows("S => I : beta*S*I/(S + I + R) \\n I -> R : gamma*I", ["I"])
    >>> extinction(sir, {"beta": 0.4, "gamma": 0.1})
    I = 0.25
    """
    model = choosing(model, disease_free)
    p, size = constants(model, values), len(model.infected)
    r0, x = r0_at(model, p)
    leaves, moves, infects = np.zeros(size), np.zeros((size, size)), np.zeros((size, size))
    for flow, rates in zip(model.flows, _per_case(model)(x, p), strict=True):
        target = model.infected.index(flow.target) if flow.target in model.infected else None
        if target is None and flow.source not in model.infected:
            continue
        for j in np.flatnonzero(rates):
            if rates[j] < 0 or flow.source in set(model.infected) - {model.infected[j]}:
                raise ModelError(
                    f"The flow {flow.source or ''} -> {flow.target or ''} is not something that "
                    f"one case of '{model.infected[j]}' does alone, so cases do not branch."
                )
            if target is None:
                leaves[j] += rates[j]
            else:
                (moves if flow.source == model.infected[j] else infects)[j, target] += rates[j]
    # In the chance of survival, s = 1 - q, Newton's method falls from 1 to the largest solution.
    s, out = np.full(size, float(r0 > 1)), np.diag(leaves + moves.sum(axis=1)) - moves
    for _ in range(200):
        gap = (1 - s) * (infects @ s) - out @ s
        if np.abs(gap).max() <= 1e-16 * np.abs(out).max() * s.max() ** 2:
            break
        s -= np.linalg.lstsq((1 - s)[:, None] * infects - np.diag(infects @ s) - out, gap)[0]
    return Named(dict(zip(model.infected, np.clip(1 - s, 0, 1).tolist(), strict=True)))
