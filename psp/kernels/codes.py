"""Sorting and ranking integer vectors, by packing their digits into machine words.

A *code* is a list of int64 arrays, most significant word first, with one entry per vector. Codes
compare as the vectors do in lexicographic order, and add as they do while no digit overflows.
"""

from collections.abc import Iterable
from itertools import chain, repeat

import numpy as np

from psp.kernels.arrays import Integers, run_starts
from psp.kernels.gathering import gather

Code = list[Integers]

WORD_RANGE = 2**62
# Below this length NumPy's general sort beats setting up a faster one.
_SHORT = 1000
# NumPy's stable sort merges presorted runs in linear time; it wins up to about this many runs.
_FEW_RUNS = 8


def pack(
    digits: Iterable[Integers],
    radices: Iterable[int],
    length: int,
    lows: Iterable[int] = (),
    word_type: type[np.signedinteger] = np.int64,
) -> Code:
    """Pack rows of digits into as few words as hold them. Each counts from its low, or from 0.

    A narrower type is faster, but it must hold all the digits in one word.
    """
    code: Code = []
    offsets: list[int] = []
    used = 1
    for row, radix, low in zip(digits, radices, chain(lows, repeat(0))):
        if radix == 1:
            continue
        if code and used * radix <= WORD_RANGE:
            code[-1] *= radix
            code[-1] += row
            used, offsets[-1] = used * radix, offsets[-1] * radix + low
        else:
            code.append(row.astype(word_type))
            used = radix
            offsets.append(low)
    # One subtraction for each word, not each row. What wrapped around on the way comes back.
    for word, offset in zip(code, offsets):
        if offset:
            half = 2 ** (8 * word.itemsize - 1)
            word -= (offset + half) % (2 * half) - half
    return code or [np.zeros(length, word_type)]


def unpack(word: Integers, radices: list[int], lows: Integers) -> Integers:
    """The rows of digits that were packed into one word, in the type of their lows."""
    digits = np.empty((len(radices), len(word)), lows.dtype)
    for row in reversed(range(len(radices))):
        higher = word // radices[row]  # several times faster than `divmod`
        digits[row], word = word - higher * radices[row] + lows[row], higher
    return digits


def encode(rows: Iterable[Integers], length: int) -> Code:
    """Pack rows of any integers, for sorting only."""
    rows = list(rows) if length else []
    lows = [int(row.min()) for row in rows]
    return pack(rows, [int(row.max()) - low + 1 for row, low in zip(rows, lows)], length, lows)


def stable_order(code: Code | Integers) -> Integers:
    """The permutation that sorts a code and keeps equal entries in their order."""
    length = len(code[0])
    if length < _SHORT:
        return code[0].argsort(kind="stable") if len(code) == 1 else np.lexsort(code[::-1])
    if np.count_nonzero(code[0][1:] < code[0][:-1]) < _FEW_RUNS:
        if len(code) == 1:
            return np.argsort(code[0], kind="stable")
        as_bytes = np.stack(list(code), axis=1).astype(">i8").view(f"S{8 * len(code)}")
        return np.argsort(as_bytes.ravel(), kind="stable")
    return _radix_order(code)


def _radix_order(code: Code | Integers) -> Integers:
    """Sort by as many bits at a time as fit in a word above a position, lowest bits first.

    Sorting words is vectorised in NumPy, and several times faster than `argsort`. Keys of up to 16
    bits it sorts by counting: about as fast, and far faster on Zen 4, which is slow with words.
    """
    length = len(code[0])
    position_bits = length.bit_length()
    key_bits = 63 - position_bits
    order = None
    for word in reversed(code):
        low = int(word.min())
        bits = (int(word.max()) - low).bit_length()
        for shift in range(0, bits, key_bits):
            keys = word.astype(np.int64) if order is None else gather(word, order)
            keys -= low
            keys >>= shift
            if bits - shift <= 16:
                keys = keys.astype(np.uint16).argsort(kind="stable")
            else:
                keys &= (1 << key_bits) - 1
                keys <<= position_bits
                keys |= np.arange(length, dtype=np.uint32)
                keys.sort()
                keys &= (1 << position_bits) - 1
            order = keys if order is None else gather(order, keys)
    assert order is not None, "a constant code is one presorted run"
    return order


def rank(code: Code | Integers) -> tuple[Integers, Integers]:
    """Number the distinct entries of a code in ascending order.

    Returns the position of one example of each, and the number of every entry.
    """
    length = len(code[0])
    if len(code) == 1 and length >= _SHORT and (top := int(code[0].max())) < 4 * length:
        example = np.full(top + 1, -1, np.int32)
        example[code[0]] = np.arange(length, dtype=np.int32)
        present = example >= 0
        return example[present], gather(np.cumsum(present, dtype=np.int32) - 1, code[0])
    order = stable_order(code)
    starts = run_starts((word.take(order) for word in code), length)
    ranks = np.empty(length, np.int32)
    ranks[order] = np.cumsum(starts, dtype=np.int32)
    ranks -= 1
    return order[starts], ranks
