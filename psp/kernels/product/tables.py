"""The two-dimensional layout of a product, and its two tables.

A plan cuts the digits of every term into an outer and an inner half; for a typical Poisson series
these are its harmonic and its monomial. Terms with the same outer half form a *group*. Pairs of
groups are multiplied once, which sorts them into *slices* of the result. Pairs of distinct inner
halves are multiplied once, which gives their *slots* within any slice.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Integers, quantiles
from psp.kernels.product import loops
from psp.kernels.product.factor import Limits
from psp.kernels.product.groups import Groups
from psp.kernels.product.layout import Layout
from psp.kernels.product.pairing import HalfList, Pairing
from psp.kernels.product.plan import Plan
from psp.kernels.product.work import is_sparse
from psp.runtime.threads import even_rounds, run_all, side_by_side

_ENTRIES_PER_BAND = 2**15  # so many are sorted in the cache
_SAMPLED_HALVES = 64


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
    return Slots(a.inner_codes(), b.inner_codes(), None, digits)


def slots_by_table(a: Groups, b: Groups, limits: Limits, entries: float) -> Slots:
    """A slot for each product of inner halves that some pair of terms may reach.

    About so many entries of the table are in use. They are filled in bands of slots, on threads.
    """
    jobs, size = [a.inner_halves, b.inner_halves], min(a.starts[-1], b.starts[-1])
    (left, left_keys), (right, right_keys) = side_by_side(jobs, size, sorts=False)
    pairing, columns = Pairing(left, right, limits.costs[:1]), right.halves.size

    def number(band: tuple[int, int]) -> tuple[Integers, Integers, Integers]:
        i, j, starts, digits = pairing.between(*band)
        slots = np.zeros(len(i), np.uint32)
        slots[starts[1:-1]] = 1
        return i * columns + j, slots.cumsum(dtype=np.uint32), digits

    edges = _edges(
        left, right, int(limits.costs[0]), even_rounds(int(entries) // _ENTRIES_PER_BAND)
    )
    bands = run_all(number, list(pairwise([0, *edges, pairing.end])), is_brief=True)
    table, first = np.zeros(left.halves.size * columns, np.uint32), 0
    for places, slots, digits in bands:
        table[places] = slots + first
        first += digits.shape[1]
    return Slots(left_keys * columns, right_keys, table, np.hstack([band[-1] for band in bands]))


def _edges(left: HalfList, right: HalfList, limit: int, bands: int) -> list[int]:
    """First code words that cut the products of two lists into about so many equal bands."""
    if bands < 2:
        return []
    i, j = (slice(None, None, side.halves.size // _SAMPLED_HALVES + 1) for side in (left, right))
    reached = left.halves.costs[0, i, None] + right.halves.costs[0, j] <= limit
    return quantiles((left.code[0][i, None] + right.code[0][j])[reached], bands)


class Tables(Layout):
    """A slice's name is its column of outer digits."""

    def __init__(self, plan: Plan, limits: Limits) -> None:
        super().__init__(plan, limits)
        if plan.tabulated:
            slots = slots_by_table(self.a, self.b, limits, plan.work.entries)
        else:
            slots = slots_by_addition(self.a, self.b, plan.cut, plan.radices)
        self.left = self.a.side(slots.left_keys)
        self.right = self.b.side(slots.right_keys)
        self.slots, self.table, self._inner = slots.digits.shape[1], slots.table, slots.digits

    def slices(self, begin: int, end: int) -> tuple[loops.Slices, Integers]:
        a, b = self.a, self.b
        left, right, starts, outer = self._pairing.between(begin, end)
        wanted = np.flatnonzero(self.limits.admit(outer))
        term_pairs = np.add.reduceat(a.sizes.take(left) * b.sizes.take(right), starts[:-1])[wanted]
        sparse = is_sparse(term_pairs, self.slots * self._lanes)
        origins, groups = np.zeros(len(wanted), np.int64), (left, right, a.starts, b.starts)
        slices = loops.Slices(starts[wanted], starts[wanted + 1], sparse, origins, *groups)
        return slices, outer.take(wanted, axis=1)

    def digits(self, names: Integers, output: loops.Output) -> Integers:
        shape = len(names) + len(self._inner), int(output.ends.max(initial=0))
        digits = np.empty(shape, names.dtype)
        loops.decode_keys(np.ascontiguousarray(names), self._inner, output, digits)
        return digits
