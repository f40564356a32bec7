"""The lunar theories. Each order of the literal one must confirm the one before."""

import resource
import time

from benchmarks.measure import duration, report
from psp.celestial import moon

_WEIGHTS = {"m": 1, "e": 1, "e'": 1, "gamma": 1, "alpha": 2}


def lunar(orders: tuple[int, ...] = (9, 13)) -> None:
    moon.main_problem(1e-9), moon.literal_theory(7)  # This loads the kernels.
    start = time.perf_counter()
    terms = len(moon.main_problem(1e-13)["longitude"])
    report("the main problem", f"{duration(time.perf_counter() - start)}, {terms:,} in longitude")
    lower, reached = {}, 0
    for order in orders:
        start = time.perf_counter()
        theory = moon.literal_theory(order)
        seconds = time.perf_counter() - start
        for name, f in lower.items():
            degree = reached + 2 * (name in ("perigee", "node"))
            assert theory[name].truncate(degree=degree, weights=_WEIGHTS) == f
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        details = f"{duration(seconds)}, {len(theory['longitude']):,} in longitude, peak {peak} MB"
        report(f"the literal theory of order {order}", details)
        lower, reached = dict(theory), order


BENCHMARKS = {"moon": lunar, "moon-15": lambda: lunar((13, 15))}
