import random

import numpy as np
import pytest

import psp
from psp.series.series import store_of
from psp.storage.plain import StoredTerm
from psp.storage.tree import GrowingTree, PackedTree
from tests.support import random_series


def test_worked_example_of_the_paper():
    tree = GrowingTree(depth=4)
    tree.coefficients[tree.reach(0b1010)] = 0.6180339
    assert tree.pointers == [-1, 2, 4, -1, -1, 6, 0, -1]
    assert tree.coefficients == [0.6180339]
    assert tree.retrieve(0b1010) == 0.6180339
    assert tree.retrieve(0b1110) is None

    tree.coefficients[tree.reach(0b1110)] = 1.4142136
    assert tree.pointers == [-1, 2, 4, 8, -1, 6, 0, -1, -1, 10, 1, -1]
    assert tree.coefficients == [0.6180339, 1.4142136]
    assert list(tree.walk()) == [(0b1010, 0.6180339), (0b1110, 1.4142136)]


@pytest.mark.parametrize("depth", [1, 7, 63, 130])
def test_operations_agree_with_a_dict(depth):
    draw, tree, expected = random.Random(depth), GrowingTree(depth), {}
    paths = [draw.getrandbits(depth) for _ in range(60)]
    for _ in range(400):
        path, value = draw.choice(paths), draw.randint(1, 9)
        tree.coefficients[tree.reach(path)] += value
        expected[path] = expected.get(path, 0) + value
    leaves = sorted(expected.items())
    keys = np.array([path for path, _ in leaves], np.int64 if depth < 64 else object)
    packed = PackedTree([value for _, value in leaves], keys, depth)
    for either in (tree, packed):
        assert list(either.walk()) == leaves
        for path in [*paths, *(path ^ 1 for path in paths), 1 << depth]:
            assert either.retrieve(path) == expected.get(path)
    assert len(packed.pointers) == len(tree.pointers)


def test_a_series_is_held_in_its_tree():
    f = psp.parse("5 + 7*x + 11*x*cos(a) + 13*sin(-a)")
    store = store_of(f)
    tree = store.tree
    # Two bits of the trigonometric index (0, 1, -1 are 0, 1, 2), then one of the polynomial index.
    assert list(tree.walk()) == [(0b000, 5), (0b001, 7), (0b011, 11), (0b100, 13)]
    tree.pointers[1] = -1
    assert store.coefficient_of(StoredTerm(1, {}, {"a": -1})) is None, (
        "look-ups follow the pointers"
    )
    assert store.coefficient_of(StoredTerm(1, {"x": 1}, {"a": 1})) == 11


def test_parts_of_a_large_series_are_found_through_its_tree():
    f = random_series(3, 12_000, "x y z", "a b", high=6)
    for term in f.terms()[::997]:
        builder = psp.SeriesBuilder()
        builder.add(1, {}, term.multipliers, term.function)
        harmonic = builder.build()
        monomial = psp.parse("*".join(["1", *(f"{n}^{e}" for n, e in term.exponents.items())]))
        assert f.coefficient(harmonic * monomial) == term.coefficient
        assert f.polynomial_of(harmonic) == (f * harmonic).average() / (harmonic**2).average()
