import re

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
