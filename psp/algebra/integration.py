"""Integrals and averages."""

import math
from collections.abc import Sequence

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients
from psp.coefficients.exact import Exact
from psp.errors import PspError
from psp.kernels.arrays import Mask, largest
from psp.printing.canonical import brief
from psp.rational.sums import map_linear, select
from psp.runtime import budget
from psp.storage.fractions import Fractions
from psp.storage.growth import require_steps
from psp.storage.keys import Keys
from psp.storage.making import single_term
from psp.storage.plain import Store
from psp.storage.sums import add_stores

MOST_PARTS = 10_000


def integral(f: Fractions, name: str) -> Fractions:
    """Return the antiderivative in a name that is a variable, an angle, both or neither."""
    if name in f.dividing:
        raise PspError(
            f"{name} stands in a divisor, so the integral may have logarithms; "
            "expand the divisor under a truncation first"
        )
    return map_linear(f, lambda store: _integrate(store, name))


def _integrate(store: Store, name: str) -> Store:
    oscillates = store.keys.multipliers_of(name) != 0
    pieces, rest = [_in_variable(store.select(~oscillates), name)], store.select(oscillates)
    if name in rest.keys.irregular:
        exponents = rest.keys.exponents_of(name)
        endless = rest.select((exponents < 0) | (exponents % rest.keys.layout.unit != 0))
        raise PspError(
            f"the integral of {brief(Fractions(endless))} in {name} is no "
            "Poisson series: integration by parts would not end"
        )
    highest = largest(rest.keys.exponents_of(name)) // rest.keys.layout.unit
    budget.require(highest * budget.OPERATION)
    require_steps(highest, "integration by parts", MOST_PARTS)
    while len(rest):  # This integrates by parts.
        multipliers = Exact.of_integers(rest.keys.multipliers_of(name))
        pieces.append(divide_turning(rest, multipliers.shrink(rest.keys.layout.angle_unit)))
        rest = pieces[-1].variable_derivative(name).negate()
    return add_stores(pieces)


def _in_variable(store: Store, name: str) -> Store:
    if not len(store):
        return store
    unit = store.keys.layout.unit
    if not (exponents := store.keys.exponents_of(name) + unit).all():
        raise PspError(
            f"the integral of {brief(Fractions(store.select(exponents == 0)))} in {name} "
            "is a logarithm, "
            "which is no Poisson series"
        )
    common = math.gcd(unit, int(np.gcd.reduce(exponents)))
    divisors = Exact.of_integers(exponents // common)
    divided = store.with_coefficients(
        kinds.divide(store.coefficients.scale(unit // common), divisors)
    )
    return divided.times_monomial(single_term(1, {name: 1}))


def divide_turning(store: Store, divisors: Coefficients) -> Store:
    """Return the inverse of a derivative that takes each harmonic k to its divisor times -k."""
    return store.turn(kinds.divide(store.coefficients, divisors.negate()))


def average(f: Fractions, angles: Sequence[str]) -> Fractions:
    """Return the terms that have none of these angles."""
    refuse_secular(f, angles)
    return select(f, lambda keys: ~_have_any(keys, angles))


def periodic(f: Fractions, angles: Sequence[str]) -> Fractions:
    """Return the terms that have any of these angles, and so have the average zero."""
    refuse_secular(f, angles)
    return select(f, lambda keys: _have_any(keys, angles))


def _have_any(keys: Keys, angles: Sequence[str]) -> Mask:
    if set(angles).issuperset(keys.layout.angles):
        return keys.orders() > 0
    found = np.zeros(keys.size, bool)
    for angle in angles:
        found |= keys.multipliers_of(angle) != 0
    return found


def refuse_secular(f: Fractions, angles: Sequence[str]) -> None:
    """Refuse a series in which one of these angles is also a variable."""
    for angle in angles:
        if angle in f.variables:
            what = (
                "the series"
                if f.proper
                else brief(Fractions(f.whole.select(f.whole.keys.exponents_of(angle) != 0)))
            )
            raise PspError(f"{what} is not periodic in {angle}, which stands outside cos and sin")
