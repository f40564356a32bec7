"""ELP, the IERS tables, Piranha's files and plain tables."""

import math
import shutil
from fractions import Fraction
from pathlib import Path

import erfa
import numpy as np
import pytest

import psp
from psp import PspError, parse
from tests.support import FIXTURES, shared

ARCSECOND = math.pi / 648000


def table(name):
    return np.genfromtxt(shared(f"data/{name}"))


def test_elp82b_check_values():
    theory = psp.load(shared("data/elp82b"))
    assert (theory.units["distance"], "warning" in theory.notes) == ("km", False)
    for jd, *expected in table("elp82b/check_values.txt"):
        V, U, r = theory.at(jd).values()
        t = (jd - 2451545) / 36525
        P = t * np.polyval(
            [0.463486e-14, -0.2507948e-11, -0.5417367e-9, 0.47020439e-6, 0.10180391e-4], t
        )
        Q = t * np.polyval(
            [-0.320334e-14, -0.1371808e-11, 0.1265417e-8, 0.12372674e-6, -0.113469002e-3], t
        )
        s = 2 * math.sqrt(1 - P * P - Q * Q)
        to_j2000 = [
            [1 - 2 * P * P, 2 * P * Q, P * s],
            [2 * P * Q, 1 - 2 * Q * Q, -Q * s],
            [-P * s, Q * s, 1 - 2 * P * P - 2 * Q * Q],
        ]
        assert to_j2000 @ erfa.s2p(V, U, r) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("fit", "rows"), [(None, slice(5)), ("de405", slice(5, None))])
def test_elpmpp02_check_values(fit, rows):
    theory = psp.load(shared("data/elpmpp02"), fit=fit)
    _, dates, longitude, distance = table("elpmpp02/check_spherical.txt")[rows].T
    assert list(theory) == ["longitude", "distance"]
    assert theory.at(dates)["longitude"] == pytest.approx(longitude, abs=2e-10)
    assert theory.at(dates)["distance"] == pytest.approx(distance, abs=1e-5)


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_toy_elp82b():
    theory = psp.load(FIXTURES / "elp82b")
    assert "ELP13 has 2 terms, not the 4384 published" in theory.notes["warning"]
    corrected = 22000 + 400000 * 0.01789 * ARCSECOND
    assert theory["longitude"].coefficient("sin(l)") == pytest.approx(corrected * ARCSECOND, 1e-15)
    alone = psp.load(FIXTURES / "elp82b" / "ELP13")["longitude"] / ARCSECOND
    assert alone.isclose(parse("t/4*cos(18*V - 16*Te - l_lin) + t/2*sin(Te - J + pi/6)"))


def test_toy_mpp02():
    latitude = psp.load(FIXTURES / "mpp02")["latitude"] / ARCSECOND
    angle = "F - 18*V + 16*Te - zeta"
    text = f"18000*sin(F) - 8*sin({angle}) + cos({angle})/40 + t/2*sin(F + l') - t/10*cos(F + l')"
    assert latitude.isclose(parse(text))


@pytest.mark.parametrize(
    ("name", "series", "column", "tolerance"),
    [
        ("5.2a", "X", 1, 1e-4),
        ("5.2b", "Y", 2, 1e-4),
        ("5.2d", "s_plus_XY_half", 3, 1e-4),
        ("5.3a", "dpsi", 4, 5.7),
        ("5.3b", "deps", 5, 0.36),
        ("5.2e", "GST_part", 6, 1e-4),
    ],
)
def test_iers_check_values(name, series, column, tolerance):
    theory, checks = (
        psp.load(shared(f"data/iers2010/tab{name}.txt")),
        table("iers2010/check_values.txt"),
    )
    values = theory.at(checks[:, 0])[series]
    if name == "5.2e":  # its check values leave out the polynomial
        arcseconds = [-0.0000000368, -0.000029956, -0.00000044, 1.3915817, 4612.156534, 0.014506]
        values -= 1e6 * np.polyval(arcseconds, (checks[:, 0] - 2451545) / 36525)
    assert theory.units == {series: "µas"}
    assert values == pytest.approx(checks[:, column], abs=tolerance, rel=0)


def test_iers_at_many_dates_against_erfa():
    days = np.linspace(-36525, 36525, 500)
    values = psp.load(shared("data/iers2010/tab5.2a.txt")).at(2451545 + days)["X"]
    assert values == pytest.approx(erfa.xy06(2451545, days)[0] / ARCSECOND * 1e6, abs=1e-4, rel=0)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "blocks",
            {
                "GST_part": "500000 + 4000250000*t - 1000*t^3 + 2500*sin(Om) - cos(Om)/2"
                " - sin(8*L_Ve - 13*L_E - p_A)/4 + t*sin(l') + 2*t*cos(l')"
            },
        ),
        (
            "lunisolar",
            {
                "dpsi": "1000*((2*t - 1)*sin(Om) + (5 + 6*t)*cos(Om))",
                "deps": "1000*((3 + 4*t)*cos(Om) + (7 + 8*t)*sin(Om))",
            },
        ),
        (
            "planetary",
            {
                "dpsi": "sin(L_J) + 2*cos(L_J) + 500*sin(L_Ve - L_E)",
                "deps": "3*sin(L_J) - 4*cos(L_J)",
            },
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_the_layouts_of_2003(name, expected):
    assert psp.load(FIXTURES / f"iers_{name}.txt") == {
        key: parse(text) for key, text in expected.items()
    }


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_piranhas_files_against_elp():
    (distance,) = psp.load(shared("data/piranha/elp3.dfs")).values()
    (longitude,) = psp.load(shared("data/piranha/elp1.dps")).values()
    assert (len(distance), longitude.coefficient("W_1")) == (702, 1)
    for name, series, function, unit in (
        ("ELP3", distance, psp.cos, 1),
        ("ELP1", longitude, psp.sin, ARCSECOND),
    ):
        for line in shared(f"data/elp82b/{name}").read_text().splitlines()[1::25]:
            argument = sum(
                int(line[3 * i : 3 * i + 3]) * x for i, x in enumerate(psp.symbols("D l' l F"))
            )
            assert series.coefficient(function(argument)) / unit == pytest.approx(
                float(line[14:27]), abs=1e-10
            )


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_piranhas_other_files():
    (exact,) = psp.load(shared("data/piranha/test_qps_data01.qps")).values()
    assert (exact.kind, exact.coefficient("e1*e2^6*cos(t1 - 6*t2)")) == (
        "exact",
        Fraction(-27, 160),
    )
    (pearce,) = psp.load(shared("data/piranha/pearce_sparse1.dpoly")).values()
    assert pearce == parse("1 + x + y + 2*z^2 + 3*t^3 + 5*u^5")
    titan = psp.load(shared("data/piranha/tass_p6.csv"), time=("t", 2444240.0, 365.25))
    assert (len(titan.arguments), titan.notes["warning"]) == (
        29,
        "the phases in its .phl file are not applied",
    )


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_toy_piranha():
    theory = psp.load(FIXTURES / "toy.dps")
    assert theory["toy"] == parse("2 - 0.125*e^2 + 0.0015/e*sin(2*l' - lambda_o1)")
    assert theory.at(2451545.0 + 36525)["toy"] == pytest.approx(2 - 1 / 128 + 0.006 * math.sin(2.5))
    assert "no epoch" in theory.notes["warning"]


@pytest.mark.parametrize(
    ("suffix", "text"),
    [("dps", "0.1/x + x*sin(t - ϖ) + t"), ("qps", "1/3 - x^2*sin(t)"), ("dfs", "1/4 + sin(t)"),
     ("dpoly", "1/x + 0.1"), ("qps", "0.1*x"), ("dps", "0"), ("dfs", "2"), ("dpoly", "2")],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_piranha_round_trips(suffix, text):
    theory = psp.Theory(
        {"f": parse(text)}, time=("t", 0, 2), arguments={"x": (1, 2)}, units={"f": "km"}
    )
    psp.save(f"out.{suffix}", theory)
    back = psp.load(f"out.{suffix}")
    assert (str(back["f"]), back.time, back.units) == (str(theory["f"]), theory.time, theory.units)
    Path(f"out.{suffix}").write_text(Path(f"out.{suffix}").read_text().partition("\n")[2])
    assert psp.load(f"out.{suffix}")["out"] == theory["f"], "also without our comment"


@pytest.mark.parametrize(
    ("suffix", "content", "message"),
    [
        ("dps", {"f": "1", "g": "2"}, "more than one series"),
        ("dps", {"f": "1/3"}, "exact coefficients of f; use .qps"),
        ("dfs", {"f": "x"}, "the name x"),
        ("dpoly", {"f": "cos(a)"}, "the name a"),
        ("qps", {"f": "sqrt(x)"}, "fractional exponents"),
        ("qps", {"f": "1j"}, "complex exact"),
        ("c", {"f": "1j"}, "complex exact"),
        ("m", {"f": "[1 +/- 1]"}, "ball"),
    ],
)
def test_what_a_target_cannot_hold(suffix, content, message):
    Path(f"out.{suffix}").write_text("as it was")
    with pytest.raises(PspError, match=message):
        psp.save(f"out.{suffix}", {name: parse(text) for name, text in content.items()})
    assert Path(f"out.{suffix}").read_text() == "as it was"


def test_a_table_of_fixed_widths():
    columns = "skip@3 exponent:e@3 multiplier:D,l@3 sin@9 cos@9"
    expected = parse("0.0015*sin(2*D - l) + e^2*(2.5*sin(11*l) + 1e-100*cos(11*l))")
    assert psp.load(FIXTURES / "table.txt", columns=columns) == {"series": expected}


@pytest.mark.parametrize(
    "text",
    [
        "1 0.5 c\n-2 3 s\n",
        "k;A;f\n1;0,5;c\n-2;3;s",
        "1, 0.5, cos\n# no\n-2,3,SIN",
        "1\t0,5\tc\n−2\t3\ts",
    ],
)
def test_a_table_with_separators(text):
    Path("in").write_text(text, encoding="utf-8")
    assert psp.load("in", columns="mult:M coef function")["series"] == parse(
        "0.5*cos(M) - 3*sin(2*M)"
    )


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("1 2\n3 4\n", None, "looks like a table.*--columns"),
        ("1 2\n3\n", "exponent:x coefficient", "line 2.*2 columns are described"),
        ("1 *****\n", "exponent:x coefficient", "line 1, column 3"),
        ("***** 1\n2 2\n", "exponent:x coefficient", "line 1, column 1"),
        ("1.5 2\n", "multiplier:M cos", "multipliers are integers"),
        ("  1  2.50\n  2  3.", "exponent:x@3 coefficient@6", "line 2"),
        ("1 2\n", "multiplier:M coefficient", "ambiguous"),
        ("1 2\n", "exponent coefficient", "not one of the columns"),
        ("1 2\n", "exponent:x@2 coefficient", "width for every column"),
    ],
)
def test_mistakes_in_tables(text, columns, message):
    Path("in").write_text(text)
    with pytest.raises(PspError, match=message):
        psp.load("in", columns=columns)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("elp82b/ELP1", lambda text: text[:-3], "line 3.*cut off"),
        ("elp82b/ELP13", lambda text: text.replace("18-16", "18-1x"), "line 2, column 7"),
        (
            "mpp02/ELP_MAIN.S2",
            lambda text: text.replace("  1\n", "  2\n"),
            "line 1.*promises 2 terms",
        ),
        ("mpp02/ELP_PERT.S2", lambda text: text[:-46], "line 5.*cut off"),
        ("iers_blocks.txt", lambda text: text.replace("= 2", "= 3"), "line 12.*promises 3 terms"),
        ("iers_blocks.txt", lambda text: text.replace("t^3", "t^x"), "line 5.*polynomial"),
        ("iers_planetary.txt", lambda text: text[:-121], "cut off"),
        ("toy.dps", lambda text: text[:-3], "line 13"),
        ("toy.dps", lambda text: text.replace("!2", "!2;1"), "line 12.*expected 1 exponents"),
    ],
)
def test_damage(name, change, message):
    Path("in").write_text(change((FIXTURES / name).read_text()))
    with pytest.raises(PspError, match=message):
        psp.load("in")


def test_folders_that_are_no_theory():
    Path("folder").mkdir()
    with pytest.raises(PspError, match="no files of ELP"):
        psp.load("folder")
    shutil.copy(FIXTURES / "elp82b" / "ELP1", "folder")
    with pytest.raises(PspError, match="only one fit"):
        psp.load("folder", fit="LLR")
    shutil.copy(FIXTURES / "mpp02" / "ELP_MAIN.S2", "folder")
    with pytest.raises(PspError, match="cannot be mixed"):
        psp.load("folder")
    with pytest.raises(PspError, match="fit is not for the format vsop87"):
        psp.load(FIXTURES / "toy.mar", fit="LLR")
