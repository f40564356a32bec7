"""The interface that every kind of coefficient array has."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask, gather

Number = Any  # a coefficient as users see it: Fraction, float...


class Coefficients(ABC):
    """An immutable array of coefficients of one kind: `values` over a common `denominator`.

    Arithmetic leaves its results unreduced and unchecked; `normalised` does both, once.
    """

    kind: ClassVar[str]
    values: Array
    denominator: int = 1

    @classmethod
    @abstractmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        """From numbers of this kind, or of one that promotes to it."""

    @classmethod
    @abstractmethod
    def converted(cls, other: "Coefficients") -> Self:
        """From another kind."""

    @abstractmethod
    def like(self, values: Array) -> Self:
        """Other values over the same denominator."""

    @abstractmethod
    def numbers(self) -> list[Number]:
        """The coefficients as users see them."""

    @abstractmethod
    def times(self, other: Self) -> Self:
        """The products, one by one. Either side may be a single coefficient."""

    @abstractmethod
    def over(self, divisors: Self) -> Self:
        """The quotients, one by one or by a single coefficient."""

    @abstractmethod
    def normalised(self) -> Self:
        """In the one form that equal arrays share. Raises an error if a value overflowed."""

    @abstractmethod
    def norm(self) -> Number:
        """The sum of the absolute values."""

    @abstractmethod
    def reaches(self, amplitude: Fraction | float) -> Mask:
        """Which absolute values are at least this."""

    @classmethod
    def joined(cls, arrays: Sequence[Self]) -> Self:
        return arrays[0].like(np.concatenate([array.values for array in arrays]))

    def to_array(self) -> Array:
        """A copy of the values, in a machine type if one holds them."""
        return self.values.copy()

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, position: int) -> Number:
        return self.take(np.array([position])).numbers()[0]

    def take(self, positions: Integers) -> Self:
        return self.like(gather(self.values, positions))

    def scaled(self, factors: Integers | int) -> Self:
        """Multiplied by integers."""
        with np.errstate(all="ignore"):
            return self.like(self.values * factors)

    def sums(self, starts: Integers) -> Self:
        """The sums of the runs that begin at these positions."""
        with np.errstate(all="ignore"):
            return self.like(np.add.reduceat(self.values, starts))

    def nonzero(self) -> Mask:
        return self.values != 0

    def same(self, other: "Coefficients") -> bool:
        """Whether the numbers are equal, as Python compares them across kinds."""
        if type(other) is not type(self):
            return self.numbers() == other.numbers()
        return np.array_equal(self.values, other.values)
