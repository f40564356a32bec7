"""Files that were cut, damaged or edited: they load as they should, or not at all."""

import re
from pathlib import Path

import pytest

import psp
from psp import PspError, parse
from tests.support import FIXTURES, shared

X, S, DPSI = (f"iers2010/tab{name}.txt" for name in ("5.2a", "5.2d", "5.3a"))
VENUS = "vsop87/VSOP87D.ven"


def loaded(text, **options):
    Path("in").write_text(text, encoding="utf-8")
    return psp.load("in", **options)


def replacing(old, new):
    return lambda text: text.replace(old, new, 1)


def without(pattern):
    return lambda text: re.sub(pattern, "", text, count=1, flags=re.DOTALL)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        (S, replacing(" - 72574", "\n - 72574")),
        (S, replacing(" 72574.11 t", "\n72574.11\nt")),
        (S, replacing("(unit micro", "(unit: micro")),
        (X, lambda text: "IERS tables for X, Y and s+XY/2\n" + text),
        (X, lambda text: "A title\n" * 6 + text),
        ("elp82b/ELP1", lambda text: "2000 - 82B edition\n" + text),
        ("elp82b/ELP1", lambda text: "A title\n" * 7 + text),
    ],
)
def test_harmless_edits_of_published_files(name, change):
    path = shared(f"data/{name}")
    theory, original = loaded(change(path.read_text())), psp.load(path)
    assert (theory, theory.notes) == (original, original.notes)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (S, without("j = 1 .*"), "needs a block j = 1"),
        (S, without("j = 4 .*"), "needs a block j = 4"),
        (DPSI, without("j = 1 .*"), "needs a block j = 1"),
        (S, without(r"Polynomial part \(.*?\)"), "expected 'Polynomial part"),
        (S, without(r"Polynomial part \(.*?t\^5"), "polynomial part .* is missing"),
        (S, replacing("3808.65", "3808,65"), "decimal point"),
        (S, replacing("-2640.73", "-2640,73"), "decimal point"),
        (VENUS, without(r" VSOP87[^\n]*T\*\*1.*"), "B has no block"),
        (VENUS, without(r" VSOP87[^\n]*T\*\*1.*?(?= VSOP87)"), r"T\*\*1 is missing"),
        ("elp82b/ELP1", without(r"\n.*"), "no terms follow"),
    ],
)
def test_damage_to_published_files(name, change, message):
    with pytest.raises(PspError, match=f"in, line .*{message}"):
        loaded(change(shared(f"data/{name}").read_text()))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("toy.mar", replacing("8-13", "8-12"), "line 6.*frequency C"),
        ("toy.mar", replacing(" 0.18000000000", "-0.18000000000"), "line 3.*phase B"),
        ("toy.mar", lambda text: text[:266] + text[133:266] + text[399:], "line 3.*rank 1"),
        ("toy.mar", lambda text: text[:399], "line 3.*cut off"),
        ("toy.dps", replacing("0.125", "0,125"), "line 12.*decimal point"),
    ],
)
def test_damage_to_toy_files(name, change, message):
    with pytest.raises(PspError, match=message):
        loaded(change((FIXTURES / name).read_text()))


def test_a_title_above_an_iers_table_of_2003():
    text = (FIXTURES / "iers_blocks.txt").read_text().replace("Invented terms", "Expression")
    assert list(loaded("X, Y and s+XY/2\n" + text)) == ["GST_part"]


def test_vsop87_of_chosen_series_and_powers_loads():
    toy = psp.load(FIXTURES / "toy.mar")
    long = sum(parse(f"T^3*cos({k}*Ma) + T*sin({k}*Ju)") for k in range(1, 80))
    theory = toy.with_series({"R": long, "B": 0})
    psp.save("out.mar", theory)
    assert psp.load("out.mar") == theory


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("NaN NaN 1\n1 2 3\n", "sin cos mult:D", "line 1"),
        ("NaN\n1\n", "coef", "line 1"),
        ("-Infinity\n1\n", "coef", "line 1"),
        ("***** ***** 1\n1 2 3\n", "sin cos mult:D", "line 1"),
        ("abc 1\n1 2\n", "coef exp:x", "line 1"),
        ("1 2\n#NUM! 1\n", "coef exp:x", "line 2"),
        ("  1  0-0.512\n  2  1-0.2", "mult:D,l@3 cos@6", "line 2.*cut off"),
        ("coefficient,exponent of x\n1,2\n#NUM!,1\n", None, "line 3"),
        ("coefficient,exponent of x\n#DIV/0!,1\n1,2\n", None, "line 2"),
        ("coefficient,exponent of x\n1,\n", None, "line 2.*empty"),
        ("Table: index, coefficient, power\ncoefficient,colour\n1,1\n", None, "none of"),
    ],
)
def test_bad_rows(text, columns, message):
    with pytest.raises(PspError, match=message):
        loaded(text, columns=columns)


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("Table 1\n3 2\n", "coef exp:x", "3*x^2"),
        ("2000 terms of theory\n3 2\n", "coef exp:x", "3*x^2"),
        ("*** Results ***\n*******\n1 3 2\n", "skip coef exp:x", "3*x^2"),
        ("1 Sun Moon Mars 3\n", "skip skip skip skip coef", "3"),
        ('"A","n"\n"1,5","2"\n', "coef exp:x", "1.5*x^2"),
        ('"3" "2"\n', "coef exp:x", "3*x^2"),
        ("  1-0.512\n  2-0.2\n", "exp:x@3 coef@6", "-0.512*x - 0.2*x^2"),
        ("Table: index, coefficient, exponent\ncoefficient,exponent of x\n3,2\n", None, "3*x^2"),
        ("coefficient,exponent of x,note\n1,2,\n3,1,hi", None, "x^2 + 3*x"),
        ("sin,cos,multiplier of M\n1,2,1", None, "sin(M) + 2*cos(M)"),
        ("coefficient\n1\n2", None, "3"),
    ],
)
def test_good_rows(text, columns, expected):
    assert loaded(text, columns=columns) == {"series": parse(expected)}


def test_edits_of_our_piranha_file_count():
    theory = psp.Theory({"f": parse("t + x")}, time=("t", 0, 1), arguments={"x": (1, 2)})
    psp.save("out.dps", theory)
    text = Path("out.dps").read_text()
    assert loaded(text.replace("=1.0;2.0", "=1.0;5.0")).at(1) == {"f": 7}
    assert loaded(text.replace("=0;1", "=0;10")).at(1) == {"f": 13}
    assert loaded(text.replace("=1.0;2.0", "=")).arguments == {}
    assert loaded(text, time=("t", 1, 2)).at(1) == {"f": 1}


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_a_polynomial_cut_in_its_last_exponent():
    psp.save("out.dpoly", parse("1 + x^12"))
    text = Path("out.dpoly").read_text()
    assert loaded(text.rstrip())["series"] == parse("1 + x^12")
    cut = text[: text.rindex("12") + 1]
    with pytest.raises(PspError, match=r"line 7.*cut off"):
        loaded(cut)
    assert "cut off" in loaded(cut.partition("\n")[2]).notes["warning"]


def lunar_folder(change):
    Path("moon").mkdir()
    for number in 1, 2, 3, 16:
        lines = shared(f"data/elp82b/ELP{number}").read_text().splitlines(keepends=True)
        Path(f"moon/ELP{number}").write_text("".join(change(lines) if number == 16 else lines))
    return "moon"


def test_one_file_of_a_folder_that_is_cut_between_lines():
    with pytest.raises(PspError, match=r"ELP16, line 100.* 99 terms, not the 170.*cut off"):
        psp.load(lunar_folder(lambda lines: lines[:100]))


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_one_file_of_a_folder_without_its_smallest_terms():
    def shortened(lines):
        return lines[:1] + [line for line in lines[1:] if float(line.split()[-2]) > 1e-4]

    assert "not the 170 published" in psp.load(lunar_folder(shortened)).notes["warning"]


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_a_planet_that_lost_its_last_blocks():
    text = shared(f"data/{VENUS}").read_text()
    cut = loaded(without(r" VSOP87[^\n]*VARIABLE 3[^\n]*T\*\*1.*")(text))
    assert "stops at T**0" in cut.notes["warning"]
    for path in shared("data/vsop87").glob("VSOP87*"):
        assert "warning" not in psp.load(path).notes


@pytest.mark.parametrize(
    ("heading", "row", "columns"),
    [
        ("", "{0} {1:.6e}", "multiplier:M cos"),
        ("", "{0} {1:.8f}", "multiplier:M cos"),
        ("", "{1:12.3f}{0:5}", "cos multiplier:M"),
        ("multiplier of M,cos\n", "{0},{1:.6E}", None),
    ],
)
def test_a_table_cut_inside_its_last_number(heading, row, columns):
    text = heading + "\n".join(row.format(k, 1 / k**3) for k in range(5, 13))
    assert len(loaded(text, columns=columns)["series"]) == 8
    with pytest.raises(PspError, match=rf"line {len(text.splitlines())}.*cut off"):
        loaded(text[:-1], columns=columns)


def test_a_typed_table_needs_no_last_line_break():
    text = "1 0.5\n2 0.25\n3 0.125\n4 0.0625\n5 0.03125\n6 0.015625\n7 1"
    assert len(loaded(text, columns="multiplier:M cos")["series"]) == 7


def test_the_library_warns_of_the_files_that_a_folder_lacks():
    with pytest.warns(psp.PspWarning, match="lacks ELP4, ELP7, ELP10, ELP13, ELP19,"):
        psp.load(lunar_folder(lambda lines: lines))


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
def test_a_short_lunisolar_table_of_2003_is_doubted():
    assert "1 terms, not the 678" in psp.load(FIXTURES / "iers_lunisolar.txt").notes["warning"]
