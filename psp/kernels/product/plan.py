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
from psp.kernels.product import runs
from psp.kernels.product.factor import Factor, Limits, Pairs

# Nanoseconds for each step, fitted by timing every plan for the benchmarks and for other shapes.
# Only their ratios matter.
_TERM_PAIR = 0.4  # one multiply-add, in the first-level cache
_LOOK_UP = 0.1  # finding its slot in the table
_MARK = 0.6  # marking its slot
_ROW = 2.0  # starting the loop over a right group
_GROUP_PAIR_TRIED = 1.0
_GROUP_PAIR_KEPT = 30.0  # sorting it into its slice, and a mispredicted loop or two
_TABLE_ENTRY_TRIED = 4.0  # this and the next two are not threaded, so they count double
_TABLE_ENTRY_KEPT = 50.0
_SLOT_MADE = 15.0
_SLOT_SCANNED = 1.0

_FIRST_CACHE, _SECOND_CACHE = 32 * 2**10, 2**20  # bytes; on the small side for today's processors
_MOST_TABLE_ENTRIES = 2**24
_MOST_ACCUMULATOR_BYTES = 2**27
# A product of two runs costs about as much as this many products of single terms.
_RUN_PAIR = 3.0


class Plan(NamedTuple):
    """The digits before `cut` name a slice of the result, and the others a slot in it."""

    cut: int
    tabulated: bool  # slots come from a table of inner products, rather than by adding codes
    nanoseconds: float  # the estimated time on one thread
    group_pair_cost: float  # in units of a pair of terms


class _Shape(NamedTuple):
    """For each cut, how many distinct outer and inner halves the terms of a factor have."""

    outer: list[int]
    inner: list[int]


def prefers_runs(left: Factor, right: Factor, pairs: Pairs) -> bool:
    """Whether the last digit is so dense that it pays to multiply runs of terms as vectors."""
    if left.values.shape[1] > 1 or pairs.count < 100 * (left.size + right.size):
        return False
    return runs.filling(left) * runs.filling(right) > _RUN_PAIR


def is_sparse(term_pairs: Integers, slots: int) -> Mask:
    """For each slice, whether marking its slots costs less than scanning them all."""
    return term_pairs * _MARK < slots * _SLOT_SCANNED


def choose(
    left: Factor, right: Factor, limits: Limits, pairs: Pairs, radices: list[int], in_runs: bool
) -> Plan:
    """The plan with the least estimated time."""
    return min(
        candidates(left, right, limits, pairs, radices, in_runs), key=lambda p: p.nanoseconds
    )


def candidates(
    left: Factor, right: Factor, limits: Limits, pairs: Pairs, radices: list[int], in_runs: bool
) -> Iterator[Plan]:
    """Every plan whose table and accumulator are of reasonable size."""
    a, b = _shape(left), _shape(right)
    parts = int(left.parts.max()) + 1
    wanted = 0.5 if limits.angles else 1.0
    term_pairs = pairs.count * wanted
    # A group or an inner node is kept if any of its terms is, so more of those pairs survive.
    kept = math.sqrt(min(1.0, pairs.count * parts / (left.size * right.size)))
    sorted_by_cost = np.array_equal(right.costs[0], right.digits[0])
    lanes = 2 * runs.LENGTH if in_runs else left.values.shape[1]
    width, planes = min(lanes, 8), -(-lanes // 8)
    arithmetic = _TERM_PAIR * (_RUN_PAIR if in_runs else 1)
    for cut in range(len(radices) + (not in_runs)):
        group_pairs = a.outer[cut] * b.outer[cut] / parts * wanted * kept
        tried = group_pairs if sorted_by_cost else group_pairs / kept
        rows = group_pairs * left.size / a.outer[cut]
        slices = min(math.prod(radices[:cut]), group_pairs)
        entries, box = a.inner[cut] * b.inner[cut], math.prod(radices[cut:])
        for tabulated in (False, True):
            slots = min(box, entries) if tabulated else box
            if slots * lanes * 8 > _MOST_ACCUMULATOR_BYTES:
                continue
            if tabulated and entries > _MOST_TABLE_ENTRIES:
                continue
            pair = arithmetic * _cache_penalty(8 * width * min(slots, term_pairs / slices))
            setup = slots * _SLOT_MADE
            if tabulated:
                pair += _LOOK_UP * _cache_penalty(4 * entries)
                setup += entries * (_TABLE_ENTRY_TRIED + kept * _TABLE_ENTRY_KEPT)
            finding = min(slices * slots * _SLOT_SCANNED, term_pairs * _MARK + slices * slots / 512)
            grouping = tried * _GROUP_PAIR_TRIED + group_pairs * _GROUP_PAIR_KEPT
            work = planes * (term_pairs * pair + rows * _ROW) + finding + grouping
            imbalance = 1 + 2 / max(slices, 1)  # few slices leave threads idle
            yield Plan(cut, tabulated, setup + work * imbalance, _GROUP_PAIR_KEPT / planes / pair)


def _cache_penalty(size: float) -> float:
    """How much slower scattered access to so many bytes is than to a few."""
    return 1.0 if size <= _FIRST_CACHE else 1.5 if size <= _SECOND_CACHE else 3.0


def _shape(factor: Factor) -> _Shape:
    outer = _distinct_prefixes([factor.parts, *factor.digits], factor.size)
    inner = _distinct_prefixes(list(factor.digits[::-1]), factor.size)
    return _Shape(outer, [*inner[::-1], 1])


def _distinct_prefixes(rows: list[Integers], length: int) -> list[int]:
    """How many distinct columns the first one, two, three... rows have."""
    order = stable_order(encode(rows, length))
    starts = np.zeros(length, bool)
    counts = []
    for row in rows:
        starts |= run_starts([row.take(order)], length)
        counts.append(int(np.count_nonzero(starts)))
    return counts
