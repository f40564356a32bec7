"""Which terms of two factors meet, under a bound on the degree or on the size of their product."""

from typing import NamedTuple

import numpy as np

from psp.coefficients import kinds
from psp.kernels.arrays import Integers
from psp.storage.bounds import DegreeBound
from psp.storage.keys import Keys
from psp.storage.plain import Store

_MOST_DEGREES = 8  # Among more degrees, terms are not also sorted by their sizes.


class Partners(NamedTuple):
    """Left term i meets the right terms from `begins[i]` up to `ends[i]`.

    `left` and `right` list the terms of the factors that these places count, unless they are all,
    in their own order.
    """

    left: Integers | None
    right: Integers | None
    begins: Integers
    ends: Integers
    pairs: int


def by_degree(a: Keys, b: Keys, bound: DegreeBound | None) -> Partners:
    """Return the pairs within a bound, or all of them."""
    begins = np.zeros(a.size, np.int64)
    if bound is None:
        return Partners(None, None, begins, begins + b.size, a.size * b.size)
    (left, unit), (order, right) = a.degrees(bound.weights), b.sort_by_degree(bound.weights)
    ends = right.searchsorted(bound.limit_over(unit) - left, "right")
    return Partners(None, order, begins, ends, int(np.add.reduce(ends)))


@np.errstate(all="ignore")
def by_size(a: Store, b: Store, bound: DegreeBound | None, least: float) -> Partners:
    """Return the pairs within a bound whose product is at least so large.

    The right terms go by degree, and within each by size. A left term stands once for each degree.
    """
    if bound is None:
        room, degrees = np.zeros(len(a), np.int64), np.zeros(len(b), np.int64)
    else:
        (own, unit), degrees = a.keys.degrees(bound.weights), b.keys.degrees(bound.weights)[0]
        room = bound.limit_over(unit) - own
    if len(distinct := np.unique(degrees).tolist()) > _MOST_DEGREES:
        return by_degree(a.keys, b.keys, bound)
    needed, sizes = (
        least / np.abs(kinds.as_doubles(a.coefficients)),
        np.abs(kinds.as_doubles(b.coefficients)),
    )
    lefts, rights, begins, ends, start = [], [], [], [], 0
    for degree in distinct:
        right, left = np.flatnonzero(degrees == degree), np.flatnonzero(room >= degree)
        right = right.take(sizes.take(right).argsort(kind="stable"))
        firsts = sizes.take(right).searchsorted(needed.take(left))
        rights.append(right)
        lefts.append(left)
        begins.append(start + firsts)
        start += len(right)
        ends.append(np.full(len(left), start))
    left, right, first, last = map(np.concatenate, (lefts, rights, begins, ends))
    rows = np.flatnonzero(first < last)
    return Partners(
        left.take(rows), right, first.take(rows), last.take(rows), int((last - first).sum())
    )
