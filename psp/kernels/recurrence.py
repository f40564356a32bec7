"""The order in which to compute harmonics, each from an earlier one (Coffey & Deprit, 1980).

With the arguments in lexicographic order, neighbours share their leading multipliers. A stack
holds exp(i·(the first one, two, ... non-zero summands)) of the argument in hand, and a *step*
fills one level from the level below by a single complex multiplication.
"""

from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Integers
from psp.kernels.codes import encode, rank, stable_order


class Powers(NamedTuple):
    """A table of distinct (name, power) factors, ascending, and where each use finds its own."""

    names: Integers  # (table rows,)
    powers: Integers  # (table rows,)
    uses: Integers  # (uses,): a table row


class Recurrence(NamedTuple):
    """The steps that visit a set of arguments."""

    order: Integers  # (arguments,): which argument is visited first, second...
    step_ends: Integers  # (arguments,): how many steps are done when it is ready
    depths: Integers  # (arguments,): the level at which it is then found; level 0 holds 1
    levels: Integers  # (steps,): the level to fill
    signs: Integers  # (steps,): -1 where the factor is the conjugate of the table's
    factors: Powers  # one use for each step


def powers_of(names: Integers, powers: Integers) -> Powers:
    """Tabulate a list of factors."""
    examples, uses = rank(encode([names, powers], len(names)))
    return Powers(names[examples].astype(np.int64), powers[examples].astype(np.int64), uses)


def recurrence(arguments: Integers) -> Recurrence:
    """Plan the visit of some (angles, arguments) multipliers."""
    order = stable_order(encode(arguments, arguments.shape[1]))
    multipliers = arguments.T[order]
    is_new = np.ones(multipliers.shape, bool)
    is_new[1:] = np.logical_or.accumulate(multipliers[1:] != multipliers[:-1], axis=1)
    nonzero = multipliers != 0
    is_step = is_new & nonzero
    steps = multipliers[is_step]
    return Recurrence(
        order,
        np.cumsum(is_step.sum(axis=1)),
        nonzero.sum(axis=1),
        np.cumsum(nonzero, axis=1, dtype=np.int32)[is_step],
        np.sign(steps).astype(np.int8),
        powers_of(np.nonzero(is_step)[1], np.abs(steps)),
    )
