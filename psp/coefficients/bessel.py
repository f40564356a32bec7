"""Bessel's function J of a whole order at a number. FLINT's precision is never changed for it."""

import cmath
import math
from fractions import Fraction
from itertools import count

from psp.coefficients.base import Number
from psp.coefficients.complex_fraction import ComplexFraction
from psp.coefficients.doubles import OVERFLOW
from psp.coefficients.squaring import by_squaring
from psp.errors import PspError

_LARGEST_SUMMED = 20_000  # This exceeds every order, so the recurrence beyond it is stable.
_HANKEL_TERMS = 6


def bessel_value(order: int, number: Number) -> Number:
    """Return the value at a double or a ball, in the same kind."""
    if not isinstance(number, float | complex):
        return number.bessel_j(order)
    method = _sum_power_series if abs(number) <= _LARGEST_SUMMED else _recur_from_hankel
    try:
        value = method(abs(order), complex(number)) * (-1 if order < 0 and order % 2 else 1)
    except OverflowError:
        raise PspError(OVERFLOW) from None
    return value if isinstance(number, complex) else value.real


def _sum_power_series(n: int, z: complex) -> complex:
    """Return Jₙ(z), summed in integers that are long enough for what cancels."""
    unit = 2 * math.lcm(Fraction(z.real).denominator, Fraction(z.imag).denominator)
    a, b = (int(Fraction(part) * unit / 2) for part in (z.real, z.imag))  # z/2 is (a + ib)/unit.
    lost = n * math.log2(max(abs(z) * math.e / 2 / max(n, 1), 1))
    one = 1 << 160 + int(1.5 * abs(z) + lost)
    c, d, (x, y), (real, imaginary) = b * b - a * a, -2 * a * b, (one, 0), (one, 0)
    for k in count(1):
        below = unit * unit * k * (n + k)
        x, y = (x * c - y * d) // below, (x * d + y * c) // below
        if abs(x) + abs(y) < 4:
            break
        real, imaginary = real + x, imaginary + y
    power = by_squaring(ComplexFraction(a, b), n) if n else ComplexFraction(1, 0)
    x, y, below = int(power.real), int(power.imag), one * unit**n * math.factorial(n)
    return complex((real * x - imaginary * y) / below, (real * y + imaginary * x) / below)


def _recur_from_hankel(n: int, z: complex) -> complex:
    """Return Jₙ(z) from Hankel's expansions of J₀ and J₁."""
    if z.real < 0:
        return (-1) ** n * _recur_from_hankel(n, -z)
    cos, sin, values = cmath.cos(z), cmath.sin(z), []
    for order, (c, s) in enumerate([(cos + sin, sin - cos), (sin - cos, -cos - sin)]):
        term, total = 1 / cmath.sqrt(math.pi * z), 0j
        for k in range(_HANKEL_TERMS):
            total += term * (c, -s, -c, s)[k % 4]
            term *= (4 * order**2 - (2 * k + 1) ** 2) / (8 * (k + 1) * z)
        values.append(total)
    for k in range(1, n):
        values.append(2 * k / z * values[k] - values[k - 1])
    return values[n]
