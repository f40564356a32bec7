"""The indexing functions of Giorgilli & Sansottera, which number Z₊ⁿ and Zⁿ from zero.

Vectors are ordered by their norm |k| = Σ|kᵢ|; then by |k₁|, greatest first; then by the sign of
k₁, positive first; then by the rest in the same way. The order of Z₊ⁿ is that of Zⁿ, restricted.
Arrays of vectors have one row for each component. Indices may have any size.
Stores need only `index`. Its inverse and the successor complete the scheme, and the tests use them
to check it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from psp.kernels.arrays import Array, Integers, integer_type, largest
from psp.kernels.codes import pack
from psp.kernels.gathering import by_stretches


class Indexing(ABC):
    """A numbering of integer vectors, for any number of components."""

    signed: bool

    @staticmethod
    @abstractmethod
    def within(n: int, s: int) -> int:
        """The N table: how many vectors of n components have a norm of at most s."""

    def index(self, vectors: Sequence[int] | Integers) -> Any:
        """The index of one vector, or an array with the index of each column.

        >>> POLYNOMIAL.index([1, 0, 2]), TRIGONOMETRIC.index([-1, 0, 1])
        (15, 15)
        """
        index: Any = 0
        norm: Any = 0  # of the components from here to the last
        within: Any = self.within
        if isinstance(vectors, np.ndarray):
            vectors, within = vectors.astype(np.int64), self._within_each
            count = self.within(len(vectors), largest(np.abs(vectors).sum(axis=0)))
            index = np.zeros(vectors.shape[1:], np.int64 if count < 2**63 else object)
        for n, k in enumerate(vectors[::-1], start=1):
            if self.signed:
                index = index + within(n - 1, norm - (k >= 0))
            norm = norm + abs(k)
            index = index + within(n, norm - 1)
        return index

    def index_of_entries(self, entries: Mapping[int, Any], components: int) -> int:
        """Return the index of a vector, given the entries that are not zero by their places.

        >>> TRIGONOMETRIC.index_of_entries({0: -1, 2: 1}, 3)
        15
        """
        index = norm = done = 0
        for place, k in [*sorted(entries.items(), reverse=True), (-1, 0)]:
            n = components - place
            if norm:  # The zeros between add a sum of the N table, which its recurrence gives.
                index += self.within(n - 1, norm) - self.within(done, norm)
            if k:
                index += self.within(n - 1, norm - (k > 0)) if self.signed else 0
                norm, done = norm + abs(int(k)), n
                index += self.within(n, norm - 1)
        return index

    def vectors(self, indices: Array | Sequence[int], components: int) -> Integers:
        """The inverse of `index`: a column for each index.

        >>> TRIGONOMETRIC.vectors([7, 8, 9], 2).T.tolist()
        [[1, 1], [1, -1], [-1, 1]]
        """
        rest = np.array(indices, object)
        vectors = np.zeros((components, len(rest)), np.int64)
        for row, n in enumerate(range(components, 0, -1)):
            norm = self._norm(n, rest)
            rest = rest - self._within_each(n, norm - 1)
            # Before each norm of the tail come all smaller tails, once for each sign of k₁.
            tail = self._norm(n - 1, rest // 2 if self.signed else rest)
            vectors[row] = norm - tail
            if self.signed:
                smaller, not_greater = (
                    self._within_each(n - 1, tail - 1),
                    self._within_each(n - 1, tail),
                )
                negative = rest >= smaller + not_greater
                rest = rest - np.where(negative, not_greater, smaller)
                vectors[row, negative] *= -1
        return vectors

    def successor(self, vectors: Integers) -> Integers:
        """The vector that follows each column."""
        return self.vectors(self.index(vectors) + 1, len(vectors))

    def _within_each(self, n: int, norms: Any) -> Any:
        if not isinstance(norms, np.ndarray):
            return self.within(n, int(norms))
        if (top := largest(norms)) < len(norms):
            distinct, places = np.arange(-1, top + 1), norms + 1
        else:
            distinct, places = np.unique(norms, return_inverse=True)
        table = [self.within(n, s) for s in distinct.tolist()]
        return np.array(table, np.int64 if max(table, default=0) < 2**63 else object)[places]

    def _norm(self, n: int, indices: Array) -> Integers:
        """The norm of the vector with each index: the least s with N(n, s) above it."""
        norms = np.zeros(len(indices), np.int64)
        if n == 0 or not len(indices):
            return norms
        step, top = 1, indices.max()
        while self.within(n, step) <= top:
            step *= 2
        while step:
            norms += step * (self._within_each(n, norms + step - 1) <= indices)
            step //= 2
        return norms


class _Polynomial(Indexing):
    signed = False

    @staticmethod
    @lru_cache(maxsize=2**16)
    def within(n: int, s: int) -> int:
        return math.comb(n + s, n) if s >= 0 else 0


class _Trigonometric(Indexing):
    signed = True

    @staticmethod
    @lru_cache(maxsize=2**16)
    def within(n: int, s: int) -> int:
        # Choose which i components are not zero, their signs, and their sizes.
        return sum(2**i * math.comb(n, i) * math.comb(s, i) for i in range(min(n, s) + 1))


POLYNOMIAL: Indexing = _Polynomial()
TRIGONOMETRIC: Indexing = _Trigonometric()


def order_code(vectors: Integers) -> Integers:
    """A code that sorts columns as their indices do, and is much cheaper to compute."""
    if not vectors.size:
        return np.zeros((1, vectors.shape[1]), np.int64)
    highs, lows = vectors.max(axis=1), vectors.min(axis=1)
    tops = np.maximum(highs, -lows)
    signed = min(lows.tolist()) < 0
    radices = [(top + 1) * (1 + signed) for top in tops.tolist()]
    norm_radix = sum(tops.tolist()) + 1
    if not signed:
        radices.pop()  # the norm and the other components determine the last

    def code_of(columns: Integers) -> Integers:
        sizes = np.abs(columns)
        norms, digits = sizes.sum(axis=0, dtype=integer_type(norm_radix)), tops[:, None] - sizes
        if signed:
            digits = np.multiply(digits, 2, dtype=integer_type(max(radices)))
            digits += columns < 0
        return np.array(pack([norms, *digits], [norm_radix, *radices], len(norms)))

    return by_stretches(code_of, vectors)
