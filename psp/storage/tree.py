"""The bit-path binary tree of Giorgilli & Sansottera: a pointer array and a coefficient array.

The pointer array is made of cells of two, for the bits 0 and 1. A cell's label is its position,
the root is at 0, and -1 marks an unused pointer. A path of `depth` bits, most significant first,
leads from cell to cell, and its last bit to a position in the coefficient array.
"""

from collections.abc import Iterator
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from psp.kernels.arrays import Array, Integers, integer_type, run_starts

UNUSED = -1
_FEW_LEAVES = 100  # So few are sooner linked by Python than by NumPy.


class _Indexable(Protocol):
    def __len__(self) -> int: ...

    def __getitem__(self, position: int, /) -> Any: ...


Leaves = TypeVar("Leaves", bound=_Indexable)


class Tree(Generic[Leaves]):
    """The operations that read a tree."""

    depth: int
    pointers: _Indexable
    coefficients: Leaves

    def retrieve(self, path: int) -> Any:
        """Return the coefficient at the end of a path, or None if there is none."""
        leaf = self.follow(path)
        return None if leaf == UNUSED else self.coefficients[leaf]

    def walk(self) -> Iterator[tuple[int, Any]]:
        """Yield every path with its coefficient, in ascending order."""
        pending = [(0, 0, self.depth)]
        while pending:
            target, path, bits_left = pending.pop()
            if bits_left == 0:
                yield path, self.coefficients[target]
            else:
                pending += self._branches(target, path, bits_left)

    def after(self, path: int) -> tuple[int, Any] | None:
        """Return the next path that has a coefficient, with it. The first one comes after -1."""
        pending = [(0, 0, self.depth)]
        while pending:
            target, prefix, bits_left = pending.pop()
            if (prefix + 1 << bits_left) - 1 <= path:  # The whole subtree comes earlier.
                continue
            if bits_left == 0:
                return prefix, self.coefficients[target]
            pending += self._branches(target, prefix, bits_left)
        return None

    def _branches(self, cell: int, prefix: int, bits_left: int) -> list[tuple[int, int, int]]:
        """Return the target, the path and the bits left of each branch, the later one first."""
        targets = [(self.pointers[cell + bit], bit) for bit in (1, 0)]
        return [(int(t), 2 * prefix + bit, bits_left - 1) for t, bit in targets if t != UNUSED]

    def follow(self, path: int) -> int:
        """Return the leaf at the end of a path, which may be `UNUSED`."""
        return self._descend(path, self.depth)

    def _descend(self, bits: int, count: int) -> int:
        """Return the cell or the leaf to which so many bits lead from the root."""
        if bits >> count:
            return UNUSED
        target, pointers = 0, self.pointers
        for shift in range(count - 1, -1, -1):
            target = pointers[target + (bits >> shift & 1)]
            if target == UNUSED:
                break
        return target


class GrowingTree(Tree[list[Any]]):
    """A tree that is filled one coefficient at a time.

    >>> tree = GrowingTree(depth=2)
    >>> tree.coefficients[tree.reach(0b10)] = 7
    >>> tree.pointers, tree.coefficients
    ([-1, 2, 0, -1], [7])
    """

    pointers: list[int]

    def __init__(self, depth: int) -> None:
        self.depth = depth
        self.pointers = [UNUSED, UNUSED]
        self.coefficients = []

    def reach(self, path: int) -> int:
        """Return the leaf of a path, after adding any missing cells and a zero."""
        cell, pointers, bits = 0, self.pointers, bin(path | 1 << self.depth)
        for bit in bits[3:-1]:
            place = cell + (bit == "1")
            if (cell := pointers[place]) == UNUSED:
                cell = pointers[place] = len(pointers)
                pointers += UNUSED, UNUSED
        place = cell + (path & 1)
        if pointers[place] == UNUSED:
            pointers[place] = len(self.coefficients)
            self.coefficients.append(0)
        return pointers[place]


class PackedTree(Tree[Leaves]):
    """A finished tree, whose coefficients are in the order of their ascending paths."""

    def __init__(self, coefficients: Leaves, paths: Array, depth: int) -> None:
        self.coefficients, self.depth = coefficients, depth
        is_long = len(paths) > _FEW_LEAVES
        # A memoryview gives Python's integers, quickly.
        self.pointers = _link(paths, depth).data if is_long else _link_few(paths.tolist(), depth)

    def leaves_under(self, prefix: int, bits_left: int) -> range:
        """Return the leaves whose paths are a prefix followed by so many more bits."""
        first = last = self._descend(prefix, self.depth - bits_left)
        if first == UNUSED or not len(self.coefficients):
            return range(0)
        pointers = self.pointers
        for _ in range(bits_left):
            first = pointers[first + (pointers[first] == UNUSED)]
            last = pointers[last + (pointers[last + 1] != UNUSED)]
        return range(first, last + 1)


def _link(paths: Array, depth: int) -> Integers:
    """Return the pointer array for ascending paths. It is made level by level, in linear time."""
    levels = []  # from the leaves up: which of the level's pointers are used
    for _ in range(depth):
        bits, paths = (paths & 1).astype(bool), paths >> 1
        starts = run_starts([paths], len(paths))
        paths = paths[starts]
        used = np.zeros(2 * len(paths), bool)
        used[2 * np.cumsum(starts) - 2 + bits] = True
        levels.append(used)
    # With the cells numbered level by level from the root, the n-th used pointer leads to cell n;
    # those of the last level lead to the coefficients in turn.
    used = np.concatenate(levels[::-1])
    pointers = np.full(len(used), UNUSED, integer_type(len(used)))
    cells, leaves = np.arange(2, len(used), 2), np.arange(np.count_nonzero(levels[0]))
    pointers[used] = np.concatenate([cells, leaves])
    return pointers


def _link_few(paths: list[int], depth: int) -> list[int]:
    """Return the same pointers as `_link` does."""
    pointers, cells = [UNUSED, UNUSED], [0] * len(paths)
    for shift in range(depth - 1, 0, -1):
        places, cells = [cell + (path >> shift & 1) for cell, path in zip(cells, paths)], []
        for place in places:
            if pointers[place] == UNUSED:
                pointers[place] = len(pointers)
                pointers += UNUSED, UNUSED
            cells.append(pointers[place])
    for leaf, (cell, path) in enumerate(zip(cells, paths)):
        pointers[cell + (path & 1)] = leaf
    return pointers
