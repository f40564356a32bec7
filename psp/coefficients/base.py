"""What every kind of coefficient must answer.

A kind is a subclass of `Coefficients`. An instance is an array, as a series holds it, and the class
itself computes with single numbers.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, ClassVar, Literal, Self, TypeAlias

import numpy as np

from psp.errors import clip
from psp.kernels.arrays import Array, Integers, Mask
from psp.kernels.gathering import gather

Number = Any  # A coefficient as users see it: Fraction, float, complex, ComplexFraction, arb, acb.
Kind: TypeAlias = type["Coefficients"]
FunctionName = Literal[
    "exp", "log", "cos", "sin", "tan", "acos", "asin", "atan", "cosh", "sinh", "tanh"
]


class Coefficients(ABC):
    """An immutable array of coefficients of one kind.

    Arithmetic leaves its results unreduced and unchecked, and `normalise` does both.
    """

    name: ClassVar[str]
    family: ClassVar[str]  # It is "exact", "double" or "ball". Each has a real and a complex kind.
    is_complex: ClassVar[bool] = False
    is_exact: ClassVar[bool] = False
    rounds: ClassVar[bool] = False  # Whether arithmetic makes errors of which it keeps no account.
    encloses: ClassVar[bool] = False  # Whether each number carries a bound on its error.
    denominator: int = 1  # It divides the entries of `to_array`.

    # Single numbers

    @classmethod
    @abstractmethod
    def cast(cls, number: Number) -> Number:
        """Return a number of this kind, or of one that promotes to it, in this kind."""

    @classmethod
    @abstractmethod
    def power(cls, base: Number, exponent: Number) -> Number:
        """Return a power of a number of this kind, which is not zero. It must exist."""

    @classmethod
    @abstractmethod
    def function(cls, name: FunctionName, number: Number) -> Number:
        """Return an elementary function of a number of this kind."""

    @classmethod
    def pi(cls) -> Number:
        """Return π as well as this kind's family can, which for exact numbers is a double."""
        return np.pi

    @classmethod
    def hashable(cls, number: Number) -> Number:
        """Return a stand-in for a number, which hashes as the numbers that equal it do."""
        return number

    @classmethod
    def shown(cls, number: Number) -> str:
        """Return a number as text for an error message."""
        return clip(next(cls.of([number]).numerals(rounded=True))) if number != 0 else "0"

    # Arrays

    @classmethod
    @abstractmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        """Return the array of some numbers of this kind, or of one that promotes to it."""

    @classmethod
    def of_one(cls, number: Number) -> "Coefficients":
        """Return the normalised array of a single number."""
        return cls.of([number]).normalise()

    @classmethod
    def convert(cls, other: "Coefficients") -> Self:
        """Return an array of another kind in this kind."""
        return cls.of(other.numbers())

    @classmethod
    @abstractmethod
    def join(cls, arrays: Sequence[Self]) -> Self:
        """Return the arrays end to end."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __getitem__(self, position: int) -> Number: ...

    @abstractmethod
    def take(self, positions: Integers) -> Self:
        """Return the coefficients at these positions."""

    @abstractmethod
    def numbers(self) -> list[Number]:
        """Return the coefficients as users see them."""

    @abstractmethod
    def to_array(self) -> Array:
        """Return fresh numerators over `denominator`, in a machine type if one holds them."""

    def numerals(self, rounded: bool = False) -> Iterator[str]:
        """Return texts that read back as the same numbers, also at the start of a product.

        If `rounded`, a ball shows only its significant digits, and would read back a little wider.
        """
        if not self.is_complex:
            return map(repr, self.numbers())
        real, imaginary = self.parts()
        # Some number must show that the kind is complex, even where none has an imaginary part.
        shown = zip(real.nonzero(), imaginary.nonzero() | (not imaginary.nonzero().any()))
        return map(_complex_numeral, real.numerals(), imaginary.numerals(), shown)

    def bits(self) -> int:
        """Return a bound on the bit length of an exact numerator or denominator, or else 0."""
        return 0

    def parts(self) -> tuple["Coefficients", "Coefficients"]:
        """Return the real and the imaginary parts."""
        return self, self.scale(0)

    @abstractmethod
    def scale(self, factors: Integers | int) -> Self:
        """Return the coefficients times integers."""

    def negate(self) -> "Coefficients":
        """Return the opposite coefficients, which are normalised if these are."""
        return self.scale(-1)

    @abstractmethod
    def add(self, other: Self) -> Self:
        """Return the sums, one by one."""

    def clear_denominator(self) -> tuple[Self, int]:
        """Return the coefficients times their common denominator, and that denominator."""
        return self, 1

    def shrink(self, divisor: int) -> Self:
        """Return the coefficients over a positive integer."""
        return self if divisor == 1 else self.divide(self.of([divisor]))

    @abstractmethod
    def multiply(self, other: Self) -> Self:
        """Return the products, one by one or with a single coefficient."""

    @abstractmethod
    def divide(self, divisors: Self) -> Self:
        """Return the quotients, one by one or by a single coefficient."""

    @abstractmethod
    def add_runs(self, is_first: Mask) -> Self:
        """Return the sum of each run of coefficients, added from its marked first to its last."""

    def total(self) -> Number:
        """Return the sum of the coefficients, of which there must be one."""
        return self.add_runs(np.arange(len(self)) == 0)[0]

    @abstractmethod
    def normalise(self) -> "Coefficients":
        """Return the one form that equal arrays share, or refuse a value that has overflowed."""

    @abstractmethod
    def nonzero(self) -> Mask:
        """Return which coefficients stay in a series."""

    @abstractmethod
    def reaches(self, amplitude: Fraction | float) -> Mask:
        """Return which absolute values are at least this amplitude."""

    @abstractmethod
    def sizes(self) -> "Coefficients":
        """Return the absolute values."""

    def same(self, other: "Coefficients") -> bool:
        """Return whether the numbers are equal, as Python compares them across kinds."""
        return other.same(self) if other.encloses else self.numbers() == other.numbers()


def _complex_numeral(real: str, imaginary: str, shown: tuple[bool, bool]) -> str:
    if not shown[1]:
        return real
    imaginary = imaginary.replace("/", "j/") if "/" in imaginary else f"{imaginary}j"
    if not shown[0]:
        return imaginary
    return f"({real} - {imaginary[1:]})" if imaginary[0] == "-" else f"({real} + {imaginary})"


class PlainArray(Coefficients):
    """Coefficients that NumPy's operators can handle as they are."""

    def __init__(self, values: Array) -> None:
        self.values = values

    @classmethod
    def join(cls, arrays: Sequence[Self]) -> Self:
        return cls(np.concatenate([array.values for array in arrays]))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, position: int) -> Number:
        return self.values.item(position)

    def take(self, positions: Integers) -> Self:
        return type(self)(gather(self.values, positions))

    def numbers(self) -> list[Number]:
        return self.values.tolist()

    def to_array(self) -> Array:
        return self.values.copy()

    @np.errstate(all="ignore")
    def add(self, other: Self) -> Self:
        return type(self)(self.values + other.values)

    @np.errstate(all="ignore")
    def divide(self, divisors: Self) -> Self:
        return type(self)(self.values / divisors.values)
