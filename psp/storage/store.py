"""The stored form of a series: two node tables, and a tree that holds the coefficients."""

from functools import cached_property, partial

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask, edges_of, largest, run_starts
from psp.kernels.codes import stable_order
from psp.kernels.gathering import gather, occurring
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Coefficients, Number
from psp.storage.coefficients.exact import Exact
from psp.storage.indexing import POLYNOMIAL, TRIGONOMETRIC, Indexing
from psp.storage.names import in_natural_order
from psp.storage.nodes import UNIT, Nodes
from psp.storage.tree import PackedTree


class Store:
    """S = P·C·T (San-Juan & Abad): monomials P, harmonics T, and the sparse matrix C in a tree.

    Leaf t of the tree is the coefficient of monomial `rows[t]` times harmonic `columns[t]`. Its
    path is the harmonic's index followed by the monomial's, so the leaves run through the
    harmonics in index order, and within each through its monomials.

    The constructor trusts its arguments. `psp.storage.assembly` makes a store from loose terms.
    """

    def __init__(
        self,
        monomials: Nodes,
        rows: Integers,
        harmonics: Nodes,
        columns: Integers,
        coefficients: Coefficients,
    ) -> None:
        self.monomials, self.rows = monomials, rows
        self.harmonics, self.columns = harmonics, columns
        self.tree = PackedTree(coefficients, partial(_paths, monomials, rows, harmonics, columns))

    @property
    def coefficients(self) -> Coefficients:
        return self.tree.coefficients

    def __len__(self) -> int:
        return len(self.rows)

    def harmonic_starts(self) -> Integers:
        """Where the leaves of each harmonic begin, and lastly their number."""
        return edges_of(run_starts([self.columns], len(self)))

    def look_up(self, monomial: Nodes, harmonic: Nodes) -> Number | None:
        """The coefficient of one term, found by following its path; None if it is absent."""
        monomials, harmonics = self.monomials, self.harmonics
        if not (
            {*monomial.names} <= {*monomials.names} and {*harmonic.names} <= {*harmonics.names}
        ):
            return None
        if any(monomials.denominator(n) % monomial.denominator(n) for n in monomial.names):
            return None
        exponents = monomial.over(monomials.names, monomials.denominators).vectors.ravel().tolist()
        multipliers = harmonic.over(harmonics.names).vectors.ravel().tolist()
        indexing, bits = self._monomial_indexing
        if not indexing.signed and min(exponents, default=0) < 0:
            return None
        if (index := indexing.index(exponents)) >> bits:
            return None
        return self.tree.retrieve(TRIGONOMETRIC.index(multipliers) << bits | index)

    @cached_property
    def _monomial_indexing(self) -> tuple[Indexing, int]:
        return monomial_indexing(self.monomials)

    def same(self, other: "Store") -> bool:
        return (
            self.monomials.same(other.monomials)
            and self.harmonics.same(other.harmonics)
            and np.array_equal(self.rows, other.rows)
            and np.array_equal(self.columns, other.columns)
            and self.coefficients.same(other.coefficients)
        )

    def with_coefficients(self, coefficients: Coefficients) -> "Store":
        """The same terms with other coefficients, less those that are zero."""
        nonzero = coefficients.nonzero()
        if not nonzero.all():
            return self._holding(coefficients).select(nonzero)
        return self._holding(coefficients.normalised()) if len(self) else ZERO

    def _holding(self, coefficients: Coefficients) -> "Store":
        return Store(self.monomials, self.rows, self.harmonics, self.columns, coefficients)

    def bits(self) -> int:
        """An upper bound on the size of an exact numerator or denominator; 0 for other kinds."""
        parts = self.coefficients.parts() if self.coefficients.is_complex else [self.coefficients]
        exact = [part for part in parts if isinstance(part, Exact)]
        return max(
            (max(Exact.joined_bits([p]), p.denominator.bit_length()) for p in exact), default=0
        )

    def in_family(self, family: str) -> "Store":
        """With exact, double or ball coefficients, complex if these are."""
        kind = kinds.kind_in(family, self.coefficients.is_complex)
        return self.with_coefficients(kinds.as_kind(kind, self.coefficients))

    def parts(self) -> tuple["Store", "Store"]:
        """The real and the imaginary part."""
        if not self.coefficients.is_complex:
            return self, ZERO
        real, imaginary = self.coefficients.parts()
        return self.with_coefficients(real), self.with_coefficients(imaginary)

    def negated(self) -> "Store":
        return self._holding(self.coefficients.scaled(-1).normalised())

    def select(self, wanted: Mask) -> "Store":
        """Only the wanted terms. Takes linear time."""
        terms = np.flatnonzero(wanted)
        if len(terms) == len(self):
            return self
        rows, columns = gather(self.rows, terms), gather(self.columns, terms)
        return pruned(self.monomials, rows, self.harmonics, columns, self.coefficients.take(terms))

    def _check(self) -> None:
        """Assert every invariant. For tests: this walks the whole tree."""
        for nodes, places in (self.monomials, self.rows), (self.harmonics, self.columns):
            assert nodes.names == in_natural_order(nodes.names), "names out of order"
            assert nodes.vectors.any(axis=1).all(), "a name is unused"
            assert nodes.vectors.dtype == nodes.compact().vectors.dtype, "the type is too wide"
            assert nodes.denominators == nodes.compact().denominators, "a denominator is too large"
            assert places.dtype == np.int32
            assert np.array_equal(np.unique(places), np.arange(nodes.size)), "a node is unused"
            indices = TRIGONOMETRIC.index(nodes.vectors)
            assert (indices[1:] > indices[:-1]).all(), "nodes out of order, or twice"
        paths, _ = _paths(self.monomials, self.rows, self.harmonics, self.columns)
        assert (paths[1:] > paths[:-1]).all(), "terms out of order, or twice"
        coefficients, numbers = self.coefficients, self.coefficients.numbers()
        assert not any(number == 0 for number in numbers), "a coefficient is zero"
        assert coefficients.same(coefficients.of(numbers)), "a denominator is not in lowest terms"
        assert [path for path, _ in self.tree.walk()] == paths.tolist(), "the tree lost its way"


def pruned(
    monomials: Nodes,
    rows: Integers,
    harmonics: Nodes,
    columns: Integers,
    coefficients: Coefficients,
) -> Store:
    """A store of ordered, distinct, non-zero terms, less the nodes and names that none uses."""
    if not len(rows):
        return ZERO
    original = monomials
    (monomials, rows), (harmonics, columns) = _used(monomials, rows), _used(harmonics, columns)
    if monomials.is_rescaled(original):
        monomials, places = monomials.distinct()
        rows = gather(places, rows)
        order = stable_order([columns * np.int64(monomials.size) + rows])
        rows, coefficients = rows.take(order), coefficients.take(order)
    return Store(monomials, rows, harmonics, columns, coefficients.normalised())


def _used(nodes: Nodes, places: Integers) -> tuple[Nodes, Integers]:
    if nodes.size > 1 and not (used := occurring(places, nodes.size)).all():
        nodes = nodes.take(np.flatnonzero(used))
        places = gather(np.cumsum(used, dtype=np.int32) - 1, places)
    return nodes.compact(), places


def constant(number: Number, monomial: Nodes = UNIT) -> Store:
    """The store of a single number, or of that number times one monomial."""
    place, coefficient = np.zeros(1, np.int32), kinds.coefficients_of([number])
    return Store(monomial, place, UNIT, place, coefficient).with_coefficients(coefficient)


def monomial_indexing(monomials: Nodes) -> tuple[Indexing, int]:
    """Which function numbers these monomials, and how many bits of a path they take."""
    indexing = TRIGONOMETRIC if monomials.vectors.min(initial=0) < 0 else POLYNOMIAL
    last = monomials.vectors[:, -1].tolist() if monomials.size else []
    return indexing, indexing.index(last).bit_length()


def _paths(
    monomials: Nodes, rows: Integers, harmonics: Nodes, columns: Integers
) -> tuple[Array, int]:
    """The path of every term, and the depth of the tree."""
    indexing, bits = monomial_indexing(monomials)
    low, high = indexing.index(monomials.vectors), TRIGONOMETRIC.index(harmonics.vectors)
    depth = max(largest(high).bit_length() + bits, 1)
    if depth < 64:
        low, high = low.astype(np.int64), high.astype(np.int64)
    return (high << bits).take(columns) | low.take(rows), depth


_NOWHERE = np.zeros(0, np.int32)
ZERO = Store(UNIT.take(_NOWHERE), _NOWHERE, UNIT.take(_NOWHERE), _NOWHERE, Exact.of([]))
ONE = constant(1)
