"""Several stores as tables, by which NumPy evaluates each node once."""

from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np

from psp.coefficients import kinds
from psp.kernels.arrays import Array, Doubles, Integers, run_starts
from psp.kernels.recurrence import powers_of
from psp.storage.fractions import ONE
from psp.storage.nodes import Nodes, concatenate, leading_signs
from psp.storage.plain import Store

_MOST_DENSE = 2**17  # A table of more multipliers is mostly zeros, and is kept as a list.


class NodeTables:
    """The nodes of some plain stores, and the nodes of each term."""

    def __init__(self, stores: Sequence[Store], names: Sequence[str]) -> None:
        self._coefficients = join_coefficients(stores)
        self.terms = len(self._coefficients)
        self._starts = np.array([0, *accumulate(len(store) or 1 for store in stores[:-1])])
        places = {name: place for place, name in enumerate(names)}
        monomials, self._rows, harmonics, columns = share_nodes(stores)
        self._tabulate_powers(monomials, places)

        # The cosines come first, so that each function is called once, on a slice.
        is_sine = leading_signs(harmonics.vectors) < 0
        order = np.argsort(is_sine, kind="stable")
        self._columns, self._cosines = np.argsort(order)[columns], np.count_nonzero(~is_sine)
        nodes, rows = np.nonzero(harmonics.vectors.T[order])
        self._angles = np.array([places[name] for name in harmonics.names], int)
        units = np.array(list(map(harmonics.denominator, harmonics.names)), float)
        self._size, self._matrix = harmonics.size, None
        self._entries = nodes, rows, harmonics.vectors[rows, order[nodes]] / units[rows]
        if harmonics.vectors.size <= _MOST_DENSE:
            self._matrix = np.zeros(harmonics.vectors.T.shape)
            self._matrix[nodes, rows] = self._entries[2]

    def _tabulate_powers(self, monomials: Nodes, places: dict[str, int]) -> None:
        """List the distinct powers, and for each monomial which it has. The first power is 1."""
        nodes, rows = np.nonzero(monomials.vectors.T)
        distinct, exponents, which = powers_of(rows, monomials.vectors[rows, nodes])
        names = [monomials.names[row] for row in distinct.tolist()]
        self._bases = np.array([0, *map(places.__getitem__, names)])
        self._exponents = np.append(0, exponents / list(map(monomials.denominator, names)))
        depths = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
        self._factors = np.zeros((depths.max(initial=0) + 1, monomials.size), np.intp)
        self._factors[depths, nodes] = which + 1

    def at(self, point: Array) -> Array:
        """Return a value for each series. The point has a number or a row for each name."""
        terms = self._without_harmonics(point)
        if self._size > 1 or len(self._entries[0]):
            angles = point.take(self._angles, 0)
            phases = (
                self._sparse_phases(angles) if self._matrix is None else self._matrix.dot(angles)
            )
            cosines, sines = phases[: self._cosines], phases[self._cosines :]
            np.cos(cosines, cosines)
            np.sin(sines, sines)
            terms *= phases.take(self._columns, 0)
        # NumPy adds pairwise, which loses the fewest digits, only along a contiguous axis.
        return np.add.reduceat(np.ascontiguousarray(terms.T), self._starts, -1).T

    def add_factors(self, point: Array) -> Array:
        """Return for each series the sum of the absolute polynomials of its harmonics."""
        is_first = run_starts([self._columns], self.terms)
        is_first[self._starts] = True
        firsts = np.flatnonzero(is_first)
        factors = np.abs(np.add.reduceat(self._without_harmonics(point), firsts))
        return np.add.reduceat(factors, firsts.searchsorted(self._starts))

    def _without_harmonics(self, point: Array) -> Array:
        exponents, coefficients = self._exponents, self._coefficients
        if point.ndim == 2:
            exponents, coefficients = exponents[:, None], coefficients[:, None]
        if not len(point):
            return coefficients * np.ones(point.shape[1:])
        powers = point.take(self._bases, 0) ** exponents
        return np.multiply.reduce(powers.take(self._factors, 0)).take(self._rows, 0) * coefficients

    def _sparse_phases(self, point: Array) -> Doubles:
        nodes, angles, multipliers = self._entries
        phases = np.zeros((self._size, *point.shape[1:]), point.dtype)
        np.add.at(phases, nodes, (point[angles].T * multipliers).T)
        return phases


def join_coefficients(stores: Sequence[Store]) -> Array:
    """Return the coefficients of some stores as doubles. An empty store counts as one zero."""
    return np.concatenate([kinds.as_doubles(f.coefficients) if len(f) else [0.0] for f in stores])


def share_nodes(stores: Sequence[Store]) -> tuple[Nodes, Integers, Nodes, Integers]:
    """Return the distinct monomials, which one each term has, and the same for the harmonics."""
    every = [(store if len(store) else ONE.whole).keys for store in stores]
    return (
        *_share([(keys.monomials, keys.by_monomial) for keys in every]),
        *_share([(keys.harmonics, keys.by_harmonic) for keys in every]),
    )


def _share(sides: list[tuple[Nodes, Callable[[Array], Array]]]) -> tuple[Nodes, Integers]:
    """Return the distinct nodes of several stores, and which one each term has."""
    if len(sides) == 1:
        return sides[0][0], sides[0][1](np.arange(sides[0][0].size))
    distinct, places = concatenate([nodes for nodes, _ in sides]).distinct()
    own = np.split(places.astype(np.intp), list(accumulate(nodes.size for nodes, _ in sides)))
    return distinct, np.concatenate([by_term(part) for (_, by_term), part in zip(sides, own)])
