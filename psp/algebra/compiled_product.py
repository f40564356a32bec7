"""Poisson products as polynomial products, which is what the kernels know.

With z = exp(iφ), a cosine is (zᵏ + z⁻ᵏ)/2, and a sine is (zᵏ - z⁻ᵏ)/2i. So each factor is given
with every harmonic *mirrored*, and multipliers simply add. The product is symmetric too, so only
its half with k ≥ 0 is formed. A term's digits are its multipliers, then 1 for a sine or 0 for a
cosine, then the suffix sums of its exponents, which sort as the polynomial index does.
"""

import math
from collections.abc import Sequence

import numpy as np

from psp.algebra.truncation import Truncation
from psp.kernels.arrays import Array, Doubles, Integers, integer_type, largest, run_starts
from psp.kernels.product import engine
from psp.kernels.product.capacity import Capacity
from psp.kernels.product.factor import Factor, Limits, Pairs, within_reach
from psp.kernels.product.residues import Residues, norm_bits
from psp.storage import kinds
from psp.storage.assembly import assemble
from psp.storage.coefficients import Coefficients
from psp.storage.doubles import Double
from psp.storage.exact import Exact
from psp.storage.nodes import UNIT, Nodes, aligned, leading_signs
from psp.storage.store import ZERO, Store

# Bytes that a result term takes at the peak, besides two copies of its digits and its coefficient.
_BYTES_PER_POLYNOMIAL_TERM, _BYTES_PER_POISSON_TERM = 4, 24
# Sizes of doubles become integer costs in steps of a factor 2^(1/4).
_STEPS_PER_OCTAVE = 4


class _DoubleLanes:
    """Doubles go through the kernels as they are."""

    term_bytes = 8

    def __init__(self, left: Coefficients, right: Coefficients) -> None:
        self.values = left.values[:, None], right.values[:, None]

    def pack(self, sums: Doubles) -> Array:
        return sums.copy()

    def coefficients(self, packed: Array) -> Coefficients:
        return Double(packed[0])


class _ResidueLanes:
    """Exact numerators go through the kernels as residues. Mirrored, they come back doubled."""

    def __init__(self, left: Exact, right: Exact, mirrored: bool) -> None:
        limbs = left.limbs(), right.limbs()
        # Cauchy-Schwarz bounds every coefficient. Mirroring doubles the size of a constant
        # harmonic, relative to the others, and the number of terms.
        bits = math.ceil(norm_bits(limbs[0]) + norm_bits(limbs[1])) + 2 * mirrored
        self._residues = Residues(bits, min(len(left), len(right)) * (4 if mirrored else 1))
        self._scale = 2 if mirrored else 1
        self._denominator = left.denominator * right.denominator * self._scale
        self.values = self._residues.of(limbs[0]), self._residues.of(limbs[1])
        self.term_bytes = 4 * (bits // 32 + 1)

    def pack(self, sums: Doubles) -> Array:
        if self._scale > 1:
            sums *= self._scale
        return self._residues.rebuild(sums)

    def coefficients(self, packed: Array) -> Coefficients:
        return Exact(packed, self._denominator)


def compiled_sum_of_products(pairs: Sequence[tuple[Store, Store]], truncation: Truncation) -> Store:
    """The truncation of Σ a·b, by the kernels."""
    stores = [a for a, _ in pairs] + [b for _, b in pairs]
    monomials = aligned([store.monomials for store in stores])
    harmonics = aligned([store.harmonics for store in stores])
    variables, angles = monomials[0].names, harmonics[0].names
    arrays = kinds.promoted([store.coefficients for store in stores])
    sides = slice(0, len(pairs)), slice(len(pairs), None)
    first, second = (kinds.joined(arrays[side]) for side in sides)
    lanes: _DoubleLanes | _ResidueLanes
    if isinstance(first, Exact) and isinstance(second, Exact):
        lanes, amplitude = _ResidueLanes(first, second, bool(angles)), None
    else:
        lanes, amplitude = _DoubleLanes(first, second), float(truncation.amplitude or 0) or None

    digit_type = _digit_type(monomials, harmonics)
    left, right = (
        _factor(stores[side], monomials[side], harmonics[side], values, digit_type, truncation)
        for side, values in zip(sides, lanes.values)
    )
    limits = [bound.degrees(monomials[0])[1] for bound in truncation.bounds]
    if amplitude is not None:
        left, right, limit = _with_size_costs(left, right, amplitude)
        limits.insert(0, limit)
    if not limits:
        left, right = (f._replace(costs=np.zeros((1, f.size), np.int64)) for f in (left, right))
    if angles:
        left, right = _by_function(_mirrored(left, angles), _mirrored(right, angles), len(angles))
    wanted = Limits(np.array(limits or [0]), len(angles), truncation.harmonic)

    digits, packed = _run(left, right, wanted, lanes, amplitude)
    result = _stored(variables, angles, digits, lanes.coefficients(packed))
    return Truncation(amplitude=truncation.amplitude if amplitude is None else None).apply(result)


def _digit_type(monomials: list[Nodes], harmonics: list[Nodes]) -> type[np.signedinteger]:
    """A type for the sum of a left and a right digit, with room to round it up to a whole run."""
    norms = [np.abs(nodes.vectors).sum(axis=0, dtype=np.int64) for nodes in monomials]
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
    digits, costs = [], []
    for store, exponents, vectors in zip(stores, monomials, harmonics):
        suffix_sums = exponents.vectors.astype(digit_type)
        for row in range(len(suffix_sums) - 2, -1, -1):
            suffix_sums[row] += suffix_sums[row + 1]
        blocks = [suffix_sums.take(store.rows, axis=1)]
        if vectors.names:
            with_function = np.vstack([vectors.vectors, leading_signs(vectors.vectors) < 0])
            blocks.insert(0, with_function.astype(digit_type).take(store.columns, axis=1))
        digits.append(np.vstack(blocks))
        degrees = np.array([bound.degrees(exponents)[0] for bound in truncation.bounds], np.int64)
        costs.append(degrees.reshape(-1, exponents.size).take(store.rows, axis=1))
    parts = np.repeat(np.arange(len(stores), dtype=np.int32), [len(store) for store in stores])
    return Factor(np.hstack(digits), parts, np.hstack(costs), values[:, None])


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
    left = left._replace(parts=2 * left.parts + left.digits[row])
    left.digits[row] = 0
    copies = [np.flatnonzero(np.isin(2 * right.parts + sine, left.parts)) for sine in (0, 1)]
    right = right.take(np.concatenate(copies))
    turned = slice(len(copies[0]), None)
    right.parts[:] *= 2
    right.parts[turned] += 1
    right.values[turned] *= (1 - 2 * right.digits[row, turned])[:, None, None]
    right.digits[row, turned] ^= 1
    return left, right


def _run(
    left: Factor,
    right: Factor,
    limits: Limits,
    lanes: _DoubleLanes | _ResidueLanes,
    amplitude: float | None,
) -> tuple[Integers, Array]:
    """The sorted terms of the product, with exponents in place of their suffix sums."""
    left, right = within_reach(left, right, limits), within_reach(right, left, limits)
    if not (left.size and right.size and (pairs := Pairs(left, right, limits)).count):
        return left.digits[:, :0], lanes.pack(np.zeros((left.lanes, 0)))
    angles = limits.angles
    term_bytes = 2 * (len(left.digits) * left.digits.itemsize + lanes.term_bytes)
    term_bytes += _BYTES_PER_POISSON_TERM if angles else _BYTES_PER_POLYNOMIAL_TERM
    capacity = Capacity(pairs, term_bytes)
    if amplitude is None:
        capacity.foresee(left, right, limits)

    def finish(digits: Integers, sums: Doubles) -> engine.Piece:
        wanted = limits.admit(digits)
        if angles:
            has_argument = digits[:angles].any(axis=0)
            # Add the half at -k. A sine is stored at -k, with the opposite sign.
            sums *= (1.0 + has_argument) * (1 - 2 * digits[angles])
            wanted &= has_argument | (digits[angles] == 0)
        packed = lanes.pack(sums)
        if amplitude is None:
            wanted &= packed.any(axis=0)
        else:
            wanted &= ~(np.abs(packed[0]) < amplitude)  # keeps an overflow, to be reported
        if not wanted.all():
            digits, packed = digits.compress(wanted, axis=1), packed.compress(wanted, axis=1)
        for row in range(angles + bool(angles), len(digits) - 1):
            digits[row] -= digits[row + 1]
        capacity.count(digits.shape[1])
        return digits, packed

    digits, packed = engine.join(engine.multiply(left, right, limits, pairs, finish))
    return digits, packed


def _stored(
    variables: tuple[str, ...], angles: tuple[str, ...], digits: Integers, values: Coefficients
) -> Store:
    """The store of the kernels' terms."""
    count = digits.shape[1]
    if not count:
        return ZERO
    monomials = Nodes(variables, digits[len(digits) - len(variables) :])
    rows, harmonics, columns = np.arange(count, dtype=np.int32), UNIT, np.zeros(count, np.int32)
    if angles:
        starts = run_starts(digits[: len(angles) + 1], count)
        heads = digits[: len(angles) + 1].compress(starts, axis=1)
        harmonics = Nodes(angles, heads[:-1] * (1 - 2 * heads[-1]))
        columns = np.cumsum(starts, dtype=np.int32) - 1
    elif monomials.vectors.min(initial=0) >= 0:  # already in index order
        return Store(monomials.compact(), rows, UNIT, columns, values.normalised())
    return assemble(monomials, rows, harmonics, columns, values)
