"""A number takes the kind of the series that it meets before anything is rounded."""

from fractions import Fraction

import pytest

import psp
from psp import parse

flint = pytest.importorskip("flint")
arb = flint.arb


def ball(text):
    return parse(text).astype(arb)


@pytest.mark.parametrize(
    "found, exact",
    [
        (lambda: ball("cos(M)").subs(M=1).coefficient(1), lambda: arb(1).cos()),
        (lambda: ball("x^3").subs(x=0.1).coefficient(1), lambda: arb(0.1) ** 3),
        (lambda: ball("x^(1/2)").subs(x=2).coefficient(1), lambda: arb(2).sqrt()),
        (lambda: ball("x^(1/3)").norm({"x": 2}), lambda: arb(2).root(3)),
        (lambda: ball("cos(x)").norm(width=1), lambda: arb(1).exp()),
        (lambda: parse("ball(pi)").coefficient(1), arb.pi),
        (lambda: (parse("[0 +/- 0.001]*x") ** 2).coefficient("x^2"), lambda: arb(1) / 10**7),
        (
            lambda: ball("cos(a + 3*b)").integrate_flow({"a": -0.3001, "b": 0.1}).integral.norm(),
            lambda: -1 / (3 * arb(0.1) - 0.3001),
        ),
    ],
)
def test_balls_enclose_the_exact_result(found, exact):
    enclosure = found()
    with flint.ctx.workprec(300):
        assert enclosure.contains(exact())


def test_an_exact_value_meets_doubles():
    assert parse("1.0*x^(1/2)").subs(x=2) == 2**0.5
    with psp.truncation(amplitude=1e-12):
        assert (1.0 / parse("2 + cos(M)")).coefficient(1) == pytest.approx(3**-0.5)
        assert 0 / parse("1 + 0.1*cos(M)") == 0


@pytest.mark.parametrize("size", [Fraction(10) ** 400, Fraction(10) ** -400])
def test_closeness_beyond_the_range_of_doubles(size):
    f = size * parse("x")
    assert f.isclose(f) and not f.isclose(2 * f)


def test_a_rotation_of_doubles_keeps_its_digits():
    rotation = {"a": parse("3/5*p + 4/5*q"), "b": parse("4/5*p - 3/5*q")}
    f = parse("(1 + a + b)^44")
    assert f.astype(float).subs(rotation).isclose(f.subs(rotation), rel_tol=1e-8)
