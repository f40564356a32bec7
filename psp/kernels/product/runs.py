"""Dense factors as runs: terms that differ only in the last digit share one vector of values.

A run covers `LENGTH` values of that digit, from a multiple of `LENGTH` on. The product of two runs
is a small polynomial product done in registers. It covers two runs, which `unpack` separates.
"""

import numpy as np

from psp.kernels.arrays import Doubles, Integers, Mask, run_starts
from psp.kernels.product.factor import Factor

LENGTH = 4


def filling(factor: Factor) -> float:
    """The mean number of terms in a run."""
    return factor.size / np.count_nonzero(_starts(factor))


def pack(factor: Factor) -> Factor:
    """Gather neighbouring terms into runs. The last digit then counts runs."""
    starts = _starts(factor)
    packed = factor.take(np.flatnonzero(starts))
    packed.digits[-1] //= LENGTH
    values = np.zeros((packed.size, LENGTH))
    values[np.cumsum(starts) - 1, factor.digits[-1] % LENGTH] = factor.values[:, 0]
    return packed._replace(values=values)


def unpack(digits: Integers, values: Doubles) -> tuple[Integers, Doubles]:
    """Turn sorted products of runs, with values (2*LENGTH, runs), into sorted non-zero terms."""
    follows = ~run_starts(digits[:-1], digits.shape[1])[1:] & (np.diff(digits[-1]) == 1)
    np.add(values[:LENGTH, 1:], values[LENGTH:, :-1], out=values[:LENGTH, 1:], where=follows)
    np.copyto(values[LENGTH:, :-1], 0.0, where=follows)
    flat = values.T.ravel()
    places = np.flatnonzero(flat != 0)
    runs = places // (2 * LENGTH)
    digits = digits.take(runs, axis=1)
    digits[-1] = digits[-1] * LENGTH + (places - runs * (2 * LENGTH))
    return digits, flat.take(places)[None]


def _starts(factor: Factor) -> Mask:
    rows = [factor.parts, *factor.costs, *factor.digits[:-1], factor.digits[-1] // LENGTH]
    return run_starts(rows, factor.size)
