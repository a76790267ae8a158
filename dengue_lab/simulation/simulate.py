"""Solve a model in time: accurately, or by the classical fixed step."""

from functools import partial
from typing import Any

import numpy as np

from ..model.errors import ModelError, positive_number, whole_number
from ..model.model import Model, Values
from ..model.numeric import rates
from ..model.timeline import at
from ..model.values import Array, Value, read_initial, read_times, read_values
from .run import Run, counting, entered
from .solver import integrate


def simulate(
    model: Model, values: Values, initial: Values, times: Any, *, rtol: float = 1e-10
) -> Run:
    """Solve from `initial` at `times[0]`. `rtol` is the relative error of each state in a step.

    No state is ever negative, troughs are right however deep they are, and the solver stops
    at every change in a schedule. If the equations cannot be followed, it raises ModelError.

    >>> from dengue_lab import Model
    >>> decay = Model.from_equations("M' = -mu*M")
    >>> run = simulate(decay, {"mu": 1}, {"M": 1}, [0, 10_000])
    >>> round(float(run.log10("M")[-1]), 3)
    -4342.945
    """
    read, start = read_values(model, values), read_initial(model, initial)
    return solve(model, read, start, read_times(times), tolerance(rtol))


def tolerance(rtol: Any) -> float:
    if not 1e-13 <= positive_number(rtol, "rtol") <= 1e-3:
        raise ModelError(f"rtol must lie between 1e-13 and 1e-3. You gave {rtol}.")
    return float(rtol)


def solve(model: Model, values: list[Value], start: Array, times: Array, rtol: float) -> Run:
    logs, stretches = integrate(model, values, start, times, rtol)
    x = np.exp(logs.T)
    x[:, 0] = start
    count = partial(_counts, solve, model, values, start, times, rtol)
    return Run(model, times, x, count, logs.T, tuple(stretches))


def _counts(method: Any, model: Model, values: list[Value], start: Array, *rest: Any) -> Array:
    longer = np.append(start, np.zeros(len(entered(model))))
    counts: Array = method(counting(model), values, longer, *rest)._x[len(start) :]
    return counts


def rk4(model: Model, values: Values, initial: Values, h: float, steps: int) -> Run:
    """The classical Runge-Kutta method with a fixed step h, from t = 0.

    It shows the method as it is, so a step that is too long can give negative or wild values.
    It raises ModelError only when they are no longer finite.

    >>> from dengue_lab import Model
    >>> rk4(Model.from_equations("x' = x"), {}, {"x": 24}, h=1, steps=1)["x"]
    array([24., 65.])
    """
    read, start = read_values(model, values), read_initial(model, initial)
    return _fixed_steps(model, read, start, positive_number(h, "h"), whole_number(steps, "steps"))


def _fixed_steps(model: Model, values: list[Value], start: Array, h: float, steps: int) -> Run:
    times, x, rhs = h * np.arange(steps + 1), np.empty((steps + 1, len(start))), rates(model)

    def f(t: float, x: Array) -> Array:
        return rhs(x, np.array(at(values, t), float), t)

    x[0] = start
    with np.errstate(all="ignore"):
        for n, t in enumerate(times[:-1].tolist()):
            k1 = f(t, x[n])
            k2 = f(t + h / 2, x[n] + h / 2 * k1)
            k3 = f(t + h / 2, x[n] + h / 2 * k2)
            k4 = f(t + h, x[n] + h * k3)
            x[n + 1] = x[n] + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            if not np.isfinite(x[n + 1]).all():
                state = model.states[int(np.argmax(np.abs(x[n])))]
                raise ModelError(
                    f"RK4 with h = {h:g} broke down at t = {t + h:g}: '{state}' is no longer "
                    "finite. Take a shorter step, or use simulate."
                )
    return Run(model, times, x.T, partial(_counts, _fixed_steps, model, values, start, h, steps))
