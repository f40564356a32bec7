"""Dense factors as runs: terms that differ only in a last digit that goes up in small steps.

The hot loop is bound by its stores. In runs, it adds `TAPS` products before each store, as a
digital filter does: a left entry holds that many consecutive terms, and slides along a right run
padded with zeros. Doubles, which have one lane, also fill a vector with `TAPS` consecutive sums.
"""

import numpy as np

from psp.kernels.arrays import Integers, Mask, run_starts
from psp.kernels.product.factor import Factor

TAP_BITS = 2
TAPS = 2**TAP_BITS  # the hot loop spells out as many


class Runs:
    """Where the runs of two factors lie. `saving` is how many times fewer steps they take."""

    def __init__(self, left: Factor, right: Factor) -> None:
        self._left, self._right = left, right
        self._block = TAPS if left.lanes == 1 else 1  # values of the last digit in one vector
        self._left_starts = _starts(left, left.digits[-1] // TAPS)
        digit = right.digits[-1]
        steps = np.diff(digit)
        self._right_starts = _starts(right)
        self._right_starts[1:] |= (steps < 1) | (steps > TAPS)
        self._heads = np.flatnonzero(self._right_starts)
        # Each right run's first vector, and its number of vectors once it is padded.
        self._firsts = digit.take(self._heads).astype(np.int64) // self._block
        lasts = (digit.take(np.append(self._heads[1:], right.size) - 1) + TAPS - 1) // self._block
        self._lengths = lasts - self._firsts + 1
        entries = np.count_nonzero(self._left_starts) * int(self._lengths.sum())
        self.saving = left.size * right.size / entries

    def packed(self) -> tuple[Factor, Factor]:
        """Both factors as entries of runs.

        For doubles the last digit then counts vectors, which only the right values fill.
        """
        return self._taps(self._left), self._padded(self._right)

    def _taps(self, left: Factor) -> Factor:
        taps = _without_values(left).take(np.flatnonzero(self._left_starts))
        taps.digits[-1] = taps.digits[-1] // TAPS * (TAPS // self._block)
        values = np.zeros((taps.size * TAPS, left.lanes))
        places = TAPS * (np.cumsum(self._left_starts) - 1) + (left.digits[-1] & (TAPS - 1))
        values[places] = left.values[:, 0]
        return taps._replace(values=values.reshape(taps.size, TAPS, -1))

    def _padded(self, right: Factor) -> Factor:
        lengths = self._lengths
        padded = _without_values(right).take(np.repeat(self._heads, lengths))
        offsets = np.cumsum(lengths) - lengths - self._firsts  # from a last digit to its entry
        padded.digits[-1] = np.arange(padded.size) - np.repeat(offsets, lengths)
        values = np.zeros((padded.size * self._block, right.lanes))
        places = self._block * offsets.take(np.cumsum(self._right_starts) - 1) + right.digits[-1]
        values[places] = right.values[:, 0]
        return padded._replace(values=values.reshape(padded.size, 1, -1))


def _without_values(factor: Factor) -> Factor:
    return factor._replace(values=factor.values[:, :0])


def _starts(factor: Factor, *more: Integers) -> Mask:
    """The terms that differ from the one before in anything but the last digit."""
    return run_starts([factor.parts, *factor.costs, *factor.digits[:-1], *more], factor.size)
