"""Several theories in one workspace, and the dates at which they are evaluated."""

from pathlib import Path

import pytest

import psp
from psp import PspError
from psp.cli.dates import julian_date
from psp.cli.repl.session import Session
from psp.text.source import Source
from tests.support import FIXTURES, shared

TOY = FIXTURES / "toy.mar"


pytestmark = pytest.mark.filterwarnings("default::psp.PspWarning")


@pytest.fixture
def run(capsys):
    """With the files f.psp and g.psp, in which M is 1 and 2 at the Julian date 1."""
    for name, rate in ("f", 1), ("g", 2):
        series = {name: psp.parse("M")}
        psp.save(f"{name}.psp", psp.Theory(series, time=("t", 0, 1), arguments={"M": (0, rate)}))

    def run(text):
        Session().run(Source(text))
        return "".join(capsys.readouterr()).splitlines()

    return run


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("at(f, 1)", 1),
        ("at(g, 1) - at(f, 1)", 1),
        ("at(3*f^2, 1)", 3),
        ("h = 3*f; delete f; at(h, 1)", 3),
        ("h = f; f = g; at(h, 1)", 1),
        ("twice(g) = 2*g; h = twice(f); at(h, 1)", 2),
        ("scaled(x) = x*f; at(scaled(5), 1)", 5),
        ("h = at(g, 1)*f; at(h, 1)", 2),
        ("c = norm(g); h = c*f; at(h, 1)", 1),
        ("@argument e = 4; at(e*g, 1)", 8),
        ("load g.psp; workspace save w; workspace restore w; at(f, 1)", 1),
    ],
)
def test_a_series_keeps_its_own_arguments(run, text, value):
    assert run(f"load f.psp; load g.psp; {text}") == [str(float(value))]


def test_published_theories_do_not_disturb_each_other(run):
    moon, pole = shared("data/elp82b/ELP3"), shared("data/iers2010/tab5.2a.txt")
    question = "at(distance, 2460000.5)"
    before, after = run(f"load {moon}; {question}; load {pole}; {question}")
    assert before == after


def test_a_typed_series_that_fits_two_theories_warns(run):
    value, warning = run("load f.psp; load g.psp; at(M, 1)")
    assert (value, "arguments differ for M" in warning) == ("2.0", True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load g.psp; at(f + g, 1)", "arguments differ for M"),
        ("load g.psp; plot f + g file=out.png", "arguments differ for M"),
        ("load g.psp; save out.psp", "arguments differ for M"),
        (f"load {TOY}; save out.psp f R", "times differ: t = .* and T = "),
    ],
)
def test_conflicting_theories_are_refused(run, text, message):
    with pytest.raises(PspError, match=message):
        run(f"load f.psp; {text}")
    assert not list(Path().glob("out.*"))


def test_theories_that_agree_are_saved_together(run):
    run("load f.psp; @time t = (JD - 0)/1; @argument N = 3*t; h = N; save out.psp")
    assert psp.load("out.psp").at(1) == {"f": 1, "h": 3}


def test_each_planet_keeps_its_notes(run):
    Path("venus").write_text(TOY.read_text().replace("MARS ", "VENUS"))
    run(f"load {TOY}; load venus as V; save out.mar R")
    assert psp.load("out.mar").notes["body"] == "MARS"


def test_a_copy_keeps_its_unit(run):
    run(f"load {TOY}; R = R; Q = L; B = 2*B; save out.psp R Q B")
    theory = psp.load("out.psp")
    assert (theory.units, theory.longitudes) == ({"R": "au", "Q": "rad"}, {"Q"})


@pytest.mark.parametrize(
    ("date", "message"),
    [
        ("2000-01-01", "write 2451544.5"),
        ("2000-01-01T12:00", "write 2451545.0"),
        ("(2000-01-01)", "write 2451544.5"),
        ("2000", "looks like the date 2000-01-01"),
        ("20000315", "looks like the date 2000-03-15"),
    ],
)
def test_at_takes_no_calendar_date(run, date, message):
    with pytest.raises(PspError, match=message):
        run(f"load f.psp; at(f, {date})")


@pytest.mark.parametrize(
    ("text", "jd"),
    [
        ("-4713-11-24T12:00", 0),
        ("0000-01-01", 1721059.5),
        ("1999-12-31", 2451543.5),
        ("2000.0", 2000),
        ("2451545", 2451545),
    ],
)
def test_dates(text, jd):
    assert julian_date(text) == jd
