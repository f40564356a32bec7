"""Arithmetic on plain lists of terms.

Most text is a long sum of simple products. Making a series of every factor would take far longer
than reading it, so the parser keeps lists of terms for as long as no real product is needed.
"""

from fractions import Fraction

from psp.coefficients import scalars
from psp.coefficients.base import Number
from psp.coefficients.doubles import OVERFLOW
from psp.errors import PspError
from psp.runtime import budget
from psp.storage.names import PI
from psp.storage.terms import Term

TermList = list[Term]


def number(value: Number) -> TermList:
    return [Term(value, {}, {}, "cos")]


def variable(name: str) -> TermList:
    return [Term(1, {name: 1}, {}, "cos")]


def negate(terms: TermList) -> TermList:
    return [Term(-term.coefficient, *term[1:]) for term in terms]


def product(left: TermList, right: TermList) -> TermList | None:
    """The product, if one side is a single term and no two harmonics meet."""
    if len(left) != 1 and len(right) != 1:
        return None
    if len(left) + len(right) > 2:
        budget.spend(20 * (len(left) + len(right)))
    terms = []
    for a in left:
        for b in right:
            if a.multipliers and b.multipliers:
                return None
            exponents = a.exponents or b.exponents
            if a.exponents and b.exponents:
                exponents = dict(a.exponents)
                for name, exponent in b.exponents.items():
                    exponents[name] = exponents.get(name, 0) + exponent
                    if not exponents[name]:
                        del exponents[name]
            harmonic = a if a.multipliers else b
            value = _finite(a.coefficient * b.coefficient)
            terms.append(Term(value, exponents, harmonic.multipliers, harmonic.function))
    return terms


def quotient(dividend: TermList, divisor: TermList) -> TermList | None:
    """The quotient, if the divisor is a monomial."""
    if not is_monomial(divisor):
        return None
    by, exponents, _, _ = divisor[0]
    by = Fraction(by) if isinstance(by, int) else by
    terms = [Term(_finite(term.coefficient / by), *term[1:]) for term in dividend]
    if not exponents:
        return terms
    return product(terms, [Term(1, {name: -e for name, e in exponents.items()}, {}, "cos")])


def power(base: TermList, exponent: Number) -> TermList | None:
    """The power, if the base is a monomial and the exponent rational."""
    if not is_monomial(base) or not isinstance(exponent, int | Fraction) or exponent == 0:
        return None
    coefficient, exponents, _, _ = base[0]
    if type(coefficient) is not int or coefficient != 1:
        coefficient = scalars.power(coefficient, exponent)
    return [Term(coefficient, {name: e * exponent for name, e in exponents.items()}, {}, "cos")]


def rational(terms: TermList) -> int | Fraction | None:
    """The value, if it is plainly a rational number; an `int` if it is whole."""
    if (
        len(terms) != 1
        or any(terms[0][1:3])
        or not isinstance(terms[0].coefficient, int | Fraction)
    ):
        return None
    value = terms[0].coefficient
    return value.numerator if value.denominator == 1 else value


def as_argument(terms: TermList) -> dict[str, int] | None:
    """The multipliers, if this is plainly an integer combination of names."""
    multipliers = {}
    for coefficient, exponents, angles, _ in terms:
        if angles or type(coefficient) is not int or list(exponents.values()) != [1]:
            return None
        multipliers[next(iter(exponents))] = coefficient
    is_plain = len(multipliers) == len(terms) and all(multipliers.values())
    return multipliers if is_plain and PI not in multipliers else None


def is_monomial(terms: TermList) -> bool:
    return len(terms) == 1 and not terms[0].multipliers and terms[0].coefficient != 0


def _finite(value: Number) -> Number:
    if isinstance(value, int | Fraction):
        if (bits := value.numerator.bit_length() + value.denominator.bit_length()) > 10_000:
            budget.spend(10 * budget.of_numbers(bits))
    elif isinstance(value, float | complex) and value - value != 0:
        raise PspError(OVERFLOW)
    return value
