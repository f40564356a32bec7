"""The interface that every kind of coefficient array has."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask
from psp.kernels.gathering import gather

Number = Any  # a coefficient as users see it: Fraction, float, complex, ComplexFraction, arb, acb


class Coefficients(ABC):
    """An immutable array of coefficients of one kind.

    Arithmetic leaves its results unreduced and unchecked; `normalised` does both, once.
    """

    kind: ClassVar[str]
    family: ClassVar[str]  # "exact", "double" or "ball"; each has a real and a complex kind
    is_complex: ClassVar[bool] = False
    denominator: int = 1  # of `to_array`

    @classmethod
    @abstractmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        """From numbers of this kind, or of one that promotes to it."""

    @classmethod
    def converted(cls, other: "Coefficients") -> Self:
        """From another kind."""
        return cls.of(other.numbers())

    @classmethod
    @abstractmethod
    def joined(cls, arrays: Sequence[Self]) -> Self: ...

    @abstractmethod
    def __len__(self) -> int: ...

    def __getitem__(self, position: int) -> Number:
        return self.take(np.array([position])).numbers()[0]

    @abstractmethod
    def take(self, positions: Integers) -> Self: ...

    @abstractmethod
    def numbers(self) -> list[Number]:
        """The coefficients as users see them."""

    @abstractmethod
    def to_array(self) -> Array:
        """A fresh array of numerators over `denominator`, in a machine type if one holds them."""

    def parts(self) -> tuple["Coefficients", "Coefficients"]:
        """The real and the imaginary parts."""
        return self, self.scaled(0)

    @abstractmethod
    def scaled(self, factors: Integers | int) -> Self:
        """Multiplied by integers."""

    @abstractmethod
    def times(self, other: Self) -> Self:
        """The products, one by one or with a single coefficient."""

    @abstractmethod
    def over(self, divisors: Self) -> Self:
        """The quotients, one by one or by a single coefficient."""

    @abstractmethod
    def sums(self, starts: Integers) -> Self:
        """The sums of the runs that begin at these positions."""

    @abstractmethod
    def normalised(self) -> "Coefficients":
        """In the one form that equal arrays share. Raises an error if a value overflowed."""

    @abstractmethod
    def nonzero(self) -> Mask: ...

    @abstractmethod
    def reaches(self, amplitude: Fraction | float) -> Mask:
        """Which absolute values are at least this."""

    @abstractmethod
    def sizes(self) -> "Coefficients":
        """The absolute values."""

    def same(self, other: "Coefficients") -> bool:
        """Whether the numbers are equal, as Python compares them across kinds."""
        if other.family == "ball":
            return other.same(self)
        return self.numbers() == other.numbers()


class PlainArray(Coefficients):
    """Coefficients that NumPy's operators can handle as they are."""

    def __init__(self, values: Array) -> None:
        self.values = values

    @classmethod
    def joined(cls, arrays: Sequence[Self]) -> Self:
        return cls(np.concatenate([array.values for array in arrays]))

    def __len__(self) -> int:
        return len(self.values)

    def take(self, positions: Integers) -> Self:
        return type(self)(gather(self.values, positions))

    def numbers(self) -> list[Number]:
        return self.values.tolist()

    def to_array(self) -> Array:
        return self.values.copy()

    def scaled(self, factors: Integers | int) -> Self:
        with np.errstate(all="ignore"):
            return type(self)(self.values * factors)

    def times(self, other: Self) -> Self:
        with np.errstate(all="ignore"):
            return type(self)(self.values * other.values)

    def over(self, divisors: Self) -> Self:
        with np.errstate(all="ignore"):
            return type(self)(self.values / divisors.values)

    def sums(self, starts: Integers) -> Self:
        with np.errstate(all="ignore"):
            return type(self)(np.add.reduceat(self.values, starts))
