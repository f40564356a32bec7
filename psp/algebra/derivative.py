"""Partial derivatives and the Poisson bracket."""

from collections.abc import Mapping, Sequence

import numpy as np

from psp.algebra.product.choice import sum_of_products
from psp.algebra.truncation import Truncation
from psp.kernels.gathering import gather
from psp.storage.assembly import assemble, total
from psp.storage.blocks import block_places, sorted_blocks
from psp.storage.coefficients import kinds
from psp.storage.nodes import nodes_of, sums_of
from psp.storage.store import ZERO, Store, pruned


def derivative(store: Store, name: str) -> Store:
    """The derivative in a name that is a variable, an angle, both or neither."""
    return total([variable_derivative(store, name), angle_derivative(store, name)])


def variable_derivative(store: Store, name: str) -> Store:
    if name not in store.monomials.names:
        return ZERO
    # Terms without the name go first, since an exponent of -1 would upset the order of the rest.
    store = store.select(gather(store.monomials.row(name) != 0, store.rows))
    coefficients = store.coefficients.scaled(gather(store.monomials.row(name), store.rows))
    if (denominator := store.monomials.denominator(name)) > 1:
        coefficients = kinds.over(coefficients, kinds.coefficients_of([denominator]))
    if not store.monomials.denominators and store.monomials.vectors.min() >= 0:
        # The index of natural exponents keeps its order under a shift.
        shift = np.array([other == name for other in store.monomials.names])[:, None]
        monomials = store.monomials.holding(store.monomials.vectors - shift).compact()
        shifted = Store(monomials, store.rows, store.harmonics, store.columns, store.coefficients)
        return shifted.with_coefficients(coefficients)
    monomials = sums_of(store.monomials, nodes_of([{name: -1}]))
    return assemble(monomials, store.rows, store.harmonics, store.columns, coefficients)


def angle_derivative(store: Store, name: str) -> Store:
    """Whether k stands for a cosine or a sine, its derivative is kⱼ times the harmonic -k."""
    if name not in store.harmonics.names:
        return ZERO
    turning = np.flatnonzero(store.harmonics.row(name))
    negated = store.harmonics.holding(-store.harmonics.vectors).take(turning)
    harmonics, columns, order = sorted_blocks(negated)
    starts, blocks = store.harmonic_starts(), turning.take(order)
    lengths = np.diff(starts).take(blocks)
    terms = block_places(starts.take(blocks), lengths)
    coefficients = store.coefficients.take(terms).scaled(np.repeat(-harmonics.row(name), lengths))
    rows, columns = gather(store.rows, terms), np.repeat(columns, lengths)
    return pruned(store.monomials, rows, harmonics, columns, coefficients)


def bracket(f: Store, g: Store, pairs: Sequence[tuple[str, str]], truncation: Truncation) -> Store:
    """Σ ∂f/∂q·∂g/∂p - ∂f/∂p·∂g/∂q, accumulated as one sum of products."""
    return sum_of_products(bracket_factors(f, g, pairs), truncation)


def bracket_factors(
    f: Store, g: Store, pairs: Sequence[tuple[str, str]]
) -> list[tuple[Store, Store]]:
    minus_f = f.negated()
    factors = []
    for q, p in pairs:
        factors += [
            (derivative(f, q), derivative(g, p)),
            (derivative(minus_f, p), derivative(g, q)),
        ]
    return factors


def total_derivative(store: Store, rates: Mapping[str, Store], truncation: Truncation) -> Store:
    """Σ ∂f/∂x · dx/dt."""
    return sum_of_products([(derivative(store, x), rate) for x, rate in rates.items()], truncation)
