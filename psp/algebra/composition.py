"""Elementary functions of a series u near zero: (1 + u)^a, exp u, cos u and sin u, log, atan.

If all of u is small by degree, each is one `recurrence`. Large terms are first made smaller, by
Newton's iteration or by halving, and a short `power_series` does the rest. The results are right
within a truncation, but may have terms beyond it.
"""

import math
from fractions import Fraction

from psp.algebra import newton, recurrence
from psp.algebra.expansion import for_multiple, size, split_constant, split_small
from psp.algebra.power_series import MOST_POWERS, estimate_growth, power_series, refine_amplitude
from psp.coefficients import scalars
from psp.coefficients.base import Number
from psp.errors import PspError
from psp.product.recurrence import Recurrence
from psp.rational.arithmetic import add_products, multiply, truncate
from psp.rational.sums import add
from psp.storage.bounds import Truncation
from psp.storage.fractions import ONE, Fractions

_LOW_NORM = 0.5  # Up to this norm of the large terms, a series of radius 1 converges quickly.
_MOST_EXPONENTIAL_NORM = 2  # The powers of a larger argument would cancel.
_FEW_TERMS = 40  # The powers of so short a series cost less than Newton's products of long ones.
_COARSE = 1e-3


def binomial(factor: Fractions, u: Fractions, a: Number, truncation: Truncation) -> Fractions:
    """Return the truncation of factor·(1 + u)^a."""
    _, large, bounds = split_small(u, truncation)
    rule = Recurrence(0 if a == -1 else a + 1, -1)
    if len(large):
        series = _power_of_large(u, a, for_multiple(truncation, factor))
    elif factor.is_constant or (a == -1 and len(factor) > 1):
        return truncate(recurrence.solve(rule, u, factor, bounds)[0], truncation)
    else:
        series = recurrence.solve(
            rule, u, ONE, for_multiple(bounds._replace(amplitude=None), factor)
        )[0]
    return multiply(factor, series, truncation)


def _sum_binomial_series(u: Fractions, a: Number, truncation: Truncation) -> Fractions:
    exact = Fraction(a) if isinstance(a, int) else a
    return add(list(power_series(u, lambda n: (exact - (n - 1)) / n, truncation, 1)))


def _power_of_large(u: Fractions, a: Number, truncation: Truncation) -> Fractions:
    """With y near g^(-1/n) and r = 1 − g·yⁿ, use g^a = gᵖ·y^(n(p − a))·(1 − r)^(a − p)."""
    small, large, bounds = split_small(u, truncation)
    truncation = bounds._replace(amplitude=min(truncation.amplitude or 0, _COARSE))
    n = 1 if a == int(float(a)) else 2 if 2 * a == int(2 * float(a)) else 0
    if size(large) * max(1, abs(float(a)) / 4) <= _LOW_NORM and (not n or len(u) <= _FEW_TERMS):
        return _sum_binomial_series(u, a, truncation)
    if not n:
        gain = abs(float(a)) * size(logarithm(u, bounds._replace(amplitude=_COARSE)))
        inner = refine_amplitude(truncation, gain + math.log(1 + abs(float(a))))
        return exponential(ONE, logarithm(u, inner).times_number(a), truncation)
    g, p = add([ONE, u]), max(math.ceil(float(a)), 0)
    goal = min(max(float(truncation.amplitude or 0), 1e-24) ** 0.25, 0.01)
    y, m = newton.approximate_inverse_root(add([ONE, large]), n, goal), round(n * (p - float(a)))
    gain = (p + 1) * math.log(size(g)) + m * math.log(max(size(y), 1)) + math.log(max(m, 1))
    inner = refine_amplitude(
        truncation, gain + estimate_growth(small, bounds, n * math.log(size(y)))
    )
    residual = newton.find_residual(g, y, n, inner)
    factor = ONE
    for own in [y] * m + [g] * p:
        factor = multiply(factor, own, inner)
    rest = _sum_binomial_series(residual.negate(), a - p, for_multiple(truncation, factor))
    return multiply(factor, rest, refine_amplitude(truncation, 0))


def exponential(factor: Fractions, u: Fractions, truncation: Truncation) -> Fractions:
    """Return the truncation of a number times exp u."""
    _, large, bounds = split_small(u, truncation)
    if not len(large):
        return truncate(recurrence.solve(Recurrence(1, 0), u, factor, bounds)[0], truncation)
    terms, halvings, inner = _halve_exponential(u, for_multiple(truncation, factor))
    result = add(terms)
    for _ in range(halvings):
        result = multiply(result, result, inner)
    return multiply(factor, result, truncation)


def cosine_and_sine(u: Fractions, sign: int, truncation: Truncation) -> list[Fractions]:
    """Return cos u and sin u if the sign is -1, and cosh u and sinh u if it is 1."""
    _, large, bounds = split_small(u, truncation)
    if not len(large):
        return recurrence.solve(Recurrence(1, 0, (sign, 1)), u, ONE, bounds)
    terms, halvings, inner = _halve_exponential(u, truncation)
    terms = [term.times_number(sign ** (n // 2)) for n, term in enumerate(terms)]
    even, odd = add(terms[::2]), add(terms[1::2])
    for _ in range(halvings):
        even, odd = (
            add_products([(even, even), (odd, odd.times_number(sign))], inner),
            multiply(even.times_number(2), odd, inner),
        )
    return [even, odd]


def _halve_exponential(
    u: Fractions, truncation: Truncation
) -> tuple[list[Fractions], int, Truncation]:
    """Return the terms vⁿ/n! for v = u/2ᵐ, that m, and the truncation for doubling m times."""
    small, large, bounds = split_small(u, truncation)
    if (norm := size(large)) > MOST_POWERS:
        raise PspError(f"the argument is too large: its terms add up to {norm:.3g}")
    if halvings := max(math.ceil(math.log2(norm / _MOST_EXPONENTIAL_NORM)), 0):
        gain = norm + halvings + estimate_growth(small, bounds, 0)
        truncation = refine_amplitude(bounds._replace(amplitude=truncation.amplitude), gain)
    terms = power_series(u.over_number(2**halvings), lambda n: Fraction(1, n), truncation, math.inf)
    return list(terms), halvings, truncation


def integrate_quotient(f: Fractions, u: Fractions, bounds: Truncation) -> Fractions:
    """Return ∫ df/(1 + u), for two small series of which one is a function of the other."""
    return recurrence.solve(Recurrence(1, -1), u, f, bounds)[0]


def logarithm(u: Fractions, truncation: Truncation) -> Fractions:
    """Return log(1 + u)."""
    _, large, bounds = split_small(u, truncation)
    if not len(large):
        return integrate_quotient(u, u, bounds)
    if size(large) <= _LOW_NORM:
        terms = power_series(u, lambda n: Fraction(1 - n, n) if n > 1 else 1, truncation, 1)
        return add(list(terms)[1:])
    inner = refine_amplitude(bounds._replace(amplitude=truncation.amplitude), math.log(size(u) + 1))
    root = add([_power_of_large(u, Fraction(1, 2), inner), ONE.negate()])
    mean, rest = split_constant(root)
    half = logarithm(rest.over_number(1 + mean), _halve_amplitude(truncation))
    return add([half, Fractions.constant(scalars.function("log", 1 + mean))]).times_number(2)


def arctangent(u: Fractions, truncation: Truncation) -> Fractions:
    """Return atan u."""
    _, large, bounds = split_small(u, truncation)
    if not len(large):
        return integrate_quotient(u, multiply(u, u, bounds), bounds)
    truncation = bounds._replace(amplitude=truncation.amplitude)
    inner = refine_amplitude(truncation, math.log(1 + size(u)))
    square = multiply(u, u, inner)
    if size(large) <= _LOW_NORM:
        terms = power_series(
            square, lambda n: Fraction(1 - 2 * n, 1 + 2 * n), for_multiple(truncation, u), 1
        )
        return multiply(u, add(list(terms)), inner)
    # The tangent of half the angle is u/(1 + √(1 + u²)).
    below = add([ONE, _about_mean(ONE, add([ONE, square]), Fraction(1, 2), inner)])
    return arctangent(_about_mean(u, below, -1, inner), _halve_amplitude(truncation)).times_number(
        2
    )


def _about_mean(factor: Fractions, g: Fractions, a: Number, truncation: Truncation) -> Fractions:
    """Return factor·g^a, for a series that its constant term leads."""
    mean, rest = split_constant(g)
    return binomial(
        factor.times_number(scalars.power(mean, a)), rest.over_number(mean), a, truncation
    )


def _halve_amplitude(truncation: Truncation) -> Truncation:
    return truncation._replace(amplitude=float(truncation.amplitude or 0) / 2)
