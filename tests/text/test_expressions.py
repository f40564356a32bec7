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
        ("x = 1", "column 3: .*found '='"),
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
        ("cos(a/10^5000)", "multipliers passes 10,000"),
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


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("1.5D-03*x + 2d0 + 1.5*^-3 + 3*^-2*y + 0.5`16.*z", "0.0015*x + 2.0015 + 3/100*y + 0.5*z"),
        ("SIN(M)**2 + Cos[2 M] + Sqrt[x] + cos (M + Pi)", "sin(M)^2 + cos(2*M) + x^(1/2) - cos(M)"),
        ("1 − e·cos(M) + 2 × x²y⁻¹ + l′", "1 - e*cos(M) + 2*x^2/y + l'"),
        (
            "2M + e cos(2D-2F) + 3(1 + x)(1 - x) + x (1 + y)^2",
            "2*M + e*cos(2*D - 2*F) + 3 - 3*x^2 + x*(1 + y)^2",
        ),
        ("1/2 e^2 sin(2M) - 3 e^2/8 x + 2e", "e^2/2*sin(2*M) - 3/8*e^2*x + 2*e"),
        # The grammar's compound tokens must not change the meaning.
        ("2*x*y^2^2 + 2*x*y**2 + 2*x*y² + 2*x^2.0", "2*(x)*(y)^4 + 4*(x)*(y)^2 + 2*(x)^2"),
        ("1/x*y + 2*x*x^-1 + 3*x^0 + 2*x*cos(a)^2", "y/(x) + 5 + (x)*(1 + cos(2*(a)))"),
        ("cos(a - a) + sin(0*a) + sin(2*pi + a) + 0*pi", "1 + sin((a))"),
    ],
)
def test_text_as_people_write_it(typed, plain):
    assert parse(typed).isclose(parse(plain), rel_tol=1e-16)


@pytest.mark.parametrize(
    "text", ["1/2x", "a/b c", "x(1 + y)", "cos M", "sin^2(M)", "cos(2e-2M)", "2D-2*F"]
)
def test_ambiguous_text_says_so(text):
    with pytest.raises(PspError, match="ambiguous"):
        parse(text)


@pytest.mark.parametrize("text", ["1 000", "x 2", "(x\ny)", "1.2.3"])
def test_a_missing_operator_is_no_product(text):
    with pytest.raises(PspError, match="operator is missing"):
        parse(text)


@pytest.mark.parametrize(
    "text, is_doubted",
    [("2e-1/4*e^3", True), ("3e1^2 + e1*e2", True), ("2e-1*x", False), ("1e-3*e + 2e-05*e", False)],
)
def test_a_number_that_may_be_a_multiple_of_e(text, is_doubted, recwarn):
    parse(text)
    assert any("is read as the number" in str(w.message) for w in recwarn) == is_doubted


def test_a_value_follows_its_name_after_a_comma_or_an_equals_sign():
    assert parse("evaluate(e*cos(M), e=0.1, M, 0)") == 0.1
    with pytest.raises(PspError, match=r"as in subs\(f, e=0\.1\)"):
        parse("subs(e*cos(M), 2*e=0.1)")


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("x/x", "1"),
        ("(x^2 + y)/(2*x)", "1/2*x^-1*y + 1/2*x"),
        ("cos(0)", "1"),
        ("sin(0)", "0"),
        ("sin(a - a)", "0"),
        ("0*(1 + x*cos(a))", "0"),
        ("(1 + x*cos(a))^0", "1"),
        ("x^30000*x^30000", "x^60000"),
        ("cos(30000*a)^2", "1/2 + 1/2*cos(60000*a)"),
        ("-x^2", "-x^2"),
        ("2^-1", "1/2"),
        ("1/2*x", "1/2*x"),
        ("x^2^3", "x^8"),
        ("exp(0)", "1"),
        ("integrate(1 + cos(M), M)", "M + sin(M)"),
        ("integrate(t*cos(t), t)", "cos(t) + t*sin(t)"),
        ("average(cos(2*x - 2*p)*cos(2*x), x)", "1/2*cos(2*p)"),
        ("cos(M + pi/2)", "-sin(M)"),
        ("cos(M + 0.3)", f"{math.cos(0.3)}*cos(M) - {math.sin(0.3)}*sin(M)"),
    ],
)
def test_edge_cases_of_text(text, printed):
    assert str(parse(text)) == printed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(x + y)^(-1/2)", "a truncation is needed"),
        ("integrate(y + 3/x, x)", r"3\*x\^-1 in x is a logarithm"),
        ("cos(1.513*M)", "multipliers are integers"),
        ("1e308*x*1e308", "overflows"),
        ("1e308*x + 1e308*x", "overflows"),
        ("x^2000000000*x^2000000000", "limit"),
    ],
)
def test_text_without_a_series_is_refused(text, cause):
    with pytest.raises(PspError, match=cause):
        parse(text)


def test_a_sum_of_fifty_thousand_terms():
    text = " + ".join(f"{n + 2}*x^{n + 2}" for n in range(50_000))
    assert str(parse(text)) == text
