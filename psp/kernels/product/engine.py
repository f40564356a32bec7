"""Running a compiled product: its tasks, its threads, and the joining of their results."""

import threading
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from psp.kernels.arrays import Array, Doubles, Integers, Mask, aligned_zeros
from psp.kernels.product import loops, plan, runs
from psp.kernels.product.factor import Factor, Limits, Pairs
from psp.kernels.product.tables import Tables
from psp.kernels.threads import run_all, side_by_side, stop_flag

Task = tuple[int, int]  # a range of the codes of slices
Piece = tuple[Array, ...]  # arrays that join those of the next piece along their last axis

# A task costs about 0.1 ms to set up, so it should last ten times that. Long tasks would hold
# large buffers, and leave one thread working alone at the end.
_TASK_NANOSECONDS = 1e6, 2e7
_USUAL_TASKS = 64
_MOST_TASKS = 2**16
_SAMPLES_PER_TASK = 64


class Multiplication:
    """The sum of the products of two factors' parts, cut into independent `tasks`.

    The tasks depend on the factors alone, and come in ascending order of digits.
    """

    def __init__(self, left: Factor, right: Factor, limits: Limits, pairs: Pairs) -> None:
        chosen = plan.choose(left, right, limits, pairs)
        self._tables = tables = Tables(chosen, limits)
        self._digits, self._step = len(left.digits), chosen.step
        self.nanoseconds = chosen.nanoseconds
        self._is_short = self.nanoseconds < _TASK_NANOSECONDS[0]
        self.tasks = [(tables.begin, tables.end)] if self._is_short else _tasks(tables, chosen)

    def run(self, tasks: list[Task], finish: Callable[[Integers, Doubles], Piece]) -> list[Piece]:
        """A piece of the result for each task.

        Each passes through `finish(digits, values)` on the thread that made it, with shapes
        (digits, terms) and (lanes, terms). It may still hold terms that `limits.admit` would
        refuse, or that pass a limit on a cost after the first.
        `finish` must not return a view of the values, whose buffer is larger than they are.
        """
        planes, _, width = self._tables.left.values.shape
        own, stop = threading.local(), stop_flag()

        def work(task: Task) -> Piece:
            if not hasattr(own, "accumulator"):
                own.accumulator = _accumulator(planes, self._tables.slots.digits.shape[1], width)
            terms = self._terms(task, own.accumulator, stop)
            with np.errstate(all="ignore"):  # the caller looks for overflow in the result
                return finish(*(runs.unpack(*terms) if self._step == 1 else terms))

        return list(map(work, tasks)) if self._is_short else run_all(work, tasks, stop)

    def _terms(
        self, task: Task, accumulator: loops.Accumulator, stop: Mask
    ) -> tuple[Integers, Doubles]:
        tables = self._tables
        planes, _, width = tables.left.values.shape
        slices, outer, capacity = tables.slices(*task)
        output = loops.Output(
            np.empty(outer.shape[1], np.int64),
            np.empty(capacity, np.uint32),
            np.empty((planes * width, capacity)),
        )
        loops.multiply_slices(
            tables.left,
            tables.right,
            tables.slots.table,
            int(tables.limits.costs[0]),
            slices,
            accumulator,
            output,
            (0,) * width,
            stop,
        )
        count = int(output.ends.max(initial=0))
        digits = np.empty((self._digits, count), outer.dtype)
        loops.spell(outer, tables.slots.digits, output, digits)
        return digits, output.values[:, :count]


def join(pieces: list[Piece]) -> list[Array]:
    """Concatenate pieces on all threads, emptying the list to free each as soon as it is copied."""
    ends = np.cumsum([[array.shape[-1] for array in piece] for piece in pieces], axis=0)
    whole = [np.empty((*a.shape[:-1], total), a.dtype) for a, total in zip(pieces[0], ends[-1])]

    def copy(number: int) -> None:
        for target, source, end in zip(whole, pieces[number], ends[number]):
            target[..., end - source.shape[-1] : end] = source
        pieces[number] = ()

    side_by_side([partial(copy, number) for number in range(len(pieces))], ends[-1, 0])
    return whole


def _accumulator(planes: int, slots: int, width: int) -> loops.Accumulator:
    pages = -(-slots // 64)
    books = np.zeros(-(-pages // 8), np.uint64)
    return loops.Accumulator(
        aligned_zeros((planes, 64 * pages, width)),
        np.zeros(pages, np.uint64),
        books.view(np.uint8),
        books,
    )


def _tasks(tables: Tables, chosen: plan.Plan) -> list[Task]:
    """Cut the codes of the slices into ranges of about equal work, judged from random pairs."""
    each = np.clip(chosen.nanoseconds / _USUAL_TASKS, *_TASK_NANOSECONDS)
    count = min(int(chosen.nanoseconds / each) + 1, _MOST_TASKS)
    i, j = chosen.pairs.sample(count * _SAMPLES_PER_TASK)
    a, b = tables.a.of_term[i], tables.b.of_term[j]
    codes = tables.a.code[0][a] + tables.b.code[0][b]
    work = 1 + chosen.group_pair_cost / (tables.a.sizes[a] * tables.b.sizes[b])
    order = np.argsort(codes)
    done = np.cumsum((work * (codes >= tables.begin))[order])
    cuts = codes[order][np.searchsorted(done, done[-1] * np.arange(1, count) / count)]
    inside = {code for code in cuts.tolist() if code > tables.begin}
    return list(pairwise([tables.begin, *sorted(inside), tables.end]))
