"""Threads that outlive a call must not be felt: by memory, by a fork, or at the exit."""

import os
import threading
import weakref

import numpy as np
import pytest

import psp
from psp.runtime import pool
from psp.runtime.threads import run_all
from tests.support import python

PRODUCT = "f = psp.parse('(1.0 + t + x + y + z)^16'); assert len(f*f) == 58_905"


def threads_at_work(count):
    meeting = threading.Barrier(count, timeout=20)
    with psp.threads(count):
        return set(run_all(lambda _: (meeting.wait(), threading.current_thread())[1], range(count)))


def test_threads_serve_again_and_then_leave(monkeypatch):
    monkeypatch.setattr(pool, "_IDLE_SECONDS", 600)
    first = threads_at_work(3)
    monkeypatch.setattr(pool, "_IDLE_SECONDS", 1)
    assert threads_at_work(3) == first and len(first) == 3
    for thread in first:
        thread.join(20)
        assert not thread.is_alive()


def test_callers_share_threads_that_keep_leaving(monkeypatch):
    monkeypatch.setattr(pool, "_IDLE_SECONDS", 1e-5)

    def call(number):
        with psp.threads(3):
            return [run_all(lambda task: task * number, range(4)) for _ in range(200)]

    with psp.threads(4):
        assert run_all(call, range(4)) == [[[0, n, 2 * n, 3 * n]] * 200 for n in range(4)]


def test_an_idle_thread_holds_no_result():
    with psp.threads(2):
        results = [weakref.ref(array) for array in run_all(np.ones, [5, 6])]
    assert [result() for result in results] == [None, None]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_finds_no_threads_and_both_sides_go_on():
    code = f"""import os, threading, psp
{PRODUCT}
assert threading.active_count() == 2
child = os.fork()
assert threading.active_count() == 1
{PRODUCT}
assert not child or os.waitpid(child, 0)[1] == 0"""
    done = python("-c", code, env=os.environ | {"PSP_THREADS": "2"})
    assert (done.returncode, done.stderr) == (0, "")


def test_idle_threads_do_not_hold_up_the_exit():
    code = f"import psp, psp.runtime.pool as pool; pool._IDLE_SECONDS = 10**6; {PRODUCT}"
    done = python("-c", code, env=os.environ | {"PSP_THREADS": "2"})
    assert (done.returncode, done.stderr) == (0, "")
