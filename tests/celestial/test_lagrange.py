import mpmath
import numpy as np
import pytest

import psp
from psp import PspWarning
from psp.celestial import lagrange_point
from psp.hamiltonian import normal_form
from tests.support import reference, tabulated


@pytest.mark.parametrize("mu", [0.01215, 0.3, 0.5])
@pytest.mark.parametrize("point", ["L1", "L2", "L3", "L4", "L5"])
def test_the_expansion_approaches_the_problem_itself(point, mu):
    def potential(x, y, z):
        large, small = (mpmath.sqrt((x - a) ** 2 + y**2 + z**2) for a in (-mu, 1 - mu))
        return (1 - mu) / large + mu / small

    def energy(x, y, z, px, py, pz):
        return (px**2 + py**2 + pz**2) / 2 + y * px - x * py - potential(x, y, z)

    with mpmath.workdps(40):
        x, y = 0.5 - mu, mpmath.sqrt(0.75) * {"L4": 1, "L5": -1}.get(point, 0)
        if not y:
            ends = {"L1": (0.2 - mu, 0.99 - mu), "L2": (1.01 - mu, 2), "L3": (-2, -0.5 - mu)}[point]
            x = mpmath.findroot(
                lambda x: x + mpmath.diff(lambda u: potential(u, 0, 0), x), ends, "anderson"
            )
        unit = 1 if y else min(abs(x + mu), abs(x - 1 + mu))
        centre, series = (
            [x, y, 0, -y, x, 0],
            lagrange_point(point, mu, 5, spatial=True, polar=False).series,
        )

        def error(size):
            step = size * np.array([0.9, -0.3, 0.2, 0.5, -0.7, 0.4])
            moved = [c + unit * mpmath.mpf(s) for c, s in zip(centre, step)]
            value = series.evaluate(dict(zip(["x", "y", "z", "px", "py", "pz"], step)))
            return float((energy(*moved) - energy(*centre)) / unit**2 - value)

        assert np.log2(error(0.01) / error(0.005)) == pytest.approx(6, abs=0.2)


@pytest.mark.parametrize("point", ["L4", "L5"])
def test_sun_jupiter(point):
    known = reference("l4")["sun_jupiter"]
    form = normal_form(lagrange_point(point, float(known["mu"]), 8), 8)
    table = tabulated("I1 I2", known["normal_form_actions"], float)
    for degree in range(1, 5):
        assert (
            form.in_actions().homogeneous(degree).isclose(table.homogeneous(degree), rel_tol=1e-11)
        )


@pytest.mark.parametrize("mu", [1e-4, 0.005, 0.01091366767720066, 0.02, 0.035])
def test_deprit_determinant(mu):
    form = normal_form(lagrange_point("L4", mu, 4), 4)
    fast, slow = form.frequencies
    g = 27 * mu * (1 - mu) / 4
    expected = (36 - 541 * g + 644 * g**2) / (8 * (1 - 4 * g) * (4 - 25 * g))
    quartic = form.in_actions().homogeneous(2).evaluate(I1=-slow, I2=fast)
    assert 2 * quartic == pytest.approx(expected, rel=1e-8, abs=1e-10)


@pytest.mark.parametrize("point", ["L3", "L5"])
def test_polar_and_cartesian_variables_give_one_normal_form(point):
    polar, cartesian = (
        normal_form(lagrange_point(point, 0.02, 6, spatial=True, polar=flag), 6).in_actions()
        for flag in (True, False)
    )
    assert len(polar.variables) == 3 and polar.isclose(cartesian, rel_tol=1e-8)


def test_the_two_to_one_resonance_is_found():
    form = normal_form(lagrange_point("L4", 0.5 - 1833**0.5 / 90, 3), 3)
    assert form.resonances == [(1, 2)]


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (("L4", 0.04, 4), "past Routh's mass ratio"),
        (("L4", 0.5 - 69**0.5 / 18, 4), "at Routh's mass ratio"),
        (("L6", 0.01, 4), "L1 to L5"),
        (("L1", 0.6, 4), "at most 1/2"),
        (("L1", 0.1, 3), "expanded to degree 3"),
    ],
)
def test_mistakes_name_their_cause(arguments, cause):
    with pytest.raises(psp.PspError, match=cause):
        normal_form(lagrange_point(*arguments), 4)


def test_cartesian_variables_at_l3_are_advised_against():
    with pytest.warns(PspWarning, match="polar=True"):
        psp.celestial.lagrange_point("L3", 3.0404e-6, 8, spatial=False)
