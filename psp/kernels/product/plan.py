"""The one place that chooses how a compiled product is done.

The choice rests on the sizes and density of the factors alone. It ignores the number of threads,
because it fixes the order in which doubles are added.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Integers, Mask
from psp.kernels.product.factor import Factor, Limits, Pairs
from psp.kernels.product.halves import (
    Halves,
    each_apart,
    inner_halves,
    outer_halves,
    some_inner_halves,
)
from psp.kernels.product.runs import Runs
from psp.kernels.threads import side_by_side


class Work(NamedTuple):
    """How often a plan does each thing that takes time."""

    steps: float  # of the hot loop
    extra_lanes: float  # those steps times the lanes after the first
    steps_in_runs: float
    steps_past_cache: float  # in an accumulator too large for the first-level cache
    look_ups: float  # in the table of slots
    rows: float  # starts of the hot loop
    marks: float  # of the slots touched; or a scan of all, in the same unit
    group_pairs_tried: float
    group_pairs: float
    entries_tried: float  # of the table of slots
    entries: float
    slots: float


# Nanoseconds for each, rounded from fits to the times of the plausible plans for 27 products on
# Zen 4 and 5. Only their ratios matter. The last three gain less from threads, so count double.
_NANOSECONDS = Work(0.26, 0.025, 0.32, 0.04, 0.03, 1.0, 0.2, 5.0, 15.0, 7.0, 20.0, 30.0)
_NANOSECONDS_TO_WEIGH_A_DIGIT = 2
_MARKS_PER_SUM_SCANNED = 0.15
_SLOTS_PASSED_PER_MARK = 340  # in reading out a marked slice, where they are all empty

_FIRST_CACHE, _SECOND_CACHE = 32 * 2**10, 2**20  # bytes; on the small side for today's processors
_MOST_TABLE_ENTRIES = 2**22
_MOST_ACCUMULATOR_BYTES = 2**27
_LEAST_RUN_SAVING = 1.4  # in steps; below it, runs are not worth weighing
_LEAST_TABLE_SAVING = 1.3  # at the floor of their time, which tables seldom come near
_LEAST_PARTNERS = 100  # of a term; with fewer, looking for runs costs more than they can save


class Plan(NamedTuple):
    """The digits before `cut` name a slice of the result, and the others a slot in it."""

    left: Factor
    right: Factor
    pairs: Pairs
    radices: list[int]  # how many values each digit of the product can take
    step: int  # 0 for single terms. In runs, how far apart the values of neighbouring terms lie
    cut: int
    tabulated: bool  # slots come from a table of inner products, rather than by adding codes
    work: Work
    slices: float

    @property
    def nanoseconds(self) -> float:
        """The estimated time on one thread, raised where few slices would leave threads idle."""
        return sum(map(math.prod, zip(self.work, _NANOSECONDS))) * (1 + 2 / max(self.slices, 1))

    @property
    def group_pair_cost(self) -> float:
        """How many pairs of terms take as long as setting up one pair of groups."""
        return _NANOSECONDS.group_pairs / _NANOSECONDS.steps / self.left.planes


def choose(left: Factor, right: Factor, limits: Limits, pairs: Pairs) -> Plan:
    """The plan with the least estimated time, of those that may repay the time to weigh them."""
    weighing = _NANOSECONDS_TO_WEIGH_A_DIGIT * (left.digits.size + right.digits.size)
    plans: list[Plan] = []

    def may_win(nanoseconds: float) -> bool:
        return all(nanoseconds + weighing < plan.nanoseconds for plan in plans)

    families = []  # those that may gain from a table
    if runs := in_runs(left, right, limits, pairs):
        plans += runs.by_addition()
        families.append(runs)
    step = _NANOSECONDS.steps + _NANOSECONDS.extra_lanes * (left.width - 1)
    if may_win(step * _steps(left, limits, pairs)):
        singles = Cuts(left, right, limits, pairs, step=0)
        plans += singles.by_addition()
        if not _fastest(plans).step:  # tables hardly ever rescue single terms that lose to runs
            families.append(singles)
    for cuts in families:  # tables take longest to weigh
        if may_win(_LEAST_TABLE_SAVING * cuts.least_by_table()):
            plans += cuts.by_table()
    return _fastest(plans)


def _fastest(plans: list[Plan]) -> Plan:
    return min(plans, key=lambda plan: plan.nanoseconds)


def is_sparse(term_pairs: Integers, sums: int) -> Mask:
    """For each slice, whether marking its slots costs less than scanning all their sums."""
    return term_pairs < sums * _MARKS_PER_SUM_SCANNED


def in_runs(left: Factor, right: Factor, limits: Limits, pairs: Pairs) -> "Cuts | None":
    """The cuts of the factors as runs, if they are dense enough."""
    if pairs.count <= _LEAST_PARTNERS * (left.size + right.size):
        return None
    if (runs := Runs(left, right)).saving <= _LEAST_RUN_SAVING:
        return None
    packed = runs.packed()
    return Cuts(*packed, limits, Pairs(*packed, limits), step=left.width)


class Cuts:
    """The plans for each place to cut the digits, if their arrays are of reasonable size."""

    def __init__(self, left: Factor, right: Factor, limits: Limits, pairs: Pairs, step: int):
        self._factors, self._pairs, self._step = (left, right), pairs, step
        self._limit, self._steps = int(limits.costs[0]), _steps(left, limits, pairs)
        self._radices: list[int] = (_spans(left) + _spans(right) + 1).tolist()
        halves = self._halves(outer_halves)
        meeting = _formed(limits) / halves[0][0].number  # with no outer digit, a half is a part
        sorted_by_cost = _in_proportion(right.costs[0], right.digits[0])
        terms = each_apart(left.costs[0])
        self._outer = []
        for a, b in halves:
            kept = a.pairs_within(self._limit, b) * meeting
            tried = kept if sorted_by_cost else a.number * b.number * meeting
            rows = terms.pairs_within(self._limit, b) * meeting * left.planes
            self._outer.append(_Outer(tried, kept, rows))

    def by_addition(self) -> list[Plan]:
        return self._plans([(0, 0)] * len(self._outer), tabulated=False)

    def by_table(self, count: Callable[[Factor], list[Halves]] = inner_halves) -> list[Plan]:
        halves = self._halves(count)
        tables = [(i.number * j.number, i.pairs_within(self._limit, j)) for i, j in halves]
        return self._plans(tables, tabulated=True)

    def least_by_table(self) -> float:
        """A floor for their times: a table holds at least the products of one pair of groups."""
        plans = self.by_table(some_inner_halves)
        return min((plan.nanoseconds for plan in plans), default=math.inf)

    def _halves(self, count: Callable[[Factor], list[Halves]]) -> list[tuple[Halves, Halves]]:
        """The left and right halves at each cut. The digit along runs stays inner."""
        size = min(factor.size for factor in self._factors)
        jobs = [partial(count, factor) for factor in self._factors]
        sides = side_by_side(jobs, size, sorts=count is inner_halves)
        return list(zip(*sides))[: len(self._radices) + (self._step == 0)]

    def _plans(self, tables: Iterable[tuple[float, float]], tabulated: bool) -> list[Plan]:
        """For each cut, given its table's size and the entries in use."""
        (left, right), pairs, radices, step = self._factors, self._pairs, self._radices, self._step
        steps, width, planes, plans = self._steps, right.width, right.planes, []
        for cut, (outer, (table, entries)) in enumerate(zip(self._outer, tables)):
            slices = min(math.prod(radices[:cut]), outer.group_pairs)
            slots = min(math.prod(radices[cut:]), entries if tabulated else math.inf)
            if 8 * right.lanes * slots > _MOST_ACCUMULATOR_BYTES or table > _MOST_TABLE_ENTRIES:
                continue
            marking = steps / planes + slices * slots / _SLOTS_PASSED_PER_MARK
            work = Work(
                steps=steps,
                extra_lanes=steps * (width - 1),
                steps_in_runs=steps * (step > 0),
                steps_past_cache=steps * _cache_level(8 * width * slots),
                look_ups=steps * tabulated * (1 + _cache_level(4 * table)),
                rows=outer.rows,
                marks=min(slices * slots * right.lanes * _MARKS_PER_SUM_SCANNED, marking),
                group_pairs_tried=outer.group_pairs_tried,
                group_pairs=outer.group_pairs,
                entries_tried=table,
                entries=entries,
                slots=slots,
            )
            plans.append(Plan(left, right, pairs, radices, step, cut, tabulated, work, slices))
        return plans


class _Outer(NamedTuple):
    """The work that a cut's outer halves decide."""

    group_pairs_tried: float
    group_pairs: float
    rows: float


def _formed(limits: Limits) -> float:
    """The share of the pairs that is formed: with angles, the half at k ≥ 0."""
    return 0.5 if limits.angles else 1.0


def _steps(left: Factor, limits: Limits, pairs: Pairs) -> float:
    return pairs.count * _formed(limits) * left.planes


def _spans(factor: Factor) -> Integers:
    return factor.digits.max(axis=1).astype(np.int64) - factor.digits.min(axis=1)


def _in_proportion(costs: Integers, digits: Integers) -> bool:
    """Whether the costs are the digits, times the stride that those were divided by."""
    stride = max(int(costs.max()) // max(int(digits.max()), 1), 1)
    return np.array_equal(costs, digits if stride == 1 else digits * np.int64(stride))


def _cache_level(size: float) -> int:
    return (size > _FIRST_CACHE) + (size > _SECOND_CACHE)
