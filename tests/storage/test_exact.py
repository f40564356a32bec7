import numpy as np
import pytest

from psp.storage.exact import Exact


@pytest.mark.parametrize("bits", [0, 30, 31, 32, 62, 63, 64, 95, 96, 500])
def test_limbs_round_trip(bits):
    integers = [0, 1, -1, 2**bits, -(2**bits), 2**bits - 1, -(2**bits) - 1]
    limbs = Exact.of(integers).limbs()
    assert Exact(limbs).values.tolist() == integers
    extended = np.vstack([limbs, (limbs[-1].view(np.int32) >> 31).view(np.uint32)])
    assert Exact(extended).values.tolist() == integers


def test_common_factor_that_the_probes_cannot_settle():
    numerators = [6] * 1000
    numerators[1] = 9
    reduced = Exact(np.array(numerators, object), 18).normalised()
    assert (reduced.denominator, reduced.values[:2].tolist()) == (6, [2, 3])
