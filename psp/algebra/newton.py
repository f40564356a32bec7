"""A first guess at 1/g or 1/√g by Newton's iteration, for a series g in doubles whose mean is 1.

The step is y + y·r/n, with the residual r = 1 − g·yⁿ. It converges if the norm of r is below 1, and
the threshold falls with that norm. To get so far, g is approached from the constant 1 through ever
less damped forms of itself. Those are means of its values, so they are positive if g is.
"""

import math

import numpy as np

from psp.algebra.expansion import size
from psp.coefficients import kinds
from psp.errors import PspError
from psp.rational.arithmetic import add_products, multiply
from psp.rational.sums import add
from psp.storage.bounds import Truncation
from psp.storage.fractions import ONE, Fractions
from psp.storage.nodes import leading_signs
from psp.storage.plain import Store

_MOST_RESIDUAL, _RESIDUAL_ON_THE_WAY = 0.8, 0.1
_MOST_NORM, _MOST_TERMS, _LEAST_STEP = 1e6, 30_000, 1e-9  # Beyond these, g counts as singular.
_SAMPLES = 256


def approximate_inverse_root(g: Fractions, n: int, goal: float) -> Fractions:
    """Return a short series y for which the norm of 1 − g·yⁿ is about the goal. n is 1 or 2."""
    y, reached, step = ONE, 0.0, 1.0
    if size(g) >= 2 and _changes_sign(g.whole):
        raise _singular("it changes its sign")
    while reached < 1:
        damping = min(reached + step, 1)
        found = _iterate(_damp(g, damping), y, n, goal if damping == 1 else _RESIDUAL_ON_THE_WAY)
        if found is None:
            step = (damping - reached) / 2
        else:
            y, reached = found, damping
        if reached < 1 and (
            step < _LEAST_STEP or len(y) > _MOST_TERMS or size(y) ** n > _MOST_NORM
        ):
            raise _singular("it vanishes there, or very nearly")
    return y


def find_residual(g: Fractions, y: Fractions, n: int, truncation: Truncation) -> Fractions:
    """Return 1 − g·yⁿ."""
    return add([ONE, multiply(g.negate(), y if n == 1 else multiply(y, y, truncation), truncation)])


def _iterate(g: Fractions, y: Fractions, n: int, goal: float) -> Fractions | None:
    """Return a better y, or None if this one is too poor to start from."""
    expected, threshold, terms = _MOST_RESIDUAL / 2, math.inf, len(y)
    while True:
        # The terms below the threshold should add up to less than the next residual.
        wanted = max(expected**2, goal) / (4 * terms + 16) / size(g)
        rule = Truncation(amplitude=(threshold := min(wanted, threshold / 2)))
        residual = find_residual(g, y, n, rule)
        if (error := size(residual)) > _MOST_RESIDUAL:
            return None
        if error <= goal:
            return y
        y = add_products([(y, ONE), (y, residual.over_number(n))], rule)
        expected, terms = error**2, len(y) + len(residual)


def _damp(g: Fractions, damping: float) -> Fractions:
    """Multiply each term by the damping to the power Σ|exponents| + Σ|multipliers|."""
    if damping == 1:
        return g
    keys = g.whole.keys
    powers = keys.orders() + np.abs(keys.layout.unpack_monomials(keys.words)).sum(axis=0)
    factors = kinds.coefficients_of(damping ** (powers / powers[powers > 0].min()))
    return Fractions(g.whole.with_coefficients(kinds.multiply(g.whole.coefficients, factors)))


def _changes_sign(g: Store) -> bool:
    """Return whether a real Fourier series is negative at one of some scattered points."""
    if g.variables or g.kind.is_complex:
        return False
    harmonics, values = g.keys.harmonics.vectors, kinds.as_doubles(g.coefficients)
    shifts = np.where(leading_signs(harmonics) < 0, np.pi / 2, 0)
    points = np.random.default_rng(0).uniform(0, 2 * np.pi, (_SAMPLES, len(harmonics)))
    return any(np.cos(point @ harmonics - shifts) @ values < 0 for point in points)


def _singular(cause: str) -> PspError:
    return PspError(
        "the expansion may not converge: the function is not analytic on the range of the series, "
        f"since {cause}"
    )
