import os
import threading

import pytest

import psp
from psp.runtime.threads import run_all, thread_count


def test_settings(monkeypatch):
    monkeypatch.delenv("PSP_THREADS", raising=False)
    assert 1 <= thread_count() <= os.cpu_count()
    monkeypatch.setenv("PSP_THREADS", "5")
    assert thread_count() == 5
    with psp.threads(3):
        assert thread_count() == 3
    assert thread_count() == 5


def test_bad_settings(monkeypatch):
    with pytest.raises(psp.PspError, match="positive integer"), psp.threads(0):
        pass
    monkeypatch.setenv("PSP_THREADS", "many")
    with pytest.raises(psp.PspError, match="PSP_THREADS"):
        thread_count()


def test_tasks_run_side_by_side_and_return_in_order():
    meeting = threading.Barrier(3, timeout=20)
    with psp.threads(3):
        assert run_all(lambda task: (meeting.wait(), task)[1], range(6)) == list(range(6))


def test_a_failure_drops_the_other_tasks():
    begun = []
    with psp.threads(1), pytest.raises(ZeroDivisionError):
        run_all(lambda task: begun.append(task) or 1 / (task - 2), range(9))
    assert begun == [0, 1, 2]


@pytest.mark.parametrize("is_brief", [False, True])
def test_a_task_has_one_thread_and_the_caller_keeps_its_own(is_brief):
    with psp.threads(3):
        assert run_all(lambda _: thread_count(), range(9), is_brief=is_brief) == [1] * 9
        assert thread_count() == 3
