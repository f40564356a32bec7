"""`lambdify` gives what `evaluate` gives."""

import pickle

import flint
import numpy as np
import pytest

import psp
from psp import PspError, parse
from tests.support import random_series

NAMES = "b x a y unused"


@pytest.mark.parametrize(
    "shapes", [[()] * 5, [(3,)] * 5, [(), (3,), (), (3,), ()], [(2, 1), (3,), (), (), ()]]
)
@pytest.mark.parametrize("seed", range(3))
def test_values_are_those_of_evaluate(seed, shapes):
    draw = np.random.default_rng(seed)
    values = [draw.uniform(0.5, 1.5, shape) for shape in shapes]
    series = [
        random_series(seed, 30, low=-2),
        parse("x^(1/2)*sin(x)/(2 - y)"),
        psp.Series(0),
        psp.Series(2),
    ]
    series += [1j * series[0]] * (seed == 0)
    expected = [f.evaluate(dict(zip(NAMES.split(), values))) for f in series]
    function = pickle.loads(pickle.dumps(psp.lambdify(series, NAMES)))
    assert function(*values) == pytest.approx(np.array(expected), rel=1e-11)
    assert psp.lambdify(series[0], NAMES)(*values) == pytest.approx(expected[0], rel=1e-11)


def test_extreme_and_unusual_values():
    assert psp.lambdify(parse("R^45/r^46"), "R r")(6.378e6, 1.2e7) == pytest.approx(
        3.70e-20, rel=1e-2, abs=0
    )
    square = psp.lambdify(parse("x^2"), "x")
    assert square(1j) == -1 and square(2**40) == 2.0**80 and square(flint.arb(3)).contains(9)
    assert psp.lambdify(3, "")() == 3


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda: psp.lambdify(parse("x*y"), "x"), "also have y"),
        (lambda: psp.lambdify(parse("x"), "x")(1, 2), "values of x"),
        (lambda: psp.lambdify(parse("1/x"), "x")(0.0), "division by zero"),
        (lambda: psp.lambdify(parse("1/(1 - x)"), "x")(1.0), "1 - x vanishes"),
        (lambda: psp.lambdify(parse("x"), "x")("a"), "must be a number"),
        (lambda: psp.lambdify("x", "x"), "psp.parse"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(PspError, match=message):
        mistake()
