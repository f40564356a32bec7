"""Ready-made theories depend on their arguments alone, and objects keep their rules."""

import inspect
import pickle

import numpy as np
import pytest

import psp
from psp import celestial, hamiltonian, parse
from psp.celestial import Planets, kepler, satellite
from psp.hamiltonian import Hamiltonian, averaged_form

PAIR = {"masses": [0, 1e-4], "semi_major_axes": [0.7635, 1], "eccentricities": [0.01, 0.02]}
APART = PAIR | {"semi_major_axes": [0.43, 1]}
GIANTS = [1047.355, 3498.5], [5.2, 9.55]
J2, Q, CHI = parse("J2"), parse("q"), parse("q^2*p/10^13")
SADDLE = Hamiltonian(parse("u*v + (q^2 + p^2)/2 + (u + v)*q^2"), [("u", "v"), ("q", "p")])
WELL = Hamiltonian(parse("2.0*q^2 + p^2/2 + q^3"), [("q", "p")])
ROTOR = Hamiltonian(parse("J + eps*J^2*cos(phi)^2"), [("phi", "J")])
ELEMENTS = [1.2, 0.1, 0.5, 0, 0, 0]


def solve(part):
    return part.average("phi"), part.periodic("phi").integrate("phi")


def use_planets():
    planets = Planets(**APART)
    return [
        Planets(**PAIR).hamiltonian(2, ["3:2"]).series,
        planets.secular_hamiltonian(2).series,
        planets.to_mean(1).elements,
        planets.laplace_lagrange().at(100.0),
    ]


def use_zonal_theory():
    theory = satellite.zonal_theory({2: J2}, 2)
    propagator = theory.propagator({"J2": 1e-3}, periodic_order=1)
    return theory.secular, theory.rates(), propagator.state_at(ELEMENTS, 3.0)


def use_lagrange_point():
    form = hamiltonian.normal_form(point := celestial.lagrange_point("L4", 0.01, 4), 4)
    return point.series, point.equations(), form.series, form.in_actions()


THEORIES = {
    "Planets": use_planets,
    "zonal_theory": use_zonal_theory,
    "lagrange_point": use_lagrange_point,
    "halo_orbit": lambda: celestial.halo_orbit("L1", 0.0121, 0.01, order=5).state(0.5),
    "halo_series": lambda: celestial.halo_series("L1", 0.0122, 3),
    "lissajous_series": lambda: celestial.lissajous_series("L2", 0.0123, 3),
    "planetary_hamiltonian": lambda: celestial.planetary_hamiltonian(*GIANTS, 2),
    "secular_hamiltonian": lambda: celestial.secular_hamiltonian(*GIANTS, 2).series,
    "poincare_variables": lambda: celestial.poincare_variables(*GIANTS, [0.1, 0.1], [0, 1]),
    "laplace_values": lambda: celestial.laplace_values(J2, 0.5),
    "laplace": lambda: kepler.laplace(0.5, 1, 0.5),
    "Hamiltonian": lambda: Hamiltonian(WELL.series, WELL.pairs).equations(),
    "normal_form": lambda: hamiltonian.normal_form(WELL, 6).to_normal(Q),
    "linear_form": lambda: hamiltonian.linear_form(WELL).series,
    "centre_manifold": lambda: hamiltonian.centre_manifold(SADDLE, 4).to_original(Q),
    "averaged_form": lambda: averaged_form(ROTOR, "phi", "eps", 3).series,
    "normalise": lambda: hamiltonian.normalise(ROTOR, solve, "eps", 3).series,
    "LieSeries": lambda: hamiltonian.LieSeries(CHI, WELL.pairs).apply(Q, 4),
    "LieTransform": lambda: hamiltonian.LieTransform(CHI, WELL.pairs).inverse(Q, 4),
    "convergence": lambda: hamiltonian.convergence(WELL.series).norms,
    "optimal_order": lambda: hamiltonian.optimal_order(WELL.series, 0.1),
}
# These give one series, which then obeys the block as any result does.
EXPANSIONS = {
    "disturbing_function": lambda: celestial.disturbing_function(5, (3, -1)),
    "inclination_function": lambda: satellite.inclination_function(3, 1, 1),
    "eccentricity_function": lambda: satellite.eccentricity_function(2, 0, 1, 5),
    "hansen": lambda: kepler.hansen(5, -3, 2, 3),
    **{
        name: lambda name=name: getattr(kepler, name)(5)
        for name in ("radius", "cos_true", "sin_true", "equation_of_centre", "eccentric_minus_mean")
    },
}
RELATIONS = {"c^2": "1 - s^2", "e^2": "1 - eta^2", "s1^2": "1 - c1^2", "x^2": "1 - T^2"}
RELATIONS |= {"alpha^2": "beta", "u1^2": "1 + w1", "xi1^2": "2 - t", "r^2": "3"}
BLOCKS = [
    lambda: psp.truncation(degree=1),
    lambda: psp.truncation(amplitude=1e-2, harmonic=1),
    lambda: psp.rules(relations={name: parse(square) for name, square in RELATIONS.items()}),
    lambda: psp.rules(partials={"e": {"M": 1, "G": 2}, "xi1": {"L1": 3}, "x": {"y": 1}}),
]


def forget():
    from psp.celestial.libration import lindstedt
    from psp.celestial.planets import disturbing

    lindstedt._solve.cache_clear()
    disturbing._waves.cache_clear()


def test_every_public_function_is_listed():
    modules = celestial, hamiltonian, kepler, satellite
    names = {x for m in modules for x in m.__all__ if inspect.isfunction(getattr(m, x))}
    assert names <= THEORIES.keys() | EXPANSIONS.keys()


@pytest.mark.parametrize("name", THEORIES | EXPANSIONS)
def test_no_block_changes_a_theory(name):
    make = (THEORIES | EXPANSIONS)[name]
    forget()
    expected = make()
    for block in BLOCKS:
        forget()
        with block():
            found, wanted = make(), +expected if name in EXPANSIONS else expected
        np.testing.assert_equal(found, wanted)
        np.testing.assert_equal(make(), expected)


def delaunay():
    return psp.rules(relations={"e^2": parse("1 - G^2/L^2")})


@pytest.mark.parametrize("copy", [lambda x: x, lambda x: pickle.loads(pickle.dumps(x))])
def test_an_object_keeps_the_rules_of_its_making(copy):
    series, pairs = parse("-1/(2*L^2) + eps*e*cos(l)"), [("l", "L"), ("g", "G")]
    with delaunay():
        H = Hamiltonian(series, pairs)
        form = averaged_form(H, "l", "eps", 1)
    for own in copy(form), averaged_form(copy(H), "l", "eps", 1):
        assert own.to_original(parse("e")) == parse("e + G^2*eps*cos(l)")


def test_a_related_name_moves_with_the_orbit():
    with delaunay():
        H = Hamiltonian(parse("e*cos(g)/10"), [("l", "L"), ("g", "G")])
    start = {"L": 1, "l": 0, "g": 1, "G": 0.8}
    assert H.integrate(start, [0, 3])["g"][-1] == pytest.approx(0.64897, abs=1e-5)
    with pytest.raises(psp.PspError, match="e\\^2 must be"):
        H.integrate(start | {"e": 0.5}, 3)
