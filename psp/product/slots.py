"""The polynomial index as the slot of a sum, for products of polynomials that fill their degrees.

The index is a sum with one summand for each field of the key (Giorgilli & Sansottera). So it is the
sum of two table entries, one for each half of the fields, as in Jorba's product.
"""

from functools import lru_cache, reduce
from itertools import count
from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Integers, block_places
from psp.product.pairing import Pairing
from psp.storage.caches import for_layouts
from psp.storage.indexing import POLYNOMIAL
from psp.storage.layout import Layout

MOST_SLOTS = 2**18  # No table is longer, and at most `_MOST_LAYOUTS` layouts keep theirs.
_MOST_LAYOUTS = 12
_SLOTS_PER_PAIR = 4  # Clearing and scanning so many slots takes as long as hashing a pair.


class Tables(NamedTuple):
    """The tables of one layout, through some degree."""

    weights: Integers  # These (2, fields) turn the fields of a key into a code for each half.
    high: Integers  # This is the part of the index for each code of the first half.
    low: Integers
    keys: Integers  # This is the key at each index.
    degree_bits: int


def indices_of(pairing: Pairing) -> range | None:
    """Return the indices that a product can have, or None if they would not serve as slots."""
    layout = pairing.layout
    if layout.angles or layout.words > 1 or not (pairing.is_natural and layout.variables):
        return None
    shift, count = layout.degrees.places[0][1], len(layout.variables)
    lowest, highest = 2 * layout.zero + pairing.reach, 0
    for a, b in pairing.factors:
        x, y = a.keys.words, b.keys.words
        lowest = min(lowest, (x.item(0) >> shift) + (y.item(0) >> shift))
        highest = max(highest, (x.item(-1) >> shift) + (y.item(-1) >> shift))
    lowest, highest = lowest - 2 * layout.zero, min(highest - 2 * layout.zero, pairing.reach)
    indices = range(POLYNOMIAL.within(count, lowest - 1), count_slots(layout, highest))
    return indices if 0 < len(indices) <= _SLOTS_PER_PAIR * pairing.count else None


@for_layouts
def count_slots(layout: Layout, degree: int) -> int:
    """Return the number of monomials through a degree, or 0 if no tables are made for them."""
    count = len(layout.variables)
    if layout.angles or layout.words > 1 or (degree + 1) ** (count - count // 2) > MOST_SLOTS:
        return 0
    return slots if (slots := POLYNOMIAL.within(count, degree)) <= MOST_SLOTS else 0


def tables_for(fields: int, bits: int, slots: int) -> Tables:
    """Return the tables of so many fields of so many bits. They grow when more slots are needed."""
    kept = _keep_tables(fields, bits)
    if not kept or len((tables := kept[0]).keys) < slots:
        kept[:] = [tables := _tabulate(fields, bits, slots)]
    return tables


@lru_cache(maxsize=_MOST_LAYOUTS)
def _keep_tables(fields: int, bits: int) -> list[Tables]:
    return []


def _tabulate(fields: int, bits: int, slots: int) -> Tables:
    radix = 1 + next(degree for degree in count() if POLYNOMIAL.within(fields, degree) >= slots)
    # A field counts the vectors of its own and the later components that have a smaller norm.
    summands = np.array(
        [[POLYNOMIAL.within(n, s - 1) for s in range(radix)] for n in range(fields, 0, -1)]
    )
    weights, halves = np.zeros((2, fields), np.int64), []
    for half, rows in enumerate(np.array_split(np.arange(fields), 2)):
        weights[half, rows] = radix ** np.arange(len(rows))[::-1]
        halves.append(
            reduce(np.add.outer, summands[rows], np.zeros(1, int)).ravel().astype(np.uint32)
        )
    keys, last = np.zeros(1, np.int64), np.array([radix - 1])
    for _ in range(fields):  # Each field runs from zero up to the one before.
        digits = block_places(0 * last, last + 1).astype(np.int64)
        keys, last = (keys.repeat(last + 1) << bits) + digits + (1 << bits - 1), digits
    return Tables(weights, halves[0], halves[1], keys, bits)
