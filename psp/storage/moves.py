"""Repacking keys from one layout into another."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from psp.kernels.arrays import Integers
from psp.storage.caches import for_layouts
from psp.storage.layout import Layout


class Move:
    """How keys pass to a layout that has room for them, and multiples of their units.

    Every digit of a new key is a digit of the old one, since a name that is absent repeats the sum
    of the next. The new layout may lack names that no key uses.
    """

    def __init__(self, source: Layout, target: Layout) -> None:
        scale = target.unit // source.unit
        degrees = _match_rows(source.variable_rows, target.variable_rows)
        sizes = _match_rows(source.angle_rows, target.angle_rows)
        parts = [
            (source.degrees, target.degrees, _fill_gaps(degrees), scale),
            (source.sizes, target.sizes, _fill_gaps(sizes), target.angle_unit // source.angle_unit),
            (source.signs, target.signs, sizes, 1),
        ]
        tables = []
        for old, new, rows, factor in parts:
            own = np.flatnonzero(rows < len(old.words))
            masks, factors = np.full(len(own), old.mask), factor << new.shifts[own]
            tables.append(
                [new.words[own], old.words[rows[own]], old.shifts[rows[own]], masks, factors]
            )
        table = np.concatenate(tables, axis=1)
        targets, self._words, shifts, masks, factors = table[:, table[0].argsort(kind="stable")]
        self._shifts, self._masks = shifts[:, None].copy(), masks[:, None].copy()
        edges = targets.searchsorted(np.arange(target.words + 1)).tolist()
        self._factors = [(factors[a:b].copy(), slice(a, b)) for a, b in pairwise(edges)]
        self._offset = target.origin - self._gather(source.origin)

    def apply(self, keys: Integers) -> Integers:
        """Return some keys in the new layout. They keep their order."""
        return self._gather(keys) + self._offset

    def _gather(self, keys: Integers) -> Integers:
        digits = (keys if len(keys) == 1 else keys.take(self._words, 0)) >> self._shifts
        digits &= self._masks
        if len(self._factors) == 1:
            return self._factors[0][0].dot(digits)[None]
        return np.array([factors.dot(digits[span]) for factors, span in self._factors])


def _match_rows(source: Mapping[str, int], target: Mapping[str, int]) -> Integers:
    """Return for each name of the target its row in the source, or else the number of those."""
    rows = np.full(len(target), len(source))
    shared = [name for name in source if name in target]
    rows[[target[name] for name in shared]] = [source[name] for name in shared]
    return rows


def _fill_gaps(rows: Integers) -> Integers:
    """Give each absent name the row of the next one that is present."""
    return np.minimum.accumulate(rows[::-1])[::-1]


move_between = for_layouts(Move)
