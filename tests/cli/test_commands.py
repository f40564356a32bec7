import subprocess
import sys
from pathlib import Path

import pytest

import psp
from tests.support import FIXTURES, run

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


def test_a_closed_pipe_ends_quietly():
    command = f"'{sys.executable}' -m psp -c '(1 + x + y)^30; _; _; _; _; _; _; _; _' | head -c 5"
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1 + 3", "")


def test_convert_and_evaluate():
    assert run("convert", TOY, "toy.psp").returncode == 0
    lines = run("eval", "toy.psp", "--jd", 2451545.0, 2400000.5).stdout.splitlines()
    expected = [item for jd in (2451545.0, 2400000.5) for item in psp.load(TOY).at(jd).items()]
    assert [(line.split()[0], float(line.split()[1])) for line in lines] == expected


def test_standard_streams():
    text = run("convert", "-", "-", stdin="f = (1 + e*cos(M))^2").stdout
    assert text.startswith("@psp 1\n")
    assert run("eval", "-", "--at", "e=1/2", "M=pi", stdin=text).stdout == "f 0.25\n"


def test_info():
    text = run("info", TOY).stdout
    for expected in ("format: vsop87", "body: MARS", "R: 3 terms, double, in au", "angles: D Ma l"):
        assert expected in text


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["info", "absent"], 1, "cannot read absent"),
        (["convert", TOY, "out.midi"], 1, "which format"),
        (["eval", TOY, "--jd", "soon"], 1, "--jd needs"),
        (["eval", TOY, "--at", "T"], 1, "NAME=VALUE"),
        (["eval", TOY, "--at", "T=0"], 1, "no value is given for Ea, Ma, Ve"),
        (["-c", "truncate everything"], 1, "truncate off"),
        (["eval", TOY], 2, "--jd"),
        (["frobnicate"], 2, "invalid choice"),
    ],
)
def test_mistakes(arguments, status, message):
    done = run(*arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
