"""Powers and quotients."""

import math

from psp.algebra import composition, expansion
from psp.coefficients import scalars
from psp.coefficients.base import Number
from psp.coefficients.exact_functions import MOST_BITS
from psp.errors import PspError
from psp.kernels.arrays import largest
from psp.rational.arithmetic import can_divide, inverse_power, multiply, truncate
from psp.rational.conversion import in_family_of
from psp.rational.denominators import multiply_out
from psp.rational.sums import add
from psp.storage.bounds import NONE, Truncation
from psp.storage.fractions import ONE, ZERO, Fractions
from psp.storage.growth import MOST_STEPS, require_room_for_power, require_steps
from psp.storage.nodes import LIMIT, beyond_limit, check_entries
from psp.storage.plain import Store
from psp.storage.validation import entry


def power(base: Fractions, exponent: Number, truncation: Truncation) -> Fractions:
    """Return the truncation of a power with any real exponent. Variables count as positive."""
    if not len(base):
        return truncate(Fractions.constant(scalars.power(0, exponent)), truncation)
    if isinstance(exponent, int) and exponent >= 0:
        return _natural_power(base, exponent, truncation)
    if base.is_monomial:
        return truncate(monomial_power(base, exponent), truncation)
    return _times_power(ONE, base, exponent, truncation)


def _times_power(
    factor: Fractions, base: Fractions, exponent: Number, truncation: Truncation
) -> Fractions:
    """Return the truncation of factor·base^exponent, where that is an infinite series."""
    try:
        purpose = f"the power {exponent} of a series"
        leading, small = factor_out_leading_term(base, truncation, purpose)
        first = monomial_power(leading, exponent)
        first = first if factor is ONE else factor.times_monomial(first.whole)
        return composition.binomial(first, small, exponent, truncation)
    except PspError:
        leading = expansion.lowest_part(base, truncation)
        if not isinstance(exponent, int) or truncation.amplitude or not can_divide(leading):
            raise
    # No single term leads, so the lowest terms stay as a denominator.
    inner = truncation if factor is ONE else expansion.for_multiple(truncation, factor)
    if can_divide(base):
        result = truncate(inverse_power(base, -exponent), inner)
    else:
        small = multiply(add([base, leading.negate()]), inverse_power(leading, 1), NONE)
        result = composition.binomial(inverse_power(leading, -exponent), small, exponent, inner)
    return result if factor is ONE else multiply(factor, result, truncation)


def expand_divisors(f: Fractions, truncation: Truncation) -> Fractions:
    """Return a series with every divisor expanded, as a truncation by amplitude needs it."""
    fractions = f.numerators.items()
    return add(
        [
            quotient(Fractions(above), Fractions(multiply_out(below)), truncation)
            for below, above in fractions
        ]
    )


def factor_out_leading_term(
    f: Fractions, truncation: Truncation, purpose: str
) -> tuple[Fractions, Fractions]:
    """Return a monomial m and a small series u such that the series is m·(1 + u)."""
    leading, rest = expansion.split_leading(f, truncation, purpose)
    return leading, quotient(rest, leading, NONE)


def _natural_power(base: Fractions, exponent: int, truncation: Truncation) -> Fractions:
    if exponent == 0:
        return truncate(ONE, truncation)
    lowest = [bound.lowest(base) for bound in truncation.bounds]
    if any(exponent * low > bound.limit for low, bound in zip(lowest, truncation.bounds)):
        return ZERO
    if base.is_monomial:
        return truncate(monomial_power(base, exponent), truncation)
    highest_order = math.ceil(base.order)
    for numerator in base.numerators.values():
        _require_room(numerator, exponent, truncation)

    def partial(done: int) -> Truncation:
        """Return a truncation of base^done that keeps what the other factors can bring back."""
        if (rest := exponent - done) == 0:
            return truncation
        order = None if truncation.harmonic is None else truncation.harmonic + rest * highest_order
        return truncation.loosen(-rest * low for low in lowest)._replace(harmonic=order)

    result = base = truncate(base, partial(1))
    done = 1
    for shift in range(exponent.bit_length() - 2, -1, -1):
        # Squaring takes len(result)² pairs. Stepping takes `done` products of a growing result,
        # which is much cheaper for a base in many variables.
        if len(result) <= 2 * done * len(base) + 200:
            done *= 2
            result = multiply(result, result, partial(done))
        while done < exponent >> shift:
            done += 1
            result = multiply(result, base, partial(done))
        if result.bits() > MOST_BITS:
            raise PspError(f"a coefficient passes the limit of {MOST_BITS:,} bits")
    return result


def _require_room(base: Store, exponent: int, truncation: Truncation) -> None:
    """Refuse at once a power that would pass the limit of an exponent, or the budget of a file."""
    if max((keys := base.keys).reach, keys.order) * exponent > LIMIT:
        for nodes, limit in (
            (keys.exponents, truncation.bounds),
            (keys.harmonics, truncation.harmonic),
        ):
            for name in () if limit else nodes.names:
                if largest(nodes.row(name)) * exponent > LIMIT:
                    raise beyond_limit(name)
    is_cut = any(exponent * bound.highest(keys) > bound.limit for bound in truncation.bounds)
    for bound in truncation.bounds if is_cut and exponent > MOST_STEPS else ():
        if (gain := bound.highest(keys) - bound.lowest(keys)) > 0:
            require_steps(
                min(exponent, (bound.limit - exponent * bound.lowest(keys)) // gain), "this power"
            )
    if len(base) + bool(keys.order) > 1 and not is_cut and truncation.is_by_degree:
        require_room_for_power(base, exponent)


def quotient(dividend: Fractions, divisor: Fractions, truncation: Truncation) -> Fractions:
    """Return the truncation of a quotient."""
    if not len(divisor):
        raise PspError("division by zero")
    if not divisor.is_monomial:
        return _times_power(dividend, in_family_of(divisor, dividend), -1, truncation)
    coefficient, exponents, _ = divisor.whole.term(0)
    scaled = dividend.over_number(coefficient)
    if not exponents:
        return truncate(scaled, truncation)
    return multiply(
        scaled, Fractions.monomial({n: -own for n, own in exponents.items()}), truncation
    )


def monomial_power(base: Fractions, exponent: Number) -> Fractions:
    """Return a power of one term without angles."""
    coefficient, exponents, _ = base.whole.term(0)
    factor = entry(exponent, f"the exponent of {next(iter(exponents))}") if exponents else 0
    powers = {name: own * factor for name, own in exponents.items()}
    check_entries(powers)
    return Fractions.monomial(powers, scalars.power(coefficient, exponent))
