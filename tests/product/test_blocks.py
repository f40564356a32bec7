from unittest import mock

import numpy as np
import pytest

import psp
from psp.product.planned.blocks import sort_blocks
from psp.storage.indexing import TRIGONOMETRIC


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("band", [100, 10**6])
@pytest.mark.parametrize("entries", [[-1, 1], range(-4, 5), range(-127, 128)])
def test_blocks_are_sorted_stably_by_their_index(entries, band, threads):
    vectors = np.random.default_rng(0).choice(entries, size=(3, 2000)).astype(np.int8)
    with psp.threads(threads), mock.patch("psp.product.planned.blocks._BLOCKS_PER_BAND", band):
        order = sort_blocks(vectors)
    indices = TRIGONOMETRIC.index(vectors).astype(np.int64)
    assert np.array_equal(order, np.argsort(indices, kind="stable"))
