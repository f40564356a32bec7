"""The common factor of many integers, found with as few long divisions as possible."""

import math

import numpy as np

from psp.kernels.arrays import Array

_FEW, _BLOCK = 96, 2048
_PROBES = (
    24  # So many nearly always show it, if there is no common factor to search the others for.
)


def common_factor(factor: int, integers: Array) -> int:
    """Return the greatest common divisor. Most remainders are zero, and cost less than a gcd."""
    if len(integers) <= _FEW:
        return math.gcd(factor, *integers.tolist())
    if (factor := math.gcd(factor, *integers[:: -(len(integers) // _PROBES)].tolist())) == 1:
        return 1
    if factor.bit_length() > 63 and integers.dtype != object:
        return math.gcd(factor, int(np.gcd.reduce(integers)))
    # From the end, since the terms of a high order tend to have the largest denominators.
    for end in range(len(integers), 0, -_BLOCK):
        remainders = integers[max(end - _BLOCK, 0) : end] % factor
        if (factor := math.gcd(factor, *set(remainders[remainders != 0].tolist()))) == 1:
            break
    return factor
