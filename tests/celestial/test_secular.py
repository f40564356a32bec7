import math

import numpy as np
import pytest

import psp
from psp import PspWarning
from psp.celestial import planetary_hamiltonian, poincare_variables, secular_hamiltonian
from psp.hamiltonian import linear_form, normal_form
from tests.support import reference, tabulated

RATIOS = [1047.355, 3498.5, 22902.98]
AXES = [5.202374655793598, 9.554443730484715, 19.21504720877541]


def floats(values):
    return np.array(values, float)


@pytest.mark.parametrize("order, table", [(1, "order1"), (2, "order1_plus_2")])
def test_every_computed_coefficient(order, table):
    known = reference("sjsu")
    mean = known["secular_at_mean_axes"]
    H = secular_hamiltonian(RATIOS, AXES, 4, order)
    expected = tabulated(known["variables"], mean[f"hamiltonian_{table}"], float).to_arrays()
    found = H.series.to_arrays()
    assert np.array_equal(found.exponents, expected.exponents)
    assert found.numerators == pytest.approx(expected.numerators, rel=1e-9, abs=0)
    frequencies = linear_form(H).frequencies
    assert frequencies == pytest.approx(floats(mean[f"frequencies_order{order}"]), rel=1e-10, abs=0)
    if order == 2:
        assert frequencies == pytest.approx(floats(known["paper_secular"]["frequencies"]), rel=1e-3)
        assert H.small_divisors[0].multipliers == {"lambda1": 2, "lambda2": -5}


def test_the_laplace_lagrange_matrix():
    known = reference("sjsu")
    series = secular_hamiltonian(RATIOS, floats(known["inputs"]["a"]), 2, 1).series
    for stem in "xi", "eta":
        found = [
            [series.diff(f"{stem}{i}").coefficient(f"{stem}{j}") for i in "123"] for j in "123"
        ]
        expected = floats(known["laplace_lagrange_initial_axes"]["matrix"])
        assert floats(found) == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_angular_momentum_is_conserved_and_the_order_of_planets_is_free():
    ratios, axes = [3e5, 4e5, 2e3, 9e3], [0.7, 1.03, 4.4, 11.9]
    H = secular_hamiltonian(ratios, axes, 4)
    deficit = sum(x**2 for pair in H.pairs for x in psp.symbols(pair))
    assert psp.bracket(H.series, deficit, H.pairs).norm() < 1e-12 * H.series.norm()
    reverse = secular_hamiltonian([1 / ratio for ratio in ratios[::-1]], axes[::-1], 4).series
    names = {f"{stem}{j}": f"{stem}{5 - j}" for stem in ("xi", "eta") for j in range(1, 5)}
    assert reverse.rename(names).isclose(H.series, rel_tol=1e-10)


def test_an_expansion_can_be_given():
    expansion = planetary_hamiltonian(RATIOS, AXES, 4, 1, 10)
    given = secular_hamiltonian(RATIOS, AXES, 2, expansion=expansion)
    assert given.series.isclose(secular_hamiltonian(RATIOS, AXES, 2).series)
    with pytest.raises(psp.PspError, match="goes to degree 4, but 5 is needed"):
        secular_hamiltonian(RATIOS, AXES, 4, expansion=expansion)
    with pytest.raises(psp.PspError, match="harmonic order 10, not to 11"):
        secular_hamiltonian(RATIOS, AXES, 2, harmonic=11, expansion=expansion)
    with pytest.raises(psp.PspError, match="of the same planets"):
        secular_hamiltonian(RATIOS, [5.21, *AXES[1:]], 2, expansion=expansion)


def test_a_near_resonance_is_reported():
    with pytest.warns(UserWarning, match="near resonance.*'lambda1': 1, 'lambda2': -2"):
        secular_hamiltonian([1e5, 1e5], [1, 1.001 * 2 ** (2 / 3)], 2)


def test_order_two_comes_closer_to_an_integration():
    rebound = pytest.importorskip("rebound")
    simulation = rebound.Simulation()
    simulation.add(m=4 * math.pi**2)
    inputs = reference("sjsu")["inputs"]
    elements = (floats(inputs[key]) for key in ("a", "e", "mean_anomaly", "perihelion_longitude"))
    for ratio, a, e, M, pomega in zip(RATIOS, *elements):
        star = simulation.particles[0]
        simulation.add(m=star.m / ratio, a=a, e=e, M=M, pomega=pomega, primary=star)
    star, *planets = simulation.particles
    for planet in planets:  # the elements are those of p/β, with a barycentric momentum p
        planet.vxyz = np.array(planet.vxyz) / (1 + planet.m / star.m)
    star.vxyz = -sum(planet.m * np.array(planet.vxyz) for planet in planets) / star.m
    simulation.move_to_com()
    simulation.integrator, simulation.dt = "whfast", 0.5
    times, axes, vectors = np.arange(0, 2e6, 500.0), [], []
    for time in times:
        simulation.integrate(time, exact_finish_time=0)
        star, *planets = simulation.particles
        frame = rebound.Particle(m=star.m, x=star.x, y=star.y)  # momenta are barycentric
        orbits = []
        for planet in map(rebound.Particle.copy, planets):
            planet.vxyz = np.array(planet.vxyz) * (1 + planet.m / star.m)
            orbits.append(planet.orbit(frame, G=1))
        axes.append([orbit.a for orbit in orbits])
        vectors.append([orbit.e * np.exp(1j * orbit.pomega) for orbit in orbits])

    padded = 2**20
    window = np.hanning(len(times))[:, None] ** 2
    spectra = abs(np.fft.fft(np.array(vectors) * window, padded, axis=0))
    rates = 2 * np.pi * np.fft.fftfreq(padded, 500.0)
    # Each mode from the planet that it moves most: Saturn, Jupiter, Uranus.
    bands = [(1, 5e-5, 2e-4), (0, 1.5e-5, 5e-5), (2, 5e-6, 1.4e-5)]
    seen = [rates[np.argmax(spectra[:, j] * (a < rates) * (rates < b))] for j, a, b in bands]
    axes = np.mean(axes, axis=0)
    now = poincare_variables(
        RATIOS, axes, floats(inputs["e"]), floats(inputs["perihelion_longitude"])
    )

    def errors(mass_order, degree):
        """Beyond degree 2, the frequencies depend on the actual eccentricities."""
        form = normal_form(secular_hamiltonian(RATIOS, axes, degree, mass_order), degree)
        actions = {f"I{j}": f.evaluate(now) for j, f in enumerate(form.first_integrals(), start=1)}
        return abs(
            floats([form.in_actions().diff(x).evaluate(actions) for x in actions]) / seen + 1
        )

    first, second, with_eccentricities = errors(1, 2), errors(2, 2), errors(2, 6)
    assert (second < first).all() and (with_eccentricities < second).all()


@pytest.mark.filterwarnings("ignore:planets so close")
def test_a_distant_planet_does_not_hide_a_near_resonance():
    with pytest.warns(UserWarning, match="'lambda1': 1, 'lambda2': -2"):
        secular_hamiltonian([1e4, 1e4, 1e9], [1, 1.592, 30], degree=2, harmonic=3)


def test_order_one_needs_no_actions_or_harmonics_in_an_expansion():
    expansion = planetary_hamiltonian(RATIOS, AXES, 2, action_order=0, harmonic=0)
    found = secular_hamiltonian(RATIOS, AXES, 2, 1, expansion=expansion)
    assert found.series == secular_hamiltonian(RATIOS, AXES, 2, 1).series
    with pytest.raises(psp.PspError, match="action_order=1"):
        secular_hamiltonian(RATIOS, AXES, 2, 2, expansion=expansion)
    with pytest.raises(psp.PspError, match="same planets"):
        secular_hamiltonian(RATIOS, [5, 9, 19], 2, 1, expansion=expansion)


def test_close_planets_get_the_harmonics_that_they_need():
    with pytest.warns(PspWarning, match="no small correction"):
        c = secular_hamiltonian([1e5, 1e5], [1, 1.166], 2).series.coefficient
    matrix = [[2 * c("xi1^2"), c("xi1*xi2")], [c("xi1*xi2"), 2 * c("xi2^2")]]
    assert np.linalg.eigvalsh(matrix)[0] == pytest.approx(-1.59e-3, rel=5e-3)
    with pytest.warns(PspWarning, match="give harmonic=30"):
        secular_hamiltonian([1e5, 1e5], [1, 1.166], 2, harmonic=8)
