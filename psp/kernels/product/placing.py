"""The compiled loop that moves blocks of terms, each of one harmonic, to their places."""

from typing import NamedTuple

from numpy import uint64

from psp.kernels.arrays import Array, Integers
from psp.kernels.compiler import kernel


class Terms(NamedTuple):
    """The arrays of a result."""

    rows: Integers  # (terms,)
    columns: Integers  # (terms,)
    packed: Array  # (words, terms)


@kernel
def place_blocks(
    numbers: Integers,
    starts: Integers,
    columns: Integers,
    row_of: Integers,
    monomials: Integers,
    packed: Array,
    result: Terms,
) -> None:
    """Copy consecutive blocks of terms, which have these monomials and coefficients.

    The block with the number n fills the result from starts[n] to starts[n + 1], in columns[n].
    """
    first = 0
    for number in numbers:
        begin, end, column = (
            starts[uint64(number)],
            starts[uint64(number + 1)],
            columns[uint64(number)],
        )
        for term in range(end - begin):
            result.rows[uint64(begin + term)] = row_of[uint64(monomials[uint64(first + term)])]
            result.columns[uint64(begin + term)] = column
            for word in range(len(packed)):
                result.packed[word, uint64(begin + term)] = packed[word, uint64(first + term)]
        first += end - begin
