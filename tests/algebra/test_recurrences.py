"""Functions by their recurrences, for every method, kind of coefficient and count of degrees."""

import random
from fractions import Fraction
from unittest import mock

import flint
import pytest
import sympy

import psp
from psp import parse
from tests.support import path_forced

FUNCTIONS = ["exp(u)", "sin(u)", "cos(u)", "cosh(u)", "tan(u)", "atan(u)", "log(1 + u)"]
FUNCTIONS += ["1/(1 + u)", "(1 + u)^(-3/2)", "(2 + u^2)/(1 - u)", "asin(u)"]


def by_powers(function, u, count):
    taylor = (
        sympy.sympify(function.replace("^", "**")).series(sympy.Symbol("u"), 0, count).removeO()
    )
    with psp.untruncated():
        taylor = psp.from_sympy(taylor)
    return taylor.subs(u=u)


def apply(function, u):
    return parse(function.replace("u", f"({u})"))


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize(
    ("argument", "rule"),
    [
        ("x/2 + y*x/3 - y^2", {"degree": 6}),
        ("e*cos(M)/2 + a*e^2*sin(2*M)", {"degree": 5, "variables": "e"}),
        ("x^(1/2)/3 + y/x^(1/2)", {"degree": 3, "weights": {"x": 1, "y": Fraction(3, 2)}}),
        ("1j*x/2 + x^2/(1 - s)", {"degree": 5, "variables": "x"}),
        (" + ".join(f"x^{k}/{k + 1}" for k in range(1, 10)), {"degree": 9}),
    ],
)
def test_against_the_sum_of_powers(function, argument, rule):
    with psp.truncation(**rule):
        assert apply(function, argument) == by_powers(function, parse(argument), 10)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("unit", [1.0, 0.5 + 1j])
def test_the_kernel_rounds_as_the_general_method_does(function, unit):
    draw, (x, y, z) = random.Random(1), psp.symbols("x y z")
    u = ((1 + x + y + z) ** 4 - 1).scale_terms(lambda t: [draw.random() / 9 for _ in t.sine]) * unit
    with psp.truncation(degree=7):
        with path_forced("hashed"):
            compiled = apply(function, u)
        with mock.patch("psp.product.recurrence.solve", return_value=[]):
            assert apply(function, u) == compiled
        assert compiled.isclose(by_powers(function, u, 8), rel_tol=1e-13)


def test_balls_hold_the_exact_coefficients():
    u = parse("x/3 + x*y*cos(a)")
    with psp.truncation(degree=6):
        exact, balls = ((1 + f) ** Fraction(-1, 3) for f in (u, u.astype(flint.arb)))
    assert len(exact) == len(balls)
    assert all(term.coefficient.contains(0) for term in (balls - exact).terms())


def test_flint_keeps_the_length_of_its_series():
    before = flint.ctx.cap
    with psp.truncation(degree=40):
        f = psp.exp(parse("x")) - 1
        assert psp.revert(f, "x") == psp.log(parse("1 + x"))
    assert flint.ctx.cap == before
