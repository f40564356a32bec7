import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from psp import PspError, parse


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("2*-x", "-2*x"),
        ("x^-2^2", "1/x^4"),
        ("1/2/3", "1/6"),
        ("1 - 2 - 3", "-4"),
        ("x^(1 + 1)", "x*x"),
        ("1 +  # a comment\n x", "1 + x"),
        ("cos(2*(a + b) - a)", "cos(a + 2*b)"),
        ("cos(2.0*a)", "cos(2*a)"),
        ("sin(a + x^2 - x^2)", "sin(a)"),
        ("sin(pi - a) + cos(3*π)", "sin(a) - 1"),
        ("diff(x^2*cos(x), x)", "2*x*cos(x) - x^2*sin(x)"),
        ("bracket(q1*p2, p1*q2^2, q1, p1, q2, p2)", "p2*q2^2 - 2*q1*p1*q2"),
        ("norm(1 - 2*x)", "3"),
    ],
)
def test_meaning(text, same):
    assert parse(text) == parse(same)


def test_pi_and_phases():
    assert parse("pi") == math.pi
    assert parse("sin(a + pi/3 - 1)").evaluate(a=2) == pytest.approx(math.sin(1 + math.pi / 3))


def test_an_error_shows_line_column_and_caret():
    with pytest.raises(PspError) as caught:
        parse("1 +\n  e*cos(M) + * 2")
    assert str(caught.value) == (
        "line 2, column 14: expected a number, a name or '(', but found '*'\n"
        "    e*cos(M) + * 2\n"
        "               ^"
    )


def test_a_long_line_is_shortened_around_the_caret():
    with pytest.raises(PspError, match="column 4001") as caught:
        parse("1 + " * 1000 + "$" + " + 1" * 1000)
    _, line, caret = str(caught.value).splitlines()
    assert len(line) < 100
    assert line[caret.index("^")] == "$"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "column 1: expected a number"),
        ("1 +", "column 4: expected a number"),
        ("2*(1 + cos(M)", "column 3: this parenthesis is never closed"),
        ("x)", "column 2: unexpected '\\)'"),
        ("x = 1", "column 3: unexpected character '='"),
        ("1 + coss(M)", "column 5: there is no function coss; did you mean cos"),
        ("1 + cos(a, b)", "column 5: cos is used as"),
        ("diff(x)", "diff is used as"),
        ("diff(x, 2)", "column 9: expected a name"),
        ("x/(1 - 1)", "column 2: division by zero"),
        ("0^-1", "column 2: division by zero"),
        ("x^y", "column 2: an exponent must be"),
        ("1e999", "outside the range"),
        ("1e-999", "outside the range"),
        ("10^400*0.5", "beyond the range"),
        ("9^9^9", "limit"),
        ("1e-300*x/(1/10^400)", "beyond the range"),
        ("cos(a/10^5000)", "multipliers are integers"),
        ("(1 + " * 300 + "x" + ")" * 300, "nested more than"),
        ("__import__('os')", "unexpected character"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(PspError, match=message):
        parse(text)


PIECES = [
    "x",
    "a",
    "2",
    "0",
    "0.5",
    "pi",
    "2j",
    "1/2",
    "sqrt(",
    "exp(",
    "integrate(",
    "subs(",
    "cos(",
    "sin(",
    "diff(",
    "(",
    ")",
    ")",
    *"+-*/^, ",
]


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=6))
def test_any_text_gives_a_series_or_an_error(text):
    try:
        f = parse(text)
    except PspError as error:
        assert "column" in str(error)
    else:
        assert parse(str(f)) == f
