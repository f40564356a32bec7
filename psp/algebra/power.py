"""Powers and quotients."""

import math
from fractions import Fraction

import numpy as np

from psp.algebra import expansion, scalars
from psp.algebra.product.choice import product
from psp.algebra.truncation import NONE, Truncation, orders
from psp.algebra.validation import rational
from psp.errors import PspError
from psp.kernels.arrays import largest
from psp.runtime import budget
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Number
from psp.storage.nodes import LIMIT, beyond_limit, nodes_of
from psp.storage.store import ONE, ZERO, Store, constant


def power(base: Store, exponent: Number, truncation: Truncation) -> Store:
    """The truncation of a power with any real exponent. Variables count as positive."""
    if not len(base):
        return truncation.apply(constant(scalars.power(0, exponent)))
    if isinstance(exponent, int) and exponent >= 0:
        return _natural_power(base, exponent, truncation)
    if is_monomial(base):
        return truncation.apply(monomial_power(base, exponent))
    leading, small = factored(base, truncation, f"the power {exponent} of a series")
    factor = monomial_power(leading, exponent)
    inner = expansion.for_multiple(truncation, factor)
    return product(factor, expansion.binomial(small, exponent, inner), truncation)


def factored(store: Store, truncation: Truncation, purpose: str) -> tuple[Store, Store]:
    """A monomial m and a small series u such that the store is m·(1 + u)."""
    leading, rest = expansion.split_leading(store, truncation, purpose)
    return leading, quotient(rest, leading, NONE)


def _natural_power(base: Store, exponent: int, truncation: Truncation) -> Store:
    if exponent == 0:
        return truncation.apply(ONE)
    lowest = [bound.lowest(base) for bound in truncation.bounds]
    if any(exponent * low > bound.limit for low, bound in zip(lowest, truncation.bounds)):
        return ZERO
    if is_monomial(base):
        return truncation.apply(monomial_power(base, exponent))
    highest_order = int(orders(base.harmonics).max())
    for nodes, is_cut in (base.monomials, truncation.bounds), (base.harmonics, truncation.harmonic):
        for name in () if is_cut else nodes.names:
            if largest(nodes.row(name)) * exponent > LIMIT:
                raise beyond_limit(name)

    if budget.is_limited() and not truncation.bounds:
        budget.require(_least_work(base, exponent))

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
        if result.bits() > scalars.MOST_BITS:
            raise PspError(f"a coefficient passes the limit of {scalars.MOST_BITS:,} bits")
    return result


def _least_work(base: Store, exponent: int) -> float:
    """About the fewest terms that a whole power can have, from the dimension of its base."""
    monomials, harmonics = (
        base.monomials.take(base.rows[:64]),
        base.harmonics.take(base.columns[:64]),
    )
    points = np.vstack([monomials.vectors, harmonics.vectors]).astype(float)
    dimension = int(np.linalg.matrix_rank(points - points[:, :1]))
    return min(math.comb(exponent + dimension, dimension), 2**1000) / 2


def quotient(dividend: Store, divisor: Store, truncation: Truncation) -> Store:
    """The truncation of a quotient."""
    if not len(divisor):
        raise PspError("division by zero")
    if not is_monomial(divisor):
        divisor = in_family_of(divisor, dividend)
        inverse = power(divisor, -1, expansion.for_multiple(truncation, dividend))
        return product(dividend, inverse, truncation)
    scaled = dividend.with_coefficients(kinds.over(dividend.coefficients, divisor.coefficients))
    return product(
        scaled, constant(1, divisor.monomials.holding(-divisor.monomials.vectors)), truncation
    )


def in_family_of(store: Store, other: Store) -> Store:
    """With the doubles or balls that it would take on meeting the other, before any rounding."""
    family = kinds.common_kind([type(store.coefficients), type(other.coefficients)]).family
    return store if family == store.coefficients.family else store.in_family(family)


def is_monomial(store: Store) -> bool:
    """Whether this is one term without angles."""
    return len(store) == 1 and not store.harmonics.names


def monomial_power(base: Store, exponent: Number) -> Store:
    (entries,) = base.monomials.entries()
    factor = rational(exponent, f"the exponent of {entries[0][0]}") if entries else Fraction(0)
    monomial = nodes_of([{name: entry * factor for name, entry in entries}]).compact()
    return constant(scalars.power(base.coefficients[0], exponent), monomial)
