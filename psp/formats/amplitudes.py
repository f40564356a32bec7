"""Published theories as they are tabulated: a sine and a cosine amplitude for each argument."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from psp.algebra.series import Series
from psp.theory import Time

ARCSECOND = math.pi / 648000
CENTURIES = Time("t", 2451545.0, 36525.0)


class Row(NamedTuple):
    """time^power · (sine·sin φ + cosine·cos φ)."""

    power: int
    multipliers: Sequence[int]
    sine: float
    cosine: float


def series_of_rows(rows: Sequence[Row], time: str, angles: Iterable[str]) -> Series:
    if not rows:
        return Series()
    powers, multipliers, sines, cosines = zip(*rows)
    amplitudes, is_sine = np.array(sines + cosines, float), np.repeat([True, False], len(rows))
    return Series.from_arrays(amplitudes, time, powers * 2, angles, multipliers * 2, is_sine)


def in_radians(arcseconds: Iterable[float]) -> tuple[float, ...]:
    return tuple(value * ARCSECOND for value in arcseconds)
