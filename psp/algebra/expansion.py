"""Power series of a small series, and what makes a series small.

A term is small if it has a positive degree under a bound for which no term has a negative one;
its powers then pass that bound. In doubles, an amplitude truncation also makes the other terms
small, if the power series converges for their norm.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Number
from psp.errors import SET_TRUNCATION, USE_DOUBLES, Advice, PspError, advise
from psp.printing.canonical import brief
from psp.rational.arithmetic import multiply, truncate, within_degrees
from psp.rational.sums import add
from psp.storage.bounds import Truncation
from psp.storage.fractions import ONE, ZERO, Fractions
from psp.storage.terms import public_order

# Dropped terms feed errors into every later power, so powers are kept to this part of an amplitude.
_AMPLITUDE_MARGIN = 1e-3
_DOUBLE_PRECISION = 2.0**-52
_MOST_POWERS = 20_000
_LARGEST_LOG = 340  # The product of two such exponentials is still a double.


def for_multiple(truncation: Truncation, factor: Fractions) -> Truncation:
    """Return how far a series is needed for its product with a factor to obey a truncation."""
    inner = truncation.loosen(-bound.lowest(factor) for bound in truncation.bounds)
    if truncation.amplitude is None:
        return inner
    return inner._replace(amplitude=float(truncation.amplitude) / (size(factor) or 1))


def size(f: Fractions) -> float:
    """Return the norm, as a double."""
    return float(np.abs(kinds.as_doubles(f.plain.coefficients)).sum())


def split_leading(
    f: Fractions, truncation: Truncation, purpose: str
) -> tuple[Fractions, Fractions]:
    """Return the largest term without angles and of the lowest degree, and the other terms."""
    _require_truncation(truncation, purpose)
    store, keys = f.whole, f.whole.keys
    if not (plain := keys.count_up_to_order(0)):
        raise PspError(f"{purpose} needs a leading term without angles, and there is none")
    order = public_order(store)  # Among equal candidates, the first that users see leads.
    candidates = np.arange(plain) if order is None else order[:plain]
    if truncation.bounds:
        scales = [keys.degrees(bound.weights) for bound in truncation.bounds]
        degrees = sum(own.take(candidates) / unit for own, unit in scales)
        candidates = candidates[degrees == np.min(degrees)]
    first = 0
    if len(candidates) > 1 and truncation.amplitude:
        first = int(np.argmax(np.abs(kinds.as_doubles(store.coefficients.take(candidates)))))
    rest = store.select(np.arange(len(store)) != candidates[first])
    return Fractions(store.take(candidates[first : first + 1])), Fractions(rest, f.proper)


def lowest_part(f: Fractions, truncation: Truncation) -> Fractions:
    """Return the terms of the lowest degree under each bound in turn."""
    for bound in truncation.bounds:
        f = within_degrees(f, bound.weights, bound.lowest(f), bound.lowest(f))
    return f


def _require_truncation(truncation: Truncation, purpose: str) -> None:
    if not truncation.bounds and truncation.amplitude is None:
        raise advise(
            f"{purpose} is an infinite series, so a truncation is needed, by degree or amplitude",
            SET_TRUNCATION,
        )


def split_small(f: Fractions, truncation: Truncation) -> tuple[Fractions, Fractions, Truncation]:
    """Return the terms that are small by degree, the others, and the bounds that cut powers."""
    natural = Truncation(tuple(b for b in truncation.bounds if b.lowest(f) >= 0))
    if any(bound.lowest(f) > 0 for bound in natural.bounds):
        return f, ZERO, natural
    if f.proper:
        raise PspError(
            f"the expansion would not end: {brief(lowest_part(f, natural))} is not small "
            "under the truncation; give its variables a degree"
        )
    is_small = np.zeros(len(f), bool)
    for bound in natural.bounds:
        is_small |= f.whole.keys.degrees(bound.weights)[0] > 0
    return Fractions(f.whole.select(is_small)), Fractions(f.whole.select(~is_small)), natural


def require_small(f: Fractions, truncation: Truncation, radius: float) -> None:
    """Refuse a series for which a power series of this radius would not end."""
    if len(f):
        _require_truncation(truncation, "a function of a series")
        if len(large := split_small(f, truncation)[1]):
            _require_convergence(large, truncation, radius)


def power_series(
    small: Fractions, ratio: Callable[[int], Number], truncation: Truncation, radius: float
) -> Iterator[Fractions]:
    """Yield aₙ·uⁿ for n = 0, 1, ... until it vanishes, where a₀ = 1 and aₙ = ratio(n)·aₙ₋₁.

    The terms are right within the degree bounds and the amplitude, but not yet truncated.
    """
    if not len(small):
        yield ONE
        return
    _require_truncation(truncation, "a function of a series")
    graded, large, inner = split_small(small, truncation)
    margin, gains = 0.0, [0.0]
    if len(large):
        _require_convergence(large, truncation, radius)
        margin = float(truncation.amplitude or 0) * _AMPLITUDE_MARGIN
        gains = _gains(size(large), ratio, radius, margin)
        growth = _growth(graded, inner, gains[0] if radius < math.inf else 0)
    small, term = truncate(small, Truncation(inner.bounds)), ONE
    for n in count(1):
        yield term
        if margin:
            if n >= len(gains) and not len(graded):
                return
            gain = math.exp(min(gains[min(n, len(gains) - 1)], _LARGEST_LOG))
            inner = inner._replace(amplitude=max(margin / growth / gain, 1e-300))
        term = multiply(term, small.times_number(ratio(n)), inner)
        if not len(term):
            return
        if margin and size(term) * _DOUBLE_PRECISION > max(margin, 1e-9) * 1e3:
            raise PspError(
                "the argument is too large: its powers would cancel beyond the amplitude"
            )


def _gains(norm: float, ratio: Callable[[int], Number], radius: float, rest: float) -> list[float]:
    """Return for each power the logarithm of how much the later ones magnify an error in it.

    The series of the norms bounds each power. The list ends where all that follows is below `rest`.
    """
    logs = [0.0]
    for n in count(1):
        if (step := abs(complex(ratio(n))) * norm) == 0:
            break
        logs.append(logs[-1] + math.log(step))
        # From here on no step is larger, so a geometric series bounds what is left.
        largest = max(step, norm / radius)
        if n > 1 and largest < 1 and logs[-1] - math.log1p(-largest) < math.log(max(rest, 1e-300)):
            break
        if n > 2 * _MOST_POWERS:
            raise PspError(f"the expansion would take over {_MOST_POWERS:,} powers")
    sums = np.logaddexp.accumulate(logs[::-1])[::-1]
    return list(sums - logs)


def _growth(small: Fractions, truncation: Truncation, gain: float) -> float:
    """Return how much terms of small degree can magnify a dropped term.

    Each such factor brings its norm, and near a singularity also the logarithmic `gain`.
    """
    if not len(small):
        return 1.0
    factors = 0
    for bound in truncation.bounds:
        degrees, unit = small.plain.keys.degrees(bound.weights)
        factors += bound.limit_over(unit) // int(degrees[degrees > 0].min()) if degrees.any() else 0
    return math.exp(min(max(factors, 0) * max(math.log(size(small)) + gain, 0), _LARGEST_LOG))


def _require_convergence(large: Fractions, truncation: Truncation, radius: float) -> None:
    if truncation.amplitude is None:
        advice = Advice(
            "truncate by amplitude instead", "type, for example: truncate amplitude 1e-9"
        )
        if names := " ".join(large.variables):
            rest = (
                "if that is a small variable (only cos and sin take angles, so exp(1j*M) is "
                "written cos(M) + 1j*sin(M))"
            )
            typed = f"list {names} in the truncation, as in truncate degree 4 in {names}"
            advice = Advice(f"count {names} in its degree too, {rest}", f"{typed}, {rest}")
        raise advise(
            f"the expansion would not end: relative to the leading term, {brief(large)} is not "
            f"small under the truncation; ",
            advice,
        )
    if not large.kind.rounds:
        raise advise(
            f"the powers of {brief(large)} only fade, so the result cannot be exact or enclosed; "
            "write a decimal, or ",
            USE_DOUBLES,
        )
    if (norm := size(large)) >= radius:
        raise PspError(
            f"the expansion may not converge: the other terms add up to {norm:.3g} times the "
            f"leading one, and that must be below {radius:.3g}"
        )
    if (norm / radius) ** _MOST_POWERS > truncation.amplitude:
        raise PspError(
            f"the expansion would take over {_MOST_POWERS:,} powers: the other terms add up to "
            f"{norm:.9g} times the leading one"
        )


def binomial(small: Fractions, exponent: Number, truncation: Truncation) -> Fractions:
    """Return (1 + u) to any power."""
    exact = Fraction(exponent) if isinstance(exponent, int) else exponent
    return add(list(power_series(small, lambda n: (exact - (n - 1)) / n, truncation, 1)))


def exponential_terms(small: Fractions, truncation: Truncation) -> list[Fractions]:
    """Return the terms uⁿ/n!."""
    return list(power_series(small, lambda n: Fraction(1, n), truncation, math.inf))


def logarithm(small: Fractions, truncation: Truncation) -> Fractions:
    """Return log(1 + u)."""
    terms = power_series(small, lambda n: Fraction(1 - n, n) if n > 1 else 1, truncation, 1)
    return add(list(terms)[1:])
