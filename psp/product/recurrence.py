"""A product whose one factor is its own result, by one call of a kernel.

`psp.algebra.recurrence` states the recurrence, and solves it for any series. This solves it for
polynomials in doubles whose indices serve as slots, and rounds alike.
"""

import math
from typing import Any, NamedTuple

from psp.coefficients import kinds
from psp.coefficients.base import Number
from psp.product.slots import count_slots, tables_for
from psp.runtime import loading
from psp.storage.alignment import align
from psp.storage.bounds import DegreeBound
from psp.storage.degrees import weigh
from psp.storage.indexing import POLYNOMIAL
from psp.storage.keys import Keys
from psp.storage.plain import Store, drop_zeros

# More pairs are worth loading the kernels for at once, and the most take a second.
_MANY_PAIRS, _MOST_PAIRS = 2**19, 2**30


class Recurrence(NamedTuple):
    """hₖ = sₖ + Σⱼ (slope·j + offset·k)/k · uⱼ·hₖ₋ⱼ.

    With two `signs` there are two series h. Each has the other in its sum, which has that sign,
    and only the first has the source s.
    """

    slope: Number
    offset: int
    signs: tuple[int, ...] = (1,)


def solve(recurrence: Recurrence, u: Store, source: Store, bound: DegreeBound) -> list[Store]:
    """Return the series of a recurrence in doubles, or nothing if the kernel does not suit."""
    degree = math.floor(bound.limit)
    layout, _, ((small, given),) = align([u.keys, source.keys])
    if not (
        small.is_natural
        and given.is_natural
        and layout.unit == 1
        and layout.holds(0, degree)
        and (slots := count_slots(layout, degree))
        and weigh(layout, bound.weights).leads
    ):
        return []
    count = len(layout.variables)
    pairs = min(len(u) * slots, POLYNOMIAL.within(2 * count, degree))
    if pairs > _MOST_PAIRS or not (pairs > _MANY_PAIRS or loading.are_kernels_worthwhile(pairs)):
        return []
    from psp.kernels.product import indexed

    values: Any = kinds.promote([u.coefficients, source.coefficients])
    x, s = values
    tables = tables_for(count, layout.degree_bits, slots)
    rows = indexed.recur(
        tables, slots, degree, small.words, x.values, given.words, s.values, *recurrence
    )
    keys = Keys(layout, tables.keys[None, :slots], degree, True)
    return [drop_zeros(keys, type(x)(row)) for row in rows]
