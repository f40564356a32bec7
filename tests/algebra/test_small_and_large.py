"""The two forms of a store, and the three methods of a product, give the same results."""

from fractions import Fraction
from unittest import mock

import pytest

import psp
from psp.algebra.series import store_of
from psp.kernels.product import boxed, hashed
from tests.support import path_forced, random_series

RULES = [{}, {"degree": 4}, {"degree": 3, "weights": {"x": 2, "y": -1}, "harmonic": 4}]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("factor", "bits"),
    [("1", 4), ("1", 90), ("1 + 2j*x", 4), ("1j + y", 70), ("0.1", 9), ("0.1j + x", 9)],
)
@pytest.mark.parametrize(
    ("variables", "angles", "low", "high", "kernel"),
    [
        ("x y", "", -2, 4, boxed),
        ("x y", "", 0, 200, hashed),
        ("x y", "a b", -1, 3, hashed),
        ("u v w x y z", "a b c d", -1, 2, hashed),  # Its keys are longer than a word.
    ],
)
def test_the_methods_agree(variables, angles, low, high, kernel, factor, bits, rule):
    f, g = (random_series(n, 40, variables, angles, low, high, bits) for n in (1, 2))
    f, g = f * psp.parse(factor), g * psp.parse(factor)
    with psp.truncation(**rule):
        with path_forced(False):
            expected = f * g
        with (
            path_forced("hashed"),
            mock.patch.object(kernel, "accumulate", wraps=kernel.accumulate) as run,
        ):
            assert f * g == expected == g * f, "bit for bit"
        assert run.called or rule
        with path_forced(True):
            assert (f * g).isclose(expected, rel_tol=0 if "exact" in f.kind else 1e-14)
    store_of(expected).check()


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
@pytest.mark.parametrize("operation", OPERATIONS)
def test_lists_and_arrays_agree(operation, kind):
    def result():
        f, g = (random_series(seed, 150, low=-1, high=2, kind=kind) for seed in (1, 2))
        store_of(found := operation(f, g)).check()
        return found

    in_lists = result()
    with mock.patch.multiple("psp.storage.stores.making", MOST_LISTED_TERMS=0, MOST_KEPT_TERMS=0):
        in_arrays = result()
    assert type(store_of(in_arrays)) is not type(store_of(in_lists))
    assert in_arrays.isclose(in_lists, rel_tol=0 if kind is Fraction else 1e-14)


def test_parts_of_a_large_series_are_found_through_its_tree():
    f = random_series(3, 12_000, "x y z", "a b", high=6)
    for term in f.terms()[::997]:
        builder = psp.SeriesBuilder()
        builder.add(1, {}, term.multipliers, term.function)
        harmonic = builder.build()
        monomial = psp.parse("*".join(["1", *(f"{n}^{e}" for n, e in term.exponents.items())]))
        assert f.coefficient(harmonic * monomial) == term.coefficient
        assert f.polynomial_of(harmonic) == (f * harmonic).average() / (harmonic**2).average()
