"""The types in which `Series.integrate_flow` gives its results."""

from typing import Any, NamedTuple

from psp.coefficients.base import Number
from psp.storage.nodes import Entry


class SmallDivisor(NamedTuple):
    """An item of `FlowIntegral.small_divisors`: a harmonic, and its frequency ⟨k,ω⟩.

    >>> import psp
    >>> result = psp.parse("cos(2*a - 5*b)").integrate_flow({"a": 300, "b": 121})
    >>> (small,) = result.small_divisors
    >>> small.multipliers, float(small.divisor)
    ({'a': 2, 'b': -5}, -5.0)
    """

    multipliers: dict[str, Entry]  # The multiplier of each angle, with its sign as printed.
    divisor: Number  # The frequency ⟨k,ω⟩ of the harmonic, with its sign.


class FlowIntegral(NamedTuple):
    """The result of `Series.integrate_flow`: the integral, and the terms that it leaves out.

    >>> import psp
    >>> result = psp.parse("e^2 + e*cos(M)").integrate_flow({"M": 2})
    >>> result.integral, result.resonant
    (1/2*e*sin(M), e^2)
    """

    integral: Any  # The series whose derivative along the flow is the non-resonant part.
    resonant: Any  # The series of the terms that do not oscillate, and were left out.
    small_divisors: list[SmallDivisor]  # The divisors below `small`, the smallest first.
