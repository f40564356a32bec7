"""Legendre's polynomials and Bessel's functions of a series."""

import math
from fractions import Fraction

from psp.algebra import expansion
from psp.algebra.power import power
from psp.algebra.power_series import power_series
from psp.coefficients.bessel import bessel_value
from psp.errors import whole
from psp.rational.arithmetic import multiply
from psp.rational.sums import add
from psp.series.functions import finish_function
from psp.series.series import Operand, Series, known_of, number_of
from psp.series.truncation import active
from psp.storage.bounds import Truncation

_HIGHEST_ORDER = 10_000


def legendre(degree: int, x: Operand) -> Series:
    """Return the Legendre polynomial of some degree at a series.

    >>> import psp
    >>> legendre(2, psp.parse("cos(psi)"))
    1/4 + 3/4*cos(2*psi)
    """
    n, x = whole(degree, "the degree", 0, _HIGHEST_ORDER), Series(x)
    result, square = Series(0), x**2
    for j in range(n // 2 + 1):
        result = result * square + Fraction(
            (-1) ** j * math.comb(n, j) * math.comb(2 * n - 2 * j, n), 2**n
        )
    return result * x if n % 2 else result


def bessel(order: int, x: Operand) -> Series:
    """Return the Bessel function J of a whole order, at a small series or a decimal number.

    >>> import psp
    >>> with psp.truncation(degree=4):
    ...     bessel(2, psp.parse("2*e"))
    1/2*e^2 - 1/6*e^4
    """
    (f, tail), rule = (known := known_of(x)), active()
    n = abs(signed := whole(order, "the order", -_HIGHEST_ORDER, _HIGHEST_ORDER))
    if len(f) and not (f.variables or f.angles or tail or f.kind.family == "exact"):
        return +Series(bessel_value(signed, number_of(x, "the argument")))
    bounds = expansion.split_small(f, rule)[2]
    half = f.over_number(-2 if signed < 0 else 2)
    first = power(half, n, Truncation(rule.bounds)).over_number(math.factorial(n))
    inner = expansion.for_multiple(rule, first)
    square = multiply(half, half, bounds)
    terms = power_series(square, lambda k: Fraction(-1, k * (n + k)), inner, math.inf)
    result = multiply(first, add(list(terms)), rule)
    return finish_function(result, f, known)
