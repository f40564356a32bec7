"""The cosine and sine of an integer combination of names, plus a constant phase."""

from collections.abc import Mapping

from psp.algebra import scalars
from psp.algebra.terms import Term
from psp.storage import kinds
from psp.storage.coefficients import Number

_QUARTER_TURNS = (1, 0), (0, 1), (-1, 0), (0, -1)  # their cosine and sine


def rotation(radians: Number, half_turns: Number) -> tuple[Number, Number]:
    """The cosine and sine of a phase. They are exact for a whole number of quarter turns."""
    both = kinds.coefficients_of([radians, half_turns])
    quarters = round(2 * kinds.as_doubles(kinds.coefficients_of([half_turns]))[0].real)
    cos, sin = _QUARTER_TURNS[quarters % 4]
    if radians == 0 and 2 * half_turns == quarters:
        return cos, sin
    parts = [radians, (2 * half_turns - quarters), scalars.pi(both.family)]
    radians, quarter_turns, pi = kinds.coefficients_of(parts).numbers()
    rest = radians + quarter_turns * pi / 2
    rest_cos, rest_sin = scalars.function("cos", rest), scalars.function("sin", rest)
    return cos * rest_cos - sin * rest_sin, sin * rest_cos + cos * rest_sin


def shifted(function: str, multipliers: Mapping[str, int], cos: Number, sin: Number) -> list[Term]:
    """The cosine or sine of an argument plus the phase that has this cosine and sine."""
    with_cos, with_sin = (cos, -sin) if function == "cos" else (sin, cos)
    terms = [Term(with_cos, {}, multipliers, "cos"), Term(with_sin, {}, multipliers, "sin")]
    return [term for term in terms[: 2 if multipliers else 1] if term.coefficient]
