import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import brentq

import dengue_lab as dl

SIR = dl.Model.from_flows("S => I : beta*S*I/(S + I + R)\nI -> R : gamma*I", ["I"])
START, BOUNDS = dict(S=99_980, I=20, R=0), dict(beta=(0.1, 1), reporting=(0.01, 1))
WEEKS = pd.date_range("2020-01-06", periods=25, freq="7D")
MEAN = 0.2 * -np.diff(dl.simulate(SIR, dict(beta=0.3, gamma=0.2), START, 7 * np.arange(26))["S"])


@pytest.mark.parametrize("size", [1e3, 1e6])
def test_a_sharp_interval_is_not_widened(size):
    model = dl.Model.from_flows("=> I : a", ["I"])
    result = dl.fit(model, {}, {"I": 0}, [size] * 100, {"a": (1, 1e8)}, interval=1, starts=2)
    assert np.subtract(result.intervals["a"], size) == approx(
        [-0.196 * size**0.5, 0.196 * size**0.5], 0.01
    )


def test_estimate_and_interval_match_the_closed_form_for_a_constant_rate():
    model, counts = dl.Model.from_flows("=> I : a", ["I"]), [12, 17, math.nan, 9, 14]
    result = dl.fit(model, {}, {"I": 0}, counts, {"a": (0.1, 50)}, interval=2, reporting=0.5)

    def loss(a):
        return 4 * (a - 13) - 52 * math.log(a / 13) - 1.920729

    assert result["a"] == approx(13, rel=1e-4)
    assert result.intervals["a"] == approx((brentq(loss, 1, 13), brentq(loss, 13, 50)), rel=3e-3)
    assert result.log_likelihood == approx(stats.poisson.logpmf([12, 17, 9, 14], 13).sum())
    assert not result.undetermined


@pytest.mark.parametrize(
    ("dates", "counts"),
    [
        (
            ["2022-12-17", "2022-12-24", "2022-12-31", "2023-01-01", "2023-01-08"],
            [70, 70, 10, 70, 70],
        ),
        (["2022-11-01", "2022-12-01", "2023-02-01"], [300, 310, 280]),
        (["2023-01-31", "2023-02-28", "2023-03-31"], [310, 280, 310]),
    ],
)
def test_uneven_weeks_and_calendar_months(dates, counts):
    model, cases = dl.Model.from_flows("=> I : a", ["I"]), pd.Series(counts, pd.to_datetime(dates))
    result = dl.fit(model, {}, {"I": 0}, cases, {"a": (1, 99)}, intervals=False)
    assert list(result.expected) == approx(counts, rel=1e-4)


def test_known_values_come_back_with_missing_weeks_and_missing_rows():
    cases = pd.Series(np.random.default_rng(1).poisson(MEAN), WEEKS, float)
    cases.iloc[4] = math.nan
    result = dl.fit(SIR, {"gamma": 0.2}, START, cases.drop(WEEKS[[9, 10]])[::-1], BOUNDS)
    for name, truth in dict(beta=0.3, reporting=0.2, R0=1.5).items():
        low, high = result.intervals[name]
        assert low < truth < high < 1.06 * low
    assert result.intervals["R0"] == approx(np.divide(result.intervals["beta"], 0.2), rel=1e-4)
    assert result.expected.to_numpy() == approx(np.delete(MEAN, [9, 10]), rel=0.05)
    assert dl.r0(SIR, result.values) == approx(result["R0"]) and not result.undetermined


def test_the_negative_binomial_widens_the_interval_of_noisy_counts():
    cases = np.random.default_rng(2).negative_binomial(8, 8 / (8 + MEAN))
    narrow, wide = (
        dl.fit(SIR, {"gamma": 0.2}, START, cases, BOUNDS, interval=7, likelihood=kind, starts=3)
        for kind in ("poisson", "negative binomial")
    )
    assert np.ptp(wide.intervals["reporting"]) > 5 * np.ptp(narrow.intervals["reporting"])
    assert wide.intervals["R0"][0] < 1.5 < wide.intervals["R0"][1] and 4 < wide.dispersion < 20
    k = wide.dispersion
    assert wide.log_likelihood == approx(
        stats.nbinom.logpmf(cases, k, k / (k + wide.expected)).sum()
    )


def test_early_growth_does_not_determine_r0():
    counts = [45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515]
    bounds = dict(beta=(0.01, 5), gamma=(0.01, 2), I=(1, 1e4))
    result = dl.fit(SIR, {}, dict(S=1e7, R=0), counts, bounds, interval=7)
    assert {"R0", "beta", "gamma"} <= set(result.undetermined)
    assert result.intervals["R0"][0] < 1.2 and result.intervals["R0"][1] > 5
    assert "R0: not determined" in repr(result)


def test_a_parameter_with_no_effect_is_not_determined_and_spoils_no_other():
    model = dl.Model.from_flows("=> I : a\nI -> : g*I", ["I"])
    result = dl.fit(model, {}, {"I": 0}, [12, 17, 9, 14], dict(a=(0.1, 50), g=(1, 3)), interval=1)
    assert list(result.undetermined) == ["g"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (dict(cases=[1, -2, 3, 4]), "not negative"),
        (dict(cases=[1, 2.5, 3, 4]), "whole"),
        (dict(cases=[1, 2]), "too few"),
        (dict(cases=pd.Series([1, 2, 3, 4], [1, 2, 5, 6])), "even steps"),
        (dict(interval=None), "interval=7"),
        (dict(estimate={"bta": (0, 1)}), "'beta'"),
        (dict(estimate={"beta": (0, 1), "reporting": (0.5, 2)}), "between 0 and 1"),
        (dict(likelihood="poison"), "'poisson'"),
        (dict(state="R"), "do not enter 'R'"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(dl.ModelError, match=message):
        dl.fit(
            SIR,
            {"gamma": 0.2},
            START,
            **dict(cases=[1, 2, 3, 4], estimate=BOUNDS, interval=7) | change,
        )
