"""Published theories as they are tabulated: a sine and a cosine amplitude for each argument."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from psp.errors import PspError
from psp.formats.files import Input
from psp.series.series import Series
from psp.theory import Time

ARCSECOND = math.pi / 648000
RADIANS = {"rad": 1.0, "deg": math.pi / 180, "arcsec": ARCSECOND}
MILLENNIA = Time("T", 2451545.0, 365250.0)
ELEMENTS = "a", "lambda", "k", "h", "q", "p"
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


def chosen_body(content: Input, bodies: Mapping[int, str]) -> int:
    """Return the number of the body that the options name, or else of the only one in a file."""
    wanted = content.options.body
    if not bodies:
        raise PspError(f"{content.name} holds no series")
    for number, name in bodies.items():
        if (wanted is None and len(bodies) == 1) or str(wanted).strip().lower() in (
            str(number),
            name.lower(),
        ):
            return number
    listed = ", ".join(
        f"{number} ({name})" if name else str(number) for number, name in bodies.items()
    )
    fault = "has several bodies" if wanted is None else f"has no body {wanted}"
    raise PspError(f"{content.name} {fault}; choose one of {listed} with --body")
