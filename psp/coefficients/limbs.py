"""Long integers as limbs: a (limbs, integers) array of uint32 in two's complement, lowest first."""

import math
from itertools import repeat

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask, largest

_PROBES = 16  # So many integers nearly always show it, if there is no common factor.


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
    tops = np.bitwise_or.reduce(limbs ^ _signs(limbs), axis=1)
    return (int.from_bytes(tops.astype("<u4").tobytes(), "little") + 1).bit_length()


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


def resize(limbs: Array, count: int) -> Array:
    """Return the same integers in so many limbs, which must hold them."""
    if count <= len(limbs):
        return limbs[:count]
    return np.vstack([limbs, *[_signs(limbs)] * (count - len(limbs))])


def _signs(limbs: Array) -> Array:
    return (limbs[-1].view(np.int32) >> 31).view(np.uint32)


def scale(limbs: Array, factors: Integers | int, bits: int) -> Array:
    """Return the products, of so many bits, with one integer or with a machine integer each."""
    from psp.kernels import long_integers

    if isinstance(factors, int):
        data = abs(factors).to_bytes(4 * (factors.bit_length() + 31 >> 5), "little")
        sizes = np.frombuffer(data, "<u4").astype(np.uint32)[:, None]
    else:
        sizes = from_integers(
            np.abs(factors, dtype=np.int64), max(largest(factors).bit_length() - 1, 0)
        )
    return long_integers.multiply(limbs, sizes, np.atleast_1d(factors < 0), bits // 32 + 1)


def add_runs(limbs: Array, is_first: Mask, bits: int) -> Array:
    """Return the sum of each run, whose first integer is marked. The sums have so many bits."""
    from psp.kernels import long_integers

    return long_integers.add_runs(limbs, is_first, bits // 32 + 1)


def cancel(limbs: Array, common: int) -> tuple[Array, int]:
    """Return the integers over their greatest common divisor with a number, and that divisor.

    An exact quotient by an odd number is the product with its inverse, modulo a power of two. That
    product is short if, and only if, the quotient is exact. Those that are not lead to a smaller
    try.
    """
    doubtful = np.arange(0, limbs.shape[1], limbs.shape[1] // _PROBES + 1)
    while (common := math.gcd(common, *to_integers(limbs[:, doubtful]).tolist())) > 1:
        present = (
            int.from_bytes(np.bitwise_or.reduce(limbs, axis=1).astype("<u4").tobytes(), "little")
            | common
        )
        twos = (present & -present).bit_length() - 1
        # The shift brings the twos to whole limbs.
        odd, shift = (common // (common & -common), -twos % 32)
        bits = max(count_bits(limbs), odd.bit_length()) + shift + 2
        modulus = 1 << 32 * (bits // 32 + 1)
        products = scale(limbs, (pow(odd, -1, modulus) << shift) % modulus, bits)
        failed = np.flatnonzero(_are_longer(products, bits - 1 - odd.bit_length()))
        if not len(failed):
            return products[min((twos + shift) // 32, len(products) - 1) :], odd << twos
        doubtful = failed[:: len(failed) // _PROBES + 1]
    return limbs, 1


def _are_longer(limbs: Array, bits: int) -> Mask:
    """Return which integers are not within ±2^bits."""
    differences = limbs[bits // 32 :] ^ _signs(limbs)
    differences[0] >>= bits % 32
    return np.logical_or.reduce(differences, axis=0)
