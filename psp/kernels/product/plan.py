"""The one place that chooses how a compiled product is done.

The choice rests on the sizes and density of the factors alone. It ignores the number of threads,
because it fixes the order in which doubles are added.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Integers, run_starts
from psp.kernels.product.factor import Factor, Limits
from psp.kernels.product.halves import Halves, each_apart, inner_halves, outer_halves
from psp.kernels.product.pairs import Pairs
from psp.kernels.product.runs import Runs
from psp.kernels.product.work import Inner, Outer, Work, step_nanoseconds, work_of
from psp.runtime.threads import side_by_side

_NANOSECONDS_TO_WEIGH_A_DIGIT = 2
_MOST_TABLE_ENTRIES = 2**22
_MOST_ACCUMULATOR_BYTES = 2**27
_WINDOWS, _MOST_WINDOWED_CODES = [4**n for n in range(4, 11)], 2**32  # a key has 32 bits
_LEAST_RUN_SAVING = 1.4  # in steps; below it, runs are not worth weighing
_LEAST_TABLE_SAVING = 1.3  # at the floor of their time, which tables seldom come near
_LEAST_WINDOW_SAVING = 1.6  # likewise, where the floor is the time of the steps alone
_LEAST_PARTNERS = 100  # of a term; with fewer, looking for runs costs more than they can save

_HalvesByCut = list[tuple[Halves, Halves]]


class Plan(NamedTuple):
    """The digits before `cut` name a slice of the result, and the others a slot in it."""

    left: Factor
    right: Factor
    pairs: Pairs
    radices: list[int]  # how many values each digit of the product can take
    step: int  # 0 for single terms. In runs, how far apart the values of neighbouring terms lie
    cut: int
    tabulated: bool  # slots come from a table of inner products, rather than by adding codes
    window: int  # so many consecutive codes of the outer digits share a slice
    work: Work
    nanoseconds: float  # of that work


def choose(left: Factor, right: Factor, limits: Limits, pairs: Pairs) -> Plan:
    """The plan with the least estimated time, of those that may repay the time to weigh them."""
    weighing = _NANOSECONDS_TO_WEIGH_A_DIGIT * (left.digits.size + right.digits.size)
    plans: list[Plan] = []

    def may_win(nanoseconds: float) -> bool:
        return all(nanoseconds + weighing < plan.nanoseconds for plan in plans)

    def weigh(cuts: Cuts) -> None:
        plans.extend(cuts.by_addition())
        if may_win(_LEAST_WINDOW_SAVING * cuts.least_of_all):
            plans.extend(cuts.by_window())

    families = []  # those that may gain from a table
    if runs := in_runs(left, right, limits, pairs):
        weigh(runs)
        families.append(runs)
    if may_win(step_nanoseconds(right, step=0) * _steps(left, limits, pairs)):
        weigh(singles := Cuts(left, right, limits, pairs, step=0))
        if not _fastest(plans).step:  # tables hardly ever rescue single terms that lose to runs
            families.append(singles)
    for cuts in families:  # tables take longest to weigh
        if may_win(_LEAST_TABLE_SAVING * cuts.least_of_all):
            plans += cuts.by_table()
    return _fastest(plans)


def _fastest(plans: list[Plan]) -> Plan:
    return min(plans, key=lambda plan: plan.nanoseconds)


def in_runs(left: Factor, right: Factor, limits: Limits, pairs: Pairs) -> "Cuts | None":
    """The cuts of the factors as runs, if they are dense enough."""
    if pairs.count <= _LEAST_PARTNERS * (left.size + right.size):
        return None
    if (runs := Runs(left, right)).saving <= _LEAST_RUN_SAVING:
        return None
    packed = runs.packed()
    return Cuts(*packed, limits, Pairs(*packed, limits), step=packed[0].width)


class Cuts:
    """The plans for each place to cut the digits, if their arrays are of reasonable size."""

    def __init__(self, left: Factor, right: Factor, limits: Limits, pairs: Pairs, step: int):
        self._factors, self._pairs, self._step = (left, right), pairs, step
        self._steps, self._limit = _steps(left, limits, pairs), None
        if limits.binding and left.costs[0].max() + right.costs[0].max() > limits.costs[0]:
            self._limit = int(limits.costs[0])
        self.least_of_all = step_nanoseconds(right, step) * self._steps
        self._formed, self._limits = _formed(limits), limits
        self._radices: list[int] = (_spans(left) + _spans(right) + 1).tolist()
        halves = self._halves(outer_halves, sorts=False)
        meeting = self._formed / halves[0][0].number  # with no outer digit, a half is a part
        sorted_by_cost = self._limit is None or _in_proportion(right.costs[0], right.digits[0])
        terms = each_apart(left.costs[0])
        self._outer = []
        for cut, (a, b) in enumerate(halves):
            kept = a.pairs_within(self._limit, b) * meeting
            tried = kept if sorted_by_cost else a.number * b.number * meeting
            rows = terms.pairs_within(self._limit, b) * meeting * left.planes
            self._outer.append(Outer(tried, kept, rows, min(math.prod(self._radices[:cut]), kept)))

    def by_addition(self) -> list[Plan]:
        return self._plans([(0, 0)] * len(self._outer), tabulated=False)

    def by_window(self) -> list[Plan]:
        (left, right), radices, plans = self._factors, self._radices, []
        if math.prod(radices) > _MOST_WINDOWED_CODES:
            return []
        if not _suit_windows(left, right, self._limits, self._step):
            return []
        codes, pairs = math.prod(radices) * self._formed, self._steps / left.planes
        for window in filter(self._fits, _WINDOWS):
            slices = math.ceil(codes / window)
            met = min(slices * left.size, pairs)
            outer = Outer(0, met, met * left.planes, slices)
            work = work_of(self._steps, self._step, right, outer, Inner(window))._replace(
                searches=slices * left.size, digits_unpacked=min(codes, pairs) * len(radices)
            )
            plans.append(self._plan(work, len(radices), window=window))
        return plans

    def by_table(self) -> list[Plan]:
        halves = self._halves(inner_halves, sorts=True)
        tables = [(i.number * j.number, i.pairs_within(self._limit, j)) for i, j in halves]
        return self._plans(tables, tabulated=True)

    def _halves(self, count: Callable[[Factor], list[Halves]], sorts: bool) -> _HalvesByCut:
        """The left and right halves at each cut. The digit along runs stays inner."""
        size = min(factor.size for factor in self._factors)
        jobs = [partial(count, factor) for factor in self._factors]
        sides = side_by_side(jobs, size, sorts)
        return list(zip(*sides))[: len(self._radices) + (self._step == 0)]

    def _plans(self, tables: Iterable[tuple[float, float]], tabulated: bool) -> list[Plan]:
        """For each cut, given its table's size and the entries in use."""
        plans = []
        for cut, (outer, (table, entries)) in enumerate(zip(self._outer, tables)):
            slots = min(math.prod(self._radices[cut:]), entries if tabulated else math.inf)
            if self._fits(slots) and table <= _MOST_TABLE_ENTRIES:
                inner = Inner(slots, table, entries)
                work = work_of(self._steps, self._step, self._factors[1], outer, inner)
                plans.append(self._plan(work, cut, tabulated))
        return plans

    def _fits(self, slots: float) -> bool:
        return 8 * self._factors[1].lanes * slots <= _MOST_ACCUMULATOR_BYTES

    def _plan(self, work: Work, cut: int, tabulated: bool = False, window: int = 1) -> Plan:
        operands = *self._factors, self._pairs, self._radices
        return Plan(*operands, self._step, cut, tabulated, window, work, work.nanoseconds())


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


def _suit_windows(left: Factor, right: Factor, limits: Limits, step: int) -> bool:
    """Whether a term's partners within the limits are a range of terms in order of all digits.

    Runs that a cost divides overlap, and so are out of order.
    """
    if limits.order is not None and limits.angles > 1:
        return False
    rises = (right.costs[0, 1:] >= right.costs[0, :-1]) | (right.parts[1:] != right.parts[:-1])
    return bool(rises.all()) and not any(
        (run_starts(f.costs, f.size) > run_starts([f.parts, *f.digits[:-1]], f.size)).any()
        for f in ((left, right) if step else ())
    )
