"""A sum of products as two rows of terms, and which of them meet.

The fields of two monomials add to those of their product. So all that a direct product needs is one
layout, one kind and one denominator for the factors, and the pairs that the truncation admits.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients, Kind
from psp.kernels.arrays import Integers
from psp.product.partners import Partners, by_argument, by_degree, by_size
from psp.runtime.cached import cached
from psp.storage.alignment import align
from psp.storage.bounds import NONE, DegreeBound, Truncation
from psp.storage.degrees import weigh
from psp.storage.keys import Keys
from psp.storage.nodes import Entry
from psp.storage.plain import Store, drop_zeros

Factors = Sequence[tuple[Store, Store]]


_MOST_UNSKIPPED_PAIRS = 2**18  # Among more pairs of doubles, those too small to matter are skipped.
# This is spread as if at random.
_SAMPLE = np.sort(np.arange(1, 1500) ** 2 * 0.6180339887498949 % 1)
_ODD = 0x2545F4914F6CDD1D


class Side(NamedTuple):
    """The terms of the left or the right factors, end to end."""

    monomials: Integers  # These are (words, terms). A left and a right one add to a key.
    arguments: Integers | None  # These are the codes of the harmonics, if a pair gives two terms.
    values: Coefficients


class Pairing:
    """Left term i meets the right terms from `begins[i]` up to `ends[i]`: `count` pairs in all.

    The sums of their values are to be divided by `denominator`. `afterwards` is the part of the
    truncation that the pairs do not yet obey.
    """

    def __init__(self, factors: Factors, truncation: Truncation, in_order: bool = False) -> None:
        self.kind = kind = kinds.common_kind([store.kind for pair in factors for store in pair])
        bound, self.afterwards = _split(truncation, factors)
        self.is_natural = all([a.keys.is_natural and b.keys.is_natural for a, b in factors])
        most_degree = highest_total_degree(bound, factors) if self.is_natural else None
        sides = [a.keys for a, _ in factors], [b.keys for _, b in factors]
        self.layout, self.reach, moved = align(*sides, most_degree=most_degree)
        if moved is not sides:
            factors = [
                (Store(a, f.coefficients), Store(b, g.coefficients))
                for a, b, (f, g) in zip(*moved, factors)
            ]
        self.is_poisson = any([a.keys.order and b.keys.order for a, b in factors])
        self.factors = factors if in_order else [in_fixed_order(a, b, kind) for a, b in factors]
        if angles := truncation.averaged:
            self._lay_out([by_argument(a.keys, b.keys, bound, angles) for a, b in self.factors])
            return
        self._lay_out([by_degree(a.keys, b.keys, bound) for a, b in self.factors])
        if truncation.amplitude and kind.rounds and self.count > _MOST_UNSKIPPED_PAIRS:
            # A term meets at most two partners in one coefficient, with weights that add up to 3/2.
            least = float(truncation.amplitude) / (3 * len(self.begins))
            self._lay_out([by_size(a, b, bound, least) for a, b in self.factors])

    def _lay_out(self, every: list[Partners]) -> None:
        self._partners, start = every, 0
        begins, ends = [], []
        for (_, b), own in zip(self.factors, every):
            begins.append(own.begins + start if start else own.begins)
            ends.append(own.ends + start if start else own.ends)
            start += b.keys.size
        self.begins, self.ends = _join(begins), _join(ends)
        self.count = sum([own.pairs for own in every])

    @cached
    def sides(self) -> tuple[Side, Side, int]:
        """The left and the right terms, and the denominator of the sums of their values."""
        kind, left_values, right_values, denominators = self.kind, [], [], []
        for (a, b), own in zip(self.factors, self._partners):
            x, below_x = kinds.as_kind(kind, a.coefficients).clear_denominator()
            y, below_y = kinds.as_kind(kind, b.coefficients).clear_denominator()
            left_values.append(x if own.left is None else x.take(own.left))
            right_values.append(y if own.right is None else y.take(own.right))
            denominators.append(below_x * below_y)
        x, y, denominator = left_values[0], right_values[0], math.lcm(*denominators)
        if len(denominators) > 1:
            if denominator > 1:
                left_values = [
                    x.scale(denominator // own) for x, own in zip(left_values, denominators)
                ]
            x, y = x.join(left_values), y.join(right_values)
        left, right = self._gather("words", 0), self._gather("words", 1)
        if not self.is_poisson:
            return Side(left - self.layout.origin, None, x), Side(right, None, y), denominator
        (x, half), mask = x.shrink(2).clear_denominator(), self.layout.monomial_mask
        left = (left & mask) - self.layout.origin
        return (
            Side(left, self._gather("arguments", 0), x),
            Side(right & mask, self._gather("arguments", 1), y),
            denominator * half,
        )

    def _gather(self, view: str, side: int) -> Integers:
        """Return a view of the keys, for each term of the left or the right side."""
        arrays = []
        for pair, partners in zip(self.factors, self._partners):
            array, terms = getattr(pair[side].keys, view), partners[side]
            arrays.append(array if terms is None else array.take(terms, 1))
        return _join(arrays)

    @cached
    def terms(self) -> float:
        """About how many terms the result has, judged by how often some sampled pairs coincide."""
        ends = np.add.accumulate(self.ends - self.begins)
        pairs = (_SAMPLE * self.count).astype(np.int64)
        i = ends.searchsorted(pairs, "right")
        j = pairs - ends.take(i) + self.ends.take(i)
        left, right, _ = self.sides
        codes = left.monomials.take(i, 1) + right.monomials.take(j, 1)
        if left.arguments is not None and right.arguments is not None:
            codes += np.abs(left.arguments.take(i, 1) + right.arguments.take(j, 1))
        hashes = np.sort(reduce(lambda high, low: high * _ODD + low, codes))
        repeats = np.count_nonzero(hashes[1:] == hashes[:-1])
        return 1 / (2 * repeats / len(pairs) ** 2 + 1 / (self.count << self.is_poisson))

    def store_of(self, words: Integers, sums: Coefficients) -> Store:
        """Return the result, given its ascending keys and their coefficients."""
        store = drop_zeros(Keys(self.layout, words, self.reach, self.is_natural), sums)
        return store if self.afterwards is NONE else self.afterwards.apply(store)


def _join(arrays: list[Integers]) -> Integers:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, -1)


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
    is_all = len(passed) < 2 and truncation.is_by_degree
    return passed[0] if passed else None, NONE if is_all else truncation._replace(
        bounds=tuple(passed[1:])
    )
