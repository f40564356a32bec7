"""The step that the direct products share: adding the product of two terms' lanes to a sum."""

from typing import Any

from numpy import uint64

from psp.kernels.arrays import Array
from psp.kernels.compiler import subroutine

# These are both sides as (terms, lanes), and whether they are complex.
Values = tuple[Array, Array, bool]


@subroutine
def add_product(
    sums: Array, place: Any, x: Array, i: int, y: Array, j: int, sign: int, is_complex: bool
) -> None:
    """Add sign·x[i]·y[j] to a sum. Complex values have their imaginary parts in the later lanes."""
    if is_complex:
        half = uint64(x.shape[1] // 2)
        for lane in range(half):
            a, b, c, d = x[i, lane], x[i, half + lane], y[j, lane], y[j, half + lane]
            sums[place, lane] += sign * (a * c - b * d)
            sums[place, half + lane] += sign * (a * d + b * c)
    else:
        for lane in range(uint64(x.shape[1])):
            sums[place, lane] += sign * (x[i, lane] * y[j, lane])
