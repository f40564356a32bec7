"""The two-dimensional layout of a product, and its two tables.

A plan cuts the digits of every term into an outer and an inner half; for a typical Poisson series
these are its harmonic and its monomial. Terms with the same outer half form a *group*. Pairs of
groups are multiplied once, which sorts them into *slices* of the result. Pairs of distinct inner
halves are multiplied once, which gives their *slots* within any slice.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Doubles, Integers, Mask, aligned_zeros, run_starts
from psp.kernels.codes import Code, encode, pack, rank, stable_order
from psp.kernels.gathering import gather
from psp.kernels.product import loops
from psp.kernels.product.factor import MOST_LANES, Factor, Limits, cost_keys
from psp.kernels.product.plan import Plan, is_sparse
from psp.kernels.threads import side_by_side

_LEAST_GROUP = 4  # terms, on average


class Groups:
    """A factor cut into groups, each in ascending order of its first cost."""

    def __init__(self, factor: Factor, cut: int, radices: list[int], parts: int) -> None:
        is_start = run_starts([factor.parts, *factor.digits[:cut]], factor.size)
        if (run_starts(factor.costs, factor.size) > is_start).any():
            factor, is_start = _by_cost(factor, is_start)
        self.digits, self.costs = factor.digits, factor.costs[0]
        firsts = np.flatnonzero(is_start)
        self.starts = np.append(firsts, factor.size)
        self.sizes = self.starts[1:] - firsts
        least = np.minimum.reduceat(factor.costs, firsts, axis=1)
        self.heads = factor.take(firsts)._replace(costs=least)
        self.lowest = factor.digits.min(axis=1, keepdims=True)
        lows = self.lowest.ravel().tolist()
        # The part's place in the code stays empty here; it is filled only to search for partners.
        outer = [0 * firsts, *self.heads.digits[:cut]]
        self.code = pack(outer, [parts, *radices], len(firsts), [0, *lows])
        self.inner_code = pack(self.digits[cut:], radices[cut:], factor.size, lows[cut:])
        self._costs, self._values = self.costs.astype(np.int64), _by_plane(factor)

    def side(self, keys: Integers, step: int) -> loops.Side:
        return loops.Side(self.starts, keys.astype(np.uint32), self._costs, self._values, step)

    def inner_halves(self) -> "InnerHalves":
        examples, numbers = rank(self.inner_code)
        least = np.full(len(examples), self.costs.max())
        np.minimum.at(least, numbers, self.costs)
        return InnerHalves(examples, numbers, least)


class InnerHalves(NamedTuple):
    """The distinct inner halves of a factor's terms, in ascending order."""

    examples: Integers  # a term with each
    numbers: Integers  # (terms,): which one each term has
    costs: Integers  # the least of a term with each


def _by_plane(factor: Factor) -> Doubles:
    by_plane = factor.values.reshape(-1, factor.planes, factor.width).swapaxes(0, 1)
    # A run of doubles looks back past its start, so the first one needs a margin of zeros.
    values = aligned_zeros((MOST_LANES + by_plane.size,))[MOST_LANES:].reshape(by_plane.shape)
    values[:] = by_plane
    return values


def _by_cost(factor: Factor, is_start: Mask) -> tuple[Factor, Mask]:
    """Sort the terms of each outer half, and mark where the groups then start.

    The hot loop heeds only the first cost. The others rule out whole pairs of groups, so they
    divide the groups too, unless that would leave them too small to be worth a loop.
    """
    size, names = factor.size, [np.cumsum(is_start)]
    if len(factor.costs) > 1:
        finer = encode([*names, *factor.costs[1:]], size)
        if size >= _LEAST_GROUP * len(rank(finer)[0]):
            names = finer
    order = stable_order(encode([*names, factor.costs[0]], size))
    return factor.take(order), run_starts((word.take(order) for word in names), size)


class Slots(NamedTuple):
    """Where in a slice the product of two terms goes."""

    left_keys: Integers
    right_keys: Integers
    table: Integers | None  # the slot for each sum of keys; without it, the sum is the slot
    digits: Integers  # (inner digits, slots), in ascending order


def slots_by_addition(a: Groups, b: Groups, cut: int, radices: list[int]) -> Slots:
    """A slot for every combination of inner digits."""
    digits = np.empty((len(radices) - cut, math.prod(radices[cut:])), a.lowest.dtype)
    for row, lowest in enumerate((a.lowest + b.lowest)[cut:, 0].tolist(), cut):
        values = np.arange(lowest, lowest + radices[row], dtype=digits.dtype)
        digits[row - cut].reshape(math.prod(radices[cut:row]), len(values), -1)[:] = values[:, None]
    return Slots(a.inner_code[0], b.inner_code[0], None, digits)


def slots_by_table(a: Groups, b: Groups, cut: int, limit: int) -> Slots:
    """A slot for each product of inner halves that some pair of terms may reach."""
    size = min(len(a.costs), len(b.costs)) // 4
    left, right = side_by_side([a.inner_halves, b.inner_halves], size)
    entries = np.flatnonzero(left.costs[:, None] + right.costs <= limit).astype(np.int32)
    columns = len(right.examples)
    i = entries // columns
    j = entries - i * columns
    sums = [
        gather(x.take(left.examples), i) + gather(y.take(right.examples), j)
        for x, y in zip(a.inner_code, b.inner_code)
    ]
    examples, slots = rank(sums)
    del sums
    table = np.zeros(len(left.examples) * columns, np.uint32)
    table[entries] = slots
    digits = gather(a.digits[cut:].take(left.examples, 1), i.take(examples))
    digits += gather(b.digits[cut:].take(right.examples, 1), j.take(examples))
    return Slots(left.numbers * columns, right.numbers, table, digits)


def _last_partners(left: Factor, right: Factor, limit: int) -> Integers:
    """For each left group, where the right groups of its part become too costly for good."""
    keys, _, most = cost_keys(left, right, limit)
    return np.searchsorted(np.minimum.accumulate(keys[::-1])[::-1], most, side="right")


class Tables:
    """Everything that the tasks of one product share. A task is a range of first code words."""

    def __init__(self, plan: Plan, limits: Limits) -> None:
        left, right, radices, step = plan.left, plan.right, plan.radices, plan.step
        self.limits, self.cut = limits, plan.cut
        parts = int(max(left.parts.max(), right.parts.max())) + 1
        jobs = [partial(Groups, factor, plan.cut, radices, parts) for factor in (left, right)]
        self.a, self.b = a, b = side_by_side(jobs, min(left.size, right.size))
        if plan.tabulated:
            self.slots = slots_by_table(a, b, plan.cut, int(limits.costs[0]))
        else:
            self.slots = slots_by_addition(a, b, plan.cut, radices)
        self.left, self.right = (
            a.side(self.slots.left_keys, step),
            b.side(self.slots.right_keys, step),
        )
        self._budgets = np.ascontiguousarray(limits.costs - a.heads.costs.T)
        self._costs = np.ascontiguousarray(b.heads.costs.T, np.int64)

        # Nothing is wanted before the slice whose multipliers are all zero.
        origin = np.zeros((plan.cut, 1), np.int64)
        angles = min(limits.angles, plan.cut)
        origin[:angles] = -a.lowest[:angles].astype(np.int64) - b.lowest[:angles]
        self.begin = int(pack([np.zeros(1, int), *origin], [parts, *radices], 1)[0][0])
        self.end = int(a.code[0].max() + b.code[0].max()) + 1
        self._left_parts = a.heads.parts.astype(np.int64) * self.end
        self._right_keys = b.heads.parts.astype(np.int64) * self.end + b.code[0]
        self._last_partners = _last_partners(a.heads, b.heads, int(limits.costs[0]))

    def slices(self, begin: int, end: int) -> tuple[loops.Slices, Integers, int]:
        """The wanted slices of a task, their outer digits, and a bound on their terms."""
        left, right = self._pairs_of_groups(begin, end)
        sums: Code = [x.take(left) + y.take(right) for x, y in zip(self.a.code, self.b.code)]
        order = stable_order(sums)
        left, right = left.take(order), right.take(order)
        begins = np.flatnonzero(run_starts((word.take(order) for word in sums), len(order)))
        ends = np.append(begins[1:], len(order))[: len(begins)]
        term_pairs = np.add.reduceat(self.a.sizes.take(left) * self.b.sizes.take(right), begins)
        outer = self.a.heads.digits[: self.cut].take(left[begins], axis=1)
        outer += self.b.heads.digits[: self.cut].take(right[begins], axis=1)
        wanted = np.flatnonzero(self.limits.admit(outer))
        term_pairs, slots = term_pairs[wanted], self.slots.digits.shape[1]
        slices = loops.Slices(
            begins[wanted], ends[wanted], is_sparse(term_pairs, slots), left, right
        )
        return slices, outer.take(wanted, axis=1), int(np.minimum(term_pairs, slots).sum())

    def _pairs_of_groups(self, begin: int, end: int) -> tuple[Integers, Integers]:
        begins, ends = (
            np.searchsorted(self._right_keys, self._left_parts + np.maximum(x - self.a.code[0], 0))
            for x in (begin, end)
        )
        ends = np.maximum(np.minimum(ends, self._last_partners), begins)
        left, right = np.empty((2, int((ends - begins).sum())), np.int64)
        count = loops.pair_groups(begins, ends, self._budgets, self._costs, left, right)
        return left[:count], right[:count]
