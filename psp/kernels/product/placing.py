"""The compiled loops between keys and digits, and that move blocks of terms to their places."""

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Array, Integers
from psp.kernels.compiler import kernel

_STRETCH = 2048  # So many keys stay in the first cache while each digit is handled in turn.


@kernel
def read_digits(
    keys: Integers, words: Integers, shifts: Integers, mask: int, zero: int, digits: Integers
) -> None:
    """Fill the (digits, terms) with the fields at these words and shifts, less `zero`."""
    for begin in range(0, keys.shape[1], _STRETCH):
        for row in range(len(words)):
            word, shift = uint64(words[row]), shifts[row]
            for term in range(uint64(begin), uint64(min(begin + _STRETCH, keys.shape[1]))):
                digits[row, term] = (keys[word, term] >> shift & mask) - zero


@kernel
def write_digits(
    digits: Integers,
    words: Integers,
    shifts: Integers,
    origin: Integers,
    keys: Integers,
    start: int,
) -> None:
    """Set the keys from `start` on to the origin, plus the digits at these words and shifts."""
    for begin in range(0, digits.shape[1], _STRETCH):
        terms = range(uint64(begin), uint64(min(begin + _STRETCH, digits.shape[1])))
        for word in range(len(keys)):
            value = origin[word, 0]
            for term in terms:
                keys[word, uint64(start) + term] = value
        for row in range(len(words)):
            target, shift = uint64(words[row]), shifts[row]
            for term in terms:
                keys[target, uint64(start) + term] += np.int64(digits[row, term]) << shift


@kernel
def place_blocks(
    starts: Integers,
    lengths: Integers,
    harmonics: Integers,
    monomials: Integers,
    packed: Array,
    keys: Integers,
    coefficients: Array,
) -> None:
    """Copy consecutive blocks of terms, each of one harmonic, to where they start in the result."""
    first = uint64(0)
    for block in range(len(lengths)):
        begin, length = uint64(starts[block]), uint64(lengths[block])
        for word in range(len(keys)):
            for term in range(length):
                keys[word, begin + term] = harmonics[word, block] + monomials[word, first + term]
        for word in range(len(packed)):
            for term in range(length):
                coefficients[word, begin + term] = packed[word, first + term]
        first += length
