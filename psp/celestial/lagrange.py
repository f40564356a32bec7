"""The circular restricted three-body problem, expanded at a Lagrange point."""

import math
from collections.abc import Sequence
from numbers import Real

from numpy.polynomial import Polynomial

import psp
from psp import PspError, Series
from psp.errors import whole
from psp.hamiltonian import Hamiltonian
from psp.runtime.messages import warn

Vector = Sequence[Series]

_NEWTON_STEPS = 30

_WORST_CANCELLATION = 1e-10  # This is a loss of ten digits out of sixteen.


def lagrange_point(
    point: str, mu: float, degree: int, *, spatial: bool | None = None, polar: bool | None = None
) -> Hamiltonian:
    """The Hamiltonian at "L1" to "L5" through a degree, in doubles, without its constant.

    `mu` is the share of the small primary in the total mass. The frame turns at unit rate, and the
    unit of length is the distance from the point to the nearer primary. By default the collinear
    points are `spatial`, with the third pair (z, pz), and the triangular ones are not.

    The pairs are (x, px) and (y, py), from the point, with x running from the large primary towards
    the small one. Or they are `polar` about the large primary, as by default at L4 and L5: the
    shifts (r, pr) and (theta, ptheta). At L3 to L5, a normal form in Cartesian variables loses
    about as many digits as 1/mu has, for every two degrees; a loss of ten gives a warning.

    >>> lagrange_point("L4", 0.01, degree=6).pairs
    (('r', 'pr'), ('theta', 'ptheta'))
    """
    if point not in ("L1", "L2", "L3", "L4", "L5"):
        raise PspError(f"the point must be one of L1 to L5, not {point!r}")
    if not isinstance(mu, Real) or not 0 < mu <= 0.5:
        raise PspError(f"the mass ratio must be above 0 and at most 1/2, not {mu!r}")
    degree, is_collinear = whole(degree, "the degree", 2), point in ("L1", "L2", "L3")
    polar = not is_collinear if polar is None else polar
    if polar and point in ("L1", "L2"):
        raise PspError("polar variables are for L3, L4 and L5")
    if not polar and point not in ("L1", "L2") and mu ** (degree / 2 - 1) < _WORST_CANCELLATION:
        warn(f"a normal form at {point} to degree {degree} would lose most digits; give polar=True")
    expansion, names = (_polar, ["r", "theta"]) if polar else (_cartesian, ["x", "y"])
    names += ["z"] if spatial or (spatial is None and is_collinear) else []
    pairs = [(name, f"p{name}") for name in names]
    position, momenta = (psp.symbols(side) for side in zip(*pairs))
    with psp.untruncated(), psp.truncation(degree=degree):
        series = expansion(point, float(mu), position, momenta)
        # At an equilibrium, the linear terms are rounding errors.
        return Hamiltonian(series - series.truncate(degree=1).assume_complete(), pairs, degree)


def _cartesian(point: str, mu: float, position: Vector, momenta: Vector) -> Series:
    (x, y, *_), (px, py, *_) = position, momenta
    unit, large, small = _primaries(point, mu)
    potential = (1 - mu) * _inverse_distance(position, large)
    potential += mu * _inverse_distance(position, small)
    return _square(momenta) / 2 + y * px - x * py - potential / unit**3


def _polar(point: str, mu: float, position: Vector, momenta: Vector) -> Series:
    """Here Kepler's problem is free of the angle, so its large terms need not cancel."""
    (r, theta, *z), (pr, ptheta, *pz) = position, momenta
    unit, large, small = _primaries(point, mu)
    cos, sin = psp.cos(theta).taylor(), psp.sin(theta).taylor()
    shift = -large * ((1 + r) * (cos + 1j * sin) - 1)  # x + iy
    kinetic = _square([pr, (1 + ptheta) / (1 + r), *pz]) / 2 - ptheta
    potential = (1 - mu) * _inverse_distance([r, Series(0), *z], -1)
    potential += mu * _inverse_distance([shift.real, shift.imag, *z], small)
    return kinetic + mu * shift.real / unit - potential / unit**3


def _square(vector: Vector) -> Series:
    return sum((x**2 for x in vector), Series(0))


def _primaries(point: str, mu: float) -> tuple[float, complex, complex]:
    """The unit of length, and in it the places x + iy of the large and the small primary."""
    if point in ("L4", "L5"):
        y = math.sqrt(0.75) * (-1 if point == "L4" else 1)
        return 1, complex(-0.5, y), complex(0.5, y)
    if point == "L3":
        gamma = _root([mu - 1, 2 * mu - 2, mu - 1, 1 + 2 * mu, 2 + mu, 1], 1 - 7 * mu / 12)
        return gamma, 1, 1 + 1 / gamma
    sign = 1 if point == "L1" else -1
    quintic = [-mu, 2 * sign * mu, -mu, 3 - 2 * mu, sign * (mu - 3), 1]
    gamma = _root(quintic, (mu / 3) ** (1 / 3))
    return gamma, sign - 1 / gamma, sign


def _root(coefficients: list[float], guess: float) -> float:
    """Of Euler's quintic, by Newton's method."""
    quintic = Polynomial(coefficients)
    slope = quintic.deriv()
    for _ in range(_NEWTON_STEPS):
        guess -= float(quintic(guess) / slope(guess))
    return guess


def _inverse_distance(position: Vector, place: complex) -> Series:
    """1/|r − a| for a small r, by the recurrence of Legendre's polynomials."""
    square = abs(place) ** 2
    along = (position[0] * place.real + position[1] * place.imag) / square
    radial = _square(position) / square
    terms = [Series(1 / abs(place)), along / abs(place)]
    while len(terms[-1]):
        n = len(terms)
        terms.append(((2 * n - 1) * along * terms[-1] - (n - 1) * radial * terms[-2]) / n)
    return sum(terms, Series(0))
