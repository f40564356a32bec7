"""The common factor of many integers, found with as few long divisions as possible."""

import math

import numpy as np

from psp.coefficients import limbs
from psp.kernels.arrays import Array

_FEW, _BLOCK = 64, 2048
_SMALL_PRIMES = 2 * 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23


def common_factor(factor: int, integers: Array) -> int:
    """Return the greatest common divisor. Most remainders are zero, and cost far less than a gcd."""
    if len(integers) <= _FEW:
        return math.gcd(factor, *integers.tolist())
    if factor > np.iinfo(np.int64).max and integers.dtype != object:
        return math.gcd(factor, int(np.gcd.reduce(integers)))
    # From the end, since the terms of a high order tend to have the largest denominators.
    for block in np.array_split(integers[::-1], len(integers) // _BLOCK + 1):
        remainders = block % factor
        if (factor := math.gcd(factor, *set(remainders[remainders != 0].tolist()))) == 1:
            break
    return factor


def bound_on_common_factor(factor: int, integers: Array) -> tuple[int, bool]:
    """For limbs, by one short division: a multiple of it, and whether that is sure to be it."""
    divisor = factor if factor < limbs.DIVISOR_LIMIT else _short_divisor(factor)
    found = common_factor(divisor, limbs.remainders(integers, divisor))
    untried = factor // found
    while (exhausted := math.gcd(untried, divisor // found)) > 1:
        untried //= exhausted
    return found * untried, untried == 1


def _short_divisor(number: int) -> int:
    """One that limbs can be divided by, with like powers of the number's small primes."""
    divisor = 1
    while (primes := math.gcd(number // divisor, _SMALL_PRIMES)) > 1:
        if divisor * primes >= limbs.DIVISOR_LIMIT:
            break
        divisor *= primes
    return divisor
