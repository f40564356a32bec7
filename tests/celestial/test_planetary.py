import cmath
import math
from itertools import combinations

import mpmath
import numpy as np
import pytest

import psp
from psp.celestial import planetary_hamiltonian, poincare_variables
from tests.support import reference

STAR = 4 * math.pi**2


def action(ratio, axis):
    mass = STAR / ratio
    return STAR * mass / (STAR + mass) * math.sqrt((STAR + mass) * axis)


def unexpanded(ratios, axes, point):
    """From positions and momenta, by Kepler's equation."""
    bodies, energy = [], 0
    for j, (ratio, axis) in enumerate(zip(ratios, axes), start=1):
        mass = STAR / ratio
        beta, mu = STAR * mass / (STAR + mass), STAR + mass
        Lambda, w = action(ratio, axis) + point[f"L{j}"], point[f"xi{j}"] - 1j * point[f"eta{j}"]
        a, root = (Lambda / beta) ** 2 / mu, 1 - abs(w) ** 2 / (2 * Lambda)
        e, M = math.sqrt(1 - root**2), point[f"lambda{j}"] - cmath.phase(w)
        E = float(mpmath.findroot(lambda E, e=e, M=M: E - e * mpmath.sin(E) - M, M))
        r = a * complex(math.cos(E) - e, root * math.sin(E)) * w / abs(w)
        p = (
            beta
            * math.sqrt(mu * a)
            / abs(r)
            * complex(-math.sin(E), root * math.cos(E))
            * w
            / abs(w)
        )
        energy += abs(p) ** 2 / (2 * beta) - STAR * mass / abs(r)
        bodies.append((mass, r, p))
    for (m, r, p), (n, s, q) in combinations(bodies, 2):
        energy += (p * q.conjugate()).real / STAR - m * n / abs(r - s)
    return energy


@pytest.mark.parametrize("degree, order", [(1, 1), (2, 2), (3, 1), (5, 2)])
def test_the_error_falls_at_the_expected_rate(degree, order):
    ratios, axes = [20, 35, 50], [2.0, 0.5, 7.0]
    series = planetary_hamiltonian(ratios, axes, degree, order, harmonic=60)

    def error(size, seed):
        draw, point = np.random.default_rng(seed), {}
        for j, Lambda in enumerate(map(action, ratios, axes), start=1):
            point[f"L{j}"] = Lambda * size ** ((degree + 1) / (order + 1)) * draw.uniform(-0.1, 0.1)
            point[f"xi{j}"], point[f"eta{j}"] = Lambda**0.5 * size * draw.uniform(-1, 1, 2)
            point[f"lambda{j}"] = draw.uniform(0, 7)
        return series.evaluate(point) - unexpanded(ratios, axes, point)

    large, small = (np.linalg.norm([error(size, k) for k in range(6)]) for size in (0.04, 0.02))
    assert np.log2(large / small) == pytest.approx(degree + 1, abs=0.2)


def test_a_lower_truncation_is_a_part_of_a_higher_one():
    low, high = (planetary_hamiltonian([900, 3000], [1, 1.7], d, 1, k) for d, k in ((3, 5), (6, 9)))
    cut = high.truncate(degree=3, variables="xi1 xi2 eta1 eta2", harmonic=5)
    assert cut.periodic().isclose(low.periodic()) and low.harmonic_order() == 5


def classical(alpha):
    """A function that gives the coefficient of e^p e′^q cos(...) in a′/|r − r′| and its like."""
    ratios, axes = [1e12, 1e12], [alpha, 1]
    scales = {j: math.sqrt(action(1e12, axis)) for j, axis in zip("12", axes)}
    series = planetary_hamiltonian(ratios, axes, 2, 0).subs(
        {f"xi{j}": scale * psp.parse(f"e{j}") for j, scale in scales.items()}
    )
    return lambda term: -series.coefficient(term) * (1e12 / STAR) ** 2


def test_the_classical_coefficients():
    two, three = (
        {key: float(value) for key, value in case.items() if key != "resonance"}
        for case in reference("disturbing_function")["direct"]["cases"]
    )
    for case in two, three:
        f = classical(case["alpha"])
        assert (f("e1^2"), f("e2^2"), f("e1*e2")) == pytest.approx(
            (case["f2"], case["f2"], case["f10"]), rel=1e-9
        )
    # With momenta, the indirect part has −1/√α where the one with positions has −2α.
    f, indirect = classical(two["alpha"]), two["alpha"] ** -0.5
    assert f("e1*cos(lambda1 - 2*lambda2)") == pytest.approx(two["f27"], rel=1e-9)
    assert f("e2*cos(lambda1 - 2*lambda2)") == pytest.approx(two["f31"] - indirect, rel=1e-9)
    f, indirect = classical(three["alpha"]), 9 / 8 * three["alpha"] ** -0.5
    found = [f(f"{e}*cos(lambda1 - 3*lambda2)") for e in ("e1^2", "e1*e2", "e2^2")]
    assert found == pytest.approx([three["f45"], three["f49"], three["f53"] - indirect], rel=1e-9)


def test_poincare_variables():
    point = poincare_variables([1000, 1 / 3000], [1, 2], [0.1, 0], [math.pi / 2, 0])
    size = math.sqrt(2 * action(1000, 1) * (1 - math.sqrt(0.99)))
    assert point == pytest.approx({"xi1": 0, "eta1": -size, "xi2": 0, "eta2": 0})


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (([1e3, 1e3], [1, 1.2], [0.1, 0.1], [0, 0]), "planets 1 and 2 cross"),
        (([1e3, 1e3], [2, 2], [0, 0], [0, 0]), "equal orbits"),
        (([1e3, 1e3], [1], [0], [0]), "2 planets, but 1 semi-major axes"),
        (([1e3, -1], [1, 2], [0, 0], [0, 0]), "positive mass ratios"),
        (([1e3], [math.nan], [0], [0]), "finite numbers"),
        (([1e3], [1], [1], [0]), "below 1"),
    ],
)
def test_mistakes_name_their_cause(arguments, cause):
    with pytest.raises(psp.PspError, match=cause):
        poincare_variables(*arguments)
