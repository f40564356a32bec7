"""Delaunay's literal theory, in exact rational numbers."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

import psp
from psp import Series
from psp.celestial import kepler
from psp.celestial.moon import newton
from psp.celestial.moon.newton import Block, D, F, Orbit, Vector
from psp.errors import whole
from psp.runtime.progress import track
from psp.series.surroundings import isolated

_WEIGHTS = {"m": 1, "e": 1, "e'": 1, "gamma": 1, "alpha": 2}
_HIGHEST_ORDER = 20
m, e, gamma, alpha = psp.symbols("m e gamma alpha")


@isolated()
def literal_theory(order: int = 9) -> psp.Theory:
    """Return the lunar theory as exact series in m, e, e', gamma and alpha, which has order two.

    Its series are the `longitude` less the mean longitude, the `latitude` and the `parallax` a₀/r,
    in the angles D, l', l and F. The rates of the `perigee` and the `node`, over the mean motion,
    go two orders further. The Moon has no mass, and e and gamma are Delaunay's.

    >>> literal_theory(3)["longitude"].polynomial_of("sin(2*D - l)")
    15/4*e*m + 263/16*e*m^2
    """
    order = whole(order, "the order", 0, _HIGHEST_ORDER)
    orders = [max(order, 5)]  # A step takes the order n to 2n − 3, but at first gains only one.
    while orders[0] > 2:
        orders.insert(0, min(orders[0] - 1, orders[0] // 2 + 2))
    with psp.assume_complete():
        with _through(2):
            radius, centre = kepler.radius(2), kepler.equation_of_centre(2)
            q = newton.ellipse(radius.rename(M="l"), centre.rename(M="l"), gamma)
        orbit = Orbit(q, newton.first_rates(m))
        for n in track(orders, "lunar theory", len(orders)):
            q, omega = newton.improve(orbit, algebra := _Literal(n))
            coordinates = newton.find_coordinates(q, algebra, -1)
            kept = coordinates if n == orders[-1] else q
            orbit = Orbit(
                *np.split(newton.restore_constants([*kept, *omega], coordinates, algebra), 2)
            )
    series = dict(zip(["longitude", "latitude", "parallax"], (_cut(f, order) for f in orbit.q)))
    series |= {
        "perigee": _cut(-orbit.omega[1], order + 2),
        "node": _cut(-orbit.omega[2], order + 2),
    }
    notes = {"title": f"The literal lunar theory of order {order}"}
    return psp.Theory(series, units={"longitude": "rad", "latitude": "rad"}, notes=notes)


def _through(order: int | Fraction) -> Block:
    return psp.truncation(degree=order, weights=_WEIGHTS)


def _cut(f: Series, order: int) -> Series:
    return f.truncate(degree=order, weights=_WEIGHTS).assume_complete(order, weights=_WEIGHTS)


class _Literal:
    """The `Algebra` for coordinates of some order. A divisor as small as m³ costs three more."""

    m, sizes = m, np.array([Series(1), e, gamma])

    def __init__(self, order: int) -> None:
        self._order, solar = order, {"e": "e'", "M": "l'"}
        with _through(order + 1):
            self._nearness = kepler.radius(order + 1, power=-1).rename(solar)
            elongation = kepler.equation_of_centre(order + 1).rename(solar) - D
            self.sun = np.array([psp.cos(elongation), psp.sin(elongation), Series(0)])
        with _through(order):
            centre = kepler.equation_of_centre(order).rename(M="l")
            latitude = psp.asin(2 * gamma * psp.sqrt(1 - gamma**2) * psp.sin(F + centre))
        self.targets = np.array([centre.polynomial_of("sin(l)"), latitude.polynomial_of("sin(F)")])

    def for_forces(self) -> Block:
        return _through(self._order + 3)

    def for_momenta(self, residual: Vector) -> Block:
        lowest = min(f.degrees(weights=_WEIGHTS)[0] for f in residual if f)
        return _through(self._order + 5 - lowest)

    def for_coordinates(self) -> Block:
        return _through(self._order)

    def for_rates(self) -> Block:
        return _through(self._order + 2)

    def tides(self) -> Iterator[tuple[Series, Block]]:
        factor = m**2 * self._nearness**3
        for left in range(self._order + 1, -1, -2):
            yield factor, _through(left)
            factor *= alpha * self._nearness

    def vary(self, f: Series, dimension: int | Fraction) -> list[Series]:
        """m falls as 1/ν, and alpha as the power −2/3 of ν."""
        in_nu = dimension * f - m * f.diff(m) - 2 * alpha * f.diff(alpha) / 3
        return [in_nu, f.diff(e), f.diff(gamma)]

    def value(self, f: Series) -> Series:
        return f

    def integrate(self, f: Series, rates: dict[str, Series]) -> Series:
        f = f.periodic()
        with self.for_coordinates():
            return f.integrate_flow(rates).integral

    def steady(self, f: Series, rates: dict[str, Series]) -> Series:
        return f.average()
