"""Real and complex coefficients in double precision."""

from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar, Self

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array, Mask
from psp.storage.coefficients.base import Coefficients, Number, PlainArray
from psp.storage.coefficients.exact import Exact

OVERFLOW = "a coefficient overflows the range of doubles (1.8e308); rescale, or use exact numbers"


class Double(PlainArray):
    kind = "double"
    family = "double"
    _type: ClassVar[type] = np.float64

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
    kind = "complex double"
    is_complex = True
    _type = np.complex128

    def parts(self) -> tuple[Coefficients, Coefficients]:
        return Double(self.values.real.copy()), Double(self.values.imag.copy())

    def normalised(self) -> Self:
        return type(self)(super().normalised().values + 0j)  # turns a part of -0.0 into 0.0
