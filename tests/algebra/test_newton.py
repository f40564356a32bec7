"""Functions under an amplitude, against Fourier analysis of their values."""

import re

import numpy as np
import pytest

import psp
from psp import PspError, parse

FUNCTIONS = {
    "1/f": lambda f: 1 / f,
    "f^-3": lambda f: f**-3,
    "sqrt(f)": np.sqrt,
    "f^(-3/2)": lambda f: f**-1.5,
    "f^(5/2)": lambda f: f**2.5,
    "f^(-1/3)": lambda f: f ** (-1 / 3),
    "cos(b)/f": None,
    "log(f)": np.log,
    "exp(f)": np.exp,
    "sin(9*f)": lambda f: np.sin(9 * f),
    "cosh(f)": np.cosh,
    "tan(f/4)": lambda f: np.tan(f / 4),
    "tanh(f - 2)": lambda f: np.tanh(f - 2),
    "atan(f - 1.5)": lambda f: np.arctan(f - 1.5),
    "asin(f/2.5 - 0.9)": lambda f: np.arcsin(f / 2.5 - 0.9),
    "atan2(f - 1, 1.5 - 0.1*f^2)": lambda f: np.arctan2(f - 1, 1.5 - 0.1 * f**2),
}
ARGUMENTS = [
    "1.4 + 0.1*cos(a) - 0.05*sin(a - b)",
    "1.4 + 1.2*cos(a) + 0.7*cos(2*a) + 0.1*sin(a + b)",  # The binomial series diverges.
    "1.5 + 0.6*cos(a)*(1 + 0.2*sin(b))^3 + 0.2*(cos(a - b) + sin(b)/3)^5",
]


@pytest.mark.parametrize("argument", ARGUMENTS)
@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_coefficient_is_right_within_the_amplitude(function, argument):
    amplitude, turn = 1e-9, np.arange(256) * 2 * np.pi / 256
    grid = {"a": turn[:, None], "b": turn}
    with psp.truncation(amplitude=amplitude):
        result = parse(re.sub(r"\bf\b", f"({argument})", function))
    values = parse(argument).evaluate(grid)
    expected = FUNCTIONS[function](values) if FUNCTIONS[function] else np.cos(turn) / values
    errors = np.fft.fft2(result.evaluate(grid) - expected) / 256**2
    assert max(abs(errors.real).max(), abs(errors.imag).max()) < 0.6 * amplitude


def test_derivatives_are_carried_as_small_terms():
    f, point = parse("1.4 + 1.2*cos(a) + 0.7*cos(2*a) + x*sin(a) + x^2"), {"a": 2.0, "x": 1e-3}
    with psp.truncation(degree=4, variables="x", amplitude=1e-13):
        results = f**-1.5, psp.log(f), psp.atan(f), psp.exp(3 * f)
    value = f.evaluate(point)
    expected = value**-1.5, np.log(value), np.arctan(value), np.exp(3 * value)
    assert [h.evaluate(point) for h in results] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("text", ["(1 + 0.9*x)^3", "(1 + 0.8*(cos(x) + 1j*sin(x)))^3"])
def test_a_range_that_is_in_no_half_plane(text):
    with psp.truncation(amplitude=1e-12):
        root = parse(text) ** (-1 / 3)
    expected = 1 / parse(text[:-2]).evaluate(x=0.7)
    assert root.evaluate(x=0.7) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(1.0 + 1.01*cos(a))",
        "1/(1.0 + cos(a))",
        "log(1.0 + 0.6*cos(a) + 0.6*cos(b))",
        "1/(1.0 + 1.5*x + 0.4*x^2 + 1.2*x^3)",
        "asin(1.1*sin(a))",
        "tan(1.6*sin(a))",
        "atan2(sin(a), 0.5 + cos(a))",
    ],
)
def test_a_singularity_in_the_range_is_refused(text):
    with psp.truncation(amplitude=1e-9), pytest.raises(PspError, match="not analytic"):
        parse(text)
