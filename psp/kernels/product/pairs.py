"""The pairs of terms that a product has to form: counted, never listed."""

from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Integers, edges_of, run_starts, starts_of
from psp.kernels.codes import stable_order
from psp.kernels.product.factor import Factor, Limits, cost_keys

_GOLDEN_RATIO = 1.618033988749895


class Pairs:
    """Those that share a part and meet the first limit."""

    def __init__(self, left: Factor, right: Factor, limits: Limits) -> None:
        self._batches = batches = (
            _by_cost(left, right, int(limits.costs[0])) if limits.binding else _by_part(left, right)
        )
        self._ends = (batches.partners * (batches.starts[1:] - batches.starts[:-1])).cumsum()
        self.count = int(self._ends[-1])

    def numbered(self, numbers: Integers) -> tuple[Integers, Integers]:
        """The left and right terms of some pairs, given by their numbers in `range(count)`."""
        batches, own = self._batches, self._ends.searchsorted(numbers, "right")
        back, places = np.divmod(self._ends[own] - 1 - numbers, batches.partners[own])
        places += batches.first[own]
        shifts = batches.shifts[batches.places.searchsorted(places, "right") - 1]
        return batches.starts[own + 1] - 1 - back, places + shifts

    def scattered(self, size: int) -> tuple[Integers, Integers]:
        """A pair from each of so many equal stretches of their numbers, at another place in each.

        They are not random, since the workers of a cluster must agree on them.
        """
        stretches = np.arange(size, dtype=float)
        places = stretches + stretches * _GOLDEN_RATIO % 1
        return self.numbered((places * (self.count / size)).astype(np.int64))


class _Batches(NamedTuple):
    """Consecutive terms with the same part and first cost. The right ones are lined up by those."""

    starts: Integers  # (left batches + 1,)
    first: Integers  # (left batches,): the place in the line at which its partners begin
    partners: Integers  # (left batches,): how many each of its terms has
    places: Integers  # (right batches + 1,): where they start and end in the line
    shifts: Integers  # (right batches,): from a place back to the term


def _by_part(left: Factor, right: Factor) -> _Batches:
    """Without a look at every term."""
    parts = np.arange(int(left.parts[-1]) + 2, dtype=left.parts.dtype)
    starts, places = left.parts.searchsorted(parts), right.parts.searchsorted(parts)
    return _Batches(starts, places[:-1], places[1:] - places[:-1], places, 0 * places[:-1])


def _by_cost(left: Factor, right: Factor, limit: int) -> _Batches:
    (left, starts), (right, right_starts) = _heads(left), _heads(right)
    keys, least, most = cost_keys(left, right, limit)
    order = stable_order([keys])
    keys = keys.take(order)
    places = starts_of((right_starts[1:] - right_starts[:-1]).take(order))
    first = places.take(keys.searchsorted(least))
    partners = places.take(keys.searchsorted(most, "right")) - first
    return _Batches(starts, first, partners, places, right_starts.take(order) - places[:-1])


def _heads(factor: Factor) -> tuple[Factor, Integers]:
    """The first term of each batch, with no digits, and where they all start and end."""
    starts = edges_of(run_starts([factor.parts, factor.costs[0]], factor.size))
    return factor._replace(digits=factor.digits[:0]).take(starts[:-1]), starts
