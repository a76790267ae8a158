"""Whether two formulas are the same function of positive symbols."""

import random
from contextlib import suppress

import sympy as sp

from .patience import OutOfReach, time_limit


def identical(left: sp.Expr, right: sp.Expr, seconds: float = 10) -> bool | None:
    """True if algebra proves it, False if a point refutes it, and None if neither happens."""
    symbols = sorted(left.free_symbols | right.free_symbols, key=str)
    exact = {f: sp.Rational(str(f)) for f in left.atoms(sp.Float) | right.atoms(sp.Float)}
    left, right, draw = left.xreplace(exact), right.xreplace(exact), random.Random(0)
    with suppress(OutOfReach), time_limit("", seconds):
        for size in (1, 1, 1, 10, 10, 100):
            point = {s: sp.Rational(size * draw.randint(1, 9972), 9973) for s in symbols}
            a, b = (side.evalf(40, subs=point) for side in (left, right))
            if (
                a.is_finite
                and b.is_finite
                and (a.is_real or b.is_real)
                and abs(a - b) > 1e-25 * (abs(a) + abs(b)) + 1e-90
            ):
                return False
        positive = {s: sp.Dummy(positive=True) for s in symbols}
        left, right = left.xreplace(positive), right.xreplace(positive)
        if sp.expand(sp.numer(sp.together(left - right))) == 0:
            return True
        for power in (2, 4):  # roots that agree at the points above, and whose powers are equal
            if sp.expand(sp.numer(sp.together(left**power - right**power))) == 0:
                return True
        if sp.simplify(left - right) == 0:
            return True
    return None
