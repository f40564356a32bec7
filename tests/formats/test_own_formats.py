"""Our four formats lose nothing, open their frozen files, and refuse damaged ones."""

import csv
import gzip
import io
import os
import random
import re
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import psp
from psp import PspError, parse
from tests.support import FIXTURES, check_invariants, random_series, series

own_formats = pytest.mark.parametrize("suffix", ["psp", "csv", "json", "npz"])

EVERYTHING = psp.Theory(
    {
        "r": parse("1 - e*cos(M) + 2^70/3*J^(-1/3)*sin(2*M - ϖ)"),
        "l'": parse("0.1 + 6283.0758*t - 5e-324*sin(l - L)"),
        "e": parse("(1/2 - 3j/4)*e + 1j*cos(M)"),
        "z": parse("(0.5 + 1e-20j)*e + 2"),
        "enclosed": parse("[0.375 +/- 0.125]*e"),
        "both": parse("[1 +/- 0, -2.5 +/- 0.5]*sin(M)"),
        "nothing": 0,
    },
    time=("t", 2451545.0, 36525.0),
    arguments={"M": (6.24, 628.3, -2e-6), "e": (0.0167,)},
    units={"r": "au", "l'": "µas", "z": "=1+1"},
    longitudes=["l'", "nothing"],
    notes={"title": '@SUM(1;2), "quoted"\n\\ ', "empty": ""},
)


def whole(theory):
    described = theory.time, theory.arguments, theory.units, theory.longitudes, theory.notes
    return [(name, f.kind, str(f)) for name, f in theory.items()], described


@own_formats
def test_the_frozen_file_of_version_1_opens_whole(suffix):
    assert whole(psp.load(FIXTURES / f"everything1.{suffix}")) == whole(EVERYTHING)


@own_formats
@pytest.mark.parametrize("compression", ["", ".gz"])
def test_nothing_is_lost_whatever_the_file_is_called(suffix, compression):
    psp.save(f"out.{suffix}{compression}", EVERYTHING)
    assert Path(f"out.{suffix}{compression}").read_bytes().startswith(b"\x1f\x8b") == bool(
        compression
    )
    assert whole(psp.load(Path(f"out.{suffix}{compression}").rename("anonymous"))) == whole(
        EVERYTHING
    )


KINDS = st.sampled_from(["1", "0.1", "1e-200", "1 + 0.3j", "1 + 2j", "ball(1/3)"]).map(parse)
ANY = st.builds(lambda f, factor: f * factor, series(20), KINDS)


@own_formats
@given(contents=st.lists(ANY, min_size=1, max_size=2), reverse=st.booleans())
def test_round_trips(suffix, contents, reverse):
    theory = psp.Theory(dict(zip(["x", "F"], contents)))
    psp.save(f"out.{suffix}", theory, angles=contents[0].angles[::-1] if reverse else ())
    for loaded in (back := psp.load(f"out.{suffix}")).values():
        check_invariants(loaded)
    assert whole(back) == whole(theory)


def test_the_order_of_angles():
    f = parse("sin(D - 2*l) + cos(F)")
    for suffix, expected in [
        ("psp", "- sin(2*l - D)"),
        ("csv", "series,-1,2,0,-1,sin"),
        ("qps", "|2;0;-1;s"),
    ]:
        psp.save(f"out.{suffix}", f, angles="l F")
        assert expected in Path(f"out.{suffix}").read_text()
    with pytest.raises(PspError, match="no angle M, only D, F, l"):
        psp.save("out.csv", f, angles="M")


@pytest.mark.parametrize("suffix", ["csv", "json", "npz"])
def test_a_file_cut_anywhere_is_refused(suffix):
    data = (FIXTURES / f"everything1.{suffix}").read_bytes().rstrip()
    for length in range(12, len(data), 3):
        Path("cut").write_bytes(data[:length])
        with pytest.raises(PspError, match="cut"):
            psp.load("cut")


def test_an_archive_detects_damage_and_holds_no_pickle():
    data = (FIXTURES / "everything1.npz").read_bytes()
    for place in range(0, len(data), 23):
        Path("damaged.npz").write_bytes(
            data[:place] + bytes([data[place] ^ 16]) + data[place + 1 :]
        )
        try:
            assert whole(psp.load("damaged.npz")) == whole(EVERYTHING), "only padding may change"
        except PspError as error:
            assert "damaged.npz" in str(error)
    with np.load(FIXTURES / "everything1.npz", allow_pickle=False) as archive:
        assert archive["coefficients_1"].tolist() == [0.1, 6283.0758, 5e-324]
        np.savez("pickled.npz", **{**archive, "coefficients_1": np.array([Fraction(1)] * 3)})
    with pytest.raises(PspError, match="pickle"):
        psp.load("pickled.npz")


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [("csv", "# psp,1", "# psp,4"), ("json", '"version": 1', '"version": 4')],
)
def test_a_later_version_asks_for_an_upgrade(suffix, old, new):
    Path("later").write_bytes(
        (FIXTURES / f"everything1.{suffix}").read_bytes().replace(old.encode(), new.encode())
    )
    with pytest.raises(PspError, match="upgrade psp"):
        psp.load("later")


TREACHEROUS = ["=1+1", "+A1", "-A1", "@SUM(1;2)", " =1", "\t=1", "1/2", "3-4", "2024-01-02", "1:30"]
TREACHEROUS += [f"a{mark}=1+1" for mark in (",", ";", "|", "\t", "\n", "\r", '","')]


@pytest.mark.parametrize(
    "text",
    [
        "1/2 - 3/4*e*cos(M - 2*l)",
        "-x^(1/2) + x^(-3/4)",
        "-0.5*x - 1e-20*sin(M)",
        "(1/2 - 3j/4)*e - 1j",
        "[-0.375 +/- 0.125]*e + [-1 +/- 0, -2.5 +/- 0.5]",
        "1/2/(-x + y) + 1/(x^2 - 3*y)",
    ],
)
def test_no_cell_is_a_formula_or_a_date(text):
    texts = {f"f{number}": note for number, note in enumerate(TREACHEROUS)}
    theory = psp.Theory(dict.fromkeys(texts, parse(text)), units=texts, notes=texts)
    psp.save("out.csv", theory)
    assert whole(psp.load("out.csv")) == whole(theory)
    written = Path("out.csv").read_text(encoding="utf-8-sig")
    for delimiter in ",;|\t":  # A spreadsheet may split the rows at any of these.
        for row in csv.reader(io.StringIO(written), delimiter=delimiter):
            for cell in map(str.strip, row):
                is_number = re.fullmatch(r"-[0-9.]+(e[-+]?[0-9]+)?", cell)
                assert is_number or not cell.startswith(("=", "+", "-", "@")), row
                assert not re.fullmatch(r"-?[0-9]+([-/:][0-9]+)+", cell), row


SHEET = psp.Theory({"X": random_series(1, 9, "x", "l L", kind=float), "Y": parse("x/3 + sin(l)")})


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: "\n".join(
            x if x[:1] == "#" else x.replace(",", ";") for x in text.split("\n")
        ),
        lambda text: "My series, from the spreadsheet\r\n\r\n" + text.replace("\n", ",,\r\n,,\r\n"),
        lambda text: "\n".join(
            x.upper() if x.startswith("series,") else x for x in text.split("\n")
        ),
        lambda text: "\n".join(
            ",".join(f'"{x}"' for x in row.split(",")) for row in text.split("\n")
        ),
        lambda text: text.replace(",-", ", −").replace(",cos", ",COS"),
    ],
)
def test_csv_as_spreadsheets_save_it(change):
    psp.save("out.csv", SHEET)
    Path("out.csv").write_text(change(Path("out.csv").read_text()), encoding="utf-16")
    assert whole(psp.load("out.csv")) == whole(SHEET)


def test_a_csv_typed_by_hand():
    Path("in").write_text(
        "Coefficient;Exponent of e;Multiplier of M;Function\n1;0;0;cos\n-1,5D-03;1/2;2;s\n"
    )
    assert psp.load("in") == {"series": parse("1 - 0.0015*sqrt(e)*sin(2*M)")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("coefficient,exponent of x\n1,2\n1,x\n", "line 3, column 3: expected the exponent of x"),
        ("coefficient,exponent of x\nnan,2\n", "line 2, column 1"),
        ("coefficient,exponent of x\n1,2,3\n", "line 2.*2 columns, but this row has 3"),
        ("coefficient;exponent of x\n1,5;1\n1.234;2\n", "line 3.*ambiguous"),
        ("coefficient,multiplier of a\n1,1\n", "line 1.*ambiguous"),
        ("coefficient,colour\n1,1\n", "line 1, column 13"),
        ("coefficient,denominator\n1,0\n", "line 2"),
        ("# psp,1\n# series,f,exact,1\nseries,coefficient,function\nf,1.2E+21,cos", "rounded"),
        ("# psp,1\n# series,f,double,1\nseries,coefficient,function\nf,inf,cos", "line 4"),
        ("# psp,1\n# series,f,double,1\nseries,coefficient,function\ng,1,cos", "line 4.*not among"),
        ('{"format": "psp",\n "version": }', "line 2, column 13"),
        ('{"format": "psp", "version": NaN}', "not a finite number"),
        ('{"a": ' * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:50],
)
def test_mistakes(text, message):
    Path("in").write_text(text)
    with pytest.raises(PspError, match=message):
        psp.load("in")


@pytest.mark.parametrize(
    "text",
    [
        "(1+a+b+c+d+f+g+h)^9999",
        "(1 + x)^100000",
        "*".join(f"(1 + x{n})" for n in range(40)),
        "integrate(t^100000000*cos(t), t)",
        "diff(t^100000*cos(t), t, 10000)",
        "radius(100000)",
        "laplace(1/2, 0, 0.99999, 90)",
        " + ".join(["7^300000"] * 5000),
    ],
    ids=lambda text: text[:30],
)
def test_a_file_cannot_cause_endless_work(text):
    Path("in.psp").write_text(f"f = {text}")
    with pytest.raises(PspError, match=r"line 1.*work"):
        psp.load("in.psp")


def test_decompression_is_limited():
    Path("bomb.psp.gz").write_bytes(gzip.compress(b" " * 2**24) * 20)
    with (
        zipfile.ZipFile("bomb.npz", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("psp.npy", "w") as item,
    ):
        item.writelines([bytes(2**24)] * 17)
    for name in ("bomb.psp.gz", "bomb.npz"):
        with pytest.raises(PspError, match=r"limit of .* bytes"):
            psp.load(name)
    Path("cut.gz").write_bytes(gzip.compress(b"1 + x")[:-3])
    with pytest.raises(PspError, match="cut off"):
        psp.load("cut.gz")


SPLINTERS = [
    b"",
    b"\n",
    b" ",
    b"-",
    b"0",
    b"9" * 30,
    b",",
    b";",
    b"|",
    b".",
    b"e999",
    b'"',
    b"[",
    b"{}",
    b"/",
    b"\xff",
    b"null",
    b"j",
    b"1/2",
]


@pytest.mark.parametrize(
    "path", sorted(p for p in FIXTURES.rglob("*") if p.is_file()), ids=lambda p: p.name
)
def test_any_damage_gives_a_series_or_an_error(path):
    draw, refused = random.Random(path.name), 0
    options = {"columns": "skip@3 e:e@3 m:D,l@3 sin@9 cos@9"} if path.name == "table.txt" else {}
    options |= {"body": 5} if path.name == "toy.top" else {}
    for _ in range(int(os.environ.get("PSP_CASES", 25 if path.name.startswith("toy_") else 120))):
        data = bytearray(path.read_bytes())
        for _ in range(draw.randint(1, 3)):
            place = draw.randrange(len(data))
            data[place : place + draw.choice([0, 1, 1, 3, 20])] = draw.choice(SPLINTERS)
        Path("damaged").write_bytes(data)
        try:
            for f in psp.load("damaged", **options).values():
                check_invariants(f)
        except PspError:
            refused += 1
    assert refused > 3
