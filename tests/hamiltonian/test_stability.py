import math

import numpy as np
import pytest

import psp
from psp import parse
from psp.hamiltonian import convergence, normal_form, optimal_order
from tests.support import reference

FACTORIALS = sum(math.factorial(s) * parse(f"a*x^{s}") for s in range(1, 30))


def test_the_indicators_of_a_divergent_series():
    found = convergence(FACTORIALS, "x")
    assert np.isnan(found.ratio[0]) and found.ratio[1:] == pytest.approx(range(2, 30))
    assert found.root[3] == pytest.approx(24**0.25)
    assert found.two_step_ratio[4] == pytest.approx(20**0.5)
    assert optimal_order(FACTORIALS, [1 / 10.5, 1 / 20.5], "x").tolist() == [10, 20]


@pytest.mark.parametrize("radius", [0, -1, "big", math.nan, [0.1, 0]])
def test_a_radius_must_be_positive(radius):
    with pytest.raises(psp.PspError, match="radius must be a positive number"):
        optimal_order(FACTORIALS, radius)


def test_the_escape_time_from_l4():
    known = reference("l4")
    H = psp.celestial.lagrange_point("L4", float(known["sun_jupiter"]["mu"]), 12)
    form = normal_form(H, 12, "lie_series")
    for start in 0.01, 0.1, 0.13, 0.2:
        times = {}
        for s, *bounds in known["stability_estimate"]["drift_norms"][:10]:
            end = start * math.sqrt(s / (s - 2))
            times[s - 1] = (end**2 - start**2) / (4 * max(map(float, bounds)) * end**s)
        order = max(times, key=times.get)
        assert form.escape_time(start) == (pytest.approx(times[order], rel=1e-8), order)
