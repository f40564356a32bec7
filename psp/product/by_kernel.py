"""The direct product by a kernel, whose values are *lanes* of doubles or of machine integers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from psp.coefficients.base import Coefficients
from psp.coefficients.doubles import Double
from psp.coefficients.exact import Exact
from psp.coefficients.exact_complex import ExactComplex
from psp.kernels.arrays import Array, Integers
from psp.kernels.codes import stable_order
from psp.kernels.product import hashed, indexed
from psp.kernels.product.residues import Residues
from psp.product import by_sorting
from psp.product.pairing import Pairing
from psp.product.planned.sides import MOST_COMPILED_BITS
from psp.product.slots import tables_for
from psp.storage.caches import for_layouts
from psp.storage.layout import Layout
from psp.storage.plain import Store

Reader = Callable[[Array], Coefficients]

_WORD_BITS = 62
# The estimate of the terms overlooks those that few pairs make.
_FIRST_ROOM, _SPARE_ROOM = (2**13, 3)
_FEWEST_LONG_PAIRS = 600  # Fewer pairs do not repay the way into residues and back.


def multiply(pairing: Pairing, indices: range | None) -> Store:
    """Return the sum of the products.

    If the result has only some `indices` of the polynomial index, these are the slots of the sums.
    """
    left, right, denominator = pairing.sides
    if (lanes := _in_lanes(left.values, right.values, pairing)) is None:
        return by_sorting.multiply(pairing)
    x, y, read = lanes
    layout, values = pairing.layout, (x, y, pairing.kind.is_complex)
    partners = pairing.begins, pairing.ends
    if indices is not None:
        tables = tables_for(len(layout.variables), layout.degree_bits, indices.stop)
        words, sums = indexed.accumulate(
            tables, indices, left.monomials, right.monomials, values, partners
        )
    else:
        most = room = pairing.count << pairing.is_poisson
        if most > _FIRST_ROOM:
            room = int(_SPARE_ROOM * pairing.terms) if most > 8 * _FIRST_ROOM else _FIRST_ROOM
        words, sums = hashed.accumulate(left[:2], right[:2], values, partners, room, most)
        if pairing.is_poisson:
            hashed.decode(words, *_places(layout))
        order = words[0].argsort() if len(words) == 1 else stable_order(words)
        words, sums = words.take(order, 1), sums.take(order, 0)
    return pairing.store_of(words, read(sums).shrink(denominator))


@for_layouts
def _places(layout: Layout) -> tuple[Integers, int, Integers]:
    sizes, signs = layout.sizes, layout.signs
    places = np.array([sizes.words, sizes.shifts, signs.words, signs.shifts])
    return places, layout.order_bits, layout.monomial_mask


def _in_lanes(
    left: Coefficients, right: Coefficients, pairing: Pairing
) -> tuple[Array, Array, Reader] | None:
    """Return both sides as (terms, lanes), and a function that turns sums into coefficients.

    The imaginary parts have the second half of the lanes. The result is None if no lanes suit.
    """
    if isinstance(left, Double) and isinstance(right, Double):
        kind, dtype = type(left), left.values.dtype
        x, y = (np.ascontiguousarray(side.values)[:, None].view(float) for side in (left, right))
        return x, y, lambda sums: kind(sums.view(dtype)[:, 0])
    if type(left) is Exact and type(right) is Exact:
        bits = (4 * len(left)).bit_length() + left.numerator_bits(20) + right.numerator_bits(20)
        if bits <= _WORD_BITS:
            x, y = np.ascontiguousarray(left.integers()), np.ascontiguousarray(right.integers())
            return x[:, None], y[:, None], lambda sums: Exact(sums[:, 0], 1, bits)
    sides: Any = [side.parts() if side.is_complex else (side,) for side in (left, right)]
    # With angles, a left term may add to one sum four times.
    summands = len(left) * (4 if pairing.is_poisson else 1) * len(sides[0])
    bits = summands.bit_length() + sum(
        [max([p.numerator_bits(16) for p in side]) for side in sides]
    )
    if bits <= _WORD_BITS:
        x, y = (
            _columns([part.integers(_WORD_BITS - bits)[:, None] for part in side]) for side in sides
        )
        return x, y, lambda sums: _from_parts([Exact(column, 1, bits) for column in sums.T])
    if bits > MOST_COMPILED_BITS or pairing.count < _FEWEST_LONG_PAIRS + len(left) + len(right):
        return None
    residues = Residues(bits, summands)
    x, y = (
        _columns([plane for part in side for plane in residues.of(part.limbs())]) for side in sides
    )

    def read(sums: Array) -> Coefficients:
        parts = np.split(sums, len(sides[0]), axis=1)
        return _from_parts(
            [Exact(residues.rebuild(np.ascontiguousarray(own)), 1, bits) for own in parts]
        )

    return x, y, read


def _columns(arrays: list[Array]) -> Array:
    return np.ascontiguousarray(arrays[0]) if len(arrays) == 1 else np.concatenate(arrays, 1)


def _from_parts(parts: list[Exact]) -> Coefficients:
    return parts[0] if len(parts) == 1 else ExactComplex(*parts)
