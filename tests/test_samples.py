import json
import re

import psp
from tests.support import ROOT, python, shared


def output(name, *arguments):
    done = python(ROOT / "samples" / name, *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def figure(text):
    """The last number in exponent form."""
    return float(re.findall(r"[0-9.]+e[-+][0-9]+", text)[-1])


def test_kepler_equation():
    text = output("kepler_equation.py")
    assert text.startswith("E - M = (e - 1/8*e^3 + 1/192*e^5)*sin(M) + (1/2*e^2 - 1/6*e^4 + 1/48")
    assert figure(text) < 1e-12


def test_earth_distance():
    files = [shared(f"data/vsop87/VSOP87{version}.ear") for version in "AD"]
    assert figure(output("earth_distance.py", *files)) < 5e-8  # twice the theory's 2.5e-8 au


def test_henon_heiles(tmp_path):
    text = output("henon_heiles.py")
    assert text.startswith("Z = I2 - 5/12*I2^2 - 235/432*I2^3 - 38585/31104*I2^4")
    assert figure(re.search("E = 1/100.*", text)[0]) < 1e-4
    assert len(list(tmp_path.glob("*.png"))) == 2


def test_trojans(tmp_path):
    assert "A = 0.01135437, B = -0.15514124, C = 1.11973334" in output("trojans.py")
    assert (tmp_path / "trojans.png").exists()


def test_earth_sun_l1(tmp_path):
    text = output("earth_sun_l1.py")
    assert "2 1 0 0    0.65165140304" in text and figure(text) < 1e-6
    vertical, halo, mirrored = map(float, re.findall(r"q2 = (\S+),", text))
    assert abs(vertical) < 1e-3 and halo > 0.5 and abs(halo + mirrored) < 1e-3
    assert (tmp_path / "earth_sun_l1.png").exists()


def test_planets_and_their_checkpoints(tmp_path):
    first, second = output("planets.py"), output("planets.py")
    assert "Frequencies in rad/yr: -1.121169e-04 -1.967708e-05 -1.113373e-05" in first
    assert "Resuming" not in first and second.startswith("Resuming from planets_secular_6.npz")
    assert first.splitlines()[-5:] == second.splitlines()[-5:]
    assert (tmp_path / "planets.png").exists()


def printed_series(text):
    return {name: psp.parse(value) for name, value in re.findall(r"(\w+) = (.*)", text)}


def satellite_reference(block, name):
    """The block's lists of coefficients as series in one name, and its expressions."""
    entries = json.loads(shared("reference/satellite.json").read_text(encoding="utf-8"))[block]
    return lambda key, name=name: psp.parse(
        entries[key]
        if isinstance(entries[key], str)
        else " + ".join(f"{c}*{name}^{n}" for n, c in enumerate(entries[key]))
    )


def test_van_der_pol():
    found = printed_series(output("van_der_pol.py"))
    assert found["frequency"].degree() == found["amplitude"].degree() == 20
    expected = satellite_reference("van_der_pol", "eps")
    for name, series in found.items():
        assert series.truncate(degree=12) == expected(name)


def test_hill():
    found, expected = printed_series(output("hill.py")), satellite_reference("hill", "m")
    assert (found["c"], found["kappa"]) == (expected("c"), expected("kappa"))
    assert found["perigee"] == expected("perigee_rate_over_n_in_nu", "nu")
    for name in "XY":
        assert found[name].truncate(degree=8) == expected(name)


def test_low_orbit(tmp_path):
    assert figure(output("low_orbit.py", 1)) < 0.2
    assert (tmp_path / "low_orbit.c").exists()


def test_tesseral():
    text = output("tesseral.py")
    assert "dW/dt - H1 = 0" in text and "the divisor w - n vanishes" in text


def test_orbit_to_series(tmp_path):
    text = output("orbit_to_series.py")
    assert "0.9995189180" in text and figure(text) < 1e-7
    assert (tmp_path / "orbit_to_series.png").exists()


def test_cloud_of_orbits(tmp_path):
    assert figure(output("cloud_of_orbits.py")) < 1e-2
    assert (tmp_path / "cloud_of_orbits.png").exists()


def test_lunar_convergence(tmp_path):
    assert re.search(r"perigee: the last term is 0\.3", output("lunar_convergence.py"))
    assert (tmp_path / "lunar_convergence.png").exists()
