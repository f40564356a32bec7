"""What the tasks of a product share, whether its slices are laid out by tables or as windows."""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from psp.kernels.arrays import Doubles, Integers
from psp.kernels.codes import pack
from psp.kernels.product import loops
from psp.kernels.product.factor import Limits
from psp.kernels.product.groups import Groups
from psp.kernels.product.pairing import Pairing
from psp.kernels.product.plan import Plan
from psp.kernels.product.work import group_pair_cost
from psp.runtime.threads import side_by_side

Task = tuple[int, int]  # a range of the first code words of products


class Layout(ABC):
    """Both factors in groups, and the codes from `begin` to `end` that their products may have."""

    left: loops.Side
    right: loops.Side
    slots: int  # in a slice
    grain = 1  # tasks are cut at multiples of so many codes
    table: Integers | None = None  # the slot for each sum of keys; without it, the sum is the slot

    def __init__(self, plan: Plan, limits: Limits) -> None:
        left, right, radices = plan.left, plan.right, plan.radices
        self.limits = limits
        parts = int(max(left.parts[-1], right.parts[-1])) + 1  # the terms are in order
        jobs = [
            partial(Groups, factor, plan.cut, radices, parts, plan.step) for factor in (left, right)
        ]
        self.a, self.b = a, b = side_by_side(jobs, min(left.size, right.size))
        self._pairing, self._lanes = Pairing(a.outer, b.outer, limits.costs), right.lanes

        # Nothing is wanted before the slice whose multipliers are all zero.
        origin = np.zeros((plan.cut, 1), np.int64)
        angles = min(limits.angles, plan.cut)
        origin[:angles] = -a.lowest[:angles].astype(np.int64) - b.lowest[:angles]
        self.begin = int(pack([np.zeros(1, int), *origin], [parts, *radices], 1)[0][0])
        self.end = self._pairing.end

    def workload(self, plan: Plan, samples: int) -> tuple[Integers, Doubles]:
        """Some codes in ascending order, and the work up to each, judged by so many pairs."""
        a, b = self.a, self.b
        # Sorting by cost has moved terms only within their outer halves.
        terms = zip((a, b), plan.pairs.scattered(samples))
        i, j = (groups.starts.searchsorted(own, side="right") - 1 for groups, own in terms)
        codes = a.outer.code[0][i] + b.outer.code[0][j]
        work = 1 + group_pair_cost(plan.left) / (a.sizes[i] * b.sizes[j])
        order = codes.argsort()
        return codes[order], (work * ((codes >= self.begin) & (codes < self.end)))[order].cumsum()

    def portions(self, task: Task) -> list[Task]:
        """A task in as many parts as it takes to keep their arrays small."""
        return [task]

    @abstractmethod
    def slices(self, begin: int, end: int) -> tuple[loops.Slices, Integers]:
        """The wanted slices of a task, and their names."""

    @abstractmethod
    def digits(self, names: Integers, output: loops.Output) -> Integers:
        """The (digits, terms) of the sums in the slices with these names."""
