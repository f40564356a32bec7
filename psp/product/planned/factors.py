"""The terms of stores as the factors that the kernels multiply, with the costs that truncate them.

A term's digits are the suffix sums of its exponents, which sort as the polynomial index does. With
angles, its multipliers come first, and then 1 for a sine or 0 for a cosine.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np

from psp.kernels.arrays import Doubles, Integers, integer_type, largest
from psp.kernels.product.factor import Factor, Limits, within_reach
from psp.kernels.product.placing import read_digits
from psp.product.planned.exponentials import blocks_of, in_exponentials
from psp.runtime.threads import side_by_side
from psp.storage.bounds import Truncation
from psp.storage.degrees import weigh
from psp.storage.keys import Keys

# Sizes of doubles become integer costs in steps of a factor 2^(1/4).
_STEPS_PER_OCTAVE = 4
_SMALL_ORDER = 60  # Multipliers up to this fit the narrowest type.
_LEAST_DOUBLE = math.ulp(0.0)


def factors_of(
    sides: Sequence[Sequence[Keys]], values: list[Doubles], truncation: Truncation
) -> tuple[Factor, Factor, Limits]:
    """Return the two sides of Σ a·b, given the aligned keys and the lanes of every a and b."""
    layout, every = sides[0][0].layout, list(chain(*sides))
    # The type holds the sum of a left and a right digit, with room to round it up to a whole run.
    multipliers = [
        largest(keys.harmonics.vectors) * layout.angle_unit
        for keys in every
        if keys.order > _SMALL_ORDER
    ]
    digit_type = integer_type(
        2 * max(_SMALL_ORDER, *multipliers, *(keys.reach for keys in every)) + 7
    )
    jobs = [
        partial(_factor, side, lanes, digit_type, truncation) for side, lanes in zip(sides, values)
    ]
    left, right = side_by_side(jobs, min(lanes.shape[1] for lanes in values), sorts=False)
    costs = [b.limit_over(weigh(layout, b.weights).denominator) for b in truncation.bounds]
    if truncation.amplitude is not None:
        left, right, cost = _with_size_costs(left, right, float(truncation.amplitude))
        costs.insert(0, cost)
    left, right, costs = _by_effect(left, right, costs)
    if layout.angles:
        left, right = in_exponentials([left, right], list(map(blocks_of, (left, right), sides)))
    order = truncation.harmonic and int(truncation.harmonic * layout.angle_unit)
    limits = Limits(np.array(costs or [0]), len(layout.angles), order, binding=bool(costs))
    if limits.binding:
        left, right = within_reach(left, right, limits), within_reach(right, left, limits)
    return left, right, limits


def _factor(
    side: Sequence[Keys],
    values: Doubles,
    digit_type: type[np.signedinteger],
    truncation: Truncation,
) -> Factor:
    """Return the terms of several stores, each store a part, without their harmonics."""
    layout, words = side[0].layout, _join([keys.words for keys in side])
    digits = np.empty((len(layout.variables), words.shape[1]), digit_type)
    read_digits(
        words, layout.degrees.words, layout.degrees.shifts, layout.degrees.mask, layout.zero, digits
    )
    costs = [
        np.array([keys.degrees(bound.weights)[0] for bound in truncation.bounds], np.int64).reshape(
            -1, keys.size
        )
        for keys in side
    ]
    parts = np.arange(len(side), dtype=integer_type(2 * len(side))).repeat(
        [keys.size for keys in side]
    )
    return Factor(digits, parts, _join(costs), values[:, :, None])


def _join(arrays: list[Integers]) -> Integers:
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
