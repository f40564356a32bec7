"""The accumulation of a product of lists by a kernel: keys become words, and values doubles."""

from collections.abc import Callable

import numpy as np

from psp.algebra.product.listed import EXACT_BITS, ListedSum, Terms
from psp.algebra.product.words import Words
from psp.kernels.arrays import Array
from psp.kernels.product import boxed, hashed
from psp.kernels.product.residues import Residues
from psp.storage.coefficients import limbs
from psp.storage.coefficients.base import Value
from psp.storage.coefficients.gaussian_integer import GaussianInteger

Reader = Callable[[Array], list[Value]]


def accumulate(encoded: ListedSum, words: Words, bits: int, most_terms: int) -> Terms | None:
    """Return the sums of the products by ascending key, or None if there are too many.

    Exact sums must be below 2^bits in size.
    """
    lanes, values_of = _in_lanes(encoded, bits)
    partners = np.array((encoded.begins, encoded.ends))
    packing, pairs, box = encoded.packing, encoded.pairs, None
    most_terms = min(most_terms, pairs << encoded.is_poisson)
    if packing.fits_word and packing.fields and not encoded.is_poisson:
        box = boxed.box_of(words.keys, len(encoded.begins), packing.fields, packing.width, pairs)
    if box is None:
        terms = words.keys, words.harmonics, lanes
        found = hashed.accumulate(*terms, partners, encoded.is_poisson, most_terms)
    else:
        found = boxed.accumulate(box, words.keys, packing.width, lanes, partners, most_terms)
    return None if found is None else Terms(words.keys_of(found[0]), values_of(found[1]))


def _in_lanes(encoded: ListedSum, bits: int) -> tuple[Array, Reader]:
    """Return the values as (terms, lanes), and a function that turns sums of those into values."""
    values = encoded.left.values + encoded.right.values
    if encoded.kind.rounds:
        return np.array(values)[:, None], lambda sums: sums[:, 0].tolist()
    if not encoded.kind.is_complex:
        return _integers_in_lanes(values, bits, encoded.summands)
    parts = [z.real for z in values] + [z.imag for z in values]
    lanes, integers_of = _integers_in_lanes(parts, bits, encoded.summands)

    def values_of(sums: Array) -> list[Value]:
        both = integers_of(np.concatenate([sums.real, sums.imag]))
        return list(map(GaussianInteger, both[: len(sums)], both[len(sums) :]))

    return lanes[: len(values)] + 1j * lanes[len(values) :], values_of


def _integers_in_lanes(integers: list[int], bits: int, summands: int) -> tuple[Array, Reader]:
    """Give an integer one lane if every sum fits a double, and else a lane for each residue."""
    if bits < EXACT_BITS:
        return np.array(integers, float)[:, None], lambda sums: sums[:, 0].astype(np.int64).tolist()
    residues = Residues(bits, summands)
    planes = residues.of(limbs.from_integers(np.array(integers, object)))
    lanes = np.ascontiguousarray(planes.swapaxes(0, 1)).reshape(len(integers), -1)
    return lanes, lambda sums: limbs.to_integers(residues.rebuild(sums)).tolist()
