"""Real and complex coefficients in double precision."""

import cmath
import math
from collections.abc import Sequence
from fractions import Fraction
from types import ModuleType
from typing import ClassVar, Self

import numpy as np

from psp.coefficients.base import Coefficients, FunctionName, Number, PlainArray
from psp.coefficients.exact import Exact
from psp.errors import PspError
from psp.kernels.arrays import Array, Doubles, Integers, Mask

OVERFLOW = "a coefficient overflows the range of doubles (1.8e308); rescale, or use exact numbers"


class Double(PlainArray):
    name = family = "double"
    rounds = True
    _type: ClassVar[type] = float
    _library: ClassVar[ModuleType] = math

    @classmethod
    def cast(cls, number: Number) -> Number:
        try:
            value = cls._type(number)
        except OverflowError:
            raise PspError(OVERFLOW) from None
        if not cmath.isfinite(value):
            raise PspError(f"a coefficient must be finite, not {value}")
        return value

    @classmethod
    def power(cls, base: Number, exponent: Number) -> Number:
        try:
            if not isinstance(exponent, int):
                return base ** cls.cast(exponent)
            if cls.is_complex:
                return base**exponent
            # As a double, a huge exponent would lose its parity.
            return abs(base) ** exponent * (-1 if base < 0 and exponent % 2 else 1)
        except (OverflowError, ZeroDivisionError):  # Python divides by a power that has underflowed
            raise PspError(OVERFLOW) from None

    @classmethod
    def function(cls, name: FunctionName, number: Number) -> Number:
        try:
            return getattr(cls._library, name)(number)
        except OverflowError:
            raise PspError(OVERFLOW) from None

    @classmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        try:
            values: Array = np.array(numbers, cls._type)
        except OverflowError:
            raise PspError(OVERFLOW) from None
        if not (finite := np.isfinite(values)).all():
            raise PspError(f"a coefficient must be finite, not {values[~finite][0]}")
        return cls(values)

    @classmethod
    def of_one(cls, number: Number) -> Coefficients:
        return cls(np.array([cls.cast(number) + 0]))  # Adding zero turns a part of -0.0 into 0.0.

    @classmethod
    def convert(cls, other: Coefficients) -> Self:
        if other.is_complex:
            return cls(_from_parts(*(Double.convert(part).values for part in other.parts())))
        if not isinstance(other, Exact):
            return cls.of(other.to_array())
        try:
            return cls(other.to_doubles().astype(cls._type, copy=False))
        except OverflowError:
            raise PspError(OVERFLOW) from None

    @np.errstate(all="ignore")
    def scale(self, factors: Integers | int) -> Self:
        return type(self)(self.values * factors)

    def negate(self) -> Self:
        return type(self)(0.0 - self.values)  # A part that is zero stays 0.0.

    @np.errstate(all="ignore")
    def multiply(self, other: Self) -> Self:
        return type(self)(self.values * other.values)

    def add_runs(self, is_first: Mask) -> Self:
        """`np.bincount` adds as a plain loop does, which `np.add.reduceat` does not."""
        runs = np.add.accumulate(is_first, dtype=np.intp)
        if not self.is_complex:
            return type(self)(np.bincount(runs, self.values)[1:])
        parts = (np.bincount(runs, part)[1:] for part in (self.values.real, self.values.imag))
        return type(self)(_from_parts(*parts))

    @np.errstate(all="ignore")
    def total(self) -> Number:
        return self.values.sum().item()  # NumPy adds pairwise, which loses the fewest digits.

    def normalise(self) -> Self:
        if np.count_nonzero(np.isfinite(self.values)) < len(self.values):
            raise PspError(OVERFLOW)
        return self

    def nonzero(self) -> Mask:
        return self.values.astype(bool)

    def reaches(self, amplitude: Fraction | float) -> Mask:
        return np.abs(self.values) >= float(amplitude)

    def sizes(self) -> Coefficients:
        return Double(np.abs(self.values))

    def same(self, other: Coefficients) -> bool:
        if isinstance(other, Double):
            return np.array_equal(self.values, other.values)
        return super().same(other)


class ComplexDouble(Double):
    name = "complex double"
    is_complex = True
    _type: ClassVar[type] = complex
    _library: ClassVar[ModuleType] = cmath

    def parts(self) -> tuple[Coefficients, Coefficients]:
        return Double(self.values.real.copy()), Double(self.values.imag.copy())

    @np.errstate(all="ignore")
    def multiply(self, other: Self) -> Self:
        """NumPy's own product may fuse operations, and would then round unlike the kernels."""
        a, b, c, d = self.values.real, self.values.imag, other.values.real, other.values.imag
        return type(self)(_from_parts(a * c - b * d, a * d + b * c))

    @np.errstate(all="ignore")
    def divide(self, divisors: Self) -> Self:
        """Use Smith's method. NumPy multiplies by a reciprocal, so its 49/49 is not 1."""
        turn = np.where(np.abs(divisors.values.real) < np.abs(divisors.values.imag), -1j, 1)
        above, below = self.values * turn, divisors.values * turn
        slope = below.imag / below.real
        size = below.real + below.imag * slope
        real, imaginary = above.real + above.imag * slope, above.imag - above.real * slope
        return type(self)(_from_parts(real / size, imaginary / size))

    def normalise(self) -> Self:
        return type(self)(super().normalise().values + 0j)  # This turns a part of -0.0 into 0.0.


def _from_parts(real: Doubles, imaginary: Doubles) -> Array:
    values = real.astype(complex)
    values.imag = imaginary
    return values
