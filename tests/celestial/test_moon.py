"""The lunar theories, against published values, ELP and numerical integration."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import jv

import psp
from psp import PspError, parse
from psp.celestial import kepler, moon
from tests.support import python, shared

pytestmark = pytest.mark.filterwarnings("error::psp.PspWarning")
WEIGHTS = {"m": 1, "e": 1, "e'": 1, "gamma": 1, "alpha": 2}
UNITS = {"longitude": np.pi / 648000, "latitude": np.pi / 648000, "distance": 1}
MEAN_DISTANCE = 384747.9806743165


@pytest.fixture(scope="module")
def literal():
    return moon.literal_theory(9)


def test_the_published_rate_of_the_perigee(literal):
    text = "3/4*m^2 + 225/32*m^3 + 4071/128*m^4 + 265493/2048*m^5 + 12822631/24576*m^6"
    text += " + 1273925965/589824*m^7 + 66702631253/7077888*m^8 + 29726828924189/679477248*m^9"
    in_m = literal["perigee"].subs({"e": 0, "e'": 0, "gamma": 0, "alpha": 0})
    assert in_m.truncate(degree=9) == parse(text)
    assert literal["node"].coefficient("gamma^2*m^2") == 1.5
    assert literal["longitude"].complete_through(weights=WEIGHTS) == 9


@pytest.mark.parametrize("order", [0, 2, 6])
def test_a_lower_order_is_a_truncation(literal, order):
    with psp.truncation(degree=1):
        lower = moon.literal_theory(order)
    for name, f in lower.items():
        assert f == literal[name].truncate(
            degree=order + 2 * (name in ("perigee", "node")), weights=WEIGHTS
        )


def test_the_main_problem_is_elps():
    elp = {
        name: psp.load(shared(f"data/elp82b/ELP{n}"), fit="raw") for n, name in enumerate(UNITS, 1)
    }
    theory = moon.main_problem(1e-13, derivatives=True)
    count, close = 0, 0
    for name, unit in UNITS.items():
        scale = MEAN_DISTANCE if name == "distance" else 1
        published = elp[name][name].subs({elp[name].time.name: 0})
        published = published if name == "distance" else published.periodic()
        count += len(published)
        assert (scale * theory[name] - published).largest(1).norm() < 2e-5 * unit
        for column, constant in enumerate(["m", "Gamma", "E", "e_sun", "alpha"], 1):
            errors = scale * theory[f"{name}_{constant}"] - elp[name][f"{name}_B{column}"]
            sizes = [abs(errors.coefficient(term)) for term in _harmonics(published)]
            close += sum(size <= 0.01 * unit for size in sizes)
            assert max(sizes) < 2 * unit
    assert count == 2645 - 9 and close > 0.95 * 5 * count  # Nine rows have the amplitude zero.
    dates = 2451545 + np.linspace(-36525, 36525, 9)
    assert theory.at(dates)["latitude"] == pytest.approx(
        elp["latitude"].at(dates)["latitude"], abs=3e-9
    )


def _harmonics(f):
    _, _, _, angles, multipliers, sine, _ = f.to_arrays()
    return [
        psp.Series.from_arrays([1], (), None, angles, [k], [s]) for k, s in zip(multipliers, sine)
    ]


def miss_an_integration(theory, m, e_sun, alpha, sigma, turns=5):
    """Return how far a theory strays from Newton's equations, with the Sun on its ellipse."""
    rates = {"D": 1 - m, "l'": m, "l": 1 - float(theory["perigee"]), "F": 1 - float(theory["node"])}
    phases = {"D": -0.4, "l'": 1.0, "l": 2.0, "F": 0.3}

    def position(t):
        point = {x: phases[x] + rate * t for x, rate in rates.items()}
        r, v, b = (theory[x].evaluate(point) for x in ("distance", "longitude", "latitude"))
        return r * np.array([np.cos(t + v) * np.cos(b), np.sin(t + v) * np.cos(b), np.sin(b)])

    def forces(t, state):
        M = E = phases["l'"] + m * t
        for _ in range(40):
            E = M + e_sun * np.sin(E)
        place = (np.cos(E) - e_sun + 1j * np.sqrt(1 - e_sun**2) * np.sin(E)) / alpha
        place *= np.exp(-1j * (phases["D"] + phases["l'"]))
        sun, q = np.array([place.real, place.imag, 0]), state[:3]
        pulls = [x / np.linalg.norm(x) ** 3 for x in (sun - (1 - sigma) * q, sun + sigma * q, q)]
        return [*state[3:], *((m * m / alpha**3 - 1) * (pulls[0] - pulls[1]) - pulls[2])]

    start = [*position(0), *position(1e-20j).imag * 1e20]
    times = np.linspace(0, 2 * np.pi * turns, 20)
    orbit = solve_ivp(forces, times[[0, -1]], start, "DOP853", times, rtol=1e-12, atol=1e-13)
    return np.abs(orbit.y[:3] - position(times)).max()


@pytest.mark.parametrize(
    ("m", "E", "Gamma", "e_sun", "alpha", "sigma"),
    [
        (0.04, 0.1, 0.06, 0.03, 0.002, 0.0),
        (0.11, 0.02, 0.03, 0.01, 0.01, 0.3),
        (0.005, 0.03, 0.02, 0.09, 0.001, 0.0),
        (0.07, 0.0, 0.0, 0.02, 0.003, 0.5),
    ],
)
def test_other_satellites(m, E, Gamma, e_sun, alpha, sigma):
    constants = {"m": m, "e_sun": e_sun, "alpha": alpha, "sigma": sigma}
    theory = moon.main_problem(1e-11, E=E, Gamma=Gamma, **constants)
    assert theory["longitude"].coefficient("sin(l)") == pytest.approx(2 * E, abs=1e-11)
    assert miss_an_integration(theory, **constants) < 1e-6


def test_the_theories_agree_for_a_small_m(literal):
    values = {"m": 0.01, "e": 0.01, "e'": 0.01, "gamma": 0.01, "alpha": 1e-4}
    longitude, latitude = (literal[x].subs(values) for x in ("longitude", "latitude"))
    E, Gamma = longitude.coefficient("sin(l)") / 2, latitude.coefficient("sin(F)") / 2
    theory = moon.main_problem(1e-13, m=0.01, E=E, Gamma=Gamma, e_sun=0.01, alpha=1e-4, sigma=0)
    assert (theory["longitude"] - longitude).largest(1).norm() < 1e-11
    assert float(theory["perigee"]) == pytest.approx(literal["perigee"].evaluate(values), abs=1e-11)


def test_refusals():
    with pytest.raises(PspError, match="does not converge"):
        moon.main_problem(1e-8, m=0.3)
    with pytest.raises(PspError, match="E must be"):
        moon.main_problem(E=-0.1)


@pytest.mark.parametrize("e", [0.05, 0.9])
def test_keplers_expansions_for_a_number(e):
    with psp.truncation(amplitude=1e-12):
        nearness, cos = kepler.radius(power=-1, eccentricity=e), kepler.cos_true(eccentricity=e)
    assert nearness.coefficient("cos(3*M)") == pytest.approx(2 * jv(3, 3 * e), abs=1e-13)
    assert cos.coefficient("cos(2*M)") == pytest.approx(
        2 * (1 - e * e) / e * jv(2, 2 * e), abs=1e-13
    )
    with pytest.raises(PspError, match="truncation by amplitude"):
        kepler.radius(eccentricity=e)


def test_a_truncation_at_the_first_import_does_not_matter():
    code = "import psp; psp.set_truncation(degree=0); from psp.celestial import moon; "
    done = python("-c", code + "print(float(moon.main_problem(1e-7)['perigee']))")
    assert float(done.stdout) == pytest.approx(0.00845139, abs=1e-6), done.stderr
