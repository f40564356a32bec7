"""Values keep their digits, and agree between `evaluate`, `lambdify`, a theory and the exports."""

import math
import random
import runpy
from fractions import Fraction

import numpy as np
import pytest

import psp
from psp import PspError, parse
from psp.celestial import satellite


def exported(f, folder):
    psp.save(path := folder / "f.py", {"f": f})
    return runpy.run_path(str(path))["eval_f"]


def values_by_every_way(f, point, folder):
    numbers = [point[name] for name in f.variables]
    theory = psp.Theory({"f": f}, time=("t", 0, 1), arguments={x: [v] for x, v in point.items()})
    many = [np.full(600_000 // len(f) + 1, x) for x in numbers]
    function = psp.lambdify(f, f.variables)
    ways = f.evaluate(point), function(*numbers), theory.at(0.0)["f"], function(*many)[-1]
    return [*ways, exported(f, folder)(*numbers)]


def exact_value(f, point):
    return float(f.subs({name: Fraction(value) for name, value in point.items()}))


@pytest.mark.parametrize(
    ("indices", "value"), [((50, 2, 25), -27.2908929289346), ((70, 14, 35), -8.68779260196615e23)]
)
def test_inclination_functions_of_high_degree(indices, value, tmp_path):
    f = satellite.inclination_function(*indices)
    assert values_by_every_way(f, {"c": 0.96}, tmp_path) == pytest.approx([value] * 5, rel=1e-13)


@pytest.mark.parametrize(("eta", "square"), [(0.9999995, 0.79), (0.96, 0.82), (0.3, 0.01)])
def test_the_secular_term_of_order_five(eta, square, tmp_path):
    f = satellite.zonal_theory({2: parse("J2")}, 5).secular.homogeneous(5, "J2")
    point = {"G": 1.0, "J2": 1.0, "eta": eta, "s": math.sqrt(square)}
    expected = [exact_value(f, point)] * 5
    assert values_by_every_way(f, point, tmp_path) == pytest.approx(expected, rel=2e-13)


@pytest.mark.parametrize("seed", range(12))
def test_products_that_cancel_once_they_are_multiplied_out(seed):
    draw = random.Random(seed)
    factors = ["1 - x", "1 + x", "4 - 5*x^2", "x - 3*y", "1 - 7*x*y + y^2", "2 - 3*x"]
    f = math.prod(parse(draw.choice(factors)) ** draw.randint(3, 9) for _ in range(3))
    f = (f + parse("y/10^30")) / parse(draw.choice(factors)) ** draw.randint(0, 3)
    for _ in range(5):
        x = draw.choice([1, -1, math.sqrt(0.8), 2 / 3]) * (1 + 10 ** draw.uniform(-6, -1))
        point = {"x": x, "y": x / 3 * (1 + 10 ** draw.uniform(-4, 0))}
        assert f.evaluate(point) == pytest.approx(exact_value(f, point), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("m", "e", "value"),
    [(2, 1e-4, 7.5000000125e-9), (3, 1e-4, -5.00000001875e-13), (4, 0.01, 3.12518751172e-9)],
)
def test_a_form_that_a_relation_has_rationalised(m, e, value):
    with psp.rules(relations={"eta^2": parse("1 - e^2")}):
        f = parse(f"(-e/(1 + eta))^{m}*(1 + {m}*eta)")
    assert f.evaluate(e=e, eta=math.sqrt(1 - e * e)) == pytest.approx(value, rel=1e-11, abs=0)


def test_one_rule_at_a_pole(tmp_path):
    f, s = parse("1/(4 - 5*s^2)"), math.sqrt(0.8)
    theory = psp.Theory({"f": f}, time=("t", 0, 1), arguments={"s": [s]})
    for call in lambda: f.evaluate(s=s), lambda: psp.lambdify(f, "s")(s), lambda: theory.at(0.0):
        with pytest.raises(PspError, match="vanishes here"):
            call()
    with pytest.raises(ZeroDivisionError):
        exported(f, tmp_path)(s)


def test_coefficients_beyond_the_range_of_doubles():
    with psp.truncation(degree=400):
        f = psp.exp(parse("x"))
    assert f.evaluate(x=[200, -30]) == pytest.approx(np.exp([200, -30]), rel=1e-14, abs=0)
    assert parse("x^300/10^330").evaluate(x=10) == pytest.approx(1e-30, rel=1e-14, abs=0)
    assert parse("x^300*10^330").evaluate(x=0.125) == float(Fraction(10**330, 8**300))


def test_a_complex_fraction():
    assert parse("1j/(1 - x)").evaluate(x=0.5) == 2j


def test_lost_digits_are_reported_where_they_cannot_be_mended():
    with pytest.warns(psp.PspWarning, match="only about . digits"):
        parse("(2 - 3*x + y)^20").evaluate(x=0.7 + 0.001j, y=0.11)
