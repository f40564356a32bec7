"""Dense factors as runs: terms that differ only in a last digit that goes up in small steps.

The hot loop is bound by its stores. In runs, it adds `TAPS` products before each store, as a
digital filter does: a left entry holds that many consecutive terms, and slides along a right run
padded with zeros. Doubles, which have one lane, also fill a vector with `TAPS` consecutive sums.
"""

import numpy as np

from psp.kernels.arrays import Doubles, Integers, Mask, run_starts
from psp.kernels.product.factor import Factor

TAPS = 4  # the hot loop spells out as many


def saving(left: Factor, right: Factor) -> float:
    """How many times fewer steps the hot loop would take in runs."""
    entries = np.count_nonzero(_left_starts(left)) * int(_right_runs(right)[2].sum())
    return left.size * right.size / entries


def pack(left: Factor, right: Factor) -> tuple[Factor, Factor]:
    """Both factors as entries of runs. For doubles, the last digit then counts vectors."""
    block = _block(left)
    starts = _left_starts(left)
    taps = left.take(np.flatnonzero(starts))
    taps.digits[-1] = taps.digits[-1] // TAPS * (TAPS // block)
    values = np.zeros((taps.size, TAPS, block * left.lanes))
    values[np.cumsum(starts) - 1, left.digits[-1] % TAPS] = left.values[:, 0]

    starts, firsts, lengths = _right_runs(right)
    padded = right.take(np.repeat(np.flatnonzero(starts), lengths))
    offsets = np.cumsum(lengths) - lengths - firsts  # from a run's last digit to its entry
    padded.digits[-1] = np.arange(padded.size) - np.repeat(offsets, lengths)
    samples = np.zeros((padded.size * block, right.lanes))
    samples[block * offsets[np.cumsum(starts) - 1] + right.digits[-1]] = right.values[:, 0]
    return taps._replace(values=values), padded._replace(values=samples.reshape(padded.size, 1, -1))


def unpack(digits: Integers, values: Doubles) -> tuple[Integers, Doubles]:
    """Turn (TAPS, entries) sums of doubles into their non-zero terms."""
    flat = values.T.ravel()
    places = np.flatnonzero(flat != 0)
    digits = digits.take(places // TAPS, axis=1)
    digits[-1] *= TAPS
    digits[-1] += places.astype(digits.dtype) & (TAPS - 1)
    return digits, flat.take(places)[None]


def _block(factor: Factor) -> int:
    """How many values of the last digit share one vector."""
    return TAPS if factor.lanes == 1 else 1


def _other_changes(factor: Factor) -> Mask:
    return run_starts([factor.parts, *factor.costs, *factor.digits[:-1]], factor.size)


def _left_starts(left: Factor) -> Mask:
    return _other_changes(left) | run_starts([left.digits[-1] // TAPS], left.size)


def _right_runs(right: Factor) -> tuple[Mask, Integers, Integers]:
    """Which terms begin a run; and each run's first vector and number of vectors, padded."""
    digit, block = right.digits[-1].astype(np.int64), _block(right)
    starts, steps = _other_changes(right), np.diff(digit)
    starts[1:] |= (steps < 1) | (steps > TAPS)
    firsts, lasts = digit[starts] // block, (digit[np.roll(starts, -1)] + TAPS - 1) // block
    return starts, firsts, lasts - firsts + 1
