"""The weighted degree of monomials."""

import math

import numpy as np

from psp.kernels.arrays import Integers
from psp.storage.caches import for_layouts
from psp.storage.digits import Digits
from psp.storage.layout import Layout
from psp.storage.names import PI
from psp.storage.nodes import Entry

# Names with their weights, in alphabetical order. With None, every variable counts once.
Weights = tuple[tuple[str, Entry], ...] | None

_MOST_DEGREE = 2**60


def weight_of(name: str, weights: Weights) -> Entry:
    """Return how much one power of a variable counts."""
    if weights is None:
        return int(name != PI)
    for other, weight in weights:
        if other == name:
            return weight
    return 0


class Scale:
    """How to read a weighted degree off the keys of a layout, as an integer over `denominator`.

    A field holds the sum of the exponents from its own on, so it counts with the step in weight
    from the variable before. Only the fields at such steps are read.
    """

    def __init__(self, layout: Layout, weights: Weights) -> None:
        table = {x: int(x != PI) for x in layout.variables} if weights is None else dict(weights)
        self.common = common = math.lcm(*(weight.denominator for weight in table.values()))
        self.denominator = common * layout.unit
        self.factors = [int(table.get(name, 0) * common) for name in layout.variables]
        self.heaviest = max(map(abs, self.factors), default=0)
        self.lightest = min(self.factors, default=0)
        steps = [own - before for own, before in zip(self.factors, [0, *self.factors])]
        places = [place for place, step in zip(layout.degrees.places, steps) if step]
        self._digits = Digits(places, layout.degree_bits, layout.words)
        # Words wrap around, but a degree that fits comes out right.
        self._steps = np.array([_wrap(step) for step in steps if step], np.int64)
        self._offset = np.array(_wrap(sum(steps) * layout.zero))
        self._zero = layout.zero
        # With equal weights the degree leads the monomial, so it ascends within each harmonic.
        self.leads = self.lightest == self.heaviest == 1 and not places[0][0]

    def degrees(self, keys: Integers) -> Integers:
        """Return the degree of each key."""
        if self.leads:
            return self._digits.read_one(keys, 0) - self._offset
        if len(self._steps) == 1:
            return self._digits.read_one(keys, 0) * self._steps - self._offset
        return self._steps.dot(self._digits.read(keys)) - self._offset

    def degree(self, first_word: int) -> int:
        """Return the degree of one key, if it `leads`."""
        return (first_word >> self._digits.places[0][1] & self._digits.mask) - self._zero


weigh = for_layouts(Scale)


def _wrap(integer: int) -> int:
    return (integer + 2**63) % 2**64 - 2**63


def in_units(lowest: Entry, highest: Entry, denominator: int) -> tuple[int, int]:
    """Return the least and the greatest numerator of a degree in an interval, within a word."""
    low, high = math.ceil(lowest * denominator), math.floor(highest * denominator)
    return max(-_MOST_DEGREE, min(low, _MOST_DEGREE)), max(-_MOST_DEGREE, min(high, _MOST_DEGREE))
