"""Sums of products, and their means."""

import random
from fractions import Fraction

import flint
import pytest

import psp
from psp import PspError, parse


def draw_series(draw):
    terms = [
        f"{draw.randint(-9, 9)}/{draw.randint(1, 4)}*x^{draw.randint(0, 3)}*y^{draw.randint(-1, 2)}"
        f"*{draw.choice(['cos', 'sin'])}({draw.randint(-2, 2)}*a + {draw.randint(-2, 2)}*b)"
        for _ in range(draw.choice([1, 5, 60]))
    ]
    return parse(" + ".join(terms)) / parse(draw.choice(["1", "1", "1 - z"]))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("rule", [{"degree": 3, "variables": "x"}, {"harmonic": 2}, None])
def test_against_single_products(seed, rule):
    draw = random.Random(seed)
    us, vs = ([draw_series(draw) for _ in range(3)] for _ in range(2))
    with psp.truncation(**rule) if rule else psp.untruncated():
        whole = sum(u * v for u, v in zip(us, vs))
        assert psp.dot(us, vs) == whole
        assert psp.dot(us, vs, average=True) == whole.average()
        mean = psp.dot(us, vs, average="b")
        assert mean == whole.average("b")
        assert mean.complete_through("x") == whole.complete_through("x")
    pairs = [("a", "x"), ("b", "y")]
    assert psp.bracket(*us[:2], pairs, average="a") == psp.bracket(*us[:2], pairs).average("a")


@pytest.mark.parametrize("kind", [float, complex, flint.arb, Fraction])
def test_a_mean_in_each_kind(kind):
    f = parse("(1 + x*cos(a)/2 + sin(a - b)/4)^4").astype(kind)
    assert psp.dot([f], [f], average=True).isclose((f * f).average())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda f: psp.dot([f], [f, f]), "one length"),
        (lambda f: psp.dot(f, f), "expected a list"),
        (lambda f: psp.dot([f], ["x"]), "psp.parse reads text"),
        (lambda f: psp.dot([f], [f], average="t"), "not periodic in t"),
    ],
)
def test_mistakes(call, cause):
    with pytest.raises(PspError, match=cause):
        call(parse("t*cos(t)"))


@pytest.mark.parametrize("seed", range(8))
def test_an_integral_along_a_flow_has_the_series_as_its_derivative(seed):
    draw = random.Random(seed)
    f = sum(draw_series(draw).fractions()[0][0] for _ in range(3)).subs(y=2).periodic()
    other = draw.choice(["1 - 3*x^2/4", "x + w*x^2", "2 + x*w + x*v + x^2", "n"])
    rates = {"a": parse("1 - x + x^3/7"), "b": parse(other)}
    with psp.truncation(degree=5, variables="x"):
        integral = f.integrate_flow(rates).integral
    error = integral.assume_complete().total_derivative(rates) - f
    assert error.truncate(degree=5, variables="x") == 0
    assert integral.complete_through("x") == 5
