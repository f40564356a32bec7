import cmath
import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import psp
from psp import PspError, parse
from tests.support import series

SMALL = series(4, low=[0], bits=[3]).map(lambda f: f * parse("e/5"))
EXPONENTS = st.fractions(-3, 3, max_denominator=4)


def in_e(order):
    return psp.truncation(degree=order, variables="e")


@given(SMALL)
def test_exp_undoes_log(u):
    with in_e(5):
        assert psp.exp(psp.log(1 + u)) == 1 + u
        assert psp.log(psp.exp(u)) == u


@given(SMALL, EXPONENTS, EXPONENTS)
def test_powers_add(u, a, b):
    with in_e(4):
        assert (1 + u) ** a * (1 + u) ** b == (1 + u) ** (a + b)
        assert psp.sqrt(1 + u) ** 2 == 1 + u
        assert u / (2 - u) * (2 - u) == u


@given(SMALL)
def test_trigonometric_identities(u):
    angle = parse("w - 2*a") + u * parse("e")
    with in_e(7):
        assert psp.sin(angle) ** 2 + psp.cos(angle) ** 2 == 1
        assert psp.sin(2 * angle) == 2 * psp.sin(angle) * psp.cos(angle)


@pytest.mark.parametrize(
    "text",
    [
        "(4*x^2 + x^3)^(-3/2)",
        "exp(x/(1 - x))",
        "log(1 + x + x^3)/x",
        "sin(x + x^2)",
        "cos(x/2)/(x - x^2)",
        "(x^-3 + 1)^(1/3)",
    ],
)
def test_against_sympy(text):
    x = sympy.Symbol("x", positive=True)
    expected = sympy.sympify(text, {"x": x}).series(x, 0, 6).removeO()
    with psp.truncation(degree=5, variables="x"):
        result = parse(text)
    assert result == psp.from_sympy(expected)


@pytest.mark.parametrize(
    ("function", "reference"),
    [
        (psp.exp, cmath.exp),
        (psp.log, cmath.log),
        (psp.sqrt, cmath.sqrt),
        (psp.sin, cmath.sin),
        (psp.cos, cmath.cos),
        (lambda f: f**-math.pi, lambda z: z**-math.pi),
    ],
)
@pytest.mark.parametrize("constant", [2.5, 2 + 1j])
@pytest.mark.parametrize("by_amplitude", [False, True])
def test_doubles_against_the_library(function, reference, constant, by_amplitude):
    f, point = constant + parse("e*cos(a) - e^2*sin(2*a - b)"), {"e": 0.1, "a": 1, "b": 2}
    argument = f.subs(e=0.1) if by_amplitude else f
    with psp.truncation(amplitude=1e-15) if by_amplitude else in_e(13):
        result = function(argument)
    assert result.evaluate(point) == pytest.approx(reference(f.evaluate(point)), abs=1e-13)


def test_bessel_functions_by_amplitude():
    with psp.truncation(amplitude=1e-14):
        f = parse("cos(M + 3.0*sin(M))")
    for k in range(1, 12):
        expected = mpmath.besselj(k - 1, 3) + mpmath.besselj(-k - 1, 3)
        assert f.coefficient(f"cos({k}*M)") == pytest.approx(float(expected), abs=1e-14)


def test_a_harmonic_truncation_does_not_spoil_an_expansion():
    r = parse("1 - e*cos(M)")
    with in_e(8):
        whole = r**-2
        with psp.truncation(harmonic=1):
            cut = r**-2
    assert cut == whole.truncate(harmonic=1)


def test_nested_bounds_each_make_their_variable_small():
    with in_e(2), psp.truncation(degree=1, variables="m"):
        assert parse("1/(1 + e + m)") == parse("1 - e + e^2 - m + 2*e*m - 3*e^2*m")


def test_lagrange_inversion_in_a_variable():
    with psp.truncation(degree=7):
        y = psp.lagrange_inversion(parse("x^2"), "x")
        assert psp.lagrange_inversion(parse("x^2"), "x", of=parse("x^3")) == y**3
    assert [term.coefficient for term in y.terms()] == [1, 1, 2, 5, 14, 42, 132]  # Catalan


def test_exact_roots():
    assert parse("(8/27*x^3)^(-2/3)") == parse("9/4/x^2")
    assert psp.sqrt(Fraction(10**400, 49)) == Fraction(10**200, 7)
    assert str(parse("4^0.5 + (-1.0)^(2^53 + 1)")) == "1.0"


@pytest.mark.parametrize(
    ("text", "rule", "cause"),
    [
        ("exp(x)", {}, "a truncation is needed"),
        ("1/(1 + x*cos(a))", {"harmonic": 3}, "a truncation is needed"),
        ("sqrt(1 + e + y)", {"degree": 3, "variables": "e"}, "y is not small"),
        ("sqrt(x + y)", {"degree": 3}, "would not end"),
        ("exp(1/x)", {"degree": 3}, "would not end"),
        ("1/(2 + cos(a))", {"degree": 3}, "truncate by amplitude"),
        ("1/cos(a)", {"degree": 3}, "leading term without angles"),
        ("1/(2 + cos(a))", {"amplitude": 1e-9}, r"astype\(float\)"),
        ("1/(1.0 + 2*cos(a))", {"amplitude": 1e-9}, "may not converge"),
        ("sin(1e9*sin(a))", {"amplitude": 1e-9}, "too large"),
        ("sqrt(2 + x)", {"degree": 3}, "cannot be exact; write a decimal"),
        ("exp(1 + x)", {"degree": 3}, r"exp\(1\) is not rational"),
        ("log(2 + x)", {"degree": 3}, "not rational"),
        ("sqrt(x - 1)", {"degree": 3}, "not real"),
        ("log(x + x^2)", {"degree": 3}, "no Poisson series"),
        ("log(0)", {}, "no real logarithm"),
        ("x^pi", {}, "simple fraction"),
        ("2^1j", {}, "must be real"),
        ("lagrange_inversion(x/2, x)", {"degree": 3}, "would not end"),
    ],
)
def test_mistakes(text, rule, cause):
    with psp.truncation(**rule), pytest.raises(PspError, match=cause):
        parse(text)
