"""The node tables: each distinct monomial once, and each distinct harmonic once, in index order."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Doubles, Integers, Mask, integer_type, largest
from psp.kernels.codes import rank
from psp.kernels.gathering import gather
from psp.runtime.memory import available_memory
from psp.storage.indexing import order_code
from psp.storage.names import in_natural_order

Entry = int | Fraction

LIMIT = 2**31 - 1  # of a multiplier, and of the numerator of an exponent
MOST_DENOMINATOR = 10**4
# A table that is made from mappings has an entry for each name in each, though they have far fewer.
_FEW_ENTRIES, _MOST_ENTRIES, _BYTES_PER_ENTRY = 10**7, 10**9, 8
_PROBES = 64  # so many nodes nearly always show it, if a denominator cannot be reduced


class Nodes(NamedTuple):
    """Integer vectors over some names: the exponents of monomials, or the k of harmonics.

    A harmonic's k stands for cos⟨k,φ⟩ if its first non-zero entry is positive, or if it is zero,
    and otherwise for sin⟨k,φ⟩. The exponents or multipliers of a name are its entries over its
    denominator.
    """

    names: tuple[str, ...]
    vectors: Integers  # (names, nodes)
    denominators: tuple[int, ...] = ()  # for each name; empty if they are all 1

    @property
    def size(self) -> int:
        return self.vectors.shape[1]

    def row(self, name: str) -> Integers:
        """Every node's entry for a name, which may be absent."""
        if name not in self.names:
            return np.zeros(self.size, np.int8)
        return self.vectors[self.names.index(name)]

    def denominator(self, name: str) -> int:
        if not self.denominators or name not in self.names:
            return 1
        return self.denominators[self.names.index(name)]

    def entries(self) -> list[list[tuple[str, Entry]]]:
        """Each node's names with their entries, where those are not zero."""
        nodes, rows = np.nonzero(self.vectors.T)
        values, units = self.vectors[rows, nodes].tolist(), self.denominators
        entries: list[list[tuple[str, Entry]]] = [[] for _ in range(self.size)]
        for node, row, value in zip(nodes.tolist(), rows.tolist(), values):
            entries[node].append((self.names[row], ratio(value, units[row]) if units else value))
        return entries

    def as_doubles(self) -> Doubles:
        """The exponents or the multipliers themselves."""
        return self.vectors / np.array(self.denominators or 1.0, ndmin=1)[:, None]

    def holding(self, vectors: Integers) -> "Nodes":
        return Nodes(self.names, vectors, self.denominators)

    def take(self, nodes: Integers) -> "Nodes":
        return self.holding(gather(self.vectors, nodes))

    def without(self, name: str) -> "Nodes":
        """With a name's entries set to zero."""
        return self.holding(self.vectors * np.array([n != name for n in self.names], bool)[:, None])

    def over(self, names: tuple[str, ...], denominators: tuple[int, ...] = ()) -> "Nodes":
        """The same nodes over more names, and over multiples of their denominators.

        More names do not change the order of the nodes, but other denominators may.
        """
        if names == self.names and denominators == self.denominators:
            return self
        vectors = np.zeros((len(names), self.size), self.vectors.dtype)
        vectors[[names.index(name) for name in self.names]] = self.vectors
        if denominators:
            factors = [d // self.denominator(name) for name, d in zip(names, denominators)]
            vectors = vectors * np.array(factors)[:, None]
            vectors = vectors.astype(integer_type(_check_size(names, vectors)))
        return Nodes(names, vectors, denominators)

    def distinct(self) -> tuple["Nodes", Integers]:
        """The distinct nodes in index order, and where each of these nodes is found among them."""
        if self.size == 1:
            return self, np.zeros(1, np.int32)
        examples, places = rank(order_code(self.vectors))
        return self.take(examples), places

    def drop_unused(self) -> "Nodes":
        """Return the nodes without the names that none of them uses."""
        is_used: Any = np.logical_or.reduce(self.vectors, axis=1).tolist()
        if all(is_used):
            return self
        names, units = (
            tuple(compress(self.names, is_used)),
            tuple(compress(self.denominators, is_used)),
        )
        return Nodes(names, self.vectors.compress(is_used, axis=0), units)

    def compact(self) -> "Nodes":
        """Drop the unused names, reduce the denominators, check the limit, and narrow the type."""
        if not self.names:
            return self
        names, vectors, denominators = nodes = self.drop_unused()
        if denominators and (common := nodes._common_factors()).max() > 1:
            vectors = vectors // common[:, None]
            denominators = tuple((denominators // common).tolist())
        vectors = vectors.astype(integer_type(_check_size(names, vectors)), copy=False)
        return Nodes(names, vectors, check_denominators(denominators))

    def _common_factors(self) -> Integers:
        """Of each name's entries and denominator."""
        probes = self.vectors[:, :: self.size // _PROBES + 1]
        common = np.gcd(np.gcd.reduce(probes, axis=1), self.denominators)
        for row in np.flatnonzero(common > 1):
            common[row] = math.gcd(common[row], np.gcd.reduce(self.vectors[row]))
        return common


def beyond_limit(name: str) -> PspError:
    return PspError(f"an exponent or multiplier of {name} passes the limit of ±{LIMIT:,}")


def check_entries(entries: Mapping[str, Entry]) -> None:
    """Refuse an exponent or a multiplier that passes the limit."""
    for name, entry in entries.items():
        if abs(entry.numerator) > LIMIT:
            raise beyond_limit(name)


def _check_size(names: tuple[str, ...], vectors: Integers) -> int:
    """Return the largest size of an entry, which must be within the limit."""
    if (top := largest(vectors)) > LIMIT:
        raise beyond_limit(names[[largest(row) for row in vectors].index(top)])
    return top


def ratio(numerator: int, denominator: int) -> Entry:
    """Return a quotient as an `int` if it is whole, since those are much quicker."""
    return Fraction(numerator, denominator) if numerator % denominator else numerator // denominator


def check_denominators(denominators: Sequence[int]) -> tuple[int, ...]:
    if (common := math.lcm(*denominators)) > MOST_DENOMINATOR:
        raise PspError(
            f"the denominator of the exponents or of the multipliers passes {MOST_DENOMINATOR:,}"
        )
    return tuple(denominators) if common > 1 else ()


def nodes_of(mappings: Sequence[Mapping[str, Entry]]) -> Nodes:
    """A node for each mapping of names to entries."""
    names = in_natural_order(name for mapping in mappings for name in mapping)
    entries = len(names) * len(mappings)
    if entries > _FEW_ENTRIES and entries > min(
        _MOST_ENTRIES, available_memory() / _BYTES_PER_ENTRY
    ):
        raise PspError(f"{len(mappings):,} terms in {len(names):,} names are too many for a series")
    row_of = {name: row for row, name in enumerate(names)}
    rows = [row_of[name] for mapping in mappings for name in mapping]
    values: list[Any] = [value for mapping in mappings for value in mapping.values()]
    denominators = [1] * len(names)
    if Fraction in set(map(type, values)):
        for row, value in zip(rows, values):
            denominators[row] = math.lcm(denominators[row], value.denominator)
        values = [int(value * denominators[row]) for row, value in zip(rows, values)]
    sizes = list(map(abs, values))
    if (top := max(sizes, default=0)) > LIMIT:
        raise beyond_limit(names[rows[sizes.index(top)]])
    vectors = np.zeros((len(names), len(mappings)), integer_type(int(top)))
    vectors[rows, np.repeat(np.arange(len(mappings)), list(map(len, mappings)))] = values
    return Nodes(names, vectors, check_denominators(denominators))


def align_nodes(tables: Sequence[Nodes]) -> list[Nodes]:
    """The tables over all their names together. Series in different names meet here."""
    first = tables[0]
    if all(t.names == first.names and t.denominators == first.denominators for t in tables):
        return list(tables)
    names = in_natural_order(name for table in tables for name in table.names)
    denominators: Sequence[int] = ()
    if any(table.denominators for table in tables):
        denominators = [math.lcm(*(table.denominator(name) for table in tables)) for name in names]
    return [table.over(names, check_denominators(denominators)) for table in tables]


def concatenate(tables: Sequence[Nodes]) -> Nodes:
    tables = align_nodes(tables)
    return tables[0].holding(np.concatenate([table.vectors for table in tables], axis=1))


def sums_of(left: Nodes, right: Nodes) -> Nodes:
    """The sums of two tables' nodes, one by one or with a single node."""
    left, right = align_nodes([left, right])
    return left.holding(np.add(left.vectors, right.vectors, dtype=wider_type(left, right)))


def wider_type(*tables: Nodes) -> str:
    """A type that holds sums of these entries."""
    return f"i{min(8, 2 * max(table.vectors.itemsize for table in tables))}"


def leading_signs(vectors: Integers) -> Integers:
    """The sign of the first non-zero entry of each column: negative for the k of a sine."""
    signs = np.zeros(vectors.shape[1], np.int8)
    for row in np.sign(vectors).astype(np.int8, copy=False)[::-1]:
        np.copyto(signs, row, where=row != 0)
    return signs


def harmonics_of(arguments: Integers, is_sine: Mask) -> tuple[Integers, Integers]:
    """Write cosines and sines of any arguments as harmonics: their k, and a factor ±1 or 0."""
    signs = leading_signs(arguments)
    flips = np.where(is_sine, -signs, signs)
    return arguments * flips, np.where(is_sine, flips, np.int8(1))


def arguments_of(harmonics: Integers) -> tuple[Integers, Mask]:
    """Arguments whose first multiplier is positive, and which are sines.

    The sine of such an argument is minus its harmonic.
    """
    signs = leading_signs(harmonics)
    return harmonics * signs, signs < 0


def in_one_unit(nodes: Nodes) -> tuple[Integers, int]:
    """Return the exponents or multipliers times their common denominator, and that denominator."""
    if not nodes.denominators:
        return nodes.vectors, 1
    unit = math.lcm(*nodes.denominators)
    return nodes.vectors * (unit // np.array(nodes.denominators))[:, None], unit
