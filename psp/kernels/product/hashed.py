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

# These are monomials, and arguments if a pair gives two terms.
Codes = tuple[Integers, Integers | None]

_GOLDEN = uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio spreads keys over the slots.
_GROWTH = 4


def accumulate(
    left: Codes,
    right: Codes,
    values: Values,
    partners: tuple[Integers, Integers],
    room: int,
    most_terms: int,
) -> tuple[Integers, Array]:
    """Return the distinct codes of the products with their sums. `room` guesses their number."""
    (x, y, is_complex), words = values, len(left[0])
    a, b = (monomials if own is None else own for monomials, own in (left, right))
    # The compiler knows the length of a tuple, and drops the loops and the tests that it decides.
    each_word = (0,) if words == 1 else np.empty(words, np.int8)
    each_half = (0,) if left[1] is None else (0, 1)
    while True:
        room = min(room, most_terms)
        bits = (3 * room - 1).bit_length()  # At most a third full, it has few collisions.
        slots, found = np.zeros(1 << bits, np.int32), np.empty((words, room + 2), np.int64)
        sums = np.empty((room + 2, x.shape[1]), x.dtype)
        count = _accumulate(
            left[0],
            a,
            right[0],
            b,
            x,
            y,
            is_complex,
            *partners,
            each_word,
            each_half,
            bits,
            slots,
            found,
            sums,
        )
        if count >= 0:
            return np.ascontiguousarray(found[:, 1 : count + 1]), sums[1 : count + 1]
        room *= _GROWTH


@subroutine
def _lead(first: int, a: Integers, i: int, b: Integers, j: int, factor: int, each_word: Any) -> int:
    """Return the first word of a[i] + factor·b[j] that is not zero, given the very first."""
    for word in range(1, len(each_word)):
        first = first if first != 0 else a[word, i] + factor * b[word, j]
    return first


@kernel
def _accumulate(
    left: Integers,
    a: Integers,
    right: Integers,
    b: Integers,
    x: Array,
    y: Array,
    is_complex: bool,
    begins: Integers,
    ends: Integers,
    each_word: Any,
    each_half: Any,
    bits: int,
    slots: Integers,
    found: Integers,
    sums: Array,
) -> int:
    """Fill `found` and `sums` from place 1 on, and return how many there are, or -1 if too many.

    A slot holds the place of a code, or 0 while it is free. The later words of a new code are made
    at place 0.
    """
    count, words, lanes = 0, len(each_word), x.shape[1]
    shift, mask = uint64(64 - bits), uint64(len(slots) - 1)
    for i in range(len(begins)):
        monomial, argument, value = left[0, i], a[0, i], x[i, 0]
        is_left_sine = _lead(argument, a, i, a, i, 0, each_word) < 0
        for j in range(uint64(begins[i]), uint64(ends[i])):
            both, other, product = monomial + right[0, j], b[0, j], value * y[j, 0]
            is_sine = is_left_sine != (_lead(other, b, j, b, j, 0, each_word) < 0)
            for half in range(len(each_half)):
                code, sign, flip, factor = both, 1, 0, 2 * half - 1
                if len(each_half) == 2:
                    lead = _lead(argument + factor * other, a, i, b, j, factor, each_word)
                    flip = 1 - 2 * ((lead < 0) != is_sine)
                    code += flip * (argument + factor * other)
                    sign = flip * ((lead != 0) | (not is_sine)) if half else 1
                spread = uint64(code) * _GOLDEN
                for word in range(1, words):
                    found[word, 0] = (
                        left[word, i] + right[word, j] + flip * (a[word, i] + factor * b[word, j])
                    )
                    spread = (spread ^ spread >> uint64(32) ^ uint64(found[word, 0])) * _GOLDEN
                slot = (spread ^ spread >> uint64(32)) * _GOLDEN >> shift
                place = uint64(slots[slot])
                while place != 0:
                    difference = found[0, place] ^ code
                    for word in range(1, words):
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
                    found[0, place] = code
                    for word in range(1, words):
                        found[word, place] = found[word, 0]
                    for lane in range(lanes):
                        sums[place, lane] = 0
                if lanes == 1:
                    sums[place, 0] += sign * product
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
