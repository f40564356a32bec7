import numpy as np
import pytest

import psp
from psp.kernels.gathering import gather, occurring
from tests.support import random_series


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("length", [0, 70_000, 700_001])
def test_gathering_is_taking(length, threads):
    draw = np.random.default_rng(length)
    table, places = draw.normal(size=(10**6, 2)).T, draw.integers(10**6, size=length, dtype="i4")
    with psp.threads(threads):
        assert np.array_equal(gather(table, places), table[:, places])
        assert np.array_equal(np.flatnonzero(occurring(places, 10**6)), np.unique(places))


@pytest.mark.parametrize("angles", ["", "a b"])
def test_a_long_result_is_put_together_alike_on_any_number_of_threads(angles):
    f, g = (random_series(seed, 900, "x y z", angles, high=99, bits=40) for seed in (1, 2))
    results = []
    for count in 1, 3:
        with psp.threads(count):
            results.append((product := f * g, product.diff("a") + product.truncate(degree=99)))
    assert results[0] == results[1] and len(product) > 400_000
    assert product.diff("x") == f.diff("x") * g + f * g.diff("x")
