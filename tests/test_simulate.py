import math
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.special import erf
from zoo import ZOO

import dengue_lab as dl

equations = dl.Model.from_equations
FOGGED = equations("M' = 1000 - (0.1 + u)*M")
SIR = equations("S' = -beta*S*I\nI' = beta*S*I - gamma*I\nR' = gamma*I", infected=["I"])
VALUES, START = {"beta": 5e-4, "gamma": 0.1}, {"S": 999, "I": 1, "R": 0}


@pytest.mark.parametrize(
    "u",
    [dl.schedule({0: 0, 100: 1, 101: 0}), lambda t: float(100 <= t < 101)],
    ids=["schedule", "function"],
)
@pytest.mark.parametrize("times", [[0, 101, 365], np.arange(366), [0, 101, 36_500]], ids=len)
def test_a_pulse_is_never_stepped_over(u, times):
    run = dl.simulate(FOGGED, {"u": u}, {"M": 10_000}, times)
    exact = 1000 / 1.1 + (10_000 - 1000 / 1.1) * math.exp(-1.1)
    assert round(exact, 2) == 3935.19
    assert run["M"][list(times).index(101)] == pytest.approx(exact, rel=1e-8)
    assert run.trough("M") == pytest.approx((101, exact), rel=1e-8)


def test_a_smooth_pulse_is_found_in_a_value_and_in_the_text():
    pulse = "exp(-25*(t - 200)^2)"
    exact = math.exp(-math.sqrt(math.pi) / 5 * erf(500))
    for model, values in (
        (equations("x' = -u*x"), {"u": pulse}),
        (equations(f"x' = -{pulse}*x"), {}),
    ):
        assert dl.simulate(model, values, {"x": 1}, [0, 365])["x"][-1] == pytest.approx(exact, 1e-7)


def test_a_trough_far_below_the_smallest_float_comes_back():
    model = equations("E' = b*I - 2*E\nI' = E - 2*I + s*I\n", infected=["E", "I"])
    # (1, 1) is an eigenvector when b = 1 + s, with eigenvalue s - 1.
    values = {"b": dl.schedule({0: 1, 3000: 3}), "s": dl.schedule({0: 0, 3000: 2})}
    run = dl.simulate(model, values, {"E": 1, "I": 1}, [0, 3000, 6000])
    assert run.log10("I")[1] == pytest.approx(-3000 / math.log(10), rel=1e-10)
    assert run["I"][-1] == pytest.approx(1, rel=1e-6)


def test_incidence_that_is_not_a_product_survives_underflow():
    specimen = ZOO["exponential incidence"]
    run = dl.simulate(
        specimen.model, specimen.values | {"beta": 0.001}, {"S": 500, "I": 1}, [0, 1e4, 2e4]
    )
    assert np.diff(run.log10("I"))[1] == pytest.approx((0.01 - 0.22) * 1e4 / math.log(10), rel=1e-9)


def test_states_that_start_empty_or_are_fed_late():
    chain = equations("x0' = -x0\n" + "\n".join(f"x{i + 1}' = x{i} - x{i + 1}" for i in range(10)))
    times = np.array([0, 1, 10, 500])
    run = dl.simulate(chain, {}, {f"x{i}": float(i == 0) for i in range(11)}, times)
    np.testing.assert_allclose(run["x10"], times**10.0 * np.exp(-times) / math.factorial(10), 1e-7)
    late = dl.simulate(
        equations("x' = u - x"), {"u": dl.schedule({0: 0, 3000: 1})}, {"x": 1}, [0, 3001]
    )
    assert late["x"][-1] == pytest.approx(1 - math.exp(-1), rel=1e-8)


def test_an_absent_strain_stays_absent():
    two = ZOO["two strains"]
    run = dl.simulate(two.model, two.values, {"S": 1, "I_1": 0.01, "I_2": 0}, [0, 1e5])
    assert not run["I_2"].any()


def test_robertsons_stiff_problem():
    model = equations("a' = -0.04*a + 1e4*b*c\nb' = 0.04*a - 1e4*b*c - 3e7*b^2\nc' = 3e7*b^2")
    run = dl.simulate(model, {}, {"a": 1, "b": 0, "c": 0}, [0, 40])
    assert [run[x][-1] for x in "abc"] == pytest.approx([0.7158271, 9.185535e-6, 0.2841637], 1e-6)


@pytest.mark.parametrize("name", ZOO)
def test_agrees_with_scipy_where_scipy_is_safe(name):
    model, values = ZOO[name].model, ZOO[name].values
    start = np.random.default_rng(0).uniform(0.1, 0.3, len(model.states))
    f = sp.lambdify([model.states], list(model.rhs.subs(values)))
    other = solve_ivp(lambda t, x: f(x), (0, 30), start, "DOP853", rtol=1e-12, atol=1e-30)
    run = dl.simulate(model, values, dict(zip(model.states, start, strict=True)), [0, 30])
    np.testing.assert_allclose(run.to_frame().iloc[-1], other.y[:, -1], rtol=1e-7)


def test_peak_and_cumulative_infections_match_closed_forms_on_any_grid():
    height = 1000 - 200 * (1 + math.log(999 / 200))
    runs = [dl.simulate(SIR, VALUES, START, np.linspace(0, 200, n)) for n in (2, 7, 1000)]
    for run in runs:
        assert run.peak("I") == pytest.approx((runs[0].peak("I")[0], height), rel=1e-8)
        np.testing.assert_allclose(run.cumulative(), 999 - run["S"], rtol=1e-7)
    assert runs[0].peak("S") == (0, 999)
    assert runs[0].peak("I", after=100)[0] == 100
    assert pickle.loads(pickle.dumps(runs[0])).peak("I") == runs[0].peak("I")


def test_equations_that_go_negative_are_named_not_clipped():
    model = equations("S' = -100 - beta*S*I\nI' = beta*S*I - gamma*I", infected=["I"])
    with pytest.raises(dl.ModelError, match=r"'S' below zero at t = 9\.9"):
        dl.simulate(model, {"beta": 1e-4, "gamma": 0.1}, {"S": 1000, "I": 1}, np.arange(31))
    for start, when in ((1000, 10), (0, 0)):
        with pytest.raises(dl.ModelError, match=rf"'S' below zero at t = {when}\."):
            dl.simulate(equations("S' = -100"), {}, {"S": start}, [0, 30])


def test_reaching_zero_is_not_going_negative():
    run = dl.simulate(equations("x' = -sqrt(x)"), {}, {"x": 1}, [0, 1, 3])
    assert run["x"] == pytest.approx([1, 0.25, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [("x' = x^2", "t = 1: 'x' grows"), ("x' = 1/(5 - t)", "not finite"), ("x' = 1/(x - 1)", "'x'")],
)
def test_a_failed_integration_raises(text, message):
    with pytest.raises(dl.ModelError, match=message):
        dl.simulate(equations(text), {}, {"x": 1}, [0, 30])


def test_values_in_every_form():
    model = equations("x' = pi*a")
    forms = [
        0.25,
        "1/4",
        "0,25",
        sp.Rational(1, 4),
        "t/2",
        lambda t: t / 2,
        dl.schedule({0: "1/4"}),
    ]
    for a in forms:
        assert dl.simulate(model, {"a": a}, {"x": 0}, [0, 1])["x"][-1] == pytest.approx(math.pi / 4)
    assert dl.simulate(model, {"a": 1, "π": 2}, {"x": 0}, [0, 1])["x"][-1] == pytest.approx(2)


@pytest.mark.parametrize(
    ("values", "initial", "times", "message"),
    [
        ({"beta": 1}, START, [0, 1], "No value for 'gamma'"),
        ({"beta": 1, "gama": 1}, START, [0, 1], "You gave 'gama': did you mean 'gamma'"),
        (VALUES | {"gama": 1}, START, [0, 1], "'gama'.*Did you mean 'gamma'"),
        (VALUES | {"β": 1}, START, [0, 1], "'beta' twice"),
        (VALUES | {"beta": math.inf}, START, [0, 1], "'beta' is inf"),
        (VALUES | {"beta": math.nan}, START, [0, 1], "'beta' is nan"),
        (VALUES | {"beta": "nan"}, START, [0, 1], "'beta'"),
        (VALUES | {"beta": None}, START, [0, 1], "'beta'"),
        (VALUES | {"beta": [1, 2]}, START, [0, 1], "'beta'.*sweep"),
        (VALUES | {"beta": lambda t: math.nan}, START, [0, 1], "'beta' is not finite"),
        (VALUES | {"beta": lambda: 1}, START, [0, 1], "function for 'beta'"),
        (VALUES | {"beta": dl.schedule({5: 1})}, START, [0, 9], "starts at t = 5"),
        (VALUES, START | {"I": -1}, [0, 1], "'I' is -1"),
        (VALUES, {"S": 1, "I": 1}, [0, 1], "initial value for 'R'"),
        (VALUES, START, [0, 2, 1], "2 is followed by 1"),
        (VALUES, START, [0, 1, 1], "times must increase"),
        (VALUES, START, 100, "times"),
    ],
)
def test_bad_input_is_named(values, initial, times, message):
    with pytest.raises(dl.ModelError, match=message):
        dl.simulate(SIR, values, initial, times)


def test_rk4_is_fourth_order_also_with_rates_that_change():
    model, exact = equations("x' = a*x"), math.exp(math.sin(2))
    errors = [dl.rk4(model, {"a": "cos(t)"}, {"x": 1}, 2 / n, n)["x"][-1] - exact for n in (40, 80)]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.1)
    run = dl.rk4(SIR, VALUES, START, 0.5, 100)
    np.testing.assert_allclose(run.cumulative("I"), 999 - run["S"], atol=1e-9)
    with pytest.raises(dl.ModelError, match="h = 1 broke down"):
        dl.rk4(equations("x' = -x^2"), {}, {"x": 100}, 1, 50)


@pytest.mark.parametrize(
    "name", ["c0", "c1", "y0", "y1", "x0", "x1", "p0", "p1", "grow", "step", "lambda"]
)
def test_no_name_collides_with_generated_code(name):
    text = "S' = A - b*S*I - m*S\nI' = b*S*I - g*I"
    given = dict(A=0.02, b=0.5, m=0.02, g=0.12), dict(S=0.99, I=0.01)
    expected = dl.rk4(equations(text, ["I"]), *given, 0.05, 400)["I"][-1]
    for old in "bS":
        model = equations(text.replace(old, name), ["I"])
        values, start = ({k.replace(old, name): v for k, v in part.items()} for part in given)
        for solve in (dl.simulate, dl.sweep):
            assert np.ravel(solve(model, values, start, [0, 20])["I"])[-1] == pytest.approx(
                expected
            )
        assert dl.r0(model, values) == pytest.approx(0.5 / 0.12)
