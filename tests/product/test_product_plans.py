"""The plans of the compiled product: they agree, share out the work, and are well chosen."""

import math
import tracemalloc
from fractions import Fraction
from functools import partial
from unittest import mock

import numpy as np
import pytest

import psp
from psp.kernels.product import engine, plan
from psp.product.choice import shares_of_sum
from psp.product.planned import compiled as product
from psp.product.planned.lanes import DoubleLanes
from psp.series.series import store_of
from psp.storage.bounds import Truncation
from tests.support import check_invariants, path_forced, random_series


@pytest.mark.parametrize(
    ("bits", "factor"), [(4, "1"), (30, "1"), (90, "1"), (4, "1 + 2j*x"), (90, "1j + y")]
)
@pytest.mark.parametrize("rule", [{}, {"degree": 4, "variables": "x", "harmonic": 3}])
@pytest.mark.parametrize(("angles", "low"), [("", 0), ("", -1), ("a b", 0), ("a b", -1)])
def test_every_plan_gives_the_same_product(angles, low, rule, bits, factor):
    f, g = (
        random_series(seed, 80, "x y", angles, low, 5, bits) * psp.parse(factor) for seed in (1, 2)
    )
    tried = set()

    def choose(*arguments):
        for factor in arguments[:2]:
            assert np.array_equal(factor.digits, factor.in_order().digits)
        both = plan.in_runs(*arguments), plan.Cuts(*arguments, step=0)
        plans = [each for cuts in both for each in cuts.by_addition() + cuts.by_table()]
        chosen = plans[number % len(plans)]
        tried.add((chosen.step > 0, chosen.tabulated, chosen.cut > 0))
        return chosen._replace(nanoseconds=1e7)  # to have several tasks

    with psp.truncation(**rule):
        expected = f * g
        with (
            path_forced(compiled=True),
            mock.patch.object(plan, "choose", choose),
            mock.patch.multiple(plan, _LEAST_RUN_SAVING=-1, _LEAST_PARTNERS=0),
            mock.patch("psp.kernels.product.tables._ENTRIES_PER_BAND", 200),
        ):
            for number in range(22):  # noqa: B007
                assert f * g == expected
    assert len(tried) == 8


def in_windows(job, window, runs):
    def choose(*arguments):
        cuts = plan.in_runs(*arguments) if runs else plan.Cuts(*arguments, step=0)
        return cuts.by_window()[0]._replace(nanoseconds=1e7)

    with (
        path_forced(compiled=True),
        mock.patch.object(plan, "choose", choose),
        mock.patch.multiple(plan, _LEAST_RUN_SAVING=-1, _LEAST_PARTNERS=0, _WINDOWS=[window]),
    ):
        result = job()
    check_invariants(result)
    return result


@pytest.mark.parametrize("bits", [4, 30, 90, 200])
@pytest.mark.parametrize("runs", [False, True])
@pytest.mark.parametrize(
    ("variables", "angles", "high", "rule"),
    [
        ("x", "", 90, {}),
        ("x y", "", 9, {"degree": 12}),
        ("", "a", 90, {"harmonic": 70}),
        ("x", "a", 9, {"harmonic": 0}),
        ("x", "a b", 4, {}),
    ],
)
def test_windows_give_the_same_product(variables, angles, high, rule, runs, bits):
    f, g = (random_series(seed, 70, variables, angles, -2, high, bits) for seed in (1, 2))
    with psp.truncation(**rule):
        expected = f * g
        assert in_windows(lambda: f * g, 7, runs) == in_windows(lambda: f * g, 64, runs) == expected


@pytest.mark.parametrize("kind", [Fraction, float, complex])
@pytest.mark.parametrize(("variables", "angles"), [("x y z", ""), ("x y", "a")])
def test_a_task_that_fills_its_output_goes_on_in_another_piece(variables, angles, kind):
    f, g = (random_series(seed, 300, variables, angles, high=6, kind=kind) for seed in (1, 2))
    results, pieces = [], []
    for room in 2**18, 0:
        with (
            mock.patch.object(engine, "_SUMS_PER_PIECE", room),
            mock.patch.object(product, "piece_of", wraps=product.piece_of) as piece_of,
        ):
            results.append([f * g, in_windows(lambda: f * g, 64, runs=True)])
        pieces.append(piece_of.call_count)
    assert results[0] == results[1] and pieces[0] < pieces[1]


@pytest.mark.parametrize("bits", [(4, 4), (4, 40), (40, 100), (300, 4), (10_000, 10_000)])
def test_each_component_of_an_exact_product_has_primes_for_its_own_size(bits):
    f = random_series(0, 30, "x y", "")
    p, q = (random_series(1, 30, "x y", "", bits=n) / base**40 for n, base in zip(bits, (3, 5)))
    unit = psp.ComplexFraction(0, 1)
    expected, found = f * p + unit * (f * q), []
    for g in p, q, p + unit * q:
        with (
            path_forced(compiled=True),
            mock.patch.object(engine, "untouched", wraps=engine.untouched) as reserve,
            mock.patch.object(plan, "choose", wraps=plan.choose) as choose,
        ):
            result = f * g
        found.append(choose.call_args.args[0].lanes)
        assert max(8 * math.prod(call.args[0]) for call in reserve.call_args_list) < 10e6
    assert result == expected and found[2] < found[0] + found[1] + 8


def test_empty_windows_take_little_memory():
    dense, gap = (
        psp.Series.from_arrays(np.ones(2000), "x", range(2000)),
        psp.parse("1 + x^10000000"),
    )
    f, expected = dense * gap, in_windows(lambda: dense * dense, 4096, runs=False) * gap**2
    tracemalloc.start()
    try:
        with psp.threads(2):
            assert in_windows(lambda: f * f, 4096, runs=False) == expected
        assert tracemalloc.get_traced_memory()[1] < 50e6, "20 million searches in a few tasks"
    finally:
        tracemalloc.stop()


def test_windows_past_the_harmonic_order_are_not_formed():
    f = random_series(1, 300, "x", "a", high=40, kind=float)
    with (
        psp.truncation(harmonic=3),
        mock.patch.object(DoubleLanes, "pack", autospec=True, side_effect=DoubleLanes.pack) as pack,
    ):
        result = in_windows(lambda: f * f, 64, runs=False)
    assert sum(len(call.args[1]) for call in pack.call_args_list) < 1.2 * len(result)


@pytest.mark.parametrize("value", [1.0, 1 + 2j])
def test_shares_of_windows_are_even_despite_a_gap(value):
    exponents = [*np.random.default_rng(0).integers(10**5, size=3000), 10**7 + 1]
    f = psp.Series.from_arrays(np.full(len(exponents), value), "x", exponents)
    shares = shares_of_sum([(store_of(f), store_of(f))], Truncation(), 1e9, fewest=8)
    sizes = [len(share()) for share in shares.values()]
    assert sum(sizes) == len(f * f) > 3 * max(sizes)


def test_a_product_may_have_no_wanted_slice():
    f, g = (psp.parse(f"(1.0 + t + x + y + z)^9*cos({k}*a)") for k in (1, 5))
    with psp.truncation(harmonic=3), path_forced(compiled=True):
        assert f * g == 0


def test_windows_keep_the_parts_of_a_bracket_apart():
    f, g = (random_series(seed, 50, "x y", "a", high=5) for seed in (1, 2))
    job = partial(psp.bracket, f, g, [("a", "x")])
    assert in_windows(job, 16, runs=False) == in_windows(job, 16, runs=True) == job()


@pytest.mark.parametrize(
    ("variables", "angles", "rule", "is_windowed"),
    [
        ("x", "", {}, True),
        ("x", "", {"degree": 5000}, True),
        ("", "a", {}, True),
        ("", "a", {"amplitude": 1e-3}, False),
    ],
)
def test_a_long_series_in_one_name_is_shared_out(variables, angles, rule, is_windowed):
    """Unless its terms must be taken by size. Sums do not depend on how they are shared."""
    k = np.arange(5000)
    values = np.random.default_rng(0).random(5000) ** 40
    f = psp.Series.from_arrays(values, variables, *([k] if variables else [None, angles, k]))
    with psp.truncation(**rule), mock.patch.object(engine, "run_all", wraps=engine.run_all) as run:
        result = f * f
        assert (len(run.call_args.args[1]) >= 4) == is_windowed
        with psp.threads(1):
            assert f * f == result
    both_sides = np.append(values[:0:-1], [2 * values[0], *values[1:]])
    expected = np.convolve(values, values)
    if angles:
        expected = np.convolve(both_sides, both_sides)[9998:] / np.append(4, [2] * 9998)
    found = result.to_arrays()
    places = (found.multipliers if angles else found.exponents).ravel()
    assert len(places) > 5000
    assert found.numerators == pytest.approx(expected[places], 1e-12, rule.get("amplitude", 0) / 2)


@pytest.mark.parametrize("rule", [{}, {"degree": 8}, {"amplitude": 1e-4}])
@pytest.mark.parametrize(
    "text",
    [
        "(1 + t + x + y + z)^12/5^12",
        "(1 + r + s + t + u + v + w + x + y + z)^6/10^6",
        "(1 + x^11 + x^103*y + y^97 + z^5*x + t + t^100 + z)^6/8^6",
        "(1 + x + y*cos(a) + z*sin(a - b) + t*cos(c) + u + v*cos(b + d))^6/7^6",
        "(1 + x + y)^40*(1 + y^10000000)/3^40",
    ],
)
def test_no_plan_left_unweighed_is_much_better(text, rule):
    f = psp.parse(text).astype(float)
    with (
        path_forced(compiled=True),
        psp.truncation(**rule),
        mock.patch.object(plan, "choose", wraps=plan.choose) as choose,
    ):
        f * f
    arguments = choose.call_args.args
    both = filter(None, [plan.in_runs(*arguments), plan.Cuts(*arguments, step=0)])
    plans = [each for c in both for each in c.by_addition() + c.by_table() + c.by_window()]
    best = min(each.nanoseconds for each in plans)
    assert plan.choose(*arguments).nanoseconds < 1.1 * best + 2e5
