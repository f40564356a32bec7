"""Several stores as tables, by which NumPy evaluates each node once."""

from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np

from psp.coefficients import kinds
from psp.kernels.arrays import Array, Doubles, Integers
from psp.storage.fractions import ONE
from psp.storage.nodes import Nodes, concatenate, leading_signs
from psp.storage.plain import Store

_MOST_DENSE = 2**17  # A table of more multipliers is mostly zeros, and is kept as a list.


class NodeTables:
    """The nodes of some plain stores, and the nodes of each term."""

    def __init__(self, stores: list[Store], names: Sequence[str]) -> None:
        given, stores = stores, [f if len(f) else ONE.whole for f in stores]
        parts = [kinds.as_doubles(f.coefficients) * bool(len(own)) for f, own in zip(stores, given)]
        self._coefficients, self.terms = np.concatenate(parts), sum(map(len, stores))
        self._starts = np.array([0, *accumulate(map(len, stores[:-1]))])
        places = {name: place for place, name in enumerate(names)}
        monomials, self._rows = _share([(f.keys.monomials, f.keys.by_monomial) for f in stores])
        harmonics, columns = _share([(f.keys.harmonics, f.keys.by_harmonic) for f in stores])
        self._tabulate_powers(monomials, places)

        # The cosines come first, so that each function is called once, on a slice.
        is_sine = leading_signs(harmonics.vectors) < 0
        order = np.argsort(is_sine, kind="stable")
        self._columns, self._cosines = np.argsort(order)[columns], np.count_nonzero(~is_sine)
        nodes, rows = np.nonzero(harmonics.vectors.T[order])
        angles = np.array([places[name] for name in harmonics.names], int)[rows]
        self._size, self._matrix = harmonics.size, None
        self._entries = nodes, angles, harmonics.vectors[rows, order[nodes]].astype(float)
        if harmonics.size * len(names) <= _MOST_DENSE:
            self._matrix = np.zeros((harmonics.size, len(names)))
            self._matrix[nodes, angles] = self._entries[2]

    def _tabulate_powers(self, monomials: Nodes, places: dict[str, int]) -> None:
        """List the distinct powers, and for each monomial which it has. The first power is 1."""
        nodes, rows = np.nonzero(monomials.vectors.T)
        factors = np.array([rows, monomials.vectors[rows, nodes]]).T
        distinct, which = np.unique(factors, axis=0, return_inverse=True)
        names = [monomials.names[row] for row in distinct[:, 0]]
        self._bases = np.array([0, *map(places.__getitem__, names)])
        self._exponents = np.append(0, distinct[:, 1] / list(map(monomials.denominator, names)))
        depths = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
        self._factors = np.zeros((depths.max(initial=0) + 1, monomials.size), np.intp)
        self._factors[depths, nodes] = which.ravel() + 1

    def at(self, point: Array) -> Array:
        """Return a value for each series. The point has a number or a row for each name."""
        exponents, coefficients = self._exponents, self._coefficients
        if point.ndim == 2:
            exponents, coefficients = exponents[:, None], coefficients[:, None]
        if not len(point):
            return coefficients.copy()
        powers = point.take(self._bases, 0) ** exponents
        terms = np.multiply.reduce(powers.take(self._factors, 0)).take(self._rows, 0) * coefficients
        if self._size > 1 or len(self._entries[0]):
            phases = self._sparse_phases(point) if self._matrix is None else self._matrix.dot(point)
            cosines, sines = phases[: self._cosines], phases[self._cosines :]
            np.cos(cosines, cosines)
            np.sin(sines, sines)
            terms *= phases.take(self._columns, 0)
        return np.add.reduceat(terms, self._starts)

    def _sparse_phases(self, point: Array) -> Doubles:
        nodes, angles, multipliers = self._entries
        phases = np.zeros((self._size, *point.shape[1:]))
        np.add.at(phases, nodes, (point[angles].T * multipliers).T)
        return phases


def _share(sides: list[tuple[Nodes, Callable[[Array], Array]]]) -> tuple[Nodes, Integers]:
    """Return the distinct nodes of several stores, and which one each term has."""
    distinct, places = concatenate([nodes for nodes, _ in sides]).distinct()
    own = np.split(places.astype(np.intp), list(accumulate(nodes.size for nodes, _ in sides)))
    return distinct, np.concatenate([by_term(part) for (_, by_term), part in zip(sides, own)])
