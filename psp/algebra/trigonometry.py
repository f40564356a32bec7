"""The cosine and sine of an integer combination of names, plus a constant phase."""

import math
from collections.abc import Mapping
from fractions import Fraction

from psp.algebra import scalars
from psp.algebra.terms import Term
from psp.errors import PspError
from psp.storage import kinds
from psp.storage.coefficients import Number

_QUARTER_TURNS = (1, 0), (0, 1), (-1, 0), (0, -1)  # their cosine and sine


def rotation(radians: Number, half_turns: Number) -> tuple[Number, Number]:
    """The cosine and sine of a phase. They are exact for a whole number of quarter turns."""
    if not isinstance(half_turns, int | Fraction | float):
        raise PspError("a multiple of pi in an argument must be real")
    quarters = round(2 * Fraction(half_turns)) if half_turns else 0
    cos, sin = _QUARTER_TURNS[quarters % 4]
    if radians == 0 and 2 * half_turns == quarters:
        return cos, sin
    rest = math.pi * float(half_turns - Fraction(quarters, 2))
    radians, rest = kinds.coefficients_of([radians, rest]).numbers()
    rest_cos, rest_sin = (
        scalars.function("cos", radians + rest),
        scalars.function("sin", radians + rest),
    )
    return cos * rest_cos - sin * rest_sin, sin * rest_cos + cos * rest_sin


def shifted(function: str, multipliers: Mapping[str, int], cos: Number, sin: Number) -> list[Term]:
    """The cosine or sine of an argument plus the phase that has this cosine and sine."""
    with_cos, with_sin = (cos, -sin) if function == "cos" else (sin, cos)
    terms = [Term(with_cos, {}, multipliers, "cos"), Term(with_sin, {}, multipliers, "sin")]
    return [term for term in terms[: 2 if multipliers else 1] if term.coefficient]
