from unittest import mock

import numpy as np
import pytest

import psp
from psp.storage.blocks import sort_within_blocks, sorted_blocks
from psp.storage.indexing import TRIGONOMETRIC
from psp.storage.nodes import Nodes


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("band", [100, 10**6])
@pytest.mark.parametrize("entries", [[-1, 1], range(-4, 5), range(-127, 128)])
def test_blocks_are_sorted_stably_by_their_index(entries, band, threads):
    vectors = np.random.default_rng(0).choice(entries, size=(3, 2000)).astype(np.int8)
    with psp.threads(threads), mock.patch("psp.storage.blocks._BLOCKS_PER_BAND", band):
        harmonics, columns, order = sorted_blocks(Nodes(("a", "b", "c"), vectors))
    indices = TRIGONOMETRIC.index(vectors).astype(np.int64)
    assert np.array_equal(order, np.argsort(indices, kind="stable"))
    assert np.array_equal(TRIGONOMETRIC.index(harmonics.vectors), np.unique(indices))
    assert np.array_equal(harmonics.vectors[:, columns], vectors[:, order])


@pytest.mark.parametrize("band", [7, 1500, 10**6])
def test_terms_are_sorted_within_blocks_of_any_length(band):
    draw = np.random.default_rng(0)
    columns = np.arange(6, dtype=np.int32).repeat([1, 3000, 2, 40, 1200, 1])
    rows = draw.permutation(len(columns)).astype(np.int32)
    values = draw.random((2, len(columns)))
    expected = values[:, np.lexsort([rows, columns])], rows[np.lexsort([rows, columns])]
    with mock.patch("psp.kernels.gathering._STRETCH", band):
        sort_within_blocks(columns, rows, values)
    assert np.array_equal(values, expected[0]) and np.array_equal(rows, expected[1])
