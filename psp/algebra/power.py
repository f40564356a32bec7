"""Integer powers, and division by a monomial."""

from fractions import Fraction

import numpy as np

from psp.algebra.product import product
from psp.algebra.truncation import NONE, Truncation, orders
from psp.errors import PspError
from psp.storage import kinds
from psp.storage.doubles import OVERFLOW
from psp.storage.nodes import LIMIT, Nodes, beyond_limit
from psp.storage.store import ONE, ZERO, Store

# About 300,000 decimal digits: beyond it a power of a number is surely a slip, and would hang.
_MOST_BITS = 2**20


def power(base: Store, exponent: int, truncation: Truncation) -> Store:
    """The truncation of the exact power."""
    if exponent < 0:
        return power(quotient(ONE, base, NONE), -exponent, truncation)
    if exponent == 0 or not len(base):
        return truncation.apply(ZERO if exponent else ONE)
    lowest = [bound.lowest(base) for bound in truncation.bounds]
    if any(exponent * low > bound.limit for low, bound in zip(lowest, truncation.bounds)):
        return ZERO
    if is_monomial(base):
        return truncation.apply(_monomial_power(base, exponent))
    highest_order = int(orders(base.harmonics).max())

    def partial(done: int) -> Truncation:
        """What may be dropped from base^done: only what the other factors cannot bring back."""
        if (rest := exponent - done) == 0:
            return truncation
        order = None if truncation.harmonic is None else truncation.harmonic + rest * highest_order
        return truncation.loosened(-rest * low for low in lowest)._replace(harmonic=order)

    result = base = partial(1).apply(base)
    done = 1
    for shift in range(exponent.bit_length() - 2, -1, -1):
        # Squaring takes len(result)² pairs. Stepping takes `done` products of a growing result,
        # which is much cheaper for a base in many variables.
        if len(result) <= 2 * done * len(base) + 200:
            done *= 2
            result = product(result, result, partial(done))
        while done < exponent >> shift:
            done += 1
            result = product(result, base, partial(done))
    return result


def quotient(dividend: Store, divisor: Store, truncation: Truncation) -> Store:
    """The truncated quotient by a monomial."""
    if not len(divisor):
        raise PspError("division by zero")
    if not is_monomial(divisor):
        raise PspError(
            "only a monomial can be a divisor or have a negative power: the inverse of a sum or "
            "a harmonic is an infinite series, for which a truncation is needed"
        )
    numerators, denominator = kinds.promoted([dividend.coefficients, divisor.coefficients])
    inverse = Nodes(divisor.monomials.names, -divisor.monomials.vectors)
    shift = Store(inverse, ONE.rows, ONE.harmonics, ONE.columns, ONE.coefficients)
    return product(dividend.with_coefficients(numerators.over(denominator)), shift, truncation)


def is_monomial(store: Store) -> bool:
    """Whether this is one term without angles."""
    return len(store) == 1 and not store.harmonics.names


def _monomial_power(base: Store, exponent: int) -> Store:
    exponents = [exponent * e for e in base.monomials.vectors.ravel().tolist()]
    for name, value in zip(base.monomials.names, exponents):
        if abs(value) > LIMIT:
            raise beyond_limit(name)
    monomial = Nodes(base.monomials.names, np.array(exponents, np.int64).reshape(-1, 1)).compact()
    coefficient = kinds.coefficients_of([number_power(base.coefficients[0], exponent)])
    store = Store(monomial, base.rows, base.harmonics, base.columns, coefficient)
    return store.with_coefficients(coefficient)


def number_power(number: Fraction | float, exponent: int) -> Fraction | float:
    """An integer power of a number, refused if it is out of all proportion."""
    if not number and exponent < 0:
        raise PspError("division by zero")
    if isinstance(number, Fraction):
        bits = max(abs(number.numerator), number.denominator).bit_length() - 1
        if bits * abs(exponent) > _MOST_BITS:
            raise PspError(f"a power of a number passes the limit of {_MOST_BITS:,} bits")
    try:
        return number**exponent
    except OverflowError:
        raise PspError(OVERFLOW) from None
