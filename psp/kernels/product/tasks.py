"""Cutting a compiled product into tasks, which any number of threads can share evenly."""

import math
from itertools import pairwise

import numpy as np

from psp.kernels.arrays import Doubles
from psp.kernels.product.layout import Layout, Task
from psp.kernels.product.plan import Plan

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


def tasks_of(layout: Layout, plan: Plan, shares: int) -> list[Task]:
    """In ascending order of codes. For several shares of a cluster they are equally long."""
    if plan.nanoseconds < _NANOSECONDS_WORTH_THREADS:
        return [(layout.begin, layout.end)]
    ends = _ends(plan.nanoseconds, shares)
    codes, done = layout.workload(plan, len(ends) * _SAMPLES_PER_TASK)
    cuts = codes.take(done.searchsorted(done[-1] * ends[:-1])).tolist()
    cuts = [code - (code - layout.begin) % layout.grain for code in cuts]
    inside = {code for code in cuts if layout.begin < code < layout.end}
    return list(pairwise([layout.begin, *sorted(inside), layout.end]))


def _ends(nanoseconds: float, shares: int) -> Doubles:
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
