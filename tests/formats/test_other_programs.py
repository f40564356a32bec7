"""Text and tables from other programs are read as those would read them, or refused."""

import math
import re
import shutil
from pathlib import Path

import pytest

import psp
from psp import PspError, PspWarning, parse
from psp.cli.main import main

FIXTURES = Path(__file__).parent / "fixtures"


def load(text, name="file.txt", **options):
    Path(name).write_text(text, encoding="utf-8")
    return psp.load(name, **options)


@pytest.mark.parametrize("mark", "-+*#1$&x")
def test_fortran_in_fixed_form(mark):
    lines = ["r = 1 + e*Cos(M) + ", "  3*a*Cos(2*M) - ", "  5.", "0*b*Cos(3*M)"]
    text = f"C Kepler\n      {f'{chr(10)}     {mark}'.join(lines)}\n      s = 2\n"
    r, s = load(text).values()
    assert (r.evaluate(e=0.1, M=0.7, a=0.3, b=0.2), s) == (pytest.approx(1.73430, abs=1e-5), 2)


def test_an_operator_in_column_six():
    assert parse("1 + \n     -  3*a - \n     -  b") == parse("1 + 3*a - b")
    assert parse("x\n     - y") == parse("       x\n     - y") == parse("x - y")
    with pytest.raises(PspError, match="line 2, column 6: this is ambiguous"):
        parse("      12\n     - 34")


@pytest.mark.parametrize("text", ["1.25b-3*e^2", "1.5q-3", "1.5q0", "1.5f"])
def test_a_number_with_a_foreign_suffix(text):
    with pytest.raises(PspError, match="ambiguous"):
        parse(text)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("(%o1) f: x^2\n  +cos(M+%pi)*%i$", "x^2 - 1j*cos(M)"),
        ("g: 2$ f: %e^(0*x)*g;", "2"),
        ("g := 3:\nf := g*x;", "3*x"),
        ("f = (* a (* nested *) note *) Sin[\\[Omega] + 90 Degree]", "cos(ω)"),
        ("f = 12\\\n34 \\[CapitalOmega] \\[CurlyPi];", "1234*Ω*ϖ"),
    ],
)
def test_maxima_maple_and_mathematica(text, meaning, capsys):
    assert load(text)["f"] == parse(meaning)
    assert main(["-c", f"{text}\nf"]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == str(parse(meaning))


def test_our_own_files_may_have_a_variable_named_degree():
    psp.save("f.psp", f := psp.symbols("Degree")[0])
    assert psp.load("f.psp")["series"] == f


def test_a_row_of_totals():
    with pytest.warns(PspWarning, match="line 4.*totals"):
        load("note,exponent of x,coefficient\na,1,1.0\nb,2,2.0\nTotal,3,3.0\n", "f.csv")


def test_a_quoted_field_with_a_comma():
    theory = load('"Mf, lunar",0,1,-17.2,12.5\n', columns="skip multiplier:a,b sin cos")
    assert theory["series"] == parse("-17.2*sin(b) + 12.5*cos(b)")


def test_a_second_table_below_the_first():
    rows = "1 0.5 10.1\n2 0.25 5.2\n\n# constants\n3 7.0 1 2 3\n"
    with pytest.warns(PspWarning, match="line 5.*layout changes"):
        load(rows, columns="multiplier:a cos rest")
    with pytest.warns(PspWarning, match="same term"):
        load("0.5 1 2\n0.5 1 2\n", columns="amplitude phase frequency", time=(2433282.5, 365.25))


def test_our_own_files_cut_short():
    theory = psp.Theory(
        {"f": parse("cos(a) + sin(2*a)/2")}, time=("t", 0, 1), arguments={"a": [0, 1]}
    )
    psp.save("f.tab", theory)
    whole = Path("f.tab").read_text()
    for end in len(whole) - 1, whole.rindex("\n", 0, -1) + 1:
        with pytest.raises(PspError, match="cut off"):
            load(whole[:end])
    psp.save("f.csv", parse("1/(1 - x)"))
    with pytest.raises(PspError, match="cut off"):
        load(Path("f.csv").read_text().partition("\n")[2])


def test_an_iers_table_whose_heading_is_in_comments():
    (path, *_) = sorted(FIXTURES.glob("*iers*"))
    text = path.read_text()
    end = re.search(r"(?m)^\s*j\s*=\s*0", text).start()
    assert load(re.sub("(?m)^", "#", text[:end]) + "\n" + text[end:]) == psp.load(path)


def test_tass_after_its_program_and_under_other_names():
    theory = psp.load(FIXTURES / "toy_tass.dat")
    program = "      PROGRAM TASS\n" + "C     GK = 0.01720209895D0\n" * 2000 + "      END\n"
    assert load(program + (FIXTURES / "toy_tass.dat").read_text(), "tass17.f") == theory
    renamed = theory.renamed({name: f"s_{name}" for name in theory})
    assert renamed.at(2451545.0)["s_lambda_1"] == pytest.approx(theory.at(2451545.0)["lambda_1"])
    shutil.copy(FIXTURES / "toy_tass.dat", "toy.dat")
    assert main(["-c", "load toy.dat as s; at(s_lambda_1, 2451545)"]) == 0


def test_the_frame_of_a_pck():
    keys = "POLE_RA = (1)", "POLE_DEC = (2)", "PM = (3 4)", "CONSTS_REF_FRAME = (2)"
    text = "KPL/PCK\n\\begindata\n" + "".join(f"BODY10_{key}\n" for key in keys)
    assert load(text, body=10).notes["frame"] == "NAIF's frame 2"


def test_a_theory_warns_outside_its_dates():
    notes = {"valid": "from JD 10.0 to 20.0"}
    theory = psp.Theory({"f": parse("t")}, time=("t", 0, 1), notes=notes)
    assert theory.at(15.0) == {"f": 15}
    for date in 9.0, [15, 21]:
        with pytest.warns(PspWarning, match="outside the range"):
            theory.at(date)


def test_the_waves_of_the_flattening_have_both_names():
    row = "    28 FM 3  0  0  0  1 -1  0  0  0  0  0  0  0.00243541          0.       1450."
    theory = load(f"C{'*' * 20}\n{row}        0.        0.\n999999\n")
    assert list(theory) == ["flattening_1_0"]
    values = theory.at(2451545.0)
    assert theory["flattening_3_0"] == theory["flattening_1_0"]
    assert math.isfinite(values["flattening_3_0"])


def test_the_prefix_psp_exports_its_functions():
    psp.save("f.c", {"f": parse("1/(1 - x)")}, prefix="psp")
    assert "\ndouble psp_eval_f(" in Path("f.c").read_text()
