"""The work that a plan does, and an estimate of its time."""

import operator
from typing import NamedTuple

from psp.kernels.arrays import Integers, Mask
from psp.kernels.product.factor import Factor

_MARKS_PER_SUM_SCANNED = 0.15
_SLOTS_PASSED_PER_MARK = 340  # in reading out a marked slice, where they are all empty
_FIRST_CACHE, _SECOND_CACHE = 32 * 2**10, 2**20  # bytes; on the small side for today's processors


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
    slices: float
    entries_tried: float  # of the table of slots
    entries: float
    slots: float
    searches: float = 0  # for the partners of a left term in a window
    digits_unpacked: float = 0  # of the sums in windows

    def nanoseconds(self) -> float:
        """On one thread, raised where few slices would leave threads idle."""
        return float(sum(map(operator.mul, self, _NANOSECONDS))) * (1 + 2 / max(self.slices, 1))


# Nanoseconds for each, rounded from the times of the plausible plans for some 40 products on Zen 4
# and 5. Only their ratios matter. Entries and slots gain less from threads, so count double.
_NANOSECONDS = Work(
    steps=0.26,
    extra_lanes=0.025,
    steps_in_runs=0.32,
    steps_past_cache=0.04,
    look_ups=0.03,
    rows=1,
    marks=0.2,
    group_pairs_tried=5,
    group_pairs=15,
    slices=60,
    entries_tried=7,
    entries=20,
    slots=30,
    searches=25,
    digits_unpacked=2,
)


class Outer(NamedTuple):
    """The work that a cut's outer halves decide."""

    group_pairs_tried: float
    group_pairs: float
    rows: float
    slices: float


class Inner(NamedTuple):
    """The work that its inner halves decide."""

    slots: float
    table: float = 0  # its size, if there is one
    entries: float = 0  # those in use


def work_of(steps: float, step: int, right: Factor, outer: Outer, inner: Inner) -> Work:
    """For so many steps of the hot loop, which is in runs unless `step` is 0."""
    slots = outer.slices * inner.slots
    marking = steps / right.planes + slots / _SLOTS_PASSED_PER_MARK
    return Work(
        steps=steps,
        extra_lanes=steps * (right.width - 1),
        steps_in_runs=steps * (step > 0),
        steps_past_cache=steps * _cache_level(8 * right.width * inner.slots),
        look_ups=steps * (inner.table > 0) * (1 + _cache_level(4 * inner.table)),
        rows=outer.rows,
        marks=min(slots * right.lanes * _MARKS_PER_SUM_SCANNED, marking),
        group_pairs_tried=outer.group_pairs_tried,
        group_pairs=outer.group_pairs,
        slices=outer.slices,
        entries_tried=inner.table,
        entries=inner.entries,
        slots=inner.slots,
    )


def step_nanoseconds(right: Factor, step: int) -> float:
    lanes = _NANOSECONDS.extra_lanes * (right.width - 1)
    return _NANOSECONDS.steps + lanes + _NANOSECONDS.steps_in_runs * (step > 0)


def group_pair_cost(factor: Factor) -> float:
    """How many pairs of terms take as long as setting up one pair of groups."""
    return _NANOSECONDS.group_pairs / _NANOSECONDS.steps / factor.planes


def is_sparse(term_pairs: Integers, sums: int) -> Mask:
    """For each slice, whether marking its slots costs less than scanning all their sums."""
    return term_pairs < sums * _MARKS_PER_SUM_SCANNED


def _cache_level(size: float) -> int:
    return (size > _FIRST_CACHE) + (size > _SECOND_CACHE)
