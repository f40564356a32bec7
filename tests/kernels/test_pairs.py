"""Counting and listing pairs, against trying them all."""

import numpy as np
import pytest

from psp.kernels.product.factor import Factor, Limits
from psp.kernels.product.pairing import HalfList, Pairing
from psp.kernels.product.pairs import Pairs


def factor(seed):
    """In order, with batches of equal cost, and without some of the parts."""
    draw = np.random.default_rng(seed)
    parts, *digits = np.unique(draw.integers(6, size=(3, 90), dtype=np.int8), axis=1)
    parts[parts == seed] -= 1
    parts, *digits = np.unique([parts, *digits], axis=1)
    costs = draw.integers(-9, 9, size=(2, 90), dtype=np.int8).repeat(3, axis=1)[:, : len(parts)]
    return Factor(np.array(digits), parts, costs, np.ones((1, len(parts), 1, 1)))


def wanted(left, right, limits):
    costs = (left.costs[:, :, None] + right.costs[:, None])[: len(limits)]
    within = (costs <= np.reshape(limits, (-1, 1, 1))).all(axis=0)
    return sorted(zip(*np.nonzero(within & (left.parts[:, None] == right.parts))))


@pytest.mark.parametrize("limit", [-10, 0, 7, 1000])
def test_every_pair_has_one_number(limit):
    left, right = factor(2), factor(4)
    pairs = Pairs(left, right, Limits(np.array([limit]), 0, None, binding=True))
    assert (
        sorted(zip(*pairs.numbered(np.arange(pairs.count)))) == wanted(left, right, [limit]) != []
    )


@pytest.mark.parametrize("seeds", [(2, 4), (5, 1), (1, 5)])
def test_without_a_limit_every_pair_in_a_part_has_one_number(seeds):
    left, right = (f._replace(costs=0 * f.costs[:1]) for f in map(factor, seeds))
    pairs = Pairs(left, right, Limits(np.array([0]), 0, None, binding=False))
    assert sorted(zip(*pairs.numbered(np.arange(pairs.count)))) == wanted(left, right, [0]) != []


@pytest.mark.parametrize("limits", [(-5, 3), (4, -2), (1000, 1000)])
def test_pairs_come_once_and_in_the_order_of_their_products(limits):
    left, right = factor(2), factor(4)
    sides = (HalfList(side, list(side.digits.astype(np.int64))) for side in (left, right))
    pairing, found, products = Pairing(*sides, np.array(limits)), [], []
    for band in (0, 3), (3, 3), (3, 4), (4, pairing.end):
        i, j, starts, digits = pairing.between(*band)
        sums = left.digits[:, i] + right.digits[:, j]
        assert np.array_equal(digits.repeat(np.diff(starts), axis=1), sums)
        found += zip(i, j)
        products += map(tuple, digits.T.tolist())
    assert sorted(found) == wanted(left, right, limits) != []
    assert products == sorted(set(products))
