"""Arithmetic on limbs: (limbs, integers) of uint32, in two's complement, the lowest first."""

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Array, Integers, Mask
from psp.kernels.compiler import kernel

_BLOCK = 256  # So many integers are handled at a time, so that their carries stay in the cache.
_LOW, _WIDTH = uint64(0xFFFFFFFF), uint64(32)


def multiply(limbs: Array, sizes: Array, is_negative: Mask, count: int) -> Array:
    """Return so many limbs of the products with one factor, or with a factor for each integer.

    `sizes` has the limbs of the factors' absolute values.
    """
    products = np.zeros((count, limbs.shape[1]), np.uint32)
    signs, factors = np.empty((2, _BLOCK), np.uint32)
    _multiply(
        np.ascontiguousarray(limbs),
        sizes,
        is_negative,
        products,
        signs,
        factors,
        np.empty(_BLOCK, np.uint64),
    )
    return products


@kernel
def _multiply(
    limbs: Array,
    sizes: Array,
    is_negative: Mask,
    products: Array,
    signs: Array,
    factors: Array,
    carries: Array,
) -> None:
    step = int(len(is_negative) > 1)
    for start in range(0, limbs.shape[1], _BLOCK):
        first, size = uint64(start), uint64(min(_BLOCK, limbs.shape[1] - start))
        for i in range(size):
            signs[i] = np.int32(limbs[len(limbs) - 1, first + i]) >> 31
        for place in range(min(len(sizes), len(products))):
            for i in range(size):
                factors[i], carries[i] = sizes[place, (first + i) * uint64(step)], 0
            for limb in range(len(products) - place):
                target = products[place + limb, first : first + size]
                source = limbs[limb, first : first + size] if limb < len(limbs) else signs[:size]
                for i in range(size):
                    total = uint64(source[i]) * uint64(factors[i]) + uint64(target[i]) + carries[i]
                    target[i], carries[i] = total & _LOW, total >> _WIDTH
        if step or is_negative[0]:
            for i in range(size):
                carries[i] = is_negative[(first + i) * uint64(step)]
                signs[i] = carries[i] * _LOW
            for limb in range(len(products)):
                target = products[limb, first : first + size]
                for i in range(size):
                    total = uint64(target[i] ^ signs[i]) + carries[i]
                    target[i], carries[i] = total & _LOW, total >> _WIDTH


def add_runs(limbs: Array, is_first: Mask, count: int) -> Array:
    """Return so many limbs of the sum of each run of integers, whose first is marked."""
    runs = np.add.accumulate(is_first, dtype=np.uint32)
    sums = np.empty((count, runs[-1]), np.uint32)
    _add_runs(np.ascontiguousarray(limbs), runs, sums, np.zeros(runs[-1] + 1, np.int64))
    return sums


@kernel
def _add_runs(limbs: Array, runs: Integers, sums: Array, carries: Integers) -> None:
    for limb in range(len(sums)):
        if limb < len(limbs) - 1:
            for i in range(len(runs)):
                carries[runs[i]] += limbs[limb, i]
        elif limb == len(limbs) - 1:
            for i in range(len(runs)):
                carries[runs[i]] += np.int32(limbs[limb, i])
        for run in range(sums.shape[1]):
            sums[limb, run] = carries[run + 1] & 0xFFFFFFFF
            carries[run + 1] >>= 32
