"""Products of stores, and the choice between the NumPy path and the compiled one."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from psp.algebra.truncation import Truncation
from psp.errors import PspError
from psp.kernels.arrays import Integers
from psp.storage import kinds
from psp.storage.assembly import assemble, total
from psp.storage.exact import Exact
from psp.storage.nodes import Nodes, aligned, harmonics_of, leading_signs
from psp.storage.store import Store

# Up to this many pairs of terms NumPy takes a few milliseconds at most, which is far less than
# importing numba. The choice never depends on whether numba is loaded, so neither does rounding.
MOST_SMALL_PAIRS = 40_000
# Exact numerators longer than this in total are left to Python's integers, which then do better.
_MOST_COMPILED_BITS = 6000
_PAIRS_AT_A_TIME = 2**18

_HALF = Exact.of([Fraction(1, 2)])


def product(a: Store, b: Store, truncation: Truncation) -> Store:
    """The truncated product of two stores."""
    return sum_of_products([(a, b)], truncation)


def sum_of_products(pairs: Sequence[tuple[Store, Store]], truncation: Truncation) -> Store:
    """The truncation of Σ a·b. On the compiled path the single products are never formed."""
    pairs = [_in_fixed_order(a, b) for a, b in pairs if len(a) and len(b)]
    try:
        if _suits_kernels(pairs):
            from psp.algebra.compiled.product import compiled_sum_of_products

            return compiled_sum_of_products(pairs, truncation)
        uncut = truncation._replace(amplitude=None)
        result = total([numpy_product(a, b, uncut) for a, b in pairs])
        return Truncation(amplitude=truncation.amplitude).apply(result)
    except MemoryError:
        raise PspError(
            "the product does not fit in memory; truncate it, or multiply smaller series"
        ) from None


def _in_fixed_order(a: Store, b: Store) -> tuple[Store, Store]:
    """The shorter first, with ties broken by content so that a·b and b·a round alike."""
    if len(a) != len(b) or a is b or type(a.coefficients) is type(b.coefficients) is Exact:
        return (a, b) if len(a) <= len(b) else (b, a)
    first, second = sorted((a, b), key=_fingerprint)
    return first, second


def _fingerprint(store: Store) -> tuple[object, ...]:
    values = store.coefficients.values
    arrays = store.monomials.vectors, store.harmonics.vectors, store.rows
    content = b"" if values.dtype == object else values.tobytes()
    return content, store.monomials.names, store.harmonics.names, *(a.tobytes() for a in arrays)


def _suits_kernels(pairs: Sequence[tuple[Store, Store]]) -> bool:
    if sum(len(a) * len(b) for a, b in pairs if len(a) > 1) <= MOST_SMALL_PAIRS:
        return False
    sides = [[pair[side].coefficients for pair in pairs] for side in (0, 1)]
    if kinds.common_kind(type(array) for side in sides for array in side) is not Exact:
        return True
    return sum(map(Exact.joined_bits, sides)) <= _MOST_COMPILED_BITS  # type: ignore[arg-type]


def numpy_product(a: Store, b: Store, truncation: Truncation) -> Store:
    """The product by NumPy alone, for any kind of coefficient; truncated except by amplitude."""
    if len(a) == 1 and not a.harmonics.names:
        return truncation.apply(_times_monomial(b, a))
    if len(a) > 1 and len(a) * len(b) > _PAIRS_AT_A_TIME:
        first_half = np.arange(len(a)) < len(a) // 2
        return total([numpy_product(a.select(m), b, truncation) for m in (first_half, ~first_half)])

    left, right = aligned([a.monomials, b.monomials])
    monomials = Nodes(left.names, _pairwise_sums(left.vectors, right.vectors))
    rows = np.add.outer(a.rows * right.size, b.rows)
    wanted = np.ones(monomials.size, bool)
    for bound in truncation.bounds:
        degrees, limit = bound.degrees(monomials)
        wanted &= degrees <= limit
    i, j = np.nonzero(wanted.take(rows))
    rows = rows[i, j]
    first, second = kinds.promoted([a.coefficients, b.coefficients])
    values = first.take(i).times(second.take(j))

    if not (a.harmonics.names and b.harmonics.names):
        side, terms = (a, i) if a.harmonics.names else (b, j)
        harmonics, columns = side.harmonics, side.columns.take(terms)
    else:
        harmonics, signs = _harmonic_products(a.harmonics, b.harmonics)
        columns = a.columns.take(i) * b.harmonics.size + b.columns.take(j)
        columns = np.concatenate([columns, columns + harmonics.size // 2])
        rows = np.concatenate([rows, rows])
        values = values.times(kinds.as_kind(type(values), _HALF))
        values = values.joined([values, values]).scaled(signs.take(columns))
    result = assemble(monomials, rows, harmonics, columns, values)
    return Truncation(harmonic=truncation.harmonic).apply(result)


def _times_monomial(store: Store, term: Store) -> Store:
    coefficients, factor = kinds.promoted([store.coefficients, term.coefficients])
    coefficients = coefficients.times(factor)
    if not term.monomials.names:
        return store.with_coefficients(coefficients)
    left, right = aligned([store.monomials, term.monomials])
    monomials = Nodes(left.names, _pairwise_sums(left.vectors, right.vectors))
    return assemble(monomials, store.rows, store.harmonics, store.columns, coefficients)


def _pairwise_sums(left: Integers, right: Integers) -> Integers:
    """Column i·len(right) + j is the sum of left column i and right column j."""
    wider = f"i{2 * max(left.itemsize, right.itemsize)}"
    sums = np.add(left[:, :, None], right[:, None, :], dtype=wider)
    return sums.reshape(len(left), left.shape[1] * right.shape[1])


def _harmonic_products(left: Nodes, right: Nodes) -> tuple[Nodes, Integers]:
    """The two harmonics in twice the product of each pair, with their signs.

    All the sums of arguments come first, and then all the differences:

        2 cos a cos b = cos(a+b) + cos(a-b)      2 sin a cos b = sin(a+b) + sin(a-b)
        2 sin a sin b = -cos(a+b) + cos(a-b)     2 cos a sin b = sin(a+b) - sin(a-b)
    """
    left, right = aligned([left, right])
    left_sine = (leading_signs(left.vectors) < 0)[:, None]
    right_sine = leading_signs(right.vectors) < 0
    arguments = [_pairwise_sums(left.vectors, b) for b in (right.vectors, -right.vectors)]
    is_sine = (left_sine ^ right_sine).ravel()
    harmonics, signs = harmonics_of(np.hstack(arguments), np.concatenate([is_sine, is_sine]))
    negative = np.concatenate([left_sine & right_sine, ~left_sine & right_sine]).ravel()
    return Nodes(left.names, harmonics), np.where(negative, -signs, signs)
