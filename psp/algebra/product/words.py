"""The keys of a product of lists as machine words, in which they still add and sort."""

from collections.abc import Callable
from itertools import accumulate
from operator import mul
from typing import NamedTuple

import numpy as np

from psp.algebra.product.listed import ListedSum
from psp.kernels.arrays import Integers


class Words(NamedTuple):
    """The left terms and then the right terms."""

    keys: Integers
    harmonics: Integers  # These are the keys with their exponents set to zero.
    keys_of: Callable[[Integers], list[int]]  # This turns words back into keys of the packing.


def in_words(encoded: ListedSum) -> Words | None:
    """Return the keys as words, or None if the keys of the product would not fit."""
    packing, keys = encoded.packing, encoded.left.keys + encoded.right.keys
    if not packing.fits_word:
        return _in_mixed_radix(encoded, packing.unpacked(keys).astype(np.int64))
    words = harmonics = np.array(keys)
    if encoded.is_poisson:
        harmonics = words + packing.monomial_bias & -1 << packing.monomial_bits
    return Words(words, harmonics, np.ndarray.tolist)


def _in_mixed_radix(encoded: ListedSum, entries: Integers) -> Words | None:
    """Give each field only the room that its entries in the product can take."""
    lefts, angles = len(encoded.begins), len(encoded.packing.angles)
    sizes = np.abs(entries)
    reaches = sizes[:, :lefts].max(axis=1) + sizes[:, lefts:].max(axis=1)
    radices = 2 * reaches + 1
    *steps, span = accumulate(radices.tolist()[::-1], mul, initial=1)
    if span >= 2**63:
        return None
    weights = np.array(steps[::-1])

    def keys_of(words: Integers) -> list[int]:
        digits = (words + span // 2) // weights[:, None] % radices[:, None]
        return encoded.packing.packed(digits - reaches[:, None])

    return Words(weights @ entries, weights[:angles] @ entries[:angles], keys_of)
