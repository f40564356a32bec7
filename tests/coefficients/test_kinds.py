"""Complex and ball coefficients, through the operations that every kind must have."""

import pickle
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

import psp
from psp import ComplexFraction, PspError, parse
from tests.support import check_invariants, path_forced, series, truncations

UNIT = ComplexFraction(0, 1)
COMPLEX = st.builds(lambda f, g: f + UNIT * g, series(), series())
GAUSSIAN = st.builds(ComplexFraction, st.fractions(-9, 9), st.fractions(-9, 9))


@given(GAUSSIAN, GAUSSIAN.filter(bool))
def test_complex_fractions_compute_like_complex_numbers(z, w):
    a, b = complex(z), complex(w)
    for exact, double in [(z + w, a + b), (1 - z, 1 - a), (z / w, a / b), (w**-3, b**-3)]:
        assert complex(exact) == pytest.approx(double)
    assert z * 0.5 == a * 0.5
    dyadic = ComplexFraction(Fraction(a.real), Fraction(a.imag))
    assert (dyadic, hash(dyadic)) == (a, hash(a))


@given(COMPLEX, COMPLEX, truncations(), st.booleans())
def test_complex_products(f, g, rule, compiled):
    expected = f.real * g.real - f.imag * g.imag + UNIT * (f.real * g.imag + f.imag * g.real)
    with path_forced(compiled):
        exact, doubles = f * g, f.astype(complex) * g
        with psp.truncation(**rule):
            cut = f * g
    for result in (exact, doubles, cut):
        check_invariants(result)
    assert (exact, cut) == (expected, expected.truncate(**rule))
    assert doubles.isclose(expected, abs_tol=1e-13 * f.norm() * g.norm())
    assert doubles.kind == "complex double" or not doubles


@given(COMPLEX, st.sampled_from([Fraction, complex, flint.acb]), st.booleans())
def test_round_trips(f, kind, real):
    f = (f.real if real else f).astype(kind) / 7
    builder = psp.SeriesBuilder()
    for term in f.terms():
        builder.add(*term)
    for same in (parse(str(f)), pickle.loads(pickle.dumps(f)), builder.build()):
        assert (same, hash(same), same.kind, str(same)) == (f, hash(f), f.kind, str(f))


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("1j*1j", "-1"),
        ("(1 + 3j*x)^2/2", "1/2 + 3j*x - 9/2*x^2"),
        ("(1 - 1j)/2*cos(a) - x/(3j)", "1j/3*x + (1/2 - 1j/2)*cos(a)"),
        ("0.5j*x + 1", "1.0 + 0.5j*x"),
        ("-(1.0j*1j)", "(1.0 + 0.0j)"),
        ("-[1.5 +/- 0.25]*x", "[-1.5 +/- 0.25]*x"),
        ("1j*[2 +/- 0]", "[0 +/- 0, 2 +/- 0]"),
    ],
)
def test_text(typed, printed):
    assert str(parse(typed)) == printed


def test_promotion():
    x, ball = parse("x"), flint.arb(1) / 3
    kinds = [(x * n).kind for n in (1, UNIT, 0.5, 1j, np.complex64(1j), ball, flint.acb(0, 1))]
    assert kinds[:4] == ["exact", "complex exact", "double", "complex double"]
    assert kinds[4:] == ["complex double", "ball", "complex ball"]
    assert [(x * UNIT * n).kind for n in (0.5, ball)] == ["complex double", "complex ball"]
    assert (ball * x).kind == "ball"
    assert x == x.astype(complex) == x.astype(flint.arb) != x * flint.arb(1, 1e-9)


@pytest.mark.parametrize("compiled", [False, True])
def test_complex_values(compiled):
    f = parse("(1 + 2j*x)*cos(a)")
    with path_forced(compiled):
        assert f.evaluate(x=[1, 2], a=0).tolist() == [1 + 2j, 1 + 4j]
        assert f.evaluate(x=1j, a=[0, 1j]) == pytest.approx([-1, -np.cosh(1)])


def encloses(balls, exact):
    wanted = {str(term[1:]): term.coefficient for term in exact.terms()}
    found = {str(term[1:]): term.coefficient for term in balls.astype(flint.acb).terms()}
    with flint.ctx.workprec(2000):
        numbers = {key: wanted.get(key, Fraction(0)) for key in found}
        inside = [
            flint.acb(found[key]).contains(
                flint.acb(*(flint.fmpq(*x.as_integer_ratio()) for x in (z.real, z.imag)))
            )
            for key, z in numbers.items()
        ]
    return wanted.keys() <= found.keys() and all(inside)


@given(series(6, low=[0], bits=[3]), series(4, low=[0], bits=[3]), st.booleans())
def test_balls_enclose_the_exact_result(f, g, is_complex):
    def work(f, g):
        with psp.truncation(degree=3, variables="e"):
            u = g * parse("e/7")
            h = psp.bracket(f, g, [("a", "x")]).integrate("t") / (9 + u) + psp.sqrt(4 + u)
            return h.subs(y=1 + u) + psp.exp(u) * psp.sin(u * u) + f / 3 - f / 3

    f, kind = (f * (1 + UNIT), flint.acb) if is_complex else (f, flint.arb)
    assert encloses(work(f.astype(kind), g.astype(kind)), work(f, g))


def test_any_precision():
    with flint.ctx.workprec(300), psp.truncation(degree=2):
        f = psp.exp(parse("1 + x").astype(flint.arb)) * parse("sqrt(y)*sin(a)")
        value = f.evaluate(x=0, y=2, a=Fraction(1, 3))
        assert value.overlaps(flint.arb(1).exp() * flint.arb(2).sqrt() * (flint.arb(1) / 3).sin())
        assert value.rad() < 1e-85
        assert f.norm().overlaps(flint.arb(1).exp() * 2)
    assert parse(str(f)) == f, "whatever the precision is when it is read"


def test_a_ball_around_zero_is_kept_and_can_be_evaluated():
    third = parse("x/3").astype(flint.arb)
    assert len(third - third) == 1
    assert parse("x^2").evaluate(x=flint.arb(0, 1)).contains(1)
    assert repr(third) == "[0.333333333333333 +/- 3.71e-16]*x"
    assert encloses(parse(repr(third)), parse("x/3"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x/[0 +/- 1]", "not finite"),
        ("exact([1 +/- 1])", "no exact value"),
        ("sqrt(2j)", "cannot be exact"),
    ],
)
def test_mistakes(text, cause):
    with pytest.raises(PspError, match=cause):
        parse(text)


def test_complex_to_real_is_refused():
    with pytest.raises(PspError, match="not real"):
        parse("1j*x").astype(float)


def test_balls_enclose_long_floats():
    x = parse("ball(x)")
    with mpmath.workprec(200):
        thirds = [-mpmath.mpf(1) / 3, sympy.Float(sympy.Rational(-1, 3), 60)]
    with ctx.workprec(300):
        third = arb(-1) / 3
    for number in thirds:
        assert (x * number).coefficient("x").contains(third)
        assert (x + number).coefficient("1").contains(third)
    assert x.evaluate(x=[2**60 + 1, 0.5])[0].contains(2**60 + 1)
