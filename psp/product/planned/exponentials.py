"""Poisson products as polynomial products, which is what the kernels know.

With z = exp(iφ), a cosine is (zᵏ + z⁻ᵏ)/2, and a sine is (zᵏ - z⁻ᵏ)/2i. So each factor is given
with every harmonic *mirrored*, and multipliers simply add. The product is symmetric too, so only
its half with k ≥ 0 is formed.

All of this is worked out, and sorted, for *blocks* of terms with one harmonic. The terms themselves
are moved only once.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Array, Integers, block_places, starts_of
from psp.kernels.codes import encode, stable_order
from psp.kernels.gathering import by_stretches, gather, in_bands, occurring
from psp.kernels.product.factor import Factor
from psp.runtime.threads import side_by_side
from psp.storage.keys import Keys
from psp.storage.nodes import leading_signs


class Blocks(NamedTuple):
    """Copies of the blocks of a factor's terms."""

    digits: Integers  # (angles + 1, blocks): the multipliers, then 1 for a sine or 0 for a cosine
    parts: Integers
    begins: Integers  # among the factor's terms
    lengths: Integers
    weights: Array  # float32: 1 or ±1/2, by which the terms' values are multiplied

    def take(self, blocks: Integers) -> "Blocks":
        return Blocks(*(array.take(blocks, axis=-1) for array in self))


def blocks_of(factor: Factor, side: Sequence[Keys]) -> Blocks:
    """Return the blocks of a factor that has the terms with these keys."""
    layout, digit_type = side[0].layout, factor.digits.dtype
    firsts = np.hstack([gather(keys.words, keys.harmonic_starts[:-1]) for keys in side])
    vectors = by_stretches(lambda some: layout.unpack_harmonics(some).astype(digit_type), firsts)
    digits = np.vstack([vectors, leading_signs(vectors) < 0]).astype(digit_type)
    lengths = np.hstack([np.diff(keys.harmonic_starts) for keys in side], dtype=np.int32)
    begins, weights = starts_of(lengths)[:-1], np.ones(len(lengths), np.float32)
    return Blocks(digits, factor.parts.take(begins), begins, lengths, weights)


def in_exponentials(factors: list[Factor], blocks: list[Blocks]) -> list[Factor]:
    """Both factors with the digits of their blocks in front, and in order of part and those."""
    copies = _by_function(*map(_mirror, blocks))
    jobs = [partial(_terms, factor, own) for factor, own in zip(factors, copies)]
    return side_by_side(jobs, min(factor.size for factor in factors), sorts=False)


def _mirror(blocks: Blocks) -> Blocks:
    """Each block with an argument as two halves, at k and at -k."""
    count, with_argument = len(blocks.parts), np.flatnonzero(blocks.digits[:-1].any(axis=0))
    both = blocks.take(np.append(np.arange(count), with_argument))
    both.digits[:-1, count:] *= -1
    both.weights[with_argument] = 0.5
    both.weights[count:] = 0.5 - both.digits[-1, count:]
    return both


def _by_function(left: Blocks, right: Blocks) -> tuple[Blocks, Blocks]:
    """Split each part in two, so that the digit for sine or cosine can simply be added.

    The left cosines meet the right factor as it is. The left sines meet a copy in which cosines
    have become sines, and sines negative cosines. The left digit is then zero throughout.
    """
    left = left._replace(parts=2 * left.parts + (left.digits[-1] > 0))
    left.digits[-1] = 0
    occurs = occurring(left.parts, 2 * int(right.parts.max()) + 2)
    copies = [np.flatnonzero(occurs[sine::2].take(right.parts)) for sine in (0, 1)]
    right = right.take(np.concatenate(copies))
    turned = slice(len(copies[0]), None)
    right.parts[:] *= 2
    right.parts[turned] += 1
    right.weights[turned] *= 1 - 2 * right.digits[-1, turned]
    right.digits[-1, turned] ^= 1
    return left, right


def _terms(factor: Factor, blocks: Blocks) -> Factor:
    """The terms of the blocks, once those are sorted."""
    blocks = blocks.take(stable_order(encode([blocks.parts, *blocks.digits], len(blocks.parts))))
    starts, leading = starts_of(blocks.lengths), len(blocks.digits)
    digits = np.empty((leading + len(factor.digits), starts[-1]), factor.digits.dtype)
    costs = np.empty((len(factor.costs), starts[-1]), factor.costs.dtype)
    values = np.empty((factor.planes, starts[-1], 1, factor.width))

    def fill(own: slice, terms: slice) -> None:
        lengths = blocks.lengths[own]
        places = block_places(blocks.begins[own], lengths).astype(np.intp)
        digits[:leading, terms] = blocks.digits[:, own].repeat(lengths, axis=1)
        digits[leading:, terms] = factor.digits.take(places, axis=1)
        costs[:, terms] = factor.costs.take(places, axis=1)
        weights = blocks.weights[own].repeat(lengths)[:, None, None]
        np.multiply(factor.values.take(places, axis=1), weights, out=values[:, terms])

    in_bands(fill, starts)
    return Factor(digits, blocks.parts.repeat(blocks.lengths), costs, values)
