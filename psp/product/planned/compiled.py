"""A sum of products by the kernels, from stores to a store."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients
from psp.kernels.arrays import Array, Doubles, Integers
from psp.kernels.product import engine, plan
from psp.kernels.product.capacity import Capacity
from psp.kernels.product.factor import Limits, columns_before, in_strides
from psp.kernels.product.layout import Task
from psp.kernels.product.pairs import Pairs
from psp.product.pairing import Factors, highest_total_degree
from psp.product.planned.factors import factors_of
from psp.product.planned.lanes import DoubleLanes, Lanes, ResidueLanes
from psp.product.planned.pieces import Piece, join_pieces, piece_of
from psp.runtime.memory import release_freed_memory
from psp.storage.alignment import align_tightly
from psp.storage.bounds import Truncation
from psp.storage.keys import Keys
from psp.storage.plain import EMPTY, Store

# Bytes that a result term takes at the peak, besides two copies of its digits and its coefficient.
_BYTES_PER_POLYNOMIAL_TERM, _BYTES_PER_POISSON_TERM = 4, 16
# Short of both, a product would lose more in getting fresh pages than freeing its own is worth.
_LONG_NANOSECONDS, _MANY_TERMS = 5e8, 10**6

# Shares are equal in work, not in size, and an operation on one takes several times its memory.
_BYTES_PER_SHARE = 2**22


class CompiledSum:
    """The truncation of Σ a·b, as a whole or in shares that have no term in common.

    Every a or every b must be real.
    """

    def __init__(self, factors: Factors, truncation: Truncation) -> None:
        lefts, rights = zip(*factors)
        is_natural = all(store.keys.is_natural for store in lefts + rights)
        # The kernels obey only one bound, so only a lone one can spare room in the keys.
        bound = truncation.bounds[0] if is_natural and len(truncation.bounds) == 1 else None
        layout, reach, sides = align_tightly(
            *([store.keys for store in side] for side in (lefts, rights)),
            most_degree=highest_total_degree(bound, factors),
        )
        self._keys, self._angles = Keys(layout, layout.origin, reach, is_natural), layout.angles
        kind = kinds.common_kind([store.kind for store in lefts + rights])
        first, second = (_coefficients(side, kind.family) for side in (lefts, rights))
        self._lanes: Lanes
        self._afterwards = Truncation()
        if kind.is_exact:
            self._lanes = ResidueLanes(first, second, mirrored=bool(self._angles))
            # Skipping small pairs would make exact coefficients inexact.
            self._afterwards = Truncation(amplitude=truncation.amplitude)
            truncation = truncation._replace(amplitude=None)
        else:
            self._lanes = DoubleLanes(first, second)
        self._truncation = truncation
        left, right, limits = factors_of(sides, self._lanes.values, truncation)
        del self._lanes.values  # They go when the factors do.
        self._factors, self._limits = (left, right, limits), limits
        self._strides = in_strides(left, right, first=len(self._angles) + bool(self._angles))
        if len(self._limits.costs) > 1:
            self._afterwards = self._afterwards._replace(bounds=truncation.bounds)

    def whole(self) -> Store:
        """The result. This uses up the sum."""
        return self._join(self._all_pieces())

    def _all_pieces(self) -> list[Piece]:
        """The plan and its tables end with this call, and so take no memory during the join."""
        if (pairs := self._pairs()) is None:
            return []
        capacity, chosen = self._capacity(), plan.choose(*self._factors, pairs)
        if self._truncation.amplitude is None and chosen.nanoseconds > engine.BRIEF_NANOSECONDS:
            capacity.foresee(*self._factors, pairs)
        # Each stage has its own form of the factors, which need not add to the peak of the next.
        if is_large := chosen.nanoseconds > _LONG_NANOSECONDS or chosen.right.size > _MANY_TERMS:
            del pairs, self._factors
            release_freed_memory()
        multiplication = engine.Multiplication(chosen, self._limits)
        if is_large:
            del chosen
            release_freed_memory()
        return self._pieces(multiplication, multiplication.tasks, capacity)

    def shares(self, nanoseconds: float, fewest: int) -> dict[Hashable, Callable[[], Store]]:
        """Functions that each give a small share, within this time. Their keys say which terms."""
        if (pairs := self._pairs()) is None:
            return {}
        chosen = plan.choose(*self._factors, pairs)
        size = self._capacity().foreseen_bytes(*self._factors, pairs)
        count = max(int(chosen.nanoseconds / nanoseconds), size // _BYTES_PER_SHARE, fewest)
        multiplication = engine.Multiplication(chosen, self._limits, count)
        tasks = multiplication.tasks
        count = min(count, len(tasks))

        def share(own: list[Task]) -> Store:
            return self._join(self._pieces(multiplication, own, self._capacity()))

        runs = [
            tasks[n * len(tasks) // count : (n + 1) * len(tasks) // count] for n in range(count)
        ]
        method = chosen.cut, chosen.step, chosen.tabulated, chosen.window
        return {(*method, own[0][0], own[-1][1]): partial(share, own) for own in runs}

    def _pairs(self) -> Pairs | None:
        """None if the truncation leaves no pair of terms."""
        left, right, limits = self._factors
        if left.size and right.size and (pairs := Pairs(left, right, limits)).count:
            return pairs
        return None

    def _capacity(self) -> Capacity:
        digits = self._factors[0].digits
        term_bytes = 2 * (len(digits) * digits.itemsize + self._lanes.term_bytes)
        term_bytes += _BYTES_PER_POISSON_TERM if self._angles else _BYTES_PER_POLYNOMIAL_TERM
        return Capacity(term_bytes)

    def _pieces(
        self, multiplication: engine.Multiplication, tasks: list[Task], capacity: Capacity
    ) -> list[Piece]:
        def finish(digits: Integers, sums: Doubles) -> Piece:
            digits, packed = _wanted_terms(
                digits, sums, self._limits, self._lanes, self._truncation
            )
            capacity.count(digits.shape[1])
            for row in np.flatnonzero(self._strides > 1):
                digits[row] *= self._strides[row]
            return piece_of(digits, self._lanes.check(packed), len(self._angles))

        return multiplication.run(tasks, finish)

    def _join(self, pieces: list[Piece]) -> Store:
        if not any(piece.packed.size for piece in pieces):
            return EMPTY
        words, packed = join_pieces(pieces, self._keys.layout)
        return self._afterwards.apply(
            Store(self._keys.holding(words), self._lanes.coefficients(packed))
        )


def _coefficients(stores: Sequence[Store], family: str) -> Coefficients:
    kind = kinds.kind_in(family, any(store.kind.is_complex for store in stores))
    return kinds.join([kinds.as_kind(kind, store.coefficients) for store in stores])


def _wanted_terms(
    digits: Integers, sums: Doubles, limits: Limits, lanes: Lanes, truncation: Truncation
) -> tuple[Integers, Array]:
    """The terms of a piece that belong in the result, with their coefficients as stored."""
    wanted = limits.admit(digits)
    if angles := limits.angles:
        # The terms in sin(0) have the digit 1 after their multipliers. All later ones have k > 0.
        begin, end = (columns_before(digits[: angles + 1], [0] * angles + [n]) for n in (1, 2))
        wanted[begin:end] = False
        # Add the half at -k. A sine is stored at -k, with the opposite sign.
        sums[end:] *= 2.0 - 4 * digits[angles, end:, None]
    packed = lanes.pack(sums)
    if truncation.amplitude is None:
        wanted &= packed.any(axis=0)
    else:  # written so as to keep an overflow, which must be reported
        wanted &= ~(np.abs(packed[0]) < float(truncation.amplitude))
    if wanted.all():
        return digits, packed
    return digits.compress(wanted, axis=1), packed.compress(wanted, axis=1)
