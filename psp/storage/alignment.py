"""Finding the layout in which series meet."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np

from psp.kernels.arrays import largest
from psp.storage.keys import Keys
from psp.storage.layout import MOST_REACH, Layout, layout_for, merge_layouts
from psp.storage.names import merge_names
from psp.storage.nodes import MOST_DENOMINATOR, Entry, check_denominators, in_one_unit
from psp.storage.packing import pack_nodes


def align(
    *sides: Sequence[Keys], most_degree: Entry | None = None
) -> tuple[Layout, int, Sequence[Sequence[Keys]]]:
    """Return a layout for the sums of one key from each side, their reach, and the moved keys.

    A sum of series has one side, and a product two. A product that leaves out the terms above some
    total degree needs no room for them.
    """
    layouts = {keys.layout: None for side in sides for keys in side}
    if len(layouts) == 1 == len(sides):
        return sides[0][0].layout, max([keys.reach for keys in sides[0]]), sides
    layout = sides[0][0].layout if len(layouts) == 1 else merge_layouts(tuple(layouts))
    if layout.words == 1 and layout.unit * layout.angle_unit <= MOST_DENOMINATOR:
        order, reach = _measure(sides, layout.unit, layout.angle_unit, most_degree)
        if layout.holds(order, reach):
            return layout, reach, sides if len(layouts) == 1 else _move(sides, layout)
    return align_tightly(*sides, most_degree=most_degree)


def align_tightly(
    *sides: Sequence[Keys], most_degree: Entry | None = None
) -> tuple[Layout, int, Sequence[Sequence[Keys]]]:
    """Return the same in a layout that has only the names, the unit and the room that are needed.

    Names, units and reaches only grow as series are combined, until this measures them anew.
    """
    sides = tuple([_tighten(keys) for keys in side] for side in sides)
    every = list(chain(*sides))
    unit = math.lcm(*check_denominators([keys.layout.unit for keys in every]))
    angle_unit = math.lcm(*check_denominators([keys.layout.angle_unit for keys in every]))
    order, reach = _measure(sides, unit, angle_unit, most_degree)
    if max(order, reach) > MOST_REACH:
        for keys in every:
            keys.require_limits()
    angles, variables = (
        merge_names(k.angles for k in every),
        merge_names(k.variables for k in every),
    )
    layout = layout_for(angles, variables, order, reach, unit, angle_unit)
    return layout, reach, _move(sides, layout)


def _measure(
    sides: Sequence[Sequence[Keys]], unit: int, angle_unit: int, most_degree: Entry | None
) -> tuple[int, int]:
    """Return bounds on the order and the reach of the result and of every operand."""
    order = reach = widest = 0
    for side in sides:
        own_order = own_reach = 0
        for keys in side:
            if (
                keys.order
                and (own := keys.order * (angle_unit // keys.layout.angle_unit)) > own_order
            ):
                own_order = own
            if (own := keys.reach * (unit // keys.layout.unit)) > own_reach:
                own_reach = own
        order, reach, widest = (
            order + own_order,
            reach + own_reach,
            own_reach if own_reach > widest else widest,
        )
    if most_degree is not None:
        reach = max(min(reach, math.floor(most_degree * unit)), widest)
    return order, reach


def _move(sides: Sequence[Sequence[Keys]], layout: Layout) -> list[list[Keys]]:
    return [[keys.move_to(layout) for keys in side] for side in sides]


def _tighten(keys: Keys) -> Keys:
    """Return the same keys with their true reach, and in their least units."""
    layout = keys.layout
    if (layout.unit > 1 and math.lcm(*keys.exponents.denominators) < layout.unit) or (
        layout.angle_unit > 1 and math.lcm(*keys.harmonics.denominators) < layout.angle_unit
    ):
        return pack_nodes(keys.exponents, None, keys.harmonics, keys.columns)
    if layout.variables and keys.size and keys.reach:
        if keys.is_natural:
            keys.reach = largest(layout.degrees.read_one(keys.words, 0)) - layout.zero
        else:
            keys.reach = largest(np.abs(in_one_unit(keys.exponents)[0]).sum(axis=0, dtype=np.int64))
    return keys
