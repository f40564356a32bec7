"""Reading numbers. Python's `int` refuses more than 4,300 digits, but FLINT does not."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from psp.coefficients import scalars
from psp.coefficients.base import Number
from psp.coefficients.complex_fraction import ComplexFraction
from psp.coefficients.exact import PLAIN_DIGITS
from psp.errors import PspError
from psp.runtime import budget

MOST_DIGITS = 400_000


def read_integer(text: str) -> int:
    if len(text) > MOST_DIGITS:
        raise PspError(f"an integer has more than {MOST_DIGITS:,} digits")
    if len(text) < PLAIN_DIGITS:
        return int(text)
    budget.spend(len(text) ** 2 / 20_000)
    from flint import fmpz

    return int(fmpz(text.removeprefix("+")))


def read_double(text: str) -> float:
    """A decimal number, which must be within the range of doubles."""
    value = float(text)
    if math.isinf(value) or (value == 0 and text.lower().partition("e")[0].strip("+-0.")):
        raise PspError(f"{text} is outside the range of doubles")
    return value


def read_decimal(text: str) -> Number:
    """A number with a point or an exponent, as C, Fortran or Mathematica write it."""
    if text.replace(".", "", 1).isdecimal():
        return read_double(text)
    if re.fullmatch("[0-9]+[dD][-+][0-9]+", text):
        raise PspError(f"{text} is ambiguous: give the number a decimal point, or the sum blanks")
    mantissa, star, exponent = text.partition("*^")
    if star and mantissa.isdecimal():  # exact in Mathematica
        return read_integer(mantissa) * scalars.power(10, read_integer(exponent))
    return read_double(_as_in_c(text))


def read_exact_decimal(text: str) -> Fraction:
    """The same number without rounding, within the same range."""
    return Fraction(Decimal(_as_in_c(text))) if read_decimal(text) else Fraction(0)


def _as_in_c(text: str) -> str:
    return re.sub(r"[dD]|\*\^", "e", re.sub("`[0-9.]*", "", text))


def read_superscript(text: str) -> int:
    return read_integer(text.translate(str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")))


def read_imaginary(text: str) -> Number:
    """`2j` is exact, and `0.5j` a double."""
    digits = text[:-1]
    if digits.isdecimal():
        return ComplexFraction(0, read_integer(digits))
    return read_decimal(digits) * ComplexFraction(0, 1)


def read_ball(text: str) -> Number:
    """A ball that holds `[midpoint +/- radius]`, or two such intervals with a comma between."""
    from psp.coefficients.balls import ball_of

    try:
        decimals = [Decimal(part.strip()) for part in text[1:-1].replace("+/-", ",").split(",")]
    except ArithmeticError:
        raise PspError("a ball must be two decimal numbers, of no absurd size") from None
    if any(max(len(d.as_tuple().digits), abs(d.adjusted())) > MOST_DIGITS for d in decimals):
        raise PspError(f"a ball has more than {MOST_DIGITS:,} digits")
    budget.spend(sum(budget.of_numbers(4 * abs(d.adjusted())) for d in decimals))
    fractions = list(map(Fraction, decimals))
    return ball_of(list(zip(fractions[::2], fractions[1::2])))
