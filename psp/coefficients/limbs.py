"""Long integers as limbs: a (limbs, integers) array of uint32 in two's complement, lowest first."""

from itertools import repeat

import numpy as np

from psp.kernels.arrays import Array, Integers
from psp.kernels.gathering import by_stretches

DIVISOR_LIMIT = 2**31  # a remainder below it leaves room for a limb in a word


def to_integers(limbs: Array) -> Array:
    """Return machine words if they all fit, and otherwise Python integers."""
    words = limbs[min(1, len(limbs) - 1)].view(np.int32).astype(np.int64)
    if len(limbs) > 1:
        words = words << 32 | limbs[0]
    if (limbs[2:] == (words >> 63).astype(np.uint32)).all():
        return words
    # Read as unsigned and big-endian, after adding half the range by flipping the top bit.
    raised = np.array(limbs[::-1].T, ">u4", order="C")
    raised[:, 0] ^= 2**31
    data = raised.view(f"V{4 * len(limbs)}").ravel().tolist()
    return np.array(list(map(int.from_bytes, data)), object) - 2 ** (32 * len(limbs) - 1)


def count_bits(limbs: Array) -> int:
    """Return a bound on the bit length of some integers, which is at most one too high."""
    signs = (limbs[-1].view(np.int32) >> 31).view(np.uint32)
    for place in range(len(limbs) - 1, -1, -1):
        if top := int(np.bitwise_or.reduce(limbs[place] ^ signs, initial=0)):
            return 32 * place + (top + 1).bit_length()
    return 1


def from_integers(integers: Array, bits: int) -> Array:
    """Return as few limbs as hold some words or Python integers of so many bits."""
    count = bits // 32 + 1
    if count <= 2:
        limbs = integers.astype("<i8").view("<u4").reshape(-1, 2)[:, :count]
    else:
        unsigned = integers.astype(object, copy=False) & (1 << 32 * count) - 1
        data = b"".join(map(int.to_bytes, unsigned, repeat(4 * count)))
        limbs = np.frombuffer(data, ">u4").reshape(-1, count)[:, ::-1]
    return np.array(limbs.T, np.uint32, order="C")


def quotients(limbs: Array, divisor: int) -> Array:
    """Return the quotients as limbs, rounded down. The divisor must be positive and below the limit."""
    return by_stretches(lambda some: np.array(_divide(some, divisor)[0]), limbs)


def remainders(limbs: Array, divisor: int) -> Integers:
    """Return what those quotients leave."""
    return by_stretches(lambda some: _divide(some, divisor)[1], limbs)


def _divide(limbs: Array, divisor: int) -> tuple[list[Array], Integers]:
    rows, rest = [], np.zeros(limbs.shape[1], np.int64)
    for limb in limbs[-1].view(np.int32), *limbs[-2::-1]:
        rest <<= 32
        rest += limb
        quotient = rest // divisor
        rest -= quotient * divisor
        rows.append(quotient.astype(np.uint32))
    return rows[::-1], rest
