"""Integrals and averages."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Mask
from psp.printing.canonical import brief
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Coefficients, Number
from psp.storage.nodes import Nodes, arguments_of, nodes_of, sums_of
from psp.storage.stores.base import Store
from psp.storage.stores.sums import total

# A divisor in doubles this small beside its own summands is nothing but their rounding.
_ROUNDING = 4 * 2.0**-52


class SmallDivisor(NamedTuple):
    """An item of `FlowIntegral.small_divisors`: a harmonic, and its frequency ⟨k,ω⟩."""

    multipliers: dict[str, int]  # By angle, as the argument is printed.
    divisor: Number  # With its sign.


class FlowIntegral(NamedTuple):
    """The result of `Series.integrate_flow`."""

    integral: Any  # The series whose derivative along the flow is the non-resonant part.
    resonant: Any  # The series of the terms that do not oscillate, and were left out.
    small_divisors: list[SmallDivisor]  # The smallest first.


def integral(store: Store, name: str) -> Store:
    """Return the antiderivative in a name that is a variable, an angle, both or neither."""
    oscillates = store.by_harmonic(store.harmonics.row(name) != 0)
    pieces = [_in_variable(store.select(~oscillates), name)]
    rest = store.select(oscillates)
    if name in rest.variables and (endless := _are_unnatural(rest.monomials, name)).any():
        raise PspError(
            f"the integral of {brief(rest.select(rest.by_monomial(endless)))} in {name} is no "
            "Poisson series: integration by parts would not end"
        )
    while len(rest):  # by parts
        pieces.append(_divided(rest, kinds.coefficients_of(rest.harmonics.row(name))))
        rest = pieces[-1].variable_derivative(name).negated()
    return total(pieces)


def _are_unnatural(monomials: Nodes, name: str) -> Mask:
    exponents = monomials.row(name).astype(np.int64)
    return (exponents < 0) | (exponents % monomials.denominator(name) != 0)


def _in_variable(store: Store, name: str) -> Store:
    if not len(store):
        return store
    monomials = sums_of(store.monomials, nodes_of([{name: 1}]))
    exponents = store.by_monomial(monomials.row(name))
    if not exponents.all():
        raise PspError(
            f"the integral of {brief(store.select(exponents == 0))} in {name} is a logarithm, "
            "which is no Poisson series"
        )
    scaled = store.coefficients.scaled(monomials.denominator(name))
    coefficients = kinds.over(scaled, kinds.coefficients_of(exponents))
    return store.with_nodes(monomials, None, coefficients)


def _divided(store: Store, divisors: Coefficients) -> Store:
    """Return the inverse of a derivative that takes each harmonic k to its divisor times -k."""
    places = store.by_harmonic(np.arange(len(divisors)))
    coefficients = kinds.over(store.coefficients, divisors.scaled(-1).take(places))
    harmonics = store.harmonics.holding(-store.harmonics.vectors)
    return store.with_nodes(None, harmonics, coefficients)


def periodic_terms(store: Store, angles: Sequence[str]) -> Mask:
    """Return which terms have any of these angles, and so have the average zero."""
    _refuse_secular(store, angles)
    is_periodic = np.zeros(store.harmonics.size, bool)
    for angle in angles:
        is_periodic |= store.harmonics.row(angle) != 0
    return store.by_harmonic(is_periodic)


def _refuse_secular(store: Store, angles: Sequence[str]) -> None:
    for angle in angles:
        if angle in store.variables:
            term = brief(store.select(store.by_monomial(store.monomials.row(angle) != 0)))
            raise PspError(f"{term} is not periodic in {angle}, which stands outside cos and sin")


def along_flow(
    store: Store, frequencies: Mapping[str, Number], resonance: float, small: float | None
) -> tuple[Store, Store, list[SmallDivisor]]:
    """Solve Σ ω ∂χ/∂φ = f less its resonant part. Return χ, that part and the small divisors."""
    store = store.in_arrays()  # Each harmonic is then there once, and in the order of the report.
    _refuse_secular(store, list(frequencies))
    if missing := [name for name in store.angles if name not in frequencies]:
        raise PspError(f"no frequency is given for {', '.join(missing)}; write 0 if it is constant")
    zero = kinds.kind_in(store.kind.family, False).cast(0) if store.kind.encloses else 0
    everything = kinds.coefficients_of([*frequencies.values(), zero])
    sizes = dict(zip(frequencies, np.abs(kinds.as_doubles(everything)).tolist()))
    if small is None:
        small = 0.1 * min(filter(None, sizes.values()), default=0)

    def divisors_of(store: Store) -> Coefficients:
        zeros = np.zeros(store.harmonics.size, np.int8)  # so that no sum is empty
        rows = np.array([*map(store.harmonics.row, frequencies), zeros])
        places = np.tile(np.arange(len(rows)), store.harmonics.size)
        summands = everything.take(places).scaled(rows.T.ravel())
        return summands.sums(np.arange(0, len(places), len(rows)))

    divisors = divisors_of(store)
    is_resonant = ~divisors.nonzero()
    magnitudes = np.abs(kinds.as_doubles(divisors))
    is_resonant |= (magnitudes <= resonance) & (resonance > 0)
    if divisors.rounds:
        scales = np.array([sizes[name] for name in store.harmonics.names])[:, None]
        is_resonant |= magnitudes <= _ROUNDING * (np.abs(store.harmonics.vectors) * scales).sum(
            axis=0
        )

    close = np.flatnonzero(~is_resonant & (magnitudes < small))
    close = close[np.argsort(magnitudes[close], kind="stable")]
    arguments, is_sine = arguments_of(store.harmonics.vectors[:, close])
    values = divisors.take(close).scaled(1 - 2 * is_sine.astype(int)).numbers()
    reports = dict(zip(map(tuple, store.harmonics.holding(arguments).entries()), values))
    is_resonant = store.by_harmonic(is_resonant)
    rest = store.select(~is_resonant)
    return (
        _divided(rest, divisors_of(rest)),
        store.select(is_resonant),
        [SmallDivisor({n: int(k) for n, k in key}, value) for key, value in reports.items()],
    )
