"""Integrals and averages."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from psp.algebra.derivative import variable_derivative
from psp.errors import PspError
from psp.kernels.arrays import Mask
from psp.storage.assembly import assemble, total
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Coefficients, Number
from psp.storage.nodes import arguments_of, nodes_of, sums_of
from psp.storage.store import Store
from psp.storage.terms import brief

# A divisor in doubles this small beside its own summands is nothing but their rounding.
_ROUNDING = 4 * 2.0**-52


class SmallDivisor(NamedTuple):
    """An item of `FlowIntegral.small_divisors`: a harmonic, and its frequency ⟨k,ω⟩."""

    multipliers: dict[str, int]  # By angle, as the argument is printed.
    divisor: Number  # With its sign.


def integral(store: Store, name: str) -> Store:
    """The antiderivative in a name that is a variable, an angle, both or neither."""
    oscillates = (store.harmonics.row(name) != 0).take(store.columns)
    pieces = [_in_variable(store.select(~oscillates), name)]
    rest = store.select(oscillates)
    exponents = rest.monomials.row(name).astype(np.int64)
    endless = (exponents < 0) | (exponents % rest.monomials.denominator(name) != 0)
    if endless.any():
        raise PspError(
            f"the integral of {brief(rest.select(endless.take(rest.rows)))} in {name} is no "
            "Poisson series: integration by parts would not end"
        )
    while len(rest):  # by parts
        pieces.append(_divided(rest, kinds.coefficients_of(rest.harmonics.row(name))))
        rest = variable_derivative(pieces[-1], name).negated()
    return total(pieces)


def _in_variable(store: Store, name: str) -> Store:
    monomials = sums_of(store.monomials, nodes_of([{name: 1}]))
    exponents = monomials.row(name).take(store.rows)
    if not exponents.all():
        raise PspError(
            f"the integral of {brief(store.select(exponents == 0))} in {name} is a logarithm, "
            "which is no Poisson series"
        )
    scaled = store.coefficients.scaled(monomials.denominator(name))
    coefficients = kinds.over(scaled, kinds.coefficients_of(exponents))
    return assemble(monomials, store.rows, store.harmonics, store.columns, coefficients)


def _divided(store: Store, divisors: Coefficients) -> Store:
    """The inverse of a derivative that takes each harmonic k to its divisor times -k."""
    coefficients = kinds.over(store.coefficients, divisors.scaled(-1).take(store.columns))
    harmonics = store.harmonics.holding(-store.harmonics.vectors)
    return assemble(store.monomials, store.rows, harmonics, store.columns, coefficients)


def periodic_terms(store: Store, angles: Sequence[str]) -> Mask:
    """Which terms have any of these angles; their average over them is zero."""
    _refuse_secular(store, angles)
    is_periodic = np.zeros(store.harmonics.size, bool)
    for angle in angles:
        is_periodic |= store.harmonics.row(angle) != 0
    return is_periodic.take(store.columns)


def _refuse_secular(store: Store, angles: Sequence[str]) -> None:
    for angle in angles:
        if (secular := store.monomials.row(angle) != 0).any():
            term = brief(store.select(secular.take(store.rows)))
            raise PspError(f"{term} is not periodic in {angle}, which stands outside cos and sin")


def along_flow(
    store: Store, frequencies: Mapping[str, Number], resonance: float, small: float | None
) -> tuple[Store, Store, list[SmallDivisor]]:
    """Solve Σ ω ∂χ/∂φ = f less its resonant part: χ, that part, and the small divisors."""
    _refuse_secular(store, list(frequencies))
    if missing := [name for name in store.harmonics.names if name not in frequencies]:
        raise PspError(f"no frequency is given for {', '.join(missing)}; write 0 if it is constant")
    zero = store.coefficients.parts()[0].of([0])[0] if store.coefficients.family == "ball" else 0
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
    if divisors.family == "double":
        scales = np.array([sizes[name] for name in store.harmonics.names])[:, None]
        is_resonant |= magnitudes <= _ROUNDING * (np.abs(store.harmonics.vectors) * scales).sum(
            axis=0
        )

    close = np.flatnonzero(~is_resonant & (magnitudes < small))
    close = close[np.argsort(magnitudes[close], kind="stable")]
    arguments, is_sine = arguments_of(store.harmonics.vectors[:, close])
    values = divisors.take(close).scaled(1 - 2 * is_sine.astype(int)).numbers()
    reports = dict(zip(map(tuple, store.harmonics.holding(arguments).entries()), values))
    is_resonant = is_resonant.take(store.columns)
    rest = store.select(~is_resonant)
    return (
        _divided(rest, divisors_of(rest)),
        store.select(is_resonant),
        [SmallDivisor({n: int(k) for n, k in key}, value) for key, value in reports.items()],
    )
