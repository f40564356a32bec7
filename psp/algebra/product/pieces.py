"""The pieces that the tasks of a product leave, and putting them together in leaf order.

Whatever is done for each term is done piece by piece, on all threads and in the cache. Only the
nodes are sorted as a whole, unless the index does not follow the digits: see `_follows_digits`.
"""

from collections.abc import Callable
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from psp.algebra.product.lanes import Lanes
from psp.kernels.arrays import Array, Integers, edges_of, integer_type, run_starts, starts_of
from psp.kernels.codes import encode, rank
from psp.kernels.gathering import gather
from psp.kernels.product.placing import Terms, place_blocks
from psp.runtime.memory import release_freed_memory
from psp.runtime.threads import Job, in_stretches, side_by_side
from psp.storage.blocks import sort_within_blocks, sorted_blocks
from psp.storage.nodes import UNIT, Nodes
from psp.storage.stores.arrays import ArrayStore

_MANY_BLOCKS = 500_000


class PolynomialPiece(NamedTuple):
    exponents: Integers  # (variables, terms)
    extremes: Integers  # (2, variables): bounds on those exponents
    packed: Array  # (words, terms): the coefficients


class PoissonPiece(NamedTuple):
    """Its terms come in *blocks* of one harmonic."""

    exponents: Integers  # (variables, distinct monomials)
    harmonics: Integers  # (angles, blocks)
    lengths: Integers  # (blocks,)
    rows: Integers  # (terms,): which of those monomials
    packed: Array  # (words, terms)


Piece = PolynomialPiece | PoissonPiece


def piece_of(digits: Integers, packed: Array, angles: int) -> Piece:
    """The piece with these terms. It may keep and change the digits."""
    if not angles:
        exponents = _exponents(digits)
        extremes = exponents.min(axis=1, initial=0), exponents.max(axis=1, initial=0)
        return PolynomialPiece(exponents, np.array(extremes), packed)
    count, suffix_sums = digits.shape[1], digits[angles + 1 :]
    examples, rows = rank(encode(suffix_sums, count))
    edges = edges_of(run_starts(digits[: angles + 1], count))
    starts = edges[:-1]
    return PoissonPiece(
        _exponents(suffix_sums.take(examples, axis=1)),
        digits[:angles].take(starts, axis=1) * (1 - 2 * digits[angles].take(starts)),
        (edges[1:] - starts).astype(np.int32),
        rows.astype(integer_type(len(examples))),
        packed,
    )


def _exponents(suffix_sums: Integers) -> Integers:
    for row in range(len(suffix_sums) - 1):
        suffix_sums[row] -= suffix_sums[row + 1]
    return suffix_sums


def polynomial_store(pieces: list[Any], variables: Nodes, lanes: Lanes) -> ArrayStore:
    """Put the pieces end to end. The list is emptied, to free each once it is copied."""
    ends = _offsets([piece.packed for piece in pieces])
    count = ends[-1]
    exponents, packed = _room_for(pieces[0].exponents, count), _room_for(pieces[0].packed, count)
    extremes = np.concatenate([piece.extremes for piece in pieces]).T
    rows = np.empty(count, np.int32)
    counting = np.arange(max(end - begin for begin, end in pairwise(ends)), dtype=np.int32)

    def place(number: int) -> None:
        terms = slice(ends[number], ends[number + 1])
        exponents[:, terms], _, packed[:, terms] = pieces[number]
        np.add(counting[: terms.stop - terms.start], terms.start, out=rows[terms])

    _consume(pieces, place, ends)
    monomials = variables.holding(exponents).compact(extremes)
    if not _follows_digits(monomials, variables, extremes):
        del exponents
        monomials, rows, order = sorted_blocks(monomials)
        packed = gather(packed, order)
    return ArrayStore(monomials, rows, UNIT, np.zeros(count, np.int32), lanes.coefficients(packed))


def poisson_store(
    pieces: list[Any], variables: Nodes, angles: tuple[str, ...], lanes: Lanes
) -> ArrayStore:
    """Move whole blocks to the places of their harmonics. The list is emptied."""
    first_monomials = _offsets([piece.exponents for piece in pieces])
    first_blocks = _offsets([piece.lengths for piece in pieces])
    monomials = variables.holding(np.hstack([piece.exponents for piece in pieces])).compact()
    blocks = Nodes(angles, np.hstack([piece.harmonics for piece in pieces]))
    lengths = np.hstack([piece.lengths for piece in pieces])
    pieces[:] = [(piece.rows, piece.packed) for piece in pieces]
    if blocks.size > _MANY_BLOCKS:
        release_freed_memory()
    harmonics, columns, order = sorted_blocks(blocks)
    del blocks
    jobs: list[Job] = [monomials.distinct, partial(_starts, lengths, order)]
    jobs += [partial(_inverse, order), harmonics.compact]
    (monomials, places), starts, numbers, harmonics = side_by_side(jobs, len(order), sorts=False)
    del jobs, lengths, order
    ends = _offsets([packed for _, packed in pieces])
    count = ends[-1]
    packed = _room_for(pieces[0][1], count)
    result = Terms(np.empty(count, np.int32), np.empty(count, np.int32), packed)

    def place(number: int) -> None:
        own = numbers[first_blocks[number] : first_blocks[number + 1]]
        row_of = places[first_monomials[number] :]
        own_rows, own_packed = pieces[number]
        place_blocks(own, starts, columns, row_of, own_rows, own_packed, result)

    _consume(pieces, place, ends)
    if not _follows_digits(monomials, variables, monomials.vectors):
        sort_within_blocks(result.columns, result.rows, packed)
    return ArrayStore(monomials, result.rows, harmonics, result.columns, lanes.coefficients(packed))


def _follows_digits(monomials: Nodes, variables: Nodes, extremes: Integers) -> bool:
    """Whether the index of the result's monomials has the order of their digits.

    It has not if an exponent is negative, or if a denominator has been reduced.
    """
    return extremes.min(initial=0) >= 0 and not monomials.is_rescaled(variables)


def _starts(lengths: Integers, order: Integers) -> Integers:
    """Where the blocks start and end, once they are in order."""
    return starts_of(gather(lengths, order))


def _inverse(order: Integers) -> Integers:
    inverse = np.empty(len(order), np.int32)
    inverse[order] = np.arange(len(order), dtype=np.int32)
    return inverse


def _offsets(arrays: list[Array]) -> list[int]:
    return list(accumulate((array.shape[-1] for array in arrays), initial=0))


def _room_for(example: Array, count: int) -> Array:
    return np.empty((len(example), count), example.dtype)


def _consume(pieces: list[Any], place: Callable[[int], None], offsets: list[int]) -> None:
    """Place every piece and let go of it.

    Each thread has the pieces of one stretch of the terms. Threads that wrote side by side would
    wait for the system to clear the same pages.
    """
    middles = [min((begin + end) // 2, offsets[-1] - 1) for begin, end in pairwise(offsets)]

    def stretch(terms: range) -> None:
        for number, middle in enumerate(middles):
            if middle in terms:
                place(number)
                pieces[number] = None

    in_stretches(stretch, offsets[-1])
