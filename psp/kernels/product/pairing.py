"""Multiplying two lists of halves pair by pair, and sorting the pairs by their products."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Integers, edges_of, run_starts
from psp.kernels.codes import Code, stable_order
from psp.kernels.compiler import kernel
from psp.kernels.product.factor import Factor, cost_keys


class HalfList(NamedTuple):
    """Outer or inner halves of a factor's terms, in ascending order of part and digits."""

    halves: Factor  # the part, the digits and the least costs of each
    code: Code  # of the digits; its first word leaves room to put any part above it


class Products(NamedTuple):
    """Pairs of halves, in ascending order of their products."""

    left: Integers  # (pairs,)
    right: Integers  # (pairs,)
    starts: Integers  # (products + 1,): where the pairs of each distinct product start and end
    digits: Integers  # (digits, products)


class Pairing:
    """The pairs of halves that share a part and meet the limits on the costs."""

    def __init__(self, left: HalfList, right: HalfList, limits: Integers) -> None:
        a, b = left.halves, right.halves
        self.end = int(left.code[0].max() + right.code[0].max()) + 1
        self._digits = a.digits, b.digits
        self._left = _Keys(np.array(left.code), limits[:, None] - a.costs)
        self._right = _Keys(np.array(right.code), b.costs.astype(np.int64))
        self._left_parts = a.parts.astype(np.int64) * self.end
        self._right_keys = b.parts.astype(np.int64) * self.end + right.code[0]
        # For each left half, where the right halves of its part become too costly for good.
        keys, _, most = cost_keys(a, b, int(limits[0]))
        self._last_partners = np.minimum.accumulate(keys[::-1])[::-1].searchsorted(most, "right")

    def partners(self, edges: Integers) -> Integers:
        """(edges, left halves): the right half with which the first code word reaches each edge.

        No edge may pass `self.end`.
        """
        wanted = np.maximum(edges[:, None] - self._left.code[0], 0) + self._left_parts
        return np.minimum(self._right_keys.searchsorted(wanted), self._last_partners)

    def between(self, begin: int, end: int) -> Products:
        """Those whose product's first code word is in a range."""
        begins, ends = self.partners(np.array([begin, end]))
        listed = np.empty((2 + len(self._left.code), int((ends - begins).sum())), np.int64)
        count = _list_pairs(begins, ends, self._left, self._right, listed)
        listed = listed.take(stable_order(list(listed[2:, :count])), axis=1)
        starts = edges_of(run_starts(listed[2:], count))
        left, right = (d.take(h.take(starts[:-1]), axis=1) for d, h in zip(self._digits, listed))
        return Products(listed[0], listed[1], starts, left + right)


class _Keys(NamedTuple):
    code: Integers  # (words, halves)
    costs: Integers  # (limits, halves); on the left, what the limits leave for a partner


@kernel
def _list_pairs(
    begins: Integers, ends: Integers, left: _Keys, right: _Keys, listed: Integers
) -> int:
    """List the pairs within the limits, and return their number.

    Left half a is tried with the right halves from begins[a] to ends[a]. A column of `listed` gets
    the two halves, and then the code of their product.
    """
    count = 0
    for a in range(len(begins)):
        for b in range(begins[a], ends[a]):
            for limit in range(len(right.costs)):
                if right.costs[limit, uint64(b)] > left.costs[limit, a]:
                    break
            else:
                listed[0, uint64(count)], listed[1, uint64(count)] = a, b
                for word in range(len(left.code)):
                    code = left.code[word, a] + right.code[word, uint64(b)]
                    listed[2 + word, uint64(count)] = code
                count += 1
    return count
