"""Numbers as text. Python's `int` and `str` refuse more than 4,300 digits; `Decimal` does not."""

import math
from decimal import Decimal
from fractions import Fraction

from psp.errors import PspError
from psp.storage.coefficients import Number

_PLAIN_DIGITS = 600  # below any limit that Python can be set to


def read_integer(text: str) -> int:
    return int(text) if len(text) < _PLAIN_DIGITS else int(Decimal(text))


def read_double(text: str) -> float:
    """A decimal number, which must be within the range of doubles."""
    value = float(text)
    if math.isinf(value) or (value == 0 and text.lower().partition("e")[0].strip("+-0.")):
        raise PspError(f"{text} is outside the range of doubles")
    return value


def numeral(number: Number) -> str:
    """The shortest text that reads back as the same number, of the same kind."""
    if isinstance(number, Fraction):
        return ratio(number.numerator, number.denominator)
    return repr(number)


def ratio(numerator: int, denominator: int) -> str:
    """A fraction in lowest terms."""
    common = math.gcd(numerator, denominator)
    top = _digits(numerator // common)
    return top if common == denominator else f"{top}/{_digits(denominator // common)}"


def _digits(integer: int) -> str:
    return str(integer if integer.bit_length() < 3 * _PLAIN_DIGITS else Decimal(integer))
