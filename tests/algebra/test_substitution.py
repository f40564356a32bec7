import math
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import psp
from psp import PspError, change_coordinates, parse
from psp.algebra import substitution
from tests.support import POINT, check_invariants, random_series, series, truncations

ANGLES = st.sampled_from(["b", "2*a - b", "0", "0.7", "t - a + 1.5"]).map(parse)
MONOMIALS = st.sampled_from(["y", "3", "-2/3*x/y", "0.5*z^2"]).map(parse)


def commutes(f, values):
    result = f.subs(values)
    check_invariants(result)
    moved = POINT | {name: value.evaluate(POINT) for name, value in values.items()}
    return result.evaluate(POINT) == pytest.approx(
        f.evaluate(moved), abs=1e-11 * (1 + result.norm())
    )


@given(series(low=[0]), series(3, bits=[3]), series(3, bits=[3]), ANGLES, ANGLES, ANGLES)
def test_substitution_commutes_with_evaluation(f, x, y, a, b, t):
    assert commutes(f, {"x": x, "y": y, "a": a, "b": b, "t": t})


@given(series(), MONOMIALS, MONOMIALS)
def test_monomials_into_negative_powers(f, x, y):
    assert commutes(f, {"x": x, "y": y})


@given(series(low=[0]), series(3, bits=[3]), series(3, bits=[3]), truncations())
def test_truncated_substitution_is_the_truncation_of_the_whole(f, u, v, rule):
    for values in ({"x": u, "y": v}, {"cos(a)": u, "sin(a)": v, "x": v}):
        with psp.truncation(**rule):
            result = f.subs(values)
        assert result == f.subs(values).truncate(**rule)


@given(series())
def test_cos_and_sin_by_series(f):
    assert f.subs({"cos(a)": parse("cos(b - a)"), psp.sin(parse("a")): parse("sin(b - a)")}) == (
        f.subs(a=parse("b - a"))
    )


def test_an_angle_plus_a_small_series():
    f = random_series(1, 12, "x", "a b") + parse("cos(11*a)/e + a + 1/(x)")
    values = {"a": parse("a + b + 0.2 + e*sin(a)"), "x": parse("1 + e*cos(b)")}
    with psp.truncation(degree=9, variables="e"):
        result = f.subs(values)
    point = POINT | {"e": 0.01}
    moved = point | {name: value.evaluate(point) for name, value in values.items()}
    assert result.evaluate(point) == pytest.approx(f.evaluate(moved), abs=1e-11)
    assert result.degrees("e") == list(range(-1, 10))


def test_the_solution_of_keplers_equation_solves_it():
    with psp.truncation(degree=12, variables="e"):
        anomaly = psp.lagrange_inversion(parse("e*sin(M)"), "M")
        assert parse("E - e*sin(E)").subs(E=anomaly) == parse("M")


def test_exact_quarter_turns_in_text():
    assert str(parse("subs(cos(M) + sin(M)*x + 3*sin(2*M), M, pi/2)")) == "x"
    assert parse("subs(M + sin(M), M, pi)") == math.pi


def test_taylor():
    f = parse("cos(x - 2*y + a)/x")
    with psp.truncation(degree=12):
        g = f.taylor("x y")
    assert (g.angles, g.degree()) == (("a",), 12)
    assert g.evaluate(x=0.1, y=0.02, a=1) == pytest.approx(f.evaluate(x=0.1, y=0.02, a=1), 1e-14)


def test_renaming():
    f = parse("x^(1/2)*y^2*sin(a - 2*b) + t*cos(t)")
    assert f.rename(x="y", y="x", a="z", t="s") == parse("y^(1/2)*x^2*sin(z - 2*b) + s*cos(s)")
    assert f.rename({"y": "x", "b": "a"}) == parse("-x^(5/2)*sin(a) + t*cos(t)")


@pytest.mark.parametrize("kind", [Fraction, float, complex])
@pytest.mark.parametrize(
    ("targets", "rank"), [("w x y z", 4), ("p q r s", 4), ("p q r s", 2), ("p q", 2)]
)
def test_linear_changes_of_a_large_polynomial(kind, targets, rank, monkeypatch):
    monkeypatch.setattr("psp.algebra.linear_change._MOST_DIRECT_TERMS", 0)  # as if it were larger
    f = random_series(1, 8000, "w x y z", "", high=9).truncate(degree=13).astype(kind)
    draw, new = np.random.default_rng(rank), psp.symbols(targets)
    matrix = draw.integers(1, 9, (4, rank)) @ draw.integers(-3, 4, (rank, len(new) + 1))
    values = {
        n: sum(map(psp.Series.__mul__, new, row), row[-1]).astype(kind) / 50
        for n, row in zip("wxyz", matrix)
    }
    with mock.patch.object(substitution, "add_products", wraps=substitution.add_products) as spy:
        result = f.subs(values)
    assert max(len(part.variables) for call in spy.call_args_list for part, _ in call[0][0]) <= 4
    point = dict(zip(targets.split(), [0.9, 1.1, -0.8, 1.0]))
    moved = {name: value.evaluate(point) for name, value in values.items()}
    assert result.evaluate(point) == pytest.approx(f.evaluate(moved), abs=1e-13 * result.norm())
    if kind is Fraction:
        with mock.patch("psp.algebra.linear_change._FEWEST_TERMS", math.inf):
            assert f.subs(values) == result


PAIRS = {
    "cartesian": [("x", "y"), ("t", "z")],
    "action-angle": [("phi", "J"), ("psi", "K")],
    "complex": [("xi", "eta"), ("u", "v")],
}


def changed(f, source, target):
    return change_coordinates(f, source, PAIRS[source], target, PAIRS[target])


@pytest.mark.parametrize("route", [("action-angle", "complex"), ("complex", "action-angle")])
def test_changes_of_coordinates_are_canonical_and_invertible(route):
    f, g = (random_series(seed, 12, "t x y z", "", high=2) for seed in (1, 2))
    even = f.filter(lambda term: sum(map(term.exponent, "txyz")) % 2 == 0)
    first, second = route
    assert (
        changed(changed(changed(even, "cartesian", first), first, second), second, "cartesian")
        == even
    )
    f, g = f.astype(float), g.astype(float)
    moved = [changed(h, "cartesian", first) for h in (f, g, psp.bracket(f, g, PAIRS["cartesian"]))]
    assert psp.bracket(*moved[:2], PAIRS[first]).isclose(moved[2])
    assert changed(moved[0], first, "cartesian").isclose(f)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("subs(1/x, x, 0)", "division by zero"),
        ("subs(1/x, x, 2 + cos(y))", "a truncation is needed"),
        ("subs(cos(a), a, 0.513*b)", "multipliers are integers"),
        ("subs(cos(a), a, a + e*sin(a))", "a truncation is needed"),
        ("subs(cos(a), cos(a), x)", "together"),
        ("subs(cos(a), cos(2*a), x)", "only a name"),
        ("subs(x, x, 1, x, 2)", "twice"),
        ("subs(cos(70000*a), a, 70000*b)", "limit"),
        ("taylor(cos(x), x)", "a truncation is needed"),
        ("to_action_angle(x^3, x, y, phi, J)", "cannot be exact"),
        ("from_action_angle(J*cos(4*phi), phi, J, x, y)", "no polynomial"),
    ],
)
def test_mistakes(text, cause):
    with pytest.raises(PspError, match=cause):
        parse(text)
