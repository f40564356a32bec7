"""The numerator of an exact complex coefficient in a list."""

from typing import Any


class GaussianInteger:
    """A complex integer. It mixes with Python's integers, which have `real` and `imag` too."""

    __slots__ = ("imag", "real")

    def __init__(self, real: int, imag: int) -> None:
        self.real, self.imag = real, imag

    def __add__(self, other: Any) -> "GaussianInteger":
        return GaussianInteger(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: Any) -> "GaussianInteger":
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return GaussianInteger(a * c - b * d, a * d + b * c)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "GaussianInteger":
        return GaussianInteger(-self.real, -self.imag)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)
