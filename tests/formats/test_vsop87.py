import math
import re
from pathlib import Path

import numpy as np
import pytest

import psp
from psp import PspError, parse
from tests.support import FIXTURES, shared

TOY = FIXTURES / "toy.mar"  # invented terms in the layout of VSOP87B
FILES = ["VSOP87.mar", "VSOP87A.ear", "VSOP87B.jup", "VSOP87C.nep"]
FILES += ["VSOP87D.ear", "VSOP87D.ven", "VSOP87E.sun"]


def check_values(theory):
    """The authors' dates and values for this version and body."""
    text = shared("data/vsop87/vsop87.chk").read_text()
    title = rf"{theory.notes['theory']} +{theory.notes['body']} +JD(\S+).*\n(.*\n.*)"
    for jd, lines in re.findall(title, text):
        numbers = list(map(float, re.findall(r"-?\d*\.\d+", lines)))
        names = ["a", "k", "q", "lambda", "h", "p"] if "a" in theory else theory
        yield float(jd), dict(zip(names, numbers))


@pytest.mark.parametrize("name", FILES)
def test_check_values_also_after_conversion(name):
    original = psp.load(shared(f"data/vsop87/{name}"))
    psp.save("copy.psp", original)
    theory = psp.load("copy.psp")
    assert theory == original
    checks = list(check_values(theory))
    assert len(checks) == 10
    for jd, expected in checks:
        assert theory.at(jd) == pytest.approx(expected, abs=1e-9, rel=0)


@pytest.mark.parametrize("name", FILES)
def test_written_back_for_programs_that_read_a_b_c(name):
    path = shared(f"data/vsop87/{name}")
    theory = psp.load(path)
    psp.save(name, theory)
    assert psp.load(name) == theory
    lines = Path(name).read_text().splitlines()
    original = path.read_text().splitlines()
    assert {len(line) for line in lines} == {132}
    assert (lines[0][:60], lines[0][67:], lines[1][:10]) == (
        original[0][:60],
        original[0][67:],
        original[1][:10],
    )
    jd, expected = list(check_values(theory))[-1]
    time = (jd - 2451545) / 365250
    first = sum(
        time ** int(line[4])
        * float(line[79:97])
        * math.cos(float(line[97:111]) + float(line[111:]) * time)
        for line in lines
        if line[1] != "V" and line[3] == "1"
    )
    name = next(iter(theory))
    assert math.remainder(first - expected[name], math.tau) == pytest.approx(0, abs=1e-9)


def test_square_of_the_distance():
    earth = psp.load(shared("data/vsop87/VSOP87A.ear"))
    square = earth["X"] ** 2 + earth["Y"] ** 2 + earth["Z"] ** 2
    dates = 2451545.0 + np.linspace(-36525, 36525, 21)
    values, position = square.evaluate(earth.arguments_at(dates)), earth.at(dates)
    assert values == pytest.approx(sum(value**2 for value in position.values()), abs=1e-12)
    distance = psp.load(shared("data/vsop87/VSOP87D.ear")).at(dates)["R"]
    assert values == pytest.approx(distance**2, abs=5e-8)  # VSOP87 gives 2.5e-8 au for the Earth


def test_toy_file():
    theory = psp.load(TOY)
    assert list(theory) == ["L", "B", "R"]
    assert theory["L"] == parse(
        "4.5 + 3340.5*T + 0.18*sin(Ma) - 0.08*cos(Ma) + 0.00025*T*sin(8*Ve - 13*Ea)"
    )
    assert theory["R"] == parse("1.5 - 0.14*cos(Ma) + 0.000001*T^2*cos(2*D - l)")
    assert theory.units == {"L": "rad", "B": "rad", "R": "au"}
    assert theory.at(2451545.0)["B"] == pytest.approx(0.03125 * math.cos(6.20347611291))


def changed(change):
    Path("in").write_text(change(TOY.read_text()), newline="")
    return psp.load("in")


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n\r\n"),
        lambda text: "\n".join(line.strip() for line in text.splitlines()),
        lambda text: re.sub(" +", "\t", text),
        lambda text: "Mars, for a test\n\n" + text.lower(),
    ],
)
def test_harmless_changes(change):
    assert changed(change) == psp.load(TOY)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-133], "promises 1 terms, but 0 follow"),
        (lambda text: text[:-30], "line 13, column 104: expected the number C.*cut off"),
        (lambda text: text.replace("8-13", "8-1x"), "line 6, column 17: expected a multiplier"),
        (lambda text: text.replace("0.18000000000", "          nan"), "line 3.*the number S"),
        (lambda text: text.replace("0.18000000000", "0.28000000000"), "do not give the amplitude"),
        (lambda text: text + text, "line 14.*twice"),
        (lambda text: text + text.replace("MARS ", "VENUS"), "began as VSOP87B for MARS"),
        (lambda text: text[133:], "line 1.*header of the first block"),
    ],
)
def test_damage(change, message):
    with pytest.raises(PspError, match=message):
        changed(change)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("X", "1", "named L, B, R"),
        ("R", "cos(w)", "R has w"),
        ("R", "1/T", "T\\^-1"),
        ("R", "1/3", "eleven decimals"),
        ("R", "cos(1000*Ma)", "fit its columns"),
    ],
)
def test_what_the_layout_cannot_hold(name, text, message):
    toy = psp.load(TOY)
    theory = psp.Theory(
        {name: parse(text)}, time=toy.time, arguments=toy.arguments, notes=toy.notes
    )
    with pytest.raises(PspError, match=message):
        psp.save("out.mar", theory)
    assert not Path("out.mar").exists()
