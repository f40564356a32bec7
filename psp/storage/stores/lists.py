"""The form of a small series: a packed key and a value for each term, in plain lists.

A call of NumPy costs as much as ten terms in Python. So the operations that theories repeat most
work on the lists, and node tables, arrays and the tree are derived only on demand.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from itertools import compress, islice, repeat
from operator import and_, lt, or_
from typing import Any

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask, largest
from psp.runtime import budget
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Coefficients, Kind, Number, Value
from psp.storage.coefficients.exact import Exact
from psp.storage.degrees import (
    MOST_PLAIN_WEIGHT,
    Weights,
    in_units,
    integer_weights,
    orders_of,
    weight_of,
)
from psp.storage.nodes import LIMIT, MOST_DENOMINATOR, Entry, Nodes, checked_denominators
from psp.storage.stores.arrays import ArrayStore, assemble
from psp.storage.stores.base import Store, StoredTerm
from psp.storage.stores.packing import Packing, common_packing, packing_for

_FEW_FIELDS = 60  # Python reads so many fields of keys sooner than NumPy makes a table of them.


class ListStore(Store):
    """Term t has the key `keys[t]` and the coefficient `values[t]`/`denominator`.

    The keys ascend. No entry of a key is larger in size than `reach`, so a sum of reaches tells
    whether a product fits the packing. The constructor trusts its arguments, and the lists are
    never changed. Only storage and the product read them.
    """

    _arrays: ArrayStore | None = None
    _coefficients: Coefficients | None = None
    _nodes: tuple[Nodes, Nodes] | None = None
    _names: tuple[tuple[str, ...], tuple[str, ...]] | None = None
    _moved: tuple[Packing, list[int]] | None = None
    _degrees: tuple[Weights, tuple[list[int], int]] | None = None

    def __init__(
        self,
        packing: Packing,
        reach: int,
        keys: list[int],
        kind: Kind,
        values: list[Value],
        denominator: int,
    ) -> None:
        self.packing, self.reach, self.keys = packing, reach, keys
        self.kind, self.values, self.denominator = kind, values, denominator

    def __reduce__(self) -> tuple[Any, ...]:
        return self.in_arrays().__reduce__()

    def __len__(self) -> int:
        return len(self.keys)

    # What is derived on demand

    def _used_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        if self._names is None:
            packing, bias = self.packing, self.packing.bias
            used, mask = reduce(or_, [key + bias ^ bias for key in self.keys], 0), packing.mask
            self._names = (
                tuple([n for n, shift in packing.variable_shifts.items() if used >> shift & mask]),
                tuple([n for n, shift in packing.angle_shifts.items() if used >> shift & mask]),
            )
        return self._names

    @property
    def variables(self) -> tuple[str, ...]:
        return self._used_names()[0]

    @property
    def angles(self) -> tuple[str, ...]:
        return self._used_names()[1] if self.has_angles else ()

    @cached_property
    def irregular(self) -> tuple[str, ...]:
        """A field of a biased key has its top bit set unless its entry is negative."""
        packing = self.packing
        if packing.unit > 1:
            return super().irregular
        common = reduce(and_, [key + packing.bias for key in self.keys], -1) >> packing.width - 1
        return tuple([n for n, shift in packing.variable_shifts.items() if not common >> shift & 1])

    @property
    def has_angles(self) -> bool:
        """Whether any term has an angle. The first and the last key tell."""
        keys, most = self.keys, self.packing.monomial_bias
        return bool(keys) and (keys[0] < -most or keys[-1] > most)

    @property
    def is_monomial(self) -> bool:
        return len(self.keys) == 1 and abs(self.keys[0]) <= self.packing.monomial_bias

    def _tables(self) -> tuple[Nodes, Nodes]:
        """Return the tables of monomials and of harmonics, with a node for each term."""
        if self._nodes is None:
            packing, (variables, angles) = self.packing, self._used_names()
            entries = packing.unpacked(self.keys)
            exponents = _rows(entries[len(packing.angles) :], packing.variables, variables)
            monomials = Nodes(variables, exponents)
            harmonics = Nodes(angles, _rows(entries[: len(packing.angles)], packing.angles, angles))
            if packing.unit > 1 or self.reach > LIMIT:
                monomials = Nodes(variables, exponents, (packing.unit,) * len(variables)).compact()
                harmonics = harmonics.compact()
            self._nodes = monomials, harmonics
        return self._nodes

    @property
    def monomials(self) -> Nodes:
        return self._tables()[0]

    @property
    def harmonics(self) -> Nodes:
        return self._tables()[1]

    @property
    def coefficients(self) -> Coefficients:
        if self._coefficients is None:
            self._coefficients = self.kind.from_list(self.values, self.denominator)
        return self._coefficients

    def in_arrays(self) -> ArrayStore:
        if self._arrays is None:
            terms = np.arange(len(self.keys), dtype=np.int32)
            self._arrays = assemble(self.monomials, terms, self.harmonics, terms, self.coefficients)
        return self._arrays

    def keys_in(self, packing: Packing) -> list[int]:
        """Return the keys in a packing that has room for them."""
        if packing is self.packing:
            return self.keys
        if (moved := self._moved) is None or moved[0] is not packing:
            moved = self._moved = packing, self.packing.repacked(self.keys, packing)
        return moved[1]

    def values_in(self, kind: Kind) -> tuple[list[Value], int]:
        """Return the values and their denominator in a kind to which this one promotes."""
        if kind is self.kind:
            return self.values, self.denominator
        return kind.promoted(self.kind, self.values, self.denominator)

    def tightened(self) -> "ListStore":
        """Return the same terms in the smallest packing, with their true reach."""
        return _of_nodes(*self._tables(), self.kind, self.values, self.denominator)

    # Looking at terms

    def by_monomial(self, values: Array) -> Array:
        return values

    def by_harmonic(self, values: Array) -> Array:
        return values

    def term(self, position: int) -> StoredTerm:
        number = self.kind.number(self.values[position], self.denominator)
        return StoredTerm(number, *self.packing.entries(self.keys[position]))

    def coefficient_of(self, term: StoredTerm) -> Number | None:
        if (key := self.packing.key(term.exponents, term.harmonic)) is None:
            return None
        place = bisect_left(self.keys, key)
        if self.keys[place : place + 1] != [key]:
            return None
        return self.kind.number(self.values[place], self.denominator)

    def term_degrees(self, weights: Weights) -> tuple[list[int], int]:
        """Return the degree of each term, as integers over a denominator."""
        if (known := self._degrees) is None or known[0] != weights:
            known = self._degrees = weights, self._measured(weights)
        return known[1]

    def _measured(self, weights: Weights) -> tuple[list[int], int]:
        packing, keys = self.packing, self.keys
        units = (packing.unit,) * len(packing.variables) if packing.unit > 1 else ()
        factors, denominator = integer_weights(weights, packing.variables, units)
        counted = len(factors) - factors.count(0)
        if max(map(abs, factors), default=0) > MOST_PLAIN_WEIGHT:  # The table checks for overflow.
            table, denominator = self.degrees(weights)
            return table.tolist(), denominator
        if counted * len(keys) > _FEW_FIELDS and self.reach <= LIMIT:
            exponents = packing.unpacked(keys)[len(packing.angles) :]
            return (np.array(factors) @ exponents).tolist(), denominator
        degrees = None
        for factor, shift in zip(factors, packing.variable_shifts.values()):
            if factor:
                own = packing.field(keys, shift)
                if degrees is not None or factor != 1:
                    own = [d + factor * e for d, e in zip(degrees or repeat(0), own)]
                degrees = own
        return degrees or [0] * len(keys), denominator

    def distinct_degrees(self, weights: Weights) -> tuple[list[int], int]:
        degrees, denominator = self.term_degrees(weights)
        return sorted(set(degrees)), denominator

    def _extreme_degrees(self, weights: Weights) -> tuple[int, int, int]:
        degrees, denominator = self.term_degrees(weights)
        return min(degrees), max(degrees), denominator

    # Choosing terms

    def take(self, terms: Integers) -> Store:
        places = terms.tolist()
        return self._with([self.keys[t] for t in places], [self.values[t] for t in places])

    def select(self, wanted: Mask) -> Store:
        return self._flagged(wanted.tolist())

    def within_degrees(self, weights: Weights, lowest: Entry, highest: Entry) -> Store:
        degrees, denominator = self.term_degrees(weights)
        low, high = in_units(lowest, highest, denominator)
        return self._flagged([low <= degree <= high for degree in degrees])

    def up_to_order(self, order: int) -> Store:
        """Read the keys themselves, since a dropped multiplier may be too large for a table."""
        angles = self.packing.angles
        harmonics = Nodes(angles, self.packing.unpacked(self.keys)[: len(angles)])
        return self.select(orders_of(harmonics) <= order)

    def _flagged(self, flags: list[bool]) -> Store:
        if all(flags):
            return self
        keys = list(compress(self.keys, flags))
        store = self._with(keys, list(compress(self.values, flags)))
        if self._degrees is not None and store.keys is keys:
            weights, (degrees, unit) = self._degrees
            store._degrees = weights, (list(compress(degrees, flags)), unit)
        return store

    def polynomial_of(self, harmonic: Mapping[str, int]) -> Store:
        """Find the harmonic's terms by bisection, since they are consecutive."""
        if (key := self.packing.key({}, harmonic)) is None:
            return ZERO
        most = self.packing.monomial_bias
        begin, end = bisect_left(self.keys, key - most), bisect_left(self.keys, key + most + 1)
        return self._with([own - key for own in self.keys[begin:end]], self.values[begin:end])

    def _with(self, keys: list[int], values: list[Value]) -> "ListStore":
        return of_ordered(self.packing, self.reach, keys, self.kind, values, self.denominator)

    # Changing terms

    def with_coefficients(self, coefficients: Coefficients) -> Store:
        return self._revalued(type(coefficients), *coefficients.to_list())

    def _revalued(
        self, kind: Kind, values: list[Value], denominator: int, common: int | None = None
    ) -> Store:
        """Return these keys with other values. What was derived from the keys is handed on."""
        store = of_ordered(self.packing, self.reach, self.keys, kind, values, denominator, common)
        if store.keys is self.keys:
            store._names, store._nodes, store._moved = self._names, self._nodes, self._moved
            store._degrees, store._degree_ranges = self._degrees, self._degree_ranges
        return store

    def with_nodes(
        self,
        monomials: Nodes | None = None,
        harmonics: Nodes | None = None,
        coefficients: Coefficients | None = None,
    ) -> Store:
        kind, values, denominator = self.kind, self.values, self.denominator
        if coefficients is not None:
            kind, (values, denominator) = type(coefficients), coefficients.to_list()
        monomials, harmonics = monomials or self.monomials, harmonics or self.harmonics
        return _of_nodes(monomials, harmonics, kind, values, denominator)

    def negated(self) -> Store:
        values = self.kind.products(self.values, repeat(-1))
        return self._revalued(self.kind, values, self.denominator, 1)

    def times_monomial(self, term: Store) -> Store:
        store, factor = self, in_lists(term)
        if not self.keys:
            return self
        kind = self.kind if self.kind is factor.kind else kinds.common_kind([self.kind, term.kind])
        (values, denominator), ((value,), below) = self.values_in(kind), factor.values_in(kind)
        values = kind.products(values, repeat(value))
        if not factor.keys[0]:
            return self._revalued(kind, values, denominator * below)
        packing, reach, (store, factor) = aligned([store, factor], for_product=True)
        (shift,) = factor.keys_in(packing)
        keys = [key + shift for key in store.keys_in(packing)]
        return of_ordered(packing, reach, keys, kind, values, denominator * below)

    def over_number(self, divisor: Number) -> Store:
        kind = kinds.common_kind([self.kind, kinds.kind_of_number(divisor)])
        return self._revalued(kind, *kind.quotients(*self.values_in(kind), divisor))

    def variable_derivative(self, name: str) -> Store:
        packing, kind = self.packing, self.kind
        if name not in packing.variable_shifts:
            return ZERO
        if (reach := self.reach + packing.unit) > packing.capacity:
            tight = self.tightened()
            old = tight.packing
            packing = packing_for(old.angles, old.variables, tight.reach + old.unit, old.unit)
            terms = tight.keys_in(packing), kind, tight.values, tight.denominator
            return ListStore(packing, tight.reach, *terms).variable_derivative(name)
        shift = packing.variable_shifts[name]
        exponents, step = packing.field(self.keys, shift), packing.unit << shift
        keys = [key - step for key in compress(self.keys, exponents)]
        values = kind.products(list(compress(self.values, exponents)), filter(None, exponents))
        denominator = self.denominator
        if packing.unit > 1:
            values, denominator = kind.quotients(values, denominator, packing.unit)
        reach = self.reach if min(exponents, default=0) >= 0 and packing.unit == 1 else reach
        store = of_ordered(packing, reach, keys, kind, values, denominator)
        if self._degrees is not None and store.keys is keys:  # A bracket will ask for them.
            weights, (degrees, unit) = self._degrees
            loss = int(weight_of(name, weights) * unit)
            store._degrees = weights, ([d - loss for d in compress(degrees, exponents)], unit)
        return store

    def angle_derivative(self, name: str) -> Store:
        packing = self.packing
        if name not in packing.angle_shifts:
            return ZERO
        multipliers = packing.field(self.keys, packing.angle_shifts[name])
        turning = list(compress(self.keys, multipliers))
        keys = [key - 2 * own for key, own in zip(turning, packing.harmonic_keys(turning))]
        values = list(compress(self.values, multipliers))
        sums = dict(zip(keys, self.kind.products(values, filter(None, multipliers))))
        return of_sums(packing, self.reach, sums, self.kind, self.denominator)

    def same(self, other: Store) -> bool:
        if len(self) != len(other):
            return False
        packing, _, (a, b) = aligned([self, in_lists(other)])
        return a.keys_in(packing) == b.keys_in(packing) and a.coefficients.same(b.coefficients)

    def check(self) -> None:
        assert all(map(lt, self.keys, self.keys[1:])), "keys out of order, or twice"
        assert largest(self.packing.unpacked(self.keys)) <= self.reach <= self.packing.capacity
        assert len(self.in_arrays()) == len(self), "a coefficient is zero"
        assert self.in_arrays().kind is self.kind, "the kind is too wide"
        assert self.coefficients.normalised().to_list()[1] == self.denominator, (
            "not in lowest terms"
        )
        self.in_arrays().check()


NO_NAMES = packing_for((), (), 0)
ZERO: Store = ListStore(NO_NAMES, 0, [], Exact, [], 1)


def of_ordered(
    packing: Packing,
    reach: int,
    keys: list[int],
    kind: Kind,
    values: list[Value],
    denominator: int,
    common: int | None = None,
) -> ListStore:
    """Return the store of terms with ascending keys, without zeros and in lowest terms.

    If `common` is given, only its factors can cancel from the denominator.
    """
    if not all(nonzero := kind.are_nonzero(values)):
        keys, values = list(compress(keys, nonzero)), list(compress(values, nonzero))
    if not keys:
        return in_lists(ZERO)
    return ListStore(
        packing, reach, keys, *kind.reduced(values, denominator, common or denominator)
    )


def of_sums(
    packing: Packing,
    reach: int,
    sums: dict[int, Value],
    kind: Kind,
    denominator: int,
    common: int | None = None,
) -> ListStore:
    """Return the store with these values by key."""
    keys = sorted(sums)
    return of_ordered(packing, reach, keys, kind, [sums[k] for k in keys], denominator, common)


def add_into(sums: dict[int, Value], keys: list[int], values: list[Value]) -> None:
    """Add values to the sums under their keys. None starts from 0, which would widen a ball."""
    for key, value in zip(keys, values):
        sums[key] = sums[key] + value if key in sums else value


def in_lists(store: Store) -> ListStore:
    """Return the same terms in the form of lists."""
    if isinstance(store, ListStore):
        return store
    monomials, harmonics = (
        nodes.holding(spread(nodes.vectors))
        for nodes, spread in [
            (store.monomials, store.by_monomial),
            (store.harmonics, store.by_harmonic),
        ]
    )
    lists = _of_nodes(monomials, harmonics, store.kind, *store.coefficients.to_list())
    if lists:
        lists._arrays = store.in_arrays()
    return lists


def aligned(
    stores: Sequence[ListStore], for_product: bool = False
) -> tuple[Packing, int, Sequence[ListStore]]:
    """Return a packing for all these stores, the reach of their sum or product, and the stores.

    Reaches and units only grow as series are combined. When they no longer fit, the stores are
    tightened first, and the fields are widened only if that was not enough.
    """
    packing, reach = _common(stores, for_product)
    if reach > packing.capacity or packing.unit > MOST_DENOMINATOR:
        stores = [store.tightened() for store in stores]
        packing, reach = _common(stores, for_product)
        checked_denominators([packing.unit])
        room = max(reach, packing.capacity)
        packing = packing_for(packing.angles, packing.variables, room, packing.unit)
    return packing, reach, stores


def _common(stores: Sequence[ListStore], for_product: bool) -> tuple[Packing, int]:
    """For a product, the stores are the left and the right factors by turns."""
    packing = stores[0].packing
    for store in stores:
        if store.packing is not packing:
            packing = common_packing(packing, store.packing)
    reaches = [store.reach * (packing.unit // store.packing.unit) for store in stores]
    return packing, max(reaches[::2]) + max(reaches[1::2]) if for_product else max(reaches)


def _rows(entries: Integers, names: tuple[str, ...], wanted: tuple[str, ...]) -> Integers:
    if len(wanted) == len(names):
        return entries
    kept = set(wanted)
    return entries[[row for row, name in enumerate(names) if name in kept]]


def _of_nodes(
    monomials: Nodes, harmonics: Nodes, kind: Kind, values: list[Value], denominator: int
) -> ListStore:
    """Return the sum of terms that each have their own monomial and harmonic."""
    budget.spend_on_terms(len(values), len(monomials.names) + len(harmonics.names))
    exponents, unit = monomials.vectors, math.lcm(*monomials.denominators)
    if unit > 1:
        exponents = exponents * (unit // np.array(monomials.denominators))[:, None]
    entries = np.concatenate([harmonics.vectors, exponents])
    sizes = np.abs(entries).max(axis=1, initial=0).tolist()
    angles, variables = harmonics.names, monomials.names
    if not all(sizes):
        entries = entries[np.flatnonzero(sizes)]
        variables = tuple(compress(variables, sizes[len(angles) :]))
        angles = tuple(compress(angles, sizes))
    reach = max(sizes, default=0)
    packing = packing_for(angles, variables, reach, unit)
    keys = packing.packed(entries)
    if all(map(lt, keys, islice(keys, 1, None))):
        return of_ordered(packing, reach, keys, kind, values, denominator)
    sums = dict(zip(keys, values))
    if len(sums) < len(keys):
        add_into(sums := {}, keys, values)
    return of_sums(packing, reach, sums, kind, denominator)
