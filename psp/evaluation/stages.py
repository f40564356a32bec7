"""The stages of a program in doubles: its auxiliaries, its series, and the sizes of their terms."""

import math
from collections.abc import Sequence

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.doubles import Double
from psp.errors import PspError
from psp.evaluation import doubles
from psp.evaluation.doubles import Evaluator
from psp.evaluation.rewriting import Rewriting
from psp.kernels.arrays import Integers, largest
from psp.storage.fractions import Fractions
from psp.storage.plain import EMPTY, Store, combine

# Polynomials of a lower degree cancel no more than their values depend on the point. The first is
# for exact coefficients, and the second for doubles, which were rounded anyway.
_LOW_DEGREES = 3, 12
_LEAST_SIZE = 2.0**-930  # A smaller coefficient may underflow, which its size then reveals.


class Stages:
    """Each of the `auxiliaries` adds rows to a point, and `main` then gives the series.

    `sizes` gives the sums of the absolute terms of those that are `watched`, which count through
    the series and then through the rows of the point. Some of the latter are `divisors`. The
    series that are `beyond` the range of doubles are left at zero.
    """

    def __init__(self, series: Sequence[Fractions], names: Sequence[str]) -> None:
        rewriting, names = Rewriting(series, names), list(names)
        self.auxiliaries, pending = [], dict(rewriting.auxiliaries)
        while pending:
            ready = [
                x for x, store in pending.items() if pending.keys().isdisjoint(store.variables)
            ]
            self.auxiliaries.append(Evaluator([pending.pop(name) for name in ready], names))
            names = names + ready
        self.beyond = [n for n, store in enumerate(rewriting.stores) if _overflows(store)]
        stores = [EMPTY if n in self.beyond else f for n, f in enumerate(rewriting.stores)]
        self.main = Evaluator(stores, names)
        watched = {n: f for n, f in enumerate(stores) if _may_cancel(f, bool(series[n].proper))}
        self.divisors = {
            len(stores) + names.index(name): divisor
            for divisor, name in rewriting.divisors.items()
            if name in rewriting.poles
        }
        watched |= {place: divisor.store for place, divisor in self.divisors.items()}
        self.watched = np.array(list(watched), int)
        self.sizes = Evaluator(list(map(_in_sizes, watched.values())), names) if watched else None

    def split(self, points: Integers) -> list[Integers]:
        """Return some points in blocks that NumPy can take."""
        step = doubles.MOST_SMALL_WORK // self.main.tables.terms + 1
        return [points[start : start + step] for start in range(0, len(points), step)]


def _overflows(store: Store) -> bool:
    try:
        return store.kind.is_exact and not np.isfinite(kinds.as_doubles(store.coefficients)).all()
    except PspError:
        return True


def _may_cancel(store: Store, has_divisors: bool) -> bool:
    """Return whether the polynomial of some harmonic may lose digits, or underflow."""
    keys = store.keys
    if store.kind.is_exact and store.coefficients.bits() > -math.log2(_LEAST_SIZE):
        return True
    if keys.harmonics.size == keys.size:
        return False
    degree = largest(np.abs(keys.monomials.vectors).sum(axis=0))
    return has_divisors or degree >= _LOW_DEGREES[store.kind.rounds]


def _in_sizes(store: Store) -> Store:
    """Return the polynomial of the absolute coefficients, with 1 for every harmonic."""
    keys, sizes = store.keys, np.abs(kinds.as_doubles(store.coefficients))
    monomials = keys.holding(keys.words & keys.layout.monomial_mask)
    return combine(monomials, Double(np.maximum(sizes, _LEAST_SIZE)))
