"""Text that could pass for something else gets a warning."""

import warnings

import pytest

from psp import PspError, PspWarning, parse
from psp.cli.main import main


@pytest.fixture
def said(capsys):
    """Run statements, and return what they write to standard error."""

    def run(statements):
        with warnings.catch_warnings():
            warnings.simplefilter("default")
            main(["-c", statements])
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ("tan x", "write tan(...)"),
        ("1 + e*ln x", "no function ln"),
        ("simplify f", "write simplify(...)"),
        ("average(cos(M), m)", "did you mean M?"),
        ("subs(cos(M), m, 0)", "did you mean M?"),
        ("bracket(q^2, p^2, q, P)", "did you mean p?"),
        ("diff(cos(lambda), lamdba)", "did you mean lambda?"),
        ("truncate degree 4 in ee; (1 + e)^5", "did you mean e?"),
        ("f(x) = x^2; diff(f, x)", "f is a function"),
        ("f(x) = x^2; integrate(2*f, x)", "f is a function"),
        ("µ - μ", "two names"),
        ("a = ϕ; a - φ", "two names"),
        ("@time T = (JD - 0)/1; @argument M = T; diff(T*cos(M), T)", "partial derivative"),
    ],
)
def test_slips_in_text_are_reported(said, statements, message):
    assert message in said(statements)


@pytest.mark.parametrize(
    "statements",
    [
        "e x; factor = 2; factor x",
        "diff(cos(l), L); bracket(cos(l), G, l, L, g, G); diff(x, y)",
        "diff(e1^2, e2); average(cos(lambda1), lambda2); average(cos(lambda), lambdap)",
        "a = m; diff(cos(M), m)",
        "f(x) = x^2; diff(cos(f), f); diff(f(y), y)",
        "truncate degree 4 in e1 e2; (1 + e1)^5",
    ],
)
def test_intended_text_is_quiet(said, statements):
    assert said(statements) == ""


def test_a_statement_warns_once_however_often_it_loops(said):
    statements = "for k from 1 to 3 { average(cos(M), m) }; average(cos(M), m)"
    assert said(statements).count("psp: warning:") == 2


def test_a_warning_points_at_the_caller_and_can_be_raised():
    with pytest.warns(PspWarning) as caught:
        parse("µ - μ")
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"), pytest.raises(PspError, match="two names"):
        parse("µ - μ")


def test_the_prompt_can_make_a_warning_an_error(capsys):
    lossy = "truncate degree 2; r = 1/(1 - e); diff(r, e)"
    assert main(["-c", f"warnings error; {lossy}"]) == 1
    assert "right only through degree 1" in (shown := capsys.readouterr()).err and not shown.out
    assert main(["-c", f"warnings = 2; warnings off; {lossy}; warnings"]) == 0
    assert capsys.readouterr() == ("1 + 2*e\n2\n", "")
