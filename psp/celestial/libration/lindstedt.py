"""Lindstedt–Poincaré series for the Lissajous and halo orbits at L1 and L2.

In local variables, with u = (1 − 2x/a + r²/a²)^(−3/2) for each primary at (a, 0, 0) of weight m,

    x″ − 2y′ − x = V − xU − V₀,    y″ + 2x′ − y = −yU,    z″ = −zU + Δz,

where U = Σ mu and V = Σ mau. Each series is kept by its order in the amplitudes, and a recurrence
for the power gives the next order of u.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import psp
from psp import PspError, Series
from psp.celestial.libration.primaries import check_mass, primaries_of
from psp.errors import HIGHEST_ORDER, whole
from psp.runtime.progress import track
from psp.series.surroundings import isolated

alpha, beta, theta1, theta2 = psp.symbols("alpha beta theta1 theta2")


class LibrationSeries(NamedTuple):
    """The Lindstedt–Poincaré series of the orbits about L1 or L2.

    `lissajous_series` and `halo_series` return them, in the amplitudes `alpha` and `beta` and the
    angles `theta1` and `theta2`. Lengths are from the point, in the unit of `lagrange_point`.

    >>> series = lissajous_series("L1", 0.01215, order=1)
    >>> round(series.y.coefficient("alpha*sin(theta1)"), 4), round(float(series.nu), 4)
    (-3.5865, 2.2688)
    """

    x: Series  # The coordinate x, whose coefficient of cos(theta1) is alpha.
    y: Series  # The coordinate y, which begins with a multiple of alpha*sin(theta1).
    z: Series  # The coordinate z, which begins with beta*cos(theta2); on a halo, theta2 is theta1.
    omega: Series  # The rate of theta1.
    nu: Series  # The rate of theta2.
    delta: Series  # The series that must vanish for the amplitudes to give a true orbit.


def lissajous_series(point: str, mu: float, order: int) -> LibrationSeries:
    """Return the series of the Lissajous orbits at "L1" or "L2", to an order in the amplitudes.

    `mu` is the share of the small primary in the total mass.

    >>> round(lissajous_series("L1", 3.040423398444176e-6, 3).omega.coefficient("alpha^2"), 6)
    -1.720617
    """
    return _solve(*_check_arguments(point, mu, order), is_halo=False)


def halo_series(point: str, mu: float, order: int) -> LibrationSeries:
    """Return the series of the halo orbits at "L1" or "L2", to an order in the amplitudes.

    `mu` is the share of the small primary in the total mass. A term Δ·z is added to the equation
    for z to make both frequencies equal, so the true orbits are those with `delta` zero.

    >>> round(halo_series("L1", 3.040423398444176e-6, 3).omega.coefficient("beta^2"), 6)
    0.252667
    """
    return _solve(*_check_arguments(point, mu, order), is_halo=True)


def _check_arguments(point: str, mu: float, order: int) -> tuple[str, float, int]:
    if point not in ("L1", "L2"):
        raise PspError(f"the point must be L1 or L2, not {point!r}")
    return point, float(check_mass(mu)), whole(order, "the order", 1, HIGHEST_ORDER)


def _part(left: list[Series], right: list[Series], n: int) -> Series:
    """Return order n of a product, without the terms in order 0 or n of either factor."""
    return sum((left[k] * right[n - k] for k in range(1, n)), Series(0))


class _Attraction:
    """The orders of u for one primary, and of the square of the distance, over a²."""

    def __init__(self, weight: float, place: float) -> None:
        self.weight, self.place = weight, place
        self.u, self._square = [Series(1)], [Series(1)]

    def extend(self, r_squared: Series) -> None:
        """Add an order, as if x had no term of that order."""
        n = len(self.u)
        self._square.append(r_squared / self.place**2)
        terms = (self._square[k] * (-k / 2 - n) * self.u[n - k] for k in range(1, n + 1))
        self.u.append(sum(terms, Series(0)) / n)

    def correct(self, x: Series) -> None:
        self._square[-1] -= x * (2 / self.place)
        self.u[-1] += x * (3 / self.place)


@lru_cache(maxsize=4)
@isolated()
def _solve(point: str, mu: float, order: int, is_halo: bool) -> LibrationSeries:
    work = _Work(point, mu, is_halo)
    for n in track(range(2, order + 1), "Lindstedt series", order - 1):
        work.add_order(n)
    x, y, z = (sum(parts, Series(0)).assume_complete(order) for parts in work.parts)
    rates = (f.assume_complete(order - 1) for f in (work.omega, work.nu, work.delta))
    return LibrationSeries(x, y, z, *rates)


class _Work:
    """The series so far. `parts` has x, y and z by order."""

    def __init__(self, point: str, mu: float, is_halo: bool) -> None:
        unit, (large, _), (small, _) = primaries_of(point, mu)
        bodies = (1 - mu, large), (mu, small)
        self._bodies = [_Attraction(mass / abs(unit * a) ** 3, a) for mass, a in bodies]
        self._c2 = c2 = sum(body.weight for body in self._bodies)
        self._omega = omega = math.sqrt((2 - c2 + math.sqrt(9 * c2**2 - 8 * c2)) / 2)
        self._nu, self._is_halo = omega if is_halo else math.sqrt(c2), is_halo
        self._kappa = -(omega**2 + 1 + 2 * c2) / (2 * omega)
        self._vertical = psp.cos(theta1 if is_halo else theta2)
        self.omega, self.nu = Series(omega), Series(self._nu)
        self.delta = Series(c2 - omega**2 if is_halo else 0)
        self.parts: list[list[Series]] = [[Series(0)] for _ in "xyz"]
        self._U = [Series(c2)]
        for body in self._bodies:
            body.extend(Series(0))
        self._append(
            1.0 * alpha * psp.cos(theta1),
            self._kappa * alpha * psp.sin(theta1),
            1.0 * beta * self._vertical,
        )

    def _append(self, *order: Series) -> None:
        for parts, part in zip(self.parts, order):
            parts.append(part)
        for body in self._bodies:
            body.correct(order[0])
        self._U.append(sum((body.weight * body.u[-1] for body in self._bodies), Series(0)))

    def add_order(self, n: int) -> None:
        r_squared = sum((_part(parts, parts, n) for parts in self.parts), Series(0))
        for body in self._bodies:
            body.extend(r_squared)
        with psp.truncation(degree=n):
            x, y, z = (sum(parts, Series(0)) for parts in self.parts)
            vx, vy, vz = (_rate(f, self.omega, self.nu) for f in (x, y, z))
            ax, ay, az = (_rate(f, self.omega, self.nu) for f in (vx, vy, vz))
            known = [2 * vy - ax, -2 * vx - ay, self.delta * z - az]
        fx, fy, fz = (
            f.homogeneous(n) - _part(own, self._U, n) for f, own in zip(known, self.parts)
        )
        fx += sum(body.weight * body.place * body.u[n] for body in self._bodies)
        x, y, change = self._in_plane(fx, fy)
        self._append(x, y, self._out_of_plane(fz, change))
        self.omega += change

    def _in_plane(self, fx: Series, fy: Series) -> tuple[Series, Series, Series]:
        """Return x, y and the change of ω. At the harmonic θ₁, that change takes the place of x."""
        c2, omega, kappa = self._c2, self._omega, self._kappa
        a, b = fx.polynomial_of(psp.cos(theta1)), fy.polynomial_of(psp.sin(theta1))
        fx, fy = fx - a * psp.cos(theta1), fy - b * psp.sin(theta1)
        ya, yb, wa, wb = (
            -2 * omega,
            c2 - 1 - omega**2,
            -2 * (omega + kappa),
            -2 * (omega * kappa + 1),
        )
        first, change = (
            (wb * a - wa * b) / (ya * wb - wa * yb),
            (ya * b - yb * a) / (ya * wb - wa * yb),
        )
        x = self._scale(fx, lambda s: c2 - 1 - s) + 2 * _rate(fy, omega, self._nu)
        y = self._scale(fy, lambda s: -1 - 2 * c2 - s) - 2 * _rate(fx, omega, self._nu)
        x, y = (
            self._scale(f, lambda s: 1 / ((s + 1 + 2 * c2) * (s + 1 - c2) - 4 * s)) for f in (x, y)
        )
        return x, y + first * psp.sin(theta1), change / alpha

    def _out_of_plane(self, fz: Series, change: Series) -> Series:
        """Return z. At its own harmonic, a change of ν or of Δ takes its place."""
        resonant = fz.polynomial_of(self._vertical)
        if self._is_halo:
            self.delta -= resonant / beta + 2 * self._omega * change
        self.nu += change if self._is_halo else resonant / beta / (-2 * self._nu)
        return self._scale(fz - resonant * self._vertical, lambda s: 1 / (self._nu**2 - s))

    def _scale(self, f: Series, factor: Callable[[Any], Any]) -> Series:
        """Return each term times a function of the square of its frequency."""
        omega, nu = self._omega, self._nu
        return f.scale_terms(
            lambda t: factor((omega * t.multiplier("theta1") + nu * t.multiplier("theta2")) ** 2)
        )


def _rate(f: Series, omega: Series | float, nu: Series | float) -> Series:
    return f.total_derivative(theta1=omega, theta2=nu)
