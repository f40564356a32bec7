"""The terms of stores as the factors that the kernels multiply, with the costs that truncate them.

A term's digits are the suffix sums of its exponents, which sort as the polynomial index does. With
angles, its multipliers come first, and then 1 for a sine or 0 for a cosine.
"""

import math
from functools import partial

import numpy as np

from psp.algebra.product.exponentials import blocks_of, in_exponentials
from psp.algebra.truncation import Truncation
from psp.kernels.arrays import Doubles, Integers, column_sums, integer_type, largest
from psp.kernels.gathering import gather
from psp.kernels.product.factor import Factor, Limits, within_reach
from psp.runtime.threads import side_by_side
from psp.storage.nodes import Nodes
from psp.storage.stores.arrays import ArrayStore

# Sizes of doubles become integer costs in steps of a factor 2^(1/4).
_STEPS_PER_OCTAVE = 4
_LEAST_DOUBLE = math.ulp(0.0)


def factors_of(
    stores: list[ArrayStore],
    monomials: list[Nodes],
    harmonics: list[Nodes],
    values: list[Doubles],
    truncation: Truncation,
) -> tuple[Factor, Factor, Limits]:
    """The two sides of Σ a·b, given every a and then every b, their aligned nodes and lanes."""
    digit_type, angles = _digit_type(monomials, harmonics), harmonics[0].names
    sides = slice(len(stores) // 2), slice(len(stores) // 2, None)
    jobs = [
        partial(_factor, stores[side], monomials[side], lanes, digit_type, truncation)
        for side, lanes in zip(sides, values)
    ]
    left, right = side_by_side(jobs, min(lanes.shape[1] for lanes in values), sorts=False)
    sample = monomials[0].holding(monomials[0].vectors[:, :1])  # all measure in the same unit
    costs = [bound.degrees_and_limit(sample)[1] for bound in truncation.bounds]
    if truncation.amplitude is not None:
        left, right, cost = _with_size_costs(left, right, float(truncation.amplitude))
        costs.insert(0, cost)
    left, right, costs = _by_effect(left, right, costs)
    if angles:
        blocks = [blocks_of(f, stores[s], harmonics[s]) for f, s in zip((left, right), sides)]
        left, right = in_exponentials([left, right], blocks)
    limits = Limits(np.array(costs or [0]), len(angles), truncation.harmonic, binding=bool(costs))
    if limits.binding:
        left, right = within_reach(left, right, limits), within_reach(right, left, limits)
    return left, right, limits


def _digit_type(monomials: list[Nodes], harmonics: list[Nodes]) -> type[np.signedinteger]:
    """A type for the sum of a left and a right digit, with room to round it up to a whole run."""
    # The last node has the greatest norm, unless aligning has changed the denominators.
    greatest = (n.vectors if n.denominators else n.vectors[:, -1:] for n in monomials)
    norms = [column_sums(np.abs(vectors)) for vectors in greatest]
    return integer_type(2 * max(map(largest, [*norms, *(n.vectors for n in harmonics)])) + 7)


def _factor(
    stores: list[ArrayStore],
    monomials: list[Nodes],
    values: Doubles,
    digit_type: type[np.signedinteger],
    truncation: Truncation,
) -> Factor:
    """The terms of several stores, each store a part, without their harmonics."""
    digits, parts, costs = [], [], []
    for part, (store, exponents) in enumerate(zip(stores, monomials)):
        suffix_sums = exponents.vectors.astype(digit_type)
        for row in range(len(suffix_sums) - 2, -1, -1):
            suffix_sums[row] += suffix_sums[row + 1]
        degrees = [bound.degrees_and_limit(exponents)[0] for bound in truncation.bounds]
        own_digits, own_costs = suffix_sums, np.array(degrees, np.int64).reshape(-1, exponents.size)
        if store.harmonics.size > 1:  # else the terms are the monomials, in the same order
            own_digits, own_costs = (gather(a, store.rows) for a in (own_digits, own_costs))
        digits.append(own_digits)
        costs.append(own_costs)
        parts.append(np.full(len(store), part, integer_type(2 * len(stores))))
    return Factor(_joined(digits), _joined(parts), _joined(costs), values[:, :, None])


def _joined(arrays: list[Integers]) -> Integers:
    return arrays[0] if len(arrays) == 1 else np.hstack(arrays)


def _with_size_costs(left: Factor, right: Factor, amplitude: float) -> tuple[Factor, Factor, int]:
    """Add a first cost that skips the pairs too small to matter.

    A term meets at most two partners in any one coefficient, with weights that add up to 3/2 at
    most. So with n terms in the shorter factor, skipping every pair below amplitude/3n changes
    each coefficient by less than half the amplitude. A complex term's size is that of its larger
    component, so its modulus may be √2 times more.
    """
    margin = math.sqrt(2) if left.lanes == 2 else 1
    smallest = math.log2(amplitude) - math.log2(3 * min(left.size, right.size) * margin)

    def with_cost(factor: Factor) -> Factor:
        sizes = np.abs(factor.values[0, :, 0]).max(axis=1, initial=_LEAST_DOUBLE)
        cost = np.floor(-_STEPS_PER_OCTAVE * np.log2(sizes)).astype(np.int64)
        return factor._replace(costs=np.vstack([cost, factor.costs]))

    return with_cost(left), with_cost(right), math.ceil(-_STEPS_PER_OCTAVE * smallest)


def _by_effect(left: Factor, right: Factor, limits: list[int]) -> tuple[Factor, Factor, list[int]]:
    """Drop the limits that no pair passes, and put first the one that most pairs do."""
    if not (
        rows := [r for r, c in enumerate(limits) if left.costs[r].max() + right.costs[r].max() > c]
    ):
        left, right = (f._replace(costs=np.zeros((1, f.size), np.int8)) for f in (left, right))
        return left, right, []
    a, b = (f.costs[:, :: f.size // 64 + 1] for f in (left, right))
    rows.sort(key=lambda row: np.count_nonzero(a[row][:, None] + b[row] <= limits[row]))
    narrow = integer_type(2 * max(largest(left.costs), largest(right.costs)))
    left, right = (f._replace(costs=f.costs.astype(narrow)[rows]) for f in (left, right))
    return left, right, [limits[row] for row in rows]
