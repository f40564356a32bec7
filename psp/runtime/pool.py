"""Threads that stay a moment after a job, because starting one takes as long as a small task.

Those of `concurrent.futures` would not do: they never leave, and they refuse work from any thread
once the main one has ended.
"""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

_IDLE_SECONDS = 2

_Order = tuple[Callable[[], None], SimpleQueue[None]]  # a job, and where to say that it is done


class Helpers:
    """The threads that one caller has set to work."""

    def __init__(self) -> None:
        self._busy = 0
        self._done: SimpleQueue[None] = SimpleQueue()

    def start(self, job: Callable[[], None]) -> bool:
        """Run a job, which must not raise, on a thread of its own. Say whether there was one."""
        try:
            _idle.pop().inbox.put((job, self._done))
        except IndexError:
            try:
                _Worker((job, self._done)).start()
            except RuntimeError:  # The system allows no more threads.
                return False
        self._busy += 1
        return True

    def wait(self, seconds: float) -> bool:
        """Wait up to so long for each job, and say whether all are done."""
        with suppress(Empty):
            while self._busy:
                self._done.get(timeout=seconds)
                self._busy -= 1
        return not self._busy


class _Worker(threading.Thread):
    def __init__(self, first: _Order) -> None:
        super().__init__(name="psp", daemon=True)
        self.inbox: SimpleQueue[_Order | None] = SimpleQueue()
        self.inbox.put(first)

    def run(self) -> None:
        while order := self._next_order():
            job, done = order
            job()
            del order, job  # they may hold large arrays
            _idle.append(self)
            done.put(None)

    def _next_order(self) -> _Order | None:
        with suppress(Empty):
            return self.inbox.get(timeout=_IDLE_SECONDS)
        try:
            _idle.remove(self)
        except ValueError:  # it has just been taken
            return self.inbox.get()
        return None


_idle: list[_Worker] = []  # whoever takes one from here puts something in its inbox


def _dismiss_idle() -> None:
    """Python warns of a fork from a process with several threads."""
    with suppress(IndexError):
        while worker := _idle.pop():
            worker.inbox.put(None)
            worker.join()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_dismiss_idle, after_in_child=_idle.clear)
