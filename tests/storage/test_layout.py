"""No result depends on the layout in which the keys happen to lie."""

import pickle
from fractions import Fraction

import pytest

import psp
from psp.series.series import store_of
from tests.support import check_invariants, random_series

OPERATIONS = [
    lambda f, g: f + g,
    lambda f, g: -f / 3,
    lambda f, g: f * psp.parse("2*x^(1/2)/y"),
    lambda f, g: f.diff("x") + f.diff("a"),
    lambda f, g: f.integrate("a") + f.average("b"),
    lambda f, g: f.truncate(degree=2, harmonic=3, amplitude=20),
    lambda f, g: f.homogeneous(1, "y") + f.polynomial_of("sin(a - b)") + f.fourier_series_of("x"),
    lambda f, g: f.subs(x=psp.parse("2*y"), a=psp.parse("b - c")).rename(y="a"),
    lambda f, g: f.largest(9).scale_terms(lambda t: t.exponent("x")) + (1j * f).imag,
    lambda f, g: psp.bracket(f, g, [("a", "x")]),
]


@pytest.mark.parametrize("kind", [Fraction, float])
@pytest.mark.parametrize(
    "passing", ["w^(1/6)", "A^-70000*cos(900*c)", "+".join(f"x{n}*sin(a{n})" for n in range(30))]
)
@pytest.mark.parametrize("operation", OPERATIONS)
def test_names_that_have_cancelled_leave_no_trace(operation, passing, kind):
    f, g = (random_series(seed, 60, low=-1, high=2, kind=kind) for seed in (1, 2))
    wide = f + psp.parse(passing) - psp.parse(passing)
    assert store_of(wide).keys.layout is not store_of(f).keys.layout
    check_invariants(found := operation(wide, g))
    expected = operation(f, g)
    assert found.isclose(expected, rel_tol=0 if kind is Fraction else 1e-14)
    assert (wide == f, hash(wide), str(wide)) == (True, hash(f), str(f))
    assert pickle.dumps(wide) == pickle.dumps(f)
