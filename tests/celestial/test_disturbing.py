"""The disturbing function, against reference terms and against the unexpanded function."""

import json
from fractions import Fraction

import numpy as np
import pytest

import psp
from psp import PspError, parse
from psp.celestial import disturbing_function, kepler, laplace_values
from psp.celestial.planets.newcomb import hansen_terms
from tests.support import shared

ANGLES = "lambda2 lambda1 varpi1 varpi2 Omega1 Omega2"


@pytest.mark.parametrize("number", range(7))
def test_the_reference_terms(number):
    case = json.loads(shared("reference/orbits.json").read_text())["disturbing_function"][number]
    harmonic, alpha = (case["k_lambda_outer"], case["k_lambda_inner"]), float(case["alpha"])

    def expected(key, kind):
        numbers, powers, k = zip(*((kind(t[key]), t["powers"], t["k"]) for t in case["terms"]))
        return psp.Series.from_arrays(numbers, "e1 e2 s1 s2", powers, ANGLES, k)

    for part, key in ("external", "R_E"), ("internal", "R_I"), ("velocity", "velocity"):
        assert disturbing_function(5, harmonic, part) == expected(key, Fraction)
    literal, direct = disturbing_function(5, harmonic), expected("direct", float).to_arrays()
    for found in (
        disturbing_function(5, harmonic, alpha=alpha),
        literal.subs(laplace_values(literal, alpha)),
    ):
        assert found.to_arrays().numerators == pytest.approx(direct.numerators, rel=1e-10)
        assert (found.to_arrays().multipliers == direct.multipliers).all()


def test_newcombs_operators_give_hansens_coefficients():
    for n, m, k in (-3, 2, 2), (4, -5, -2), (-1, 0, 3):
        terms = (Fraction(a, b) * parse("e") ** power for power, a, b in hansen_terms(n, m, k, 11))
        assert sum(terms) == kepler.hansen(11, n, m, k)


def test_a_harmonic_of_degree_8_is_that_of_the_inverse_distance():
    grid = np.arange(48) * 2 * np.pi / 48
    longitudes = np.meshgrid(grid, grid)
    point = {
        "e1": 0.05,
        "e2": 0.04,
        "s1": 0.03,
        "s2": 0.05,
        "varpi1": 1,
        "varpi2": 2,
        "Omega1": 3,
        "Omega2": 5,
    }
    positions = []
    for j, a, longitude in zip("12", (0.4, 1), longitudes):
        e, s, varpi, node = (point[name + j] for name in ("e", "s", "varpi", "Omega"))
        anomaly = longitude - varpi
        for _ in range(20):
            anomaly = longitude - varpi + e * np.sin(anomaly)
        z = (
            a
            * (np.cos(anomaly) - e + 1j * (1 - e * e) ** 0.5 * np.sin(anomaly))
            * np.exp(1j * (varpi - node))
        )
        flat = (z.real + 1j * (1 - 2 * s * s) * z.imag) * np.exp(1j * node)
        positions.append(np.array([flat.real, flat.imag, 2 * s * (1 - s * s) ** 0.5 * z.imag]))
    ours = disturbing_function(8, (3, -1), alpha=0.4).evaluate(
        point, lambda1=longitudes[0], lambda2=longitudes[1]
    )
    wave = np.exp(1j * (3 * longitudes[1] - longitudes[0]))
    exact = 1 / np.linalg.norm(positions[0] - positions[1], axis=0)
    assert (ours * wave).mean() == pytest.approx((exact * wave).mean(), abs=1e-9)


def test_laplace_coefficients_are_typeset():
    assert (
        parse("D2b1_2_j0^2 + b3_2_j1").to_latex()
        == r"{b_{3/2}^{(1)}} + ({D^{2} b_{1/2}^{(0)}})^{2}"
    )


def test_a_harmonic_beyond_the_degree_is_zero():
    assert disturbing_function(1, (5, -2)) == 0 == disturbing_function(1, (5, -2), alpha=0.5)


@pytest.mark.parametrize(
    "arguments", [(2, 3), (2, (1, 0), "indirect"), (2, (1, 0), "direct", 1.5), (-1,)]
)
def test_mistakes(arguments):
    with pytest.raises(PspError):
        disturbing_function(*arguments)
