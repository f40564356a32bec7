"""Dense factors as runs: terms that differ only in a last digit that goes up in small steps.

The hot loop is bound by its stores. In runs, it adds `TAPS` products before each store, as a
digital filter does: a left entry holds that many consecutive terms, and slides along a right run
padded with zeros. Doubles, with one lane in a plane, fill a vector with `TAPS` consecutive sums.
"""

import math
from typing import Any

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Array, Doubles, Integers, Mask, aligned_zeros, run_starts
from psp.kernels.compiler import kernel
from psp.kernels.product.factor import MOST_LANES, Factor
from psp.kernels.product.loops import Output
from psp.kernels.vectors import load, nonzero_lanes, store

_TAP_BITS = 2
TAPS = 2**_TAP_BITS  # the hot loop spells out as many


class Runs:
    """Where the runs of two factors lie. `saving` is how many times fewer steps they take."""

    def __init__(self, left: Factor, right: Factor) -> None:
        if left.width == 2:  # the components of complex doubles take a plane each
            left, right = (f._replace(values=f.values.swapaxes(0, 3)) for f in (left, right))
        self._lane_bits = _TAP_BITS if left.width == 1 else 0  # of the last digit, in one vector
        self._left = _Entries(left, _TAP_BITS, padding=0)
        self._right = _Entries(right, self._lane_bits, padding=TAPS - 1)
        self.saving = left.size * right.size / (self._left.count * self._right.count)

    def packed(self) -> tuple[Factor, Factor]:
        """Both factors as entries of runs.

        For doubles the last digit then counts vectors, which only the right values fill.
        """
        left = self._left.packed(TAPS)
        left.digits[-1] <<= _TAP_BITS - self._lane_bits
        return left, self._right.packed(taps=1)


class _Entries:
    """A factor's terms in entries, each with room for 2^bits consecutive last digits."""

    def __init__(self, factor: Factor, bits: int, padding: int) -> None:
        self._factor, self._bits, size = factor, bits, factor.size
        starts = run_starts([factor.parts, *factor.costs, *factor.digits[:-1]], size)
        self._places = factor.digits[-1].astype(np.int64)
        self._terms, self._digits = np.empty((2, size * (1 + padding)), np.int64)
        self.count = _lay_out(starts, bits, padding, self._places, self._terms, self._digits)

    def packed(self, taps: int) -> Factor:
        factor, count = self._factor, self.count
        entries = factor._replace(values=factor.values[:, :, :0]).take(self._terms[:count])
        entries.digits[-1] = self._digits[:count]
        values = with_margin((factor.planes, count << self._bits, factor.width))
        for plane, own in zip(_as_records(values), _as_records(factor.values[:, :, 0])):
            plane[self._places] = own
        return entries._replace(values=values.reshape(factor.planes, count, taps, -1))


def with_margin(shape: tuple[int, ...]) -> Doubles:
    """Aligned zeros with more before them, since the hot loop looks back past a run's start."""
    margin = (TAPS - 1) * MOST_LANES
    return aligned_zeros((margin + math.prod(shape),))[margin:].reshape(shape)


def _as_records(vectors: Doubles) -> Array:
    """NumPy moves these several times faster than rows."""
    return vectors.view(f"V{8 * vectors.shape[-1]}")[..., 0]


@kernel
def _lay_out(
    starts: Mask, bits: int, padding: int, places: Integers, terms: Integers, digits: Integers
) -> int:
    """Make the entries that hold every term and the padding after it, and return their number.

    `places` has the terms' last digits, and gets their places among the values of the entries.
    Each entry gets one of its run's `terms`, and its last digit without the low bits.
    """
    count = following = 0
    for term in range(len(places)):
        first, last = places[term] >> bits, (places[term] + padding) >> bits
        for digit in range(first if starts[term] else max(first, following), last + 1):
            terms[uint64(count)], digits[uint64(count)] = term, digit
            count += 1
        following = last + 1
        places[term] += (count - following) << bits  # entry number count - 1 has the digit `last`
    return count


def split(output: Output) -> tuple[Output, Integers]:
    """Make each non-zero lane of runs of doubles a sum of its own, and say which lane each was.

    This uses up the given output.
    """
    vectors, planes = int(output.ends.max(initial=0)), output.values.shape[1] // TAPS
    slots, lanes = np.empty(TAPS * vectors, np.uint32), np.empty(TAPS * vectors, np.int8)
    by_lane = output.values[:vectors].reshape(vectors, planes, TAPS).swapaxes(1, 2)
    values = np.ascontiguousarray(by_lane).reshape(TAPS * vectors, planes)
    count = _split(output.ends, output.slots, values, (0,) * planes, slots, lanes)
    return Output(output.ends, slots, values), lanes[:count]


@kernel
def _split(
    ends: Integers, old: Integers, values: Doubles, planes: Any, slots: Integers, lanes: Integers
) -> int:
    begin = count = uint64(0)
    for number in range(len(ends)):
        end = uint64(TAPS * ends[number])
        for place in range(begin, end):  # the next sum overwrites a zero
            value = load(values, place, planes)
            store(values, count, value)
            slots[count], lanes[count] = old[place // uint64(TAPS)], place % uint64(TAPS)
            count += uint64(nonzero_lanes(value) != 0)
        begin, ends[number] = end, count
    return int(count)
