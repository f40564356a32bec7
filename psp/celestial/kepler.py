"""The two-body problem as exact series in the eccentricity `e` and the mean anomaly `M`.

Each expansion is complete through e^order, and obeys the active truncation as well. They converge
for e below Laplace's limit, 0.6627. `Series.rename` gives them other names.

With a number as `eccentricity` and no order, an expansion is a Fourier series in M, down to the
amplitude of the active truncation. That converges for any ellipse.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

import psp
from psp.celestial.laplace import laplace
from psp.errors import HIGHEST_ORDER, whole
from psp.series.surroundings import isolated, outer_amplitude

__all__ = [
    "cos_true",
    "eccentric_minus_mean",
    "equation_of_centre",
    "hansen",
    "laplace",
    "radius",
    "sin_true",
]

_KEPLER_STEPS, _ROUNDING = 30, 2e-16
_E, _M = psp.symbols("e M")


def eccentric_minus_mean(
    order: int | None = None, *, eccentricity: float | None = None
) -> psp.Series:
    """Return E - M through e^order, where E solves Kepler's equation E - e sin E = M.

    >>> eccentric_minus_mean(3)
    (e - 1/8*e^3)*sin(M) + 1/2*e^2*sin(2*M) + 3/8*e^3*sin(3*M)
    """
    if order is None or eccentricity is not None:
        return _analyse(lambda lead, r, centre, M: lead, order, eccentricity)
    with _through(order):
        series = _at_mean_anomaly(_E * psp.sin(_M))
    return +series.assume_complete(order, "e")


def radius(
    order: int | None = None,
    power: int | Fraction | float = 1,
    *,
    eccentricity: float | None = None,
) -> psp.Series:
    """Return (r/a)^power in e and the mean anomaly M, through e^order, for any real power.

    >>> radius(2, power=-1)
    1 + e*cos(M) + e^2*cos(2*M)
    """
    if order is None or eccentricity is not None:
        return _analyse(lambda lead, r, centre, M: r ** float(_real(power)), order, eccentricity)
    with _through(order):
        series = _at_mean_anomaly((1 - _E * psp.cos(_M)) ** _real(power))
    return +series.assume_complete(order, "e")


def cos_true(
    order: int | None = None,
    multiple: int = 1,
    power: int | Fraction | float = 0,
    *,
    eccentricity: float | None = None,
) -> psp.Series:
    """Return (r/a)^power · cos(multiple·f) through e^order, where f is the true anomaly.

    >>> cos_true(1)
    -e + cos(M) + e*cos(2*M)
    """
    if order is None or eccentricity is not None:
        return _analyse(
            lambda lead, r, centre, M: (
                r ** float(_real(power)) * np.cos(whole(multiple, "the multiple") * (M + centre))
            ),
            order,
            eccentricity,
        )
    with _through(order):
        series = _at_mean_anomaly(_in_eccentric_anomaly(multiple, power).real)
    return +series.assume_complete(order, "e")


def sin_true(
    order: int | None = None,
    multiple: int = 1,
    power: int | Fraction | float = 0,
    *,
    eccentricity: float | None = None,
) -> psp.Series:
    """Return (r/a)^power · sin(multiple·f) through e^order, where f is the true anomaly.

    >>> sin_true(1)
    sin(M) + e*sin(2*M)
    """
    if order is None or eccentricity is not None:
        return _analyse(
            lambda lead, r, centre, M: (
                r ** float(_real(power)) * np.sin(whole(multiple, "the multiple") * (M + centre))
            ),
            order,
            eccentricity,
        )
    with _through(order):
        series = _at_mean_anomaly(_in_eccentric_anomaly(multiple, power).imag)
    return +series.assume_complete(order, "e")


def equation_of_centre(
    order: int | None = None, *, eccentricity: float | None = None
) -> psp.Series:
    """Return f - M, the true anomaly less the mean anomaly, through e^order.

    It comes from Kepler's second law, df/dM = √(1 - e²)·(a/r)².

    >>> equation_of_centre(2)
    2*e*sin(M) + 5/4*e^2*sin(2*M)
    """
    if order is None or eccentricity is not None:
        return _analyse(lambda lead, r, centre, M: centre, order, eccentricity)
    with _through(order):
        series = (psp.sqrt(1 - _E**2) * radius(order, -2) - 1).integrate("M")
    return +series.assume_complete(order, "e")


def hansen(order: int, n: int | Fraction | float, m: int, k: int) -> psp.Series:
    """Return the Hansen coefficient X_k^(n,m) through e^order.

    The coefficients are defined by (r/a)ⁿ exp(imf) = Σ X_k^(n,m) exp(ikM).

    >>> hansen(4, n=-3, m=2, k=2)
    1 - 5/2*e^2 + 13/16*e^4
    """
    with _through(order):
        both = _in_eccentric_anomaly(m, n)
        in_mean, argument = _at_mean_anomaly(both.real + both.imag), whole(k, "k") * _M
        series = psp.dot([in_mean], [psp.cos(argument) + psp.sin(argument)], average="M")
    return +series.assume_complete(order, "e")


@isolated()
def _analyse(function: Callable[..., Any], order: int | None, e: float | None) -> psp.Series:
    """Return the Fourier series of a function of E − M, r/a, f − M and M."""
    if order is not None or e is None or not (amplitude := outer_amplitude()):
        raise psp.PspError("give an order, or else an eccentricity and a truncation by amplitude")
    if not (isinstance(e, Real) and 0 <= e < 1):
        raise psp.PspError(f"the eccentricity must be a number from 0 to below 1, not {e!r}")

    e = float(e)

    def sample(M: Any) -> Any:
        M = np.remainder(M + np.pi, 2 * np.pi) - np.pi
        E = np.copysign(np.pi, M)  # From there Newton's method always converges.
        for _ in range(_KEPLER_STEPS):
            E = E - (E - e * np.sin(E) - M) / (1 - e * np.cos(E))
        beta, lead = e / (1 + (1 - e * e) ** 0.5), e * np.sin(E)
        centre = lead + 2 * np.arctan2(beta * np.sin(E), 1 - beta * np.cos(E))
        return function(lead, 1 - e * np.cos(E), centre, M)

    largest = np.abs(sample(np.linspace(0, np.pi, 33))).max()
    return psp.fourier(sample, "M", max(amplitude, _ROUNDING * largest))


@contextmanager
def _through(order: int) -> Iterator[None]:
    """Work through an order in e. Another truncation could drop what later steps still need."""
    order = whole(order, "the order", 0, HIGHEST_ORDER)
    with isolated(), psp.truncation(degree=order, variables="e"):
        yield


def _real(power: int | Fraction | float) -> int | Fraction | float:
    if not isinstance(power, Real):
        raise psp.PspError(f"the power must be a real number, not {power!r}")
    return power


def _at_mean_anomaly(series: psp.Series) -> psp.Series:
    """A series in the eccentric anomaly, written with the name M, as one in the mean anomaly."""
    return psp.lagrange_inversion(psp.sin(_M) * _E, "M", of=series)


def _in_eccentric_anomaly(multiple: int, power: int | Fraction | float) -> psp.Series:
    """(r/a)^power · exp(i·multiple·f), from (r/a) exp(if) = cos E - e + i√(1 - e²) sin E."""
    unit = psp.ComplexFraction(0, 1 if whole(multiple, "the multiple") > 0 else -1)
    position = psp.cos(_M) - _E + unit * psp.sqrt(1 - _E**2) * psp.sin(_M)
    return position ** abs(multiple) * (1 - _E * psp.cos(_M)) ** (_real(power) - abs(multiple))
