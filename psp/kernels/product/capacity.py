"""Refusing a product that cannot fit in memory, before or soon after it starts."""

import threading

import numpy as np

from psp.errors import PspError
from psp.kernels.memory import available_memory
from psp.kernels.product.factor import Factor, Limits, Pairs

# Results this small are not worth the time that it takes to ask the system.
_ALWAYS_FITS = 2**26
# Sampling one pair in so many adds about 1% to the time of the product.
_PAIRS_PER_SAMPLE, _FEWEST_SAMPLES, _MOST_SAMPLES = 2**14, 2**14, 2**20


class Capacity:
    """Counts the terms of a result against the memory that was free when it began."""

    def __init__(self, pairs: Pairs, bytes_per_term: int) -> None:
        self._pairs, self._bytes_per_term = pairs, bytes_per_term
        small = pairs.count * bytes_per_term < _ALWAYS_FITS
        self._available = _ALWAYS_FITS if small else available_memory()
        self._terms = 0
        self._lock = threading.Lock()

    def foresee(self, left: Factor, right: Factor, limits: Limits) -> None:
        """Refuse now if a sample of the pairs shows that there are too many distinct products.

        Chao's estimate, from how many products come up once and twice, errs on the low side.
        It is lowered by another three standard deviations, so that chance refuses nothing.
        """
        if self._pairs.count * self._bytes_per_term <= self._available:
            return
        samples = min(max(self._pairs.count // _PAIRS_PER_SAMPLE, _FEWEST_SAMPLES), _MOST_SAMPLES)
        i, j = self._pairs.sample(samples)
        wanted = (left.costs[:, i] + right.costs[:, j] <= limits.costs[:, None]).all(axis=0)
        digits = left.digits.take(i, axis=1) + right.digits.take(j, axis=1)
        hashes = np.zeros(samples, np.int64)
        for row, scatter in zip(digits, np.random.default_rng(0).integers(2**63, size=len(digits))):
            hashes += row * scatter
        _, counts = np.unique(hashes[wanted & limits.admit(digits)], return_counts=True)
        once, twice = np.count_nonzero(counts == 1), np.count_nonzero(counts == 2)
        estimate = len(counts) + float(once) ** 2 / (2 * (twice**0.5 + 1.5) ** 2)
        self._check(min(int(estimate), self._pairs.count))

    def count(self, terms: int) -> None:
        """Note that so many more terms have been made."""
        with self._lock:
            self._terms += terms
            self._check(self._terms)

    def _check(self, terms: int) -> None:
        if (needed := terms * self._bytes_per_term) > self._available:
            raise PspError(
                f"the product does not fit in memory: at least {terms:,} terms need "
                f"{needed / 1e9:,.1f} GB, and {self._available / 1e9:,.1f} GB are available; "
                "truncate it, or multiply smaller series"
            )
