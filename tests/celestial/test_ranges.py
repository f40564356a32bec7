"""Models are right within their range, and say so outside it."""

import math
import warnings

import numpy as np
import pytest
import rebound

import psp
from psp import PspError, PspWarning, parse
from psp.celestial import Planets, secular_hamiltonian
from psp.celestial.satellite import zonal_theory
from psp.hamiltonian import Hamiltonian, normal_form

GIANTS = Planets(masses=[9.548e-4, 2.859e-4], semi_major_axes=[5.203, 9.555])


def test_particles_on_one_orbit_are_solved_apart():
    planets = Planets(
        masses=[0, 0, 0, 0, 1e-3],
        semi_major_axes=[2.8] * 4 + [5.2],
        eccentricities=[0.01, 0.02, 0.03, 0.04, 0.05],
    )
    found = planets.laplace_lagrange().at(1e4).eccentricities
    assert found == pytest.approx([0.0545, 0.0445, 0.0346, 0.0247, 0.05], abs=1e-4)


def test_mean_longitudes_against_an_integration():
    mean = Planets(masses=[1e-3, 1e-3], semi_major_axes=[1, 3.3])
    simulation = mean.to_osculating().to_rebound()
    simulation.integrate(1000)
    true = Planets.from_rebound(simulation).elements.mean_longitudes
    errors = mean.laplace_lagrange().at(1000).mean_longitudes - true
    assert abs(np.sin(errors / 2)).max() < 0.05


def test_a_near_resonance_of_high_order_is_kept():
    H = secular_hamiltonian([1e-4, 1e-4], [0.99986779, 1.76338384], degree=8)
    assert {"lambda1": 3, "lambda2": -7} in [small.multipliers for small in H.small_divisors]


def test_the_normal_form_with_a_nodal_frequency_of_zero():
    form = normal_form(GIANTS.secular_hamiltonian(4, 1), 4)
    rates = sorted(rate * 206264.8 for rate in form.frequencies)
    assert rates == pytest.approx([-21.977, -3.4735, 0, 25.451], abs=2e-3)
    assert not form.in_actions().angles


@pytest.mark.parametrize("section", ["lambda1", "lambda1 - 1", "sin(lambda1)"])
@pytest.mark.parametrize("resonances", [["3:2"], []])
def test_a_section_loses_no_crossing(section, resonances):
    planets = Planets(masses=[1e-5, 1e-5], semi_major_axes=[1, 1.31])
    with warnings.catch_warnings(action="ignore"):
        H = planets.hamiltonian(1, resonances)
    orbit = H.integrate(planets.poincare_variables(), 1000.08, section=section)
    end = H.integrate(planets.poincare_variables(), [0, 1000.08])["lambda1"][-1]
    is_shifted = section == "lambda1 - 1"
    assert 999 < len(orbit.times) == (end - is_shifted) // math.tau + is_shifted
    assert np.sin(orbit["lambda1"] - is_shifted) == pytest.approx(0, abs=1e-9)


def test_a_section_backwards_in_time():
    H = Hamiltonian(parse("J^2/2"), [("a", "J")])
    times = H.integrate({"a": 0, "J": 2}, -10, section="a").times
    assert times == pytest.approx([-math.pi, -2 * math.pi, -3 * math.pi])


@pytest.mark.parametrize(
    ("axes", "e", "call", "cause"),
    [
        ([1, 12], [0.1, 0.7], lambda p: p.secular_hamiltonian(4, 1), "too high for an expansion"),
        ([1, 2.08 ** (2 / 3)], [0.02, 0.02], Planets.laplace_lagrange, "resonance 2:1"),
        ([1, 2.5 ** (2 / 3)], [0.05, 0.05], Planets.laplace_lagrange, "resonance 5:2"),
    ],
)
def test_an_expansion_outside_its_range_warns(axes, e, call, cause):
    with pytest.warns(PspWarning, match=cause):
        call(Planets(masses=[1e-3, 1e-3], semi_major_axes=axes, eccentricities=e))


def test_a_circle_about_an_oblate_star_has_no_mean_eccentricity():
    J2, radius = 0.01, 0.4
    speed = 2 * math.pi * math.sqrt(1 + 1.5 * J2 * radius**2)
    circle = Planets.from_states(1, [0], [[1, 0, 0, 0, speed, 0]], J2=J2, star_radius=radius)
    assert circle.elements.eccentricities[0] == pytest.approx(0.0024, abs=1e-5)
    assert circle.to_mean().elements.eccentricities[0] < 3e-5


def test_simulations_in_other_units_and_with_other_particles():
    simulation = rebound.Simulation()
    simulation.G = 6.6743e-11
    simulation.add(m=1.98841e30)
    simulation.add(m=1.98841e27, a=1.495978707e11, e=0.1)
    simulation.add(m=1e27, a=5e11)
    simulation.N_active = 2
    simulation.init_megno()
    planets = Planets.from_rebound(simulation)
    assert [planets.star_mass, *planets.masses] == pytest.approx([1, 1e-3, 0], rel=1e-4)
    assert np.array(planets.elements[:2])[:, 0] == pytest.approx([1, 0.1], rel=1e-9)


def test_a_propagator_refuses_what_it_cannot_follow():
    earth = zonal_theory({2: parse("J2")}, 2)
    with pytest.raises(PspError, match="has no J3"):
        earth.propagator({"J2": 1e-3, "J3": 1e-6})
    propagator = earth.propagator({"J2": 1e-3}, mu=398600, radius=6378, periodic_order=1)
    with pytest.raises(PspError, match="below the planet's radius"):
        propagator.state_at([700, 0.01, 1, 0, 0, 0], 0)
    venus = zonal_theory({2: 4.4e-6, 3: -2.1e-6, 4: -2.1e-6}, 2).propagator(periodic_order=1)
    with pytest.raises(PspError, match="not small beside J2"):
        venus.state_at([1.1, 0.01, math.radians(10), 0, 0, 0], 0)


def test_the_mean_rates_are_those_of_the_propagator():
    theory, (a, e, i) = zonal_theory({2: 1e-3}, 2), (1.3, 0.2, 0.8)
    later = theory.propagator(periodic_order=1).mean_elements_at([a, e, i, 1, 1, 1], 1.0)
    eta = math.sqrt(1 - e * e)
    point = {"G": math.sqrt(a) * eta, "eta": eta, "s": math.sin(i), "c": math.cos(i)}
    rates = psp.Theory(theory.rates()).evaluate(point)
    assert rates == pytest.approx({x: getattr(later, x) - 1 for x in rates}, abs=1e-8)
