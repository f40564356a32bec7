"""Choosing terms, and measuring a series."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from psp.algebra import scalars
from psp.algebra.truncation import DegreeBound, orders
from psp.errors import PspError
from psp.kernels.arrays import Array, Integers, Mask
from psp.kernels.gathering import gather
from psp.storage.assembly import assemble
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Coefficients, Number
from psp.storage.names import checked_name
from psp.storage.nodes import UNIT, Nodes, aligned
from psp.storage.store import Store
from psp.storage.terms import as_written


class TermColumns:
    """What `Series.filter` and `scale_terms` show: an entry for each term, as in `to_arrays`."""

    def __init__(self, store: Store) -> None:
        self._store = store
        arguments, self._is_sine, self._coefficients = as_written(store)
        self._arguments = store.harmonics.holding(arguments)

    @property
    def coefficient(self) -> Array:
        """The nearest doubles."""
        return kinds.as_doubles(self._coefficients).copy()

    @property
    def sine(self) -> Mask:
        """Which terms are sines."""
        return gather(self._is_sine, self._store.columns)

    def exponent(self, name: object) -> Array:
        """That of a variable, in each term."""
        name = checked_name(name)
        row, denominator = self._store.monomials.row(name), self._store.monomials.denominator(name)
        return gather(row / denominator if denominator > 1 else row.astype(int), self._store.rows)

    def multiplier(self, name: object) -> Integers:
        """As printed: the first that is not zero in each argument is positive."""
        return gather(self._arguments.row(checked_name(name)).astype(int), self._store.columns)


def _asked(function: Callable[[TermColumns], Any], store: Store) -> Array:
    if not callable(function):
        raise PspError(f"expected a function of the terms, not {function!r}")
    return np.asarray(function(TermColumns(store)))


def filtered(store: Store, predicate: Callable[[TermColumns], Any]) -> Store:
    wanted = _asked(predicate, store)
    if wanted.dtype != bool or wanted.shape not in ((), (len(store),)):
        raise PspError(f"the predicate must give True or False for each of {len(store)} terms")
    return store.select(np.broadcast_to(wanted, len(store)))


def scaled(store: Store, function: Callable[[TermColumns], Any]) -> Store:
    factors = _asked(function, store)
    if factors.shape != (len(store),):
        raise PspError(f"the function must give a number for each of {len(store)} terms")
    return store.with_coefficients(kinds.times(store.coefficients, kinds.coefficients_of(factors)))


def homogeneous(store: Store, bound: DegreeBound) -> Store:
    """The terms whose degree is the bound's limit."""
    degrees, denominator = bound.measure(store.monomials)
    wanted = bound.limit * denominator
    is_wanted = (degrees == wanted.numerator) & (wanted.denominator == 1)
    return store.select(gather(is_wanted, store.rows))


def degrees(store: Store, bound: DegreeBound) -> list[int | Fraction]:
    """The degrees that occur, ascending."""
    numerators, denominator = bound.measure(store.monomials)
    fractions = [Fraction(n, denominator) for n in np.unique(numerators).tolist()]
    return [degree.numerator if degree.denominator == 1 else degree for degree in fractions]


def polynomial_of(store: Store, harmonic: Nodes) -> Store:
    part = store.select(gather(_matches(store.harmonics, harmonic), store.columns))
    return assemble(part.monomials, part.rows, UNIT, 0 * part.columns, part.coefficients)


def fourier_series_of(store: Store, monomial: Nodes) -> Store:
    part = store.select(gather(_matches(store.monomials, monomial), store.rows))
    return assemble(UNIT, 0 * part.rows, part.harmonics, part.columns, part.coefficients)


def _matches(nodes: Nodes, node: Nodes) -> Mask:
    nodes, node = aligned([nodes, node])
    return np.all(nodes.vectors == node.vectors, axis=0)


def by_size(store: Store) -> Integers:
    """The terms from the largest coefficient down."""
    sizes = store.coefficients.sizes()
    keys = sizes.to_array() if sizes.family == "exact" else kinds.as_doubles(sizes)
    return np.argsort(-keys, kind="stable")


def largest(store: Store, count: int) -> Store:
    wanted = np.zeros(len(store), bool)
    wanted[by_size(store)[:count]] = True
    return store.select(wanted)


def norm(store: Store, radii: Mapping[str, Number], width: float) -> Number:
    """Σ |c| · Π radius^exponent · exp(width·order)."""
    if not len(store):
        return Fraction(0)
    sizes = store.coefficients.sizes()
    one = sizes.of([1])[0] if sizes.family == "ball" else 1.0
    for name, radius in radii.items():
        row, denominator = store.monomials.row(name), store.monomials.denominator(name)
        if denominator > 1 or sizes.family == "ball":
            radius = kinds.coefficients_of([radius, one])[0]
        if denominator > 1:
            radius = scalars.power(radius, Fraction(1, denominator))
        sizes = _weighted(sizes, row.take(store.rows), lambda e, r=radius: scalars.power(r, e))
    if width:
        order = orders(store.harmonics).take(store.columns)
        sizes = _weighted(sizes, order, lambda k: scalars.function("exp", one * width * k))
    result = sizes.sums(np.zeros(1, int))[0]
    if isinstance(result, float) and not math.isfinite(result):
        raise PspError("the norm overflows the range of doubles (1.8e308)")
    return result


def _weighted(sizes: Coefficients, keys: Integers, weight: Callable[..., Number]) -> Coefficients:
    distinct, places = np.unique(keys, return_inverse=True)
    weights = kinds.coefficients_of([weight(key) for key in distinct.tolist()])
    return kinds.times(sizes, weights.take(places))
