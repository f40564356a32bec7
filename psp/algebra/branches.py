"""The signs and the branches that roots and logarithms assume."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from psp.algebra.completeness.propagation import is_led_by_constant
from psp.algebra.expansion import split_leading
from psp.coefficients.base import Number
from psp.rational.sums import parts
from psp.runtime.messages import warn
from psp.storage.bounds import Truncation
from psp.storage.fractions import Fractions
from psp.storage.validation import entry


def find_assumed_positive(base: Fractions, exponent: Number, rule: Truncation) -> frozenset[str]:
    """Return the variables whose even powers a root turns into odd ones, as in √(z²) = z."""
    if isinstance(exponent, int) or not len(base):
        return frozenset()
    if not base.kind.is_complex and is_led_by_constant(base, rule):
        return frozenset()
    leading = base if base.is_monomial else split_leading(base, rule, "a power")[0]
    number, exponents, _ = leading.whole.term(0)
    warn_of_branch_cut(base, number)
    if not exponents:
        return frozenset()
    factor = Fraction(entry(exponent, "the exponent"))
    return frozenset(x for x, k in exponents.items() if k % 2 == 0 and k * factor % 2 == 1)


def carry_signs(positive: frozenset[str], values: Mapping[str, Fractions]) -> frozenset[str]:
    """Return the variables that are taken as positive after a substitution, or else warn."""
    carried = set(positive.difference(values))
    for name in positive.intersection(values):
        if len(value := values[name].whole):
            number, exponents, harmonic = value.term(0)
            if harmonic or (exponents and len(value) > 1):
                continue  # Its sign is not evident.
            warn_if_negative(name, number.real)
            carried.update(name for name, power in exponents.items() if power % 2 == 1)
    return frozenset(carried)


def warn_if_negative(name: str, number: Any) -> None:
    """Warn of a negative value for a variable that was taken as positive."""
    if number < 0:
        warn(f"a root of {name}^2 has taken {name} as positive, so the sign here may be wrong")


def warn_of_branch_cut(f: Fractions, leading: Number) -> None:
    """Warn if the values of a series lie on both sides of the negative real axis."""
    if f.kind.is_complex and leading.real < 0 and leading.imag == 0 and len(parts(f)[1]):
        warn(
            "the leading term lies on a branch cut, so the series goes on smoothly from above it; "
            "below the cut it is not the principal value"
        )
