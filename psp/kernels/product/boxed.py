"""The product of polynomials that fill much of their box, accumulated in an array over that box.

The place of a monomial in the box is a hash without collisions, so this is several times quicker
than `hashed`. It adds in the same order, and so rounds alike.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Array, Integers, Mask
from psp.kernels.compiler import kernel, subroutine

# The box is cleared and scanned, which costs for so many places what hashing costs for a pair.
_PLACES_PER_PAIR = 4
_MOST_PLACES = 2**17


class Box(NamedTuple):
    """The places of the left and the right terms add to the place of their product."""

    places: Integers
    sides: Integers  # For each field, the last first: how many values it takes in the product.
    size: int


def box_of(keys: Integers, lefts: int, fields: int, width: int, pairs: int) -> Box | None:
    """Return the box of a product of keys with these fields, or None if it is too empty."""
    places, sides = np.zeros(len(keys), np.int64), np.empty(fields, np.int64)
    size = _place(
        keys.copy(), lefts, width, min(_PLACES_PER_PAIR * pairs, _MOST_PLACES), places, sides
    )
    return Box(places, sides, size) if size else None


def accumulate(
    box: Box, keys: Integers, width: int, values: Array, partners: Integers, most_terms: int
) -> tuple[Integers, Array] | None:
    """Return what `hashed.accumulate` would."""
    sums, touched = np.zeros((box.size, values.shape[1]), values.dtype), np.zeros(box.size, bool)
    found = np.empty(most_terms, np.int64)
    count = _accumulate(box.places, box.sides, keys, width, values, partners, sums, touched, found)
    return None if count < 0 else (found[:count], sums[:count])


@kernel
def _place(
    rest: Integers, lefts: int, width: int, most: int, places: Integers, sides: Integers
) -> int:
    """Fill `places` and `sides`, and return the size of the box, or 0 if it passes `most`.

    The fields are taken off the keys in `rest` one by one, from the last.
    """
    size, spare = 1, 64 - width
    for field in range(len(sides)):
        sides[field] = 1
        for begin, end in ((0, lefts), (lefts, len(rest))):
            low = high = rest[begin] << spare >> spare
            for t in range(begin, end):
                entry = rest[t] << spare >> spare
                low, high = min(low, entry), max(high, entry)
            if high - low > most:
                return 0
            for t in range(begin, end):
                entry = rest[t] << spare >> spare
                places[t] += (entry - low) * size
                rest[t] = (rest[t] - entry) >> width - 1 >> 1
            sides[field] += high - low
        size *= sides[field]
        if size > most:
            return 0
    return size


@kernel
def _accumulate(
    places: Integers,
    sides: Integers,
    keys: Integers,
    width: int,
    values: Array,
    partners: Integers,
    sums: Array,
    touched: Mask,
    found: Integers,
) -> int:
    """Move the touched sums to the front, fill `found` with their keys, and return their number."""
    lefts, lanes = partners.shape[1], values.shape[1]
    for i in range(lefts):
        origin, first = uint64(places[i]), values[i, 0]
        partners_of_term = range(uint64(lefts + partners[0, i]), uint64(lefts + partners[1, i]))
        if lanes == 1:
            for j in partners_of_term:
                place = origin + uint64(places[j])
                sums[place, 0] += first * values[j, 0]
                touched[place] = True
        else:
            for j in partners_of_term:
                place = origin + uint64(places[j])
                for lane in range(lanes):
                    sums[place, lane] += values[i, lane] * values[j, lane]
                touched[place] = True
    corner = keys[0] + keys[lefts] - _offset(places[0] + places[lefts], sides, width)
    count, row = 0, sides[0]
    for start in range(0, len(touched), row):
        key = corner + _offset(start, sides, width)
        for step in range(row):
            if touched[uint64(start + step)]:
                if count == len(found):
                    return -1
                found[count] = key + step
                for lane in range(lanes):
                    sums[count, lane] = sums[uint64(start + step), lane]
                count += 1
    return count


@subroutine
def _offset(place: int, sides: Integers, width: int) -> int:
    """Return how far the key at a place lies beyond the key at the first corner of the box."""
    offset = 0
    for field in range(len(sides)):
        offset += place % sides[field] << field * width
        place //= sides[field]
    return offset
