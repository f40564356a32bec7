import pytest

import psp
from psp import parse
from psp.celestial import lagrange_point
from psp.hamiltonian import Hamiltonian, centre_manifold, normal_form
from tests.support import random_series, reference, tabulated


def test_earth_sun_l1():
    known = reference("centre_manifold")["earth_sun_L1"]
    H = lagrange_point("L1", float(known["mu"]), degree=5)
    manifold = centre_manifold(H, 5)
    table = tabulated(known["reduced_variables"], known["reduced_rule_A"], float)
    assert manifold.series.isclose(table) and len(manifold.series) == len(table)
    for row, expected in zip(manifold.linear.matrix, known["linear_change"]):
        assert row == pytest.approx(list(map(float, expected)), abs=1e-13)
    birkhoff = tabulated("I1 I2 I3", known["birkhoff_actions"], float)
    assert normal_form(H, 4).in_actions().isclose(birkhoff)


@pytest.mark.parametrize("quadratic", ["2*a*b + (x^2 + y^2)/2", "a*b + 2*u*v + x^2 + y^2"])
def test_the_manifold_is_invariant_and_carries_the_reduced_flow(quadratic):
    pairs = [pair for pair in (("a", "b"), ("u", "v"), ("x", "y")) if pair[0] in quadratic]
    names = " ".join(name for pair in pairs for name in pair)
    f = random_series(2, 10 * 3 ** len(pairs), names, "", high=1, bits=2)
    H = Hamiltonian(parse(f"{quadratic} + (a + b)*x^2") + f.homogeneous(3), pairs)
    manifold = centre_manifold(H, 7)
    place = {name: manifold.to_normal(parse(name)) for name in names.split()}
    assert manifold.series.kind == "exact" and manifold.series.variables == ("x", "y")
    assert place["a"].degree() == 6
    with psp.truncation(degree=7):
        assert H.series.subs(place) == manifold.series
    with psp.truncation(degree=6):
        for name, rate in H.equations().items():
            assert psp.bracket(place[name], manifold.series, manifold.pairs) == rate.subs(place)


@pytest.mark.parametrize("text, missing", [("x*y", "elliptic"), ("x^2 + y^2", "hyperbolic")])
def test_both_kinds_of_mode_are_needed(text, missing):
    with pytest.raises(psp.PspError, match=f"no {missing} mode"):
        centre_manifold(Hamiltonian(parse(text), [("x", "y")]), 4)
