"""Powers and elementary functions of a single coefficient, which stay exact or say why not."""

import cmath
import math
from fractions import Fraction
from typing import Literal

from psp.errors import PspError
from psp.runtime import budget
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Number
from psp.storage.coefficients.doubles import OVERFLOW
from psp.storage.coefficients.squaring import by_squaring
from psp.storage.store import constant
from psp.storage.terms import brief

# About 300,000 decimal digits: beyond it a power of a number is surely a slip, and would hang.
MOST_BITS = 2**20
_EXACT_VALUES = {("exp", 0): 1, ("log", 1): 0, ("cos", 0): 1, ("sin", 0): 0}


def power(number: Number, exponent: Number) -> Number:
    """A power with any real exponent, in the kind of the two together."""
    if number == 0:
        if exponent < 0:
            raise PspError("division by zero")
        return number if exponent else 1
    is_integer = isinstance(exponent, int)
    both = kinds.coefficients_of([number, 0 if is_integer else exponent])
    base = both[0]
    if not (is_integer or both.is_complex or base > 0):
        raise PspError(f"{_shown(number)} is not positive, so its power {exponent} is not real")
    if both.family == "exact":
        return _exact_power(base, Fraction(exponent))
    if both.family == "ball" and is_integer and exponent > 0:
        return by_squaring(base, exponent)
    try:
        if is_integer and isinstance(base, float):  # a huge exponent would lose its parity
            return abs(base) ** exponent * (-1 if base < 0 and exponent % 2 else 1)
        return base ** (exponent if is_integer else both[1])
    except (OverflowError, ZeroDivisionError):  # Python divides by a power that has underflowed
        raise PspError(OVERFLOW) from None


def _exact_power(base: Number, exponent: Fraction) -> Number:
    if exponent.denominator > 1:
        roots = [_root(n, exponent.denominator) for n in base.real.as_integer_ratio()]
        if base.imag or base.real < 0 or Fraction(*roots) ** exponent.denominator != base:
            raise _inexact(f"({_shown(base)})^({exponent})")
        base = Fraction(*roots)
    integers = (*base.real.as_integer_ratio(), *base.imag.as_integer_ratio())
    bits = max(map(abs, integers)).bit_length() - (not (base.real and base.imag))
    if bits * abs(exponent.numerator) > MOST_BITS:
        raise PspError(f"a power of a number passes the limit of {MOST_BITS:,} bits")
    budget.spend(budget.of_numbers(bits * abs(exponent.numerator)))
    return base**exponent.numerator


def _root(integer: int, degree: int) -> int:
    """The whole part of a root, by Newton's method from above."""
    if degree >= integer.bit_length():
        return 1
    budget.spend(30 * budget.of_numbers(integer.bit_length()))
    root = 1 << -(-integer.bit_length() // degree)
    while (better := ((degree - 1) * root + abs(integer) // root ** (degree - 1)) // degree) < root:
        root = better
    return root


def function(name: Literal["exp", "log", "cos", "sin"], number: Number) -> Number:
    """An elementary function, in the kind of its argument."""
    array = kinds.coefficients_of([number])
    if name == "log" and (number == 0 or not (array.is_complex or number > 0)):
        raise PspError(f"{_shown(number)} is not positive, so it has no real logarithm")
    if array.family == "ball":
        return getattr(number, name)()
    if array.family == "exact":
        if (name, number) not in _EXACT_VALUES:
            raise _inexact(f"{name}({_shown(number)})")
        return _EXACT_VALUES[name, number]
    try:
        return getattr(cmath if array.is_complex else math, name)(number)
    except OverflowError:
        raise PspError(OVERFLOW) from None


def pi(family: str) -> Number:
    """As a ball, or else as a double."""
    return kinds.kind_in("ball", False).of([0])[0].pi() if family == "ball" else math.pi


def _shown(number: Number) -> str:
    return brief(constant(number))


def _inexact(value: str) -> PspError:
    return PspError(
        f"{value} is not rational, so the result cannot be exact; write a decimal, such as 2.0 "
        "for 2, or convert the series with astype(float)"
    )
