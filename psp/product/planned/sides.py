"""The factors of a sum of products as a plan takes them: the shorter first, and one side real."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from psp.coefficients import kinds
from psp.coefficients.base import Kind
from psp.coefficients.complex_fraction import ComplexFraction
from psp.coefficients.exact import Exact
from psp.product.pairing import Factors, in_fixed_order
from psp.storage.making import constant
from psp.storage.plain import Store

MOST_COMPILED_BITS = 18_000  # Longer numerators would need more primes than a kernel can combine.


def for_plan(factors: Factors) -> Factors:
    """Return the same sum as a plan takes it, or no factors if no kernel suits its coefficients."""
    kind = kinds.common_kind([store.kind for pair in factors for store in pair])
    if kind.encloses:
        return []
    sides = [in_fixed_order(a, b, kind) for a, b in factors]
    if all(any(store.kind.is_complex for store in side) for side in zip(*sides)):
        sides = [pair for a, b in sides for pair in _with_real_lefts(a, b, kind)]
    if kind.is_exact and sum(map(_joined_bits, zip(*sides))) > MOST_COMPILED_BITS:
        return []
    return sides


def _with_real_lefts(a: Store, b: Store, kind: Kind) -> Factors:
    """Return (x + iy)·b as x·b + y·ib, or just as b·a if b is real."""
    if not b.kind.is_complex:
        a, b = b, a
    real, imaginary = a.parts()
    pairs = [(real, b)]
    if len(imaginary):
        pairs.append((imaginary, b.times_monomial(constant(kind.cast(ComplexFraction(0, 1))))))
    return [(x, y) for x, y in pairs if len(x) and len(y)]


def _joined_bits(stores: Sequence[Store]) -> int:
    """Return a bound on the bits of a real or imaginary numerator, were these stores joined."""
    arrays: Any = [
        f.coefficients.parts() if f.kind.is_complex else [f.coefficients] for f in stores
    ]
    bits = 0
    for parts in zip_longest(*arrays, fillvalue=Exact.zeros(0)):
        common = math.lcm(*(part.denominator for part in parts))
        bits = max(
            bits, *(p.numerator_bits(1000) + (common // p.denominator).bit_length() for p in parts)
        )
    return bits
