import math
from fractions import Fraction

import numpy as np
import pytest

from psp.coefficients.exact import Exact


@pytest.mark.parametrize("bits", [0, 30, 31, 32, 62, 63, 64, 95, 96, 500])
def test_limbs_round_trip(bits):
    integers = [0, 1, -1, 2**bits, -(2**bits), 2**bits - 1, -(2**bits) - 1]
    limbs = Exact.of(integers).limbs()
    assert Exact(limbs).integers().tolist() == integers
    extended = np.vstack([limbs, (limbs[-1].view(np.int32) >> 31).view(np.uint32)])
    assert Exact(extended).integers().tolist() == integers


def test_common_factor_that_the_probes_cannot_settle():
    numerators = [6] * 1000
    numerators[1] = 9
    reduced = Exact(np.array(numerators, object), 18).normalise()
    assert (reduced.denominator, reduced.integers()[:2].tolist()) == (6, [2, 3])


@pytest.mark.parametrize("everywhere", [1, 2, 45, 2**31 - 1, 2**31, 6**40, 29 * 2**9, 2**61 - 1])
@pytest.mark.parametrize("nearly", [1, 7, 2**40, 30030**9, 101**9])
def test_limbs_are_brought_to_lowest_terms(everywhere, nearly):
    """Two numerators, which no probe sees, each lack a part of a factor that the others have."""
    numerators = [(n - 1500) * everywhere * nearly for n in range(3000)]
    numerators[1:3] = everywhere * (nearly // math.gcd(nearly, 2**99)), -everywhere * 2**50
    denominator = 31 * everywhere * nearly
    reduced = Exact(Exact.of(numerators).limbs(), denominator).normalise()
    assert reduced.denominator == 31 * nearly
    assert reduced.integers().tolist() == [n // everywhere for n in numerators]


@pytest.mark.parametrize("size", [2**31, 2**61, 2**62 - 1, 2**62, 2**63 - 1, 2**63])
def test_words_never_wrap(size):
    array = Exact.of([size, size, -size, size, size])
    assert array.add_runs(np.array([1, 0, 1, 0, 0], bool)).numbers() == [2 * size, size]
    assert array.multiply(array).numbers() == [size**2] * 5
    assert array.scale(np.full(5, -4, np.int8))[2] == 4 * size
    assert array.sizes().add(array)[0] == 2 * size
    assert Exact.join([array, Exact.of([Fraction(1, 3**50)])])[0] == size
    assert not array.reaches(1e30).any()
    assert Exact(Exact.of([-size]).limbs()).reaches(1.0).all()
