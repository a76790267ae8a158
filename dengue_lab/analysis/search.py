"""The numerical search for non-negative equilibria.

An equilibrium lies on a *face*: some states are positive and the rest stay at zero. On each face
we solve log(inflow) = log(outflow) for the logarithms of the positive states, by a damped Newton
method from many starts at once. In that form the equations are nearly linear and have no scale,
so a state of 1e-8 is found as surely as one of 1e+8.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..model.errors import ModelError
from ..model.model import Model, per_model
from ..model.numeric import derivatives, kinetics, vectorise
from ..model.values import Array

MOST_FACES = 1000
_ROUNDING = 2e-15  # of a residual
_SINGULAR = 1e-12  # a singular value that rounding alone could have made
_EDGE = 120.0  # of log(state)


@dataclass(frozen=True)
class Root:
    x: Array
    isolated: bool
    doubt: Array  # how far, and which way, rounding may have moved x


@per_model
def counter_states(model: Model) -> frozenset[sp.Symbol]:
    """Uninfected states that only count, such as deaths: nothing depends on them."""
    idle = (s for s in model.states if not model.rhs.has(s) and s not in model.infected)
    return frozenset(idle if model.infected else ())


@per_model
def counters(model: Model) -> Array:
    return np.array([state in counter_states(model) for state in model.states])


@per_model
def is_infected(model: Model) -> Array:
    return np.array([state in model.infected for state in model.states])


@per_model
def _shapes_and_slopes(model: Model) -> Callable[..., Array]:
    """Each shape, followed by its derivatives by the logarithms of the states."""
    formulas = []
    for shape in kinetics(model).shapes:
        slopes = derivatives([shape], model.states)
        formulas += [shape, *(x * slope for x, slope in zip(model.states, slopes, strict=True))]
    return vectorise(model, formulas, -1, len(model.states) + 1)


def coefficients(model: Model, p: Array) -> Array:
    """The coefficient matrix at these values, with no equation for a counter."""
    matrix = kinetics(model).coefficients_at(np.zeros(len(model.states)), p)
    if not np.isfinite(matrix).all():
        state = model.states[int(np.argmin(np.isfinite(matrix).all(axis=1)))]
        raise ModelError(f"At these values the equation for '{state}' divides by zero.")
    if (idle := counters(model)).any():
        counted = {state for state, flag in zip(model.states, idle, strict=True) if flag}
        totals = [bool(counted & set(group)) for group in model.populations]
        matrix[np.concatenate([idle, totals])] = 0
    return matrix


def constraints(model: Model, weights: Array, totals: Array) -> Array:
    """The rows that say weights @ x = totals."""
    rows = np.zeros((len(weights), len(kinetics(model).shapes)))
    rows[:, : len(model.states) + 1] = np.column_stack([weights, -totals])
    return rows


def faces(model: Model, matrix: Array, seeds: Iterable[int]) -> Iterator[Array]:
    """Every set of positive states that grows from some of the seeds, smaller sets first."""
    law, active, seeds = kinetics(model), matrix != 0, list(seeds)
    identity = np.eye(len(model.states), dtype=bool)
    found = [law.grown(np.zeros(len(identity), bool), active)]
    seen = {found[0].tobytes()}
    for present in found:
        for seed in (seed for seed in seeds if not present[seed]):
            larger = law.grown(present | identity[seed], active)
            if larger.tobytes() not in seen:
                seen.add(larger.tobytes())
                found.append(larger)
        if len(found) > MOST_FACES:
            raise ModelError(
                f"More than {MOST_FACES} combinations of states can be absent at once, which is "
                "too many to search for equilibria. Study the independent parts one at a time."
            )
    return iter(sorted(found, key=np.count_nonzero))


class Face:
    """The equilibrium equations for the states that are present."""

    def __init__(self, model: Model, matrix: Array, p: Array, present: Array) -> None:
        self.model, self.p, self.present = model, p, present
        self.alive = kinetics(model).alive(present)
        self.whole = matrix
        used = matrix[:, self.alive]
        self.matrix = used[(used != 0).any(axis=1)]
        self._columns = np.concatenate([[True], present])

    def states(self, u: Array) -> Array:
        x = np.zeros((len(self.present), *u.shape[:-1]))
        x[self.present] = np.exp(u.T)
        return x

    def linearised(self, u: Array) -> tuple[Array, Array]:
        """log(inflow/outflow) and its Jacobian, for each row of logarithms in u."""
        table = _shapes_and_slopes(self.model)(self.states(u), self.p)
        table = table[self.alive][:, self._columns].transpose(2, 0, 1)
        with np.errstate(all="ignore"):
            flux = self.matrix * table[:, None, :, 0]
            gains = (self.matrix * (flux > 0)) @ table
            losses = (self.matrix * (flux < 0)) @ table
            ratio = np.log(-gains[..., 0] / losses[..., 0])
            return ratio, gains[..., 1:] / gains[..., :1] - losses[..., 1:] / losses[..., :1]

    def defined(self) -> bool:
        """False if a rate is 0/0 here, as S*I/N is when nobody is left."""
        shapes = kinetics(self.model).shapes_at(self.present * 1.1, self.p)
        return bool(np.isfinite(shapes[self.whole.any(axis=0) & ~self.alive]).all())


def damped_step(ratio: Array, slopes: Array, damping: Array) -> Array:
    """The Levenberg-Marquardt step, by QR: the normal equations would lose half the digits."""
    batch, rows, size = slopes.shape
    system = np.zeros((batch, rows + size, size + 1))
    system[:, :rows, :size], system[:, :rows, size] = slopes, -ratio
    system[:, rows + np.arange(size), np.arange(size)] = damping[:, None]
    triangle = np.asarray(np.linalg.qr(system, mode="r"))
    return np.linalg.solve(triangle[:, :size, :size], triangle[:, :size, size:])[..., 0]


def _converged(face: Face, u: Array, iterations: int) -> Array:
    """The starts that reach a root. Bold steps cross plateaus, and cautious ones recover."""
    done, before = [], np.full(len(u), np.inf)
    stragglers = len(u) // 10 if len(u) < 100 else 0  # a quick search does not wait for the last
    for iteration in range(iterations):
        ratio, slopes = face.linearised(u)
        size = np.abs(ratio).max(axis=1)
        arrived = (size < _ROUNDING) | ((size < 2e-14) & (before < 2e-14))
        done.append(u[arrived])
        going = ~arrived & np.isfinite(size + slopes.sum(axis=(1, 2)))
        going &= np.abs(u).max(axis=1) < _EDGE
        if going.sum() <= stragglers * any(map(len, done)):
            break
        u, before = u[going], size[going]
        damping = before * (1e-7 if iteration % 2 else 0.03) + 1e-14
        step = damped_step(ratio[going], slopes[going], damping)
        u = u + step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / 4)
    return np.concatenate(done)


def _starts(face: Face, count: int, random: np.random.Generator) -> Array:
    infected = is_infected(face.model)[face.present]
    size = random.uniform(-5, 18, (count, 1)) + random.uniform(-14, 3, (count, 1)) * infected
    return size + random.normal(size=(count, len(infected))) * random.uniform(0, 5, (count, 1))


def _distinct(face: Face, u: Array) -> list[Root]:
    roots: list[Root] = []
    while len(u) and sum(not root.isolated for root in roots) < 6:
        slopes = face.linearised(u[:1])[1][0]
        _, sizes, directions = np.linalg.svd(slopes)
        least = sizes[-1] if len(sizes) == u.shape[1] else 0.0
        isolated = least > _SINGULAR
        doubt = min(10 * _ROUNDING / least, 0.1) if isolated else 0.0
        x = face.states(u[0])
        shift = face.states(u[0] + doubt * directions[-1]) - x
        roots.append(Root(x, isolated, shift))
        u = u[np.abs(u - u[0]).max(axis=1) > 1e-7 + 10 * doubt]
    return roots


def _face_roots(face: Face, starts: int, near: list[Array]) -> list[Root]:
    size, rows = int(face.present.sum()), len(face.matrix)
    if not face.defined():
        return []
    if not size or not rows:  # nothing to solve: no equation at all, or no state to solve for
        points = face.present * np.exp(np.random.default_rng(0).normal(size=(3, len(face.present))))
        return [] if rows else [Root(x, not size, 0 * x) for x in points[: 3 if size else 1]]
    random = np.random.default_rng(0)
    if (only := _linear_root(face)) is not None:
        return _distinct(face, _converged(face, np.log(only[None]), 10)) if only.min() > 0 else []
    if _one_way(face):
        return []
    warm = [np.log(x[face.present]) for x in near if ((x > 0) == face.present).all()]
    u = _converged(face, np.vstack([*warm, _starts(face, starts, random)]), 20 + starts // 3)
    roots = _distinct(face, u)
    known = 1
    while len(roots) > known and all(root.isolated for root in roots) and starts > 50:
        known = len(roots)  # several roots: look again until no new one turns up
        u = np.vstack([u, _converged(face, _starts(face, 2 * starts, random), 80)])
        roots = _distinct(face, u)
    return roots


def _linear_root(face: Face) -> Array | None:
    """The one solution, if the equations here are linear and well conditioned."""
    n, size = len(face.present), int(face.present.sum())
    if face.whole[:, n + 1 :][:, face.alive[n + 1 :]].any() or len(face.matrix) < size:
        return None
    rows = face.matrix / np.abs(face.matrix[:, :size]).max(axis=1, keepdims=True).clip(1e-300)
    x, _, rank, _ = np.linalg.lstsq(rows[:, :size], -rows[:, size], rcond=1e-7)
    return x if rank == size and (not x.any() or np.abs(x).min() > 1e-7 * np.abs(x).max()) else None


def _one_way(face: Face) -> bool:
    """Whether some equation is a single product of states, which cannot vanish."""
    shapes = [s for s, on in zip(kinetics(face.model).shapes, face.alive, strict=True) if on]
    single = face.matrix[np.count_nonzero(face.matrix, axis=1) == 1]
    return any(shapes[k].is_Symbol for k in np.nonzero(single)[1])


def search(
    model: Model,
    matrix: Array,
    p: Array,
    seeds: Iterable[int],
    starts: int,
    near: Iterable[Array] = (),
) -> Iterator[Root]:
    """The equilibria on every face that the seeds reach. `near` are extra starting points."""
    found: list[Root] = []
    near = list(near)
    for present in faces(model, matrix, seeds):
        roots = _face_roots(Face(model, matrix, p, present), starts, near)
        roots = [root for root in roots if not any(_echoes(root, other) for other in found)]
        found += roots
        yield from roots


def _echoes(root: Root, smaller: Root) -> bool:
    """At R0 = 1 exactly, a state with 1e-16 infected passes for an equilibrium of its own."""
    if root.isolated and np.abs(root.doubt).max() <= 1e-3 * root.x[root.x > 0].min(initial=np.inf):
        return False
    shared = smaller.x > 0
    if not smaller.isolated or (shared & (root.x == 0)).any():
        return False
    scale = smaller.x.max() or 1.0
    close = np.allclose(root.x[shared], smaller.x[shared], rtol=1e-10, atol=0)
    return close and bool((root.x[~shared] < 1e-10 * scale).all())
