"""The lines that a frequency analysis has found, and their names as combinations."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from psp.errors import whole
from psp.formats.waves import Waves
from psp.kernels.arrays import Array, Doubles, Integers
from psp.runtime.messages import warn
from psp.series.series import from_store
from psp.storage.terms import Term, store_of_terms
from psp.storage.validation import by_name, real_number
from psp.theory import Theory

_MOST_COMBINATIONS = 10**6
_TOLERANCE = 0.01  # By default a line may miss its combination by this part of the resolution.


class Lines:
    """The result of `frequency_analysis`: values ≈ Σ amplitude·exp(i·frequency·t), largest first.

    >>> import numpy as np, psp
    >>> t = np.linspace(0, 200, 1000)
    >>> psp.frequency_analysis(t, 2 * np.cos(0.7 * t))
    <2 lines, the largest at the frequency 0.7>
    """

    frequencies: Doubles  # The frequency of each line, in radians per unit of time.
    amplitudes: Array  # The complex amplitude of each line, at time zero.
    residual: float  # The root mean square of what the lines leave of the samples.

    def __init__(self, signal: Any, frequencies: Doubles, count: int) -> None:
        amplitudes = signal.find_amplitudes(frequencies)
        sizes = np.abs(amplitudes)
        if signal.is_real and len(sizes):  # A line then stays just before its mirror image.
            sizes = sizes + sizes[np.abs(frequencies[:, None] + frequencies).argmin(axis=1)]
        order = np.lexsort([-frequencies, -np.abs(frequencies), -sizes])
        if signal.is_real and count < len(order) and frequencies[order[count - 1]] > 0:
            count += 1
        self.frequencies, self.amplitudes = frequencies[order[:count]], amplitudes[order[:count]]
        self.residual = signal.measure_rest(self.frequencies, self.amplitudes)
        self._signal, self._spare = signal, frequencies[order[count:]]

    def __len__(self) -> int:
        return len(self.frequencies)

    def __repr__(self) -> str:
        largest = f", the largest at the frequency {self.frequencies[0]:.10g}" if len(self) else ""
        return f"<{len(self)} line{'s' * (len(self) != 1)}{largest}>"

    def combinations(
        self, basic: Mapping[Any, Any], *, order: int = 12, tolerance: float | None = None
    ) -> list[dict[str, int] | None]:
        """Return for each line its multipliers of some basic frequencies, or None if it has none.

        The combination of least order within the `tolerance` is taken. By default that is a
        hundredth of 2π over the span of the times.

        >>> import numpy as np, psp
        >>> t = np.linspace(0, 200, 1000)
        >>> lines = psp.frequency_analysis(t, np.exp(0.4j * t))
        >>> lines.combinations({"l": 1.0, "g": 0.3})
        [{'l': 1, 'g': -2}]
        """
        rates = _check_basic(basic)
        if tolerance is None:
            tolerance = _TOLERANCE * self._signal.resolution
        tolerance = real_number(tolerance, "the tolerance")
        vectors = _list_vectors(len(rates), whole(order, "the order", 0, 1000))
        sums, orders = vectors @ list(rates.values()), np.abs(vectors).sum(axis=1)
        found: list[dict[str, int] | None] = []
        for frequency in self.frequencies:
            near = np.flatnonzero((errors := np.abs(sums - frequency)) <= tolerance)
            best = vectors[near[np.lexsort([errors[near], orders[near]])[:1]]].tolist()
            found.append({x: k for x, k in zip(rates, best[0]) if k} if best else None)
        return found

    def to_theory(
        self,
        basic: Mapping[Any, Any] | None = None,
        *,
        name: str = "z",
        time: tuple[str, float, float] = ("t", 0.0, 1.0),
        order: int = 12,
        tolerance: float | None = None,
    ) -> Theory:
        """Return a theory of one series, whose angles turn at the basic frequencies.

        The amplitudes are fitted anew, at the frequencies of the `combinations`. A line that is
        none gets an angle of its own. `time` says what the times of the samples mean, as in
        `Theory`.

        >>> import numpy as np, psp
        >>> t = np.linspace(0, 200, 1000)
        >>> theory = psp.frequency_analysis(t, 3 * np.sin(1.4 * t)).to_theory({"l": 0.7})
        >>> round(theory["z"].coefficient("sin(2*l)"), 12), theory.arguments["l"]
        (3.0, (0.0, 0.7))
        """
        rates, named = (
            _check_basic(basic),
            self.combinations(basic or {}, order=order, tolerance=tolerance),
        )
        lines: dict[float, dict[str, int] | None] = {}
        for frequency, k in zip(self.frequencies.tolist(), named):
            lines[frequency if k is None else sum(n * rates[x] for x, n in k.items())] = k
        if rates and None in named:
            largest = self.frequencies[named.index(None)]
            warn(
                f"{named.count(None)} of the lines are no combinations of the basic frequencies, "
                f"and get angles of their own; the largest is at {largest:.10g}"
            )
        amplitudes = self._signal.find_amplitudes(np.append(list(lines), self._spare))
        waves, terms = Waves(), []
        for (frequency, k), amplitude in zip(lines.items(), amplitudes.tolist()):
            cos, sin = (x.real if self._signal.is_real else x for x in (amplitude, 1j * amplitude))
            for term in Term(cos, {}, k or {}, "cos"), Term(sin, {}, k or {}, "sin"):
                terms += waves.terms(term, 0, frequency if k is None else 0)
        arguments = {x: (0.0, rate) for x, rate in rates.items()} | waves.arguments
        return Theory({name: from_store(store_of_terms(terms))}, time=time, arguments=arguments)


def _check_basic(basic: Mapping[Any, Any] | None) -> dict[str, float]:
    return {x: real_number(rate, f"the frequency of {x}") for x, rate in by_name(basic, {}).items()}


def _list_vectors(length: int, order: int) -> Integers:
    """Return the integer vectors up to an order, or up to the highest that gives few enough."""
    vectors, steps = np.zeros((1, 0), np.int16), np.arange(-order, order + 1, dtype=np.int16)
    for _ in range(length):
        rows, columns = np.nonzero(np.abs(vectors).sum(axis=1)[:, None] + np.abs(steps) <= order)
        if len(rows) > _MOST_COMBINATIONS:
            return _list_vectors(length, order * 3 // 4)
        vectors = np.column_stack([vectors[rows], steps[columns]])
    return vectors
