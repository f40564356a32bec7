"""Powers and elementary functions of exact numbers, which stay exact or say why they cannot."""

from collections.abc import Callable
from fractions import Fraction

from psp.coefficients.base import FunctionName, Number
from psp.errors import USE_DOUBLES, PspError, advise
from psp.runtime import budget

# This is about 300,000 decimal digits. A larger power of a number is surely a slip, and would hang.
MOST_BITS = 2**20
_RATIONAL_VALUES = {("exp", 0): 1, ("cos", 0): 1, ("cosh", 0): 1, ("log", 1): 0, ("acos", 1): 0}
_RATIONAL_VALUES |= {(odd, 0): 0 for odd in ("sin", "tan", "asin", "atan", "sinh", "tanh")}


def exact_power(base: Number, exponent: Fraction | int, shown: Callable[[Number], str]) -> Number:
    """Return a rational power of a real or complex fraction."""
    if exponent.denominator > 1:
        roots = [_root(n, exponent.denominator) for n in base.real.as_integer_ratio()]
        if base.imag or base.real < 0 or Fraction(*roots) ** exponent.denominator != base:
            raise inexact_error(f"({shown(base)})^({exponent})")
        base = Fraction(*roots)
    if base == 1:
        return base
    integers = (*base.real.as_integer_ratio(), *base.imag.as_integer_ratio())
    bits = max(map(abs, integers)).bit_length() - (not (base.real and base.imag))
    if bits * abs(exponent.numerator) > MOST_BITS:
        raise PspError(f"a power of a number passes the limit of {MOST_BITS:,} bits")
    budget.spend(budget.of_numbers(bits * abs(exponent.numerator)))
    return base**exponent.numerator


def exact_function(name: FunctionName, number: Number, shown: Callable[[Number], str]) -> Number:
    """Return an elementary function at the one point where its value is rational."""
    if name == "acos" and number == 0:
        raise advise("acos(0) is pi/2, which is not exact; write pi/2 - asin(f), or ", USE_DOUBLES)
    if (name, number) not in _RATIONAL_VALUES:
        raise inexact_error(f"{name}({shown(number)})")
    return _RATIONAL_VALUES[name, number]


def _root(integer: int, degree: int) -> int:
    """Return the whole part of a root, by Newton's method from above."""
    if degree >= integer.bit_length():
        return 1
    budget.spend(30 * budget.of_numbers(integer.bit_length()))
    root = 1 << -(-integer.bit_length() // degree)
    while (better := ((degree - 1) * root + abs(integer) // root ** (degree - 1)) // degree) < root:
        root = better
    return root


def inexact_error(value: str) -> PspError:
    """Return the error for a value that exact coefficients cannot hold."""
    return advise(
        f"{value} is not rational, so the result cannot be exact; write a decimal, such as 2.0 "
        "for 2, or ",
        USE_DOUBLES,
    )
