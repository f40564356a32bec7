"""What people type first, when they come from Mathematica or SymPy."""

import re

import pytest
from matplotlib.figure import Figure

import psp
from psp import PspError
from psp.cli.repl.session import Session
from psp.text.builtins.table import FUNCTIONS
from psp.text.source import Source
from tests.support import python


def run(text):
    Session().run(Source(text))


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("diff(x^5, x, 3)", "60*x^2"),
        ("diff(x^2*y^3, x, y, 2)", "12*x*y"),
        ("diff(x, x, 0)", "x"),
        ("n = 2; diff(x^3, x, n)", "6*x"),
        ("truncate degree 1; diff(1/(1 - x), x, 4)", "24 + 120*x"),
        ("subs(e*x + y, e=0.5, y = 2)", "2.0 + 0.5*x"),
        ("sum(binomial(3, k)*x^k, k, 0, 3) - (1 + x)^3", "0"),
        ("sum(sum(j*k, j, 1, k), k, 1, 3)", "25"),
        ("sum(cos(k*M), k, -1, 1)", "1 + 2*cos(M)"),
        ("sum(x, k, 1, 0)", "0"),
        ("sum(sum(k, k, 1, 3), k, 1, 2)", "12"),
        ("coefficient((1 + e*x + e*cos(M))^2, e, 1)", "2*x + 2*cos(M)"),
        ("truncate degree 1 in x y=2; diff(atan(asin(y - x)), x, y)", "-x"),
        ("truncate degree 0; atan2(x^3*tan(x), x^3*cosh(x))/x", "1"),
        ("k = 7; sum(k, k, 1, 3) + k", "13"),
        ("term = k*x; sum(term, k, 1, 3)", "6*x"),
        ("f(n) = sum(k, k, 1, n); f(4)", "10"),
        ("binomial(n, 2)", "-1/2*n + 1/2*n^2"),
        ("binomial(3, 5) + binomial(3, -1)", "0"),
        ("latex(x/2)", r"\frac{1}{2} x"),
        ("for k from 1 to 1 { latex(x^k) }", "x"),
        ("truncate degree 1; Tan[x]", "x"),
        # The new words remain free as names.
        ("sum = 2; tan = 3; sum*tan*factorial", "6*factorial"),
        ("sum(a, b) = a - b; sum(3, 1)", "2"),
        ("latex(f) = 2*f; latex(x)", "2*x"),
        ("plot(f) = f^2; plot(x) + plot(y)", "y^2 + x^2"),
    ],
)
def test_statements(text, printed, capsys):
    run(text)
    assert capsys.readouterr() == (printed + "\n", "")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("series(cos(x), x, 0, 4)", "truncate degree 4 in x"),
        ("solve(x - 1, x)", r"revert\(f, x\)"),
        ("ArcTan[x]", "write atan"),
        ("dif(x, x)", "did you mean diff"),
        ("cso(x)", "did you mean cos"),
        ("zeta(x)", "no such function"),
        ("diff(x^3, x=2)", "expected a name"),
        ("atan2(1, x=2)", "without x="),
        ("diff(x^3, x, 2, 2)", "each count follows"),
        ("diff(x^3, x, -1)", "the order"),
        ("sum(k, k, 0, 1/2)", "counts in integers"),
        ("factorial(-1)", "the number"),
        ("sqrt(2)", "first type: coefficients double\n"),
        ("time for k from 1 to 2 { exp(x) }", "amplitude; type, for example: truncate degree 4\n"),
        ("exact(ball(1/3))", r"double\(f\) gives"),
        ("Series[1/(1 - e Cos[E]), {e, 0, 4}]", "truncate degree 4 in x"),
        ("integrate(cos(M)^2, (M, 0, 2*pi))", "takes no limits"),
        ("Sum[x^k, {k, 0, 5}]", "no brackets"),
        ("2*%", "last result is _"),
        ("5!", r"factorial\(n\)"),
        ("x == x", "subtract"),
        ("x /. x -> 1", "a substitution"),
        ("subs(x, x->1)", "a substitution"),
        ("g[x_] := x^2", "is defined as"),
        ("x.diff(x)", "no methods"),
        ("D[x, x]", r"diff\(f, x\)"),
        ("cos(1.513*M)", "give it a name u"),
        ("hansen(6, -3, 2, 1/2)", "not 1/2"),
        ("truncate degree 2 in e; exp(1j*M)", r"degree 4 in M, .* cos\(M\) \+ 1j"),
        ("truncate degree 2; 1/(1 - 0.1*cos(M))", "truncate amplitude 1e-9"),
        ("help frobnicate", "help alone"),
    ],
)
def test_advice(text, advice):
    with pytest.raises(PspError, match=advice):
        run(text)


@pytest.mark.filterwarnings("default")
def test_a_coefficient_that_must_have_meant_a_polynomial(capsys):
    run("coefficient(e*cos(M), cos(M))")
    assert "polynomial_of(f, cos(M))" in capsys.readouterr().err
    run("Coefficient[(1 + e)*Cos[M], Cos[M]]")
    assert "polynomial_of" in capsys.readouterr().err
    run("coefficient(e*cos(M), sin(M)); coefficient((1 + e)*cos(M), cos(M))")
    assert capsys.readouterr().err == ""


def test_the_prompt_notes_terms_beyond_the_order_of_an_operand(capsys):
    session = Session(is_watched=True)
    session.run(Source("truncate degree 6 in e; radius(4); 1/radius(6)^3"))
    assert capsys.readouterr().err == ""
    session.run(Source("average(1/radius(4)^3, M)"))
    assert "above degree 4 in e may be wrong" in capsys.readouterr().err


def test_a_pipe_heeds_the_warnings_command():
    start = "truncate degree 2\nr = 1/(1 - e)\n"
    quiet = python("-m", "psp", stdin=start + "warnings off\ndiff(r, e)\n")
    assert (quiet.stdout, quiet.stderr) == ("1 + 2*e\n", "")
    strict = python("-m", "psp", stdin=start + "warnings error\ndiff(r, e)\n")
    assert (strict.stdout, strict.returncode) == ("", 1)


def test_sympys_forms_in_python():
    x, y = psp.symbols("x y")
    assert (x**4).diff(x, 3) == 24 * x and (x * y).subs(x, 0) == 0
    with pytest.raises(PspError, match="series comes first"):
        psp.lambdify((x, y), x + y)


def test_help(capsys):
    for text in "help diff", "?diff", "diff?", "help(diff)":
        run(text)
        assert capsys.readouterr().out.startswith("diff(f, x")
    run("help")
    overview = capsys.readouterr().out
    for name in FUNCTIONS:
        assert re.search(rf"(?im)^  {name} +\w", overview), name


@pytest.fixture
def figures(monkeypatch):
    saved, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (saved.append(f), save(f, *a, **k)))
    return saved


@pytest.mark.parametrize(
    "text",
    [
        'plot(cos(M), e*sin(M), M, 0, 2*pi, e=0.5, file="f.png")',
        "plot(cos(M), e*sin(M), (M, 0, 2*pi), e = 1/2, file=f.png)",
        "Plot[{cos(M), e*sin(M)}, {M, 0, 2*pi}, e=0.5, file=f.png]",
        "plot cos(M), e*sin(M) M=0..2*pi e=0.5 file=f.png",
    ],
)
def test_expressions_share_a_labelled_plot(text, figures):
    run(text)
    (panel,) = figures[0].axes
    assert [label.get_text() for label in panel.get_legend().get_texts()] == ["cos(M)", "e*sin(M)"]
    assert panel.lines[1].get_ydata().max() == pytest.approx(0.5, abs=1e-4)


def test_a_setting_inside_a_plotted_call(figures):
    run("plot subs(e*cos(M), e=2) M=0..1 file=f.png")
    assert figures[0].axes[0].get_ylabel() == "subs(e*cos(M), e=2)"


def test_a_list_shares_a_panel_in_python():
    figure = psp.plot.along([psp.parse("x"), psp.parse("x^2")], ("x", 0, 1), file="f.png")
    assert [label.get_text() for label in figure.axes[0].get_legend().get_texts()] == ["x", "x^2"]
