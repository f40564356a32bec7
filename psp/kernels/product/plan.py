"""The one place that chooses how a compiled product is done.

The choice rests on the sizes and density of the factors alone. It ignores the number of threads,
because it fixes the order in which doubles are added.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Integers, Mask, run_starts
from psp.kernels.codes import encode, stable_order
from psp.kernels.product.factor import Factor, Limits, Pairs
from psp.kernels.product.runs import Runs


class Work(NamedTuple):
    """How often a plan does each thing that takes time."""

    steps: float  # of the hot loop
    extra_lanes: float  # those steps times the lanes after the first
    steps_in_runs: float
    steps_past_cache: float  # in an accumulator too large for the first-level cache
    look_ups: float  # in the table of slots
    rows: float  # starts of the hot loop
    slots_found: float  # scanned, or in the same unit marked
    group_pairs_tried: float
    group_pairs: float
    entries_tried: float  # of the table of slots
    entries: float
    slots: float


# Nanoseconds for each, rounded from a fit to the times of the plausible plans for 27 products of
# many shapes. Only their ratios matter. The last three are not done on threads, so count double.
_NANOSECONDS = Work(0.26, 0.025, 0.2, 0.04, 0.03, 1.0, 0.3, 5.0, 15.0, 7.0, 20.0, 30.0)
_MARKS_PER_SLOT_SCANNED = 1.5

_FIRST_CACHE, _SECOND_CACHE = 32 * 2**10, 2**20  # bytes; on the small side for today's processors
_MOST_TABLE_ENTRIES = 2**22
_MOST_ACCUMULATOR_BYTES = 2**27
_LEAST_RUN_SAVING = 1.4  # in steps; below it, runs are not worth weighing
_LEAST_PARTNERS = 100  # of a term; with fewer, looking for runs costs more than they can save
_SAMPLED_COSTS = 128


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
    """The plan with the least estimated time."""
    plans = plans_in_runs(left, right, limits, pairs)
    steps = _steps(left, limits, pairs)
    least = steps * (_NANOSECONDS.steps + _NANOSECONDS.extra_lanes * (left.width - 1))
    if not any(plan.nanoseconds < least for plan in plans):  # else single terms cannot win
        plans += plans_by_terms(left, right, limits, pairs)
    return min(plans, key=lambda plan: plan.nanoseconds)


def is_sparse(term_pairs: Integers, slots: int) -> Mask:
    """For each slice, whether marking its slots costs less than scanning them all."""
    return term_pairs < slots * _MARKS_PER_SLOT_SCANNED


def plans_by_terms(left: Factor, right: Factor, limits: Limits, pairs: Pairs) -> list[Plan]:
    """Every plan for single terms whose table and accumulator are of reasonable size."""
    return list(_cuts(left, right, limits, pairs, step=0))


def plans_in_runs(left: Factor, right: Factor, limits: Limits, pairs: Pairs) -> list[Plan]:
    """Likewise for runs, if the factors are dense enough."""
    if pairs.count <= _LEAST_PARTNERS * (left.size + right.size):
        return []
    if (runs := Runs(left, right)).saving <= _LEAST_RUN_SAVING:
        return []
    packed = runs.packed()
    return list(_cuts(*packed, limits, Pairs(*packed, limits), step=left.width))


class _Halves(NamedTuple):
    """The distinct outer or inner halves of a factor's terms, for one cut."""

    number: int
    costs: Integers  # the least cost of a term, for a sample of them


def _cuts(left: Factor, right: Factor, limits: Limits, pairs: Pairs, step: int) -> Iterator[Plan]:
    spans = [f.digits.max(axis=1).astype(np.int64) - f.digits.min(axis=1) for f in (left, right)]
    radices = (spans[0] + spans[1] + 1).tolist()
    outer = [_halves([f.parts, *f.digits], f.costs[0]) for f in (left, right)]
    inner = [_halves([0 * f.parts, *f.digits[::-1]], f.costs[0])[::-1] for f in (left, right)]
    terms = _Halves(left.size, left.costs[0][:: left.size // _SAMPLED_COSTS + 1])
    meeting = _formed(limits) / np.count_nonzero(np.bincount(left.parts))
    sorted_by_cost = _in_proportion(right.costs[0], right.digits[0])
    width, planes, steps = left.width, left.planes, _steps(left, limits, pairs)

    def within_limit(a: _Halves, b: _Halves) -> float:
        """How many pairs of them meet the first limit."""
        kept = np.count_nonzero(a.costs[:, None] <= limits.costs[0] - b.costs)
        return a.number * b.number * max(int(kept), 0.5) / (len(a.costs) * len(b.costs))

    for cut in range(len(radices) + (step == 0)):
        (a, b), (i, j) = (side[cut] for side in outer), (side[cut] for side in inner)
        group_pairs, entries = within_limit(a, b) * meeting, within_limit(i, j)
        tried = group_pairs if sorted_by_cost else a.number * b.number * meeting
        rows = within_limit(terms, b) * meeting * planes
        slices = min(math.prod(radices[:cut]), group_pairs)
        for tabulated in (False, True):
            slots = min(math.prod(radices[cut:]), entries if tabulated else math.inf)
            table = i.number * j.number * tabulated
            if 8 * left.lanes * slots > _MOST_ACCUMULATOR_BYTES or table > _MOST_TABLE_ENTRIES:
                continue
            marking = steps / planes / _MARKS_PER_SLOT_SCANNED + slices * slots / 512
            work = Work(
                steps=steps,
                extra_lanes=steps * (width - 1),
                steps_in_runs=steps * (step > 0),
                steps_past_cache=steps * _cache_level(8 * width * slots),
                look_ups=steps * tabulated * (1 + _cache_level(4 * table)),
                rows=rows,
                slots_found=min(slices * slots * planes, marking),
                group_pairs_tried=tried,
                group_pairs=group_pairs,
                entries_tried=table,
                entries=entries * tabulated,
                slots=slots,
            )
            yield Plan(left, right, pairs, radices, step, cut, tabulated, work, slices)


def _formed(limits: Limits) -> float:
    """The share of the pairs that is formed: with angles, the half at k ≥ 0."""
    return 0.5 if limits.angles else 1.0


def _steps(left: Factor, limits: Limits, pairs: Pairs) -> float:
    return pairs.count * _formed(limits) * left.planes


def _in_proportion(costs: Integers, digits: Integers) -> bool:
    """Whether the costs are the digits, times the stride that those were divided by."""
    return np.array_equal(costs, digits * max(costs.max() // max(digits.max(), 1), np.int64(1)))


def _cache_level(size: float) -> int:
    return (size > _FIRST_CACHE) + (size > _SECOND_CACHE)


def _halves(rows: list[Integers], costs: Integers) -> list[_Halves]:
    """The distinct columns of the first one, two, three... rows."""
    order = stable_order(encode(rows, len(costs)))
    if varies := costs.min() < costs.max():
        costs = np.append(costs.take(order), costs.max())
    is_start = run_starts([], len(order))
    halves = []
    for row in rows:
        digits = row.take(order)
        is_start[1:] |= digits[1:] != digits[:-1]
        least = costs[:1]
        if varies:
            starts = np.append(np.flatnonzero(is_start), len(order))
            sample = np.arange(0, len(starts) - 1, len(starts) // _SAMPLED_COSTS + 1)
            least = np.minimum.reduceat(costs, starts[sample[:, None] + (0, 1)].ravel())[::2]
        halves.append(_Halves(int(np.count_nonzero(is_start)), least))
    return halves
