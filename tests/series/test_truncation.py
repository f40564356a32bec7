from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import psp
from psp import PspWarning, parse

F = parse("1 + x/10 + x*y + y^3*cos(a - 2*b) + 5*x^2/y*sin(a)")


@pytest.mark.parametrize(
    ("rule", "kept"),
    [
        ({"degree": 1}, "1 + x/10 + 5*x^2/y*sin(a)"),
        ({"degree": 0, "variables": "x"}, "1 + y^3*cos(a - 2*b)"),
        ({"degree": -1, "variables": ["y", "w"]}, "5*x^2/y*sin(a)"),
        ({"degree": 1, "weights": {"x": 2, "y": Fraction(1, 3)}}, "1 + y^3*cos(a - 2*b)"),
        ({"degree": 0.5, "weights": {"x": 0.5, "y": 1}}, "1 + x/10 + 5*x^2/y*sin(a)"),
        ({"harmonic": 2}, "1 + x/10 + x*y + 5*x^2/y*sin(a)"),
        ({"harmonic": 0, "degree": 1}, "1 + x/10"),
        ({"amplitude": 0.1}, str(F)),
        ({"amplitude": 2}, "5*x^2/y*sin(a)"),
    ],
)
def test_rules(rule, kept):
    kept = parse(kept)
    assert F.truncate(**rule) == kept
    assert F.astype(float).truncate(**rule) == kept.astype(float)
    with psp.truncation(**rule):
        results = [+F, F + 0, F * 1, F / 1, F**1, 0 - -F, F.astype(Fraction), parse(str(F))]
    assert results == [kept] * len(results)


def test_blocks_nest_and_end():
    f = parse("1 + x")
    with psp.truncation(degree=2):
        with psp.truncation(degree=1):
            assert len(f**5) == 2
        with pytest.raises(ZeroDivisionError), psp.truncation(degree=4):
            assert len(f**5) == 3
            raise ZeroDivisionError
        assert len(f**5) == 3
    assert len(f**5) == 6


def test_other_threads_are_not_affected():
    f = parse("1 + x")
    with ThreadPoolExecutor(1) as pool, psp.truncation(degree=1):
        assert (len(pool.submit(pow, f, 5).result()), len(f**5)) == (6, 2)


@pytest.mark.parametrize(
    ("text", "rule", "expected"),
    [
        ("(1 + x)^5/x^2", {"degree": 0}, "x^-2 + 5/x + 10"),
        ("x^5/x^4", {"degree": 1}, "x"),
        ("((1 + x)^4/x)^2", {"degree": -1}, "x^-2 + 8/x"),
        ("(1 + x)^3*(1/x + 1)^2", {"degree": 0}, "x^-2 + 5/x + 10"),
        ("cos(5*M)*cos(4*M)", {"harmonic": 2}, "cos(M)/2"),
        ("cos(a)^2 + 2", {"amplitude": 1}, "5/2"),
        ("cos(2000000000*a)^2", {"harmonic": 3}, "1/2"),
        ("diff((x + x^2)*(x + 1), x)", {"degree": 2}, "1 + 4*x + 3*x^2"),
        ("x^4/((x + x^2)*(x^3 + x^4))", {"degree": 1}, "1 - 2*x"),
        ("sqrt((x + x^2)*(x + x^3))/x", {"degree": 1}, "1 + x/2"),
        ("(1 + x)^2/(x + x^2)", {"degree": 2}, "1/x + 1"),
        ("sin(2*(M + (1 + x)*(1 - x) - 1))", {"degree": 0}, "sin(2*M)"),
        ("cos(M)", {"degree": 0}, "cos(M)"),
        ("(x + 1)^2/1000*2000", {"amplitude": 3}, "4*x"),
        ("(1 + x + y)^100000", {"degree": 1}, "1 + 100000*x + 100000*y"),
    ],
)
def test_text_gives_the_truncation_of_the_exact_value(text, rule, expected):
    with psp.truncation(**rule):
        result = parse(text)
    assert result == parse(expected)


@pytest.mark.parametrize(
    "rule",
    [
        {"variables": "x"},
        {"degree": "2"},
        {"degree": 2, "weights": ["x"]},
        {"degree": 2, "weights": {"x": 2**60}},
        {"harmonic": -1},
        {"amplitude": float("nan")},
    ],
)
def test_bad_rules(rule):
    with pytest.raises(psp.PspError):
        F.truncate(**rule)


def test_a_truncated_power_with_absurd_coefficients_is_refused():
    with psp.truncation(degree=1), pytest.raises(psp.PspError, match="bits"):
        parse("(2 + x)^(10^12)")


def test_a_truncation_can_be_entered_again():
    low, (x,) = psp.truncation(degree=1), psp.symbols("x")
    for _ in range(2):
        with low, low:
            assert x * x == 0
    assert len(x * x) == 1


def test_nothing_cached_outlives_its_truncation():
    f = parse("1 + x")
    assert len(f**3) == 4
    with psp.truncation(degree=1):
        assert str(f**3) == str(parse("(1 + x)^3")) == "1 + 3*x"
    assert len(f**3) == 4


def test_powers_of_monomials_obey_truncation():
    x, x5 = parse("x"), parse("x^5")
    with psp.truncation(degree=3):
        assert [x**10, (-x) ** 10, x5 * x5, x**10 + 1] == [0, 0, 0, 1]
        assert [parse(t) for t in ("x^10", "(-x)^10", "x^5*x^5", "x^10 + 1")] == [0, 0, 0, 1]


def test_discarded_terms_cannot_overflow():
    f, g, huge = parse("x^14"), parse("y^14"), parse("y^2000000000")
    with psp.truncation(degree=14):
        assert f.subs({"x": g}) == f.subs(x=huge) == f.subs(x=g + huge) == 0


def test_negative_exponents_keep_partial_products():
    f = parse("x^-1 + x^3")
    with psp.truncation(degree=1):
        assert str(f**3) == str(parse("(x^-1 + x^3)^3")) == "x^-3 + 3*x"


def test_a_truncation_outside_a_block_warns():
    with pytest.warns(PspWarning, match="never used"):
        psp.truncation(degree=2)
