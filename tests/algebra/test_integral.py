import math
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import psp
from psp import PspError, parse
from tests.support import POINT, check_invariants, random_series, series


@given(series(low=[0]), st.sampled_from("abtxw"))
def test_the_derivative_undoes_the_integral(f, name):
    check_invariants(f.integrate(name))
    assert f.integrate(name).diff(name) == f


def test_integral_against_quadrature():
    f = random_series(1, 15, "t x", "a t", kind=float) + parse("t^(-3/2) + t^-2*cos(a)")
    area = mpmath.quad(lambda t: f.evaluate(POINT, t=float(t)), [1, 2])
    ends = f.integrate("t").evaluate(POINT, t=[1, 2])
    assert ends[1] - ends[0] == pytest.approx(float(area), 1e-11)


@given(series())
def test_average_is_the_mean_over_a_turn(f):
    turn = [math.pi * n / 4 for n in range(8)]
    mean = f.evaluate(POINT, a=turn).mean()
    assert f.average("a").evaluate(POINT) == pytest.approx(mean, abs=1e-12 * f.norm())
    assert f.average("a b") + f.periodic(["a"], "b") == f
    assert f.average("a", "b") == f.average("a").average("b")


@given(series(), series(4), series(4))
def test_total_derivative_is_the_chain_rule(f, u, v):
    assert f.total_derivative({"a": u}, t=v) == f.diff("a") * u + f.diff("t") * v


@pytest.mark.parametrize("frequencies", [{"a": 3, "b": Fraction(3, 2)}, {"a": 0.3, "b": 0.1}])
def test_integral_along_a_flow(frequencies):
    f = random_series(1, 200, high=3)
    result = f.integrate_flow(frequencies)
    assert (result.integral.total_derivative(frequencies) + result.resonant).isclose(f)
    ratio = round(frequencies["a"] / frequencies["b"])
    resonant = f.filter(lambda t: ratio * t.multiplier("a") + t.multiplier("b") == 0)
    assert result.resonant == resonant != f.average()


def test_small_divisors_are_reported_or_kept_apart():
    f = parse("cos(2*J - 5*S) + sin(2*J - 5*S) + cos(J - 2*S) + sin(J)")
    frequencies = {"J": 529.69, "S": 213.30}
    ((multipliers, divisor),) = f.integrate_flow(frequencies).small_divisors
    assert (multipliers, divisor) == ({"J": 2, "S": -5}, pytest.approx(-7.12))
    assert len(f.integrate_flow(frequencies, small=200).small_divisors) == 2
    result = f.integrate_flow(frequencies, resonance=10)
    assert (len(result.resonant), len(result.integral), result.small_divisors) == (2, 2, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("integrate(cos(t)/t, t)", "by parts would not end"),
        ("integrate(sqrt(t)*cos(t), t)", "by parts would not end"),
        ("average(t*cos(t), t)", "not periodic in t"),
        ("integrate_flow(cos(a + b), a, 1)", "no frequency is given for b"),
        ("integrate_flow(cos(a), a, n*a)", "not constant"),
    ],
)
def test_mistakes(text, cause):
    with pytest.raises(PspError, match=cause):
        parse(text)


def test_results_obey_the_truncation():
    f = parse("x + x^3*cos(a) + x^3")
    with psp.truncation(degree=2):
        assert [f.integrate("x"), f.average(), f.periodic()] == [parse("x^2/2"), parse("x"), 0]
