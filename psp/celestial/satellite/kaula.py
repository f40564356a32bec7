"""Kaula's functions, which write a spherical harmonic of the potential in Keplerian elements."""

import psp
from psp import PspError, Series, legendre
from psp.celestial import kepler
from psp.errors import HIGHEST_ORDER, whole
from psp.series.surroundings import isolated


def inclination_function(degree: int, order: int, p: int) -> Series:
    """Return Kaula's unnormalised inclination function F_lmp, for the degree l and the order m.

    It is a polynomial in s = sin i and c = cos i, in which s has the power 0 or 1.

    >>> inclination_function(2, 2, 0)
    3/4 + 3/2*c + 3/4*c^2
    """
    _check(degree, order=order, p=p)
    s, c, u = psp.symbols("s c u")
    with isolated(), psp.rules(relations={"s^2": 1 - c**2}):
        unit, argument = psp.ComplexFraction(0, 1), (degree - 2 * p) * u
        slope = legendre(degree, u).diff("u", order)
        # This is P_lm(sin latitude)·exp(im·longitude) along a circle, at the angle u from its node.
        harmonic = slope.subs(u=s * psp.sin(u)) * (psp.cos(u) + unit * c * psp.sin(u)) ** order
        mean = psp.dot([harmonic], [psp.cos(argument) - unit * psp.sin(argument)], average="u")
        result = mean * unit if (degree - order) % 2 else mean
    return +result


def eccentricity_function(degree: int, p: int, q: int, order: int) -> Series:
    """Return Kaula's eccentricity function G_lpq for the degree l, through e^order.

    >>> eccentricity_function(2, 0, 1, order=3)
    7/2*e - 123/16*e^3
    """
    _check(degree, p=p)
    return kepler.hansen(order, -degree - 1, degree - 2 * p, degree - 2 * p + whole(q, "q"))


def _check(degree: int, **indices: int) -> None:
    for name, index in indices.items():
        if whole(index, name, 0) > whole(degree, "the degree", 0, HIGHEST_ORDER):
            raise PspError(f"{name} cannot exceed the degree {degree}, but it is {index}")
