"""Coefficients in double precision."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array, Mask
from psp.storage.coefficients import Coefficients, Number

OVERFLOW = "a coefficient overflows the range of doubles (1.8e308); rescale, or use exact numbers"


class Double(Coefficients):
    kind = "double"

    def __init__(self, values: Array) -> None:
        self.values = values

    @classmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        try:
            values = np.array(numbers, np.float64)
        except OverflowError:
            raise PspError(OVERFLOW) from None
        if not (finite := np.isfinite(values)).all():
            raise PspError(f"a coefficient must be finite, not {values[~finite][0]}")
        return cls(values)

    @classmethod
    def converted(cls, other: Coefficients) -> Self:
        try:  # Python divides integers of any size with one correct rounding
            return cls((other.values / other.denominator).astype(np.float64))
        except OverflowError:
            raise PspError(OVERFLOW) from None

    def like(self, values: Array) -> Self:
        return type(self)(values)

    def numbers(self) -> list[Number]:
        return self.values.tolist()

    def times(self, other: Self) -> Self:
        with np.errstate(all="ignore"):
            return self.like(self.values * other.values)

    def over(self, divisors: Self) -> Self:
        with np.errstate(all="ignore"):
            return self.like(self.values / divisors.values)

    def normalised(self) -> Self:
        if not np.isfinite(self.values).all():
            raise PspError(OVERFLOW)
        return self

    def norm(self) -> float:
        with np.errstate(all="ignore"):
            norm = float(np.abs(self.values).sum())
        if math.isinf(norm):
            raise PspError("the norm overflows the range of doubles (1.8e308)")
        return norm

    def reaches(self, amplitude: Fraction | float) -> Mask:
        return np.abs(self.values) >= float(amplitude)
