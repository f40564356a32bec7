"""The form of a large series: two node tables, and a tree that holds the coefficients."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from psp.kernels.arrays import Array, Integers, edges_of, largest, run_starts
from psp.kernels.codes import stable_order
from psp.kernels.gathering import gather, occurring
from psp.runtime import budget
from psp.storage.blocks import block_places, sorted_blocks
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Coefficients, Number
from psp.storage.coefficients.exact import Exact
from psp.storage.indexing import POLYNOMIAL, TRIGONOMETRIC, Indexing
from psp.storage.names import in_natural_order
from psp.storage.nodes import UNIT, Entry, Nodes, nodes_of, sums_of
from psp.storage.stores.base import Store, StoredTerm
from psp.storage.tree import PackedTree


class ArrayStore(Store):
    """S = P·C·T (San-Juan & Abad): monomials P, harmonics T, and the sparse matrix C in a tree.

    Leaf t of the tree is the coefficient of monomial `rows[t]` times harmonic `columns[t]`. Its
    path is the harmonic's index followed by the monomial's, so the leaves run through the
    harmonics in index order, and within each through its monomials. Only storage and the way into
    the kernels read `rows` and `columns`.

    The constructor trusts its arguments. `assemble` makes a store from terms in any order.
    """

    def __init__(
        self,
        monomials: Nodes,
        rows: Integers,
        harmonics: Nodes,
        columns: Integers,
        coefficients: Coefficients,
    ) -> None:
        self._monomials, self.rows = monomials, rows
        self._harmonics, self.columns = harmonics, columns
        self.kind = type(coefficients)
        self.tree = PackedTree(coefficients, partial(paths_of, monomials, rows, harmonics, columns))

    def __reduce__(self) -> tuple[Any, ...]:
        arrays = self.monomials, self.rows, self.harmonics, self.columns, self.coefficients
        return ArrayStore, arrays

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Take the attributes that a pickle of version 0.1 holds."""
        arrays = state["monomials"], state["rows"], state["harmonics"], state["columns"]
        ArrayStore.__init__(self, *arrays, state["tree"].coefficients)

    def __len__(self) -> int:
        return len(self.rows)

    def __sizeof__(self) -> int:
        arrays = self.monomials.vectors, self.rows, self.harmonics.vectors, self.columns
        coefficient_bytes = (8 + self.bits() // 8) * (1 + self.kind.is_complex)
        return sum(array.nbytes for array in arrays) + len(self) * coefficient_bytes

    @property
    def monomials(self) -> Nodes:
        return self._monomials

    @property
    def harmonics(self) -> Nodes:
        return self._harmonics

    @property
    def coefficients(self) -> Coefficients:
        return self.tree.coefficients

    def in_arrays(self) -> "ArrayStore":
        return self

    def by_monomial(self, values: Array) -> Array:
        return gather(values, self.rows)

    def by_harmonic(self, values: Array) -> Array:
        return gather(values, self.columns)

    def harmonic_starts(self) -> Integers:
        """Return where the leaves of each harmonic begin, and lastly their number."""
        return edges_of(run_starts([self.columns], len(self)))

    def term(self, position: int) -> StoredTerm:
        (exponents,) = self.monomials.take(self.rows[[position]]).entries()
        (multipliers,) = self.harmonics.take(self.columns[[position]]).entries()
        harmonic = {name: int(k) for name, k in multipliers}
        return StoredTerm(self.coefficients[position], dict(exponents), harmonic)

    @cached_property
    def monomial_indexing(self) -> tuple[Indexing, int]:
        """The function that numbers the monomials, and how many bits of a path they take."""
        return _monomial_indexing(self.monomials)

    def coefficient_of(self, term: StoredTerm) -> Number | None:
        """Follow the term's path through the tree."""
        indexing, bits = self.monomial_indexing
        low = _index(term.exponents, self.monomials, indexing)
        high = _index(term.harmonic, self.harmonics, TRIGONOMETRIC)
        if low is None or high is None or low >> bits:
            return None
        return self.tree.retrieve(high << bits | low)

    def polynomial_of(self, harmonic: Mapping[str, int]) -> Store:
        """Descend to the harmonic's subtree, whose leaves are consecutive."""
        if (index := _index(harmonic, self.harmonics, TRIGONOMETRIC)) is None:
            return EMPTY
        leaves = self.tree.leaves_under(index, self.monomial_indexing[1])
        terms = np.arange(leaves.start, leaves.stop, dtype=np.int32)
        monomials, rows = self.monomials.take(self.rows.take(terms)), terms - leaves.start
        return pruned(monomials, rows, UNIT, 0 * rows, self.coefficients.take(terms))

    def take(self, terms: Integers) -> "ArrayStore":
        rows, columns = gather(self.rows, terms), gather(self.columns, terms)
        return pruned(self.monomials, rows, self.harmonics, columns, self.coefficients.take(terms))

    def with_coefficients(self, coefficients: Coefficients) -> Store:
        nonzero = coefficients.nonzero()
        if not nonzero.all():
            return self._holding(coefficients).select(nonzero)
        return self._holding(coefficients.normalised()) if len(self) else EMPTY

    def _holding(self, coefficients: Coefficients) -> "ArrayStore":
        return ArrayStore(self.monomials, self.rows, self.harmonics, self.columns, coefficients)

    def with_nodes(
        self,
        monomials: Nodes | None = None,
        harmonics: Nodes | None = None,
        coefficients: Coefficients | None = None,
    ) -> Store:
        numbers = self.coefficients if coefficients is None else coefficients
        monomials, harmonics = monomials or self.monomials, harmonics or self.harmonics
        return assemble(monomials, self.rows, harmonics, self.columns, numbers)

    def negated(self) -> Store:
        return self._holding(self.coefficients.scaled(-1).normalised())

    def times_monomial(self, term: Store) -> Store:
        coefficients = kinds.times(self.coefficients, term.coefficients)
        if not term.variables:
            return self.with_coefficients(coefficients)
        return self.with_nodes(sums_of(self.monomials, term.monomials), None, coefficients)

    def over_number(self, divisor: Number) -> Store:
        divisors = kinds.coefficients_of([divisor])
        return self.with_coefficients(kinds.over(self.coefficients, divisors))

    def variable_derivative(self, name: str) -> Store:
        if name not in self.variables:
            return EMPTY
        # Terms without the name go first, since an exponent of -1 would upset the others' order.
        store = self.select(self.by_monomial(self.monomials.row(name) != 0)).in_arrays()
        old = store.monomials
        coefficients = store.coefficients.scaled(store.by_monomial(old.row(name)))
        if (denominator := old.denominator(name)) > 1:
            coefficients = kinds.over(coefficients, kinds.coefficients_of([denominator]))
        if old.denominators or old.vectors.min() < 0:
            return store.with_nodes(sums_of(old, nodes_of([{name: -1}])), None, coefficients)
        # The index of natural exponents keeps its order under a shift.
        shift = np.array([other == name for other in old.names])[:, None]
        monomials = old.holding(old.vectors - shift).compact()
        shifted = ArrayStore(monomials, store.rows, store.harmonics, store.columns, coefficients)
        return shifted.with_coefficients(coefficients)

    def angle_derivative(self, name: str) -> Store:
        if name not in self.angles:
            return EMPTY
        turning = np.flatnonzero(self.harmonics.row(name))
        negated = self.harmonics.holding(-self.harmonics.vectors).take(turning)
        harmonics, columns, order = sorted_blocks(negated)
        starts, blocks = self.harmonic_starts(), turning.take(order)
        lengths = np.diff(starts).take(blocks)
        terms = block_places(starts.take(blocks), lengths)
        factors = np.repeat(-harmonics.row(name), lengths)
        rows, columns = gather(self.rows, terms), np.repeat(columns, lengths)
        coefficients = self.coefficients.take(terms).scaled(factors)
        return pruned(self.monomials, rows, harmonics, columns, coefficients)

    def same(self, other: Store) -> bool:
        if len(self) != len(other):
            return False
        other = other.in_arrays()
        return (
            self.monomials.same(other.monomials)
            and self.harmonics.same(other.harmonics)
            and np.array_equal(self.rows, other.rows)
            and np.array_equal(self.columns, other.columns)
            and self.coefficients.same(other.coefficients)
        )

    def check(self) -> None:
        for nodes, places in (self.monomials, self.rows), (self.harmonics, self.columns):
            assert nodes.names == in_natural_order(nodes.names), "names out of order"
            assert nodes.vectors.any(axis=1).all(), "a name is unused"
            assert nodes.vectors.dtype == nodes.compact().vectors.dtype, "the type is too wide"
            assert nodes.denominators == nodes.compact().denominators, "a denominator is too large"
            assert places.dtype == np.int32
            assert np.array_equal(np.unique(places), np.arange(nodes.size)), "a node is unused"
            indices = TRIGONOMETRIC.index(nodes.vectors)
            assert (indices[1:] > indices[:-1]).all(), "nodes out of order, or twice"
        paths, _ = paths_of(self.monomials, self.rows, self.harmonics, self.columns)
        assert (paths[1:] > paths[:-1]).all(), "terms out of order, or twice"
        coefficients, numbers = self.coefficients, self.coefficients.numbers()
        assert not any(number == 0 for number in numbers), "a coefficient is zero"
        assert coefficients.same(coefficients.of(numbers)), "a denominator is not in lowest terms"
        assert [path for path, _ in self.tree.walk()] == paths.tolist(), "the tree lost its way"


def assemble(
    monomials: Nodes,
    rows: Integers,
    harmonics: Nodes,
    columns: Integers,
    coefficients: Coefficients,
) -> ArrayStore:
    """Return the sum of the terms coefficient[t] · monomial rows[t] · harmonic columns[t].

    Nodes and terms may repeat and be in any order; names must be in natural order. The time is
    linear if the terms are a few ordered runs, as after a sum or a derivative.
    """
    if not len(rows):
        return EMPTY
    budget.spend_on_terms(len(rows), len(monomials.names) + len(harmonics.names))
    monomials, places = monomials.distinct()
    rows = gather(places, rows)
    harmonics, places = harmonics.distinct()
    columns = gather(places, columns)
    keys = rows
    if harmonics.size > 1:
        is_narrow = monomials.size * harmonics.size < 2**31
        keys = columns * (np.int32 if is_narrow else np.int64)(monomials.size)
        keys += rows
    if not (keys[1:] > keys[:-1]).all():
        order = stable_order([keys])
        starts = run_starts([gather(keys, order)], len(order))
        coefficients = coefficients.take(order)
        if not starts.all():
            firsts = np.flatnonzero(starts)
            coefficients, order = coefficients.sums(firsts), gather(order, firsts)
        rows, columns = gather(rows, order), gather(columns, order)
    if not (nonzero := coefficients.nonzero()).all():
        terms = np.flatnonzero(nonzero)
        rows, columns, coefficients = (
            rows.take(terms),
            columns.take(terms),
            coefficients.take(terms),
        )
    return pruned(monomials, rows, harmonics, columns, coefficients)


def pruned(
    monomials: Nodes,
    rows: Integers,
    harmonics: Nodes,
    columns: Integers,
    coefficients: Coefficients,
) -> ArrayStore:
    """Return a store of ordered, distinct, non-zero terms, less unused nodes and names."""
    if not len(rows):
        return EMPTY
    original = monomials
    (monomials, rows), (harmonics, columns) = _used(monomials, rows), _used(harmonics, columns)
    if monomials.is_rescaled(original):
        monomials, places = monomials.distinct()
        rows = gather(places, rows)
        order = stable_order([columns * np.int64(monomials.size) + rows])
        rows, coefficients = rows.take(order), coefficients.take(order)
    return ArrayStore(monomials, rows, harmonics, columns, coefficients.normalised())


def _used(nodes: Nodes, places: Integers) -> tuple[Nodes, Integers]:
    if nodes.size > 1 and not (used := occurring(places, nodes.size)).all():
        nodes = nodes.take(np.flatnonzero(used))
        places = gather(np.cumsum(used, dtype=np.int32) - 1, places)
    return nodes.compact(), places


def _index(entries: Mapping[str, Entry], nodes: Nodes, indexing: Indexing) -> int | None:
    """Return the index that a node would have in a table, unless the table cannot hold it."""
    scaled = [entries.get(name, 0) * nodes.denominator(name) for name in nodes.names]
    vector = list(map(int, scaled))
    if vector != scaled or len(vector) - vector.count(0) < len(entries):
        return None
    return indexing.index(vector) if indexing.signed or min(vector, default=0) >= 0 else None


def _monomial_indexing(monomials: Nodes) -> tuple[Indexing, int]:
    indexing = TRIGONOMETRIC if monomials.vectors.min(initial=0) < 0 else POLYNOMIAL
    last = monomials.vectors[:, -1].tolist() if monomials.size else []
    return indexing, indexing.index(last).bit_length()


def paths_of(
    monomials: Nodes, rows: Integers, harmonics: Nodes, columns: Integers
) -> tuple[Array, int]:
    """Return the path of every term, and the depth of the tree."""
    indexing, bits = _monomial_indexing(monomials)
    low, high = indexing.index(monomials.vectors), TRIGONOMETRIC.index(harmonics.vectors)
    depth = max(largest(high).bit_length() + bits, 1)
    if depth < 64:
        low, high = low.astype(np.int64), high.astype(np.int64)
    return (high << bits).take(columns) | low.take(rows), depth


_NOWHERE = np.zeros(0, np.int32)
EMPTY = ArrayStore(UNIT.take(_NOWHERE), _NOWHERE, UNIT.take(_NOWHERE), _NOWHERE, Exact.of([]))
