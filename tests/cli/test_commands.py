import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import psp
from psp.cli import options
from psp.formats import registry
from tests.support import FIXTURES, ROOT, Terminal, run, shared

TOY = FIXTURES / "toy.mar"


def test_statements_on_the_command_line():
    done = run(
        "-c", "-x^2; r = 1 - e*cos(M); truncate degree 1 in e; r^3; _ - 1; truncate off; e^2"
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == "-x^2\n1 - 3*e*cos(M)\n-3*e*cos(M)\ne^2\n"


def test_a_script_stops_at_its_first_error():
    Path("script").write_text("f = (1 +\n  x)\nf^2\nf +* 1\nf\n")
    done = run("run", "script")
    assert (done.returncode, done.stdout) == (1, "1 + 2*x + x^2\n")
    assert done.stderr.startswith("psp: script, line 4, column 4: ")


def test_a_pipe_goes_on_after_an_error():
    done = run(stdin="f = 1 +\nx\n1/0\nf\n  + 1\nquit\nf\n")
    assert (done.returncode, done.stdout) == (1, "1 + x\n")
    assert "line 3, column 2: division by zero" in done.stderr
    assert "line 5, column 3: the statement before this line has already run" in done.stderr


def test_an_unclosed_bracket_does_not_swallow_a_pipe():
    done = run(stdin="f = (1 +\n  x\ny^2\nfor n from 1 to 2 {\n  n\n}\n")
    assert (done.returncode, done.stdout) == (1, "y^2\n1\n2\n")
    assert "line 1, column 5: this parenthesis is never closed" in done.stderr


def test_a_closed_pipe_ends_quietly():
    command = f"'{sys.executable}' -m psp -c '(1 + x + y)^30; _; _; _; _; _; _; _; _' | head -c 5"
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1 + 3", "")


def test_convert_and_evaluate():
    assert run("convert", TOY, "toy.psp").returncode == 0
    lines = run("eval", "toy.psp", "--jd", 2451545.0, 2400000.5).stdout.splitlines()
    values = psp.load(TOY).at([2451545.0, 2400000.5])
    expected = [(name, own[k]) for k in range(2) for name, own in values.items()]
    assert [(line.split()[0], float(line.split()[1])) for line in lines] == expected


def test_dates_ranges_and_rates():
    assert (
        run("eval", TOY, "--jd", "1999-12-31T00:00").stdout
        == run("eval", TOY, "--jd", 2451543.5).stdout
    )
    table = run(
        "eval", TOY, "--series", "R", "--rates", "--range", "2000-01-01", 2451544.8, 0.1
    ).stdout
    assert table.startswith("# JD R R/day\n")
    jd, distance, rate = np.loadtxt(table.splitlines()).T
    assert jd == pytest.approx([2451544.5, 2451544.6, 2451544.7, 2451544.8], abs=1e-9)
    assert rate[1] == pytest.approx((distance[2] - distance[0]) / 0.2, 1e-5)


def test_rates_against_the_check_values():
    lines = run(
        "eval", shared("data/vsop87/VSOP87D.ear"), "--date", "2000-01-01T12", "--rates"
    ).stdout
    rates = [float(line.split()[2]) for line in lines.splitlines()]
    assert rates == pytest.approx([0.0177924465, 0.0000001146, -0.0000073533], abs=1e-10)


def test_truncation_reports_a_bound():
    done = run("convert", TOY, "-", "--to", "json", "--series", "R", "L", "--amplitude", "0.1")
    assert done.stderr.splitlines() == [
        "R: dropped 1 of 3 terms; the error is at most 0.00000100 au where |T| <= 1",
        "L: dropped 2 of 5 terms; the error is at most 0.0803 rad where |T| <= 1",
    ]
    assert [entry["count"] for entry in json.loads(done.stdout)["series"]] == [2, 3]
    assert "dropped 1 of 3" in run("info", TOY, "--degree", 1, "--in", "T", "--series", "R").stderr


def test_long_jobs_show_progress_only_on_a_terminal():
    psp.save("long.psp", psp.parse("(1 + w + x + y + z)^20"))
    Path("sitecustomize.py").write_text(
        "import psp.runtime.progress; psp.runtime.progress._DELAY = 0"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path.cwd()), str(ROOT)])}
    with Terminal("info", "long.psp", env=environment) as terminal:
        assert re.search(r"reading +\d+%", terminal.expect("largest"))
    assert run("convert", "long.psp", "long.npz", env=environment).stderr == ""


def test_standard_streams():
    text = run("convert", "-", "-", stdin="f = (1 + e*cos(M))^2").stdout
    assert text.startswith("@psp 1\n")
    assert run("eval", "-", "--at", "e=1/2", "M=pi", stdin=text).stdout == "f 0.25\n"


def test_info():
    text = run("info", TOY).stdout
    for expected in (
        "format: vsop87",
        "body: MARS",
        "R: 3 terms, double, in au",
        "angles: D Ma l",
        "T (degree 0 to 2)",
        "-0.14   cos(Ma)",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["info", "absent"], 1, "cannot read absent"),
        (["convert", TOY, "out.midi"], 1, "which format"),
        (["eval", TOY, "--jd", "soon"], 1, "a date is like"),
        (["eval", TOY, "--date", "20000101"], 1, "looks like the date 2000-01-01"),
        (["eval", TOY, "--date", "2000"], 1, "write 2000.0"),
        (["eval", TOY, "--at", "T"], 1, "NAME=VALUE"),
        (["eval", TOY, "--at", "T=0"], 1, "no value is given for D, Ea, Ma, Ve, l"),
        (["-c", "truncate everything"], 1, "truncate is used as"),
        (["eval", TOY, "--jd", "2000-01-01T12:00+02:00"], 1, "time zone"),
        (["eval", TOY, "--range", "2451545", "2451540", "1"], 1, "do not lead"),
        (["info", TOY, "--series", "X"], 1, "no series 'X', only L, B, R"),
        (["eval", TOY, "--at", "T=0", "--rates"], 2, "needs dates"),
        (["eval", TOY], 2, "--jd"),
        (["frobnicate"], 2, "invalid choice"),
    ],
)
def test_mistakes(arguments, status, message):
    done = run(*arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        (["info", TOY, "--degree", 1, "--in", "foo"], "--in foo has no effect"),
        (["eval", TOY, "--jd", 2451545, "--at", "Q=1"], "--at Q has no effect"),
        (["eval", TOY, "--jd", 2451545, "--at", "T=1"], "--at T overrides the time"),
        (["eval", TOY, "--jd", 2451545, "--at", "Ma=1"], "--at Ma overrides the value"),
    ],
)
def test_warnings_about_names(arguments, warning):
    done = run(*arguments)
    assert (done.returncode, f"psp: warning: {warning}" in done.stderr) == (0, True)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_pipe_is_decoded_as_a_file_is(encoding):
    text = "f = 2·é²\r\nf\r\n".encode(encoding)
    done = subprocess.run([sys.executable, "-m", "psp"], input=text, capture_output=True)
    assert (done.stdout.decode(), done.stderr) == ("2*é^2\n", b"")


def test_negative_values_are_no_options():
    ancient = run("eval", TOY, "--date", "-0500-01-01", "--range", "-0500-01-01", "-0500-01-02", 1)
    assert ancient.returncode == 0 and ancient.stdout.count("\n1538438.5 ") == 2


def test_the_help_names_every_format():
    listed = (set(names.split(", ")) for names in (options._READS, options._WRITES))
    known = (set(registry.formats_that(action)) for action in ("read", "write"))
    variants = {"piranha", "dps", "dfs", "dpoly", "qps"}  # of which each list needs only some
    assert [names - variants for names in listed] == [names - variants for names in known]


def test_options_of_save_may_come_before_its_names():
    assert run("-c", "f = x/4; g = y; save b.psp --double f").returncode == 0
    assert {name: str(f) for name, f in psp.load("b.psp").items()} == {"f": "0.25*x"}


def test_a_precision_typed_as_a_decimal_is_restored():
    done = run("-c", "coefficients ball 100.0; workspace save w; workspace restore w; coefficients")
    assert done.stdout == "coefficients ball 100\n"


@pytest.mark.parametrize("call", ["diff(r^2, r)", "integrate(2*r, r)", "subs(r, r, 2)"])
def test_a_defined_name_is_no_symbol(call):
    done = run("-c", f"f = r^2; r = 1 - e; diff(f, r); {call}")
    assert (done.returncode, done.stdout) == (1, "2*r\n") and "delete r" in done.stderr


def test_a_decimal_year_is_doubted():
    assert "is it a year" in run("eval", TOY, "--date", "2024.5").stderr
    assert "is it a year" in run("-c", f"load {TOY}; at(R, 15/3/2024)").stderr


def test_a_loop_warns_of_a_number_once():
    assert run("-c", "for n from 1 to 3 { f = 2e-1*e }").stderr.count("is read as") == 1
