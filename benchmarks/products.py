"""The large products against FLINT: time, peak memory and the gain from a second thread."""

import cmath
import math
import random
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import flint
import numpy as np

import psp
from benchmarks import workloads
from benchmarks.measure import (
    THREADS,
    Times,
    best_times,
    data_file,
    duration,
    in_two_processes,
    report,
    times_in_turns,
    with_peak,
)
from benchmarks.workloads import Factors, flint_symbols, in_doubles

Job = Callable[[], Any]


def _product(f: psp.Series, g: psp.Series, threads: int = THREADS, **truncation: Any) -> Job:
    def job() -> psp.Series:
        with psp.threads(threads), psp.truncation(**truncation):
            return f * g

    return job


def _flint_product(f: Any, g: Any, threads: int = THREADS) -> Job:
    def job() -> Any:
        if flint.ctx.threads != threads:  # setting it restarts the threads, in 0.1 to 0.3 ms
            flint.ctx.threads = threads
        return f * g

    return job


def _first_run(job: Job) -> tuple[psp.Series, str]:
    """The result of a job, with a description of its peak memory."""
    result, peak = with_peak(job)
    return result, f"peak {peak / 1e6:.0f} MB"


def _warm_up() -> None:
    f, g = workloads.fateman(16)
    f * g, (1.0 * f) * g


def _check_values(result: psp.Series, f: psp.Series, g: psp.Series) -> None:
    draw = random.Random(0)
    point = {name: draw.uniform(0.5, 1) for name in result.variables}
    point |= {name: draw.uniform(-0.3, 0.3) for name in result.angles}
    expected = f.evaluate(point) * g.evaluate(point)
    assert cmath.isclose(result.evaluate(point), expected, rel_tol=1e-10), "wrong value"


def _check_against_flint(result: psp.Series, peer: Any) -> None:
    arrays = result.to_arrays()
    assert len(result) == len(peer) and arrays.denominator == 1, "wrong number of terms"
    order = np.lexsort(arrays.exponents.T[::-1])[::-1]
    assert arrays.numerators[order].tolist() == list(map(int, peer.coeffs())), "wrong coefficients"


def _against_flint(
    name: str, factors: Factors, peers: tuple[Any, Any], terms: int, targets: tuple[Any, Any]
) -> None:
    _warm_up()
    kinds = {"exact": factors, "doubles": in_doubles(factors)}
    peaks = []
    for f, g in kinds.values():
        result, peak = _first_run(_product(f, g))
        assert len(result) == terms, "wrong number of terms"
        _check_values(result, f, g)
        assert result == _product(f, g, threads=1)(), "the result depends on the threads"
        if result.kind == "exact" and not result.angles:
            _check_against_flint(result, _flint_product(*peers)())
        peaks.append(peak)
        del result
    jobs = [_product(*pair, threads) for pair in kinds.values() for threads in (THREADS, 1)]
    with in_two_processes(jobs[-1]) as twice:
        peer, peer_alone, *ours, apart = times_in_turns(
            _flint_product(*peers), _flint_product(*peers, threads=1), *jobs, twice, budget=8
        )
    for kind, seconds, peak, target in zip(kinds, map(min, ours[::2]), peaks, targets):
        details = f"{duration(seconds)}, {peak}; FLINT {duration(min(peer))}"
        report(f"{name} {kind}", details, min(peer) / seconds, at_least=target)
    for kind, both, alone in zip(kinds, ours[::2], ours[1::2]):
        _report_gain(f"  second thread, {kind}", both, alone)
    _report_gain("  second thread, FLINT", peer, peer_alone)
    _report_gain("  second process, doubles", [time / 2 for time in apart], ours[-1])


def _report_gain(name: str, both: Times, alone: Times) -> None:
    """The gain is that of the best times. That of the medians shows how far the host distorts it.

    On shared cores one thread is often lucky for a whole run, and two seldom are at once.
    """
    details = f"{duration(min(both))}; one thread {duration(min(alone))}"
    details += f"; by medians {median(alone) / median(both):.2f}×"
    report(name, details, min(alone) / min(both))


def poisson8() -> None:
    peers = workloads.poisson_for_flint(8)
    assert len(peers[0]) == 32_037
    _against_flint("poisson8", workloads.poisson(8), peers, 738_033, (10, 25))


def _polynomial(make: Any, power: int, terms: int, targets: tuple[Any, Any]) -> None:
    name = f"{make.__name__}{power}"
    _against_flint(name, make(power), make(power, flint_symbols), terms, targets)


def audi() -> None:
    f, g = workloads.audi()
    _warm_up()
    result, peak = _first_run(job := _product(f, g, degree=10))
    total = sum(psp.symbols(f.variables))
    assert result == sum(math.comb(10, k) * (-(total**2)) ** k for k in range(6))
    assert len(result) == 122_464
    seconds, peer = best_times(job, _flint_product(*workloads.fateman(20, flint_symbols)))
    details = f"{duration(seconds)}, {peak}; FLINT's fateman20 {duration(peer)}"
    report("audi, time over FLINT's", details, seconds / peer, at_most=2.5)


def moon() -> None:
    cube, (f, g) = workloads.moon(), in_doubles(workloads.poisson(8))
    result, peak = _first_run(job := _product(cube, cube))
    _check_values(result, cube, cube)
    seconds, poisson = best_times(job, _product(f, g))
    each, poisson_each = seconds / len(cube) ** 2, poisson / len(f) / len(g)
    details = f"{duration(seconds)}, {peak}; {each * 1e9:.2f} against {poisson_each * 1e9:.2f} ns"
    report("moon, per pair over poisson8", details, each / poisson_each, at_most=3)


def vsop87() -> None:
    """A wide product: X·Y of the Earth, in twelve angles."""
    earth, amplitude = psp.load(data_file("vsop87/VSOP87A.ear")), 1e-12
    x, y = earth["X"], earth["Y"]
    _warm_up()
    whole, peak = _first_run(full := _product(x, y))
    _check_values(whole, x, y)
    cut = _product(x, y, amplitude=amplitude)
    error = np.abs((cut() - whole).to_arrays().numerators).max()
    assert error < 1.5 * amplitude, "the error passes its documented bound"
    seconds, whole_seconds = best_times(cut, full)
    details = f"{duration(seconds)}, {len(cut()):,} terms; whole {duration(whole_seconds)}, {peak}"
    report("vsop87 cut at 1e-12, gain", details, whole_seconds / seconds)


def bracket() -> None:
    f, g = in_doubles(workloads.poisson(7))
    g, pairs = g * psp.parse("1 + x*cos(b)"), [("a", "x"), ("b", "y"), ("c", "z")]
    factors = [(f.diff(u), g.diff(v)) for q, p in pairs for u, v in ((q, p), (p, q))]
    products = [a * b for a, b in factors]
    expected = sum(products[::2]) - sum(products[1::2])
    assert (psp.bracket(f, g, pairs) - expected).norm() < 1e-12 * expected.norm()
    seconds, separate = best_times(
        lambda: psp.bracket(f, g, pairs), lambda: [a * b for a, b in factors]
    )
    details = f"{duration(seconds)}; its six products {duration(separate)}"
    report("bracket over its products", details, seconds / separate, at_most=1)


def lopsided() -> None:
    """The second thread on other shapes. In many, setting up or sorting is much of the work."""
    long, short = (psp.parse(f"(1.0 + t + x + y + z)^{n}") for n in (60, 3))
    k, values = np.arange(40_000), np.random.default_rng(0).random(40_000)
    in_x = psp.Series.from_arrays(values, "x", k)
    in_a = psp.Series.from_arrays(values[:20_000], (), None, "a", k[:20_000])
    laurent = psp.parse(workloads.POISSON.replace("x", "x^-1")).astype(float) ** 8
    fractions = psp.parse("(1/3 + t/7 + x/2 + y + z/5)^20")
    cases = {
        "635,376 by 35 terms": partial(_product, long, short),
        "audi": partial(_product, *workloads.audi(), degree=10),
        "moon": partial(_product, *[workloads.moon()] * 2),
        "one variable": partial(_product, in_x, in_x),
        "one angle": partial(_product, in_a, in_a),
        "poisson8 in 1/x": partial(_product, laurent, laurent + 1),
        "fateman20 in fractions": partial(_product, fractions, fractions + 1),
        "complex pearce12": partial(_product, *_complex(workloads.pearce(12))),
        "complex poisson8": partial(_product, *_complex(workloads.poisson(8))),
        "poisson6": partial(_product, *in_doubles(workloads.poisson(6))),
        "vsop87 X·Y": partial(_product, *_earth()),
        "vsop87 cut at 1e-12": partial(_product, *_earth(), amplitude=1e-12),
    }
    for name, product in cases.items():
        both, one = product(), product(threads=1)
        assert both() == one(), "the result depends on the threads"
        _report_gain(f"{name}, second thread", *times_in_turns(both, one))


def _complex(factors: Factors) -> Factors:
    return factors[0] * (1 + 2j), factors[1] * (2 - 1.5j)


def _memory(name: str, make: Callable[[], Factors], terms: int | None = None, **cut: int) -> None:
    f, g = (factor * 1.0 for factor in make())
    _warm_up()
    result, peak = with_peak(_product(f, g, **cut))
    assert terms in (None, len(result)), "wrong number of terms"
    if cut:
        whole = (f * g).truncate(**cut)
        assert (result - whole).norm() < 1e-12 * whole.norm(), "wrong coefficients"
    else:
        _check_values(result, f, g)
    details = f"{len(result):,} terms, peak {peak / 1e6:.0f} MB"
    report(f"memory of {name}", details, peak / len(result), " B/term")


def _earth() -> Factors:
    earth = psp.load(data_file("vsop87/VSOP87A.ear"))
    return earth["X"], earth["Y"]


BENCHMARKS: dict[str, Callable[[], None]] = {
    "poisson8": poisson8,
    "fateman20": partial(_polynomial, workloads.fateman, 20, 135_751, (1, 2.5)),
    "fateman24": partial(_polynomial, workloads.fateman, 24, 270_725, (None, None)),
    "fateman30": partial(_polynomial, workloads.fateman, 30, 635_376, (3, 6)),
    "pearce12": partial(_polynomial, workloads.pearce, 12, 5_821_335, (1.2, 2)),
    "audi": audi,
    "moon": moon,
    "vsop87": vsop87,
    "bracket": bracket,
    "lopsided": lopsided,
    "memory-pearce16": partial(_memory, "pearce16", partial(workloads.pearce, 16), 28_398_035),
    "memory-poisson8": partial(_memory, "poisson8", partial(workloads.poisson, 8)),
    "memory-moon": partial(_memory, "moon", lambda: (workloads.moon(),) * 2),
    "memory-poisson10": partial(_memory, "poisson10", partial(workloads.poisson, 10)),
    "memory-vsop87": partial(_memory, "vsop87 X·Y", _earth),
    "memory-cut": partial(_memory, "poisson12 to 14", partial(workloads.poisson, 12), degree=14),
    "memory-complex": partial(_memory, "complex pearce12", lambda: _complex(workloads.pearce(12))),
    "memory-lopsided": partial(
        _memory,
        "poisson16 by poisson2",
        lambda: (workloads.poisson(16)[0], workloads.poisson(2)[0]),
    ),
}
