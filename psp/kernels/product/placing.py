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
    first = uint64(0)
    for number in numbers:
        begin, column = uint64(starts[number]), columns[number]
        length = uint64(starts[number + 1]) - begin
        for term in range(length):
            result.rows[begin + term] = row_of[uint64(monomials[first + term])]
            result.columns[begin + term] = column
        for word in range(len(packed)):
            for term in range(length):
                result.packed[word, begin + term] = packed[word, first + term]
        first += length
