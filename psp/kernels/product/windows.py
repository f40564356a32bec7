"""The layout for digits that no cut divides well, such as those of a series in one variable.

All the digits of a term make one code, and a slice is a *window* of consecutive codes. The right
terms that take a left term into a window are consecutive too, and are found by bisection.
"""

import math
from itertools import pairwise

import numpy as np

from psp.kernels.arrays import Integers, starts_of
from psp.kernels.codes import unpack
from psp.kernels.product import loops
from psp.kernels.product.factor import Limits
from psp.kernels.product.layout import Layout, Task
from psp.kernels.product.plan import Plan
from psp.kernels.product.work import is_sparse

_SEARCHES_AT_A_TIME = 2**18  # each takes some 50 bytes
_GRAIN = 1024  # in a narrower task, the searches would take as long as the products


class Windows(Layout):
    """The cut comes after the last digit, so each term is a group. A slice's name is its origin."""

    def __init__(self, plan: Plan, limits: Limits) -> None:
        super().__init__(plan, limits)
        self.left, self.right = (g.side(g.outer.code[0]) for g in (self.a, self.b))
        self.slots, self._radices = plan.window, plan.radices
        self.grain = min(self.slots, _GRAIN)
        if limits.angles and limits.order is not None:  # which bounds the leading multiplier
            self.end = min(self.end, self.begin + (limits.order + 1) * math.prod(plan.radices[1:]))

    def portions(self, task: Task) -> list[Task]:
        longest = self.slots * (_SEARCHES_AT_A_TIME // len(self.a.sizes) + 1)
        return list(pairwise([*range(*task, longest), task[1]]))

    def slices(self, begin: int, end: int) -> tuple[loops.Slices, Integers]:
        edges = np.append(np.arange(begin, end, self.slots), end)
        partners = self._pairing.partners(edges)  # for each left term, a right group in each window
        lengths = partners[1:] - partners[:-1]
        windows, left = lengths.nonzero()
        starts, term_pairs = starts_of(np.count_nonzero(lengths, axis=1)), lengths.sum(axis=1)
        sparse = is_sparse(term_pairs, self.slots * self._lanes)
        groups = left, left * len(edges) + windows, self.a.starts, partners.T.ravel()
        return loops.Slices(starts[:-1], starts[1:], sparse, edges, *groups), edges[:-1]

    def digits(self, names: Integers, output: loops.Output) -> Integers:
        codes = names.repeat(np.diff(output.ends, prepend=0))
        codes += output.slots[: len(codes)]
        return unpack(codes, self._radices, (self.a.lowest + self.b.lowest).ravel())
