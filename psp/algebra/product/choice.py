"""Products of stores, and the choice between the NumPy path and the compiled one."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import zip_longest
from typing import Any

import numpy as np

from psp.algebra.truncation import Truncation, orders
from psp.errors import PspError
from psp.kernels.arrays import Integers
from psp.runtime import budget
from psp.storage.assembly import assemble, total
from psp.storage.coefficients import kinds
from psp.storage.coefficients.complex_fraction import ComplexFraction
from psp.storage.coefficients.exact import Exact
from psp.storage.nodes import Nodes, aligned, harmonics_of, leading_signs, sums_of, wider_type
from psp.storage.store import Store, constant

# Up to this many pairs of terms NumPy takes a few milliseconds at most, which is far less than
# importing numba. The choice never depends on whether numba is loaded, so neither does rounding.
MOST_SMALL_PAIRS = 40_000
# Longer numerators would need more primes than the kernels can combine.
_MOST_COMPILED_BITS = 18_000
_PAIRS_AT_A_TIME = 2**18

_HALF = Exact.of([Fraction(1, 2)])


def product(a: Store, b: Store, truncation: Truncation) -> Store:
    """The truncated product of two stores."""
    return sum_of_products([(a, b)], truncation)


def sum_of_products(pairs: Sequence[tuple[Store, Store]], truncation: Truncation) -> Store:
    """The truncation of Σ a·b. On the compiled path the single products are never formed."""
    pairs = _in_fixed_orders(pairs)
    if budget.is_limited():
        budget.spend(budget.OPERATION + sum(_work(a, b) for a, b in pairs))
    with _in_memory():
        if compiled := _for_kernels(pairs):
            from psp.algebra.product.planned import CompiledSum

            return CompiledSum(compiled, truncation).whole()
        uncut = truncation._replace(amplitude=None)
        result = total([numpy_product(a, b, uncut) for a, b in pairs])
        return Truncation(amplitude=truncation.amplitude).apply(result)


@contextmanager
def _in_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise PspError(
            "the product does not fit in memory; truncate it, or multiply smaller series"
        ) from None


def shares_of_sum(
    pairs: Sequence[tuple[Store, Store]], truncation: Truncation, nanoseconds: float, fewest: int
) -> dict[Hashable, Callable[[], Store]]:
    """Functions that give `sum_of_products` in shares with no term in common, bit for bit.

    Only a product for the kernels has several.
    """
    with _in_memory():
        if not (compiled := _for_kernels(_in_fixed_orders(pairs))):
            return {"whole": lambda: sum_of_products(pairs, truncation)}
        from psp.algebra.product.planned import CompiledSum

        shares = CompiledSum(compiled, truncation).shares(nanoseconds, fewest)
    return {key: _in_memory()(share) for key, share in shares.items()}


def _in_fixed_orders(pairs: Sequence[tuple[Store, Store]]) -> list[tuple[Store, Store]]:
    return [_in_fixed_order(a, b) for a, b in pairs if len(a) and len(b)]


def _work(a: Store, b: Store) -> float:
    """An upper bound on the work of a product, for the budget of a file."""
    names = sum(len(nodes.names) for s in (a, b) for nodes in (s.monomials, s.harmonics))
    return len(a) * len(b) * (budget.of_numbers(max(a.bits(), b.bits())) + names / 16)


def _in_fixed_order(a: Store, b: Store) -> tuple[Store, Store]:
    """The shorter first, with ties broken by content so that a·b and b·a round alike."""
    if len(a) != len(b) or a is b or a.coefficients.family == b.coefficients.family == "exact":
        return (a, b) if len(a) <= len(b) else (b, a)
    differences = (x > y for x, y in zip(_fingerprint(a), _fingerprint(b)) if x != y)
    return (b, a) if next(differences, False) else (a, b)


def _fingerprint(store: Store) -> Iterator[Any]:
    """What tells stores apart, beginning with a glance that nearly always does."""
    for count in min(len(store), 16), len(store):
        values = store.coefficients.take(np.arange(count)).to_array()
        yield b"" if values.dtype == object else values.tobytes()
    yield store.monomials.names, store.harmonics.names
    for array in store.monomials.vectors, store.harmonics.vectors, store.rows, store.columns:
        yield array.tobytes()
    yield store.monomials.denominators


def _for_kernels(pairs: list[tuple[Store, Store]]) -> list[tuple[Store, Store]]:
    """The same sum as the kernels take it; or no pairs, if it does not suit them."""
    if sum(len(a) * len(b) for a, b in pairs if len(a) > 1) <= MOST_SMALL_PAIRS:
        return []
    kind = kinds.common_kind(type(store.coefficients) for pair in pairs for store in pair)
    if kind.family == "ball":
        return []
    if all(any(store.coefficients.is_complex for store in side) for side in zip(*pairs)):
        pairs = [pair for a, b in pairs for pair in _with_real_lefts(a, b, kind)]
    if kind.family == "exact" and sum(map(_joined_bits, zip(*pairs))) > _MOST_COMPILED_BITS:
        return []
    return pairs


def _with_real_lefts(a: Store, b: Store, kind: kinds.Kind) -> list[tuple[Store, Store]]:
    """(x + iy)·b as x·b + y·ib; or just b·a, if b is real."""
    if not b.coefficients.is_complex:
        a, b = b, a
    real, imaginary = a.parts()
    pairs = [(real, b)]
    if len(imaginary):
        pairs.append((imaginary, _times_monomial(b, constant(kind.of([ComplexFraction(0, 1)])[0]))))
    return [pair for pair in pairs if all(map(len, pair))]


def _joined_bits(stores: Sequence[Store]) -> int:
    """Those of the real parts or of the imaginary ones, whichever are more."""
    arrays = [store.coefficients for store in stores]
    parts = [array.parts() if array.is_complex else [array] for array in arrays]
    return max(Exact.joined_bits([*filter(None, own)]) for own in zip_longest(*parts))  # type: ignore[list-item]


def numpy_product(a: Store, b: Store, truncation: Truncation) -> Store:
    """The product by NumPy alone, for any kind of coefficient; truncated except by amplitude."""
    if len(a) == 1 and not a.harmonics.names:
        return truncation.apply(_times_monomial(b, a))
    if len(a) > 1 and len(a) * len(b) > _PAIRS_AT_A_TIME:
        first_half = np.arange(len(a)) < len(a) // 2
        return total([numpy_product(a.select(m), b, truncation) for m in (first_half, ~first_half)])

    left, right = aligned([a.monomials, b.monomials])
    monomials = _pairwise_sums(left, right)
    rows = np.add.outer(a.rows * right.size, b.rows)
    wanted = np.ones(monomials.size, bool)
    for bound in truncation.bounds:
        degrees, limit = bound.degrees_and_limit(monomials)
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
        values = kinds.times(values, _HALF)
        values = values.joined([values, values]).scaled(signs.take(columns))
    if truncation.harmonic is not None:
        kept = np.flatnonzero((orders(harmonics) <= truncation.harmonic).take(columns))
        rows, columns, values = rows.take(kept), columns.take(kept), values.take(kept)
    return assemble(monomials, rows, harmonics, columns, values)


def _times_monomial(store: Store, term: Store) -> Store:
    coefficients = kinds.times(store.coefficients, term.coefficients)
    if not term.monomials.names:
        return store.with_coefficients(coefficients)
    monomials = sums_of(store.monomials, term.monomials)
    return assemble(monomials, store.rows, store.harmonics, store.columns, coefficients)


def _pairwise_sums(left: Nodes, right: Nodes) -> Nodes:
    """Node i·right.size + j is the sum of left node i and right node j. They must be aligned."""
    sums = np.add(
        left.vectors[:, :, None], right.vectors[:, None, :], dtype=wider_type(left, right)
    )
    return left.holding(sums.reshape(len(left.names), left.size * right.size))


def _harmonic_products(left: Nodes, right: Nodes) -> tuple[Nodes, Integers]:
    """The two harmonics in twice the product of each pair, with their signs.

    All the sums of arguments come first, and then all the differences:

        2 cos a cos b = cos(a+b) + cos(a-b)      2 sin a cos b = sin(a+b) + sin(a-b)
        2 sin a sin b = -cos(a+b) + cos(a-b)     2 cos a sin b = sin(a+b) - sin(a-b)
    """
    left, right = aligned([left, right])
    left_sine = (leading_signs(left.vectors) < 0)[:, None]
    right_sine = leading_signs(right.vectors) < 0
    arguments = [_pairwise_sums(left, b).vectors for b in (right, right.holding(-right.vectors))]
    is_sine = (left_sine ^ right_sine).ravel()
    harmonics, signs = harmonics_of(np.hstack(arguments), np.concatenate([is_sine, is_sine]))
    negative = np.concatenate([left_sine & right_sine, ~left_sine & right_sine]).ravel()
    return Nodes(left.names, harmonics), np.where(negative, -signs, signs)
