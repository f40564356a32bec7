"""A series as papers print it: amplitudes, phases and periods. The amplitudes may be weighted."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from psp.algebra.flow import require_frequencies
from psp.coefficients import kinds
from psp.errors import PspError
from psp.kernels.arrays import Doubles, Mask
from psp.printing.canonical import READABLE
from psp.storage.nodes import Entry
from psp.storage.plain import Store
from psp.storage.terms import terms_of
from psp.storage.validation import by_name, real_number

_MOST_SHOWN = 40


class Wave(NamedTuple):
    """One entry of `Series.amplitudes`: amplitude · monomial · cos(Σ multiplier·angle + phase).

    >>> import psp
    >>> (wave,) = psp.parse("-2*e*cos(M)").amplitudes({"M": 0.5})
    >>> wave.amplitude, round(wave.phase, 4), round(wave.period, 4)
    (2.0, 3.1416, 12.5664)
    """

    amplitude: float  # The amplitude, which is positive.
    phase: float  # The phase in radians, from −π to π.
    period: float | None  # 2π over the absolute frequency, or None if no frequencies are given.
    exponents: Mapping[str, Entry]  # The exponent of each variable.
    multipliers: Mapping[str, Entry]  # The multiplier of each angle.


class WaveTable(list[Wave]):
    """A list of waves that prints as a table."""

    def __str__(self) -> str:
        has_periods = any(wave.period is not None for wave in self)
        rows = [["amplitude", "phase", *["period"] * has_periods, "term"]]
        for amplitude, phase, period, exponents, multipliers in self:
            monomial = READABLE.monomial(list(exponents.items()))
            shifted = f"cos({READABLE.argument(multipliers.items())} + phase)"
            harmonic = shifted if multipliers else "cos(phase)" * bool(phase)
            term = "*".join(filter(None, [monomial, harmonic])) or "1"
            periods = [f"{period:.10g}"] if has_periods else []
            rows.append([f"{amplitude:.10g}", f"{phase:z.9f}", *periods, term])
        widths = [max(map(len, column)) for column in zip(*rows)][:-1]
        return "\n".join("  ".join(map(str.rjust, row, [*widths, 0])) for row in rows)

    def __repr__(self) -> str:
        more = f"\n... ({len(self):,} in all)" * (len(self) > _MOST_SHOWN)
        return f"{WaveTable(self[:_MOST_SHOWN])!s}{more}"


def list_waves(store: Store, frequencies: Mapping[Any, Any] | None) -> WaveTable:
    """Return the waves of a real series, the largest first."""
    if store.kind.is_complex:
        raise PspError("a complex series has no real amplitudes; list those of f.real and f.imag")
    rates = None if frequencies is None else _check_frequencies(store, frequencies)
    sums: dict[Any, complex] = {}
    for number, exponents, multipliers, function in terms_of(store.in_family("double")):
        key = tuple(exponents.items()), tuple(multipliers.items())
        sums[key] = sums.get(key, 0j) + number * (1 if function == "cos" else -1j)
    waves = []
    for (monomial, argument), value in sums.items():
        rate = None if rates is None else abs(sum(k * rates[x] for x, k in argument))
        period = None if rate is None else math.tau / rate if rate else math.inf
        phase = math.atan2(value.imag, value.real)
        waves.append(Wave(abs(value), phase, period, dict(monomial), dict(argument)))
    return WaveTable(sorted(waves, key=lambda wave: -wave.amplitude))


def _check_frequencies(store: Store, frequencies: Mapping[Any, Any]) -> dict[str, float]:
    rates = {
        x: real_number(w, f"the frequency of {x}") for x, w in by_name(frequencies, {}).items()
    }
    require_frequencies(store.angles, rates)
    return rates


@np.errstate(all="ignore")
def find_significant(
    store: Store,
    amplitude: float,
    radii: Mapping[Any, Any] | None,
    frequencies: Mapping[Any, Any] | None,
) -> Mask:
    """Return which terms reach an amplitude, as |c|·Π radius^exponent over their frequency."""
    keys, sizes = store.keys, np.abs(kinds.as_doubles(store.coefficients))
    logarithms: Doubles = np.zeros(len(store))
    for name, given in by_name(radii, {}).items():
        if not 0 < (radius := real_number(given, f"the radius of {name}")) < math.inf:
            raise PspError(f"the radius of {name} must be positive, not {given!r}")
        logarithms += keys.exponents_of(name) / keys.layout.unit * math.log2(radius)
    if frequencies is not None:
        rates = _check_frequencies(store, frequencies)
        speeds = np.array([rates[x] for x in keys.harmonics.names]) @ keys.harmonics.as_doubles()
        logarithms -= keys.by_harmonic(np.log2(np.abs(speeds)))
    return ~(sizes * np.exp2(logarithms) < amplitude * (1 - 1e-14))
