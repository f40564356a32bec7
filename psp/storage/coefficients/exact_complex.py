"""Exact complex coefficients: an exact real part beside an exact imaginary part."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask
from psp.storage.coefficients.base import Coefficients, FunctionName, Kind, Number, Value
from psp.storage.coefficients.complex_fraction import ComplexFraction
from psp.storage.coefficients.doubles import ComplexDouble
from psp.storage.coefficients.exact import Exact, as_typed
from psp.storage.coefficients.exact_functions import exact_function, exact_power
from psp.storage.coefficients.gaussian_integer import GaussianInteger


class ExactComplex(Coefficients):
    name = "complex exact"
    family = "exact"
    is_exact = is_complex = True

    def __init__(self, real: Exact, imaginary: Exact) -> None:
        self.real, self.imaginary = real, imaginary

    @classmethod
    def split(cls, number: Number) -> tuple[Value, int]:
        (a, b), (c, d) = Exact.split(number.real), Exact.split(number.imag)
        denominator = math.lcm(b, d)
        return GaussianInteger(a * (denominator // b), c * (denominator // d)), denominator

    @classmethod
    def number(cls, value: Value, denominator: int) -> Number:
        return ComplexFraction(Fraction(value.real, denominator), Fraction(value.imag, denominator))

    @classmethod
    def power(cls, base: Number, exponent: Number) -> Number:
        return exact_power(base, exponent, cls.shown)

    @classmethod
    def function(cls, name: FunctionName, number: Number) -> Number:
        return exact_function(name, number, cls.shown)

    @classmethod
    def from_list(cls, values: list[Value], denominator: int) -> Self:
        parts = [z.real for z in values], [z.imag for z in values]
        return cls(*(Exact.from_list(part, denominator).normalised() for part in parts))

    def to_list(self) -> tuple[list[Value], int]:
        both, denominator = Exact.joined([self.real, self.imaginary]).to_list()
        return list(map(GaussianInteger, both[: len(self)], both[len(self) :])), denominator

    @classmethod
    def promoted(cls, kind: Kind, values: list[Value], denominator: int) -> tuple[list[Value], int]:
        return values, denominator

    @classmethod
    def quotients(
        cls, values: list[Value], denominator: int, divisor: Number
    ) -> tuple[list[Value], int]:
        z, below = cls.split(divisor)
        conjugate = GaussianInteger(z.real * below, -z.imag * below)
        return [conjugate * value for value in values], denominator * (z.real**2 + z.imag**2)

    @classmethod
    def reduced(
        cls, values: list[Value], denominator: int, common: int
    ) -> tuple[Kind, list[Value], int]:
        real, imaginary = [z.real for z in values], [z.imag for z in values]
        if not any(imaginary):
            return Exact.reduced(real, denominator, common)
        if (common := math.gcd(common, *real, *imaginary)) > 1:
            values = [GaussianInteger(x // common, y // common) for x, y in zip(real, imaginary)]
        return cls, values, denominator // common

    @classmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        return cls(Exact.of([n.real for n in numbers]), Exact.of([n.imag for n in numbers]))

    @classmethod
    def converted(cls, other: Coefficients) -> Self:
        return cls(*(p if isinstance(p, Exact) else Exact.converted(p) for p in other.parts()))

    @classmethod
    def joined(cls, arrays: Sequence[Self]) -> Self:
        real, imaginary = [a.real for a in arrays], [a.imaginary for a in arrays]
        return cls(Exact.joined(real), Exact.joined(imaginary))

    def __len__(self) -> int:
        return len(self.real)

    def __getitem__(self, position: int) -> Number:
        return ComplexFraction(self.real[position], self.imaginary[position])

    def bits(self) -> int:
        return max(self.real.bits(), self.imaginary.bits())

    def take(self, positions: Integers) -> Self:
        return type(self)(self.real.take(positions), self.imaginary.take(positions))

    def numbers(self) -> list[Number]:
        return list(map(ComplexFraction, self.real.numbers(), self.imaginary.numbers()))

    def to_array(self) -> Array:
        return np.array(self.numbers(), object)

    def parts(self) -> tuple[Coefficients, Coefficients]:
        return self.real, self.imaginary

    def scaled(self, factors: Integers | int) -> Self:
        return type(self)(self.real.scaled(factors), self.imaginary.scaled(factors))

    def times(self, other: Self) -> Self:
        a, b, c, d = self.real, self.imaginary, other.real, other.imaginary
        return type(self)(a.times(c).plus(b.times(d.scaled(-1))), a.times(d).plus(b.times(c)))

    def over(self, divisors: Self) -> Self:
        squares = divisors._squares()
        inverses = divisors.real.over(squares), divisors.imaginary.scaled(-1).over(squares)
        return self.times(type(self)(*inverses))

    def sums(self, starts: Integers) -> Self:
        return type(self)(self.real.sums(starts), self.imaginary.sums(starts))

    def normalised(self) -> Coefficients:
        """Return real coefficients if no imaginary part is left."""
        if not self.imaginary.nonzero().any():
            return self.real.normalised()
        return type(self)(self.real.normalised(), self.imaginary.normalised())

    def nonzero(self) -> Mask:
        return self.real.nonzero() | self.imaginary.nonzero()

    def reaches(self, amplitude: Fraction | float) -> Mask:
        return self._squares().reaches(as_typed(amplitude) ** 2)

    def sizes(self) -> Coefficients:
        """Return doubles, since a modulus is seldom rational."""
        return ComplexDouble.converted(self).sizes()

    def same(self, other: Coefficients) -> bool:
        if not isinstance(other, ExactComplex):
            return super().same(other)
        return self.real.same(other.real) and self.imaginary.same(other.imaginary)

    def _squares(self) -> Exact:
        return self.real.times(self.real).plus(self.imaginary.times(self.imaginary))
