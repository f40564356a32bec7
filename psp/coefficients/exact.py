"""Exact rational coefficients: integer numerators over one common denominator."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import repeat
from typing import Self

import numpy as np

from psp.coefficients import limbs
from psp.coefficients.base import Coefficients, FunctionName, Number
from psp.coefficients.common_factors import common_factor
from psp.coefficients.exact_functions import exact_function, exact_power
from psp.errors import Advice, PspError, advise
from psp.kernels.arrays import Array, Doubles, Integers, Mask, largest
from psp.kernels.gathering import gather
from psp.runtime import loading

# Fewer numerators, or longer ones, are sooner handled as Python integers than as limbs.
_FEWEST_IN_LIMBS, _MOST_BITS_IN_LIMBS = 200, 1500
_WORD_BITS, DOUBLE_BITS = 62, 53
_WORD = np.dtype(np.int64)
_UNKNOWN = 10**12  # This bound on a bit length means that nobody has measured it.
_MOST_TOTAL_BITS = 8 * 10**9
PLAIN_DIGITS = 600  # Python's limit on the digits that `int` and `str` take cannot be set lower.


class Exact(Coefficients):
    """The numerators are machine words while a bound proves that safe, and else Python integers.

    Once the kernels are loaded, many long numerators are limbs instead, a two-dimensional array.
    Those take a fraction of the time and memory, and stay limbs from one operation to the next.
    """

    name = family = "exact"
    is_exact = True
    _bound = _UNKNOWN  # No numerator has more bits.

    def __init__(self, numerators: Array, denominator: int = 1, bound: int = _UNKNOWN) -> None:
        self._numerators, self.denominator, self._bound = numerators, denominator, bound

    @classmethod
    def cast(cls, number: Number) -> Number:
        if type(number) is Fraction:
            return number
        return Fraction(int(number.numerator), int(number.denominator))

    @classmethod
    def power(cls, base: Number, exponent: Number) -> Number:
        return exact_power(base, exponent, cls.shown)

    @classmethod
    def function(cls, name: FunctionName, number: Number) -> Number:
        return exact_function(name, number, cls.shown)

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
        return cls.of_list(numerators, denominator)

    @classmethod
    def of_one(cls, number: Number) -> Self:
        bits = (numerator := int(number.numerator)).bit_length()
        array = np.array([numerator], np.int64 if bits <= _WORD_BITS else object)
        return cls(array, int(number.denominator), bits)

    @classmethod
    def of_list(cls, numerators: list[int], denominator: int) -> Self:
        """Return the array of some Python integers over a denominator."""
        bits = max(map(int.bit_length, numerators), default=0)
        return cls(
            np.array(numerators, np.int64 if bits <= _WORD_BITS else object), denominator, bits
        )

    @classmethod
    def of_integers(cls, integers: Array) -> Self:
        """Return a copy of an array of NumPy's integers, or of Python's."""
        bits = largest(integers).bit_length()
        return cls(integers.astype(np.int64 if bits <= _WORD_BITS else object), 1, bits)

    @classmethod
    def zeros(cls, count: int) -> Self:
        return cls(np.zeros(count, np.int64), 1, 0)

    @classmethod
    def convert(cls, other: Coefficients) -> Self:
        if other.encloses:
            raise advise(
                "a ball has no exact value; ",
                Advice("astype(float) gives its midpoint", "double(f) gives its midpoint"),
            )
        return cls.of([Fraction(number) for number in other.numbers()])

    # The three forms of the numerators

    def words(self, headroom: int) -> Integers | None:
        """Return the numerators if they are words with so many bits to spare."""
        room = _WORD_BITS - headroom
        return (
            self._numerators
            if self._numerators.dtype is _WORD and self.numerator_bits(room) <= room
            else None
        )

    def numerator_bits(self, enough: int = 0) -> int:
        """Return a bound on the bits of the numerators. It is measured if it passes `enough`."""
        if self._bound > enough:
            numerators = self._numerators
            if numerators.ndim == 2:
                self._bound = min(self._bound, limbs.count_bits(numerators))
            elif numerators.dtype.hasobject:
                self._bound = max(map(int.bit_length, numerators.tolist()), default=0)
            else:
                self._bound = largest(numerators).bit_length()
        return self._bound

    def integers(self, headroom: int = 0) -> Array:
        """Return the numerators as words with so many bits to spare, or else as Python integers."""
        integers = self._numerators
        if integers.ndim == 2:
            integers = limbs.to_integers(integers)
        room = _WORD_BITS - headroom
        if self._bound <= room:
            return integers.astype(np.int64) if integers.dtype.hasobject else integers
        if integers.dtype.hasobject or self.numerator_bits(room) <= room:
            return integers
        return integers.astype(object)

    def limbs(self) -> Array:
        """Return the numerators as limbs."""
        numerators = self._numerators
        if numerators.ndim == 2:
            return numerators
        return limbs.from_integers(numerators, self.numerator_bits())

    def to_array(self) -> Array:
        return self.of_integers(self.integers())._numerators

    def residues(self, prime: int) -> Integers:
        """Return the numerators modulo a prime of at most 31 bits."""
        if (numerators := self._numerators).ndim == 1:
            return (numerators % prime).astype(np.int64, copy=False)
        residues = numerators[-1].view(np.int32).astype(np.int64) % prime
        for limb in numerators[-2::-1]:
            residues = ((residues << 32) + limb) % prime
        return residues

    def to_doubles(self) -> Doubles:
        """Return the nearest doubles. Python divides integers of any size with one rounding."""
        integers = self.integers(_WORD_BITS - DOUBLE_BITS)
        if self.denominator.bit_length() > DOUBLE_BITS:
            integers = integers.astype(object, copy=False)
        return (integers / self.denominator).astype(float, copy=False)

    # Looking at the numbers

    def __len__(self) -> int:
        return self._numerators.shape[-1]

    def __getitem__(self, position: int) -> Number:
        if self._numerators.ndim == 1:
            return Fraction(self._numerators.item(position), self.denominator)
        data = self._numerators[:, position].astype("<u4").tobytes()
        return Fraction(int.from_bytes(data, "little", signed=True), self.denominator)

    def take(self, positions: Integers) -> Self:
        return type(self)(gather(self._numerators, positions), self.denominator, self._bound)

    def numbers(self) -> list[Number]:
        return list(map(Fraction, self.integers().tolist(), repeat(self.denominator)))

    def numerals(self, rounded: bool = False) -> Iterator[str]:
        return map(_write_ratio, self.integers().tolist(), repeat(self.denominator))

    def bits(self) -> int:
        return max(self.numerator_bits(), self.denominator.bit_length())

    def nonzero(self) -> Mask:
        numerators = self._numerators
        return np.any(numerators, axis=0) if numerators.ndim == 2 else numerators.astype(bool)

    def reaches(self, amplitude: Fraction | float) -> Mask:
        return np.abs(self.integers()) >= math.ceil(as_typed(amplitude) * self.denominator)

    def sizes(self) -> Self:
        return type(self)(np.abs(self.integers()), self.denominator, self._bound)

    def same(self, other: Coefficients) -> bool:
        if not isinstance(other, Exact):
            return super().same(other)
        is_alike = self.denominator == other.denominator
        return is_alike and np.array_equal(self.integers(), other.integers())

    # Arithmetic

    @classmethod
    def join(cls, arrays: Sequence[Self]) -> Self:
        denominator = math.lcm(*[array.denominator for array in arrays])
        arrays = [
            a if a.denominator == denominator else a.scale(denominator // a.denominator)
            for a in arrays
        ]
        parts, bound = [array._numerators for array in arrays], max([a._bound for a in arrays])
        if any([part.ndim == 2 for part in parts]):
            bound = max([array.numerator_bits(_MOST_BITS_IN_LIMBS) for array in arrays])
            if 2 * sum(part.size for part in parts if part.dtype.hasobject) > sum(map(len, arrays)):
                parts = [array.integers() for array in arrays]
            else:
                parts = [limbs.resize(array.limbs(), bound // 32 + 1) for array in arrays]
        return cls(np.concatenate(parts, -1), denominator, bound)

    def _grows_in_limbs(self, bits: int) -> bool:
        """Return whether numerators that grow by so many bits are best made as limbs."""
        numerators = self._numerators
        if numerators.shape[-1] < _FEWEST_IN_LIMBS or numerators.dtype.hasobject:
            return False
        if numerators.ndim == 1 and not (
            loading.are_kernels_loaded() and self.numerator_bits() + bits > _WORD_BITS
        ):
            return False
        return self.numerator_bits(_MOST_BITS_IN_LIMBS) + bits <= _MOST_BITS_IN_LIMBS

    def scale(self, factors: Integers | int) -> Self:
        if isinstance(factors, int):
            if factors == 1:
                return self
            bits = (abs(factors) - 1).bit_length()
        else:
            bits = largest(factors).bit_length()
        if self._bound + bits <= _WORD_BITS and self._numerators.dtype is _WORD:
            return type(self)(self._numerators * factors, self.denominator, self._bound + bits)
        if self._grows_in_limbs(bits):
            products = limbs.scale(self.limbs(), factors, self._bound + bits)
            return type(self)(products, self.denominator, self._bound + bits)
        integers = self.integers(bits)
        return type(self)(integers * factors, self.denominator, self._bound + bits)

    def negate(self) -> Self:
        return self.scale(-1)

    def add(self, other: Self) -> Self:
        denominator = math.lcm(self.denominator, other.denominator)
        a, b = (
            self.scale(denominator // self.denominator),
            other.scale(denominator // other.denominator),
        )
        if a._grows_in_limbs(1) or b._grows_in_limbs(1):
            places = np.arange(2 * len(a))
            both = self.join([a.clear_denominator()[0], b.clear_denominator()[0]])
            return (
                both.take(places.reshape(2, -1).T.ravel())
                .add_runs(places % 2 == 0)
                .shrink(denominator)
            )
        sums = a.integers(1) + b.integers(1)
        return type(self)(sums, denominator, max(a._bound, b._bound) + 1)

    def add_runs(self, is_first: Mask) -> Self:
        starts = is_first.nonzero()[0]
        growth = (len(is_first) - len(starts)).bit_length()
        if self._bound + growth > _WORD_BITS and self._grows_in_limbs(growth):
            sums = limbs.add_runs(self.limbs(), is_first, self._bound + growth)
        else:
            sums = np.add.reduceat(self.integers(growth), starts)
        return type(self)(sums, self.denominator, self._bound + growth)

    def clear_denominator(self) -> tuple[Self, int]:
        return type(self)(self._numerators, 1, self._bound), self.denominator

    def shrink(self, divisor: int) -> Self:
        return type(self)(self._numerators, self.denominator * divisor, self._bound)

    def multiply(self, other: Self) -> Self:
        factors = other.integers()
        if len(factors) == 1:
            return self.scale(factors.item()).shrink(other.denominator)
        if not factors.dtype.hasobject:
            return self.scale(factors).shrink(other.denominator)
        products = self.integers() * factors
        return type(self)(
            products, self.denominator * other.denominator, self._bound + other._bound
        )

    def divide(self, divisors: Self) -> Self:
        integers = divisors.integers()
        if len(integers) == 1:
            divisor = integers.item()
            return self.scale(divisors.denominator * (1 if divisor > 0 else -1)).shrink(
                abs(divisor)
            )
        distinct, places = np.unique(integers, return_inverse=True)
        common = math.lcm(*distinct.tolist())
        inverses = [common // divisor * divisors.denominator for divisor in distinct.tolist()]
        return self.multiply(self.of_list(inverses, common).take(places))

    def times_fraction(self, numerator: int, denominator: int) -> Self:
        """Return the product with a fraction. Both factors and the result are in lowest terms."""
        common = math.gcd(numerator, self.denominator)
        reduced = type(self)(
            self._numerators, self.denominator // common * denominator, self._bound
        )
        return reduced.normalise(denominator).scale(numerator // common)

    def normalise(self, common: int | None = None) -> Self:
        """If it is known that only a factor of `common` can cancel, no other is looked for."""
        if (common := common or self.denominator) == 1:
            return self
        numerators = self._numerators
        if numerators.ndim == 2 and self._grows_in_limbs(0):
            quotients, common = limbs.cancel(numerators, common)
            bits = limbs.count_bits(quotients)
            quotients = (
                limbs.to_integers(quotients) if bits <= _WORD_BITS else quotients[: bits // 32 + 1]
            )
            return type(self)(quotients, self.denominator // common, bits)
        numerators = numerators if numerators.ndim == 1 else self.integers()
        if (common := common_factor(common, numerators)) > 1:
            # Only zeros have a factor in words that is longer than a word.
            numerators = (
                numerators // common
                if common.bit_length() <= _WORD_BITS
                else numerators.astype(object) // common
            )
        elif numerators is self._numerators and numerators.dtype is _WORD:
            return self
        result = type(self)(
            numerators, self.denominator // common, max(self._bound + 1 - common.bit_length(), 0)
        )
        if (
            numerators.dtype.hasobject
            and len(numerators)
            and numerators[-1].bit_length() <= _WORD_BITS
        ):
            result.numerator_bits()
            result._numerators = result.integers()  # These are words again if they all fit.
        return result


def as_typed(number: Fraction | float) -> Fraction:
    """Return a double as the decimal that was typed: 0.1 is a tenth, not slightly more."""
    return Fraction(repr(number)) if isinstance(number, float) else number


def digits_of(integer: int) -> str:
    """Return an integer of any length as text."""
    if integer.bit_length() < 3 * PLAIN_DIGITS:
        return str(integer)
    from flint import fmpz

    return str(fmpz(integer))


def _write_ratio(numerator: int, denominator: int) -> str:
    common = math.gcd(numerator, denominator)
    top = digits_of(numerator // common)
    return top if common == denominator else f"{top}/{digits_of(denominator // common)}"
