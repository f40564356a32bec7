"""Text under a truncation gives the truncation of the exact value."""

import math

import pytest

import psp
from psp import parse


@pytest.mark.parametrize(
    "degree, text",
    [
        (0, "bracket(1/q^3, (1 + p)^6, q, p)"),
        (0, "total_derivative((1 + x)^6, x, 1/x^2)"),
        (0, "subs(x*(1 + e)^5, x, 1/e^3)"),
        (2, "subs((1 + x)^5, x, 1)"),
        (1, "subs((1 + x)^5*cos(a), cos(a), 1/x, sin(a), x)"),
        (1, "integrate((1 + t)^4*cos(t), t)"),
    ],
)
def test_finite_arguments(degree, text):
    with psp.truncation(degree=degree):
        found = parse(text)
    assert found == parse(text).truncate(degree=degree)


@pytest.mark.parametrize(
    "degree, text, expected",
    [
        (1, "subs(1/x, x, exp(y) - 1)", "1/y - 1/2 + y/12"),
        (0, "lagrange_inversion((x + x^2)^2, x, 1/x^3)", "1/x^3 - 3/x^2 - 6/x - 10"),
        (3, "coefficient(exp(x), x^2)", "1/2"),
        (2, "rename(1/(1 - x), x, y)", "1 + y + y^2"),
    ],
)
def test_infinite_arguments(degree, text, expected):
    with psp.truncation(degree=degree):
        found = parse(text)
    assert found == parse(expected)


@pytest.mark.parametrize(
    "text",
    [
        "1e10/(1e6 + 1e5*cos(M))",
        "1e6/(1 + 0.1*cos(M))",
        "1e9*exp(0.01*cos(M))",
        "cos(M + 0.01*sin(M))/1e-9",
        "subs(1/(x*y), x, 1e6 + 1e5*cos(M), y, 1e-10)",
        "subs(z/x, x, 1 + 0.1*cos(M), z, 1e6)",
        "subs(z*cos(M), z, 1e9, M, M + 0.01*sin(M))",
    ],
)
def test_a_large_factor_does_not_magnify_the_amplitude(text):
    with psp.truncation(amplitude=1e-3):
        found = parse(text)
    with psp.truncation(amplitude=1e-25):
        assert found.isclose(parse(text), abs_tol=3e-3)


def test_the_kind_of_a_fortran_number_is_no_factor():
    with pytest.raises(psp.PspError, match="kind of a Fortran number"):
        parse("0.5_dp*x")


@pytest.mark.parametrize(
    "text, expected",
    [
        ("subs(x, x, 1/(1 + pi))", f"{1 / (1 + math.pi)}"),
        ("cos(M + pi^2*(e + e^2)*(1 + e))", f"cos(M + {math.pi**2}*(e + e^2)*(1 + e))"),
        ("cos(M + (1 + pi)^(-1/2))", f"cos(M + {(1 + math.pi) ** -0.5})"),
        ("subs(cos(M), cos(M), pi, sin(M), 0)", f"{math.pi}"),
        ("subs(exp(x), x, 1)", "5/2"),
        ("norm(1 + 3*x + 3*x^2 + x^3) - norm((1 + x)^3)", "0"),
        ("to_action_angle(1/(1 - x^2 - y^2), x, y, phi, J)", "1 + 2*J + 4*J^2"),
        ("x^200/(x + x^2)^200", "1 - 200*x + 20100*x^2"),
    ],
)
def test_the_spelling_does_not_matter(text, expected):
    with psp.truncation(degree=2):
        assert parse(text).isclose(parse(expected))


@pytest.mark.parametrize("text", ["e*cos M", "2*sin x", "-sin^2(x)", "2*e*Cos M"])
def test_a_function_without_parentheses_is_no_variable(text):
    with pytest.raises(psp.PspError, match="ambiguous"):
        parse(text)


def test_a_large_term_of_positive_degree_does_not_magnify_the_amplitude():
    with psp.truncation(degree=2, amplitude=1e-6):
        found = parse("1 + 0.5*cos(M) + 100*x") ** -1
    mean = (2 + 0.5**2) / 2 / (1 - 0.5**2) ** 2.5  # of (1 + e cos M)^-3
    assert found.coefficient("x^2") == pytest.approx(1e4 * mean, abs=1e-6)
