"""The pieces that the tasks of a product leave, and putting them together in leaf order.

Whatever is done for each term is done piece by piece, on all threads and in the cache. Only the
harmonics are sorted as a whole.
"""

from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from psp.kernels.arrays import (
    Array,
    Integers,
    edges_of,
    integer_type,
    largest,
    run_starts,
    starts_of,
)
from psp.kernels.gathering import gather
from psp.kernels.product.placing import place_blocks, write_digits
from psp.product.planned.blocks import sort_blocks
from psp.runtime.memory import release_freed_memory
from psp.runtime.threads import in_stretches
from psp.storage.layout import Layout

_MANY_BLOCKS = 500_000


class Piece(NamedTuple):
    """Its terms come in *blocks* of one harmonic. Without angles, they are one block."""

    degrees: Integers  # These (variables, terms) are the fields of the monomials.
    harmonics: Integers  # (angles, blocks)
    lengths: Integers  # (blocks,)
    packed: Array  # These (words, terms) are the coefficients.


def piece_of(digits: Integers, packed: Array, angles: int) -> Piece:
    """Return the piece with these terms. It may keep the digits."""
    count = digits.shape[1]
    if not angles:
        return Piece(digits, digits[:0, :1], np.array([count], np.int32), packed)
    edges = edges_of(run_starts(digits[: angles + 1], count))
    starts = edges[:-1]
    harmonics = digits[:angles].take(starts, axis=1) * (1 - 2 * digits[angles].take(starts))
    return Piece(digits[angles + 1 :].copy(), harmonics, np.diff(edges).astype(np.int32), packed)


def join_pieces(pieces: list[Any], layout: Layout) -> tuple[Integers, Array]:
    """Return the keys and coefficients in leaf order. The list is emptied, to free each piece."""
    first_blocks, ends = (_offsets([piece[field] for piece in pieces]) for field in (2, 3))
    starts = _starts_in_order(pieces) if layout.angles else np.array(ends)
    words = np.empty((layout.words, ends[-1]), np.int64)
    packed = np.empty((len(pieces[0].packed), ends[-1]), pieces[0].packed.dtype)

    def place(number: int) -> None:
        degrees, harmonics, lengths, own = pieces[number]
        if layout.angles:
            monomials, heads = (
                _keys_of_monomials(degrees, layout),
                _keys_of_harmonics(harmonics, layout),
            )
            place_blocks(
                starts[first_blocks[number] :], lengths, heads, monomials, own, words, packed
            )
        else:
            packed[:, ends[number] : ends[number + 1]] = own
            write_digits(
                degrees,
                layout.degrees.words,
                layout.degrees.shifts,
                layout.origin,
                words,
                ends[number],
            )

    _consume(pieces, place, ends)
    return words, packed


def _keys_of_monomials(degrees: Integers, layout: Layout) -> Integers:
    keys = np.empty((layout.words, degrees.shape[1]), np.int64)
    write_digits(degrees, layout.degrees.words, layout.degrees.shifts, layout.origin, keys, 0)
    return keys


def _keys_of_harmonics(harmonics: Integers, layout: Layout) -> Integers:
    """Return what `Layout.pack_harmonics` would, but by way of narrow digits and a kernel."""
    narrow = integer_type(len(harmonics) * largest(harmonics))
    digits = np.concatenate([np.abs(harmonics), harmonics < 0], dtype=narrow, casting="unsafe")
    for row in range(len(harmonics) - 2, -1, -1):
        digits[row] += digits[row + 1]
    words = np.concatenate([layout.sizes.words, layout.signs.words])
    shifts = np.concatenate([layout.sizes.shifts, layout.signs.shifts])
    keys = np.empty((layout.words, harmonics.shape[1]), np.int64)
    write_digits(digits, words, shifts, 0 * layout.origin, keys, 0)
    return keys


def _starts_in_order(pieces: list[Piece]) -> Integers:
    """Return where each block starts in the result."""
    lengths = np.hstack([piece.lengths for piece in pieces])
    if len(lengths) > _MANY_BLOCKS:
        release_freed_memory()
    order = sort_blocks(np.hstack([piece.harmonics for piece in pieces]))
    starts = np.empty(len(order), np.int32)
    starts[order] = starts_of(gather(lengths, order))[:-1]
    return starts


def _offsets(arrays: list[Array]) -> list[int]:
    return list(accumulate((array.shape[-1] for array in arrays), initial=0))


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
