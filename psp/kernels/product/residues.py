"""Exact integers as residues modulo small primes, so that the loop for doubles multiplies them.

The primes are so small that every sum of products of residues is an integer below 2^53, which a
double holds exactly. No reduction is needed until the end, when the Chinese remainder theorem
rebuilds the integers. Integers come and go as limbs: (limbs, integers) arrays of uint32 in two's
complement, least significant first.
"""

import math
from functools import lru_cache

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Array, Doubles, Integers
from psp.kernels.compiler import kernel
from psp.kernels.product.factor import MOST_LANES

_LARGEST_PRIME_BITS = 22  # the sums of up to 1,000 residues times limbs must fit in a word
_BLOCK = 512  # integers rebuilt at a time, so that their work arrays stay in the cache


class Residues:
    """A set of primes for results below 2^bits, each a sum of at most `summands` products.

    They take whole vectors of lanes, each at least `width` wide.
    """

    def __init__(self, bits: int, summands: int, width: int = 1) -> None:
        self.limbs, self.lanes, self.width = bits // 32 + 1, 1, 1
        self._primes = np.zeros(0)
        if bits < 53 and width == 1:  # the integers themselves fit in doubles
            return
        # Residues lie within ±(p/2 + 1); a factor of two is left to spare.
        ceiling = min(math.isqrt(2**54 // summands), 2**_LARGEST_PRIME_BITS)
        coarse = ceiling.bit_length() - 4  # keep four bits, so that few sieves are ever made
        primes = _primes_below(ceiling >> coarse << coarse)
        needed = int(np.searchsorted(np.cumsum(np.log2(primes)), bits + 2)) + 1
        # Whole vectors of 4 or 8 cost no more time, and need few compiled variants.
        self.lanes = 4 if max(needed, width) <= 4 else -(-needed // MOST_LANES) * MOST_LANES
        self.width = min(self.lanes, MOST_LANES)
        self._primes = primes[:needed]
        self._inverses, self._multiples = _reconstruction(tuple(map(int, self._primes)), self.limbs)

    def of(self, limbs: Array) -> Doubles:
        """The residues of some integers, as (planes, integers, width)."""
        if not len(self._primes):
            return _approximate(limbs)[None, :, None]
        residues = np.zeros((self.lanes, limbs.shape[1]))
        _reduce(limbs, self._primes, residues)
        planes = residues.reshape(-1, self.width, limbs.shape[1])
        return np.ascontiguousarray(planes.swapaxes(1, 2))

    def rebuild(self, sums: Doubles) -> Array:
        """The limbs of the integers that have these (integers, lanes) sums of residues."""
        if not len(self._primes):
            words = sums[:, 0].astype(np.int64)
            return np.array([words >> 32 * limb for limb in range(self.limbs)]).astype(np.uint32)
        limbs = np.empty((self.limbs, len(sums)), np.uint32)
        weights = np.empty((len(self._primes) + 1, _BLOCK), np.int32)
        scratch = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK, np.int64)
        _rebuild(sums, self._primes, self._inverses, self._multiples, weights, *scratch, limbs)
        return limbs


def _approximate(limbs: Array) -> Doubles:
    """Integers of fewer than 1024 bits as doubles: exact below 2^53, and close above."""
    values = limbs[-1].view(np.int32).astype(np.float64)
    for limb in limbs[-2::-1]:
        values = values * 2.0**32 + limb
    return values


def norm_bits(limbs: Array) -> float:
    """An upper bound on the base-2 logarithm of the Euclidean norm of some integers."""
    dropped = max(len(limbs) - 14, 0)  # the squares of 14 limbs stay within a double's range
    sizes = np.abs(_approximate(limbs[dropped:])) + (dropped > 0)
    return 32 * dropped + 0.5 * math.log2(max(float(np.square(sizes).sum()), 1.0)) + 1e-6


@lru_cache(maxsize=32)
def _primes_below(ceiling: int) -> Doubles:
    """The odd primes among the 16,384 numbers below a ceiling, in descending order."""
    floor = max(ceiling - 2**14, math.isqrt(ceiling) + 1)
    is_prime = np.ones(ceiling - floor, bool)
    for divisor in (2, *range(3, math.isqrt(ceiling) + 1, 2)):
        is_prime[-floor % divisor :: divisor] = False
    return (floor + np.flatnonzero(is_prime)[::-1]).astype(np.float64)


@lru_cache(maxsize=32)
def _reconstruction(primes: tuple[int, ...], limbs: int) -> tuple[Doubles, Integers]:
    """With M the product of the primes: each (M/p)^-1 mod p, and the limbs of each M/p and -M."""
    modulus = math.prod(primes)
    inverses = np.array([pow(modulus // p, -1, p) for p in primes], np.float64)
    multiples = [modulus // p for p in primes] + [-modulus]
    data = b"".join((m % (1 << 32 * limbs)).to_bytes(4 * limbs, "little") for m in multiples)
    return inverses, np.frombuffer(data, "<u4").reshape(-1, limbs).astype(np.int64)


@kernel
def _reduce(limbs: Array, primes: Doubles, residues: Doubles) -> None:
    """Fill the first rows of residues, (lanes, integers), by Horner's rule on the limbs."""
    for lane in range(len(primes)):
        prime, reciprocal = primes[lane], 1 / primes[lane]
        base = 2.0**32 - prime * np.rint(2.0**32 * reciprocal)
        for limb in range(len(limbs) - 1, -1, -1):
            wrap = 2.0**32 if limb == len(limbs) - 1 else 0.0  # the top limb carries the sign
            for i in range(limbs.shape[1]):
                digit = np.float64(limbs[uint64(limb), i])
                x = residues[lane, i] * base + (digit - wrap if digit >= 2.0**31 else digit)
                residues[lane, i] = x - prime * np.rint(x * reciprocal)


@kernel
def _rebuild(
    sums: Doubles,
    primes: Doubles,
    inverses: Doubles,
    multiples: Integers,
    weights: Integers,
    column: Doubles,
    turns: Doubles,
    carries: Integers,
    limbs: Array,
) -> None:
    """Fill limbs with Σ w·M/p - M·round(Σ w/p), where w is a residue over M/p, modulo p.

    `weights`, (primes + 1, block), and `column`, `turns` and `carries`, (block,), are work arrays.
    """
    for start in range(0, limbs.shape[1], _BLOCK):
        size = min(_BLOCK, limbs.shape[1] - start)
        for i in range(size):
            turns[i], carries[i] = 0.0, 0
        for lane in range(len(primes)):
            prime, reciprocal, inverse = primes[lane], 1 / primes[lane], inverses[lane]
            for i in range(size):  # a loop of its own, so that the next one is vectorised
                column[i] = sums[uint64(start + i), lane]
            for i in range(size):
                x = column[i]
                x = (x - prime * np.rint(x * reciprocal)) * inverse
                x -= prime * np.rint(x * reciprocal)
                weights[lane, i] = x
                turns[i] += x * reciprocal
        for i in range(size):
            weights[len(primes), i] = np.rint(turns[i])
        for limb in range(len(limbs)):
            for lane in range(len(primes) + 1):
                multiple = multiples[lane, limb]
                for i in range(size):
                    carries[i] += weights[lane, i] * multiple
            for i in range(size):
                limbs[limb, uint64(start + i)] = carries[i] & 0xFFFFFFFF
                carries[i] >>= 32
