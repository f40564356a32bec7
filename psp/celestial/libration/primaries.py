"""Where the two primaries lie, as seen from a Lagrange point."""

from numbers import Real
from typing import Any, NamedTuple

import psp
from psp import PspError, Series

_NEWTON_STEPS = 30


class Primaries(NamedTuple):
    """The unit of length, and in it the places (x, y) of the large and the small primary."""

    unit: Any
    large: tuple[Any, Any]
    small: tuple[Any, Any]


def check_mass(mu: Any) -> Any:
    """Return the share of the small primary as a double, or as the ball that it is."""
    is_ball = type(mu).__name__ == "arb"
    if not (is_ball or isinstance(mu, Real)) or not 0 < mu <= 0.5:
        raise PspError(f"the mass ratio must be above 0 and at most 1/2, not {mu!r}")
    return mu if is_ball else float(mu)


def primaries_of(point: str, mu: Any) -> Primaries:
    if point in ("L4", "L5"):
        y = psp.sqrt(Series(0.75).astype(type(mu))).coefficient(1) * (-1 if point == "L4" else 1)
        return Primaries(1, (-0.5, y), (0.5, y))
    if point == "L3":
        gamma = _root([mu - 1, 2 * mu - 2, mu - 1, 1 + 2 * mu, 2 + mu, 1], 1 - 7 * mu / 12)
        return Primaries(gamma, (1, 0), (1 + 1 / gamma, 0))
    sign = 1 if point == "L1" else -1
    quintic = [-mu, 2 * sign * mu, -mu, 3 - 2 * mu, sign * (mu - 3), 1]
    gamma = _root(quintic, (mu / 3) ** (1 / 3))
    return Primaries(gamma, (sign - 1 / gamma, 0), (sign, 0))


def _root(coefficients: list[Any], guess: Any) -> Any:
    """Return the root of Euler's quintic by Newton's method. A change of sign proves a ball."""
    slopes = [n * coefficient for n, coefficient in enumerate(coefficients)][1:]
    is_ball = not isinstance(guess, float)
    for _ in range(_NEWTON_STEPS):
        guess = guess.mid() if is_ball else guess
        guess -= _value(coefficients, guess) / _value(slopes, guess)
    if not is_ball:
        return guess
    enclosure = type(guess)(guess.mid(), 8 * (guess / 3).rad() + 8 * guess.rad())
    if not _value(coefficients, enclosure.lower()) * _value(coefficients, enclosure.upper()) < 0:
        raise PspError(
            "the point cannot be enclosed; give a narrower ball, or raise flint.ctx.prec"
        )
    return enclosure


def _value(coefficients: list[Any], x: Any) -> Any:
    value = 0
    for coefficient in reversed(coefficients):
        value = value * x + coefficient
    return value
