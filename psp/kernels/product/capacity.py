"""Refusing a product that cannot fit in memory, before or soon after it starts."""

import threading

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array, Integers
from psp.kernels.codes import encode, stable_order
from psp.kernels.gathering import by_stretches
from psp.kernels.product.factor import Factor, Limits
from psp.kernels.product.pairs import Pairs
from psp.runtime.memory import available_memory

# Results this small are not worth the time that it takes to ask the system.
_ALWAYS_FITS = 2**26
# Sampling one pair in so many adds about 1% to the time of the product.
_PAIRS_PER_SAMPLE, _FEWEST_SAMPLES, _MOST_SAMPLES = 2**14, 2**14, 2**20
_TRIAL_SAMPLES = 2**12


class Capacity:
    """Counts the terms of a result against the memory that is free."""

    def __init__(self, bytes_per_term: int) -> None:
        self._bytes_per_term = bytes_per_term
        self._available: float | None = None  # asked for once, before the result takes much of it
        self._terms = 0
        self._lock = threading.Lock()

    def foresee(self, left: Factor, right: Factor, limits: Limits, pairs: Pairs) -> None:
        """Refuse now if a sample of the pairs shows that there are too many distinct products."""
        if self._fits(pairs.count):
            return
        samples = min(max(pairs.count // _PAIRS_PER_SAMPLE, _FEWEST_SAMPLES), _MOST_SAMPLES)
        # An estimate grows at most as the square of its sample, so a small one often settles it.
        trial = _distinct_products(left, right, limits, pairs, _TRIAL_SAMPLES)
        if not self._fits((trial + 1) * (samples / _TRIAL_SAMPLES) ** 2):
            estimate = _distinct_products(left, right, limits, pairs, samples)
            self._check(min(estimate, pairs.count))

    def foreseen_bytes(self, left: Factor, right: Factor, limits: Limits, pairs: Pairs) -> int:
        """Return about how much memory the result takes. Every process finds the same figure."""
        samples = min(max(pairs.count // _PAIRS_PER_SAMPLE, _MOST_SAMPLES // 8), _MOST_SAMPLES)
        terms = pairs.count
        if terms * self._bytes_per_term >= _ALWAYS_FITS:
            terms = min(terms, _distinct_products(left, right, limits, pairs, samples))
        return terms * self._bytes_per_term

    def count(self, terms: int) -> None:
        """Note that so many more terms have been made."""
        with self._lock:
            self._terms += terms
            self._check(self._terms)

    def _fits(self, terms: float) -> bool:
        if self._available is None:
            if terms * self._bytes_per_term < _ALWAYS_FITS:
                return True
            self._available = available_memory()
        return terms * self._bytes_per_term <= self._available

    def _check(self, terms: int) -> None:
        if not self._fits(terms):
            needed, available = terms * self._bytes_per_term / 1e9, (self._available or 0) / 1e9
            raise PspError(
                f"the product does not fit in memory: at least {terms:,} terms need "
                f"{needed:,.1f} GB, and {available:,.1f} GB are available; "
                "truncate it, or multiply smaller series"
            )


def _distinct_products(
    left: Factor, right: Factor, limits: Limits, pairs: Pairs, samples: int
) -> int:
    """How many distinct products there are in all, judged from so many random pairs.

    Chao's estimate, from how many products come up once and twice, errs on the low side.
    It is lowered by another three standard deviations, so that chance refuses nothing.
    """
    draw = np.random.default_rng(0)
    scatter = draw.integers(2**63, size=len(left.digits))

    def hashed(numbers: Integers) -> Array:
        i, j = pairs.numbered(numbers[0])
        wanted = (left.costs[:, i] + right.costs[:, j] <= limits.costs[:, None]).all(axis=0)
        digits = left.digits.take(i, axis=1) + right.digits.take(j, axis=1)
        order = stable_order(encode(digits[: limits.angles], len(i)))  # as `admit` needs them
        digits, wanted = digits.take(order, axis=1), wanted.take(order)
        return np.array([scatter @ digits, wanted & limits.admit(digits)])

    # By stretches, or the sample could take more memory than a product that fits.
    hashes, wanted = by_stretches(hashed, np.sort(draw.integers(pairs.count, size=(1, samples))))
    _, counts = np.unique(hashes[wanted != 0], return_counts=True)
    once, twice = np.count_nonzero(counts == 1), np.count_nonzero(counts == 2)
    return len(counts) + int(float(once) ** 2 / (2 * (twice**0.5 + 1.5) ** 2))
