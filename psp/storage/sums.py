"""The sum of stores."""

from collections.abc import Sequence

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.complex_fraction import ComplexFraction
from psp.runtime import budget
from psp.storage import shortcuts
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
    given = [store.coefficients for store in stores]
    arrays, is_natural = kinds.promote(given), all([keys.is_natural for keys in every])
    # Unless a conversion has rounded a coefficient to zero, only like terms can cancel.
    is_nonzero = arrays is given or arrays[0].is_exact
    if len(stores) == 2:
        if is_nonzero and (merged := shortcuts.merge(every, arrays)):
            return (
                Store(Keys(layout, merged[0], reach, is_natural), merged[1])
                if merged[0].size
                else EMPTY
            )
        if every[0].same(every[1]):
            return drop_zeros(every[0], arrays[0].add(arrays[1]))
    joined = np.concatenate([keys.words for keys in every], 1)
    words, sums = add_like_terms(joined, arrays[0].join(arrays))
    keys = Keys(layout, words, reach, is_natural)
    return Store(keys, sums) if is_nonzero and words.size == joined.size else drop_zeros(keys, sums)


def from_parts(real: Store, imaginary: Store) -> Store:
    """Return real + i·imaginary."""
    return add_stores([real, imaginary.times_monomial(constant(ComplexFraction(0, 1)))])
