"""The way into and out of a product of lists: its encoding and its decoding.

The keys of two terms add to the key of their product, so the encoding has only to give all factors
one packing, one kind and one denominator, and to say which pairs the truncation admits.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple

from psp.algebra.truncation import DegreeBound, Truncation
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Kind, Value
from psp.storage.stores.base import Store
from psp.storage.stores.lists import ListStore, aligned, in_lists, of_ordered
from psp.storage.stores.packing import Packing

EXACT_BITS = 53  # A double holds every integer of so many bits.


class Terms(NamedTuple):
    """Keys with their values."""

    keys: list[int]
    values: list[Value]


class ListedSum(NamedTuple):
    """A sum of products. Left term i meets the right terms from `begins[i]` up to `ends[i]`."""

    left: Terms
    right: Terms
    begins: list[int]
    ends: list[int]
    is_poisson: bool  # Whether a pair gives two terms. The factor 1/2 is then already applied.
    packing: Packing
    reach: int
    kind: Kind
    denominator: int
    afterwards: Truncation  # This is the part of the truncation that the pairs do not yet obey.

    @property
    def pairs(self) -> int:
        return sum(self.ends) - sum(self.begins)

    @property
    def summands(self) -> int:
        """A bound on the number of real products in one sum. With angles, a term may give four."""
        return len(self.begins) * (4 if self.is_poisson else 1) * (1 + self.kind.is_complex)

    def bits(self) -> int:
        """Return a bound on the bit length of an exact sum, or else 0."""
        if not self.kind.is_exact:
            return 0
        largest = self.summands
        for values in self.left.values, self.right.values:
            if self.kind.is_complex:
                values = [z.real for z in values] + [z.imag for z in values]
            largest *= max(max(values), -min(values))
        return largest.bit_length()


def encode(pairs: Sequence[tuple[Store, Store]], truncation: Truncation) -> ListedSum:
    """Return Σ a·b as lists."""
    factors = [in_lists(store) for pair in pairs for store in pair]
    packing, reach, stores = aligned(factors, for_product=True)
    kind = kinds.common_kind([store.kind for store in stores])
    sides = [_in_fixed_order(a, b, packing, kind) for a, b in zip(stores[::2], stores[1::2])]
    bound, afterwards = _split(truncation, sides)
    denominators = [a.denominator * b.denominator if kind.is_exact else 1 for a, b in sides]
    denominator = math.lcm(*denominators)
    left, right, is_poisson = Terms([], []), Terms([], []), False
    begins: list[int] = []
    ends: list[int] = []
    for (a, b), own in zip(sides, denominators):
        is_poisson = is_poisson or (a.has_angles and b.has_angles)
        values = a.values_in(kind)[0]
        left.keys.extend(a.keys_in(packing))
        left.values.extend(
            values if own == denominator else kind.products(values, repeat(denominator // own))
        )
        keys, values, begin = b.keys_in(packing), b.values_in(kind)[0], len(right.keys)
        begins += [begin] * len(a)
        if bound is None:
            ends += [begin + len(b)] * len(a)
        else:
            order, counts = _partners(a, b, bound)
            keys, values = [keys[t] for t in order], [values[t] for t in order]
            ends += [begin + count for count in counts] if begin else counts
        right.keys.extend(keys)
        right.values.extend(values)
    if is_poisson:
        halves, denominator = kind.quotients(left.values, denominator, 2)
        left = Terms(left.keys, halves)
    return ListedSum(
        left, right, begins, ends, is_poisson, packing, reach, kind, denominator, afterwards
    )


def decode(encoded: ListedSum, sums: Terms) -> Store:
    """Return the store of the accumulated terms, whose keys ascend."""
    keys, values = sums
    store = of_ordered(
        encoded.packing, encoded.reach, keys, encoded.kind, values, encoded.denominator
    )
    return encoded.afterwards.apply(store)


def _in_fixed_order(
    a: ListStore, b: ListStore, packing: Packing, kind: Kind
) -> tuple[ListStore, ListStore]:
    """Put the shorter factor first. Ties are broken by content, so that a·b and b·a round alike."""
    if len(a) != len(b) or kind.is_exact:
        return (a, b) if len(a) <= len(b) else (b, a)
    first, second = a.keys_in(packing), b.keys_in(packing)
    if first == second and kind.rounds:
        x, y = ([(z.real, z.imag) for z in store.values_in(kind)[0]] for store in (a, b))
        return (a, b) if x <= y else (b, a)
    return (a, b) if first <= second else (b, a)


def _split(
    truncation: Truncation, sides: list[tuple[ListStore, ListStore]]
) -> tuple[DegreeBound | None, Truncation]:
    """Return the first bound that some pair passes, and the rest of the truncation."""
    if not truncation.bounds:
        return None, truncation
    passed = [
        bound
        for bound in truncation.bounds
        if any(bound.highest(a) + bound.highest(b) > bound.limit for a, b in sides)
    ]
    rest = Truncation(tuple(passed[1:]), truncation.harmonic, truncation.amplitude)
    return passed[0] if passed else None, rest


def _partners(a: ListStore, b: ListStore, bound: DegreeBound) -> tuple[list[int], list[int]]:
    """Return the terms of b by ascending degree, and how many of them each term of a may meet."""
    (left, unit), (right, right_unit) = a.term_degrees(bound.weights), b.term_degrees(bound.weights)
    if unit != right_unit:
        left, right = [x * right_unit for x in left], [y * unit for y in right]
        unit *= right_unit
    limit, ascending = math.floor(bound.limit * unit), sorted(right)
    order = sorted(range(len(right)), key=right.__getitem__)
    return order, [bisect_right(ascending, limit - degree) for degree in left]
