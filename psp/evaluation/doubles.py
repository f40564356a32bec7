"""The values of plain stores in doubles, by the back end that suits the points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from psp.evaluation import wide_range
from psp.evaluation.tables import NodeTables
from psp.kernels.arrays import Array
from psp.runtime.cached import cached
from psp.storage.plain import Store

# Up to this many terms times points NumPy takes less time than importing numba, and little memory.
MOST_SMALL_WORK = 500_000


class Evaluator:
    """Some plain stores in some names. A point has a number or a row for each of those."""

    def __init__(self, stores: Sequence[Store], names: Sequence[str]) -> None:
        self.tables = NodeTables(stores, names)
        self._stores, self._names = stores, names

    def is_small(self, point: Array) -> bool:
        """Return whether NumPy is to do the work."""
        return point.ndim == 1 or point.shape[1] * self.tables.terms <= MOST_SMALL_WORK

    @np.errstate(all="ignore")
    def at(self, point: Array) -> Array:
        """Return a row for each store, given a row for each name."""
        values = self._within_range(point)
        for row, store in zip(values, self._stores):
            wide_range.mend(row, store, dict(zip(self._names, point)))
        return values

    def _within_range(self, point: Array) -> Array:
        if self.is_small(point):
            return self.tables.at(point)
        if np.iscomplexobj(point):
            step = MOST_SMALL_WORK // self.tables.terms + 1
            blocks = np.split(point, range(step, point.shape[1], step), axis=1)
            return np.concatenate(list(map(self.tables.at, blocks)), axis=1)
        values, count = self._compiled.at(point), len(self._stores)
        return values if len(values) == count else values[:count] + 1j * values[count:]

    @cached
    def _compiled(self) -> Any:
        from psp.evaluation.compiled import CompiledSeries

        if not any(store.kind.is_complex for store in self._stores):
            return CompiledSeries(self._stores, self._names)
        real, imaginary = zip(*(store.parts() for store in self._stores))
        return CompiledSeries(real + imaginary, self._names)
