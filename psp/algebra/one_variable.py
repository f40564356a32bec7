"""Functions of a long exact series in one variable, by FLINT's series."""

import math
import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from psp.coefficients.exact import Exact
from psp.product.recurrence import Recurrence
from psp.storage.bounds import DegreeBound
from psp.storage.keys import Keys
from psp.storage.layout import layout_for
from psp.storage.plain import Store, drop_zeros

_FEWEST_TERMS, _MOST_SLOTS_PER_TERM = 8, 16  # Other series do not repay the conversion.
_cap_lock = threading.Lock()


def solve(recurrence: Recurrence, u: Store, source: Store, bound: DegreeBound) -> list[Store]:
    """Return the series of a recurrence, or nothing if FLINT's series do not suit."""
    slope, offset, signs = recurrence

    def work(u: Any, s: Any) -> list[Any]:
        if not slope:
            return [s / (1 + u)]
        if offset and not source.keys.nodes_at(0)[0]:
            return [s * ((1 + u).log() * (slope - 1).numerator / slope.denominator).exp()]
        if offset:
            return [(s.derivative() / (1 + u)).integral()]
        if signs[0] < 0:
            return [s * u.cos(), s * u.sin()]
        return [s * u.exp()] if len(signs) == 1 else [s * u.cosh(), s * u.sinh()]

    return _apply(work, [u, source], bound)


def revert(f: Store, bound: DegreeBound) -> list[Store]:
    """Return the inverse of a series that begins with a linear term, or nothing as above."""
    return _apply(lambda f: [f.reversion()], [f], bound)


def _apply(work: Callable[..., list[Any]], stores: list[Store], bound: DegreeBound) -> list[Store]:
    names = stores[0].variables
    if len(stores[0]) < _FEWEST_TERMS or len(names) != 1 or bound.weight(names[0]) <= 0:
        return []
    length = math.floor(bound.limit / Fraction(bound.weight(names[0]))) + 1
    if length > _MOST_SLOTS_PER_TERM * len(stores[0]) or not all(
        [
            f.kind is Exact and f.variables in ((), names) and not (f.angles or f.keys.irregular)
            for f in stores
        ]
    ):
        return []
    from flint import ctx

    with _cap_lock:  # FLINT cuts every series at one length, which the whole process shares.
        cap, ctx.cap = ctx.cap, length
        try:
            results = work(*[_to_flint(f, names[0], length) for f in stores])
        finally:
            ctx.cap = cap
    if any([result.prec < length for result in results]):
        return []
    return [_from_flint(result, names[0]) for result in results]


def _to_flint(f: Store, name: str, length: int) -> Any:
    from flint import fmpq_series

    powers = f.keys.exponents_of(name) // f.keys.layout.unit
    numerators = np.zeros(powers.item(-1) + 1, object)
    numerators[powers] = f.coefficients.to_array()
    return fmpq_series(numerators.tolist(), f.coefficients.denominator, prec=length)


def _from_flint(series: Any, name: str) -> Store:
    numerators = Exact.of_list(list(map(int, series.numer().coeffs())), int(series.denom()))
    layout = layout_for((), (name,), 0, len(numerators), 1)
    words = layout.origin + np.arange(len(numerators))
    return drop_zeros(Keys(layout, words, len(numerators), True), numerators)
