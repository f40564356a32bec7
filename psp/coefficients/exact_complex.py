"""Exact complex coefficients: an exact real part beside an exact imaginary part."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

import numpy as np

from psp.coefficients.base import Coefficients, FunctionName, Number
from psp.coefficients.complex_fraction import ComplexFraction
from psp.coefficients.doubles import ComplexDouble
from psp.coefficients.exact import Exact, as_typed
from psp.coefficients.exact_functions import exact_function, exact_power
from psp.kernels.arrays import Array, Integers, Mask


class ExactComplex(Coefficients):
    name = "complex exact"
    family = "exact"
    is_exact = is_complex = True

    def __init__(self, real: Exact, imaginary: Exact) -> None:
        self.real, self.imaginary = real, imaginary

    @classmethod
    def cast(cls, number: Number) -> Number:
        return ComplexFraction(Exact.cast(number.real), Exact.cast(number.imag))

    @classmethod
    def power(cls, base: Number, exponent: Number) -> Number:
        return exact_power(base, exponent, cls.shown)

    @classmethod
    def function(cls, name: FunctionName, number: Number) -> Number:
        return exact_function(name, number, cls.shown)

    @classmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        return cls(Exact.of([n.real for n in numbers]), Exact.of([n.imag for n in numbers]))

    @classmethod
    def convert(cls, other: Coefficients) -> Self:
        if isinstance(other, Exact):
            return cls(other, Exact.zeros(len(other)))
        return cls(*map(Exact.convert, other.parts()))

    @classmethod
    def join(cls, arrays: Sequence[Self]) -> Self:
        real, imaginary = [a.real for a in arrays], [a.imaginary for a in arrays]
        return cls(Exact.join(real), Exact.join(imaginary))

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

    def scale(self, factors: Integers | int) -> Self:
        return type(self)(self.real.scale(factors), self.imaginary.scale(factors))

    def negate(self) -> Self:
        return type(self)(self.real.negate(), self.imaginary.negate())

    def add(self, other: Self) -> Self:
        return type(self)(self.real.add(other.real), self.imaginary.add(other.imaginary))

    def clear_denominator(self) -> tuple[Self, int]:
        parts = self.real, self.imaginary
        common = math.lcm(self.real.denominator, self.imaginary.denominator)
        cleared = (part.clear_denominator()[0].scale(common // part.denominator) for part in parts)
        return type(self)(*cleared), common

    def shrink(self, divisor: int) -> Self:
        return type(self)(self.real.shrink(divisor), self.imaginary.shrink(divisor))

    def multiply(self, other: Self) -> Self:
        a, b, c, d = self.real, self.imaginary, other.real, other.imaginary
        if not np.count_nonzero(d.nonzero()):
            return type(self)(a.multiply(c), b.multiply(c))
        if not np.count_nonzero(c.nonzero()):
            return type(self)(b.multiply(d.negate()), a.multiply(d))
        real = a.multiply(c).add(b.multiply(d.negate()))
        return type(self)(real, a.multiply(d).add(b.multiply(c)))

    def divide(self, divisors: Self) -> Self:
        squares = divisors._squares()
        inverses = divisors.real.divide(squares), divisors.imaginary.scale(-1).divide(squares)
        return self.multiply(type(self)(*inverses))

    def add_runs(self, is_first: Mask) -> Self:
        return type(self)(self.real.add_runs(is_first), self.imaginary.add_runs(is_first))

    def normalise(self) -> Coefficients:
        """Return real coefficients if no imaginary part is left."""
        if not np.count_nonzero(self.imaginary.nonzero()):
            return self.real.normalise()
        return type(self)(self.real.normalise(), self.imaginary.normalise())

    def nonzero(self) -> Mask:
        return self.real.nonzero() | self.imaginary.nonzero()

    def reaches(self, amplitude: Fraction | float) -> Mask:
        return self._squares().reaches(as_typed(amplitude) ** 2)

    def sizes(self) -> Coefficients:
        """Return doubles, since a modulus is seldom rational."""
        return ComplexDouble.convert(self).sizes()

    def same(self, other: Coefficients) -> bool:
        if not isinstance(other, ExactComplex):
            return super().same(other)
        return self.real.same(other.real) and self.imaginary.same(other.imaginary)

    def _squares(self) -> Exact:
        return self.real.multiply(self.real).add(self.imaginary.multiply(self.imaginary))
