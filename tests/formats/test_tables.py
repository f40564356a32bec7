"""Tables read by a description, and terms with phases and frequencies."""

import math
import os
import random
import re
import warnings
from pathlib import Path

import erfa
import numpy as np
import pytest

import psp
from psp import PspError, PspWarning, parse
from psp.cli.main import main
from tests.formats.test_languages import run_c, run_fortran, run_python, tool
from tests.support import FIXTURES, shared

J2000 = 2451545.0
NUTATION = "sin:dpsi sin:dpsi*t cos:deps cos:deps*t"
TIDES = "skip multiplier:gamma,l,l',F,D,Om skip skip sin:xp cos:xp sin:yp cos:yp"
pytestmark = pytest.mark.filterwarnings("error")


def loaded(text, columns=None, **options):
    Path("in").write_text(text)
    return psp.load("in", columns=columns, **options)


@pytest.mark.parametrize(
    "name, columns", [("nut80.dat", f"{NUTATION} rest"), ("tab5.1.txt", f"skip {NUTATION}")]
)
def test_nutation_is_that_of_erfa(name, columns):
    path, days = shared(f"data/iau1980/{name}"), np.linspace(-36525, 36525, 9)
    theory = psp.load(
        path, columns=f"multiplier:l,l',F,D,Om {columns}", scale=1e-4, arguments="iau1980"
    )
    expected = np.degrees(erfa.nut80(J2000, days)) * 3600
    assert list(theory.at(J2000 + days).values()) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    "name, columns, mjd, expected, tolerance",
    [
        ("tab5.1a.txt", f"skip {TIDES}", 54335, [24.83144238273365, -14.09240692041838], 1e-6),
        ("tab8.2ab.txt", TIDES, 47100, [-162.838637, 117.790753], 0.43),
    ],
)
def test_tidal_terms_of_polar_motion(name, columns, mjd, expected, tolerance):
    theory = psp.load(shared(f"data/iers_tides/{name}"), columns=columns, arguments="iers2010")
    assert list(theory.at(2400000.5 + mjd).values()) == pytest.approx(expected, abs=tolerance)


def test_doodsons_numbers_and_arguments_give_the_same_tides():
    path = shared("data/iers_tides/tab8.2ab.txt")
    columns = "skip " * 7 + "doodson skip sin:xp cos:xp sin:yp cos:yp"
    found = psp.load(path, columns=columns, arguments="doodson").at(J2000 + 99.3)
    expected = psp.load(path, columns=TIDES, arguments="iers2010").at(J2000 + 99.3)
    assert found == pytest.approx(expected, abs=1e-7)


def test_vsop87_as_amplitudes_phases_and_frequencies():
    time, dates = ("t", J2000, 365250), [J2000, J2000 - 36525]
    expected = psp.load(shared("data/vsop87/VSOP87D.ear")).at(dates)
    columns = "skip only:earth series exponent:T amplitude phase frequency"
    found = psp.load(shared("data/vsop87_abc/vsop87d.csv"), columns=columns, time=time).at(dates)
    found["l"] %= math.tau
    assert all(found[x.lower()] == pytest.approx(expected[x], abs=3e-10) for x in "LBR")
    columns = "series<coord= exponent:T<series= skip amplitude phase frequency"
    short = psp.load(shared("data/vsop87_abc/vsop_11.txt"), columns=columns, time=time)
    assert short.at(dates)["series_2"] == pytest.approx(expected["R"], abs=1.5e-5)


@pytest.mark.parametrize(
    "text, columns, expected",
    [
        ("2\n1 0.5\n2 0.25\n-------\n999999\n", "mult:a cos", "0.5*cos(a) + 0.25*cos(2*a)"),
        (
            "In 1996, table 5 gave 2 of the 3 waves of the tide\n1 2\nSee page 3 of it\n",
            "e:x coef",
            "2*x",
        ),
        ("1,2\n3,4\n,,,,\n,\n", "exp:x coef", "2*x + 4*x^3"),
        ("135,645 1 2\nK1 135,655 2 3\n", "skip skip mult:a sin", "2*sin(a) + 3*sin(2*a)"),
        ("165,565 3\n", "doodson sin", "3*sin(tau + s + N')"),
        ("  1  2\n  2  3 remark\n", "exp:x@3 coef@3 skip@9", "2*x + 3*x^2"),
        ("1 2 some 3 words\n2 3\n", "exp:x coef rest", "2*x + 3*x^2"),
        ("10-10 0.5\n", "mult:a,b cos", "0.5*cos(10*a - 10*b)"),
        ("1 2\nj = 1\n2 3\n9 9\n", "exp:x coef lines=1,3 scale=1/2", "x + 3/2*x^2"),
        ("j = 0\n1 2\nj = 1\n1 3\n", "exp:t<j= mult:a cos", "(2 + 3*t)*cos(a)"),
        ("1 2 3\n", "mult:a sin cos*t^2/10", "2*sin(a) + 3/10*t^2*cos(a)"),
        ("Io 1\nEuropa 2\nIo 3\n", "only:europa coef", "2"),
        ('coefficient,exponent of x,note\n1,2,"a\nb"\n3,1,\n', None, "x^2 + 3*x"),
        ("sin,cos,multiplier of M\n1,,1\n,2,2\n", None, "sin(M) + 2*cos(2*M)"),
        ("1 + e + O(e**4)\n", None, "1 + e"),
        ("pow(x, 2) + &\n  & 2*y &\n  + z\n     @ *z\n", None, "x^2 + 2*y + z^2"),
    ],
)
def test_layouts(text, columns, expected):
    assert loaded(text, columns) == {"series": parse(expected)}


@pytest.mark.parametrize(
    "text, columns, message",
    [
        ("# (mas)\n1 2 3.5\n2 3 4.5\n", None, "format of in is unknown.*--columns"),
        ("Series (a = 1)\nK1 1 2 3.5\nO1 2 3 4.5\n", None, "format of in is unknown.*--columns"),
        ("KPL/LSK\n$ other things\n", None, "knows no format like this"),
        ("1 2\nsecond part here\n3 4\n", "exp:x coef", "line 2.*--lines"),
        ("K1 1 2\nO1 3\n4 5\n", "skip mult:a cos", "line 2"),
        ("K1 1 2\nO1 1 x\n", "skip mult:a cos", "line 2"),
        ("Io 1\nEuropa 2\n", "only:moon coef", "it has Io, Europa"),
        ("1 2 3\n", "amplitude phase frequency", "need a time"),
        ("1 2\n", "coef rest skip", "must be the last"),
        ("1 2\n", "mult:a cos arguments=nowhere", "iau1980, iers2010, doodson"),
        ("# columns: mult:a cos arguments=/a.psp\n1 2\n", None, "not another file"),
        ("ab&\n&c\n", None, "operator is missing"),
        ("sin,cos,multiplier of M\n,,1\n", None, "empty"),
    ],
)
def test_mistakes(text, columns, message):
    with pytest.raises(PspError, match=message):
        loaded(text, columns)


@pytest.mark.parametrize(
    "text, columns, message",
    [
        ("3\n1 2\n", "exp:x coef", "number of rows, but 1 follow"),
        ("coefficient,Remarks\n1,fine\n", None, "'Remarks' is skipped"),
        ("1 2\n", "mult:a cos arguments=iau1980", "do not give a"),
    ],
)
def test_doubts(text, columns, message):
    with pytest.warns(PspWarning, match=message):
        loaded(text, columns)


def test_a_description_and_arguments_from_files(capsys):
    Path("args.psp").write_text('@time t = (JD - 2451545)/10\n@argument a = 90*t "deg"\n')
    Path("waves").write_text(
        "# It can be used again.\nmult:a sin:y*T\narguments=args.psp unit=km\n"
    )
    Path("in").write_text("1 2\n")
    assert main(["eval", "in", "--columns", "@waves", "--scale", "3", "--jd", "2451555"]) == 0
    assert capsys.readouterr().out == "y 6.0\n"
    theory = psp.load("in", columns=Path("waves"), time=("t", J2000 + 5, 1))
    assert theory.at(J2000 + 10) == pytest.approx({"y": 10}) and theory.units == {"y": "km"}


def test_units_of_phases_and_periods():
    theory = loaded("2 90 8\n", "sin phase:deg period:days", time=("t", J2000, 100))
    assert theory.at(J2000 + 1)["series"] == pytest.approx(math.sqrt(2))


@pytest.mark.parametrize(
    "name", ["iau1980/nut80.dat", "iers_tides/tab8.2ab.txt", "vsop87_abc/vsop87d.csv"]
)
def test_the_proposed_description_reads_the_file(name, capsys):
    Path("in").write_bytes(shared(f"data/{name}").read_bytes()[:20000].rpartition(b"\n")[0] + b"\n")
    assert main(["info", "in"]) == 0
    columns, more = re.search(r'--columns "(.*)"(.*)', capsys.readouterr().out).groups()
    with warnings.catch_warnings(action="ignore"):
        assert main(["info", "in", "--columns", columns, *more.split()]) == 0
    assert "format: table" in capsys.readouterr().out


def test_a_linear_theory_can_be_written_with_phases_and_frequencies():
    theory, dates = psp.load(FIXTURES / "toy2013.dat"), J2000 + np.array([0, 1234.5])
    psp.save("out.tab", theory)
    assert psp.load("out.tab").at(dates)["h"] == pytest.approx(theory.at(dates)["h"], abs=1e-12)
    with pytest.raises(PspError, match="not linear in time"):
        psp.save("out.tab", psp.load(FIXTURES / "toy.tpc"))


@pytest.mark.parametrize("suffix, run", [("c", run_c), ("f90", run_fortran), ("py", run_python)])
def test_hundreds_of_frequencies_become_code(suffix, run):
    rows = np.random.default_rng(0).uniform(-3, 3, (300, 4))
    text = "".join(" ".join(map(repr, row)) + "\n" for row in rows.tolist())
    theory = loaded(text, "cos cos*t phase frequency", time=("t", J2000, 1))
    expected = ((rows[:, 0] + 2.5 * rows[:, 1]) * np.cos(rows[:, 2] + 2.5 * rows[:, 3])).sum()
    assert theory.at(J2000 + 2.5)["series"] == pytest.approx(expected, abs=1e-11)
    psp.save(f"out.{suffix}", theory.with_series({"f": theory["series"] + parse("sin(u)")}))
    assert run([("date_f", [J2000 + 2.5, 0.5])]) == pytest.approx(
        [expected + math.sin(0.5)], abs=1e-11
    )


def test_two_generated_files_serve_one_program():
    for prefix in "sun", "moon":
        for suffix in "c", "f95":
            psp.save(
                f"{prefix}.{suffix}",
                {"X": parse(f"export/(1 - export) + {len(prefix)}")},
                prefix=prefix,
            )
    Path("main.cpp").write_text(
        '#include "sun.c"\n#include "moon.c"\n'
        "int main() { return moon_eval_X(0.5) - sun_eval_X(0.5) != 1; }"
    )
    tool("g++", "main.cpp", "-o", "program")
    tool("./program")
    Path("main.f95").write_text(
        "use sun_series\nuse moon_series\nprint *, moon_eval_X(0d0)*sun_eval_X(0d0)\nend"
    )
    tool("gfortran", "-std=f95", "sun.f95", "moon.f95", "main.f95", "-o", "program")
    assert float(tool("./program")) == 12
    with pytest.raises(PspError, match="long names"):
        psp.save("long.f95", parse("x" * 35))


def test_the_error_for_a_frequency_shows_how_to_type_it(capsys):
    assert main(["-c", "cos(2.513*t + 1)"]) == 1
    statements = re.search(r"(@time .*) and (@argument .*t) then", capsys.readouterr().err).groups()
    assert main(["-c", "; ".join([*statements, "at(cos(u + 1), 2488070)"])]) == 0
    assert float(capsys.readouterr().out) == pytest.approx(math.cos(3.513))


WORDS = [
    "skip",
    "rest",
    "sin",
    "cos:a*t",
    "coef",
    "e:x",
    "m:a,b",
    "doodson",
    "series",
    "only:a",
    "amp",
    "phase",
    "freq",
    "period:days",
    "e:t<j=",
    "cos@3",
    "skip@2",
    "lines=2-",
    "scale=1e300",
    "time=0,1",
    "arguments=doodson",
    "function",
    "den",
]
CELLS = [
    *[
        "0",
        "1",
        "-2",
        "1.5",
        "1,5",
        "1e400",
        "1e-300",
        "1/0",
        "2/3",
        "nan",
        "a",
        "K1",
        "165.555",
        "-",
        ";",
        ",",
        "|",
        '"',
        "j=",
        "cos",
        "999999",
        "#",
        "**",
    ],
    "",
    "9" * 400,
]


def test_any_table_gives_a_theory_or_an_error():
    draw, read = random.Random(0), 0
    for _ in range(int(os.environ.get("PSP_CASES", 1500))):
        count, mark = draw.randint(1, 4), draw.choice(" ,;\t")
        cells = CELLS[: draw.choice([3, 5, len(CELLS)])]
        text = "\n".join(mark.join(draw.choices(cells, k=count)) for _ in range(draw.randint(1, 4)))
        columns = " ".join([*draw.choices(WORDS, k=count - 1), draw.choice(["cos", "coef", "amp"])])
        with warnings.catch_warnings(action="ignore", category=PspWarning):
            try:
                read += bool(loaded(text, columns if draw.random() < 0.9 else None))
            except PspError:
                continue
    assert read > 50


def table(text, columns):
    Path("table.txt").write_text(text)
    return psp.load("table.txt", columns=columns)


def test_rows_of_a_table_are_not_lost_in_silence():
    with pytest.raises(PspError, match="4 columns are described"):
        table("K1 165,555 1 0 12.25\n165,565 1 1 1.77\n", "skip mult:tau,N sin")
    with pytest.raises(PspError, match="minus sign"):
        table("K1 -1 2.5\n", "skip@4 mult:a@1 sin@4")
    with pytest.warns(PspWarning, match="same term"):
        table("1 2 0.5\n-1 -2 0.25\n", "mult:a,b cos")
    with pytest.warns(PspWarning, match="totals"):
        table("K1 1 0.5\nO1 2 0.25\nTotal 3 0.75\n", "skip mult:a cos")
    with pytest.warns(PspWarning, match="skipped as a title"):
        table("Table 1 for the years 1900 2100\n1 2 0.5\n", "mult:a,b cos")
