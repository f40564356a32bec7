from fractions import Fraction

import mpmath
import numpy as np
import pytest

import psp
from psp import parse
from psp.celestial import kepler
from tests.support import reference

EXPANSIONS = {
    "E_minus_M": kepler.eccentric_minus_mean,
    "r_over_a": kepler.radius,
    "a_over_r": lambda order: kepler.radius(order, power=-1),
    "cos_f": kepler.cos_true,
    "sin_f": kepler.sin_true,
    "f_minus_M": kepler.equation_of_centre,
}


@pytest.mark.parametrize("name", EXPANSIONS)
def test_reference_values(name):
    entry = reference("two_body")["series"][name]
    text = " + ".join(f"{c}*e^{p}*{entry['trig']}({k}*M)" for p, k, c in entry["terms"])
    assert EXPANSIONS[name](8) == parse(text)


def orbit(e, M):
    """E, r/a and f, by Newton's method."""
    E = M
    for _ in range(30):
        E = E - (E - e * np.sin(E) - M) / (1 - e * np.cos(E))
    return E, 1 - e * np.cos(E), 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(E / 2))


def test_order_fifty_against_the_orbit():
    e, M = 0.3, np.linspace(-3, 3, 13)
    E, r, f = orbit(e, M)
    for series, expected in [
        (kepler.eccentric_minus_mean(50), E - M),
        (kepler.equation_of_centre(50), f - M),
        (kepler.radius(50, Fraction(-3, 2)), r**-1.5),
        (kepler.cos_true(50, multiple=2, power=-3), np.cos(2 * f) / r**3),
        (kepler.sin_true(50, multiple=-3, power=1), np.sin(-3 * f) * r),
    ]:
        assert (series.kind, series.degree()) == ("exact", 50)
        assert series.evaluate(e=e, M=M) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("n", "m", "k"), [(-3, 2, 3), (-3, 2, -1), (2, 0, 0), (1, -1, 2), (0, 1, 0)]
)
def test_hansen_coefficients_against_a_fourier_analysis(n, m, k):
    M = np.linspace(-np.pi, np.pi, 64, endpoint=False) + 0.01
    _, r, f = orbit(0.1, M)
    expected = np.mean(r**n * np.cos(m * f - k * M))
    assert kepler.hansen(18, n, m, k).evaluate(e=0.1) == pytest.approx(expected, abs=1e-14)


def test_the_active_truncation_cuts_the_result_and_nothing_else():
    for expansion in (*EXPANSIONS.values(), lambda order: kepler.hansen(order, -3, 2, 3)):
        for rule in ({"harmonic": 1}, {"degree": 2}, {"amplitude": 0.3}):
            with psp.truncation(**rule):
                cut = expansion(6)
            assert cut == expansion(6).truncate(**rule)
        assert expansion(0) == expansion(6).truncate(degree=0)


@pytest.mark.parametrize(
    ("s", "j", "alpha", "derivative"),
    [(0.5, 0, 0.5, 0), (1.5, 2, 0.95, 1), (2.5, -7, 0.1, 3), (0.5, 1, 0.995, 4), (-0.5, 1, 0.6, 2)],
)
def test_laplace_coefficients_against_the_hypergeometric_function(s, j, alpha, derivative):
    def b(a, j=abs(j)):  # noqa: B008
        return (
            2 * mpmath.rf(s, j) / mpmath.factorial(j) * a**j * mpmath.hyp2f1(s, s + j, j + 1, a * a)
        )

    expected = float(mpmath.diff(b, alpha, derivative))
    assert kepler.laplace(s, j, alpha, derivative) == pytest.approx(expected, 1e-12)


def test_the_disturbing_function():
    for case in reference("disturbing_function")["direct"]["cases"]:
        j, alpha = case["j"], float(case["alpha"])

        def b(j, n, alpha=alpha):
            return alpha**n * kepler.laplace(Fraction(1, 2), j, alpha, n)

        computed = {
            "f27": -(2 * j * b(j, 0) + b(j, 1)) / 2,
            "f31": ((2 * j - 1) * b(j - 1, 0) + b(j - 1, 1)) / 2,
            "f2": (2 * b(0, 1) + b(0, 2)) / 8,
            "f10": (2 * b(1, 0) - 2 * b(1, 1) - b(1, 2)) / 4,
            "f45": ((4 * j * j - 5 * j) * b(j, 0) + (4 * j - 2) * b(j, 1) + b(j, 2)) / 8,
        }
        for name in computed.keys() & case.keys():
            assert computed[name] == pytest.approx(float(case[name]), 1e-13)


@pytest.mark.parametrize(
    "text",
    [
        "radius(-1)",
        "radius(1/2)",
        "hansen(2, 1, 1, 1/2)",
        "laplace(1/2, 0, 1)",
        "laplace(1/2, 0, 0, -1)",
    ],
)
def test_mistakes(text):
    with pytest.raises(psp.PspError):
        parse(text)
