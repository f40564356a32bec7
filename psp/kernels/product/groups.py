"""One factor, cut into groups of terms with the same outer half and laid out for the hot loop."""

from functools import partial

import numpy as np

from psp.kernels.arrays import Doubles, Integers, Mask, edges_of, run_starts
from psp.kernels.codes import encode, pack, rank, stable_order
from psp.kernels.gathering import by_stretches
from psp.kernels.product import loops
from psp.kernels.product.factor import Factor
from psp.kernels.product.pairing import HalfList
from psp.kernels.product.runs import with_margin

_LEAST_GROUP = 4  # terms, on average


class Groups:
    """A factor cut into groups, each in ascending order of its first cost."""

    def __init__(self, factor: Factor, cut: int, radices: list[int], parts: int, step: int) -> None:
        is_start = run_starts([factor.parts, *factor.digits[:cut]], factor.size)
        has_costs = factor.costs.any()
        if is_moved := has_costs and (run_starts(factor.costs, factor.size) > is_start).any():
            factor, is_start = _by_cost(factor, is_start)
        self.starts = edges_of(is_start)
        firsts = self.starts[:-1]
        self.sizes = self.starts[1:] - firsts
        self.lowest = factor.digits.min(axis=1, keepdims=True)
        lows = self.lowest.ravel().tolist()
        self._costs, self._step = np.zeros(factor.size, np.int64), step
        self._values = _laid_out(factor, has_margin=step > 0 and not is_moved)
        factor = factor._replace(values=np.empty((0, factor.size, 0, 0)))  # a view would keep them
        heads = factor._replace(digits=factor.digits[:cut]).take(firsts)
        if has_costs:  # else the zeros stay unwritten, and take no memory
            self._costs[:] = factor.costs[0]
            np.minimum.reduceat(factor.costs, firsts, axis=1, out=heads.costs)
        code = pack([0 * firsts, *heads.digits], [parts, *radices], len(firsts), [0, *lows])
        self.outer = HalfList(heads, code)
        self._inner = factor._replace(digits=factor.digits[cut:], costs=factor.costs[:1])
        self._pack_inner = partial(pack, radices=radices[cut:], lows=lows[cut:])

    def side(self, keys: Integers) -> loops.Side:
        """The terms for the hot loop. The keys take the place of their inner digits."""
        del self._inner
        keys = keys.astype(np.uint32, copy=False)
        return loops.Side(keys, self._costs, self._values, self._step)

    def inner_codes(self) -> Integers:
        """The code of each term's inner half, for a plan that adds them. Theirs fit in 31 bits."""

        def narrow(digits: Integers) -> Integers:
            return self._pack_inner(digits, length=digits.shape[1], word_type=np.int32)[0]

        return by_stretches(narrow, self._inner.digits).view(np.uint32)

    def inner_halves(self) -> tuple[HalfList, Integers]:
        """The distinct inner halves, of all parts as one, and which of them each term has."""
        code = self._pack_inner(self._inner.digits, length=self._inner.size)
        examples, numbers = rank(code)
        halves = self._inner.take(examples)
        halves.parts[:] = 0
        np.minimum.at(halves.costs[0], numbers, self._inner.costs[0])
        return HalfList(halves, [word.take(examples) for word in code]), numbers


def _by_cost(factor: Factor, is_start: Mask) -> tuple[Factor, Mask]:
    """Sort the terms of each outer half, and mark where the groups then start.

    The hot loop heeds only the first cost. The others rule out whole pairs of groups, so they
    divide the groups too, unless that would leave them too small to be worth a loop.
    """
    size, names = factor.size, [np.cumsum(is_start)]
    if len(factor.costs) > 1:
        finer = encode([*names, *factor.costs[1:]], size)
        if size >= _LEAST_GROUP * len(rank(finer)[0]):
            names = finer
    order = stable_order(encode([*names, factor.costs[0]], size))
    return factor.take(order), run_starts((word.take(order) for word in names), size)


def _laid_out(factor: Factor, has_margin: bool) -> Doubles:
    """The values for the hot loop: aligned, and with a margin, unless they are single doubles.

    Runs come so from `Runs.packed`, and stay so until they are moved.
    """
    values = np.ascontiguousarray(factor.values).reshape(factor.planes, -1, factor.width)
    if not has_margin and values[0].size > factor.size:
        loose, values = values, with_margin(values.shape)
        values[:] = loose
    values.flags.writeable = False  # as a series' own are, so that one kernel takes both
    return values
