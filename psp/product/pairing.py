"""A sum of products as two rows of terms, and which of them meet.

The fields of two monomials add to those of their product. So all that a direct product needs is one
layout, one kind and one denominator for the factors, and the pairs that the truncation admits.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients, Kind
from psp.kernels.arrays import Integers
from psp.storage.alignment import align
from psp.storage.bounds import NONE, DegreeBound, Truncation
from psp.storage.degrees import weigh
from psp.storage.keys import Keys
from psp.storage.nodes import Entry
from psp.storage.plain import Store, drop_zeros

Factors = Sequence[tuple[Store, Store]]


class Side(NamedTuple):
    """The terms of the left or the right factors, end to end."""

    monomials: Integers  # These are (words, terms). A left and a right one add to a key.
    arguments: Integers | None  # These are the codes of the harmonics, if a pair gives two terms.
    values: Coefficients


class Pairing:
    """Left term i meets the right terms from `begins[i]` up to `ends[i]`, which makes `count` pairs.

    The sums of their values are to be divided by `denominator`. `afterwards` is the part of the
    truncation that the pairs do not yet obey.
    """

    def __init__(self, factors: Factors, truncation: Truncation) -> None:
        self.kind = kind = kinds.common_kind([store.kind for pair in factors for store in pair])
        self.bound, self.afterwards = _split(truncation, factors)
        self.is_natural = all([a.keys.is_natural and b.keys.is_natural for a, b in factors])
        most_degree = highest_total_degree(self.bound, factors) if self.is_natural else None
        sides = [a.keys for a, _ in factors], [b.keys for _, b in factors]
        self.layout, self.reach, (lefts, rights) = align(*sides, most_degree=most_degree)
        self.is_poisson = any([a.order and b.order for a, b in zip(lefts, rights)])
        self.factors = [
            in_fixed_order(Store(a, f.coefficients), Store(b, g.coefficients), kind)
            for a, b, (f, g) in zip(lefts, rights, factors)
        ]
        self._orders: list[Integers | None] = []
        begins, ends, self.count, start = [], [], 0, 0
        for a, b in self.factors:
            order, counts = _partners(a.keys, b.keys, self.bound)
            self._orders.append(order)
            self.count += len(a) * len(b) if self.bound is None else int(np.add.reduce(counts))
            begins.append(_repeat(start, len(a)))
            ends.append(counts + start if start else counts)
            start += len(b)
        self.begins, self.ends = _join(begins), _join(ends)

    def sides(self) -> tuple[Side, Side, int]:
        """Return the left and the right terms, and the denominator of the sums of their values."""
        kind, left_values, right_values, denominators = self.kind, [], [], []
        for (a, b), order in zip(self.factors, self._orders):
            x, below_x = kinds.as_kind(kind, a.coefficients).clear_denominator()
            y, below_y = kinds.as_kind(kind, b.coefficients).clear_denominator()
            left_values.append(x)
            right_values.append(y if order is None else y.take(order))
            denominators.append(below_x * below_y)
        denominator = math.lcm(*denominators)
        if len(denominators) > 1 and denominator > 1:
            left_values = [x.scale(denominator // own) for x, own in zip(left_values, denominators)]
        x, y = kinds.join(left_values), kinds.join(right_values)
        left = _join([a.keys.words for a, _ in self.factors])
        right = self._join_right([b.keys.words for _, b in self.factors])
        if not self.is_poisson:
            return Side(left - self.layout.origin, None, x), Side(right, None, y), denominator
        x, half = x.shrink(2).clear_denominator()
        first = _join([a.keys.arguments for a, _ in self.factors])
        second = self._join_right([b.keys.arguments for _, b in self.factors])
        mask = self.layout.monomial_mask
        return (
            Side((left & mask) - self.layout.origin, first, x),
            Side(right & mask, second, y),
            denominator * half,
        )

    def _join_right(self, arrays: list[Integers]) -> Integers:
        return _join(
            [x if order is None else x.take(order, 1) for x, order in zip(arrays, self._orders)]
        )

    def store_of(self, words: Integers, sums: Coefficients) -> Store:
        """Return the result, given its ascending keys and their coefficients."""
        store = drop_zeros(Keys(self.layout, words, self.reach, self.is_natural), sums)
        return store if self.afterwards is NONE else self.afterwards.apply(store)


def _join(arrays: list[Integers]) -> Integers:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, -1)


def _repeat(value: int, count: int) -> Integers:
    array = np.empty(count, np.int64)
    array.fill(value)  # `np.full` takes three times as long.
    return array


def in_fixed_order(a: Store, b: Store, kind: Kind) -> tuple[Store, Store]:
    """Put the shorter factor first. Ties are broken by content, so that a·b and b·a round alike."""
    if a.keys.size != b.keys.size or kind.is_exact:
        return (a, b) if a.keys.size <= b.keys.size else (b, a)
    first, second = (
        [kinds.as_doubles(f.coefficients).tobytes()] if kind.rounds else [] for f in (a, b)
    )
    if first == second and a.keys is not b.keys:
        first, second = (keys.words.T.tolist() for keys in align([a.keys, b.keys])[2][0])
    return (a, b) if first <= second else (b, a)


def highest_total_degree(bound: DegreeBound | None, factors: Factors) -> Entry | None:
    """Return the greatest sum of natural exponents that a bound admits, if it counts every name."""
    if bound is None:
        return None
    scales = [weigh(f.keys.layout, bound.weights) for pair in factors for f in pair]
    if all([scale.lightest >= scale.common or not scale.factors for scale in scales]):
        return bound.limit
    return None


def _split(truncation: Truncation, factors: Factors) -> tuple[DegreeBound | None, Truncation]:
    """Return the first bound that some pair passes, and the rest of the truncation."""
    if not truncation.bounds:
        return None, truncation
    passed = [
        bound
        for bound in truncation.bounds
        if any([bound.highest(a.keys) + bound.highest(b.keys) > bound.limit for a, b in factors])
    ]
    rest = Truncation(tuple(passed[1:]), truncation.harmonic, truncation.amplitude)
    return passed[0] if passed else None, NONE if rest == NONE else rest


def _partners(a: Keys, b: Keys, bound: DegreeBound | None) -> tuple[Integers | None, Integers]:
    """Return the order of b by degree unless it has that, and how many each term of a may meet."""
    if bound is None:
        return None, _repeat(b.size, a.size)
    (left, unit), (order, right) = a.degrees(bound.weights), b.sort_by_degree(bound.weights)
    return order, right.searchsorted(bound.limit_over(unit) - left, "right")
