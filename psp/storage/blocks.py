"""Sorting and moving *blocks* of terms, each of which has one harmonic."""

from itertools import pairwise

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask, edges_of, integer_type, quantiles, run_starts
from psp.kernels.codes import encode, stable_order
from psp.kernels.gathering import by_columns, in_bands
from psp.runtime.threads import even_rounds, run_all
from psp.storage.indexing import order_code
from psp.storage.nodes import Nodes

_BLOCKS_PER_BAND = 2**16
_MOST_BANDS = 32  # each has to search all the norms for its own
_SAMPLED_NORMS = 2**12


def sorted_blocks(blocks: Nodes) -> tuple[Nodes, Integers, Integers]:
    """Sort blocks of terms by their harmonics: the nodes, and each place's column and block.

    Blocks with the same harmonic keep their order.
    """
    bands = even_rounds(min(blocks.size // _BLOCKS_PER_BAND, _MOST_BANDS))
    order, vectors, is_new = (
        _by_norm(blocks.vectors, bands) if bands > 1 else _sorted(blocks.vectors)
    )
    harmonics = blocks.holding(vectors)
    if is_new.all():
        return harmonics, np.arange(blocks.size, dtype=np.int32), order
    return harmonics.take(np.flatnonzero(is_new)), np.cumsum(is_new, dtype=np.int32) - 1, order


def _sorted(vectors: Integers) -> tuple[Integers, Integers, Mask]:
    """The order of some columns, those columns in order, and which differ from the one before."""
    order = stable_order(order_code(vectors))
    vectors = vectors.take(order, axis=1)
    return order, vectors, run_starts(vectors, len(order))


def _by_norm(vectors: Integers, bands: int) -> tuple[Integers, Integers, Mask]:
    """Likewise, by bands of the norm, which leads the index: each in the cache, on any thread."""
    norm_type = integer_type(len(vectors) * np.iinfo(vectors.dtype).max)
    [norms] = by_columns(lambda some: [np.abs(some).sum(axis=0, dtype=norm_type)], vectors)
    sample = norms[:: len(norms) // _SAMPLED_NORMS + 1]
    edges = [0, *quantiles(sample, bands), int(norms.max()) + 1]
    order, is_new = np.empty(len(norms), np.int64), np.empty(len(norms), bool)
    ordered = np.empty(vectors.shape, vectors.dtype)

    def sort(band: tuple[int, int]) -> None:
        before = norms < band[0]
        own, begin = np.flatnonzero((norms < band[1]) & ~before), np.count_nonzero(before)
        places = slice(begin, begin + len(own))
        within, ordered[:, places], is_new[places] = _sorted(vectors.take(own, axis=1))
        order[places] = own.take(within)

    run_all(sort, list(pairwise(edges)), is_brief=True)
    return order, ordered, is_new


def sort_within_blocks(columns: Integers, rows: Integers, values: Array) -> None:
    """Sort the terms of each harmonic by their rows, in place. The columns must be in order."""

    def sort(_: slice, terms: slice) -> None:
        order = stable_order(encode([columns[terms], rows[terms]], terms.stop - terms.start))
        rows[terms], values[:, terms] = rows[terms].take(order), values[:, terms].take(order, 1)

    in_bands(sort, edges_of(run_starts([columns], len(rows))))


def block_places(begins: Integers, lengths: Integers) -> Integers:
    """The places of the terms of some blocks, one block after another."""
    places = np.repeat((begins - np.cumsum(lengths) + lengths).astype(np.int32), lengths)
    places += np.arange(len(places), dtype=np.int32)
    return places
