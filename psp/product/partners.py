"""Which terms of two factors meet, under a bound on their degree or size, or in a mean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psp.coefficients import kinds
from psp.kernels.arrays import Doubles, Integers, extremes, starts_of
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
    """Return the pairs within a bound whose product is so large, and a few smaller ones.

    The right terms go by degree, and within each by size. A left term stands once for each degree.
    """
    if bound is None:
        room, degrees = np.zeros(len(a), np.int64), np.zeros(len(b), np.int64)
    else:
        (own, unit), degrees = a.keys.degrees(bound.weights), b.keys.degrees(bound.weights)[0]
        room = bound.limit_over(unit) - own
    lowest, highest = extremes(degrees)
    if highest - lowest >= _MOST_DEGREES:
        return by_degree(a.keys, b.keys, bound)
    needed = _find_levels(least / np.abs(kinds.as_doubles(a.coefficients)))
    levels = _find_levels(np.abs(kinds.as_doubles(b.coefficients)))
    low, high = extremes(levels)
    needed, span = needed.clip(low, high + 1) - low, high + 1 - low
    cells = (degrees - lowest) * span + (levels - low)
    starts = starts_of(np.bincount(cells, minlength=(highest + 1 - lowest) * span))
    rows = []
    for step in range(highest + 1 - lowest):
        first, last = starts[step * span :].take(needed), starts.item((step + 1) * span)
        left = np.flatnonzero((room >= lowest + step) & (first < last))
        rows.append((left, first.take(left), np.full(len(left), last)))
    left, begins, ends = (np.concatenate(part).astype(np.int64) for part in zip(*rows))
    right = cells.astype(np.uint16).argsort(kind="stable")
    return Partners(left, right, begins, ends, int((ends - begins).sum()))


def _find_levels(sizes: Doubles) -> Integers:
    """Return the exponent and the first bit of each positive double, which rise with its size."""
    return sizes.view(np.int64) >> 51
