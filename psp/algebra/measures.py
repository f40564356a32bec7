"""Looking up terms, and measuring a series."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

import numpy as np

from psp.coefficients import kinds, scalars
from psp.coefficients.base import Coefficients, Number
from psp.coefficients.doubles import Double
from psp.coefficients.exact import Exact
from psp.errors import PspError
from psp.kernels.arrays import Integers
from psp.storage.making import single_term
from psp.storage.plain import Store
from psp.storage.terms import public_order


def coefficient(store: Store, term: Store) -> Number:
    """Return the multiple of one term that a store holds."""
    wanted, kind = term.term(0), kinds.common_kind([store.kind, term.kind])
    found = store.coefficient_of(wanted)
    if (
        found is not None
        and kind is store.kind
        and wanted.coefficient == 1
        and kind in (Exact, Double)
    ):
        return found
    return (
        kind.of([0 if found is None else found])
        .divide(kind.of([wanted.coefficient]))
        .normalise()[0]
    )


def fourier_series_of(store: Store, monomial: Store) -> Store:
    """Return the Fourier series that multiplies a multiple of one monomial."""
    number, exponents, _ = monomial.term(0)
    shifted = store.times_monomial(single_term(1, {name: -k for name, k in exponents.items()}))
    layout = shifted.keys.layout
    return shifted.select(
        (shifted.keys.words & layout.monomial_mask == layout.origin).all(axis=0)
    ).over_number(number)


def by_size(store: Store) -> Integers:
    """Return the places of the terms, as users count them, from the largest coefficient down."""
    sizes, order = store.coefficients.sizes(), public_order(store)
    keys = -(sizes.to_array() if sizes.is_exact else kinds.as_doubles(sizes))
    return np.argsort(keys if order is None else keys.take(order), kind="stable")


def largest(store: Store, count: int) -> Store:
    """Return so many terms with the largest coefficients."""
    places, order = by_size(store)[:count], public_order(store)
    return store.take(np.sort(places if order is None else order.take(places)))


def norm(store: Store, radii: Mapping[str, Number], width: float) -> Number:
    """Return Σ |c| · Π radius^exponent · exp(width·order)."""
    if not len(store):
        return Fraction(0)
    sizes = store.coefficients.sizes()
    one = sizes.of([1])[0] if sizes.encloses else 1.0
    for name, radius in radii.items():
        row, denominator = store.keys.exponents.row(name), store.keys.exponents.denominator(name)
        if denominator > 1 or sizes.encloses:
            radius = kinds.coefficients_of([radius, one])[0]
        if denominator > 1:
            radius = scalars.power(radius, Fraction(1, denominator))
        sizes = _weigh(sizes, row, lambda e, r=radius: scalars.power(r, e))
    if width:
        sizes = _weigh(
            sizes,
            store.keys.orders(),
            lambda k: scalars.function("exp", one * width * k / store.keys.layout.angle_unit),
        )
    result = sizes.total()
    if isinstance(result, float) and not math.isfinite(result):
        raise PspError("the norm overflows the range of doubles (1.8e308)")
    return result


def _weigh(sizes: Coefficients, keys: Integers, weight: Callable[..., Number]) -> Coefficients:
    distinct, places = np.unique(keys, return_inverse=True)
    weights = kinds.coefficients_of([weight(key) for key in distinct.tolist()])
    return kinds.multiply(sizes, weights.take(places))
