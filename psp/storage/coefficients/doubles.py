"""Real and complex coefficients in double precision."""

import cmath
import math
from collections.abc import Sequence
from fractions import Fraction
from types import ModuleType
from typing import ClassVar, Self

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array, Mask
from psp.storage.coefficients.base import (
    Coefficients,
    FunctionName,
    Kind,
    Number,
    PlainArray,
    Value,
)
from psp.storage.coefficients.exact import Exact

OVERFLOW = "a coefficient overflows the range of doubles (1.8e308); rescale, or use exact numbers"


class Double(PlainArray):
    name = family = "double"
    rounds = True
    _type: ClassVar[type] = float
    _library: ClassVar[ModuleType] = math

    @classmethod
    def split(cls, number: Number) -> tuple[Value, int]:
        try:
            value = cls._type(number)
        except OverflowError:
            raise PspError(OVERFLOW) from None
        if not cmath.isfinite(value):
            raise PspError(f"a coefficient must be finite, not {value}")
        return value, 1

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
    def promoted(cls, kind: Kind, values: list[Value], denominator: int) -> tuple[list[Value], int]:
        try:  # Python divides integers of any size with one correct rounding.
            if cls.is_complex:
                return [complex(z.real / denominator, z.imag / denominator) for z in values], 1
            return [value / denominator for value in values], 1
        except OverflowError:
            raise PspError(OVERFLOW) from None

    @classmethod
    def quotients(
        cls, values: list[Value], denominator: int, divisor: Number
    ) -> tuple[list[Value], int]:
        if not cls.cast(divisor):  # An exact divisor has underflowed.
            raise PspError(OVERFLOW)
        return super().quotients(values, denominator, divisor)

    @classmethod
    def reduced(
        cls, values: list[Value], denominator: int, common: int
    ) -> tuple[Kind, list[Value], int]:
        if not cmath.isfinite(sum(values)) and not all(map(cmath.isfinite, values)):
            raise PspError(OVERFLOW)
        # Adding zero turns a part of -0.0 into 0.0.
        return cls, [z + 0j for z in values] if cls.is_complex else values, 1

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
    def converted(cls, other: Coefficients) -> Self:
        if other.is_complex:
            real, imaginary = (Double.converted(part).values for part in other.parts())
            return cls(real + 1j * imaginary)
        if isinstance(other, Exact):
            try:  # Python divides integers of any size with one correct rounding
                return cls((other.values / other.denominator).astype(cls._type))
            except OverflowError:
                raise PspError(OVERFLOW) from None
        return cls.of(other.to_array())

    def normalised(self) -> Self:
        if not np.isfinite(self.values).all():
            raise PspError(OVERFLOW)
        return self

    def nonzero(self) -> Mask:
        return self.values != 0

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

    def normalised(self) -> Self:
        return type(self)(super().normalised().values + 0j)  # turns a part of -0.0 into 0.0
