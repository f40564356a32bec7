"""The operands of the compiled product, and the pairs of terms that it has to form."""

from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Doubles, Integers, Mask
from psp.kernels.codes import encode, stable_order


class Factor(NamedTuple):
    """The terms on one side of a sum of products.

    A left and a right term are multiplied if they belong to the same part and their costs add up
    to no more than the limits. Their digits then add, and their values multiply lane by lane.
    """

    digits: Integers  # (digits, terms), in a type that also holds their sums
    parts: Integers  # (terms,)
    costs: Integers  # (limits, terms)
    values: Doubles  # (terms, lanes)

    @property
    def size(self) -> int:
        return len(self.parts)

    def take(self, terms: Integers) -> "Factor":
        return Factor(
            self.digits.take(terms, axis=1),
            self.parts.take(terms),
            self.costs.take(terms, axis=1),
            self.values.take(terms, axis=0),
        )


class Limits(NamedTuple):
    """Which part of a product is wanted."""

    costs: Integers  # (limits,): at least one
    angles: int  # so many leading digits are multipliers, of which k and -k need only one
    order: int | None  # the greatest sum of their absolute values

    def admit(self, digits: Integers) -> Mask:
        """Which columns of digits are wanted; or may be, if only the leading rows are given."""
        multipliers = digits[: self.angles]
        wanted = np.ones(digits.shape[1], bool)
        for row in multipliers[::-1]:
            wanted = (row > 0) | ((row == 0) & wanted)
        if self.order is not None:
            wanted &= np.abs(multipliers).sum(axis=0, dtype=np.int64) <= self.order
        return wanted


class Pairs:
    """The pairs of terms that share a part and meet the first limit: counted, never listed."""

    def __init__(self, left: Factor, right: Factor, limits: Limits) -> None:
        self._by_cost = stable_order(encode([right.parts, right.costs[0]], right.size))
        parts, costs = right.parts.take(self._by_cost), right.costs[0].take(self._by_cost)
        lowest = int(costs.min())
        span = int(costs.max()) - lowest + 1
        keys = parts.astype(np.int64) * span + (costs - lowest)
        base = left.parts.astype(np.int64) * span
        allowed = np.clip(limits.costs[0] - left.costs[0] - lowest, -1, span - 1)
        # Left term i meets the right terms _by_cost[_first[i] : _first[i] + _partners[i]].
        self._first = np.searchsorted(keys, base)
        self._partners = np.searchsorted(keys, base + allowed, side="right") - self._first
        self._ends = np.cumsum(self._partners)
        self.count = int(self._ends[-1])

    def sample(self, size: int) -> tuple[Integers, Integers]:
        """The left and right terms of pairs drawn uniformly, the same at every call."""
        numbers = np.sort(np.random.default_rng(0).integers(self.count, size=size))
        left = np.searchsorted(self._ends, numbers, side="right")
        return left, self._by_cost.take(self._first[left] + self._ends[left] - 1 - numbers)
