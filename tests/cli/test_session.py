import shutil
from pathlib import Path

import flint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import psp
from psp import PspError
from psp.cli.repl.commands import COMMANDS
from psp.cli.repl.session import Session
from psp.text.source import Source
from tests.support import FIXTURES


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", flint.ctx.prec)  # restored afterwards

    def run(text, session=Session()):  # noqa: B008 (a new default for each test)
        session.run(Source(text))
        return capsys.readouterr().out.splitlines()

    return run


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("s = 0; for n from 1 to 3 { s = s + n*x^n }; s; n", ["x + 2*x^2 + 3*x^3", "n"]),
        (
            "n = 2; for n from n to 1 step -1 {\n for k from n to 1 { k; n } # }\n}\nn",
            ["1", "1", "2"],
        ),
        ("f(x, a) = diff(x, a)*y; y = 2; f(cos(M)*x, M)", ["-2*x*sin(M)"]),
        ("c(a) = cos(a); c(M + pi); one() = 1; one()", ["-cos(M)", "1"]),
        ("truncate degree 0; g(f) = f/x^2; g((1 + x)*(1 + x))", ["x^-2 + 2*x^-1 + 1"]),
        ("M = 2*l; x = 3; 2*x*cos(M)", ["6*cos(2*l)"]),
        ("time = 2; time + 1; time*x; table = 1; (table)", ["3", "2*x", "1"]),
        ("N = 2; truncate degree N in x, y=2 degree 1 in x; (1 + x + y)^2", ["1 + 2*y + 2*x"]),
        (
            "truncate amplitude 1e-3 degree 3/2 in e harmonic 2; truncate",
            ["truncate degree 3/2 in e harmonic 2 amplitude 0.001"],
        ),
        ("f = x^3; truncate degree 1; f; show f", ["0", "x^3"]),
        ("coefficients double; truncate degree 1; sqrt(4 + x)/1; exp(0)", ["2.0 + 0.25*x", "1.0"]),
        ("coefficients double; x = 1/4; coefficients exact; x; 1/4", ["0.25", "1/4"]),
        ("f = x; g(x) = x; list; delete f, g; list", ["f: 1 exact term in x", "g(x) = x"]),
        ("1; quit(); 2", ["1"]),
    ],
)
def test_statements(run, text, printed):
    assert run(text) == printed


def test_balls_enclose_what_was_typed(run):
    (text,) = run("coefficients ball 200; 0.1 + sqrt(2)*cos(pi/5) + pi")
    value = psp.parse(text).coefficient(1)
    assert value.overlaps(
        flint.arb(1) / 10 + flint.arb(2).sqrt() * (flint.arb.pi() / 5).cos() + flint.arb.pi()
    )
    assert 0 < value.rad() < 1e-55


def test_only_the_prompt_shortens(run):
    short = run("(1 + x + y)^30", Session(is_watched=True))
    assert len(short[0]) < 1000
    assert short[1].startswith("(496 exact terms in x, y; show _ prints all")
    whole = str(psp.parse("(1 + x + y)^30"))
    assert run("(1 + x + y)^30") == run("show (1 + x + y)^30", Session(is_watched=True)) == [whole]
    assert len(run("table (1 + x)^30", Session(is_watched=True))) == 21
    assert (
        len(run("table all (1 + x)^30", Session(is_watched=True)))
        == len(run("table (1 + x)^30"))
        == 31
    )


def test_storage_shows_the_real_arrays(run):
    lines = [" ".join(line.split()) for line in run("storage 5 + 7*x*sin(a)")]
    assert {"2 (-1) sin(-a)", "1 10 1 -7 sin(-a) x", "0 root 2 4", "8 10 -1 leaf 1"} <= set(lines)


def test_files_keep_their_time_arguments_and_units(run):
    shutil.copytree(FIXTURES / "mpp02", "the moon")
    run(f'load {FIXTURES}/toy.mar --series R L\nload "the moon"/ as beta --fit DE405\nQ = R^2')
    run("save mars.json Q L; save moon.npz beta")
    mars, toy = psp.load("mars.json"), psp.load(FIXTURES / "toy.mar").at(2460000.5)
    assert mars.at(2460000.5) == pytest.approx({"Q": toy["R"] ** 2, "L": toy["L"]})
    assert (mars.units, psp.load("moon.npz").notes["theory"]) == (
        {"L": "rad"},
        "ELP/MPP02, fitted to DE405",
    )
    assert run("at(L, 2460000.5)") == [str(toy["L"])]


EVERYTHING = """
    @time t = (JD - 10)/2; @argument M = 1 + t
    f = (1/3 + 1j*e*cos(M))^2; twice(g) = 2*g; x + 1
    truncate degree 2 in e y=1/2 harmonic 4 amplitude 1e-09; coefficients double
"""
QUESTIONS = "_; list; truncate; coefficients; twice(f); at(f*0 + M, 14)"


def test_a_workspace_comes_back_whole(run):
    run(EVERYTHING + "workspace save work.json")
    expected = run(QUESTIONS)
    for path in "work.json", FIXTURES / "workspace1.json":
        assert run(f"other = 1; workspace restore {path}; {QUESTIONS}", Session()) == expected
    assert run("workspace save empty; workspace restore empty; list", Session()) == []


def test_a_bad_workspace_runs_nothing_and_changes_nothing(run):
    text = (FIXTURES / "workspace1.json").read_text()
    Path("bad.json").write_text(text.replace("twice(g) = 2*g", "save stolen.psp"))
    with pytest.raises(PspError, match="not the definition of a function"):
        run("mine = 7; workspace restore bad.json")
    assert (run("mine"), Path("stolen.psp").exists()) == (["7"], False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("avrage(f, M)", "did you mean average"),
        ("square(f) = f^2; sqare(x)", "did you mean square"),
        ("lod earth.psp", "no command lod; did you mean load"),
        ("help integral", "did you mean integrate"),
        ("_ + 1", "none yet"),
        ("latex", "no last result"),
        ("diff(x) = 1", "built in"),
        ("f(x, x) = 1", "column 6.*distinct names"),
        ("f(x) = x; f(1, 2)", r"f is used as f\(x\)"),
        ("f(x) = 1/x\nf(0)", "line 2.*in f: division by zero"),
        ("f(x) = f(x); f(1)", "nested"),
        ("for n from 1 to 2 {\n1\n1/(n - 2) }", "line 3, column 2"),
        ("for n from 1 to x { 1 }", "column 17.*must be a number"),
        ("for n from 1 to 2 step 0 { 1 }", "not zero"),
        ("for n in 1..5", "a loop is written like"),
        ("for n from 1 to 2 { 1", "never closed"),
        ("truncate degree x", "must be a number"),
        ("truncate degree 1 in x harmonic two", "must be a number"),
        ("coefficients rough", "exact, double, or ball"),
        ("delete nobody", "column 8.*nobody"),
        ("load", "load is used as"),
        ('load "a file.psp', "column 6: this quote is never closed"),
        ("save f.psp nobody", "no series nobody"),
        ("storage (1 + x)^40", "up to 32 terms"),
        ("at(x, 0)", "no time arguments"),
        ("plot x*y*z", "give a range"),
        ("plot x x=1..1", "different ends"),
        ("plot x file=x.doc", "must end in"),
    ],
)
def test_mistakes(run, text, message):
    with pytest.raises(PspError, match=message):
        run(text)


WORDS = [
    *COMMANDS.keys() - {"plot", "coefficients"},
    "for n from 1 to 2",
    "f(x)",
    "degree",
    "in",
    "all",
    "x",
    "_",
    "2",
    "1.5",
]
WORDS = [*sorted(WORDS), *'{}();=-"#\n,', "--to", "@time", "@argument"]


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(WORDS), max_size=6).map(" ".join))
def test_any_statement_runs_or_gives_an_error(text):
    try:
        Session().run(Source(text))
    except PspError as error:
        assert str(error).endswith("^")
