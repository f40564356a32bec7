"""Enough points for a curve. Too few would draw a fast oscillation as a false, slow one."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from psp.coefficients import kinds
from psp.kernels.arrays import Array, Doubles
from psp.runtime.messages import warn
from psp.theory import Theory

Evaluate = Callable[[Doubles], Mapping[str, Any]]

_MOST_POINTS, _TRIALS = 100_000, 200
# Of a curve's height, at nine trial points in ten. A pole or a jump spoils only a few.
_TOLERANCE = 0.02


def sample_theory(
    theory: Theory, points: Doubles, evaluate: Evaluate
) -> tuple[Doubles, dict[str, Array]]:
    """These points or more, until lines between them meet the curves at random trial points."""
    first, last = points[0], points[-1]
    places = np.random.default_rng(0).random(_TRIALS)
    trials = _in_doubles(evaluate(first + (last - first) * places))
    while True:
        curves = _in_doubles(evaluate(points))
        if all(_meets(curves[n], places, trials[n], n in theory.longitudes) for n in curves):
            return points, curves
        if len(points) > _MOST_POINTS:
            warn(f"{len(points):,} points are too few for this curve; draw a shorter range")
            return points, curves
        points = np.linspace(first, last, 4 * len(points))


def _in_doubles(values: Mapping[str, Any]) -> dict[str, Array]:
    return {n: kinds.as_doubles(kinds.coefficients_of(y)).copy() for n, y in values.items()}


def _meets(curve: Array, places: Doubles, trials: Array, wraps: bool) -> bool:
    curve = np.unwrap(curve) if wraps else curve
    misses = np.interp(places, np.linspace(0, 1, len(curve)), curve) - trials
    if wraps:
        misses = (misses + np.pi) % (2 * np.pi) - np.pi
    height = np.abs(trials - trials.mean()).max() * 2 + 1e-9 * np.abs(trials).max()
    return bool(np.quantile(np.abs(misses), 0.9) <= _TOLERANCE * height)
