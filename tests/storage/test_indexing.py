import itertools
import math

import numpy as np
import pytest

from psp.kernels.codes import stable_order
from psp.storage.indexing import POLYNOMIAL, TRIGONOMETRIC, order_code

# Tables 1.1 and 1.2 of Sansottera's La Plata lecture notes (2011). A letter is a negative digit.
TABLES = [
    (POLYNOMIAL, "00 10 01 20 11 02 30 21 12 03 40 31 22 13 04 50 41 32 23 14 05"),
    (POLYNOMIAL, "000 100 010 001 200 110 101 020 011 002 300 210 201 120 111 102 030 021 012 003 "
     "400"),
    (POLYNOMIAL, "0000 1000 0100 0010 0001 2000 1100 1010 1001 0200 0110 0101 0020 0011 0002 3000 "
     "2100 2010 2001 1200 1110"),
    (POLYNOMIAL, "00000 10000 01000 00100 00010 00001 20000 11000 10100 10010 10001 02000 01100 "
     "01010 01001 00200 00110 00101 00020 00011 00002"),
    (TRIGONOMETRIC, "00 10 a0 01 0a 20 b0 11 1a a1 aa 02 0b 30 c0 21 2a b1 ba 12 1b a2 ab 03 0c"),
    (TRIGONOMETRIC, "000 100 a00 010 0a0 001 00a 200 b00 110 1a0 101 10a a10 aa0 a01 a0a 020 0b0 "
     "011 01a 0a1 0aa 002 00b"),
    (TRIGONOMETRIC, "0000 1000 a000 0100 0a00 0010 00a0 0001 000a 2000 b000 1100 1a00 1010 10a0 "
     "1001 100a a100 aa00 a010 a0a0 a001 a00a 0200 0b00"),
]  # fmt: skip


@pytest.mark.parametrize(("indexing", "table"), TABLES)
def test_published_tables(indexing, table):
    rows = [["cba012345".index(digit) - 3 for digit in word] for word in table.split()]
    vectors, indices = np.array(rows).T, list(range(len(rows)))
    assert [indexing.index(row) for row in rows] == indices
    assert indexing.index(vectors).tolist() == indices
    assert indexing.vectors(indices, len(vectors)).T.tolist() == rows
    assert indexing.successor(vectors[:, :-1]).T.tolist() == rows[1:]


@pytest.mark.parametrize("indexing", [POLYNOMIAL, TRIGONOMETRIC])
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_index_counts_the_vectors_that_precede(indexing, n):
    entries = range(-5 if indexing.signed else 0, 6)
    ball = [k for k in itertools.product(entries, repeat=n) if sum(map(abs, k)) <= 5]
    ball.sort(key=lambda k: (sum(map(abs, k)), [(-abs(entry), -entry) for entry in k]))
    assert indexing.index(np.array(ball).T).tolist() == list(range(len(ball)))
    assert indexing.within(n, 5) == len(ball)


@pytest.mark.parametrize("indexing", [POLYNOMIAL, TRIGONOMETRIC])
@pytest.mark.parametrize(("n", "size"), [(14, 60), (30, 9), (3, 2**31 - 1)])
def test_round_trips_past_64_bits(indexing, n, size):
    vectors = np.random.default_rng(n).integers(-size if indexing.signed else 0, size, (n, 40))
    indices = indexing.index(vectors)
    assert max(indices) > 2**64
    assert np.array_equal(indexing.vectors(indices, n), vectors)
    assert np.array_equal(indexing.index(indexing.successor(vectors)), indices + 1)
    assert np.array_equal(stable_order(order_code(vectors)), np.argsort(indices))


def test_first_monomial_of_a_degree():
    assert POLYNOMIAL.index([40] + [0] * 29) == math.comb(69, 30)


@pytest.mark.parametrize(("indexing", "low"), [(POLYNOMIAL, 0), (TRIGONOMETRIC, -9)])
def test_the_order_of_a_table_too_long_for_the_cache(indexing, low):
    vectors = np.random.default_rng(0).integers(low, 10, (4, 70_000), np.int8)
    vectors[:, -1] = 100  # which only the last stretch holds
    expected = np.argsort(indexing.index(vectors), kind="stable")
    assert np.array_equal(stable_order(order_code(vectors)), expected)
