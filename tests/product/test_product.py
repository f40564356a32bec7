"""Both paths of the product, against each other, FLINT and numerical evaluation."""

import math
from fractions import Fraction
from unittest import mock

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import psp
from psp.kernels.product import plan, work
from tests.support import (
    POINT,
    check_invariants,
    path_forced,
    python,
    random_series,
    series,
    truncations,
)

NAMES = ("I", "a", "b", "t", "t_", "x", "y", "z")
RING = flint.fmpq_mpoly_ctx.get(NAMES, "lex")


def to_flint(f, shift):
    """Exponentials for the angles, and I for the imaginary unit; all times (a·b···z)^shift."""
    terms = {}
    for coefficient, exponents, multipliers, function in f.terms():
        for sign in (1, -1):
            powers = {"t_" if name == "t" else name: sign * k for name, k in multipliers.items()}
            powers |= exponents
            key = (int(function == "sin"), *(powers.get(name, 0) + shift for name in NAMES[1:]))
            terms[key] = terms.get(key, 0) + coefficient / 2 * (-sign if function == "sin" else 1)
    return RING.from_dict({k: flint.fmpq(v.numerator, v.denominator) for k, v in terms.items()})


def on_both_paths(job):
    results = []
    for compiled in (False, True):
        with path_forced(compiled):
            results.append(job())
        check_invariants(results[-1])
    return results


def close(f, g):
    return (f - g).norm() <= 1e-13 * g.norm()


@given(series(30), series(30))
def test_exact_product_agrees_with_flint(f, g):
    small, compiled = on_both_paths(lambda: f * g)
    assert small == compiled
    assert str(small) == str(compiled)
    assert to_flint(compiled, 6) == to_flint(f, 3) * to_flint(g, 3) % (RING.gens()[0] ** 2 + 1)


@given(series(30, float), series(30, float))
def test_product_of_doubles_agrees_with_exact_and_with_values(f, g):
    exact = (f.astype(Fraction) * g.astype(Fraction)).astype(float)
    expected = f.evaluate(POINT) * g.evaluate(POINT)
    for result in on_both_paths(lambda: f * g):
        assert close(result, exact)
        assert abs(result.evaluate(POINT) - expected) <= 1e-12 * f.norm() * g.norm()


@given(series(20, float), series(20, float))
def test_doubles_commute_bit_for_bit(f, g):
    assert on_both_paths(lambda: f * g - g * f) == [0, 0]


def test_doubles_commute_when_they_begin_alike():
    (values, *rest), draw = random_series(1, 300, kind=float).to_arrays(), np.random.default_rng(0)
    f, g = (
        psp.Series.from_arrays(np.append(values[:99], draw.random(len(values) - 99)), *rest)
        for _ in range(2)
    )
    assert on_both_paths(lambda: f * g - g * f) == [0, 0]


@pytest.mark.parametrize("differing", ["harmonics", "denominators"])
def test_doubles_commute_when_their_coefficients_are_the_same(differing):
    k, values = np.arange(300), np.random.default_rng(0).random(300)
    if differing == "harmonics":
        f, g = (psp.Series.from_arrays(values, "x", k, "a", (k >= n) * 1) for n in (100, 200))
    else:
        terms = list(enumerate(values.tolist()))
        f, g = (psp.parse(" + ".join(f"{c}*x^({e}/{n})" for e, c in terms)) for n in (2, 3))
    assert on_both_paths(lambda: f * g - g * f) == [0, 0]


@given(series(30), series(30), truncations(), truncations())
def test_truncated_product_is_the_truncation_of_the_product(f, g, outer, inner):
    with psp.truncation(**outer), psp.truncation(**inner):
        results = on_both_paths(lambda: f * g)
    assert results == [(f * g).truncate(**outer).truncate(**inner)] * 2


@given(series(15), series(15), truncations())
def test_bracket_is_its_sum_of_products(f, g, rule):
    pairs = [("a", "x"), ("t", "y")]
    expected = sum(f.diff(q) * g.diff(p) - f.diff(p) * g.diff(q) for q, p in pairs)
    assert on_both_paths(lambda: psp.bracket(f, g, pairs)) == [expected] * 2
    with psp.truncation(**rule):
        results = on_both_paths(lambda: psp.bracket(f, g, pairs))
    assert results == [expected.truncate(**rule)] * 2


def complex_series(most_terms, kind=Fraction):
    """Real, imaginary, or with both parts on terms that coincide or differ."""
    unit = psp.ComplexFraction(0, 1) if kind is Fraction else 1j
    part = series(most_terms, kind)
    return st.one_of(
        part,
        part.map(lambda f: f * unit),
        part.map(lambda f: f * (2 - 3 * unit)),
        st.builds(lambda f, g: f + unit * g, part, part),
    )


@given(complex_series(15), complex_series(15), truncations())
def test_exact_complex_products_and_brackets_agree_on_both_paths(f, g, rule):
    with psp.truncation(**rule):
        small, compiled = on_both_paths(lambda: f * g)
        assert (small, small.kind) == (compiled, compiled.kind)
        small, compiled = on_both_paths(lambda: psp.bracket(f, g, [("a", "x"), ("t", "y")]))
        assert (small, small.kind) == (compiled, compiled.kind)


@given(complex_series(15, float), complex_series(15, float) | complex_series(15))
def test_complex_doubles_agree_with_values_and_commute(f, g):
    small, compiled = on_both_paths(lambda: f * g)
    assert close(compiled, small) and compiled.kind == small.kind
    expected = f.evaluate(POINT) * g.evaluate(POINT)
    assert abs(compiled.evaluate(POINT) - expected) <= 1e-12 * float(f.norm()) * float(g.norm())
    assert str(psp.parse(str(compiled))) == str(compiled), "no part is -0.0"
    with path_forced(compiled=True):
        assert g * f == compiled


@pytest.mark.parametrize("kind", ["", ".0"])
@pytest.mark.parametrize("power", [12, 40])
def test_a_dense_complex_series_times_its_conjugate(power, kind):
    f, g = (psp.parse(f"(1{kind} + {sign}1j*x + y)^{power}") for sign in "+-")
    expected = psp.parse(f"((1 + y)^2 + x^2)^{power}")
    with path_forced(compiled=True):
        result = f * g
    assert (result - expected).norm() <= (1e-14 * f.norm() * g.norm() if kind else 0)


@pytest.mark.parametrize("marks_per_sum", [0, 1e9])
@pytest.mark.parametrize("bits", [4, 30, 90, 200])
@pytest.mark.parametrize("powers", [4, 30])
def test_slices_may_be_scanned_or_marked(powers, bits, marks_per_sum, monkeypatch):
    monkeypatch.setattr(work, "_MARKS_PER_SUM_SCANNED", marks_per_sum)
    f, g = (random_series(seed, 150, "x y", "a", 0, powers, bits) for seed in (1, 2))
    by_numpy, by_kernels = on_both_paths(lambda: (f + g) * (f - g))
    assert by_kernels == by_numpy == f * f - g * g


@pytest.mark.parametrize("bits", [20, 24, 26, 28, 40, 42, 44, 46, 85, 88, 90, 700, 8900, 9100])
@pytest.mark.parametrize("harmonic", ["1", "cos(a)"])
def test_coefficients_that_reach_the_bound(bits, harmonic):
    """Equal coefficients make Cauchy-Schwarz an equality, so no spare prime hides a slip."""
    size = 2**bits - 1
    f = psp.Series.from_arrays([size] * 64, "x", range(64)) * psp.parse(harmonic)
    with path_forced(compiled=True):
        result = f * -f
    counts = [min(n + 1, 127 - n) for n in range(127)]
    square = psp.Series.from_arrays([-count * size**2 for count in counts], "x", range(127))
    assert result == square * psp.parse(harmonic) ** 2


def test_thirty_variables_and_sixteen_angles():
    variables, angles = (" ".join(f"{c}{i}" for i in range(n)) for c, n in [("x", 30), ("a", 16)])
    f, g = (random_series(seed, 25, variables, angles, low=-1) for seed in (1, 2))
    small, compiled = on_both_paths(lambda: (f + g) * (f - g))
    assert small == compiled == f * f - g * g
    assert (len(compiled.variables), len(compiled.angles)) == (30, 16)
    term = compiled.terms()[100]
    builder = psp.SeriesBuilder()
    builder.add(1, *term[1:])
    assert compiled.coefficient(builder.build()) == term.coefficient


@pytest.mark.parametrize("size", [60, 127, 30000, 10**9])
def test_large_exponents_do_not_wrap(size):
    f = psp.parse(f"x^{size} + x^-{size}*y^{size} + cos({size}*a)")
    expected = psp.parse(
        f"x^{2 * size} + x^-{2 * size}*y^{2 * size} + 2*y^{size} + 1/2 + 1/2*cos({2 * size}*a)"
        f"+ 2*(x^{size} + x^-{size}*y^{size})*cos({size}*a)"
    )
    assert on_both_paths(lambda: f * f) == [expected] * 2


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("text", "cause"), [("1 + x^2000000000", "x passes the limit"), ("1e200*x + 1", "overflows")]
)
def test_limits_are_errors(compiled, text, cause):
    with path_forced(compiled), pytest.raises(psp.PspError, match=cause):
        psp.parse(text) * psp.parse(text)


def test_poisson8_has_the_published_size_and_the_right_value():
    f = psp.parse("(1 + x + y + z + cos(a) + x*sin(b) + y*cos(a - b + c) + z*sin(2*a - c))^8")
    h = f * (f + 1)
    assert (len(f), len(h)) == (16_080, 738_033)
    point = {"a": 0.1, "b": 1.3, "c": -0.4, "x": 0.9, "y": 1.1, "z": 0.7}
    assert h.evaluate(point) == pytest.approx(f.evaluate(point) * (f.evaluate(point) + 1), 1e-12)
    assert close(f.astype(float) * (f + 1.0), h.astype(float))


def test_fateman_has_multinomial_coefficients():
    f = psp.parse("(1 + t + x + y + z)^20")
    h = f * (f + 1)
    assert len(h) == math.comb(44, 4)
    assert h.norm() == 5**40 + 5**20
    assert h.coefficient("t^8*x^8*y^8*z^8") == math.factorial(40) // math.factorial(8) ** 5


@pytest.mark.parametrize("angles", ["", "a b c"])
def test_doubles_do_not_depend_on_the_number_of_threads(angles):
    f, g = (
        random_series(s, 2000, "x y z", angles, high=7 if angles else 25, kind=float)
        for s in (1, 2)
    )
    results = []
    for count in (1, 2, 5):
        with psp.threads(count):
            results.append(f * g)
    assert results[0] == results[1] == results[2]


def test_long_factors_are_set_up_in_bands():
    f, g = (random_series(seed, 200, "x y", "a b", low=-1) for seed in (1, 2))
    with mock.patch("psp.kernels.gathering._STRETCH", 23), psp.truncation(degree=7):
        small, compiled = on_both_paths(lambda: f * g)
    assert small == compiled


def test_discarded_pairs_are_not_formed():
    """Untruncated, this would be 10^11 pairs, and more terms than any memory holds."""
    exponents = np.random.default_rng(0).integers(500, 10**6, (300_000, 2))
    low = psp.parse("(1 + x + y)^20")
    f = low + psp.Series.from_arrays(np.ones(len(exponents), int), "x y", exponents)
    with psp.truncation(degree=30):
        assert f * f == low * low


def test_small_series_do_not_import_numba():
    code = (
        "import sys, psp; f = psp.parse('(1 + x + e*cos(M))^6'); (f*f).diff('M').evaluate(x=1, e=2,"
        "M=3); f.coefficient('x'); psp.save('f.psp', f); psp.load('f.psp');"
        "print('numba' in sys.modules)"
    )
    assert python("-c", code).stdout == "False\n"


@pytest.mark.parametrize("in_groups", [1, 10**9])
def test_several_bounds_at_once(in_groups):
    f, g = (random_series(seed, 300, "x y z", "a", high=6) for seed in (1, 2))
    expected = (f * g).truncate(degree=14).truncate(degree=7, variables="y")
    with (
        mock.patch("psp.kernels.product.groups._LEAST_GROUP", in_groups),
        psp.truncation(degree=14),
        psp.truncation(degree=7, variables="y"),
    ):
        assert on_both_paths(lambda: f * g) == [expected] * 2


@pytest.mark.parametrize("rule", [{}, {"degree": 9}, {"harmonic": 2}])
@pytest.mark.parametrize("powers", [(2, 2), (1000, 1000), (1, 6), (-3, 3), (4, 6)])
def test_exponents_with_a_common_factor(powers, rule):
    f = psp.parse("(1 + x^{} + y^{}*cos(2*a))^6".format(*powers))
    for g in f + 1, f * psp.parse("y") + 1:
        with psp.truncation(**rule):
            small, compiled = on_both_paths(lambda g=g: f * g)
        assert small == compiled


@pytest.mark.parametrize("limit", [-(10**12), -127, -1, 0, 63, 125, 127])
@pytest.mark.parametrize("weight", [21, 22])
def test_degrees_at_the_edge_of_a_narrow_type(weight, limit):
    f, g = (random_series(seed, 60, "x y", "a", low=-3, high=3) for seed in (1, 2))
    rule = {"degree": limit, "variables": {"x": weight}}
    with psp.truncation(**rule), psp.truncation(degree=4, variables="y"):
        results = on_both_paths(lambda: f * g)
    assert results == [(f * g).truncate(**rule).truncate(degree=4, variables="y")] * 2


@pytest.mark.parametrize("bits", [4, 60])
def test_runs_with_gaps_of_every_length(bits):
    draw = np.random.default_rng(bits)
    gaps = np.append(np.ones(250, int), np.arange(1, 14).repeat(3))
    exponents = [np.cumsum(draw.permutation(gaps)) - 99 for _ in range(2)]
    numbers = draw.integers(1, 2**bits, size=(2, len(gaps))).tolist()
    f, g = (psp.Series.from_arrays(c, "x", e) for c, e in zip(numbers, exponents))
    with mock.patch.object(plan, "choose", lambda *a: plan.in_runs(*a).by_addition()[0]):
        small, compiled = on_both_paths(lambda: f * g)
    assert small == compiled


def test_a_bracket_of_more_products_than_a_byte_can_number():
    pairs = [(f"q{n}", f"p{n}") for n in range(40)]
    f = psp.parse(" + ".join(f"cos({q})*({p} + x)^2 + sin({q})" for q, p in pairs))
    g = f * psp.parse("1 + y") + sum(psp.symbols(p for _, p in pairs))
    small, compiled = on_both_paths(lambda: psp.bracket(f, g, pairs))
    assert small == compiled != 0
