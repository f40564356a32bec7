"""The times at which a numerical orbit crosses a surface of section.

A step of the integrator may hold many crossings, if an angle turns steadily. So each step is
sampled as densely as the angles of the surface need.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

import psp
from psp import Series

_SAMPLES_PER_STEP, _SAMPLES_PER_RADIAN = 8, 4
_BISECTIONS = 60


def find_crossings(
    surface: Series,
    orbit: Any,
    names: Sequence[str],
    parameters: Mapping[str, float],
    angles: Collection[str],
) -> Any:
    """Return when a series rises through zero, or a sum of angles passes a multiple of 2π.

    `orbit` is SciPy's dense output, with a row for each of the `names`.
    """
    function = psp.lambdify(surface, [*names, *parameters])
    is_angle = _is_sum_of(surface, angles)

    def level(times: Any) -> Any:
        values = function(*orbit(times), *parameters.values())
        return np.sin(values / 2) if is_angle else values

    turning = surface.variables if is_angle else surface.angles
    rows = [names.index(name) for name in turning if name in names]
    order = float(surface.norm()) if is_angle else surface.harmonic_order()
    radians = order * np.abs(np.diff(orbit(orbit.ts)[rows])).max(axis=0, initial=0)
    counts = _SAMPLES_PER_STEP + (_SAMPLES_PER_RADIAN * radians).astype(int)
    steps = zip(orbit.ts, orbit.ts[1:], counts)
    times = np.concatenate([*(np.linspace(*step, endpoint=False) for step in steps), orbit.ts[-1:]])
    values = level(times) * math.copysign(1, times[-1] - times[0])
    values[0] *= not is_angle or abs(values[0]) > 1e-14  # The start is no crossing.
    is_crossed = (values[:-1] < 0) & (values[1:] >= 0)
    if is_angle:
        is_crossed |= (values[:-1] > 0) & (values[1:] <= 0)
    before, after = times[:-1][is_crossed], times[1:][is_crossed]
    signs = np.sign(level(before)) if len(before) else None
    for _ in range(_BISECTIONS if len(before) else 0):
        is_early = np.sign(level(middle := (before + after) / 2)) == signs
        before, after = np.where(is_early, middle, before), np.where(is_early, after, middle)
    return after


def _is_sum_of(surface: Series, angles: Collection[str]) -> bool:
    """Return whether a series is an integer combination of some angles, plus a constant."""
    if surface.angles or surface.denominators() or not surface.variables:
        return False
    slopes = [surface.diff(name) for name in surface.variables]
    are_whole = all(not slope.variables and float(slope).is_integer() for slope in slopes)
    return are_whole and all(name in angles for name in surface.variables)
