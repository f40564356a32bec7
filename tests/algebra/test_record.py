"""The record never claims more than is true, and it survives the ways in which series travel."""

import pickle
import random
import warnings
from fractions import Fraction

import flint
import pytest
import sympy

import psp
from psp import PspError, PspWarning, TruncationWarning, parse
from psp.celestial import kepler

e, M, a, s, x, y = psp.symbols("e M a s x y")


def in_e(degree):
    return psp.truncation(degree=degree, variables="e")


STEPS = [
    lambda f: f.integrate_flow({"M": 1 + e**2, "a": 1}).integral,
    lambda f: f.integrate_flow({"M": 2 + e, "a": 1 - e**2}).integral,
    lambda f: f.subs(s=1 - e**2),
    lambda f: f.subs(s=2 + e),
    lambda f: f.subs(a=e).integrate("e"),
    lambda f: f.subs(a=2 * M),
    lambda f: f * parse("e + cos(M - a)"),
    lambda f: f.diff("e"),
]


@pytest.mark.parametrize("seed", range(60))
def test_dropped_terms_with_angles_and_divisors_of_their_own(seed):
    draw = random.Random(seed)
    factors = ["cos(M)", "cos(M - a)", "sin(M - 2*a)", "sin(a)", "1/(1 - s)", "cos(M)/(2 - s)"]
    f = parse(" + ".join(f"e^{n}*{draw.choice(factors)}" for n in draw.sample(range(6), 3)))
    results, steps = [], draw.choices(STEPS, k=2)
    for degree in 2, 14:
        with in_e(degree), warnings.catch_warnings(action="ignore"):
            try:
                results.append(steps[1](steps[0](+f)))
            except PspError:
                return
    claimed = min(result.complete_through("e") for result in results)
    if claimed >= 0:
        low, high = (result.assume_complete() for result in results)
        assert (low - high).truncate(degree=min(claimed, 9), variables="e") == 0


@pytest.mark.parametrize(
    "step",
    [
        lambda: (e * psp.cos(M) + e**3 * psp.cos(M - a)).integrate_flow({"M": 1 + e**2, "a": 1}),
        lambda: (e**3 * psp.cos(e)).integrate("e"),
        lambda: parse("1 + e^3/(1 - s)").subs(s=1 - e**2),
        lambda: kepler.radius(8).subs(e=0.055),
    ],
)
def test_a_loss_through_dropped_terms_is_reported(step):
    with in_e(2), pytest.warns(TruncationWarning):
        step()


def test_a_relation_may_hide_how_small_a_divisor_is():
    with in_e(2), psp.rules(relations={"eta^2": 1 - e**2}):
        with pytest.raises(PspError, match="1 - eta is of a higher degree than it looks"):
            parse("1/(1 - eta + e*cos(M))")
        assert parse("1/(1 + eta + e*cos(M))").complete_through("e") == 2


@pytest.mark.parametrize("one", ["1 + s^5", "1 + x^6/s"])
def test_a_claim_never_rises(one):
    g = (x + x * y**2).truncate(degree=1, variables="y")
    with psp.truncation(degree=4), warnings.catch_warnings(action="ignore"):
        assert (g * parse(one).truncate(degree=4)).complete_through() <= 1


def test_the_builder_denominators_exponents_and_sympy():
    builder = psp.SeriesBuilder()
    builder += kepler.radius(2)
    assert builder.build().complete_through("e") == 2
    assert (kepler.radius(2) / (1 - s)).denominators()[0].complete_through("e") == 2
    assert parse("x^(2 + O(e^3))").complete_through("e") == 2
    symbol = sympy.Symbol("x")
    assert psp.from_sympy(sympy.exp(symbol).series(symbol, 1, 3)).complete_through() == -1


@pytest.mark.parametrize("suffix", ["psp", "csv", "json", "npz", "pickle"])
@pytest.mark.parametrize("divisor", ["1", "1 - s"])
def test_own_formats_keep_the_record(suffix, divisor, tmp_path):
    f = (kepler.radius(3).rename(e="e'") / parse(divisor)).truncate(harmonic=2)
    f = f * parse("1 + y/1000").truncate(amplitude=Fraction(1, 100))
    if suffix == "pickle":
        copy = pickle.loads(pickle.dumps(f))
    else:
        psp.save(path := tmp_path / f"f.{suffix}", {"f": f, "exact": e})
        copy, exact = psp.load(path).values()
        assert exact.complete_through() == float("inf")
    assert (copy, copy.complete_through("e'")) == (f, 3)
    assert copy.cuts() == {"harmonic": 2, "amplitude": Fraction(1, 100)}


def test_only_a_cut_that_drops_something_is_recorded():
    with psp.truncation(amplitude=1e-3, harmonic=3):
        f = (1 + 0.5 * psp.cos(M)) * e
        assert (f.cuts(), f.complete_through()) == ({}, float("inf"))
        assert (1 / f.subs(e=1)).cuts() == {"harmonic": 3, "amplitude": 1e-3}
    cut = parse("1 + cos(5*M)").truncate(harmonic=2)
    assert (cut.complete_through(), cut.assume_complete().cuts()) == (-1, {})


@pytest.mark.parametrize("step", [lambda r: r**2, lambda r: r * r, lambda r: r + e**6])
def test_terms_past_the_record_are_reported_once(step):
    with pytest.warns(TruncationWarning, match="only through degree 4 in e") as caught:
        (step(kepler.radius(4)) * (1 + e)).average("M")
    assert len(caught) == 1


def test_arithmetic_may_pass_the_record_until_it_is_read():
    square = -(kepler.radius(4) ** 2)
    assert str(square.truncate(degree=4).average("M")) == "-1 - 3/2*e^2"
    with pytest.warns(TruncationWarning, match="only through degree 4 in e") as caught:
        assert str(square) == str(square)
    assert len(caught) == 1


def test_a_cut_in_another_variable_leaves_no_claim():
    with psp.truncation(degree=4, variables="x"):
        f = 1 / (1 - x - x * e)
        with psp.truncation(degree=1, variables="e"):
            assert (cut := +f).complete_through("x") == 4
        with pytest.warns(TruncationWarning, match="may change any coefficient"):
            f.rename(x="e", e="x")
    assert (f.complete_through("x"), cut.complete_through("x")) == (4, -1)
    assert cut.complete_through("x", strict=False) == 4


def test_jupyter_shows_the_order():
    assert kepler.radius(4)._repr_latex_().endswith("+ O(e^{5})$")


def test_an_iteration_takes_its_steps_as_exact():
    root = psp.Series(1)
    with psp.truncation(degree=7), psp.assume_complete():
        for _ in range(3):
            root -= (root**2 - 1 - x).diff("x").integrate("x") / (2 * root)
        assert root == psp.sqrt(1 + x)
    assert root.complete_through() == float("inf")


def test_divisors_are_expanded_where_that_is_needed():
    with psp.truncation(degree=2):
        assert parse("coefficient(1/(1 - 2*x), x^6)") == 64
    f = parse("1/(1 - 0.5*x)")
    with psp.truncation(amplitude=0.1):
        assert f * 2 == f + f
        assert (f * f).isclose(f**2) and (f**2).coefficient("x^2") == pytest.approx(0.75)
        with pytest.raises(PspError, match="only cos and sin take angles"):
            psp.exp(1.0j * M)


@pytest.mark.parametrize("text", ["subs(1/sqrt(z^2 + e^2), z=-2)", "subs(sqrt(z^2), z=-2)"])
def test_a_root_takes_a_variable_as_positive(text):
    with in_e(4):
        parse(text.replace("-", ""))
        with pytest.warns(PspWarning, match="taken z as positive"):
            parse(text)
    with pytest.warns(PspWarning, match="taken y as positive"):
        psp.sqrt(x**2).rename(x="y").evaluate(y=[1, -1])


@pytest.mark.parametrize("text", ["log(-1.0 - x*1j)", "sqrt(-1.0 + x*1j)", "atan(2.0j + x)"])
def test_a_branch_cut(text):
    with psp.truncation(degree=2), pytest.warns(PspWarning, match="branch cut"):
        parse(text)


@pytest.mark.parametrize(
    "step",
    [
        lambda f, g, n: psp.bracket(f, g, [("x", "y")]),
        lambda f, g, n: f.total_derivative(x=g),
        lambda f, g, n: f.subs(x=n * y + n, M=M, s=g),
        lambda f, g, n: f.integrate_flow({"M": g.subs(y=2), "a": n}).integral,
    ],
)
def test_doubles_become_balls_before_any_rounding(step):
    f = 0.1 * x**3 * s * psp.cos(3 * M + 3 * a)
    with flint.ctx.workprec(200):
        exact = step(f.astype(Fraction), y, Fraction(0.7))
        difference = step(f, y.astype(flint.arb), 0.7) - exact
        assert all(term.coefficient.contains(0) for term in difference.terms())


@pytest.mark.parametrize("z", [300.5, -2.25, 1e-3, 3 + 4j, 1e6, -3e4])
@pytest.mark.parametrize("order", [0, 1, -3, 50])
def test_bessel_values_leave_the_precision_alone(order, z):
    value = complex(psp.bessel(order, z))
    with flint.ctx.workprec(2000):
        assert value == pytest.approx(complex(flint.acb(z).bessel_j(order)), rel=1e-12, abs=0)


def test_a_relation_may_hide_the_leading_term_of_a_divisor():
    with psp.rules(relations={"eta^2": 1 - x**2}), psp.truncation(degree=1, variables="x"):
        divisor = parse("eta - eta^2") * psp.exp(x)
        with pytest.warns(TruncationWarning):
            assert (1 / divisor).complete_through("x") < 0
        with pytest.raises(psp.PspError, match="higher degree than it looks"):
            parse("1/s").subs(s=parse("1 - eta + x"))


def test_a_zeroth_power_below_the_truncation():
    with psp.truncation(degree=-1):
        assert (x**0).complete_through() == -1
