"""Partial derivatives and the Poisson bracket."""

from collections.abc import Mapping, Sequence

from psp.algebra.product.choice import MOST_HASHED_PAIRS, sum_of_products
from psp.algebra.truncation import Truncation
from psp.storage.stores.base import Store
from psp.storage.stores.sums import total


def derivative(store: Store, name: str) -> Store:
    """Return the derivative in a name that is a variable, an angle, both or neither."""
    if name not in store.angles:
        return store.variable_derivative(name)
    return total([store.variable_derivative(name), store.angle_derivative(name)])


def bracket(f: Store, g: Store, pairs: Sequence[tuple[str, str]], truncation: Truncation) -> Store:
    """Return Σ ∂f/∂q·∂g/∂p - ∂f/∂p·∂g/∂q, accumulated as one sum of products."""
    return sum_of_products(bracket_factors(f, g, pairs), truncation)


def bracket_factors(
    f: Store, g: Store, pairs: Sequence[tuple[str, str]]
) -> list[tuple[Store, Store]]:
    """Return the factors of the products that add up to the bracket."""
    if len(f) * len(g) * len(pairs) > MOST_HASHED_PAIRS:
        # A plan will want arrays, and two conversions cost less than one for each derivative.
        f, g = f.in_arrays(), g.in_arrays()
    minus_f = f.negated()
    factors = []
    for q, p in pairs:
        factors += [
            (derivative(f, q), derivative(g, p)),
            (derivative(minus_f, p), derivative(g, q)),
        ]
    return factors


def total_derivative(store: Store, rates: Mapping[str, Store], truncation: Truncation) -> Store:
    """Return Σ ∂f/∂x · dx/dt."""
    return sum_of_products([(derivative(store, x), rate) for x, rate in rates.items()], truncation)
