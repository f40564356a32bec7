"""The circular restricted three-body problem, expanded at a Lagrange point."""

from collections.abc import Sequence
from typing import Any

import psp
from psp import PspError, Series
from psp.celestial.libration.primaries import check_mass, primaries_of
from psp.celestial.libration.synodic import LagrangePoint
from psp.errors import HIGHEST_ORDER, Advice, whole
from psp.runtime.messages import warn
from psp.series.surroundings import isolated

Vector = Sequence[Series]

_WORST_CANCELLATION = 1e-10  # This is a loss of ten digits out of sixteen.

_POLAR = Advice("give polar=True", "polar variables keep them, and the library has those")


def lagrange_point(
    point: str, mu: Any, degree: int, *, spatial: bool | None = None, polar: bool | None = None
) -> LagrangePoint:
    """Return the Hamiltonian of the circular restricted problem, expanded at "L1" to "L5".

    The expansion goes through `degree`, and has no constant term. `mu` is the share of the small
    primary in the total mass; if it is a `flint.arb`, the coefficients are balls, and otherwise
    doubles. The frame turns at unit rate, and the unit of length is the distance from the point to
    the nearer primary. By default the collinear points are `spatial`, with the third pair (z, pz),
    and the triangular ones are not.

    The pairs are (x, px) and (y, py), measured from the point, with x running from the large
    primary towards the small one. With `polar`, the default at L4 and L5, they are (r, pr) and
    (theta, ptheta): polar variables about the large primary, less their values at the point. At L3
    to L5, a normal form in Cartesian variables loses about as many digits as 1/mu has, for every
    two degrees; a loss of ten gives a warning.

    >>> lagrange_point("L4", 0.01, degree=6).pairs
    (('r', 'pr'), ('theta', 'ptheta'))
    """
    if point not in ("L1", "L2", "L3", "L4", "L5"):
        raise PspError(f"the point must be one of L1 to L5, not {point!r}")
    mu = check_mass(mu)
    degree, is_collinear = (
        whole(degree, "the degree", 2, HIGHEST_ORDER),
        point in ("L1", "L2", "L3"),
    )
    polar = not is_collinear if polar is None else polar
    if polar and point in ("L1", "L2"):
        raise PspError("polar variables are for L3, L4 and L5")
    is_at_risk = isinstance(mu, float) and not polar and point not in ("L1", "L2")
    if is_at_risk and mu ** (degree / 2 - 1) < _WORST_CANCELLATION:
        warn(f"a normal form at {point} to degree {degree} would lose most digits; ", advice=_POLAR)
    expansion, names = (_polar, ["r", "theta"]) if polar else (_cartesian, ["x", "y"])
    names += ["z"] if spatial or (spatial is None and is_collinear) else []
    pairs = [(name, f"p{name}") for name in names]
    position, momenta = (psp.symbols(side) for side in zip(*pairs))
    with isolated(), psp.truncation(degree=degree):
        series = expansion(point, mu, position, momenta)
        # At an equilibrium, the linear terms are rounding errors.
        if series.kind == "ball":  # A ball less itself would not vanish.
            own = series.variables
            series = series.filter(lambda term: sum(map(term.exponent, own)) > 1)
        else:
            series -= series.truncate(degree=1)
    return LagrangePoint(series, pairs, degree, mu, primaries_of(point, mu))


def _cartesian(point: str, mu: Any, position: Vector, momenta: Vector) -> Series:
    (x, y, *_), (px, py, *_) = position, momenta
    unit, large, small = primaries_of(point, mu)
    potential = (1 - mu) * _inverse_distance(position, large)
    potential += mu * _inverse_distance(position, small)
    return _square(momenta) / 2 + y * px - x * py - potential / unit**3


def _polar(point: str, mu: Any, position: Vector, momenta: Vector) -> Series:
    """Here Kepler's problem is free of the angle, so its large terms need not cancel."""
    (r, theta, *z), (pr, ptheta, *pz) = position, momenta
    unit, large, small = primaries_of(point, mu)
    cos, sin = psp.cos(theta).taylor(), psp.sin(theta).taylor()
    along, across = (1 + r) * cos - 1, (1 + r) * sin
    x, y = large[1] * across - large[0] * along, -large[0] * across - large[1] * along
    kinetic = _square([pr, (1 + ptheta) / (1 + r), *pz]) / 2 - ptheta
    potential = (1 - mu) * _inverse_distance([r, Series(0), *z], (-1, 0))
    potential += mu * _inverse_distance([x, y, *z], small)
    return kinetic + mu * x / unit - potential / unit**3


def _square(vector: Vector) -> Series:
    return sum((x**2 for x in vector), Series(0))


def _inverse_distance(position: Vector, place: tuple[Any, Any]) -> Series:
    """Return 1/|r − a| for a small r, by the recurrence of Legendre's polynomials."""
    square = Series(place[0] * place[0] + place[1] * place[1])
    along = (position[0] * place[0] + position[1] * place[1]) / square
    radial, distance = _square(position) / square, psp.sqrt(square)
    terms = [1 / distance, along / distance]
    while len(terms[-1]):
        n = len(terms)
        terms.append(((2 * n - 1) * along * terms[-1] - (n - 1) * radial * terms[-2]) / n)
    return sum(terms, Series(0))
