"""Sums and derivatives of series with keys of one word, and machine numbers as coefficients."""

from numpy import uint64

from psp.kernels.arrays import Array, Integers
from psp.kernels.compiler import kernel


@kernel
def merge(
    left: Integers, x: Array, s: int, right: Integers, y: Array, t: int, keys: Integers, sums: Array
) -> int:
    """Fill `keys` and `sums` with the terms of s·x + t·y that are not zero, and count them."""
    i = j = count = uint64(0)
    m, n, one = uint64(len(x)), uint64(len(y)), uint64(1)
    while i < m and j < n:
        a, b = left[0, i], right[0, j]
        total = (x[i] * s if a <= b else 0) + (y[j] * t if b <= a else 0)
        keys[0, count], sums[count] = min(a, b), total
        i, j, count = i + uint64(a <= b), j + uint64(b <= a), count + uint64(total != 0)
    while i < m:
        keys[0, count], sums[count], i, count = left[0, i], x[i] * s, i + one, count + one
    while j < n:
        keys[0, count], sums[count], j, count = right[0, j], y[j] * t, j + one, count + one
    return int(count)


@kernel
def differentiate(
    words: Integers, x: Array, shift: int, bits: int, step: int, keys: Integers, values: Array
) -> tuple[int, int]:
    """Fill `keys` and `values` with the derivative in the variable whose field has this shift.

    The exponents must be natural. The results are the number of terms and the highest exponent.
    """
    count, highest, mask, zero = uint64(0), 0, (1 << bits) - 1, 1 << bits - 1
    for term in range(len(x)):
        key = words[0, term]
        exponent = (key >> shift & mask) - (key >> shift - bits & mask if shift else zero)
        keys[0, count], values[count] = key - step, x[term] * exponent
        count, highest = count + uint64(exponent != 0), max(highest, exponent)
    return int(count), highest
