"""The tangents, hyperbolic and inverse functions, and special functions, against other sources."""

import cmath
import math
import random
from contextvars import Context
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy

import psp
from psp import PspError

NAMES = ["tan", "atan", "asin", "acos", "sinh", "cosh", "tanh"]
x, y, e, M = psp.symbols("x y e M")


@pytest.mark.parametrize("name", [name for name in NAMES if name != "acos"])
def test_exact_series_are_sympys(name):
    t = sympy.Symbol("x")
    expected = getattr(sympy, name)(2 * t - t**2).series(t, 0, 8).removeO()
    with psp.truncation(degree=7):
        found = getattr(psp, name)(2 * x - x**2)
        assert found == psp.from_sympy(expected) == psp.parse(f"{name}(2*x - x^2)")
    assert found.complete_through() == 7


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("constant", [1e-9, 0.3, -0.8, 0.2 + 0.4j])
def test_taylor_coefficients_about_a_constant(name, constant):
    with psp.truncation(degree=6):
        found = getattr(psp, name)(constant + x)
    with mpmath.workdps(40):
        expected = mpmath.taylor(getattr(mpmath, name), mpmath.mpmathify(constant), 6)
    for n, value in enumerate(expected):
        assert cmath.isclose(found.coefficient(x**n), complex(value), rel_tol=1e-11, abs_tol=1e-15)


@pytest.mark.parametrize("name", NAMES)
def test_balls_enclose_the_coefficients(name):
    with flint.ctx.workprec(100), psp.truncation(degree=3):
        found = getattr(psp, name)((Fraction(1, 4) + x).astype(flint.arb)).coefficient(x**3)
    with flint.ctx.workprec(300), mpmath.workdps(80):
        true = flint.arb(str(mpmath.taylor(getattr(mpmath, name), 0.25, 3)[3]))
        assert found.contains(true) and found.rad() < 1e-25


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("text", ["0.9*sin(M)", "0.3 + 0.4*cos(M) - 0.1*sin(2*M)"])
def test_under_an_amplitude(name, text):
    f, angles = psp.parse(text), np.linspace(0, 6, 50)
    with psp.truncation(amplitude=1e-10):
        found = getattr(psp, name)(f)
    expected = list(map(getattr(math, name), f.evaluate(M=angles)))
    assert np.abs(found.evaluate(M=angles) - expected).max() < 1e-9


@pytest.mark.parametrize("point", [(1, 2), (2, -1), (-2, -1), (-1, 0), (3, 0), (0, -2), (-1, 3)])
def test_atan2_in_every_quadrant(point):
    with psp.truncation(degree=8):
        found = psp.atan2(float(point[0]) + y, float(point[1]) + x)
    assert found.evaluate(x=0.01, y=0.02) == pytest.approx(
        math.atan2(point[0] + 0.02, point[1] + 0.01), abs=1e-13
    )


def test_a_common_factor_and_a_large_argument():
    with psp.truncation(degree=3):
        assert psp.parse("atan2(e*x, e + e*x)") == psp.parse("atan(x/(1 + x))")
        assert psp.parse("atan(1.0/x)").isclose(psp.parse("pi/2 - atan(x)"))
        assert psp.parse("(tan(x) - sinh(x))/x^3") == psp.parse("1/6 + x^2/8")


def test_the_true_anomaly_from_its_tangent():
    with psp.truncation(degree=5, variables="e"):
        E = psp.lagrange_inversion(e * psp.sin(M), "M")
        beta = psp.parse("e/(1 + sqrt(1 - e^2))")
        centre = E - M + 2 * psp.atan2(beta * psp.sin(E), 1 - beta * psp.cos(E))
    assert centre == psp.celestial.kepler.equation_of_centre(5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tan(1 + x)", "not rational"),
        ("acos(x)", "pi/2 - asin"),
        ("asin(2.0 + x)", "no real asin"),
        ("atan(cos(M))", "not small"),
        ("atan2(0, 0)", "leading term"),
        ("atan2(1j, 1)", "real series"),
        ("atan(1j + x)", "infinite"),
        ("sinh(1/x)", "not small"),
        ("bessel(1, 1 + x)", "not small"),
        ("revert(1 + x, x)", "about the origin"),
        ("revert(x^2, x)", "no inverse"),
        ("inverse_map(1, x=x + y, y=0.1*x + 0.1*y)", "no inverse"),
    ],
)
def test_refusals(text, cause):
    with psp.truncation(degree=3), pytest.raises(PspError, match=cause):
        psp.parse(text)


@pytest.mark.parametrize("text", ["tan(x)", "asin(x)", "cosh(x)", "revert(x + x^2, x)"])
def test_a_truncation_is_needed(text):
    with pytest.raises(PspError, match="truncation is needed"):
        psp.parse(text)


def test_numbers_need_no_truncation():
    for text, value in ("4*atan(1.0)", math.pi), ("acos(-1.0)", math.pi), ("tan(pi/4)", 1):
        assert float(psp.parse(text)) == pytest.approx(value, abs=1e-15)


def test_the_arccosine_of_zero_has_the_kind_of_pi():
    assert psp.parse("acos(0.0)") == psp.acos(0.0) == math.pi / 2
    assert psp.parse("ball(acos(0))").coefficient(1).rad() > 0


@pytest.mark.parametrize(("order", "number"), [(1, 2.5), (-3, 40.0), (0, -7.0), (2, 1 + 2j)])
def test_bessels_function_of_a_number(order, number):
    expected = complex(mpmath.besselj(order, number))
    assert complex(psp.bessel(order, number)) == pytest.approx(expected, rel=1e-14)


def test_bessels_series_solves_keplers_equation():
    with psp.truncation(degree=7, variables="e"):
        series = psp.parse("sum(2/k*bessel(k, k*e)*sin(k*M), k, 1, 7)")
        assert psp.bessel(-3, e) == -psp.bessel(3, e)
    assert series == psp.celestial.kepler.eccentric_minus_mean(7)


def test_legendre_is_sympys():
    assert psp.legendre(7, x) == psp.from_sympy(sympy.legendre(7, sympy.Symbol("x")))


def test_known_reversions():
    with psp.truncation(degree=7):
        assert psp.revert(psp.sin(x), x) == psp.asin(x)
        assert psp.revert(psp.exp(x) - 1, "x") == psp.log(1 + x)
    with psp.truncation(degree=4, variables="e"):
        kepler = psp.revert(M - e * psp.sin(M), M)
    assert kepler - M == psp.celestial.kepler.eccentric_minus_mean(4)
    with psp.truncation(degree=3, variables="x"):  # Abramowitz and Stegun, 3.6.25
        assert psp.parse("revert(a*x + b*x^2 + c*x^3, x)") == psp.parse(
            "x/a - b*x^2/a^3 + (2*b^2 - a*c)*x^3/a^5"
        )


@pytest.mark.parametrize("seed", range(12))
def test_an_inverse_map_undoes_the_map(seed):
    rng = random.Random(seed)
    higher = [x * x, x * y, y**3, e * x, e * y * y, x**4, e * e]
    f, g = (
        linear + sum(rng.randint(-3, 3) * term for term in higher) for linear in (3 * y, 2 * x - y)
    )
    rule = [{}, {"weights": {"x": 1, "y": 2, "e": 1}}][seed % 2]
    with psp.truncation(degree=8):
        reference = psp.inverse_map({"x": f, "y": g})
        assert (f.subs(reference), g.subs(reference)) == (x, y)
    with psp.truncation(degree=4, **rule):
        assert psp.inverse_map({x: f, y: g}) == {n: +own for n, own in reference.items()}


def test_an_inverse_is_as_complete_as_its_map():
    with psp.truncation(degree=3):
        f = psp.tan(x)
    with psp.truncation(degree=6), pytest.warns(psp.TruncationWarning, match="through degree 3"):
        assert psp.revert(f, x).complete_through() == 3


def test_a_standing_truncation_outlives_a_context():
    try:
        Context().run(psp.set_truncation, degree=1)
        assert (1 + x) ** 2 == 1 + 2 * x
        with psp.untruncated():
            assert len((1 + x) ** 2) == 3
    finally:
        psp.set_truncation()
    assert len((1 + x) ** 2) == 3


def test_a_constant_is_a_number():
    assert (float(psp.Series(Fraction(1, 4))), complex(psp.parse("2j"))) == (0.25, 2j)
    for series in x, psp.parse("2j"):
        with pytest.raises(TypeError) as caught:
            float(series)
        assert isinstance(caught.value, PspError)
