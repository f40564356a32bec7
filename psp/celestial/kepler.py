"""The two-body problem as exact series in the eccentricity `e` and the mean anomaly `M`.

Each expansion is complete through e^order, and obeys the active truncation as well. They converge
for e below Laplace's limit, 0.6627. `Series.rename` gives them other names.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from numbers import Integral, Real

import numpy as np

import psp

__all__ = [
    "cos_true",
    "eccentric_minus_mean",
    "equation_of_centre",
    "hansen",
    "laplace",
    "radius",
    "sin_true",
]

_E, _M = psp.symbols("e M")
_MOST_LAPLACE_TERMS = 10**7


def eccentric_minus_mean(order: int) -> psp.Series:
    """E - M, the solution of Kepler's equation.

    >>> eccentric_minus_mean(3)
    (e - 1/8*e^3)*sin(M) + 1/2*e^2*sin(2*M) + 3/8*e^3*sin(3*M)
    """
    with _through(order):
        series = _at_mean_anomaly(_E * psp.sin(_M))
    return +series


def radius(order: int, power: int | Fraction | float = 1) -> psp.Series:
    """(r/a) to any real power.

    >>> radius(2, power=-1)
    1 + e*cos(M) + e^2*cos(2*M)
    """
    with _through(order):
        series = _at_mean_anomaly((1 - _E * psp.cos(_M)) ** _real(power))
    return +series


def cos_true(order: int, multiple: int = 1, power: int | Fraction | float = 0) -> psp.Series:
    """cos f; or in general (r/a)^power · cos(multiple·f).

    >>> cos_true(1)
    -e + cos(M) + e*cos(2*M)
    """
    with _through(order):
        series = _at_mean_anomaly(_in_eccentric_anomaly(multiple, power).real)
    return +series


def sin_true(order: int, multiple: int = 1, power: int | Fraction | float = 0) -> psp.Series:
    """sin f; or in general (r/a)^power · sin(multiple·f)."""
    with _through(order):
        series = _at_mean_anomaly(_in_eccentric_anomaly(multiple, power).imag)
    return +series


def equation_of_centre(order: int) -> psp.Series:
    """f - M, from Kepler's second law: df/dM = √(1 - e²)·(a/r)².

    >>> equation_of_centre(2)
    2*e*sin(M) + 5/4*e^2*sin(2*M)
    """
    with _through(order):
        series = (psp.sqrt(1 - _E**2) * radius(order, -2) - 1).integrate("M")
    return +series


def hansen(order: int, n: int | Fraction | float, m: int, k: int) -> psp.Series:
    """The Hansen coefficient X_k^(n,m), in (r/a)ⁿ exp(imf) = Σ X_k^(n,m) exp(ikM).

    >>> hansen(4, n=-3, m=2, k=2)
    1 - 5/2*e^2 + 13/16*e^4
    """
    with _through(order):
        both = _in_eccentric_anomaly(m, n)
        whole, argument = _at_mean_anomaly(both.real + both.imag), _integer(k, "k") * _M
        series = (whole * (psp.cos(argument) + psp.sin(argument))).average("M")
    return +series


def laplace(s: float | Fraction, j: int, alpha: float, derivative: int = 0) -> float:
    """The Laplace coefficient b_s^(j)(α) for 0 ≤ α < 1, or a derivative of it in α.

    They are defined by (1 - 2α cos ψ + α²)^-s = ½ Σ b_s^(j) exp(ijψ). The power series in α is
    summed term by term; for s > 0 nothing in it cancels.

    >>> round(laplace(1 / 2, 0, 0.5), 12)
    2.146364014299
    """
    j = abs(_integer(j, "j"))
    if _integer(derivative, "the derivative") < 0:
        raise psp.PspError(f"the derivative must be of order 0 or more, not {derivative}")
    if not isinstance(s, Real) or not abs(s) < 1e300:
        raise psp.PspError(f"s must be a finite real number, not {s!r}")
    if not isinstance(alpha, Real) or not (0 <= alpha < 1 and float(alpha) < 1):
        raise psp.PspError(
            f"alpha is the inner axis over the outer, from 0 to below 1, not {alpha!r}"
        )
    s, alpha = float(s), float(alpha)
    # The terms behave as m^(2s + derivative)·α^2m; twice this many is far down their tail.
    terms = 2 * int((25 + 2 * abs(s) + derivative) / -math.log(alpha or 0.5)) + derivative + 2
    if max(terms, j) > _MOST_LAPLACE_TERMS:
        raise psp.PspError(
            f"the series would need over {_MOST_LAPLACE_TERMS:,} terms at {alpha = }"
        )
    m = np.arange(terms, dtype=float)
    first = 2 * math.prod((s + i) / (i + 1) for i in range(j))
    with np.errstate(all="ignore"):
        ratios = (s + m) * (s + j + m) / ((m + 1) * (j + 1 + m))
        coefficients, powers = first * np.cumprod(np.append(1, ratios[:-1])), j + 2 * m
        for _ in range(derivative):
            coefficients, powers = coefficients * powers, np.maximum(powers - 1, 0)
        value = float(np.sum(coefficients * alpha**powers))
    if not math.isfinite(value):
        raise psp.PspError("the Laplace coefficient overflows the range of doubles")
    return value


@contextmanager
def _through(order: int) -> Iterator[None]:
    """Work through an order in e. Another truncation could drop what later steps still need."""
    if _integer(order, "the order") < 0:
        raise psp.PspError(f"the order must be 0 or more, not {order}")
    with psp.untruncated(), psp.truncation(degree=order, variables="e"):
        yield


def _integer(value: object, what: str) -> int:
    if not isinstance(value, Integral):
        raise psp.PspError(f"{what} must be an integer, not {value!r}")
    return int(value)


def _real(power: int | Fraction | float) -> int | Fraction | float:
    if not isinstance(power, Real):
        raise psp.PspError(f"the power must be a real number, not {power!r}")
    return power


def _at_mean_anomaly(series: psp.Series) -> psp.Series:
    """A series in the eccentric anomaly, written with the name M, as one in the mean anomaly."""
    return psp.lagrange_inversion(psp.sin(_M) * _E, "M", of=series)


def _in_eccentric_anomaly(multiple: int, power: int | Fraction | float) -> psp.Series:
    """(r/a)^power · exp(i·multiple·f), from (r/a) exp(if) = cos E - e + i√(1 - e²) sin E."""
    unit = psp.ComplexFraction(0, 1 if _integer(multiple, "the multiple") > 0 else -1)
    position = psp.cos(_M) - _E + unit * psp.sqrt(1 - _E**2) * psp.sin(_M)
    return position ** abs(multiple) * (1 - _E * psp.cos(_M)) ** (_real(power) - abs(multiple))
