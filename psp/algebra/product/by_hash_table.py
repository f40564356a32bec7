"""The accumulation of a product of lists by a kernel: keys become words, and values doubles."""

from collections.abc import Callable

import numpy as np

from psp.algebra.product.listed import ListedSum, Terms
from psp.algebra.product.words import Words
from psp.kernels.arrays import Array
from psp.kernels.product import hashed
from psp.kernels.product.residues import Residues
from psp.storage.coefficients import limbs
from psp.storage.coefficients.base import Value

_EXACT_BITS = 53  # A double holds every integer of so many bits.


def accumulate(encoded: ListedSum, words: Words, bits: int, most_terms: int) -> Terms | None:
    """Return the sums of the products by ascending key, or None if there are too many.

    Exact sums must be below 2^bits in size.
    """
    lanes, values_of = _in_lanes(encoded, bits)
    partners = np.array((encoded.begins, encoded.ends))
    most_terms = min(most_terms, encoded.pairs << encoded.is_poisson)
    found = hashed.accumulate(
        words.keys, words.harmonics, lanes, partners, encoded.is_poisson, most_terms
    )
    return None if found is None else Terms(words.keys_of(found[0]), values_of(found[1]))


def _in_lanes(encoded: ListedSum, bits: int) -> tuple[Array, Callable[[Array], list[Value]]]:
    """Return the values as (terms, lanes), and a function that turns sums of those into values."""
    values = encoded.left.values + encoded.right.values
    if encoded.kind.rounds:
        return np.array(values)[:, None], lambda sums: sums[:, 0].tolist()
    if bits < _EXACT_BITS:
        return np.array(values, float)[:, None], lambda sums: sums[:, 0].astype(np.int64).tolist()
    residues = Residues(bits, encoded.summands)
    planes = residues.of(limbs.from_integers(np.array(values, object)))
    lanes = np.ascontiguousarray(planes.swapaxes(0, 1)).reshape(len(values), -1)
    return lanes, lambda sums: limbs.to_integers(residues.rebuild(sums)).tolist()
