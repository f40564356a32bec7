"""The value of a series at one point, with its polynomials worked out in exact numbers.

This serves the rare points at which doubles would cancel, and coefficients beyond their range.
"""

import cmath
import math
from collections.abc import Mapping
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from psp.storage.fractions import Fractions
from psp.storage.plain import Store

MOST_DEGREE = 20_000  # Higher powers of doubles would take too long.
_ROOT_BITS = 600
_ROUNDING = 4 * 2.0**-52


class PreciseSeries:
    """The real and the imaginary part of each numerator, as FLINT's polynomials by harmonic."""

    def __init__(self, f: Fractions) -> None:
        from flint import fmpq_mpoly_ctx

        self._names, self._ring = f.variables, fmpq_mpoly_ctx.get(("x", len(f.variables)), "lex")
        stores = [*f.numerators.values(), *(divisor.store for divisor in f.divisors)]
        self._units = [
            math.lcm(*(store.keys.exponents.denominator(x) for store in stores))
            for x in f.variables
        ]
        self._divisors = {d: self._convert(d.store)[0][1:] for d in f.divisors}
        self._harmonics: dict[Any, list[Any]] = {}
        for below, above in f.numerators.items():
            for unit, part in zip((1, 1j), above.parts()):
                for harmonic, *polynomial in self._convert(part):
                    self._harmonics.setdefault((harmonic, unit), []).append((below, polynomial))

    def _convert(self, store: Store) -> list[tuple[Any, list[int], Any]]:
        """Return each harmonic with its lowest exponents, and its polynomial without those."""
        from flint import fmpq

        store, found = store.in_family("exact"), []
        keys, numbers = store.keys, store.coefficients
        rows = [
            keys.exponents_of(x) * n // keys.layout.unit for x, n in zip(self._names, self._units)
        ]
        values = [fmpq(int(n), numbers.denominator) for n in numbers.to_array()]
        for harmonic, (begin, end) in zip(keys.harmonics.entries(), pairwise(keys.harmonic_starts)):
            table = np.array(rows)[:, begin:end]
            lowest = table.min(axis=1)
            terms = zip(map(tuple, (table.T - lowest).tolist()), values[begin:end])
            found.append((tuple(harmonic), lowest.tolist(), self._ring.from_dict(dict(terms))))
        return found

    def at(self, point: Mapping[str, float]) -> complex:
        """Return the value at a point of real doubles, rounded once for each harmonic."""
        from flint import fmpq

        exact = _put_on_circles({x: point[x] for x in self._names})
        values = [
            exact[x] if n == 1 else fmpq(*math.pow(point[x], 1 / n).as_integer_ratio())
            for x, n in zip(self._names, self._units)
        ]

        def value_of(lowest: list[int], polynomial: Any) -> Any:
            return polynomial(*values) * math.prod(x**k for x, k in zip(values, lowest))

        divisors = {divisor: value_of(*own) for divisor, own in self._divisors.items()}
        total: complex = 0
        for (harmonic, unit), fractions in self._harmonics.items():
            factor: Any = sum(
                value_of(*own) / math.prod(divisors[d] ** k for d, k in below)
                for below, own in fractions
            )
            wave = cmath.rect(1, sum(k * point[x] for x, k in harmonic))
            is_sine = harmonic and harmonic[0][1] < 0
            total += unit * (int(factor.p) / int(factor.q)) * (wave.imag if is_sine else wave.real)
        return total


def _put_on_circles(point: Mapping[str, float]) -> dict[str, Any]:
    """Return exact values. If x² + y² is 1 but for rounding, the larger is moved to make it so.

    That is a change in the last bit. A form that was reduced by such a relation needs it.
    """
    from flint import fmpq

    exact = {name: fmpq(*value.as_integer_ratio()) for name, value in point.items()}
    for (x, small), (y, large) in permutations(point.items(), 2):
        if 0 < abs(small) <= abs(large) and abs(math.hypot(small, large) - 1) <= _ROUNDING:
            square = (1 - exact[x] ** 2) * 4**_ROOT_BITS
            root = fmpq(math.isqrt(int(square.floor())), 2**_ROOT_BITS)
            exact[y] = root if large > 0 else -root
    return exact
