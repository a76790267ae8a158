"""Puspita & Abadi: reference values that were computed independently of this package."""

from pytest import approx

import dengue_lab as dl
from dengue_lab.papers.puspita_abadi import endemic_values, model, start, table_4_2

POINT = [237.24846618, 0.12857710545, 0.44975447129, 762.17320225, 124.90965956, 0.090340438891]


def test_r0_and_the_fogging_thresholds():
    assert dl.r0(model, table_4_2) == approx(0.256723308157, rel=1e-11)
    assert dl.r0(model, endemic_values) == approx(2.05378646526, rel=1e-11)
    assert dl.sensitivity(model, endemic_values)["delta_h"] == 0
    for values, p in ((table_4_2, 0.1035858), (endemic_values, 0.2405049)):
        result = dl.threshold(model, values, "p")
        assert (result.value, result.direction) == (approx(p, abs=5e-8), "forward")


def test_equilibria_and_eigenvalues():
    (rest,) = dl.equilibria(model, table_4_2)
    assert list(rest.values()) == approx([1000, 0, 0, 0, 31.25, 0])
    point = dl.equilibria(model, endemic_values)[1]
    assert list(point.values()) == approx(POINT, rel=1e-10)
    assert [float(f.subs(endemic_values)) for f in dl.endemic(model).values()] == approx(
        POINT, 1e-10
    )
    real = [-4.21496e-5, -1.04901e-4, -1.04901e-4, -0.0714707, -0.133333, -0.383440]
    assert point.eigenvalues.real == approx(real, rel=5e-6)
    assert point.eigenvalues[1].imag == approx(0.00343255, rel=2e-6)


def test_both_global_proofs():
    assert dl.lyapunov(model).proved
    assert dl.lyapunov(model, at="endemic").proved


def test_the_trough_and_the_second_outbreak():
    run = dl.simulate(model, endemic_values, start, [0, 16_000])
    (day, depth), (next_day, height) = run.trough("I_h"), run.peak("I_h", after=1000)
    assert (day, next_day) == approx((6145.98, 14092.81), abs=0.005)
    assert (depth, height) == approx((7.44445e-128, 19.5635), rel=3e-6, abs=0)
