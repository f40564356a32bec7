"""Waiting times: starting up, compiling, and giving up."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import numpy as np

import psp
from benchmarks import workloads
from benchmarks.measure import best_times, duration, report


def _python(*arguments: str, **environment: str) -> Callable[[], str]:
    command, variables = [sys.executable, *arguments], os.environ | environment
    return lambda: subprocess.check_output(command, env=variables, text=True)


def start() -> None:
    with tempfile.TemporaryDirectory() as cache:  # with bytecode, as an installed copy has
        settings = {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        ours = _python("-m", "psp", "-c", "(1+e*cos(M))^4", **settings)
        assert ours().startswith("1 + 3*e^2 + 3/8*e^4")
        seconds, peer = best_times(ours, _python("-c", "import numpy", **settings))
    details = f"{duration(seconds)}; importing NumPy {duration(peer)}"
    report("psp -c, time over NumPy's", details, seconds / peer, at_most=3)


def compilation() -> None:
    code = "import psp; f = psp.parse('(2 + x + 3*y*cos(a) + z*sin(a - b))^16'); f * (f + 1)"
    times = []
    for _ in range(2):
        with tempfile.TemporaryDirectory() as cache:
            job = _python("-c", code, NUMBA_CACHE_DIR=cache)
            begun = time.perf_counter()
            job()
            times.append(time.perf_counter() - begun)
            warm, peer = best_times(job, _python("-c", "import numba"), budget=2)
    details = f"{duration(min(times))}, then {duration(warm)}; importing numba {duration(peer)}"
    report("first large product", details, min(times) / peer, at_most=15)


def giving_up() -> None:
    f, g = workloads.fateman(45)
    workloads.fateman(10)[0] ** 2
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 3)
    begun = time.perf_counter()
    try:
        f * g
        raise AssertionError("the product ended before it could be interrupted")
    except KeyboardInterrupt:
        report("Ctrl-C", "", time.perf_counter() - begun - 3, " s", at_most=1)

    exponents = np.random.default_rng(0).integers(1000, size=(10**6, 6))
    f = psp.Series.from_arrays(np.ones(len(exponents)), "s t u x y z", exponents)
    begun = time.perf_counter()
    try:
        f * f
        raise AssertionError("a product of 10^12 terms was not refused")
    except psp.PspError:
        report("refusing 10^12 terms", duration(time.perf_counter() - begun))


BENCHMARKS = {"start": start, "compilation": compilation, "giving-up": giving_up}
