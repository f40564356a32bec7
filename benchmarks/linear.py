"""Operations that should take linear time, and evaluation at many points."""

from collections.abc import Callable
from functools import partial

import numpy as np

import psp
from benchmarks.measure import best_times, data_file, duration, report, with_peak

_OPERATIONS: dict[str, Callable[[psp.Series, psp.Series], object]] = {
    "sum": lambda f, g: f + g,
    "derivative in x": lambda f, g: f.diff("x"),
    "derivative in a": lambda f, g: f.diff("a"),
    "truncation": lambda f, g: f.truncate(degree=30, harmonic=30),
    "to_arrays": lambda f, g: f.to_arrays(),
}


def random_series(seed: int, terms: int, exact: bool) -> psp.Series:
    draw = np.random.default_rng(seed)
    coefficients = draw.integers(1, 10**9, terms) if exact else draw.normal(size=terms)
    exponents, multipliers = draw.integers(20, size=(terms, 3)), draw.integers(-20, 21, (terms, 2))
    sine = draw.random(terms) < 0.5
    return psp.Series.from_arrays(coefficients, "x y z", exponents, "a b", multipliers, sine)


def scaling() -> None:
    for exact in (False, True):
        small, large = ([random_series(s, n, exact) for s in (1, 2)] for n in (10**5, 10**6))
        assert (sum(large) - large[0] - large[1]).norm() < 1e-9
        jobs = [partial(job, *pair) for job in _OPERATIONS.values() for pair in (small, large)]
        # In rounds rather than call by call, so that the short series stays in the cache.
        best = np.min(
            [[best_times(job, budget=0.05)[0] for job in jobs] for _ in range(40)], axis=0
        )
        for name, short, long in zip(_OPERATIONS, best[::2], best[1::2]):
            details = f"{duration(long)} for a million terms; {duration(short)} for a tenth"
            tenfold = long / short * 10 * len(small[0]) / len(large[0])  # a few terms coincide
            report(f"{name}, {large[0].kind}", details, tenfold, at_most=13)


def evaluation() -> None:
    path = data_file("vsop87/VSOP87A.ear")
    earth, dates = psp.load(path), 2451545.0 + np.linspace(-36525, 36525, 10_000)
    lines = [line for line in path.read_text().splitlines() if "VSOP87" not in line]
    table = np.array([[line[3], line[4], *line[79:].split()] for line in lines], float)

    def plain_formula() -> list[np.ndarray]:
        time, sums = (dates - 2451545.0) / 365250, [np.zeros(len(dates)) for _ in earth]
        for coordinate, power in np.unique(table[:, :2], axis=0).astype(int):
            a, b, c = table[(table[:, 0] == coordinate) & (table[:, 1] == power), 2:].T
            sums[coordinate - 1] += time**power * (np.cos(b + c * time[:, None]) @ a)
        return sums

    assert np.allclose(list(earth.at(dates).values()), plain_formula(), rtol=0, atol=1e-9)
    _, peak = with_peak(lambda: earth.at(dates))
    seconds, peer = best_times(lambda: earth.at(dates), plain_formula)
    details = (
        f"{duration(seconds)}, peak {peak / 1e6:.0f} MB; NumPy's A cos(B + CT) {duration(peer)}"
    )
    report("VSOP87 at 10,000 dates", details, peer / seconds, at_least=10)


BENCHMARKS = {"scaling": scaling, "evaluation": evaluation}
