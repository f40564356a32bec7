"""The weighted degree of monomials, and the order of harmonics."""

import math
from functools import lru_cache

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Integers, column_sums, largest
from psp.storage.names import PI
from psp.storage.nodes import LIMIT, Entry, Nodes

# Names with their weights, in alphabetical order. With None, every variable counts once.
Weights = tuple[tuple[str, Entry], ...] | None

_MOST_SUMMAND = 2**50  # This keeps every weighted degree, and sums of a few, inside a word.
_MOST_DEGREE = 2**60
MOST_PLAIN_WEIGHT = _MOST_SUMMAND // LIMIT  # No exponent is too large for such a weight.


def weight_of(name: str, weights: Weights) -> Entry:
    """Return how much one power of a variable counts."""
    if weights is None:
        return int(name != PI)
    return next((weight for other, weight in weights if other == name), 0)


@lru_cache(maxsize=1024)
def integer_weights(
    weights: Weights, names: tuple[str, ...], denominators: tuple[int, ...]
) -> tuple[list[int], int]:
    """Return a factor for the entries of each name, and the denominator of the resulting degree."""
    table = {name: int(name != PI) for name in names} if weights is None else dict(weights)
    ratios = [
        (weight.numerator, weight.denominator * below) if (weight := table.get(name)) else (0, 1)
        for name, below in zip(names, denominators or [1] * len(names))
    ]
    denominator = math.lcm(*(below for _, below in ratios))
    return [above * denominator // below for above, below in ratios], denominator


def degrees_of(monomials: Nodes, weights: Weights) -> tuple[Integers, int]:
    """Return the degree of each monomial, as integers over a denominator."""
    factors, denominator = integer_weights(weights, monomials.names, monomials.denominators)
    if set(factors) == {1}:
        return column_sums(monomials.vectors).astype(np.int64), denominator
    degrees = np.zeros(monomials.size, np.int64)
    for row, factor in zip(monomials.vectors, factors):
        if abs(factor) > MOST_PLAIN_WEIGHT and abs(factor) * (largest(row) + 1) > _MOST_SUMMAND:
            raise PspError("a weight times an exponent passes the limit of 2^50")
        if factor:
            degrees += row if factor == 1 else row * np.int64(factor)
    return degrees, denominator


def in_units(lowest: Entry, highest: Entry, denominator: int) -> tuple[int, int]:
    """Return the least and the greatest numerator of a degree in an interval, within a word."""
    low, high = math.ceil(lowest * denominator), math.floor(highest * denominator)
    return max(-_MOST_DEGREE, min(low, _MOST_DEGREE)), max(-_MOST_DEGREE, min(high, _MOST_DEGREE))


def orders_of(harmonics: Nodes) -> Integers:
    """Return the order of each harmonic, which is the sum of the sizes of its multipliers."""
    return np.abs(harmonics.vectors).sum(axis=0, dtype=np.int64)
