"""The direct product by NumPy, for every kind of coefficient: list the pairs, sort them, and add.

This is the plainest statement of the product. The kernels add in the same order, and so round
alike.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from psp.coefficients.base import Coefficients
from psp.kernels.arrays import Integers
from psp.kernels.codes import stable_order
from psp.product.pairing import Pairing, Side
from psp.storage.plain import Store, add_like_terms

_PAIRS_AT_ONCE = 2**15


def multiply(pairing: Pairing) -> Store:
    """Return the sum of the products."""
    left, right, denominator = pairing.sides
    found: tuple[Integers, Coefficients] | None = None
    for i, j in _pairs(pairing):
        codes, values = _products(left, right, i, j)
        if found is not None:
            codes, values = np.concatenate([found[0], codes], 1), values.join([found[1], values])
        found = add_like_terms(codes, values)
    assert found is not None, "there is a pair"
    words, sums = found
    if pairing.is_poisson:
        order = stable_order(words := pairing.layout.decode_arguments(words))
        words, sums = words.take(order, 1), sums.take(order)
    return pairing.store_of(words, sums.shrink(denominator))


def _pairs(pairing: Pairing) -> Iterator[tuple[Integers, Integers]]:
    """Yield the left and the right term of each pair, for a run of left terms at a time."""
    counts = pairing.ends - pairing.begins
    ends, cuts = np.add.accumulate(counts), [0, len(counts)]
    if pairing.count > _PAIRS_AT_ONCE:
        step = max(_PAIRS_AT_ONCE, pairing.count // 64)
        cuts = sorted({*cuts, *ends.searchsorted(np.arange(step, pairing.count, step)).tolist()})
    offsets = pairing.ends - ends
    for first, last in pairwise(cuts):
        i = np.arange(first, last).repeat(counts[first:last])
        if len(i):
            end = ends.item(last - 1)
            yield i, np.arange(end - len(i), end) + offsets.take(i)


def _products(left: Side, right: Side, i: Integers, j: Integers) -> tuple[Integers, Coefficients]:
    """Apply these rules, where the code of a cosine is positive and that of a sine negative.

    2 cos a cos b = cos(a-b) + cos(a+b)       2 sin a cos b = sin(a-b) + sin(a+b)
    2 sin a sin b = cos(a-b) - cos(a+b)
    """
    monomials = left.monomials.take(i, 1) + right.monomials.take(j, 1)
    values = left.values.take(i).multiply(right.values.take(j))
    if left.arguments is None or right.arguments is None:
        return monomials, values
    a, b = left.arguments.take(i, 1), right.arguments.take(j, 1)
    is_sine = (_signs(a) < 0) != (_signs(b) < 0)
    both = np.empty((*a.shape, 2), np.int64)
    np.subtract(a, b, both[..., 0])
    np.add(a, b, both[..., 1])
    flips = _signs(both)
    np.negative(flips, flips, where=is_sine[:, None])
    codes = both * flips + monomials[..., None]
    # The difference always has the factor 1. The sum has that of its flip, and sin 0 vanishes.
    flips[:, 0] = 1
    flips[:, 1] += (flips[:, 1] == 0) > is_sine
    return codes.reshape(len(a), -1), values.take(np.arange(2 * len(i)) >> 1).scale(flips.ravel())


def _signs(codes: Integers) -> Integers:
    """Return the sign of the first word that is not zero."""
    signs = np.sign(codes[-1])
    for word in codes[-2::-1]:
        np.sign(word, signs, where=word != 0)
    return signs
