"""The number type of exact complex coefficients."""

import sys
from collections.abc import Callable
from fractions import Fraction
from numbers import Rational
from typing import Any

from psp.coefficients.squaring import by_squaring
from psp.errors import PspError


def _exact(number: object) -> "ComplexFraction | None":
    if isinstance(number, ComplexFraction):
        return number
    return ComplexFraction(number) if isinstance(number, Rational) else None  # type: ignore[arg-type]


def _operators(
    exact: Callable[["ComplexFraction", "ComplexFraction"], "ComplexFraction"], name: str
) -> tuple[Callable[[Any, Any], Any], ...]:
    """Return an operator and its reflection: exact with rationals, and in doubles with doubles."""

    def apply(left: Any, right: Any) -> Any:
        if (a := _exact(left)) is not None and (b := _exact(right)) is not None:
            return exact(a, b)
        if any(isinstance(x, float | complex) for x in (left, right)):
            return getattr(complex(left), name)(complex(right))
        return NotImplemented

    return apply, lambda right, left: apply(left, right)


class ComplexFraction:
    """An exact complex rational, which computes and compares like Python's own numbers.

    >>> z = ComplexFraction(1, Fraction(1, 2))
    >>> z * z, complex(z)
    (ComplexFraction(3/4, 1), (1+0.5j))
    """

    __slots__ = ("_imag", "_real")

    def __init__(self, real: int | Fraction = 0, imag: int | Fraction = 0) -> None:
        if type(real) is Fraction and type(imag) is Fraction:
            self._real, self._imag = real, imag
            return
        if not (isinstance(real, Rational) and isinstance(imag, Rational)):
            raise PspError(f"the parts must be integers or fractions, not {real!r} and {imag!r}")
        self._real, self._imag = (Fraction(int(x.numerator), x.denominator) for x in (real, imag))

    @property
    def real(self) -> Fraction:
        """The real part, as a `Fraction`.

        >>> (1 / ComplexFraction(1, 2)).real
        Fraction(1, 5)
        """
        return self._real

    @property
    def imag(self) -> Fraction:
        """The imaginary part, as a `Fraction`.

        >>> (1 / ComplexFraction(1, 2)).imag
        Fraction(-2, 5)
        """
        return self._imag

    def conjugate(self) -> "ComplexFraction":
        """Return the complex conjugate, which has the opposite imaginary part.

        >>> ComplexFraction(1, 2).conjugate()
        ComplexFraction(1, -2)
        """
        return ComplexFraction(self.real, -self.imag)

    def _plus(self, other: "ComplexFraction") -> "ComplexFraction":
        return ComplexFraction(self.real + other.real, self.imag + other.imag)

    def _times(self, other: "ComplexFraction") -> "ComplexFraction":
        real = self.real * other.real - self.imag * other.imag
        return ComplexFraction(real, self.real * other.imag + self.imag * other.real)

    def _over(self, other: "ComplexFraction") -> "ComplexFraction":
        norm = other.real**2 + other.imag**2
        return self._times(ComplexFraction(other.real / norm, -other.imag / norm))

    __add__, __radd__ = _operators(_plus, "__add__")
    __sub__, __rsub__ = _operators(lambda left, right: left + -right, "__sub__")
    __mul__, __rmul__ = _operators(_times, "__mul__")
    __truediv__, __rtruediv__ = _operators(_over, "__truediv__")

    def __pow__(self, exponent: int) -> "ComplexFraction":
        if not isinstance(exponent, Rational) or exponent.denominator != 1:
            return NotImplemented
        if exponent == 0:
            return ComplexFraction(1)
        return by_squaring(self if exponent > 0 else 1 / self, abs(int(exponent)))

    def __neg__(self) -> "ComplexFraction":
        return ComplexFraction(-self.real, -self.imag)

    def __abs__(self) -> float:
        return abs(complex(self))

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ComplexFraction | Rational | float | complex):
            return NotImplemented
        return self.real == other.real and self.imag == other.imag

    def __hash__(self) -> int:
        """As Python hashes a complex number."""
        half = 2 ** (sys.hash_info.width - 1)
        return (hash(self.real) + sys.hash_info.imag * hash(self.imag) + half) % (2 * half) - half

    def __repr__(self) -> str:
        return f"ComplexFraction({self.real}, {self.imag})"
