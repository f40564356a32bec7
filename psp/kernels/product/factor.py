"""The operands of the compiled product, and the limits on what is wanted of it."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Doubles, Integers, Mask
from psp.kernels.codes import encode, stable_order

MOST_LANES = 8  # the widest vector registers hold eight doubles; more lanes go in several planes
_PROBES = 32  # so many terms nearly always show it, if a digit has no common factor


class Factor(NamedTuple):
    """The terms on one side of a sum of products.

    A left and a right term are multiplied if they belong to the same part and their costs add up
    to no more than the limits. Their digits then add, and their values multiply lane by lane.
    A plan needs the terms `in_order`; runs that a cost divides are not, in their last digit.
    """

    digits: Integers  # (digits, terms), in a type that also holds their sums
    parts: Integers  # (terms,)
    costs: Integers  # (limits, terms), in a type that holds their sums but perhaps no limit
    values: Doubles  # (planes, terms, taps, width); one tap, except on the left of runs

    @property
    def size(self) -> int:
        return len(self.parts)

    @property
    def planes(self) -> int:
        return len(self.values)

    @property
    def width(self) -> int:
        """The lanes of one plane, which make a vector."""
        return self.values.shape[3]

    @property
    def lanes(self) -> int:
        return self.planes * self.width

    def take(self, terms: Integers) -> "Factor":
        return Factor(
            self.digits.take(terms, axis=1),
            self.parts.take(terms),
            self.costs.take(terms, axis=1),
            self.values.take(terms, axis=1),
        )

    def in_order(self) -> "Factor":
        """Sorted by part and digits. The terms that share any leading digits are then together."""
        return self.take(stable_order(encode([self.parts, *self.digits], self.size)))


class Limits(NamedTuple):
    """Which part of a product is wanted."""

    costs: Integers  # (limits,): at least one
    angles: int  # so many leading digits are multipliers, of which k and -k need only one
    order: int | None  # the greatest sum of their absolute values
    binding: bool  # whether some pair costs too much; if not, the only limit and all costs are 0

    def admit(self, digits: Integers) -> Mask:
        """Which columns of digits are wanted; or may be, if only the leading rows are given.

        The columns must be in ascending order.
        """
        multipliers = digits[: self.angles]
        wanted = np.ones(digits.shape[1], bool)
        if self.order is not None:
            wanted &= np.abs(multipliers).sum(axis=0, dtype=np.int64) <= self.order
        wanted[: columns_before(multipliers, [0] * len(multipliers))] = False
        return wanted


def columns_before(digits: Integers, column: list[int]) -> int:
    """How many columns of digits, which are in ascending order, come before a given one."""
    count = digits.shape[1]
    if not count or digits[:, 0].tolist() >= column:  # as in all tasks but the first
        return 0
    return bisect_left(range(count), column, key=lambda number: digits[:, number].tolist())


def within_reach(factor: Factor, other: Factor, limits: Limits) -> Factor:
    """A factor without the terms that pass a limit even with the cheapest of the other."""
    budgets = limits.costs - other.costs.min(axis=1)
    if (factor.costs.max(axis=1) <= budgets).all():
        return factor
    return factor.take(np.flatnonzero((factor.costs <= budgets[:, None]).all(axis=0)))


def in_strides(left: Factor, right: Factor, first: int) -> Integers:
    """Divide each digit from the first by its common factor, in place, and return the factors.

    A series in x² is then as dense as one in x.
    """
    strides = np.ones(len(left.digits), left.digits.dtype)
    probes = np.hstack([f.digits[first:, :: f.size // _PROBES + 1] for f in (left, right)])
    for row in first + np.flatnonzero(np.gcd.reduce(probes, axis=1) != 1):
        strides[row] = math.gcd(*(np.gcd.reduce(f.digits[row]) for f in (left, right))) or 1
        left.digits[row] //= strides[row]
        right.digits[row] //= strides[row]
    return strides


def cost_keys(left: Factor, right: Factor, limit: int) -> tuple[Integers, Integers, Integers]:
    """Keys that order the right terms by part and first cost, and the range for each left one."""
    lowest = int(right.costs[0].min())
    span = int(right.costs[0].max()) - lowest + 1
    keys = right.parts * np.int64(span) + (right.costs[0] - lowest)
    least = left.parts * np.int64(span)
    room = np.int64(limit - lowest) - left.costs[0]
    return keys, least, least + np.maximum(np.minimum(room, span - 1), -1)
