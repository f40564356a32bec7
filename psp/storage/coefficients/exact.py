"""Exact rational coefficients: integer numerators over one common denominator."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import repeat
from typing import Self

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array, Integers, Mask, largest
from psp.kernels.gathering import gather
from psp.storage.coefficients import limbs
from psp.storage.coefficients.base import Coefficients, FunctionName, Kind, Number, Value
from psp.storage.coefficients.common_factors import bound_on_common_factor, common_factor
from psp.storage.coefficients.exact_functions import exact_function, exact_power

# So many numerators nearly always show it, if there is no common factor to search the others for.
_PROBES = 64
_MANY = 2048  # fewer numerators are sooner converted from limbs than divided as such
_WORD_BITS = 62
_MOST_TOTAL_BITS = 8 * 10**9
PLAIN_DIGITS = 600  # Python's limit on the digits that `int` and `str` take cannot be set lower.


class Exact(Coefficients):
    """The numerators are machine words while they fit, and otherwise Python integers.

    The compiled product leaves them as limbs, a two-dimensional array. Those take a fraction of
    the time and memory of Python integers, so they are kept until arithmetic needs another form.
    """

    name = family = "exact"
    is_exact = True

    def __init__(self, numerators: Array, denominator: int = 1) -> None:
        self._numerators = numerators
        self.denominator = denominator

    @classmethod
    def split(cls, number: Number) -> tuple[Value, int]:
        return int(number.numerator), int(number.denominator)

    @classmethod
    def number(cls, value: Value, denominator: int) -> Number:
        return Fraction(value, denominator)

    @classmethod
    def power(cls, base: Number, exponent: Number) -> Number:
        return exact_power(base, exponent, cls.shown)

    @classmethod
    def function(cls, name: FunctionName, number: Number) -> Number:
        return exact_function(name, number, cls.shown)

    @classmethod
    def from_list(cls, values: list[Value], denominator: int) -> Self:
        fits = max(map(abs, values), default=0).bit_length() <= _WORD_BITS
        return cls(np.array(values, np.int64 if fits else object), denominator)

    def to_list(self) -> tuple[list[Value], int]:
        return self._integers().tolist(), self.denominator

    @classmethod
    def quotients(
        cls, values: list[Value], denominator: int, divisor: Number
    ) -> tuple[list[Value], int]:
        below, above = cls.split(divisor)
        factor = above if below > 0 else -above
        return values if factor == 1 else [v * factor for v in values], denominator * abs(below)

    @classmethod
    def reduced(
        cls, values: list[Value], denominator: int, common: int
    ) -> tuple[Kind, list[Value], int]:
        # The terms of a high order come last, and tend to need the whole denominator.
        if common == 1 or (common := math.gcd(common, *values[::-1])) == 1:
            return cls, values, denominator
        return cls, [value // common for value in values], denominator // common

    @classmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        if isinstance(numbers, np.ndarray) and numbers.dtype != object:
            return cls.of_integers(numbers)
        denominator = 1
        for factor in {int(number.denominator) for number in numbers}:
            denominator = math.lcm(denominator, factor)
            if len(numbers) * denominator.bit_length() > _MOST_TOTAL_BITS:
                raise PspError("over their common denominator, the coefficients would pass 1 GB")
        numerators = [int(n.numerator) * (denominator // int(n.denominator)) for n in numbers]
        return cls(_narrowed(np.array(numerators, object)), denominator)

    @classmethod
    def of_integers(cls, integers: Array) -> Self:
        """From NumPy's integers, or Python's."""
        return cls(_narrowed(integers))

    @classmethod
    def converted(cls, other: Coefficients) -> Self:
        if other.encloses:
            raise PspError("a ball has no exact value; astype(float) gives its midpoint")
        return cls.of([Fraction(number) for number in other.numbers()])

    @property
    def values(self) -> Array:
        """The numerators as Python integers."""
        return self._integers().astype(object, copy=False)

    def _integers(self, headroom: int | None = None) -> Array:
        """The numerators as words or Python integers; as words only with so many bits to spare."""
        integers = self._numerators
        if integers.ndim == 2:
            integers = limbs.to_integers(integers)
        if headroom is not None and _bits(integers) + headroom > _WORD_BITS:
            return integers.astype(object, copy=False)
        return integers

    def to_array(self) -> Array:
        return self._integers().copy()

    def limbs(self) -> Array:
        numerators = self._numerators
        return numerators if numerators.ndim == 2 else limbs.from_integers(numerators)

    @staticmethod
    def joined_bits(arrays: Sequence["Exact"]) -> int:
        """An upper bound on the bits of any numerator, were these arrays joined."""
        denominator = math.lcm(*(array.denominator for array in arrays))
        return max(
            (32 * len(n) if (n := a._numerators).ndim == 2 else largest(n).bit_length())
            + (denominator // a.denominator).bit_length()
            for a in arrays
        )

    def bits(self) -> int:
        return max(Exact.joined_bits([self]), self.denominator.bit_length())

    def numerals(self, rounded: bool = False) -> Iterator[str]:
        return map(_ratio, self._integers().tolist(), repeat(self.denominator))

    def _like(self, values: Array) -> Self:
        return type(self)(values, self.denominator)

    def __len__(self) -> int:
        return self._numerators.shape[-1]

    def __getitem__(self, position: int) -> Number:
        entry = self._numerators[..., position]
        if entry.ndim:
            numerator = int.from_bytes(entry.astype("<u4").tobytes(), "little", signed=True)
            return Fraction(numerator, self.denominator)
        return Fraction(entry.item(), self.denominator)

    def take(self, positions: Integers) -> Self:
        return self._like(gather(self._numerators, positions))

    def nonzero(self) -> Mask:
        numerators = self._numerators
        return np.any(numerators, axis=0) if numerators.ndim == 2 else numerators.astype(bool)

    @classmethod
    def joined(cls, arrays: Sequence[Self]) -> Self:
        denominator = math.lcm(*(array.denominator for array in arrays))
        scaled = [array.scaled(denominator // array.denominator) for array in arrays]
        if len({array._numerators.shape[:-1] for array in scaled}) == 1:  # so limbs stay limbs
            return cls(np.concatenate([array._numerators for array in scaled], -1), denominator)
        return cls(np.concatenate([array._integers() for array in scaled]), denominator)

    def numbers(self) -> list[Number]:
        return list(map(Fraction, self._integers().tolist(), repeat(self.denominator)))

    def scaled(self, factors: Integers | int) -> Self:
        if isinstance(factors, int):
            return (
                self if factors == 1 else self._like(self._integers(factors.bit_length()) * factors)
            )
        return self._like(self._integers(_bits(factors)) * factors)

    def sums(self, starts: Integers) -> Self:
        longest = len(self) - len(starts) + 1
        return self._like(np.add.reduceat(self._integers(longest.bit_length()), starts))

    def plus(self, other: Self) -> Self:
        both = self.joined([self, other])
        integers = both._integers(1)
        return both._like(integers[: len(self)] + integers[len(self) :])

    def times(self, other: Self) -> Self:
        factors = other._integers()
        product = self.scaled(int(factors[0]) if len(factors) == 1 else factors)
        return type(self)(product._numerators, self.denominator * other.denominator)

    def over(self, divisors: Self) -> Self:
        integers = divisors.values
        common = math.lcm(*set(integers.tolist()))
        return self.times(type(self)(_narrowed(common * divisors.denominator // integers), common))

    def normalised(self) -> Self:
        if self.denominator == 1:
            return self
        common = self.denominator
        if len(self) > _PROBES:
            probes = self.take(np.linspace(0, len(self) - 1, _PROBES, dtype=int))._integers()
            if (common := math.gcd(common, *probes.tolist())) == 1:
                return self
        if self._numerators.ndim == 2 and len(self) > _MANY:
            common, is_settled = bound_on_common_factor(common, self._numerators)
            if common == 1:
                return self
            if is_settled:
                quotients = limbs.quotients(self._numerators, common)
                return type(self)(quotients, self.denominator // common)
        integers = self._integers()
        common = common_factor(common, integers)
        if common == 1:
            return self._like(integers)
        if common.bit_length() > _WORD_BITS:  # only zeros have such a factor in words
            integers = integers.astype(object, copy=False)
        return type(self)(_narrowed(integers // common), self.denominator // common)

    def reaches(self, amplitude: Fraction | float) -> Mask:
        return np.abs(self._integers(0)) >= math.ceil(as_typed(amplitude) * self.denominator)

    def sizes(self) -> Self:
        return self._like(np.abs(self._integers(0)))

    def same(self, other: Coefficients) -> bool:
        if not isinstance(other, Exact):
            return super().same(other)
        equal_numerators = np.array_equal(self._integers(), other._integers())
        return equal_numerators and self.denominator == other.denominator


def as_typed(number: Fraction | float) -> Fraction:
    """A double as the decimal that was typed: 0.1 is a tenth, not slightly more."""
    return Fraction(repr(number)) if isinstance(number, float) else number


def digits_of(integer: int) -> str:
    """Return an integer of any length as text."""
    return str(integer if integer.bit_length() < 3 * PLAIN_DIGITS else Decimal(integer))


def _ratio(numerator: int, denominator: int) -> str:
    common = math.gcd(numerator, denominator)
    top = digits_of(numerator // common)
    return top if common == denominator else f"{top}/{digits_of(denominator // common)}"


def _bits(integers: Array) -> int:
    """The bits of the largest word. Python integers are not searched: they count as too large."""
    return _WORD_BITS + 1 if integers.dtype == object else largest(integers).bit_length()


def _narrowed(integers: Array) -> Array:
    """A copy in words, if they can hold every integer."""
    probes = integers[:: len(integers) // _PROBES + 1]
    fits = all(largest(part).bit_length() <= _WORD_BITS for part in (probes, integers))
    return integers.astype(np.int64 if fits else object)
