import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import psp
from psp import PspError, Series, Term, parse
from tests.support import POINT, check_invariants, series, truncations


def test_the_interface_of_the_design():
    e, M = psp.symbols("e M")
    f = parse("1 - e*cos(M)")
    assert f == 1 - e * psp.cos(M)
    assert (len(f), f.variables, f.angles) == (2, ("e",), ("M",))
    assert f.coefficient("e*cos(M)") == -1
    assert type(f.coefficient("e")) is Fraction
    assert f.terms() == [Term(1, {}, {}, "cos"), Term(-1, {"e": 1}, {"M": 1}, "cos")]
    assert (f.norm(), f.kind, f.astype(float).kind) == (2, "exact", "double")
    assert psp.bracket(*psp.symbols("q p"), pairs=[("q", "p")]) == 1


@given(series(), series(), series())
def test_ring_laws(f, g, h):
    assert f + g == g + f
    assert (f + g) - g == f
    assert (f * g) * h == f * (g * h)
    assert f * (g + h) == f * g + f * h
    for result in (f + g, f - f, -f, f / 3, f * g, f.astype(float)):
        check_invariants(result)


@given(series(4, bits=[3]), st.integers(0, 7), truncations())
def test_power_is_repeated_product(f, n, rule):
    expected = math.prod([f] * n, start=Series(1))
    assert f**n == expected
    with psp.truncation(**rule):
        result = f**n
    assert result == expected.truncate(**rule)


@given(series(5, bits=[3]), st.sampled_from("abtxw"))
def test_derivative_agrees_with_sympy(f, name):
    expected = sympy.sympify(str(f)).diff(name).subs(POINT)
    check_invariants(f.diff(name))
    assert f.diff(name).evaluate(POINT) == pytest.approx(float(expected), abs=1e-11)


@given(series(5), series(5), series(5))
def test_leibniz_and_jacobi(f, g, h):
    def bracket(u, v):
        return psp.bracket(u, v, [("a", "x"), ("t", "y")])

    assert (f * g).diff("t") == f.diff("t") * g + f * g.diff("t")
    assert bracket(f, bracket(g, h)) + bracket(g, bracket(h, f)) + bracket(h, bracket(f, g)) == 0


@given(series())
def test_division_by_a_monomial(f):
    monomial = parse("-2/3*x^2/y")
    assert f / monomial * monomial == f
    assert f * monomial**-2 == f / monomial / monomial


def test_doubles_are_divided_not_multiplied_by_an_inverse():
    assert parse("49.0*x") / 49 == parse("1.0*x")


@given(series() | series(kind=float))
def test_round_trips(f):
    builder = psp.SeriesBuilder()
    for term in f.terms(by="monomial"):
        builder.add(*term)
    copies = Series.from_arrays(*f.to_arrays()), pickle.loads(pickle.dumps(f)), copy.deepcopy(f)
    for same in (*copies, builder.build(), parse(str(f))):
        check_invariants(same)
        assert (same, hash(same), str(same), same.kind) == (f, hash(f), str(f), f.kind)


@given(series())
def test_every_coefficient_can_be_looked_up(f):
    for term in f.terms():
        builder = psp.SeriesBuilder()
        builder.add(1, *term[1:])
        assert f.coefficient(builder.build()) == term.coefficient
    for absent in ("w", "x^-9", "x^900", "sin(40*a)", "cos(w)"):
        assert f.coefficient(absent) == 0


def test_terms_are_walkable_both_ways():
    f = parse("1 + 2*x + 3*cos(a) + 4*x*cos(a) + 5*sin(a)")
    assert [term.coefficient for term in f.terms()] == [1, 2, 3, 4, 5]
    assert [term.coefficient for term in f.terms(by="monomial")] == [1, 3, 5, 2, 4]


def test_equality_and_hash_follow_python_numbers():
    assert len({parse("x/2"), parse("0.5*x")}) == 1
    assert parse("x/10") != parse("0.1*x")
    assert len({Series(2), 2, parse("x*2/x")}) == 1
    assert parse("x") != "x"
    assert parse("x") != math.nan
    assert parse("x") != parse("y")
    assert parse("cos(x)") != parse("sin(-x)")


@pytest.mark.parametrize("number", [2, Fraction(2), 2.0, np.int8(2), np.uint64(2), np.float32(2)])
def test_numbers_on_either_side(number):
    x = parse("x")
    results = [number * x, x * number, number + x, x - number, number - x, x / number, number / x]
    expected = ["2*x", "2*x", "2 + x", "x - 2", "2 - x", "x/2", "2/x"]
    assert results == list(map(parse, expected))
    assert x**number == x * x
    assert (x * number * 100 * 100).kind == ("double" if "." in str(number) else "exact")


def test_arrays_are_copies():
    coefficients = np.array([1.0, 2.0])
    f = Series.from_arrays(coefficients, "x", [0, 1])
    coefficients[0] = f.to_arrays().numerators[1] = f.to_arrays().exponents[1] = 9
    assert str(f) == "1.0 + 2.0*x"


def test_from_arrays_takes_any_order_and_size():
    f = Series.from_arrays(
        [2**70, Fraction(1, 3), 1, 5], "y x", [[1, 0], [0, 1], [1, 0], [0, 0]], "a",
        [[-1], [0], [-1], [0]], [True, False, True, True],
    )  # fmt: skip
    assert f == parse("x/3 - (2^70 + 1)*y*sin(a)")
    assert f.to_arrays().coefficients.tolist() == [Fraction(1, 3), -(2**70) - 1]
    assert Series.from_arrays([]) == 0


x = parse("x")


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: x / 0, "division by zero"),
        (lambda: (x - x) ** -1, "division by zero"),
        (lambda: x**x, "exponent"),
        (lambda: x * math.nan, "finite"),
        (lambda: x * 10**400 * 1.0, "overflows"),
        (lambda: x**2**31, "limit"),
        (lambda: Series(3) ** 10**10, "limit"),
        (lambda: Series("x"), "psp.parse"),
        (lambda: x.astype(int), "Fraction"),
        (lambda: x.coefficient("x + 1"), "single term"),
        (lambda: x.diff("2x"), "not a name"),
        (lambda: x.terms(by="size"), "grouped"),
        (lambda: psp.symbols("pi"), "stands for a number"),
        (lambda: psp.symbols("x²"), "not a name"),
        (lambda: psp.cos(x * x), "sum of names"),
        (lambda: psp.bracket(x, x, ["qp"]), "pairs must be"),
        (lambda: psp.bracket(x, x, [("q", "q")]), "more than once"),
        (lambda: Series.from_arrays([1], angles="a", multipliers=[[0.5**0.5]]), "simple fraction"),
        (lambda: Series.from_arrays([1], "x", [["1"]]), "simple fraction"),
        (lambda: Series.from_arrays([1, 1], sine=[[1], [1, 2]]), "True or False"),
        (lambda: (x + 1) ** 10**30, "limit"),
        (lambda: parse("0.5*x").coefficient(x / 10**400), "overflows"),
        (lambda: Series.from_arrays([1], "x y", [[1]]), "shape"),
        (lambda: Series.from_arrays([1], "x x", [[1, 1]]), "twice"),
        (lambda: Series.from_arrays([1], "x", [[2**40]]), "limit"),
        (lambda: Series.from_arrays(["1"]), "must be a number"),
        (lambda: Series.from_arrays([1], sine=["cos"]), "True or False"),
        (lambda: Series.from_arrays([1], denominator=0), "denominator"),
    ],
)
def test_mistakes_are_named(mistake, cause):
    with pytest.raises(PspError, match=cause):
        mistake()


def test_the_empty_series_works_everywhere():
    f = parse("1 + x*cos(a)")
    zero = f - f
    results = [zero * f, zero + zero, -zero, zero**3, zero / parse("x"), zero.diff("x"), 0 * f]
    results += [zero.truncate(degree=1, harmonic=1, amplitude=1), zero.astype(float)]
    results += [psp.bracket(zero, f, [("a", "x")]), psp.sin(zero), pickle.loads(pickle.dumps(zero))]
    results += [zero.integrate("a"), zero.average(), zero.periodic("a"), zero.subs(x=f), zero.real]
    results += [zero.total_derivative(x=1), zero.integrate_flow({"a": 1}).integral, zero.largest(2)]
    results += [zero.homogeneous(1), zero.polynomial_of(1), zero.fourier_series_of("x"), zero.imag]
    results += [zero.filter(lambda t: t.sine), zero.rename(x="y"), zero.taylor(), psp.sqrt(zero)]
    results += [zero.to_latex(), zero.to_sympy(), zero.degree(), psp.lagrange_inversion(0, "x", 0)]
    assert [str(result) for result in results] == ["0"] * len(results)
    assert (zero**0, zero.norm(), zero.evaluate(), zero.terms(), len(zero)) == (1, 0, 0, [], 0)
    assert zero.coefficient("x") == zero.coefficient(1) == 0
    psp.save("zero.psp", zero)
    assert psp.load("zero.psp")["series"] == 0


def test_cancelled_names_leave_no_trace():
    f, a = parse("a + cos(b) - cos(b)"), parse("a")
    assert (f, hash(f), f.angles) == (a, hash(a), ())


def test_large_rationals_are_exact():
    f = parse("(2^70*x + 1/3^50)^3")
    assert f.coefficient("x") == Fraction(3 * 2**70, 3**100)
    assert f.coefficient("x^3") == 2**210


def test_python_idioms_give_a_series():
    f = parse("1 + x*cos(a)")
    for result in (np.float64(2) * f, sum([f, f]), pickle.loads(pickle.dumps(2 * f))):
        assert isinstance(result, psp.Series)
        assert result == 2 * f
