"""Array types, and small helpers for integer arrays."""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# These tell the reader what an array holds. NumPy's stubs cannot follow that through arithmetic.
Integers: TypeAlias = Array
Doubles: TypeAlias = Array
Mask: TypeAlias = Array


def integer_type(bound: int) -> type[np.signedinteger[Any]]:
    """The narrowest type that holds every integer from -bound to bound."""
    if bound < 2**15:
        return np.int8 if bound < 2**7 else np.int16
    return np.int32 if bound < 2**31 else np.int64


def largest(integers: Integers) -> int:
    """The largest absolute value in an array, or 0 if it is empty."""
    if not integers.size:
        return 0
    return max(integers.item(integers.argmax()), -integers.item(integers.argmin()))


def extremes(integers: Integers) -> tuple[int, int]:
    """Return the least and the greatest entry. `argmin` starts four times as quickly as `min`."""
    return integers.item(integers.argmin()), integers.item(integers.argmax())


def run_starts(rows: Iterable[Array], length: int) -> Mask:
    """Mark each position at which any of the rows differs from the position before."""
    starts = np.zeros(length, bool)
    starts[:1] = True
    later = starts[1:]
    for row in rows:
        later |= row[1:] != row[:-1]
    return starts


def edges_of(is_start: Mask) -> Integers:
    """Where the marked runs start, and where the last one ends."""
    return np.concatenate([is_start.nonzero()[0], [len(is_start)]])


def starts_of(lengths: Integers) -> Integers:
    """Where consecutive pieces of these lengths start, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, lengths.dtype)
    lengths.cumsum(out=starts[1:])
    return starts


def quantiles(sample: Integers, parts: int) -> list[int]:
    """Distinct values, in ascending order, that cut a sample into about so many equal parts."""
    return sorted(set(np.sort(sample)[:: len(sample) // parts + 1][1:].tolist()))


def aligned_zeros(shape: tuple[int, ...]) -> Doubles:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    spare = np.zeros(size + 8)
    skip = -spare.ctypes.data % 64 // 8
    return spare[skip : skip + size].reshape(shape)


def column_sums(rows: Integers) -> Integers:
    """The sum of each column, added up in the narrowest type that is safe, which is the fastest."""
    return rows.sum(axis=0, dtype=integer_type(len(rows) * largest(rows)))


def block_places(begins: Integers, lengths: Integers) -> Integers:
    """The places of the terms of some blocks, one block after another."""
    places = np.repeat((begins - np.cumsum(lengths) + lengths).astype(np.int32), lengths)
    places += np.arange(len(places), dtype=np.int32)
    return places
