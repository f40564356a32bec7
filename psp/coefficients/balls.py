"""Real and complex balls from python-flint: any precision, with rigorous error bounds.

The precision is python-flint's own setting, `flint.ctx.prec`.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from operator import methodcaller
from typing import Any, Self

import flint
import numpy as np
from flint import acb, arb, ctx, fmpq

from psp.coefficients.base import Coefficients, FunctionName, Number, PlainArray
from psp.coefficients.exact import digits_of
from psp.coefficients.squaring import by_squaring
from psp.errors import PspError
from psp.kernels.arrays import Array, Integers, Mask

if tuple(map(int, flint.__version__.split(".")[:2])) < (0, 9):
    raise PspError(f"balls need python-flint 0.9 or later, and {flint.__version__} is installed")

_RADIUS_BITS = 30
_is_finite, _is_zero = methodcaller("is_finite"), methodcaller("is_zero")


def _product(a: Any, b: Any) -> Any:
    """FLINT would widen a ball even for a factor ±1, which a mere change of form applies."""
    for ball, unit in [(a, b)] if isinstance(b, int) else [(a, b), (b, a)]:
        if unit == 1:
            return ball
        if unit == -1:
            return _negative(ball)
    return a * b


def _negative(ball: Any) -> Any:
    """Negate without rounding. python-flint's exact `neg` does not always change the sign."""
    if isinstance(ball, acb):
        return acb(_negative(ball.real), _negative(ball.imag))
    if (negative := -ball).rad() == ball.rad():
        return negative
    midpoint, radius = extent(ball)  # It is longer than the precision, which we never change.
    return _real_ball(-midpoint, radius)


_times = np.frompyfunc(_product, 2, 1)


class Ball(PlainArray):
    name = family = "ball"
    encloses = True

    @classmethod
    def cast(cls, number: Number) -> Number:
        return cls.of([number])[0]

    @classmethod
    def power(cls, base: Number, exponent: Number) -> Number:
        if not isinstance(exponent, int):
            return base ** cls.cast(exponent)
        return by_squaring(base, exponent) if exponent > 0 else base**exponent

    @classmethod
    def function(cls, name: FunctionName, number: Number) -> Number:
        return getattr(number, name)()

    @classmethod
    def pi(cls) -> Number:
        return arb.pi()

    @classmethod
    def hashable(cls, number: Number) -> Number:
        """Return the real midpoint, since a ball with a radius has no hash of its own."""
        return number.real.mid()

    def numerals(self, rounded: bool = False) -> Iterator[str]:
        parts = self.parts() if self.is_complex else [self]
        write = _rounded_numeral if rounded else _whole_numeral
        return (f"[{', '.join(map(write, z))}]" for z in zip(*(part.numbers() for part in parts)))

    @classmethod
    def of(cls, numbers: Sequence[Number] | Array) -> Self:
        return cls(np.array([cls.enclosing(number) for number in numbers], object)).normalise()

    @staticmethod
    def enclosing(number: Number) -> Any:
        if isinstance(number, Rational):
            numerator, denominator = int(number.numerator), int(number.denominator)
            return arb(numerator if denominator == 1 else fmpq(numerator, denominator))
        if isinstance(number, arb):
            return number
        if isinstance(number, np.longdouble) and np.isfinite(number):
            return arb(fmpq(*number.as_integer_ratio()))
        if hasattr(number, "_mpf_") and number._mpf_[1]:  # mpmath and SymPy have longer floats.
            is_negative, mantissa, exponent, _ = number._mpf_
            return arb((-int(mantissa) if is_negative else int(mantissa), int(exponent)))
        return arb(float(number))

    def scale(self, factors: Integers | int) -> Self:
        return type(self)(_times(self.values, factors))

    def multiply(self, other: Self) -> Self:
        return type(self)(_times(self.values, other.values))

    def add_runs(self, is_first: Mask) -> Self:
        """No sum starts from 0, which would widen a ball."""
        return type(self)(np.add.reduceat(self.values, is_first.nonzero()[0]))

    def normalise(self) -> Self:
        if not all(map(_is_finite, self.numbers())):
            raise PspError(
                "a ball is not finite, as after dividing by one that holds zero; "
                "try a greater flint.ctx.prec"
            )
        return self

    def nonzero(self) -> Mask:
        """A ball that holds zero among other values stays, to keep the enclosure."""
        return ~np.array(list(map(_is_zero, self.numbers())), bool)

    def reaches(self, amplitude: Fraction | float) -> Mask:
        threshold = Ball.enclosing(amplitude)
        return np.array([not abs(ball) < threshold for ball in self.values], bool)

    def sizes(self) -> Coefficients:
        return Ball(np.abs(self.values))

    def same(self, other: Coefficients) -> bool:
        """Whether the midpoints and the radii are the same."""
        return all(
            _extents(mine.numbers()) == _extents(theirs.numbers())
            for mine, theirs in zip(self.parts(), other.parts())
        )


class ComplexBall(Ball):
    name = "complex ball"
    is_complex = True

    @staticmethod
    def enclosing(number: Number) -> Any:
        return acb(Ball.enclosing(number.real), Ball.enclosing(number.imag))

    def parts(self) -> tuple[Coefficients, Coefficients]:
        return Ball.of([z.real for z in self.values]), Ball.of([z.imag for z in self.values])


def _rounded_numeral(ball: Number) -> str:
    text = str(ball).replace("[+/-", "[0 +/-")
    return text[1:-1] if text[0] == "[" else f"{text} +/- 0"


def _whole_numeral(ball: Number) -> str:
    def decimal(dyadic: Fraction) -> Decimal:
        places = dyadic.denominator.bit_length() - 1
        return Decimal(f"{digits_of(dyadic.numerator * 5**places)}e-{places}")

    midpoint, radius = map(decimal, extent(ball))
    return f"{midpoint} +/- {radius}".lower()


def set_precision(bits: int) -> None:
    ctx.prec = bits


def extent(number: Number) -> tuple[Fraction, Fraction]:
    """The exact midpoint and radius of a real ball or number."""
    if not isinstance(number, arb):
        return Fraction(number), Fraction(0)
    (a, m), (b, n) = number.mid().man_exp(), number.rad().man_exp()
    return int(a) * Fraction(2) ** int(m), int(b) * Fraction(2) ** int(n)


def _extents(numbers: list[Number]) -> list[tuple[Fraction, Fraction]]:
    return list(map(extent, numbers))


def ball_of(extents: list[tuple[Fraction, Fraction]]) -> Any:
    """A ball that holds one interval, or a complex one that holds two."""
    parts = [_real_ball(*interval) for interval in extents]
    return acb(*parts) if len(parts) > 1 else parts[0]


def _real_ball(midpoint: Fraction, radius: Fraction) -> Any:
    """Exactly this interval, if it came from `extent`; otherwise a little wider."""
    if any(x.denominator.bit_count() > 1 for x in (midpoint, radius)):
        return Ball.enclosing(midpoint) + arb(0, Ball.enclosing(radius).upper())
    centre, (mantissa, exponent) = arb(_binary(midpoint)), _binary(radius)
    # FLINT adds a unit in the last place to any radius, so offer it just under one unit less.
    if mantissa and (shift := _RADIUS_BITS + 1 - mantissa.bit_length()) > 0:
        ball = arb(centre, arb(((mantissa << shift) - 1, exponent - shift)))
        if extent(ball)[1] >= radius:
            return ball
    return arb(centre, arb((mantissa, exponent)))


def _binary(dyadic: Fraction) -> tuple[int, int]:
    """The odd mantissa and the exponent."""
    zeros = max((dyadic.numerator & -dyadic.numerator).bit_length() - 1, 0)
    return dyadic.numerator >> zeros, zeros + 1 - dyadic.denominator.bit_length()
