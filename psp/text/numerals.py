"""Numbers as text. Python's `int` and `str` refuse more than 4,300 digits; `Decimal` does not."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import repeat

from psp.algebra import scalars
from psp.errors import PspError
from psp.runtime import budget
from psp.storage.coefficients.base import Coefficients, Number
from psp.storage.coefficients.complex_fraction import ComplexFraction
from psp.storage.coefficients.exact import Exact

_PLAIN_DIGITS = 600  # below any limit that Python can be set to
MOST_DIGITS = 400_000  # more than any power can make; reading them takes quadratic time


def read_integer(text: str) -> int:
    if len(text) > MOST_DIGITS:
        raise PspError(f"an integer has more than {MOST_DIGITS:,} digits")
    if len(text) < _PLAIN_DIGITS:
        return int(text)
    budget.spend(len(text) ** 2 / 20_000)
    return int(Decimal(text))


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
    from psp.storage.coefficients.balls import ball_of

    try:
        decimals = [Decimal(part.strip()) for part in text[1:-1].replace("+/-", ",").split(",")]
    except ArithmeticError:
        raise PspError("a ball must be two decimal numbers, of no absurd size") from None
    if any(max(len(d.as_tuple().digits), abs(d.adjusted())) > MOST_DIGITS for d in decimals):
        raise PspError(f"a ball has more than {MOST_DIGITS:,} digits")
    budget.spend(sum(budget.of_numbers(4 * abs(d.adjusted())) for d in decimals))
    fractions = list(map(Fraction, decimals))
    return ball_of(list(zip(fractions[::2], fractions[1::2])))


def numerals(coefficients: Coefficients, rounded: bool = False) -> Iterator[str]:
    """Texts that read back as the same numbers, of the same kind, also as the start of a product.

    If `rounded`, a ball shows only its significant digits, and would read back a little wider.
    """
    if coefficients.family == "ball":
        parts = coefficients.parts() if coefficients.is_complex else [coefficients]
        write = _rounded_ball if rounded else _whole_ball
        return (f"[{', '.join(map(write, z))}]" for z in zip(*(part.numbers() for part in parts)))
    if coefficients.is_complex:
        real, imaginary = coefficients.parts()
        # Some number must show that the kind is complex, even where none has an imaginary part.
        shown = zip(real.nonzero(), imaginary.nonzero() | (not imaginary.nonzero().any()))
        return map(_complex, numerals(real), numerals(imaginary), shown)
    if isinstance(coefficients, Exact):  # without making a Fraction of each
        return map(_ratio, coefficients.values.tolist(), repeat(coefficients.denominator))
    return map(repr, coefficients.numbers())


def _complex(real: str, imaginary: str, shown: tuple[bool, bool]) -> str:
    if not shown[1]:
        return real
    imaginary = imaginary.replace("/", "j/") if "/" in imaginary else f"{imaginary}j"
    if not shown[0]:
        return imaginary
    return f"({real} - {imaginary[1:]})" if imaginary[0] == "-" else f"({real} + {imaginary})"


def _ratio(numerator: int, denominator: int) -> str:
    common = math.gcd(numerator, denominator)
    top = _digits(numerator // common)
    return top if common == denominator else f"{top}/{_digits(denominator // common)}"


def _digits(integer: int) -> str:
    return str(integer if integer.bit_length() < 3 * _PLAIN_DIGITS else Decimal(integer))


def _rounded_ball(ball: Number) -> str:
    text = str(ball).replace("[+/-", "[0 +/-")
    return text[1:-1] if text[0] == "[" else f"{text} +/- 0"


def _whole_ball(ball: Number) -> str:
    from psp.storage.coefficients.balls import extent

    def decimal(dyadic: Fraction) -> Decimal:
        places = dyadic.denominator.bit_length() - 1
        return Decimal(f"{_digits(dyadic.numerator * 5**places)}e-{places}")

    midpoint, radius = map(decimal, extent(ball))
    return f"{midpoint} +/- {radius}".lower()
