from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given

import psp
from psp import PspError, parse
from tests.support import FIXTURES, series

VERSION_1 = FIXTURES / "version1.psp"  # frozen: never edit it


def loaded(text):
    Path("in.psp").write_bytes(text if isinstance(text, bytes) else text.encode())
    return psp.load("in.psp")


def test_version_1_opens_whole():
    theory = psp.load(VERSION_1)
    assert list(theory) == ["r", "l'", "e", "nothing"]
    assert theory["r"] == parse("1 - e*cos(M) + e^2*sin(M)^2")
    assert theory["l'"] == parse("1.75 + 628.3*t + (2*e + 0.1*t/e)*sin(M)")
    assert theory["e"].coefficient("e") == Fraction(2**70 + 1, 3)
    assert [f.kind for f in theory.values()] == ["exact", "double", "exact", "exact"]
    assert theory.time == ("t", 2451545.0, 36525.0)
    assert theory.arguments == {"M": (6.24, 628.3, -2e-6), "e": (0.0167,)}
    assert (theory.units, theory.longitudes) == ({"r": "au", "l'": "rad"}, {"l'"})
    assert theory.notes == {"title": 'A "toy" orbit # with ϖ'}


def test_version_1_is_what_we_write():
    psp.save("out.psp", psp.load(VERSION_1))
    assert Path("out.psp").read_bytes() == VERSION_1.read_bytes()


@given(series(60), series(60, float))
def test_round_trip_when_series_are_named_like_their_variables(f, g):
    psp.save("out.psp", {"x": f, "a": g})
    assert [(name, str(h)) for name, h in psp.load("out.psp").items()] == [
        ("x", str(f)),
        ("a", str(g)),
    ]


def test_long_polynomials_break_over_lines():
    psp.save("out.psp", f := parse("(1 + x + y)^30*(1 + cos(a))"))
    assert max(map(len, Path("out.psp").read_text().splitlines())) <= 100
    assert psp.load("out.psp") == {"series": f}


def test_notes_stay_text():
    notes = {"note": 'a\n@psp 9\n"\\ \x1b[2J \u2028 \udc80'}
    psp.save("out.psp", psp.Theory({"f": 1}, notes=notes))
    assert psp.load("out.psp").notes == notes


def test_a_file_typed_by_hand():
    theory = loaded(
        "# Comments go anywhere.\n@time t = (JD - 2451545)/36525\n"
        '@argument M = 90 + 180*t "deg"\n'
        "r = 1  # here too\n- e*cos(M)\n\nsquare = r *\n r; g = sin(M)"
    )
    assert theory["square"] == parse("(1 - e*cos(M))^2")
    assert theory.at(2451545.0 + 36525, e=0.5) == pytest.approx({"r": 1, "square": 1, "g": -1})
    assert loaded("1 + x\n+ y\n") == {"series": parse("1 + x + y")}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(encoding):
    assert loaded("f = 1\r\n\t+ é\r\n".encode(encoding)) == {"f": parse("1 + é")}


def test_a_file_cut_anywhere_is_refused():
    text = VERSION_1.read_text(encoding="utf-8").rstrip()
    for length in range(text.index("\n"), len(text)):
        with pytest.raises(PspError):
            loaded(text[:length])


def test_a_file_is_read_whole_under_a_truncation():
    with psp.truncation(degree=0):
        psp.save("out.psp", psp.load(VERSION_1))
    assert Path("out.psp").read_bytes() == VERSION_1.read_bytes()


TIME = "@time t = (JD - 0)/1\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f = 1\ng = 1 + $", r"in.psp, line 2, column 9: unexpected character '\$'"),
        ("@psp 4\nf = {}", "line 1.*upgrade psp"),
        ("f = 1\nf = 2", "line 2.*given twice"),
        ("f = 1\n2*x", "line 2.*one bare expression"),
        ("pi = 3", "stands for a number"),
        ("# nothing", "holds no series"),
        ("@colour red", "unknown directive"),
        ("@argument M = 1", "needs a line like @time"),
        (TIME + "@argument M = 1/t", "line 2, column 15: expected a polynomial in t"),
        (TIME + '@argument M = t "grad"', "one of rad, deg, arcsec"),
        ("@time t = (JD - 0)/0", "positive number of days"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(PspError, match=message):
        loaded(text)


def test_a_negative_power_survives_a_file():
    psp.save("f.psp", parse("1/x + 1"))
    assert str(psp.load("f.psp")["series"]) == "x^-1 + 1"


def test_nan_in_a_file(tmp_path):
    (tmp_path / "f.psp").write_text("f = 1 + nan*x\n")
    with pytest.raises(PspError, match="line 1, column 9: nan is not a finite number"):
        psp.load("f.psp")
