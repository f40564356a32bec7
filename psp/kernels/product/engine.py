"""Running a compiled product: its tasks and its threads."""

import math
import threading
from collections.abc import Callable, Iterator
from itertools import chain, pairwise, starmap
from typing import TypeVar

import numpy as np

from psp.kernels.arrays import Doubles, Integers, Mask, aligned_zeros
from psp.kernels.memory import untouched
from psp.kernels.product import loops, runs
from psp.kernels.product.factor import Limits
from psp.kernels.product.layout import Layout, Task
from psp.kernels.product.plan import Plan
from psp.kernels.product.tables import Tables
from psp.kernels.product.windows import Windows
from psp.kernels.product.work import group_pair_cost
from psp.kernels.threads import run_all, stop_flag

Piece = TypeVar("Piece")

BRIEF_NANOSECONDS = 5e7  # a shorter product needs no watch for Ctrl-C, and no forecast of memory
_NANOSECONDS_WORTH_THREADS = 1e6
# A task costs about 0.2 ms to set up, so a full one should last ten times that. Long tasks would
# hold large buffers, and be too few for many threads.
_SHORTEST_TASK, _LONGEST_TASK = 2e6, 2e7  # nanoseconds
_USUAL_TASKS = 16
# The first tasks double from this until they are full. They run last, so that the threads end
# together. That is the end at which a polynomial has small slices.
_FIRST_TASK = 1e5
_MOST_TASKS = 2**16
_SAMPLES_PER_TASK = 64
_GOLDEN_RATIO = 1.618033988749895
_SUMS_PER_PIECE = 2**18  # a task goes on in another piece, so that its buffers stay small


class Multiplication:
    """The sum of the products of two factors' parts, cut into independent `tasks`.

    The tasks come in ascending order of digits, and do not depend on the number of threads. For
    several `shares` of a cluster they are equally long, and about as many for each.
    """

    def __init__(self, chosen: Plan, limits: Limits, shares: int = 1) -> None:
        self._layout = layout = (Windows if chosen.window > 1 else Tables)(chosen, limits)
        self._is_brief = chosen.nanoseconds < BRIEF_NANOSECONDS
        self.tasks = [(layout.begin, layout.end)]
        if chosen.nanoseconds >= _NANOSECONDS_WORTH_THREADS:
            self.tasks = _tasks(layout, chosen, _task_ends(chosen.nanoseconds, shares))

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
            slices, names = slices.after(done), names[..., done:]


def _bench(planes: int, slots: int, width: int) -> tuple[loops.Accumulator, loops.Output]:
    """The arrays that one thread uses for one piece after another."""
    pages = -(-slots // 64)
    books = np.zeros(-(-pages // 8), np.uint64)
    sums, marks = aligned_zeros((planes, 64 * pages, width)), np.zeros(pages, np.uint64)
    room = 64 * pages + _SUMS_PER_PIECE // (planes * width)
    values = untouched((room, planes * width), np.float64)
    output = loops.Output(np.empty(0, np.int64), untouched((room,), np.uint32), values)
    return loops.Accumulator(sums, marks, books.view(np.uint8), books), output


def _tasks(layout: Layout, chosen: Plan, ends: Doubles) -> list[Task]:
    """Cut the codes of the slices where these parts of the work are done, judged by a sample."""
    i, j = chosen.pairs.numbered(_scattered(len(ends) * _SAMPLES_PER_TASK, chosen.pairs.count))
    # Sorting by cost has moved terms only within their outer halves.
    a, b = (g.starts.searchsorted(t, side="right") - 1 for g, t in ((layout.a, i), (layout.b, j)))
    codes = layout.a.outer.code[0][a] + layout.b.outer.code[0][b]
    work = 1 + group_pair_cost(chosen.left) / (layout.a.sizes[a] * layout.b.sizes[b])
    order = np.argsort(codes)
    done = np.cumsum((work * ((codes >= layout.begin) & (codes < layout.end)))[order])
    cuts = codes[order][np.searchsorted(done, done[-1] * ends[:-1])]
    cuts -= (cuts - layout.begin) % layout.grain
    inside = {code for code in cuts.tolist() if layout.begin < code < layout.end}
    return list(pairwise([layout.begin, *sorted(inside), layout.end]))


def _task_ends(nanoseconds: float, shares: int) -> Doubles:
    """The part of the work that is done at the end of each task."""
    if shares > 1:
        count = shares * math.ceil(nanoseconds / shares / _LONGEST_TASK)
        count = min(count, math.ceil(nanoseconds / _NANOSECONDS_WORTH_THREADS), _MOST_TASKS)
        return np.arange(1, count + 1) / count
    full = min(max(nanoseconds / _USUAL_TASKS, _SHORTEST_TASK), _LONGEST_TASK)
    full = max(full, nanoseconds / _MOST_TASKS)
    ends, length = [0.0], _FIRST_TASK
    while ends[-1] < nanoseconds:
        ends.append(ends[-1] + length)
        length = min(2 * length, full)
    return np.array(ends[1:]) / ends[-1]


def _scattered(size: int, end: int) -> Integers:
    """A number from each of so many equal parts of `range(end)`, at another place in each.

    They are not random, since the workers of a cluster must agree on them.
    """
    parts = np.arange(size, dtype=float)
    return ((parts + parts * _GOLDEN_RATIO % 1) * (end / size)).astype(np.int64)
