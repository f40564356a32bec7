"""Poisson products as polynomial products, which is what the kernels know.

With z = exp(iφ), a cosine is (zᵏ + z⁻ᵏ)/2, and a sine is (zᵏ - z⁻ᵏ)/2i. So each factor is given
with every harmonic *mirrored*, and multipliers simply add. The product is symmetric too, so only
its half with k ≥ 0 is formed. A term's digits are its multipliers, then 1 for a sine or 0 for a
cosine, then the suffix sums of its exponents, which sort as the polynomial index does.
"""

import math
from functools import partial

import numpy as np

from psp.algebra.truncation import Truncation
from psp.kernels.arrays import Doubles, Integers, column_sums, integer_type, largest
from psp.kernels.gathering import occurring
from psp.kernels.product.factor import Factor, Limits, within_reach
from psp.kernels.threads import side_by_side
from psp.storage.nodes import Nodes, leading_signs
from psp.storage.store import Store

# Sizes of doubles become integer costs in steps of a factor 2^(1/4).
_STEPS_PER_OCTAVE = 4


def factors_of(
    stores: list[Store],
    monomials: list[Nodes],
    harmonics: list[Nodes],
    values: tuple[Doubles, Doubles],
    truncation: Truncation,
) -> tuple[Factor, Factor, Limits]:
    """The two sides of Σ a·b, given every a and then every b, their aligned nodes and lanes."""
    digit_type, angles = _digit_type(monomials, harmonics), harmonics[0].names
    jobs = [
        partial(_factor, stores[s], monomials[s], harmonics[s], lanes, digit_type, truncation)
        for s, lanes in zip((slice(len(stores) // 2), slice(len(stores) // 2, None)), values)
    ]
    left, right = side_by_side(jobs, min(map(len, values)), sorts=False)
    sample = monomials[0].holding(monomials[0].vectors[:, :1])  # all measure in the same unit
    costs = [bound.degrees_and_limit(sample)[1] for bound in truncation.bounds]
    if truncation.amplitude is not None:
        left, right, cost = _with_size_costs(left, right, float(truncation.amplitude))
        costs.insert(0, cost)
    left, right, costs = _by_effect(left, right, costs)
    if angles:
        left, right = _by_function(_mirrored(left, angles), _mirrored(right, angles), len(angles))
    limits = Limits(np.array(costs), len(angles), truncation.harmonic)
    return within_reach(left, right, limits), within_reach(right, left, limits), limits


def _digit_type(monomials: list[Nodes], harmonics: list[Nodes]) -> type[np.signedinteger]:
    """A type for the sum of a left and a right digit, with room to round it up to a whole run."""
    # The last node has the greatest norm, unless aligning has changed the denominators.
    greatest = (n.vectors if n.denominators else n.vectors[:, -1:] for n in monomials)
    norms = [column_sums(np.abs(vectors)) for vectors in greatest]
    return integer_type(2 * max(map(largest, [*norms, *(n.vectors for n in harmonics)])) + 7)


def _factor(
    stores: list[Store],
    monomials: list[Nodes],
    harmonics: list[Nodes],
    values: Doubles,
    digit_type: type[np.signedinteger],
    truncation: Truncation,
) -> Factor:
    """The terms of several stores, each store a part. The work is done per node, then gathered."""
    digits, parts, costs = [], [], []
    for part, (store, exponents, vectors) in enumerate(zip(stores, monomials, harmonics)):
        suffix_sums = exponents.vectors.astype(digit_type)
        for row in range(len(suffix_sums) - 2, -1, -1):
            suffix_sums[row] += suffix_sums[row + 1]
        degrees = [bound.degrees_and_limit(exponents)[0] for bound in truncation.bounds]
        own_digits, own_costs = suffix_sums, np.array(degrees, np.int64).reshape(-1, exponents.size)
        if vectors.size > 1:  # else each term has a monomial of its own, in the same order
            own_digits, own_costs = (a.take(store.rows, axis=1) for a in (own_digits, own_costs))
        if vectors.names:
            with_function = np.vstack([vectors.vectors, leading_signs(vectors.vectors) < 0])
            leading = with_function.astype(digit_type).take(store.columns, axis=1)
            own_digits = np.vstack([leading, own_digits])
        digits.append(own_digits)
        costs.append(own_costs)
        parts.append(np.full(len(store), part, integer_type(2 * len(stores))))
    return Factor(_joined(digits), _joined(parts), _joined(costs), values[:, None])


def _joined(arrays: list[Integers]) -> Integers:
    return arrays[0] if len(arrays) == 1 else np.hstack(arrays)


def _with_size_costs(left: Factor, right: Factor, amplitude: float) -> tuple[Factor, Factor, int]:
    """Add a first cost that skips the pairs too small to matter.

    A term meets at most two partners in any one coefficient, with weights that add up to 3/2 at
    most. So with n terms in the shorter factor, skipping every pair below amplitude/3n changes
    each coefficient by less than half the amplitude.
    """
    smallest = math.log2(amplitude) - math.log2(3 * min(left.size, right.size))

    def with_cost(factor: Factor) -> Factor:
        sizes = np.maximum(np.abs(factor.values.ravel()), np.finfo(float).smallest_subnormal)
        cost = np.floor(-_STEPS_PER_OCTAVE * np.log2(sizes)).astype(np.int64)
        return factor._replace(costs=np.vstack([cost, factor.costs]))

    return with_cost(left), with_cost(right), math.ceil(-_STEPS_PER_OCTAVE * smallest)


def _by_effect(left: Factor, right: Factor, limits: list[int]) -> tuple[Factor, Factor, list[int]]:
    """Drop the limits that no pair passes, and put first the one that most pairs do."""
    if not (
        rows := [r for r, c in enumerate(limits) if left.costs[r].max() + right.costs[r].max() > c]
    ):
        left, right = (f._replace(costs=np.zeros((1, f.size), np.int8)) for f in (left, right))
        return left, right, [0]
    a, b = (f.costs[:, :: f.size // 64 + 1] for f in (left, right))
    rows.sort(key=lambda row: np.count_nonzero(a[row][:, None] + b[row] <= limits[row]))
    narrow = integer_type(2 * max(largest(left.costs), largest(right.costs)))
    left, right = (f._replace(costs=f.costs.astype(narrow)[rows]) for f in (left, right))
    return left, right, [limits[row] for row in rows]


def _mirrored(factor: Factor, angles: tuple[str, ...]) -> Factor:
    """Each term with an argument as two halves, at k and at -k."""
    has_argument = factor.digits[: len(angles)].any(axis=0)
    both = factor.take(np.append(np.arange(factor.size), np.flatnonzero(has_argument)))
    images = slice(factor.size, None)
    both.digits[: len(angles), images] *= -1
    weights = np.where(has_argument, 0.5, 1.0)
    weights = np.append(weights, 0.5 - both.digits[len(angles), images])
    return both._replace(values=both.values * weights[:, None, None])


def _by_function(left: Factor, right: Factor, row: int) -> tuple[Factor, Factor]:
    """Split each part in two, so that the digit for sine or cosine can simply be added.

    The left cosines meet the right factor as it is. The left sines meet a copy in which cosines
    have become sines, and sines negative cosines. The left digit is then zero throughout.
    """
    left = left._replace(parts=2 * left.parts + (left.digits[row] > 0))
    left.digits[row] = 0
    occurs = occurring(left.parts, 2 * int(right.parts.max()) + 2)
    copies = [np.flatnonzero(occurs[sine::2].take(right.parts)) for sine in (0, 1)]
    right = right.take(np.concatenate(copies))
    turned = slice(len(copies[0]), None)
    right.parts[:] *= 2
    right.parts[turned] += 1
    right.values[turned] *= (1 - 2 * right.digits[row, turned])[:, None, None]
    right.digits[row, turned] ^= 1
    return left, right
