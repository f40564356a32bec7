"""A power series, summed power by power until its terms fade or pass a degree.

That takes a product for each power. So it serves arguments whose large terms have a low norm, and
the last step of Newton's iteration.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from psp.algebra.expansion import size, split_small
from psp.coefficients.base import Number
from psp.errors import PspError
from psp.rational.arithmetic import multiply, truncate
from psp.storage.bounds import Truncation
from psp.storage.fractions import ONE, Fractions
from psp.storage.growth import require_steps

# Each step may be wrong by this part of an amplitude, after all that can magnify its error.
MARGIN = 1 / 64
MOST_POWERS = 20_000
_DOUBLE_PRECISION = 2.0**-52
_LARGEST_LOG = 340  # The product of two such exponentials is still a double.
_LEAST_AMPLITUDE = 1e-300


def refine_amplitude(truncation: Truncation, log_gain: float) -> Truncation:
    """Return a truncation for steps whose errors can be magnified by the exponential of a gain."""
    amplitude = float(truncation.amplitude or 0) * MARGIN * math.exp(-min(log_gain, _LARGEST_LOG))
    return Truncation(truncation.bounds, amplitude=max(amplitude, _LEAST_AMPLITUDE))


def power_series(
    u: Fractions, ratio: Callable[[int], Number], truncation: Truncation, radius: float
) -> Iterator[Fractions]:
    """Yield aₙ·uⁿ for n = 0, 1, ... until it vanishes, where a₀ = 1 and aₙ = ratio(n)·aₙ₋₁.

    The norm of the large terms must be below the radius. The terms are right within the degree
    bounds and the amplitude, but not yet truncated.
    """
    small, large, inner = split_small(u, truncation)
    natural, gains = inner._replace(amplitude=truncation.amplitude), [0.0]
    margin = float(truncation.amplitude or 0) * MARGIN if len(large) else 0
    if margin:
        gains = _find_gains(size(large), ratio, radius, margin)
        growth = estimate_growth(small, inner, gains[0] if radius < math.inf else 0)
    steps = [bound.limit // low for bound in inner.bounds if (low := bound.lowest(u)) > 0]
    require_steps(min(steps, default=0), "the expansion")
    u, term = truncate(u, inner), ONE
    for n in count(1):
        yield term
        if margin:
            if n >= len(gains) and not len(small):
                return
            inner = refine_amplitude(natural, growth + gains[min(n, len(gains) - 1)])
        term = multiply(term, u.times_number(ratio(n)), inner)
        if not len(term):
            return
        if margin and size(term) * _DOUBLE_PRECISION > max(margin, 1e-6):
            raise PspError(
                "the argument is too large: its powers would cancel beyond the amplitude"
            )


def _find_gains(
    norm: float, ratio: Callable[[int], Number], radius: float, rest: float
) -> list[float]:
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
        if n > MOST_POWERS:
            raise PspError(f"the expansion would take over {MOST_POWERS:,} powers")
    sums = np.logaddexp.accumulate(logs[::-1])[::-1]
    return list(sums - logs)


def estimate_growth(small: Fractions, truncation: Truncation, gain: float) -> float:
    """Return the logarithm of how much small terms can magnify a dropped one.

    Each such factor brings its norm, and near a singularity also the logarithmic `gain`.
    """
    if not len(small):
        return 0.0
    factors = 0
    for bound in truncation.bounds:
        degrees, unit = small.plain.keys.degrees(bound.weights)
        factors += bound.limit_over(unit) // int(degrees[degrees > 0].min()) if degrees.any() else 0
    return max(factors, 0) * max(math.log(size(small)) + gain, 0)
