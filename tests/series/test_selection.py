import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import psp
from psp import PspError, parse
from tests.support import series

F = parse("3 - 5*x*y^2*sin(2*a - b) + 4*x*sin(2*a - b) + x*cos(a)/2")


@given(series())
def test_homogeneous_parts_add_up(f):
    for how in ({}, {"variables": "x"}, {"weights": {"x": Fraction(1, 2), "y": -1}}):
        parts = [f.homogeneous(degree, **how) for degree in f.degrees(**how)]
        assert sum(parts) == f
        assert [part.degrees(**how) for part in parts] == [[d] for d in f.degrees(**how)]


def test_rows_and_columns():
    assert F.polynomial_of("sin(b - 2*a)") == parse("5*x*y^2 - 4*x")
    assert F.fourier_series_of("x") == parse("4*sin(2*a - b) + cos(a)/2")
    assert (F.polynomial_of(1), F.polynomial_of("cos(w)"), F.fourier_series_of("x^(1/2)")) == (
        3,
        0,
        0,
    )


def test_measures():
    assert (F.degree(), F.degree("y"), F.harmonic_order()) == (3, 2, 3)
    assert F.norm({"x": Fraction(1, 2), "y": 2}) == Fraction(61, 4)
    assert F.norm(width=1) == pytest.approx(3 + 9 * math.e**3 + math.e / 2)
    assert parse("J^(3/2) + 3j + 4").norm({"J": 4}) == 13


def test_filter_and_largest():
    assert (
        F.filter(lambda t: t.sine & (t.coefficient < 0))
        == F.largest(1)
        == parse("-5*x*y^2*sin(2*a - b)")
    )
    assert F.filter(lambda t: t.multiplier("b") == -1) == F.largest(2)
    assert F.filter(lambda t: t.exponent("absent") == 0) == F.largest(99) == F


def test_closeness():
    near = F + parse("1e-9*w")
    assert not F.isclose(near)
    assert F.isclose(near, rel_tol=1e-10)
    assert (F - near).isclose(0, abs_tol=2e-9)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: F.filter(lambda t: t.coefficient),
        lambda: F.largest(-1),
        lambda: F.polynomial_of("x"),
        lambda: F.fourier_series_of("cos(a)"),
        lambda: F.norm({"x": -1}),
    ],
)
def test_mistakes(mistake):
    with pytest.raises(PspError):
        mistake()


def test_a_symbol_stands_for_its_name():
    e, M = psp.symbols("e M")
    f = 1 + e * psp.cos(2 * M) + e**2
    assert f.filter(lambda t: t.exponent(e) == 0) == 1
    assert f.scale_terms(lambda t: t.multiplier(M)) == 2 * e * psp.cos(2 * M)
    assert f.truncate(degree=1, variables=[e]) == f.truncate(degree=1, weights={e: 1}) == f - e**2
    assert f.degree(e) == 2


@pytest.mark.parametrize(
    "call",
    [
        lambda f: f.isclose(f, abs_tol=float("inf")),
        lambda f: f.homogeneous(None),
        lambda f: f.norm(width=[1, 2]),
        lambda f: f.integrate_flow({"M": 1}, small=[1, 2]),
        lambda f: (1e-200j * psp.parse("x")) ** -2,
    ],
)
def test_arguments_that_are_no_use(call):
    with pytest.raises(psp.PspError):
        call(psp.parse("x*cos(M)"))


def test_columns_of_terms_do_not_wrap():
    f = parse("x^70 + x")
    assert f.scale_terms(lambda t: 2 ** t.exponent("x")) == parse("2^70*x^70 + 2*x")
    assert f.scale_terms(lambda t: 1 << t.exponent("x")) == parse("2^70*x^70 + 2*x")
    odd = f.scale_terms(lambda t: np.where(t.sine, 0, t.exponent("x") + 1) ** 20)
    assert odd == parse("71^20*x^70 + 2^20*x")
    assert f.filter(lambda t: 2 ** t.exponent("x") > 2) == parse("x^70")


def test_exact_columns():
    def inverse(t):
        return 1 / (t.multiplier("t") ** 2 - 1)

    assert parse("cos(2*t)").scale_terms(inverse, exact=True) == parse("1/3*cos(2*t)")
    with pytest.raises(PspError, match="divides by zero"):
        parse("cos(t)").scale_terms(inverse, exact=True)
