import numpy as np
import pytest

from psp.kernels.codes import encode, pack, rank, stable_order, unpack


@pytest.mark.parametrize("length", [5, 5000])
@pytest.mark.parametrize(("rows", "size"), [(1, 1), (2, 9), (3, 2**19), (40, 2), (9, 2**30)])
@pytest.mark.parametrize("presorted", [False, True])
def test_order_and_rank_agree_with_numpy(length, rows, size, presorted):
    digits = np.random.default_rng(1).integers(-size, size, (rows, length))
    if presorted:
        digits = digits[:, np.lexsort(digits[::-1])]
    digits = np.hstack([digits, digits[:, ::2]])
    code = encode(digits, digits.shape[1])
    assert np.array_equal(stable_order(code), np.lexsort(digits[::-1]))
    distinct, places = np.unique(digits, axis=1, return_inverse=True)
    examples, ranks = rank(code)
    assert np.array_equal(digits[:, examples], distinct)
    assert np.array_equal(ranks, places.ravel())


@pytest.mark.parametrize("bits", [15, 16, 17, 50, 51, 62])
@pytest.mark.parametrize("length", [2000, 70_000])
def test_words_of_any_width_are_sorted(bits, length):
    """The last pass has all the bits, or those above the 46 or 52 that fit beside a position."""
    word = np.random.default_rng(bits).integers(2**bits, size=length) - 7
    word[::3] = word[0]
    assert np.array_equal(stable_order([word]), np.argsort(word, kind="stable"))


def test_digits_count_from_their_lows_even_if_the_word_wraps_on_the_way():
    lows = [2**40, -(2**50), 7, -3]
    digits = np.array([[0, 2, 1], [5, 0, 2**30 - 1], [0, 0, 0], [1, 2**29, 0]])
    (word,) = pack(digits + np.array(lows)[:, None], [3, 2**30, 1, 2**30], 3, lows)
    assert word.tolist() == [a * 2**60 + b * 2**30 + d for a, b, _, d in digits.T.tolist()]


def test_a_narrow_word_holds_digits_whose_lows_it_could_not():
    lows, digits = [2**40 + 9, -(2**33) - 1], np.array([[0, 2, 1], [5, 0, 2**20 - 1]])
    (word,) = pack(digits + np.array(lows)[:, None], [3, 2**20], 3, lows, np.int32)
    assert word.dtype == np.int32 and word.tolist() == [5, 2**21, 2**21 - 1]


def test_a_word_is_unpacked_to_its_digits():
    digits = np.array([[-100, 100, 3], [5, 5, 5], [0, 127, 64]], np.int8)
    lows, radices = digits.min(axis=1), [201, 1, 128]
    (word,) = pack(digits, radices, 3, lows.tolist())
    assert np.array_equal(unpack(word, radices, lows), digits)
