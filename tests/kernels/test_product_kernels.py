"""The compiled product as a program: its instructions, its memory, and stopping it."""

import os
import platform
import re
import signal
import threading
from unittest import mock

import numpy as np
import pytest

import psp
from tests.support import path_forced, python, random_series

DENSE = "f = psp.parse('(1 + x + 2*y + 3*z)^22'); h = f*f; assert h.norm() == 7**44"
DOUBLES = "f = psp.parse('(1.0 + x + y + z)^22'); assert abs((f*f).norm()/4**44 - 1) < 1e-14"


def test_a_processor_without_modern_instructions(tmp_path):
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    values = "assert abs(h.evaluate(x=[0.1]*999, y=0, z=0) - 1.1**44).max() < 1e-9"
    done = python("-c", f"import psp; {DENSE}; {values}; {DOUBLES}", env=environment)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the patterns are those of x86-64")
def test_the_hot_loops_are_vectorised(tmp_path):
    code = f"""import psp; {DENSE}; h.evaluate(x=[1]*999, y=0, z=0)
from psp.kernels import evaluation
from psp.kernels.product import loops, residues
for kernel in loops.multiply_slices, residues._rebuild, evaluation._evaluate:
    print(kernel.inspect_asm(kernel.signatures[-1]), "END OF KERNEL")"""
    done = python("-c", code, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    *kernels, _ = done.stdout.split("END OF KERNEL")
    assert len(kernels) == 3, done.stderr
    for instructions in kernels:
        assert re.search(r"mulpd\s", instructions)
    assert not re.search(r"mulsd\s", kernels[0]), "the product has no scalar multiplication"


def scattered(terms):
    exponents = np.random.default_rng(0).integers(1000, size=(terms, 5))
    return psp.Series.from_arrays(np.ones(terms), "t u x y z", exponents)


def test_a_product_too_large_is_refused_before_it_starts():
    f = scattered(300_000)
    with (
        mock.patch("psp.kernels.product.capacity.available_memory", return_value=16e9),
        mock.patch(
            "psp.kernels.product.engine.Multiplication", side_effect=AssertionError("it started")
        ),
        pytest.raises(psp.PspError, match=r"does not fit in memory.*16\.0 GB are available"),
    ):
        f * f


def test_a_product_that_outgrows_its_estimate_is_stopped():
    f = scattered(2000)
    with (
        mock.patch("psp.kernels.product.capacity.available_memory", return_value=1e7),
        psp.truncation(amplitude=0.5),
        pytest.raises(psp.PspError, match="does not fit in memory"),
    ):
        f * f


def test_many_pairs_with_few_distinct_products_are_not_refused():
    f = psp.parse("(1.0 + x + y + z)^40")
    with mock.patch("psp.kernels.product.capacity.available_memory", return_value=1e7):
        assert len(f * f) == 91_881


@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupt_stops_the_threads_even_within_a_slice(threads, monkeypatch):
    monkeypatch.setattr("psp.kernels.product.plan._WINDOWS", [])
    f = psp.Series.from_arrays(np.ones(1_000_000), "x", np.arange(1_000_000))  # a minute of work
    small = f.truncate(degree=3000)
    assert (small * small).norm() == 3001**2
    others = set(threading.enumerate())
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 3)
        with psp.threads(threads), pytest.raises(KeyboardInterrupt):
            f * f
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    for worker in set(threading.enumerate()) - others:
        worker.join(30)
        assert not worker.is_alive()


@pytest.mark.parametrize("angles", ["", "a b"])
@pytest.mark.parametrize("factor", [1, 0.6 + 0.8j])
def test_amplitude_truncation_skips_pairs_within_its_bound(angles, factor):
    def decaying(seed):
        numerators, *rest = random_series(seed, 400, "x y", angles, high=9, kind=float).to_arrays()
        sizes = 10.0 ** np.random.default_rng(seed).uniform(-14, -2, len(numerators))
        return psp.Series.from_arrays(numerators * sizes * factor, *rest)

    f, g, amplitude = decaying(1), decaying(2), 1e-7
    whole = {str(term[1:]): term.coefficient for term in (f * g).terms()}
    with path_forced(compiled=True), psp.truncation(amplitude=amplitude):
        kept = {str(term[1:]): term.coefficient for term in (f * g).terms()}
    errors = [abs(whole[key] - value) for key, value in kept.items()]
    assert 1e-14 < max(errors) < amplitude / 2, "some pairs are skipped, and none that matters"
    assert min(map(abs, kept.values())) >= amplitude
    assert max(abs(value) for key, value in whole.items() if key not in kept) < 1.5 * amplitude
