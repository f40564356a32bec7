"""The direct product of any terms, accumulated in a hash table.

It needs no plan, so it is the quickest way for factors of tens to hundreds of terms. The rules for
cosines and sines are those of `psp.product.by_sorting`.
"""

from typing import Any

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Array, Integers
from psp.kernels.compiler import kernel, subroutine
from psp.kernels.product.values import Values, add_product

Codes = tuple[
    Integers, Integers | None
]  # These are monomials, and arguments if a pair gives two terms.

_GOLDEN = uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio spreads keys over the slots.
_FIRST_ROOM, _GROWTH = 4096, 8


def accumulate(
    left: Codes, right: Codes, values: Values, partners: tuple[Integers, Integers], most_terms: int
) -> tuple[Integers, Array] | None:
    """Return the distinct codes of the products with their sums, or None if there are too many."""
    (x, y, is_complex), words = values, len(left[0])
    a, b = (monomials if own is None else own for monomials, own in (left, right))
    codes = left[0], a, right[0], b, 1 if left[1] is None else 2
    # The length of a tuple is known to the compiler, which then drops the loops over one word.
    each_word = (0,) if words == 1 else np.empty(words, np.int8)
    room = _FIRST_ROOM + 4 * right[0].shape[1]
    while True:
        room = min(room, most_terms)
        bits = (4 * room - 1).bit_length()  # At most a quarter full, it has few collisions.
        slots, found = np.zeros(1 << bits, np.int32), np.empty((words, room + 2), np.int64)
        sums = np.empty((room + 2, x.shape[1]), x.dtype)
        count = _accumulate(
            *codes, x, y, is_complex, *partners, each_word, bits, slots, found, sums
        )
        if count >= 0:
            return np.ascontiguousarray(found[:, 1 : count + 1]), sums[1 : count + 1]
        if room == most_terms:
            return None
        room *= _GROWTH


@subroutine
def _sign(a: Integers, i: int, b: Integers, j: int, factor: int, each_word: Any) -> int:
    """Return the sign of the first word of a[i] + factor·b[j] that is not zero."""
    entry = 0
    for word in range(len(each_word)):
        entry = entry if entry != 0 else a[word, i] + factor * b[word, j]
    return min(max(entry, -1), 1)


@kernel
def _accumulate(
    left: Integers,
    a: Integers,
    right: Integers,
    b: Integers,
    halves: int,
    x: Array,
    y: Array,
    is_complex: bool,
    begins: Integers,
    ends: Integers,
    each_word: Any,
    bits: int,
    slots: Integers,
    found: Integers,
    sums: Array,
) -> int:
    """Fill `found` and `sums` from place 1 on, and return how many there are, or -1 if too many.

    A slot holds the place of a code, or 0 while it is free. Each new code is made at place 0.
    """
    count, words, lanes = 0, len(each_word), x.shape[1]
    shift, mask = uint64(64 - bits), uint64(len(slots) - 1)
    for i in range(len(begins)):
        is_left_sine = _sign(a, i, a, i, 0, each_word) < 0
        for j in range(uint64(begins[i]), uint64(ends[i])):
            for half in range(halves):
                sign, flip, factor, spread = 1, 0, 2 * half - 1, uint64(0)
                if halves == 2:
                    is_sine = is_left_sine != (_sign(b, j, b, j, 0, each_word) < 0)
                    flip = _sign(a, i, b, j, factor, each_word) * (-1 if is_sine else 1)
                    if half == 1 and (flip != 0 or is_sine):
                        sign = flip
                for word in range(words):
                    code = (
                        left[word, i] + right[word, j] + flip * (a[word, i] + factor * b[word, j])
                    )
                    found[word, 0], spread = code, (spread ^ uint64(code)) * _GOLDEN
                    spread = (spread ^ spread >> uint64(32)) * _GOLDEN
                slot = spread >> shift
                place = uint64(slots[slot])
                while place != 0:
                    difference = 0
                    for word in range(words):
                        difference |= found[word, place] ^ found[word, 0]
                    if difference == 0:
                        break
                    slot = (slot + uint64(1)) & mask
                    place = uint64(slots[slot])
                if place == 0:
                    count += 1
                    if count + 1 == len(sums):
                        return -1
                    slots[slot], place = count, uint64(count)
                    for word in range(words):
                        found[word, place] = found[word, 0]
                    for lane in range(lanes):
                        sums[place, lane] = 0
                if lanes == 1:
                    sums[place, 0] += sign * (x[i, 0] * y[j, 0])
                else:
                    add_product(sums, place, x, i, y, j, sign, is_complex)
    return count


@kernel
def decode(codes: Integers, places: Integers, bits: int, monomial_mask: Integers) -> None:
    """Turn codes into keys in place, as `Layout.decode_arguments` does.

    `places` has the word and the shift of each angle's size, and then those of its sign.
    """
    for term in range(codes.shape[1]):
        size, angle = 0, places.shape[1] - 1
        for word in range(len(codes) - 1, -1, -1):
            key = codes[word, term] & monomial_mask[word, 0]
            rest = codes[word, term] - key
            while angle >= 0 and places[0, angle] == word:
                shift = places[1, angle]
                k = rest << 63 - shift - bits >> 63 - bits
                rest, size = rest - (k << shift), size + abs(k)
                key += size << shift
                if places[2, angle] == word:
                    key += (k < 0) << places[3, angle]
                else:
                    codes[places[2, angle], term] += (k < 0) << places[3, angle]
                angle -= 1
            codes[word, term] = key
