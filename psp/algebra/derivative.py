"""Partial derivatives and the Poisson bracket."""

from collections.abc import Sequence

import numpy as np

from psp.algebra.product import sum_of_products
from psp.algebra.truncation import Truncation
from psp.kernels.arrays import gather
from psp.storage.assembly import assemble, sorted_blocks, total
from psp.storage.nodes import Nodes
from psp.storage.store import ZERO, Store


def derivative(store: Store, name: str) -> Store:
    """The derivative in a name that is a variable, an angle, both or neither."""
    return total([_in_variable(store, name), _in_angle(store, name)])


def _in_variable(store: Store, name: str) -> Store:
    if name not in store.monomials.names:
        return ZERO
    factors = gather(store.monomials.row(name), store.rows)
    terms = np.flatnonzero(factors)
    vectors = store.monomials.vectors.astype(f"i{2 * factors.itemsize}")
    vectors[store.monomials.names.index(name)] -= 1
    # Nodes without the name go before sorting, since their -1 would upset the order of the rest.
    kept = store.monomials.row(name) != 0
    monomials = Nodes(store.monomials.names, vectors.compress(kept, axis=1))
    rows = (np.cumsum(kept, dtype=np.int32) - 1).take(store.rows.take(terms))
    coefficients = store.coefficients.take(terms).scaled(factors.take(terms))
    return assemble(monomials, rows, store.harmonics, store.columns.take(terms), coefficients)


def _in_angle(store: Store, name: str) -> Store:
    """Whether k stands for a cosine or a sine, its derivative is kⱼ times the harmonic -k."""
    if name not in store.harmonics.names:
        return ZERO
    store = store.select(gather(store.harmonics.row(name) != 0, store.columns))
    negated = Nodes(store.harmonics.names, -store.harmonics.vectors)
    harmonics, columns, order = sorted_blocks(negated, np.diff(store.harmonic_starts()))
    coefficients = store.coefficients.take(order).scaled(gather(-harmonics.row(name), columns))
    rows = gather(store.rows, order)
    return Store(store.monomials, rows, harmonics, columns, coefficients.normalised())


def bracket(f: Store, g: Store, pairs: Sequence[tuple[str, str]], truncation: Truncation) -> Store:
    """Σ ∂f/∂q·∂g/∂p - ∂f/∂p·∂g/∂q, accumulated as one sum of products."""
    minus_f = f.negated()
    factors = []
    for q, p in pairs:
        factors += [
            (derivative(f, q), derivative(g, p)),
            (derivative(minus_f, p), derivative(g, q)),
        ]
    return sum_of_products(factors, truncation)
