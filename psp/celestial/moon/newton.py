"""One step of Newton's method for a satellite that the Sun perturbs.

The mean motion ν and the mean distance a₀ are 1. The position q is in axes that turn with the mean
longitude λ, and is a Fourier series in D, l′, l and F. The phases θ = (λ, −ϖ, −Ω) turn at the rates
ω, and the constants are κ = (log ν, e, γ). An approximate q leaves a residual force. The step
treats that as a perturbation, and varies the constants of q itself.
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np

import psp
from psp import Series

Vector = Any  # This is a NumPy array of series.
Block = AbstractContextManager[None]

D, l, F, _LONGITUDE = psp.symbols("D l F lambda")  # noqa: E741


class Orbit(NamedTuple):
    q: Vector
    omega: Vector


class Algebra(Protocol):
    """What differs between a literal theory and a numerical one, at the precision of one step."""

    m: Series  # The Sun's mean motion.
    sun: Vector  # The Sun's direction.
    sizes: Vector  # These are 1, e and γ, by which the derivatives in the phases are divided.
    targets: Vector  # The coefficients of sin l in longitude and sin F in latitude define e and γ.

    def for_forces(self) -> Block: ...
    def for_momenta(self, residual: Vector) -> Block: ...
    def for_coordinates(self) -> Block: ...
    def for_rates(self) -> Block: ...

    def tides(self) -> Iterable[tuple[Series, Block]]:
        """Yield the factor of each Legendre polynomial from the second on, and its precision."""

    def vary(self, f: Series, dimension: int | Fraction) -> list[Series]:
        """Return the derivatives in κ of a quantity that has the dimension of a power of ν."""

    def value(self, f: Series) -> Series:
        """Return a series without any derivatives that it carries."""

    def integrate(self, f: Series, rates: dict[str, Series]) -> Series:
        """Return the integral in time of the terms that are not `steady`."""

    def steady(self, f: Series, rates: dict[str, Series]) -> Series:
        """Return the terms that count as constant."""


def ellipse(radius: Series, centre: Series, gamma: Series) -> Vector:
    """Return Kepler's q, given r/a and the equation of the centre in l, and sin(i/2)."""
    tilt, latitude = gamma**2, F + centre
    x = (1 - tilt) * psp.cos(centre) + tilt * psp.cos(F + latitude)
    y = (1 - tilt) * psp.sin(centre) - tilt * psp.sin(F + latitude)
    return radius * np.array([x, y, 2 * gamma * psp.sqrt(1 - tilt) * psp.sin(latitude)])


def first_rates(m: Series) -> Vector:
    """Return Clairaut's approximation of ω, with which no divisor is zero."""
    return np.array([Series(1), -3 * m**2 / 4 - 225 * m**3 / 32, 3 * m**2 / 4 - 9 * m**3 / 32])


def _differentiate(v: Vector, rates: dict[str, Any]) -> Vector:
    """Return the rate of a vector in fixed axes, while the moving ones turn at the rate 1."""
    return np.array([x.total_derivative(rates) for x in v]) + np.array([-v[1], v[0], 0])


def _attract(q: Vector, algebra: Algebra) -> Vector:
    """Return the acceleration by the planet and the Sun. Gₙ is rⁿ⁻¹ Pₙ′(s/r)."""
    square, s = psp.dot(q, q), psp.dot(q, algebra.sun)
    G, factors = [Series(0), Series(1)], []
    for n, (factor, precision) in enumerate(algebra.tides(), start=2):
        with precision:
            G.append(psp.dot([s, square], [(2 * n - 1) * G[-1], -n * G[-2]]) / (n - 1))
        factors.append(factor)
    sunward = psp.dot(factors, G[2:])
    outward = -psp.dot(factors, G[1:-1]) - square ** Fraction(-3, 2)
    return np.array([psp.dot([sunward, outward], pair) for pair in zip(algebra.sun, q)])


def _mean_over_longitude(u: Vector, v: Vector) -> Series:
    """Return the terms of u·v that lack λ, which stands once in each of D, l and F."""
    shift = {x: x + _LONGITUDE for x in (D, l, F)}
    u, v = ([x.subs(shift) for x in own] for own in (u, v))
    return psp.dot(u, v, average=_LONGITUDE)


def _has_longitude(terms: Any) -> Any:
    return terms.multiplier(D) + terms.multiplier(l) + terms.multiplier(F) != 0


def improve(orbit: Orbit, algebra: Algebra) -> Orbit:
    """Return an orbit with about the square of the error."""
    (q, omega), value = orbit, np.frompyfunc(algebra.value, 1, 1)
    sizes: Vector = value(algebra.sizes)
    rates = {"D": 1 - algebra.m, "l'": algebra.m, "l": 1 + omega[1], "F": 1 + omega[2]}
    with algebra.for_forces():
        p = _differentiate(q, rates)
        residual = _attract(q, algebra) - _differentiate(p, rates)
    if not any(residual):
        return orbit

    # The rows of T and K are the derivatives of q in θ and κ. The momenta P are conjugate to θ.
    T = np.array([_differentiate(q, {"D": 1, "l": 1, "F": 1}), *psp.jacobian(q, "l F").T])
    K = np.array([algebra.vary(x, Fraction(-2, 3)) for x in q]).T
    W = np.array([algebra.vary(rate, 1) for rate in omega]) * sizes[:, None]
    with algebra.for_momenta(residual):
        P = [psp.dot(p, row, average=True) for row in T]
        M = np.array([algebra.vary(momentum, Fraction(-1, 3)) for momentum in P]) / sizes[:, None]
        N = psp.solve_linear(M, np.eye(3, dtype=int))
    with algebra.for_forces():
        slow_momentum = _mean_over_longitude(p, T[0])
    T = value(T) / sizes[:, None]

    with algebra.for_forces():
        torques = [psp.dot(residual, row) for row in T]
        works = [psp.dot(residual, row) for row in K]
    # Only terms with λ exert a torque on λ. That gives the others without a small divisor.
    torques[0] = torques[0].filter(_has_longitude)
    dP = [algebra.integrate(torque, rates) for torque in torques]
    dP[0] -= slow_momentum - algebra.steady(slow_momentum, rates)
    with algebra.for_forces():
        dkappa = [psp.dot(row, dP) for row in N]
        drifts = [psp.dot(column, works) for column in N.T]
        dkappa[0] += algebra.steady(drifts[0], rates)  # The mean motion is given.
        drifts = [psp.dot(row, dkappa) - drift for row, drift in zip(W, drifts)]
    dtheta = [algebra.integrate(drift, rates) for drift in drifts]
    with algebra.for_coordinates():
        q = np.array([psp.dot([x, *k, *t], [1, *dkappa, *dtheta]) for x, k, t in zip(q, K.T, T.T)])
    means = np.array([Series(0), drifts[1].average(), drifts[2].average()])
    with algebra.for_rates():
        return Orbit(q, omega + means / algebra.sizes)


def find_coordinates(q: Vector, algebra: Algebra, power: int) -> Vector:
    """Return the longitude less λ, the latitude, and r or 1/r."""
    with algebra.for_coordinates():
        square = psp.dot(q, q)
        parallax = square ** Fraction(-1, 2)
        distance = square * parallax if power > 0 else parallax
        return np.array([psp.atan2(q[1], q[0]), psp.asin(q[2] * parallax), distance])


def restore_constants(series: Vector, coordinates: Vector, algebra: Algebra) -> Vector:
    """Return some series, and lastly the three ω, after the change that defines e and γ anew."""
    found = np.array(
        [coordinates[0].polynomial_of("sin(l)"), coordinates[1].polynomial_of("sin(F)")]
    )
    slopes = [algebra.vary(f, 0)[1:] for f in found]
    with algebra.for_coordinates():
        shifts = psp.solve_linear(slopes, algebra.targets - found)
    restored = []
    for place, f in enumerate(series, start=-len(series)):
        terms = [f, *algebra.vary(f, 0)[1:]]
        with algebra.for_coordinates() if place < -3 else algebra.for_rates():
            restored.append(psp.dot(terms, [1, *shifts]))
    return np.array(restored)
