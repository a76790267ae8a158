"""A rate as a sum of terms, each a coefficient (no states) times a shape (states)."""

import math
import zlib
from collections.abc import Collection, Iterable
from itertools import product
from typing import NamedTuple

import sympy as sp

_MOST_TERMS = 500


class Term(NamedTuple):
    coefficient: sp.Expr
    shape: sp.Expr

    @property
    def value(self) -> sp.Expr:
        return self.coefficient * self.shape


def terms(rate: sp.Expr, states: Collection[sp.Symbol]) -> list[Term]:
    """Multiply out brackets, but leave denominators, (1 - p) and (1 - exp(-I)) whole."""
    return [
        Term(*term.as_independent(*states, as_Add=False))
        for summand in sp.Add.make_args(rate)
        for term in _multiplied_out(summand, frozenset(states))
        if term != 0
    ]


def like_terms(rate: sp.Expr, states: Collection[sp.Symbol]) -> list[Term]:
    """One term for each shape."""
    by_shape: dict[sp.Expr, sp.Expr] = {}
    for coefficient, shape in terms(rate, states):
        by_shape[shape] = by_shape.get(shape, 0) + coefficient
    return [Term(size, shape) for shape, size in by_shape.items() if size != 0]


def _multiplied_out(rate: sp.Expr, states: frozenset[sp.Symbol]) -> list[sp.Expr]:
    if rate.is_Add:
        if rate.free_symbols & states:
            whole = any(f.free_symbols & states for f in rate.atoms(sp.exp, sp.cos))
        else:
            whole = rate.as_coeff_Add()[0] != 0
        return [rate] if whole else [t for a in rate.args for t in _multiplied_out(a, states)]
    if isinstance(rate, sp.log) and rate.free_symbols & states:  # log(K/S) changes sign
        return list(sp.Add.make_args(sp.expand_log(rate, force=True)))
    if rate.is_Mul:
        factors = rate.args
    elif rate.is_Pow and rate.exp in (2, 3):
        factors = (rate.base,) * int(rate.exp)
    else:
        return [rate]
    parts = [_multiplied_out(factor, states) for factor in factors]
    if math.prod(map(len, parts)) > _MOST_TERMS:
        return [rate]
    return [sp.Mul(*choice) for choice in product(*parts)]


def without_empty_powers(formula: sp.Expr) -> sp.Expr:
    """I**p at I = 0 is 0, since p is positive. SymPy leaves it as 0**p."""
    return formula.replace(lambda e: e.is_Pow and e.base == 0 and e.exp.is_Symbol, lambda _: 0)


def typical(symbols: Iterable[sp.Symbol]) -> dict[sp.Symbol, sp.Float]:
    """Fixed, unrelated values between 0.1 and 0.2, at which 1 - p and its like are positive."""
    return {s: sp.Float(0.1 + zlib.crc32(str(s).encode()) % 997 / 9970) for s in symbols}


def looks_negative(formula: sp.Expr) -> bool:
    """Whether a reader would call the formula negative. For layout, never for a proof."""
    return bool(formula.xreplace(typical(formula.free_symbols)).is_negative)


def tidy(formula: sp.Expr) -> sp.Expr:
    """Factor the formula, and write (1 - p) where SymPy would write -(p - 1)."""
    factors = list(sp.Mul.make_args(sp.factor(formula)))
    for i, factor in enumerate(factors):
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_Integer and base.as_coeff_Add()[0].is_negative:
            if looks_negative(base):
                factors[i] = (-base) ** power
                factors.append((-1) ** power)
    sums = [i for i, factor in enumerate(factors) if factor.is_Add]
    if sp.Mul(*factors).as_coeff_Mul()[0].is_negative:
        mixed = [i for i in sums if len({looks_negative(a) for a in factors[i].args}) == 2]
        for i in [i for i in mixed if factors[i].as_coeff_Add()[0] == 0][:1]:
            factors[i] = -factors[i]
            factors.append(sp.S.NegativeOne)
    return sp.Mul(*factors)
