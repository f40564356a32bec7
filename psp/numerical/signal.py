"""Samples in time, with the weights and the transforms of a frequency analysis."""

import math
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array, Doubles
from psp.storage.validation import number_array, real_array

_FEWEST_SAMPLES = 8


class Signal:
    """Its `times` ascend and count from their `middle`. Its `values` are in units of `scale`."""

    def __init__(self, times: Any, values: Any) -> None:
        times, (values, kind) = real_array(times, "the times"), number_array(values, "the values")
        if times.ndim != 1 or values.shape != times.shape or len(times) < _FEWEST_SAMPLES:
            raise PspError(
                f"the times and the values must be two rows of one length, {_FEWEST_SAMPLES} at "
                f"least, but their shapes are {times.shape} and {values.shape}"
            )
        values = values.astype(complex)
        if not (is_finite := np.isfinite(times) & np.isfinite(values)).all():
            raise PspError(f"sample number {is_finite.argmin() + 1} is not finite")
        order = times.argsort()
        if not (steps := np.diff(times := times[order])).all():
            raise PspError(f"the time {times[steps.argmin()]} occurs twice")
        self.is_real = not (kind.is_complex and values.imag.any())
        self.middle, span = (times[0] + times[-1]) / 2, times[-1] - times[0]
        self.times, self.resolution = times - self.middle, math.tau / span
        self.scale = np.abs(values).max() or 1.0
        self.values = values[order] / self.scale
        # A sample beside a gap does not answer for the whole gap.
        self._step = float(np.median(steps))
        self.weights = np.cos(np.pi * self.times / span) ** 4 * np.minimum(
            np.gradient(times), 4 * self._step
        )
        self.weights /= self.weights.sum()

    def transform(self, values: Array, padding: int) -> tuple[Array, Doubles]:
        """Return the weighted spectrum of some values, and its frequencies.

        Each sample goes to the nearest node of a grid, which is finer if the times are uneven.
        """
        span = self.times[-1] - self.times[0]
        step = span / min(round(span / self._step), 16 * len(values))
        places = (self.times - self.times[0]) / step
        parts = 1 if np.abs(places - places.round()).max() < 1e-3 else 8
        nodes = (places * parts).round().astype(int)
        grid = np.zeros(1 << int(padding * nodes[-1]).bit_length(), complex)
        np.add.at(grid, nodes, values * self.weights)
        frequencies = math.tau * np.fft.fftfreq(len(grid), step / parts)
        is_kept = np.abs(frequencies) <= math.pi / step
        return np.fft.fft(grid)[is_kept], frequencies[is_kept]

    def project(self, waves: Array, values: Array) -> Array:
        """Return the amplitudes of some waves that fit a column of values, or several, best."""
        adjoint = waves.conj().T * self.weights
        return np.linalg.lstsq(adjoint @ waves, adjoint @ values)[0]

    def fit(self, frequencies: Doubles) -> tuple[Array, Array, Array]:
        """Return a column for the wave of each frequency, its amplitude, and what is left."""
        waves = np.exp(1j * self.times[:, None] * frequencies)
        amplitudes = self.project(waves, self.values)
        return waves, amplitudes, self.values - waves @ amplitudes

    def find_amplitudes(self, frequencies: Doubles) -> Array:
        """Return the amplitudes of some lines at time zero, in the units of the samples."""
        return self.scale * self.fit(frequencies)[1] * np.exp(-1j * frequencies * self.middle)

    def measure_rest(self, frequencies: Doubles, amplitudes: Array) -> float:
        """Return the root mean square of what some lines leave of the samples."""
        amplitudes = amplitudes / self.scale * np.exp(1j * frequencies * self.middle)
        rest = self.values - np.exp(1j * self.times[:, None] * frequencies) @ amplitudes
        return float(self.scale * np.sqrt(np.mean(np.abs(rest) ** 2)))
