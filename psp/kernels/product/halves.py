"""How many distinct halves the terms of a factor have, for each place to cut their digits."""

from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Integers, Mask, run_starts
from psp.kernels.codes import encode, stable_order
from psp.kernels.product.factor import Factor

_SAMPLED_COSTS = 128


class Halves(NamedTuple):
    """The distinct outer or inner halves of a factor's terms, for one cut."""

    number: int
    costs: Integers  # the least cost of a term, for a sample of them

    def pairs_within(self, limit: int | None, other: "Halves") -> float:
        """About how many pairs of these and the others meet a limit on the cost, if any."""
        if limit is None:
            return self.number * other.number
        kept = np.count_nonzero(self.costs[:, None] + other.costs <= limit)
        share = max(int(kept), 0.5) / (len(self.costs) * len(other.costs))
        return self.number * other.number * share


def each_apart(costs: Integers) -> Halves:
    """For terms with these costs, of which no two share a half."""
    return Halves(len(costs), costs[:: len(costs) // _SAMPLED_COSTS + 1])


def outer_halves(factor: Factor) -> list[Halves]:
    return _beginnings([factor.parts, *factor.digits], factor.costs[0])


def inner_halves(factor: Factor) -> list[Halves]:
    backwards = factor.digits[::-1]
    order = stable_order(encode(backwards, factor.size))
    rows = [np.zeros(factor.size, np.int8), *(row.take(order) for row in backwards)]
    return _beginnings(rows, factor.costs[0].take(order))[::-1]


def _beginnings(rows: list[Integers], costs: Integers) -> list[Halves]:
    """The distinct columns of the first one, two, three... rows, which are in sorted order."""
    size = len(costs)
    if varies := costs.min() < costs.max():
        costs = np.append(costs, costs.max())
    is_start = run_starts([], size + 1)
    is_start[size] = True  # to end the last
    halves, last = [], Halves(0, costs[:1])
    for row in rows:
        is_start[1:size] |= row[1:] != row[:-1]
        if (number := int(np.count_nonzero(is_start)) - 1) > last.number:
            last = Halves(number, _least_costs(is_start, costs) if varies else costs[:1])
        halves.append(last)
    return halves


def _least_costs(is_start: Mask, costs: Integers) -> Integers:
    starts = is_start.nonzero()[0]
    step = len(starts) // _SAMPLED_COSTS + 1
    bounds = np.array([starts[:-1:step], starts[1::step]]).ravel("F")
    return np.minimum.reduceat(costs, bounds)[::2]
