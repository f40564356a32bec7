"""The direct product of polynomials, accumulated at the polynomial index of each term.

That is a hash without collisions, which leaves the terms in order. So this is several times quicker
than `hashed`. It adds in the same order, and so rounds alike.
"""

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Array, Integers
from psp.kernels.compiler import kernel, subroutine
from psp.kernels.product.values import Values, add_product


def accumulate(
    tables: tuple[Integers, Integers, Integers, Integers, int],
    indices: range,
    left: Integers,
    right: Integers,
    values: Values,
    partners: tuple[Integers, Integers],
) -> tuple[Integers, Array]:
    """Return the ascending keys of the sums that are not zero, as (1, terms), and those sums."""
    sums = np.zeros((len(indices), values[0].shape[1]), values[0].dtype)
    found, codes = np.empty(len(indices), np.int64), np.empty((2, right.shape[1]), np.uint32)
    count = _accumulate(*tables, indices.start, left, right, *values, *partners, codes, found, sums)
    if 2 * count < len(indices):  # The result should not keep much more memory than it needs.
        return found[None, :count].copy(), sums[:count].copy()
    return found[None, :count], sums[:count]


@subroutine
def _codes(key: int, weights: Integers, bits: int) -> tuple[int, int]:
    """Return the code of each half of a key, whose fields may be raised by their top bit."""
    high = low = 0
    for field in range(weights.shape[1] - 1, -1, -1):
        digit, key = key & (1 << bits - 1) - 1, key >> bits
        high, low = high + digit * weights[0, field], low + digit * weights[1, field]
    return high, low


@kernel
def _accumulate(
    weights: Integers,
    high: Integers,
    low: Integers,
    keys: Integers,
    bits: int,
    first: int,
    left: Integers,
    right: Integers,
    x: Array,
    y: Array,
    is_complex: bool,
    begins: Integers,
    ends: Integers,
    codes: Integers,
    found: Integers,
    sums: Array,
) -> int:
    """Move the sums that are not zero to the front, put their keys in `found`, and count them."""
    for j in range(right.shape[1]):
        codes[0, j], codes[1, j] = _codes(right[0, j], weights, bits)
    start, lanes = uint64(first), x.shape[1]
    for i in range(len(begins)):
        own_high, own_low = _codes(left[0, i], weights, bits)
        a, b, value = uint64(own_high), uint64(own_low), x[i, 0]
        if lanes == 1:
            for j in range(uint64(begins[i]), uint64(ends[i])):
                sums[high[a + codes[0, j]] + low[b + codes[1, j]] - start, 0] += value * y[j, 0]
        else:
            for j in range(uint64(begins[i]), uint64(ends[i])):
                place = high[a + codes[0, j]] + low[b + codes[1, j]] - start
                add_product(sums, place, x, i, y, j, 1, is_complex)
    count = 0
    for slot in range(len(found)):
        is_kept = False
        for lane in range(lanes):
            sums[count, lane] = sums[slot, lane]
            is_kept |= sums[slot, lane] != 0
        found[count] = keys[first + slot]
        count += is_kept
    return count


def recur(
    tables: tuple[Integers, Integers, Integers, Integers, int],
    slots: int,
    degree: int,
    words: Integers,
    u: Array,
    source_words: Integers,
    source: Array,
    slope: float,
    offset: int,
    signs: tuple[int, ...],
) -> Array:
    """Return a row of slots for each series of a `Recurrence`."""
    sums, codes = np.zeros((len(signs), slots), u.dtype), np.empty((3, len(u)), np.uint32)
    terms = words[0], u, source_words[0], source
    _recur(*tables, degree, *terms, slope, offset, signs[0], codes, np.empty_like(u), sums)
    return sums


@kernel
def _recur(
    weights: Integers,
    high: Integers,
    low: Integers,
    keys: Integers,
    bits: int,
    degree: int,
    words: Integers,
    u: Array,
    source_words: Integers,
    source: Array,
    slope: float,
    offset: int,
    first_sign: int,
    codes: Integers,
    weighted: Array,
    sums: Array,
) -> None:
    """Finish the terms of each degree m in turn, and add their products to the higher degrees."""
    shift, zero = bits * (weights.shape[1] - 1), 1 << bits - 1
    for j in range(len(u)):
        codes[0, j], codes[1, j] = _codes(words[j], weights, bits)
        codes[2, j] = (words[j] >> shift) - zero
    end = given = 0
    partners = len(u)
    for m in range(degree + 1):
        begin = end
        while end < sums.shape[1] and keys[end] >> shift == zero + m:
            end += 1
        for row in range(len(sums) if slope and m else 0):
            for slot in range(uint64(begin), uint64(end)):
                sums[row, slot] /= m
        while given < len(source) and source_words[given] >> shift == zero + m:
            own_high, own_low = _codes(source_words[given], weights, bits)
            sums[0, high[own_high] + low[own_low]] += source[given]
            given += 1
        while partners and codes[2, partners - 1] > degree - m:
            partners -= 1
        for j in range(uint64(partners)):
            weighted[j] = u[j] * (slope * codes[2, j] + offset * (m + codes[2, j] if slope else 1))
        for row in range(len(sums) if partners else 0):
            target, sign = sums[row], 1 if row else first_sign
            for slot in range(begin, end):
                value = sign * sums[row - 1, slot]
                if value != 0:
                    own_high, own_low = _codes(keys[slot], weights, bits)
                    a, b = uint64(own_high), uint64(own_low)
                    for j in range(uint64(partners)):
                        target[high[a + codes[0, j]] + low[b + codes[1, j]]] += value * weighted[j]
