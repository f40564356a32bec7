"""The lines of a quasi-periodic signal, after Laskar's frequency analysis.

The samples are weighted by sin⁴ over their span. Each step takes the highest peak of what is left,
and then adjusts all frequencies and amplitudes together by weighted least squares.
"""

import math
from typing import Any

import numpy as np

from psp.errors import whole
from psp.kernels.arrays import Array, Doubles
from psp.numerical.lines import Lines
from psp.numerical.signal import Signal
from psp.runtime.messages import warn

_MOST_LINES, _MOST_STEPS = 1000, 30
_PADDING = 4
_SPARE_LINES = 4  # So many more are found, since they would disturb those that are asked for.
# These are in units of the resolution, which is 2π over the span.
_NEAREST_PEAK, _NEAREST_LINE, _LONGEST_STEP, _SETTLED = 0.5, 0.05, 0.25, 1e-9
_EPSILON = 2.0**-52


def frequency_analysis(times: Any, values: Any, count: int = 10) -> Lines:
    """Return the largest lines of a real or complex signal ≈ Σ amplitude·exp(i·frequency·t).

    There are fewer than `count` if the rest is rounding. A real signal has its lines in pairs, at ω
    and −ω, and the last pair is completed.

    >>> import numpy as np
    >>> t = np.linspace(0, 200, 1000)
    >>> lines = frequency_analysis(t, 2 * np.exp(0.7j * t) + 0.1 * np.exp(-1.3j * t))
    >>> lines.frequencies.round(12).tolist(), abs(lines.amplitudes).round(12).tolist()
    ([0.7, -1.3], [2.0, 0.1])
    """
    signal = Signal(times, values)
    count = whole(count, "the count of lines", 1, _MOST_LINES)
    frequencies, rest = np.zeros(0), signal.values
    reach = np.abs(signal.times).max() + abs(signal.middle)
    while len(frequencies) < min(count + _SPARE_LINES, len(signal.times) // 4):
        peak, height = _find_peak(signal, rest, frequencies)
        phase = np.abs(frequencies).max(initial=0) * reach / math.sqrt(len(rest))
        if height <= 4 * _EPSILON * (2 + phase):
            break
        more = np.append(frequencies, [peak, -peak] if signal.is_real and peak else peak)
        more, left = _adjust(signal, more)
        if np.diff(np.sort(more)).min(initial=math.inf) < _NEAREST_LINE * signal.resolution:
            if len(frequencies) < count:
                warn(
                    f"near the frequency {peak:.6g} the signal drifts, or has lines that the span "
                    "cannot resolve, so the analysis ends there"
                )
            break
        frequencies, rest = more, left
    return Lines(signal, frequencies, count)


def _find_peak(signal: Signal, rest: Array, known: Doubles) -> tuple[float, float]:
    """Return the frequency and the height of the highest peak away from the known lines."""
    spectrum, frequencies = signal.transform(rest, _PADDING)
    heights = np.abs(spectrum)
    if signal.is_real:  # A line would meet its mirror image near either end.
        near, highest = _NEAREST_PEAK * signal.resolution, np.abs(frequencies).max()
        heights[(frequencies != 0) & ((frequencies < near) | (frequencies > highest - near))] = 0
    for frequency in known:
        heights[np.abs(frequencies - frequency) < _NEAREST_PEAK * signal.resolution] = 0
    return frequencies[heights.argmax()], heights.max()


def _adjust(signal: Signal, frequencies: Doubles) -> tuple[Doubles, Array]:
    """Return the frequencies that leave the least, and what they leave, by Gauss–Newton steps."""
    weights, longest = signal.weights, _LONGEST_STEP * signal.resolution
    mirrors = np.abs(frequencies[:, None] + frequencies).argmin(axis=1)
    waves, amplitudes, rest = signal.fit(frequencies)
    for _ in range(_MOST_STEPS):
        # The amplitudes follow the frequencies, so only what they cannot absorb is a slope.
        slopes = 1j * signal.times[:, None] * waves
        slopes -= waves @ signal.project(waves, slopes)
        sizes = np.maximum(np.abs(amplitudes), 1e-300)
        slopes *= amplitudes / sizes
        adjoint = slopes.conj().T * weights
        step = np.linalg.lstsq((adjoint @ slopes).real, (adjoint @ rest).real)[0] / sizes
        step = (step - step[mirrors]) / 2 if signal.is_real else step
        step = step.clip(-longest, longest)
        trial = signal.fit(frequencies + step)
        before, after = (weights @ np.abs(own) ** 2 for own in (rest, trial[2]))
        if after > before * (1 + 1e-6):
            if (longest := np.abs(step).max() / 4) < _SETTLED * signal.resolution:
                break
            continue
        frequencies, (waves, amplitudes, rest) = frequencies + step, trial
        if np.abs(step).max() < _SETTLED * signal.resolution or after > before * (1 - 1e-6):
            break
    return frequencies, rest
