"""The factors of a sum of products as a plan takes them: arrays, shorter first, one side real."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Kind
from psp.storage.coefficients.complex_fraction import ComplexFraction
from psp.storage.coefficients.exact import Exact
from psp.storage.stores.arrays import ArrayStore
from psp.storage.stores.base import Store
from psp.storage.stores.making import constant

MOST_COMPILED_BITS = 18_000  # Longer numerators would need more primes than a kernel can combine.

Sides = tuple[ArrayStore, ArrayStore]


def for_plan(pairs: Sequence[tuple[Store, Store]]) -> list[Sides]:
    """Return the same sum as a plan takes it, or no pairs if no kernel suits its coefficients."""
    kind = kinds.common_kind([store.kind for pair in pairs for store in pair])
    if kind.encloses:
        return []
    sides = [_in_fixed_order(a.in_arrays(), b.in_arrays()) for a, b in pairs]
    if all(any(store.kind.is_complex for store in side) for side in zip(*sides)):
        sides = [pair for a, b in sides for pair in _with_real_lefts(a, b, kind)]
    if kind.is_exact and sum(map(_joined_bits, zip(*sides))) > MOST_COMPILED_BITS:
        return []
    return sides


def _in_fixed_order(a: ArrayStore, b: ArrayStore) -> Sides:
    """Put the shorter factor first. Ties are broken by content, so that a·b and b·a round alike."""
    if len(a) != len(b) or a is b or (a.kind.is_exact and b.kind.is_exact):
        return (a, b) if len(a) <= len(b) else (b, a)
    differences = (x > y for x, y in zip(_fingerprint(a), _fingerprint(b)) if x != y)
    return (b, a) if next(differences, False) else (a, b)


def _fingerprint(store: ArrayStore) -> Iterator[Any]:
    """Yield what tells stores apart, beginning with a glance that nearly always does."""
    for count in min(len(store), 16), len(store):
        values = store.coefficients.take(np.arange(count)).to_array()
        yield b"" if values.dtype == object else values.tobytes()
    yield store.monomials.names, store.harmonics.names
    for array in store.monomials.vectors, store.harmonics.vectors, store.rows, store.columns:
        yield array.tobytes()
    yield store.monomials.denominators


def _with_real_lefts(a: Store, b: Store, kind: Kind) -> list[Sides]:
    """Return (x + iy)·b as x·b + y·ib, or just as b·a if b is real."""
    if not b.kind.is_complex:
        a, b = b, a
    real, imaginary = a.parts()
    pairs = [(real, b)]
    if len(imaginary):
        pairs.append((imaginary, b.times_monomial(constant(kind.cast(ComplexFraction(0, 1))))))
    return [(x.in_arrays(), y.in_arrays()) for x, y in pairs if len(x) and len(y)]


def _joined_bits(stores: Sequence[Store]) -> int:
    """Return the bits of the longest real or imaginary numerator, were these stores joined."""
    arrays = [store.coefficients for store in stores]
    parts = [array.parts() if array.is_complex else [array] for array in arrays]
    return max(Exact.joined_bits([*filter(None, own)]) for own in zip_longest(*parts))  # type: ignore[list-item]
