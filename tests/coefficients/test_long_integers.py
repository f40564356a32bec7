"""Long exact numerators, which are limbs once the kernels are loaded, against fractions."""

import random
from fractions import Fraction

import pytest

import psp
import psp.kernels.long_integers


@pytest.mark.parametrize("seed", range(10))
def test_a_chain_of_linear_operations(seed):
    draw, size = random.Random(seed), 300
    numbers = [Fraction(draw.randint(-(2**55), 2**55) or 1) for _ in range(size)]
    f = psp.Series.from_arrays(numbers, "x", range(size))
    for _ in range(25):
        factor = Fraction(*(draw.choice([-1, 6, 2**32, 3**40, 2**64 - 1, 35]) for _ in range(2)))
        if (step := draw.randrange(4)) == 0:
            f, numbers = f * factor, [c * factor for c in numbers]
        elif step == 1:
            f = f + f.diff("x") * factor
            numbers = [
                c + factor * k * d for k, (c, d) in enumerate(zip(numbers, [*numbers[1:], 0]), 1)
            ]
        elif step == 2:
            f = f.scale_terms(lambda t: 1 / (1 + t.exponent("x") % 7), exact=True)
            numbers = [c / (1 + k % 7) for k, c in enumerate(numbers)]
        else:
            f = (f * factor - f) + f - f * (factor - 1)
        assert f == psp.Series.from_arrays(numbers, "x", range(size))
