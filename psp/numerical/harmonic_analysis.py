"""The Fourier series of a function of some angles, from its values on a grid."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array, Doubles
from psp.series.series import Series
from psp.series.truncation import truncation_from_arguments, untruncated
from psp.storage.names import name_list
from psp.storage.validation import number_array

Sampler = Callable[[Doubles], Array]

_MOST_ANGLES, _MOST_POINTS, _MOST_SIDE = 4, 2**24, 2**16
_BLOCK = 2**16  # The function gets so many points at a time.
_PROBES = 6
_EPSILON = 2.0**-52


def fourier(
    function: Callable[..., Any], angles: str | Iterable[str], amplitude: float = 1e-12
) -> Any:
    """Return the Fourier series of a function of one to four angles, down to an amplitude.

    The function takes an array for each angle. If it returns a list of arrays, the result is a list
    of series. The grid is refined until the harmonics that it cannot hold are below the amplitude.

    >>> import numpy as np
    >>> f = fourier(lambda M: 1 / (1.25 - np.cos(M)), "M")
    >>> round(f.coefficient("cos(3*M)"), 12)
    0.333333333333
    """
    names = name_list(angles)
    if not 0 < len(set(names)) == len(names) <= _MOST_ANGLES:
        raise PspError(f"fourier takes one to four distinct angles, not {angles!r}")
    if not callable(function):
        raise PspError(f"expected a function of the angles, not {function!r}")
    if not (least := float(truncation_from_arguments(amplitude=amplitude).amplitude or 0)):
        raise PspError("the amplitude must be positive")

    def sample(points: Doubles) -> Array:
        return _sample(function, names, points)

    sides = [16 if len(names) < _MOST_ANGLES else 8] * len(names)
    while True:
        values = _sample_grid(sample, sides)
        if least < (rounding := _EPSILON / 4 * np.abs(values).max()):
            raise PspError(f"the amplitude is below the rounding of the values, {rounding:.0e}")
        rows = values.reshape(-1, *sides)
        spectra = [_transform(row) for row in rows]
        errors = [
            max(_find_outer(spectra, sides, axis), _probe(sample, rows, axis))
            for axis in range(len(sides))
        ]
        if max(errors) < least:
            series = [_write_series(parts, names, sides, least) for parts in spectra]
            return series if values.ndim > len(sides) else series[0]
        finer = [_refine(n, len(sides)) if error >= least else n for n, error in zip(sides, errors)]
        if math.prod(finer) > _MOST_POINTS or max(finer) > _MOST_SIDE:
            raise PspError(
                f"the Fourier series does not converge in {names[np.argmax(errors)]}: on a grid of "
                f"{' × '.join(map(str, sides))} points its error is still {max(errors):.0e}; the "
                "function must be smooth and have the period 2π, or else raise the amplitude"
            )
        sides = finer
        del values, rows, spectra


def _refine(side: int, angles: int) -> int:
    """Return the next size of a side. In three or four angles it goes 16, 24, 32, 48."""
    return 2 * side if angles < 3 else side * 4 // 3 if side % 3 == 0 else side * 3 // 2


def _sample(function: Callable[..., Any], names: tuple[str, ...], points: Doubles) -> Array:
    """Return the values at some points, with a row for each series if there are several."""
    result, shape = function(*points.copy()), points.shape[1:]
    is_list = isinstance(result, list | tuple) or np.ndim(result) == 2
    rows = [number_array(row, "the function's value") for row in (result if is_list else [result])]
    if not rows or any(row.shape not in (shape, ()) for row, _ in rows):
        raise PspError("the function must return an array of the same shape as its arguments")
    dtype = complex if any(kind.is_complex for _, kind in rows) else float
    values = np.array([np.broadcast_to(row, shape) for row, _ in rows], dtype)
    if not (is_finite := np.isfinite(values).all(axis=0)).all():
        place = ", ".join(f"{x} = {v:.6g}" for x, v in zip(names, points[:, is_finite.argmin()]))
        raise PspError(f"the function has no finite value at {place}")
    return values if is_list else values[0]


def _sample_grid(sample: Sampler, sides: list[int]) -> Array:
    count, steps = math.prod(sides), math.tau / np.array(sides)[:, None]
    blocks = (np.arange(begin, min(begin + _BLOCK, count)) for begin in range(0, count, _BLOCK))
    values = np.concatenate([sample(steps * np.unravel_index(x, sides)) for x in blocks], axis=-1)
    return values.reshape(*values.shape[:-1], *sides)


def _transform(values: Array) -> list[Array]:
    """Return the half spectrum of the real part, and that of the imaginary part if there is one."""
    parts = [values.real, values.imag] if np.iscomplexobj(values) else [values]
    return [np.fft.rfftn(part, norm="forward") for part in parts]


def _find_outer(spectra: list[list[Array]], sides: list[int], axis: int) -> float:
    """Return the largest amplitude among the highest multipliers of one angle."""
    side = sides[axis]
    width = max(side // 16, 2) if side > 8 else 1
    end = side // 2 + 1 + width * (axis + 1 < len(sides))
    outer = np.arange(side // 2 - width, end)
    return max(2 * np.abs(part.take(outer, axis)).max() for parts in spectra for part in parts)


def _probe(sample: Sampler, rows: Array, axis: int) -> float:
    """Return the error between the nodes along one angle, beyond what the outer harmonics explain.

    This shows a high harmonic that poses as a low one on the grid.
    """
    sides, random = np.array(rows.shape[1:]), np.random.default_rng(axis)
    nodes = random.integers(0, sides[:, None], (len(sides), _PROBES))
    points = nodes * math.tau / sides[:, None]
    points[axis] = random.uniform(0, math.tau, _PROBES)
    lines = np.moveaxis(rows, axis + 1, -1)[:, *np.delete(nodes, axis, 0)]
    side = sides[axis]
    spectra = np.fft.fft(lines.reshape(len(rows), -1, side), norm="forward")
    k = np.fft.fftfreq(side, 1 / side)
    waves = np.exp(1j * k * points[axis, :, None])
    errors = np.abs((spectra * waves).sum(axis=-1) - sample(points))
    sizes = np.abs(spectra)
    explained = 4 * sizes[..., np.abs(k) >= side // 2 - 2].sum(axis=-1)
    rounding = 32 * _EPSILON * (sizes * (1 + np.abs(k))).sum(axis=-1).max(axis=1, keepdims=True)
    return float((errors - explained - rounding).max())


def _write_series(
    parts: list[Array], names: tuple[str, ...], sides: list[int], least: float
) -> Series:
    """Return the series of the half spectra. A coefficient c gives Re c·cos − Im c·sin."""
    places = np.nonzero(np.abs(parts[0]) + np.abs(parts[-1]) >= least / 8)
    k = np.column_stack([np.where(2 * own > n, own - n, own) for own, n in zip(places, sides)])
    weights = np.where(k[:, -1] > 0, 2, 1)
    halves = [np.append(weights * c.real, -weights * c.imag) for c in (x[places] for x in parts)]
    coefficients = halves[0] if len(halves) == 1 else halves[0] + 1j * halves[1]
    is_sine = np.repeat([False, True], len(k))
    series = Series.from_arrays(coefficients, (), None, names, np.vstack([k, k]), is_sine)
    with untruncated():
        return series.truncate(amplitude=least)
