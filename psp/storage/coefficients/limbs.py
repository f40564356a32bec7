"""Long integers as limbs: a (limbs, integers) array of uint32 in two's complement, lowest first."""

from itertools import repeat

import numpy as np

from psp.kernels.arrays import Array, Integers, largest
from psp.kernels.gathering import by_columns

DIVISOR_LIMIT = 2**31  # a remainder below it leaves room for a limb in a word


def to_integers(limbs: Array) -> Array:
    """Machine words if they all fit, and otherwise Python integers."""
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


def from_integers(integers: Array) -> Array:
    """As few limbs as hold these words or Python integers."""
    count = largest(integers).bit_length() // 32 + 1
    if count <= 2:
        limbs = integers.astype("<i8").view("<u4").reshape(-1, 2)[:, :count]
    else:
        unsigned = integers.astype(object, copy=False) & (1 << 32 * count) - 1
        data = b"".join(map(int.to_bytes, unsigned, repeat(4 * count)))
        limbs = np.frombuffer(data, ">u4").reshape(-1, count)[:, ::-1]
    return np.array(limbs.T, np.uint32, order="C")


def quotients(limbs: Array, divisor: int) -> Array:
    """Rounded down, as limbs. The divisor must be positive and below the limit."""
    return np.array(by_columns(lambda some: _divided(some, divisor)[0], limbs))


def remainders(limbs: Array, divisor: int) -> Integers:
    """What those quotients leave."""
    return by_columns(lambda some: [_divided(some, divisor)[1]], limbs)[0]


def _divided(limbs: Array, divisor: int) -> tuple[list[Array], Integers]:
    rows, rest = [], np.zeros(limbs.shape[1], np.int64)
    for limb in limbs[-1].view(np.int32), *limbs[-2::-1]:
        rest <<= 32
        rest += limb
        quotient = rest // divisor
        rest -= quotient * divisor
        rows.append(quotient.astype(np.uint32))
    return rows[::-1], rest
