"""The node tables: each distinct monomial once, and each distinct harmonic once, in index order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Integers, Mask, integer_type
from psp.kernels.codes import rank
from psp.storage.indexing import order_code
from psp.storage.names import in_natural_order

LIMIT = 2**31 - 1  # of the size of an exponent or a multiplier


class Nodes(NamedTuple):
    """Integer vectors over some names: the exponents of monomials, or the k of harmonics.

    A harmonic's k stands for cos⟨k,φ⟩ if its first non-zero entry is positive, or if it is zero,
    and otherwise for sin⟨k,φ⟩.
    """

    names: tuple[str, ...]
    vectors: Integers  # (names, nodes)

    @property
    def size(self) -> int:
        return self.vectors.shape[1]

    def row(self, name: str) -> Integers:
        """Every node's entry for a name, which may be absent."""
        if name not in self.names:
            return np.zeros(self.size, np.int8)
        return self.vectors[self.names.index(name)]

    def take(self, nodes: Integers) -> "Nodes":
        return Nodes(self.names, self.vectors.take(nodes, axis=1))

    def over(self, names: tuple[str, ...]) -> "Nodes":
        """The same nodes over more names. Zero entries do not change their order."""
        if names == self.names:
            return self
        vectors = np.zeros((len(names), self.size), self.vectors.dtype)
        vectors[[names.index(name) for name in self.names]] = self.vectors
        return Nodes(names, vectors)

    def distinct(self) -> tuple["Nodes", Integers]:
        """The distinct nodes in index order, and where each of these nodes is found among them."""
        if self.size == 1:
            return self, np.zeros(1, np.int32)
        examples, places = rank(order_code(self.vectors))
        return self.take(examples), places

    def compact(self) -> "Nodes":
        """Drop the names that no node uses, and narrow the type to fit."""
        if not self.names:
            return self if self.vectors.dtype == np.int8 else UNIT.take(np.zeros(self.size, int))
        highs = self.vectors.max(axis=1, initial=0).tolist()
        lows = self.vectors.min(axis=1, initial=0).tolist()
        sizes = [max(high, -low) for high, low in zip(highs, lows)]
        if (top := max(sizes)) > LIMIT:
            raise beyond_limit(self.names[sizes.index(top)])
        names, vectors = self.names, self.vectors
        if not all(sizes):
            names = tuple(name for name, size in zip(names, sizes) if size)
            vectors = vectors[np.flatnonzero(sizes)]
        return Nodes(names, vectors.astype(integer_type(top), copy=False))

    def same(self, other: "Nodes") -> bool:
        return self.names == other.names and np.array_equal(self.vectors, other.vectors)


UNIT = Nodes((), np.zeros((0, 1), np.int8))  # the monomial 1, and the harmonic cos(0)


def beyond_limit(name: str) -> PspError:
    return PspError(f"an exponent or multiplier of {name} passes the limit of ±{LIMIT:,}")


def aligned(tables: Sequence[Nodes]) -> list[Nodes]:
    """The tables over all their names together. Series in different names meet here."""
    if all(table.names == tables[0].names for table in tables):
        return list(tables)
    names = in_natural_order(name for table in tables for name in table.names)
    return [table.over(names) for table in tables]


def concatenated(tables: Sequence[Nodes]) -> Nodes:
    tables = aligned(tables)
    return Nodes(tables[0].names, np.concatenate([table.vectors for table in tables], axis=1))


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
