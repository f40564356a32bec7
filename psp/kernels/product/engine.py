"""Running the tasks of a compiled product on threads."""

import threading
from collections.abc import Callable, Iterator
from itertools import chain, starmap
from typing import TypeVar

import numpy as np

from psp.kernels.arrays import Doubles, Integers, Mask, aligned_zeros
from psp.kernels.product import loops, runs
from psp.kernels.product.factor import Limits
from psp.kernels.product.layout import Layout, Task
from psp.kernels.product.plan import Plan
from psp.kernels.product.tables import Tables
from psp.kernels.product.tasks import tasks_of
from psp.kernels.product.windows import Windows
from psp.runtime.memory import untouched
from psp.runtime.threads import run_all, stop_flag

Piece = TypeVar("Piece")

BRIEF_NANOSECONDS = 5e7  # a shorter product needs no watch for Ctrl-C, and no forecast of memory
_SUMS_PER_PIECE = 2**18  # a task goes on in another piece, so that its buffers stay small


class Multiplication:
    """The sum of the products of two factors' parts, cut into independent `tasks`.

    The tasks come in ascending order of digits, and do not depend on the number of threads. For
    several `shares` of a cluster they are equally long, and about as many for each.
    """

    def __init__(self, chosen: Plan, limits: Limits, shares: int = 1) -> None:
        kind = Windows if chosen.window > 1 else Tables
        self._layout: Layout = kind(chosen, limits)
        self._is_brief = chosen.nanoseconds < BRIEF_NANOSECONDS
        self.tasks = tasks_of(self._layout, chosen, shares)

    def run(self, tasks: list[Task], finish: Callable[[Integers, Doubles], Piece]) -> list[Piece]:
        """The pieces of the result that these tasks make.

        Each passes through `finish(digits, values)` on the thread that made it, with shapes
        (digits, terms) and (terms, lanes), in ascending order of digits. It may still hold terms
        that `limits.admit` would refuse, or that pass a limit on a cost after the first. The
        thread's next piece overwrites the values.
        """
        planes, _, width = self._layout.right.values.shape
        own, stop = threading.local(), stop_flag()

        def work(task: Task) -> list[Piece]:
            if not hasattr(own, "bench"):
                own.bench = _bench(planes, self._layout.slots, width)
            accumulator, room = own.bench
            with np.errstate(all="ignore"):  # the caller looks for overflow in the result
                return list(starmap(finish, self._terms(task, accumulator, room, stop)))

        portions = [portion for task in tasks for portion in self._layout.portions(task)]
        return list(chain(*run_all(work, portions[::-1], stop, self._is_brief)[::-1]))

    def _terms(
        self, task: Task, accumulator: loops.Accumulator, room: loops.Output, stop: Mask
    ) -> Iterator[tuple[Integers, Doubles]]:
        layout = self._layout
        slices, names = layout.slices(*task)
        shared = layout.left, layout.right, layout.table, int(layout.limits.costs[0])
        width, ends = (0,) * layout.right.values.shape[2], np.empty(names.shape[-1], np.int64)
        while names.shape[-1] and not stop[0]:
            output = room._replace(ends=ends)
            done = loops.multiply_slices(*shared, slices, accumulator, output, width, stop)
            output = room._replace(ends=ends[:done])
            if layout.right.step == 1:
                output, lanes = runs.split(output)
                digits = layout.digits(names[..., :done], output)
                digits[-1] = runs.TAPS * digits[-1] + lanes
            else:
                digits = layout.digits(names[..., :done], output)
            yield digits, output.values[: digits.shape[1]]
            slices, names = slices.only(slice(done, None)), names[..., done:]


def _bench(planes: int, slots: int, width: int) -> tuple[loops.Accumulator, loops.Output]:
    """The arrays that one thread uses for one piece after another."""
    words = -(-slots // 64)
    touched_octets = np.zeros(-(-words // 8), np.uint64)
    sums, touched_bits = aligned_zeros((planes, 64 * words, width)), np.zeros(words, np.uint64)
    room = 64 * words + _SUMS_PER_PIECE // (planes * width)
    values = untouched((room, planes * width), np.float64)
    output = loops.Output(np.empty(0, np.int64), untouched((room,), np.uint32), values)
    return loops.Accumulator(
        sums, touched_bits, touched_octets.view(np.uint8), touched_octets
    ), output
