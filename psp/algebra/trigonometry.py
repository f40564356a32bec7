"""The cosine and sine of an integer combination of names, plus a constant phase."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Literal

from psp.algebra.terms import Term
from psp.errors import PspError
from psp.storage.coefficients import Number
from psp.storage.doubles import OVERFLOW

_QUARTER_TURNS = (1, 0), (0, 1), (-1, 0), (0, -1)  # their cosine and sine


def harmonic_terms(function: Literal["cos", "sin"], argument: Iterable[Term]) -> list[Term]:
    """The cosine or sine of a sum of distinct terms.

    The variable `pi`, which only the parser can make, counts half turns exactly.
    """
    multipliers: dict[str, int] = {}
    radians: Number = 0
    half_turns: Number = 0
    for coefficient, exponents, angles, _ in argument:
        if angles or list(exponents.values()) not in ([], [1]):
            raise PspError(
                f"the argument of {function} must be a sum of names with integer multipliers, "
                "plus a constant"
            )
        name = next(iter(exponents), None)
        if name is None:
            radians = coefficient
        elif name == "pi":
            half_turns = coefficient
        elif coefficient != int(coefficient):
            raise PspError(
                f"multipliers are integers, but that of {name} in {function} is {coefficient}"
            )
        elif coefficient:
            multipliers[name] = int(coefficient)
    return _shifted(function, multipliers, *_rotation(radians, half_turns))


def _rotation(radians: Number, half_turns: Number) -> tuple[Number, Number]:
    """The cosine and sine of a phase; exact for a whole number of quarter turns."""
    quarters = round(2 * Fraction(half_turns))
    cos, sin = _QUARTER_TURNS[quarters % 4]
    if not radians and 2 * half_turns == quarters:
        return cos, sin
    try:
        rest = float(radians) + math.pi * float(half_turns - Fraction(quarters, 2))
    except OverflowError:
        raise PspError(OVERFLOW) from None
    return cos * math.cos(rest) - sin * math.sin(rest), sin * math.cos(rest) + cos * math.sin(rest)


def _shifted(function: str, multipliers: Mapping[str, int], cos: Number, sin: Number) -> list[Term]:
    with_cos, with_sin = (cos, -sin) if function == "cos" else (sin, cos)
    terms = [Term(with_cos, {}, multipliers, "cos"), Term(with_sin, {}, multipliers, "sin")]
    return [term for term in terms[: 2 if multipliers else 1] if term.coefficient]
