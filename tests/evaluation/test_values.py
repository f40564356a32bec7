import math
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import psp
from psp import parse
from tests.support import POINT, path_forced, random_series, series

both_paths = pytest.mark.parametrize("compiled", [False, True])


def term_by_term(f, point):
    return sum(
        float(coefficient)
        * math.prod(point[name] ** exponent for name, exponent in exponents.items())
        * getattr(np, function)(sum(k * point[name] for name, k in multipliers.items()))
        for coefficient, exponents, multipliers, function in f.terms()
    )


@both_paths
@given(f=series(40))
def test_values_are_those_of_the_terms(compiled, f):
    point = {name: value * np.linspace(0.8, 1.2, 70) for name, value in POINT.items()}
    with path_forced(compiled):
        values = f.evaluate(point)
    assert values.shape == (70,)
    assert np.abs(values - term_by_term(f, point)).max() <= 1e-13 * f.norm()


@both_paths
def test_high_and_scattered_multipliers(compiled):
    f = random_series(1, 300, "", "a b", high=400) + parse("sin(30000*a) + cos(a)")
    point = {"a": np.linspace(-3, 3, 50), "b": 0.7}
    with path_forced(compiled):
        assert np.abs(f.evaluate(point) - term_by_term(f, point)).max() < 1e-12 * f.norm()


@both_paths
def test_shapes(compiled):
    f = parse("x*cos(a)")
    with path_forced(compiled):
        assert f.evaluate(x=np.ones((3, 1)), a=np.zeros(4)).shape == (3, 4)
        assert f.evaluate(x=[], a=0).shape == (0,)
        assert parse("2").evaluate(x=[1, 2]).tolist() == [2, 2]
        value = f.evaluate({"x": Fraction(1, 2)}, a=0)
        assert (type(value), value) == (float, 0.5)
        assert np.isnan(f.evaluate(x=[1, math.nan], a=0)).tolist() == [False, True]


def test_many_points_do_not_depend_on_the_threads():
    f, x = random_series(1, 2000, "x", "a b", high=20), np.linspace(0, 1, 10_001)
    with psp.threads(1):
        alone = f.evaluate(x=x, a=7 * x, b=1)
    with psp.threads(3):
        assert np.array_equal(f.evaluate(x=x, a=7 * x, b=1), alone)
    assert alone[-1] == pytest.approx(f.evaluate(x=1, a=7, b=1))


@both_paths
@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ({"x": 1}, "no value is given for y"),
        ({"x": [1, 0], "y": 1}, "x is 0"),
        ({"x": 1, "y": 1e200}, "overflows"),
        ({"x": "1", "y": 1}, "value of x"),
        ({"x": None, "y": 1}, "value of x"),
        ({"x": [1, 2], "y": [1, 2, 3]}, "shapes"),
    ],
)
def test_mistakes(compiled, point, cause):
    f = parse("y^2/x")
    with path_forced(compiled), pytest.raises(psp.PspError, match=cause):
        f.evaluate(point)


def test_powers_beyond_the_range_of_doubles_may_cancel():
    draw = random.Random(1)
    cases = [(45, 46, 6.378e6, 1.2e7), (50, 50, 6.378e6, 7e6)]
    for _ in range(20):
        n, scale = draw.randint(2, 900), 10.0 ** draw.randint(-200, 200)
        cases.append((n, n, -scale, scale * draw.uniform(0.7, 1.4)))
    for m, n, big, r in cases:
        expected = float(Fraction(big) ** m / Fraction(r) ** n) * math.sin(1)
        values = parse(f"R^{m}/r^{n}*sin(a)").evaluate(R=[big, 1], r=[r, 1], a=1)
        assert values == pytest.approx([expected, math.sin(1)], rel=1e-12, abs=0)
    assert parse("z^50/r^50").evaluate(z=1e7j, r=1e7) == pytest.approx(-1)
