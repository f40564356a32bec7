"""The product of terms whose keys fit a word, accumulated in a hash table.

It needs no plan, so it is the quickest way for factors of tens to hundreds of terms. The rules for
cosines and sines are those of `algebra.product.by_dictionary`.
"""

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Array, Integers
from psp.kernels.compiler import kernel

_GOLDEN = uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio spreads keys over the slots.


def accumulate(
    keys: Integers,
    harmonics: Integers,
    values: Array,
    partners: Integers,
    is_poisson: bool,
    most_terms: int,
) -> tuple[Integers, Array] | None:
    """Return the ascending keys of the products with their sums, or None if there are too many.

    The left terms come first in `keys`, `harmonics` and `values`, which is (terms, lanes). The two
    rows of `partners` tell where the right terms that each meets begin and end.
    """
    bits = (4 * most_terms - 1).bit_length()  # At most a quarter full, it has few collisions.
    slots = np.zeros(1 << bits, np.int32)
    found = np.empty(most_terms + 1, np.int64)
    sums = np.empty((most_terms + 1, values.shape[1]), values.dtype)
    count = _accumulate(keys, harmonics, values, partners, is_poisson, bits, slots, found, sums)
    if count < 0:
        return None
    order = found[1 : count + 1].argsort()
    return found[1:].take(order), sums[1:].take(order, axis=0)


@kernel
def _accumulate(
    keys: Integers,
    harmonics: Integers,
    values: Array,
    partners: Integers,
    is_poisson: bool,
    bits: int,
    slots: Integers,
    found: Integers,
    sums: Array,
) -> int:
    """Fill `found` and `sums` from place 1 on, and return how many there are, or -1 if too many.

    A slot holds the place of a key, or 0 while it is free.
    """
    count, lanes, lefts = 0, values.shape[1], partners.shape[1]
    shift, mask = uint64(64 - bits), uint64(len(slots) - 1)
    for i in range(lefts):
        a = harmonics[i]
        for j in range(uint64(lefts + partners[0, i]), uint64(lefts + partners[1, i])):
            b = harmonics[j]
            is_sine = (a < 0) != (b < 0)
            for half in range(1 + is_poisson):
                key, sign = keys[i] + keys[j], 1.0
                if is_poisson:
                    harmonic = a + b
                    if half == 0:
                        harmonic = -abs(a - b) if is_sine else abs(a - b)
                    elif (harmonic < 0) != is_sine:
                        if harmonic == 0:
                            continue
                        harmonic, sign = -harmonic, -1.0
                    key += harmonic - (a + b)
                slot = uint64(key) * _GOLDEN >> shift
                place = uint64(slots[slot])
                while place != 0 and found[place] != key:
                    slot = (slot + uint64(1)) & mask
                    place = uint64(slots[slot])
                if place == 0:
                    count += 1
                    if count == len(found):
                        return -1
                    place = uint64(count)
                    slots[slot], found[place] = count, key
                    for lane in range(lanes):
                        sums[place, lane] = 0
                if lanes == 1:
                    sums[place, 0] += sign * (values[i, 0] * values[j, 0])
                else:
                    for lane in range(lanes):
                        sums[place, lane] += sign * (values[i, lane] * values[j, lane])
    return count
