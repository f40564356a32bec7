"""Balls enclose the exact results, and the proved escape time holds."""

import random
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx

import psp
from psp import PspError, parse
from psp.celestial import lagrange_point
from psp.coefficients.balls import extent
from psp.hamiltonian import Hamiltonian, centre_manifold, linear_form, normal_form
from psp.product import choice
from tests.support import random_series

PAIRS = [("x1", "y1"), ("x2", "y2")]


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(128):
        yield


def by_term(f):
    return {str(term[1:]): term.coefficient for term in f.terms()}


def assert_encloses(balls, exact, width=1e-25):
    for ours, theirs in (balls.real, exact.real), (balls.imag, exact.imag):
        ours, theirs = by_term(ours), by_term(theirs)
        for key in ours.keys() | theirs.keys():
            midpoint, radius = extent(ours.get(key, 0))
            assert abs(midpoint - theirs.get(key, 0)) <= radius
            assert radius / (1 + abs(midpoint)) <= width


def spread(seed, bits, angles, is_complex):
    """Return an exact series whose coefficients span so many bits."""
    draw = random.Random(seed)
    f = random_series(seed, 90, angles=angles, low=-1, high=9 if not angles else 2) / 7
    f += psp.ComplexFraction(0, is_complex) * f.diff("x")
    return f.scale_terms(
        lambda t: [Fraction(2) ** draw.randint(-bits, bits) for _ in range(len(f))]
    )


@pytest.mark.parametrize("bits", [0, 150, 2000])
@pytest.mark.parametrize("angles, is_complex", [("", 0), ("a b", 0), ("a", 1)])
def test_a_product_encloses_as_tightly_as_the_plain_one(bits, angles, is_complex, monkeypatch):
    f, g = (spread(seed, bits, angles, is_complex) for seed in (1, 2))
    kind = acb if is_complex else arb
    a, b = f.astype(kind), g.astype(kind)
    with psp.truncation(degree=7):
        monkeypatch.setattr(choice, "_FEWEST_BALL_PAIRS", -(10**9))
        found = a * b
        assert_encloses(found, f * g, width=float("inf"))
        monkeypatch.setattr(choice, "_FEWEST_BALL_PAIRS", 10**9)
        plain = by_term((a * b).real)
    for key, ball in by_term(found.real).items():
        assert ball.rad() <= 2 * plain[key].rad() + abs(ball) * arb(2) ** -127  # One rounding.


def test_wide_balls_hold_every_product_of_their_points(monkeypatch):
    monkeypatch.setattr(choice, "_FEWEST_BALL_PAIRS", -(10**9))
    draw, f, g = random.Random(0), random_series(1, 30), random_series(2, 30)
    found = (f * arb(0, 1)) * (g * arb(1, 0.5))
    for _ in range(10):
        a = f.scale_terms(lambda t: [draw.choice([-1, 1]) for _ in range(len(f))])
        b = g.scale_terms(lambda t: [Fraction(draw.choice([1, 3]), 2) for _ in range(len(g))])
        assert_encloses(found, a * b, width=float("inf"))


def random_hamiltonian(seed, quadratic):
    cubic = random_series(seed, 60, "x1 y1 x2 y2", "", high=2)
    return parse(quadratic) + (cubic.homogeneous(3) + cubic.homogeneous(4)) / 300


@pytest.mark.parametrize("method", ["lie_series", "lie_transform"])
@pytest.mark.parametrize("seed", range(3))
def test_a_normal_form_in_balls_encloses_the_exact_one(seed, method):
    series = random_hamiltonian(seed, "(x1^2 + y1^2)/3 - 5/11*(x2^2 + y2^2)")
    exact, balls = (
        normal_form(Hamiltonian(f, PAIRS), 5, method) for f in (series, series.astype(arb))
    )
    assert_encloses(balls.in_actions(), exact.in_actions())
    assert_encloses(balls.first_integrals()[1], exact.first_integrals()[1])
    assert_encloses(balls.remainder(), exact.remainder())
    assert balls.resonances == [] and balls.small_divisors == pytest.approx(exact.small_divisors)


def test_coupled_modes_in_balls_give_the_invariants_of_the_uncoupled_ones():
    series = random_hamiltonian(0, "x1*y1/3 + 5/11*(x2^2 + y2^2)")
    mixed = series.subs(x1=parse("x1 + x2/3"), y2=parse("y2 - y1/3")).subs(y1=parse("y1 + x1/5"))
    exact, balls = Hamiltonian(series, PAIRS), Hamiltonian(mixed.astype(arb), PAIRS)
    assert_encloses(normal_form(balls, 4).in_actions(), normal_form(exact, 4).in_actions())
    reduced = [normal_form(centre_manifold(H, 6), 6).in_actions() for H in (balls, exact)]
    assert_encloses(*reduced, width=1e-20)
    doubles = linear_form(Hamiltonian(mixed.astype(float), PAIRS))
    assert linear_form(balls).matrix.astype(float) == pytest.approx(doubles.matrix, abs=1e-12)


def test_a_divisor_whose_ball_holds_zero_is_named():
    H = Hamiltonian(parse("(x1^2 + y1^2)/3 + 2/3*(x2^2 + y2^2) + x1^2*x2").astype(arb), PAIRS)
    with pytest.raises(PspError, match=r"resonance \(2, -1\) holds zero"):
        normal_form(H, 4)
    assert "phi1" in normal_form(H, 4, resonances=[(2, -1)]).in_actions().angles


@pytest.mark.parametrize("name", ["L1", "L2", "L3", "L4"])
def test_lagrange_points_in_balls(name):
    found = [
        normal_form(lagrange_point(name, mu, 4), 4).in_actions() for mu in (arb(1) / 128, 1 / 128)
    ]
    assert found[0].astype(float).isclose(found[1], rel_tol=1e-9)
    with ctx.workprec(400):
        finer = normal_form(lagrange_point(name, arb(1) / 128, 4), 4).in_actions()
    assert all(ball.contains(by_term(finer)[key]) for key, ball in by_term(found[0]).items())


def test_the_proved_escape_time_holds_and_is_near_the_estimate():
    H = Hamiltonian(parse("(x1^2 + y1^2)/2 + 31/100*(x2^2 + y2^2) + x1^2*x2 - x2^3/3"), PAIRS)
    form = normal_form(H, 10)
    proved = form.proved_escape_time(0.005)
    assert 1e-3 < proved.time / form.escape_time(0.005).time < 1e4 and proved.time > 1e10
    time, _, outer = form.proved_escape_time(0.08)
    assert 1 < time < 1000
    for a, b in np.random.default_rng(0).uniform(0, 7, (5, 2)):
        start = 0.08 * np.array([np.cos(a), np.cos(b), np.sin(a), np.sin(b)])
        orbit = H.integrate(dict(zip(["x1", "x2", "y1", "y2"], start)), time, tolerance=1e-8)
        assert max(np.hypot(orbit[q], orbit[p]).max() for q, p in PAIRS) < outer


def test_the_proved_time_ends_before_a_true_escape():
    H = Hamiltonian(parse("(x^2 + y^2)/2 + x^3"), [("x", "y")])
    for radius in 0.1, 0.2, 0.3:  # Beyond the radius 0.167, an orbit passes the saddle.
        time, _, outer = normal_form(H, 8).proved_escape_time(radius)
        orbit = H.integrate({"x": radius, "y": 0}, min(time, 50) + 1e-9)
        assert np.hypot(orbit["x"], orbit["y"]).max() <= outer * (1 + 1e-6)


def test_a_truncated_hamiltonian_proves_nothing():
    with pytest.raises(PspError, match="whole Hamiltonian"):
        normal_form(lagrange_point("L4", 0.001, 4), 4).proved_escape_time(0.01)
