"""The path of a term through the tree: the index of its harmonic, then that of its monomial."""

from collections.abc import Mapping

import numpy as np

from psp.kernels.arrays import Array, largest
from psp.storage.indexing import POLYNOMIAL, TRIGONOMETRIC
from psp.storage.keys import Keys
from psp.storage.nodes import Entry, in_one_unit


class Paths:
    """The paths of the terms that have some keys. They ascend as the keys do.

    The polynomial index is for natural exponents. So exponents are counted in the layout's unit,
    and those of a variable that has negative ones from its lowest.
    """

    def __init__(self, keys: Keys) -> None:
        self._keys, exponents = keys, keys.exponents.vectors
        self._lowest = [0] * len(exponents)
        if keys.irregular:
            exponents, self._unit = in_one_unit(keys.exponents)
            lowest = exponents.min(axis=1, initial=0).astype(np.int64)
            exponents, self._lowest = exponents - lowest[:, None], lowest.tolist()
        else:
            self._unit = 1
        multipliers, self._angle_unit = in_one_unit(keys.harmonics)
        low, high = POLYNOMIAL.index(exponents), TRIGONOMETRIC.index(multipliers)
        self.monomial_bits = largest(low).bit_length()
        self.depth = max(largest(high).bit_length() + self.monomial_bits, 1)
        number_type = np.int64 if self.depth < 64 else object
        low, high = low.astype(number_type, copy=False), high.astype(number_type, copy=False)
        self.of_leaves: Array = keys.by_harmonic(high << self.monomial_bits) | low

    def of_harmonic(self, harmonic: Mapping[str, Entry]) -> int | None:
        """Return the index of a harmonic, unless it has an angle or a fraction that no key has."""
        scaled = [harmonic.get(name, 0) * self._angle_unit for name in self._keys.angles]
        vector = list(map(int, scaled))
        if vector != scaled or len(vector) - vector.count(0) < len(harmonic):
            return None
        return TRIGONOMETRIC.index(vector)

    def of_monomial(self, exponents: Mapping[str, Entry]) -> int | None:
        """Return the index of a monomial, unless the tree has no room for it."""
        scaled = [exponents.get(name, 0) * self._unit for name in self._keys.variables]
        vector = [int(entry) - lowest for entry, lowest in zip(scaled, self._lowest)]
        is_whole = all(entry.denominator == 1 for entry in scaled)
        if (
            not is_whole
            or len(scaled) - scaled.count(0) < len(exponents)
            or min(vector, default=0) < 0
        ):
            return None
        return None if (index := POLYNOMIAL.index(vector)) >> self.monomial_bits else index
