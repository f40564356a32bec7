import pytest
from hypothesis import given
from hypothesis import strategies as st

import psp
from psp import parse


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("(1 + e*cos(M))^2", "1 + 1/2*e^2 + 2*e*cos(M) + 1/2*e^2*cos(2*M)"),
        ("x*sin(b - a) + sin(a - b)", "(1 - x)*sin(a - b)"),
        ("sin(a)^2 + cos(a)^2", "1"),
        ("(x + y)**2/x", "x^-1*y^2 + 2*y + x"),
        ("x10*x2*cos(a10 + a2)", "x2*x10*cos(a2 + a10)"),
        ("sin(a) + cos(a) + cos(b) + cos(a - b)", "cos(b) + cos(a - b) + cos(a) + sin(a)"),
        ("-cos(a) + (x - 1)*sin(a)", "-cos(a) + (-1 + x)*sin(a)"),
        ("ϖ*l'*cos(l'' - 2*ϖ)", "l'*ϖ*cos(l'' - 2*ϖ)"),
        ("e*E*i*I", "E*I*e*i"),
        ("1.*x - 1e-7 + 1E22*y", "-1e-07 + 1e+22*y + 1.0*x"),
        ("t*cos(t)", "t*cos(t)"),
    ],
)
def test_canonical_text(typed, printed):
    assert str(parse(typed)) == printed
    assert str(parse(printed)) == printed


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=8))
def test_doubles_read_back_bit_for_bit(numbers):
    places = range(len(numbers))
    f = psp.Series.from_arrays(numbers, "x", places, "a", [n % 3 for n in places], sine=True)
    assert parse(str(f)).terms() == f.terms()


def test_integers_longer_than_python_prints():
    f = parse("7^9000/3^9500*x")
    assert parse(str(f)) == f


def test_repr_of_a_long_series_is_short():
    assert repr(parse("(1 + x + y)^50")) == "<Series of 1,326 exact terms in x, y>"
