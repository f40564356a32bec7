"""Arithmetic on plain lists of terms.

Most text is a long sum of simple products. Making a series of every factor would take far longer
than reading it, so the parser keeps lists of terms for as long as no real product is needed.
"""

from fractions import Fraction

from psp.algebra.power import number_power
from psp.algebra.terms import Term
from psp.errors import PspError
from psp.storage.coefficients import Number
from psp.storage.doubles import OVERFLOW

Loose = list[Term]


def number(value: Number) -> Loose:
    return [Term(value, {}, {}, "cos")]


def variable(name: str) -> Loose:
    return [Term(1, {name: 1}, {}, "cos")]


def negated(terms: Loose) -> Loose:
    return [Term(-term.coefficient, *term[1:]) for term in terms]


def product(left: Loose, right: Loose) -> Loose | None:
    """The product, if one side is a single term and no two harmonics meet."""
    if len(left) != 1 and len(right) != 1:
        return None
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


def quotient(dividend: Loose, divisor: Loose) -> Loose | None:
    """The quotient, if the divisor is a monomial."""
    if not _is_monomial(divisor):
        return None
    by, exponents, _, _ = divisor[0]
    by = Fraction(by) if isinstance(by, int) else by
    terms = [Term(_finite(term.coefficient / by), *term[1:]) for term in dividend]
    if not exponents:
        return terms
    return product(terms, [Term(1, {name: -e for name, e in exponents.items()}, {}, "cos")])


def power(base: Loose, exponent: int) -> Loose | None:
    """The power, if the base is a monomial."""
    if not _is_monomial(base) or exponent == 0:
        return None
    coefficient, exponents, _, _ = base[0]
    if type(coefficient) is not int or coefficient != 1:
        exact = Fraction(coefficient) if isinstance(coefficient, int) else coefficient
        coefficient = number_power(exact, exponent)
    return [Term(coefficient, {name: e * exponent for name, e in exponents.items()}, {}, "cos")]


def integer(terms: Loose) -> int | None:
    """The value, if it is plainly an integer."""
    if len(terms) == 1 and type(terms[0].coefficient) is int and not any(terms[0][1:3]):
        return terms[0].coefficient
    return None


def is_linear(terms: Loose) -> bool:
    """Whether every term is a number, or a multiple of one name, and no two are alike."""
    names = set()
    for _, exponents, multipliers, _ in terms:
        if multipliers or list(exponents.values()) not in ([], [1]):
            return False
        names.add(next(iter(exponents), None))
    return len(names) == len(terms)


def _is_monomial(terms: Loose) -> bool:
    return len(terms) == 1 and not terms[0].multipliers and terms[0].coefficient != 0


def _finite(value: Number) -> Number:
    if isinstance(value, float) and value - value != 0:
        raise PspError(OVERFLOW)
    return value
