"""Which terms of two factors meet, under a bound on their degree or size, or in a mean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psp.coefficients import kinds
from psp.kernels.arrays import Integers
from psp.kernels.codes import encode, rank
from psp.storage.bounds import DegreeBound
from psp.storage.keys import Keys
from psp.storage.nodes import arguments_of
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


def by_argument(a: Keys, b: Keys, bound: DegreeBound | None, angles: Sequence[str]) -> Partners:
    """Return the pairs within a bound that have the same ±k in some angles.

    Only those add to the mean over these angles.
    """
    rows = [np.concatenate([a.multipliers_of(x), b.multipliers_of(x)]) for x in angles]
    labels = rank(encode(arguments_of(np.array(rows))[0], a.size + b.size))[1].astype(np.int64)
    _, order, _, ends, _ = by_degree(a, b, bound)
    order = np.arange(b.size) if order is None else order
    # The right terms go by their labels, and within each by their places in the order of degrees.
    right = np.sort(labels[a.size :].take(order) * b.size + np.arange(b.size))
    left = labels[: a.size] * b.size
    begins, ends = right.searchsorted(left), right.searchsorted(left + ends)
    return Partners(None, order.take(right % b.size), begins, ends, int((ends - begins).sum()))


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
