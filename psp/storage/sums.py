"""The sum of stores."""

from collections.abc import Sequence

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.complex_fraction import ComplexFraction
from psp.runtime import budget
from psp.storage.alignment import align
from psp.storage.keys import Keys
from psp.storage.making import constant
from psp.storage.plain import EMPTY, Store, add_like_terms, drop_zeros


def add_stores(stores: Sequence[Store]) -> Store:
    """Return the sum of any number of stores. Doubles are added from the first to the last."""
    stores = [store for store in stores if store.keys.size]
    if len(stores) < 2:
        return stores[0] if stores else EMPTY
    layout, reach, (every,) = align([store.keys for store in stores])
    if budget.is_limited():
        for keys in every:
            budget.spend_on_terms(keys.size, len(layout.angles) + len(layout.variables))
    arrays = kinds.promote([store.coefficients for store in stores])
    if len(stores) == 2 and every[0].same(every[1]):
        return drop_zeros(every[0], arrays[0].add(arrays[1]))
    words = np.concatenate([keys.words for keys in every], 1)
    words, sums = add_like_terms(words, arrays[0].join(arrays))
    return drop_zeros(Keys(layout, words, reach, all([keys.is_natural for keys in every])), sums)


def from_parts(real: Store, imaginary: Store) -> Store:
    """Return real + i·imaginary."""
    return add_stores([real, imaginary.times_monomial(constant(ComplexFraction(0, 1)))])
