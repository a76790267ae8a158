"""Sabran & Jannah: reference values that were computed independently of this package."""

import numpy as np
from pytest import approx

import dengue_lab as dl
from dengue_lab.papers.sabran_jannah import model, seasonal, seasonal_values, table_4, table_5


def at(rate):
    return table_4 | {"mu_v": rate, "A_v": 1000 * rate}


def death_rate(T):
    return np.polyval([3.809e-6, -3.408e-4, 0.01116, -0.1590, 0.8692], T)


def test_the_three_conventions_at_34_degrees():
    r0 = dl.r0(model, at(death_rate(34)))
    assert round(death_rate(34), 5) == 0.05946
    assert (r0, r0**2, r0**0.5) == approx((3.742885, 14.00919, 1.934654), rel=4e-7)


def test_day_365_with_our_inputs_and_with_the_inferred_ones():
    ours = dl.simulate(seasonal, seasonal_values | {"T_mean": 34, "T_swing": 0}, table_5, [0, 365])
    inferred = dl.simulate(model, at(0.12) | {"p_h": 0.1, "p_v": 0.25}, table_5, [0, 365])
    ends = [list(run.to_frame().iloc[-1]) for run in (ours, inferred)]
    assert ends[0] == approx([106.5, 92.6, 194.1, 129.2, 671.4, 96.6, 232.0], abs=0.05)
    assert ends[1] == approx([259.5, 58.5, 122.7, 81.7, 722.9, 126.5, 150.5], abs=0.05)
    assert ends[1] == approx([250, 60, 120, 85, 700, 130, 150], rel=0.04)


def test_periodic_r0():
    assert dl.periodic_r0(seasonal, seasonal_values, 365) == approx(5.318649, abs=5e-7)
    assert dl.r0(model, at(death_rate(27))) == approx(5.919028, abs=5e-7)


def test_the_closed_form_and_the_global_proof():
    closed = [float(f.subs(at(0.06))) for f in dl.endemic(model).values()]
    assert closed == approx(list(dl.equilibria(model, at(0.06))[1].values()), rel=1e-9)
    assert dl.lyapunov(model).proved
