"""Exact rational coefficients: integer numerators over one common denominator."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import repeat
from typing import Self

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask, largest
from psp.storage.coefficients import Coefficients, Number

# So many numerators nearly always show it, if there is no common factor to search the others for.
_PROBES = 64


class Exact(Coefficients):
    """The numerators are Python integers, or limbs as the compiled product leaves them.

    Limbs are a (limbs, terms) array of uint32 in two's complement, least significant first. They
    take a fraction of the time and memory, so they are kept until arithmetic needs integers.
    """

    kind = "exact"

    def __init__(self, numerators: Array, denominator: int = 1) -> None:
        self._numerators = numerators
        self.denominator = denominator

    @classmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        if isinstance(numbers, np.ndarray) and numbers.dtype != object:
            return cls(numbers.astype(object))
        denominator = math.lcm(*{int(number.denominator) for number in numbers})
        numerators = [int(n.numerator) * (denominator // int(n.denominator)) for n in numbers]
        return cls(np.array(numerators, object), denominator)

    @classmethod
    def converted(cls, other: Coefficients) -> Self:
        return cls.of([Fraction(number) for number in other.numbers()])

    @property
    def values(self) -> Array:  # type: ignore[override]
        limbs = self._numerators
        if limbs.dtype == object:
            return limbs
        low = limbs[0].astype(np.int64)
        words = limbs[min(1, len(limbs) - 1)].view(np.int32).astype(np.int64)
        words = words if len(limbs) == 1 else words << 32 | low
        if (limbs[2:] == (words >> 63).astype(np.uint32)).all():
            return words.astype(object)
        # Read as unsigned and big-endian, after adding half the range by flipping the top bit.
        raised = np.array(limbs[::-1].T, ">u4", order="C")
        raised[:, 0] ^= 2**31
        data = raised.view(f"V{4 * len(limbs)}").ravel().tolist()
        return np.array(list(map(int.from_bytes, data)), object) - 2 ** (32 * len(limbs) - 1)

    def limbs(self) -> Array:
        """The numerators as limbs."""
        integers = self._numerators
        if integers.dtype != object:
            return integers
        count = largest(integers).bit_length() // 32 + 1
        if count <= 2:
            limbs = integers.astype("<i8").view("<u4").reshape(-1, 2)[:, :count]
        else:
            unsigned = integers & (1 << 32 * count) - 1
            data = b"".join(map(int.to_bytes, unsigned, repeat(4 * count)))
            limbs = np.frombuffer(data, ">u4").reshape(-1, count)[:, ::-1]
        return np.array(limbs.T, np.uint32, order="C")

    @staticmethod
    def joined_bits(arrays: Sequence["Exact"]) -> int:
        """An upper bound on the bits of any numerator, were these arrays joined."""
        denominator = math.lcm(*(array.denominator for array in arrays))
        return max(a._bits() + (denominator // a.denominator).bit_length() for a in arrays)

    def _bits(self) -> int:
        numerators = self._numerators
        if numerators.dtype == object:
            return largest(numerators).bit_length()
        return 32 * len(numerators)

    def like(self, values: Array) -> Self:
        return type(self)(values, self.denominator)

    def __len__(self) -> int:
        return self._numerators.shape[-1]

    def take(self, positions: Integers) -> Self:
        return self.like(self._numerators.take(positions, axis=-1))

    def nonzero(self) -> Mask:
        numerators = self._numerators
        return numerators != 0 if numerators.dtype == object else np.any(numerators, axis=0)

    @classmethod
    def joined(cls, arrays: Sequence[Self]) -> Self:
        if len(arrays) == 1:
            return arrays[0]
        denominator = math.lcm(*(array.denominator for array in arrays))
        factors = [denominator // array.denominator for array in arrays]
        parts = [
            a.values if factor == 1 else a.values * factor for a, factor in zip(arrays, factors)
        ]
        return cls(np.concatenate(parts), denominator)

    def numbers(self) -> list[Number]:
        return list(map(Fraction, self.values.tolist(), repeat(self.denominator)))

    def times(self, other: Self) -> Self:
        denominator, factors = self.denominator * other.denominator, other.values
        if len(factors) == 1 and factors[0] == 1:
            return type(self)(self._numerators, denominator)
        return type(self)(self.values * factors, denominator)

    def over(self, divisors: Self) -> Self:
        integers = divisors.values
        common = math.lcm(*set(integers.tolist()))
        return self.times(type(self)(common * divisors.denominator // integers, common))

    def normalised(self) -> Self:
        if self.denominator == 1:
            return self
        if len(self) > _PROBES:
            probes = self.take(np.linspace(0, len(self) - 1, _PROBES, dtype=int)).values
            if math.gcd(self.denominator, *probes) == 1:
                return self
        values = self.values
        common = math.gcd(self.denominator, *values.tolist())
        return type(self)(values if common == 1 else values // common, self.denominator // common)

    def norm(self) -> Fraction:
        return Fraction(int(np.abs(self.values).sum()), self.denominator)

    def reaches(self, amplitude: Fraction | float) -> Mask:
        # 0.1 means a tenth here, not the double that is slightly larger.
        threshold = Fraction(repr(amplitude)) if isinstance(amplitude, float) else amplitude
        return np.abs(self.values) >= math.ceil(threshold * self.denominator)
