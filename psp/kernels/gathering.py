"""Working through long arrays a stretch at a time, in the cache and on all threads."""

from collections.abc import Callable
from functools import reduce
from itertools import pairwise

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask
from psp.runtime.threads import in_stretches, run_all

_STRETCH = 2**16  # so many 64-bit places stay in the cache


def gather(array: Array, places: Integers) -> Array:
    """`array.take(places, axis=-1)`, a stretch at a time.

    NumPy first widens all the places to 64 bits. For long arrays that copy costs more time and
    memory than the gathering itself.
    """
    if len(places) <= _STRETCH or array.dtype == object:
        return array.take(places, -1)
    gathered = np.empty((*array.shape[:-1], len(places)), array.dtype)
    rows = list(zip(np.atleast_2d(np.ascontiguousarray(array)), np.atleast_2d(gathered)))

    def fill(part: range) -> None:
        for stretch in _stretches(part):
            wide = places[stretch].astype(np.intp, copy=False)
            for source, target in rows:
                source.take(wide, out=target[stretch], mode="clip")  # "raise" would copy

    in_stretches(fill, len(places))
    return gathered


def occurring(places: Integers, count: int) -> Mask:
    """Which of so many places occur."""

    def mark(part: range) -> Mask:
        found = np.zeros(count, bool)
        for stretch in _stretches(part):
            found[places[stretch].astype(np.intp, copy=False)] = True
        return found

    return reduce(np.logical_or, in_stretches(mark, len(places)))


def by_stretches(function: Callable[[Array], Array], array: Array) -> Array:
    """Return `function(array)`, made a stretch at a time. Each column must give one of its own."""
    length = array.shape[1]
    if length <= _STRETCH:
        return function(array)
    first = function(array[:, :1])
    result = np.empty((*first.shape[:-1], length), first.dtype)

    def fill(part: range) -> None:
        for stretch in _stretches(part):
            result[..., stretch] = function(array[:, stretch])

    in_stretches(fill, length)
    return result


def in_bands(work: Callable[[slice, slice], None], starts: Integers) -> None:
    """`work(blocks, elements)` for about a stretch of elements at a time, in whole blocks.

    `starts` says where the blocks start, and where the last one ends.
    """
    edges = [0, len(starts) - 1]
    if starts[-1] > _STRETCH:
        marks = np.arange(0, starts[-1], _STRETCH, dtype=starts.dtype)
        edges = sorted({*edges, *starts.searchsorted(marks).tolist()})
    bands = [(slice(a, b), slice(starts[a], starts[b])) for a, b in pairwise(edges)]
    run_all(lambda band: work(*band), bands, is_brief=True)


def _stretches(part: range) -> list[slice]:
    return [slice(begin, min(begin + _STRETCH, part.stop)) for begin in part[::_STRETCH]]
