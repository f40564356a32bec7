"""Sorting *blocks* of terms, each of which has one harmonic."""

from itertools import pairwise

import numpy as np

from psp.kernels.arrays import Integers, integer_type, quantiles
from psp.kernels.codes import stable_order
from psp.kernels.gathering import by_stretches
from psp.runtime.threads import even_rounds, run_all
from psp.storage.indexing import order_code

_BLOCKS_PER_BAND = 2**16
_MOST_BANDS = 32  # Each band has to search all the norms for its own.
_SAMPLED_NORMS = 2**12


def sort_blocks(harmonics: Integers) -> Integers:
    """Return the order of some blocks by the index of their harmonics. Equal ones keep their order.

    Many are sorted in bands of the norm, which leads the index: each in the cache, on any thread.
    """
    if (bands := even_rounds(min(harmonics.shape[1] // _BLOCKS_PER_BAND, _MOST_BANDS))) <= 1:
        return stable_order(order_code(harmonics))
    norm_type = integer_type(len(harmonics) * np.iinfo(harmonics.dtype).max)
    norms = by_stretches(lambda some: np.abs(some).sum(axis=0, dtype=norm_type), harmonics)
    sample = norms[:: len(norms) // _SAMPLED_NORMS + 1]
    edges = [0, *quantiles(sample, bands), int(norms.max()) + 1]
    order = np.empty(len(norms), np.int64)

    def sort(band: tuple[int, int]) -> None:
        before = norms < band[0]
        own, begin = np.flatnonzero((norms < band[1]) & ~before), np.count_nonzero(before)
        order[begin : begin + len(own)] = own.take(
            stable_order(order_code(harmonics.take(own, axis=1)))
        )

    run_all(sort, list(pairwise(edges)), is_brief=True)
    return order
