"""Keys from node tables, and from the names and numbers of a few terms."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from psp.kernels.arrays import Integers, column_sums, extremes, largest
from psp.kernels.gathering import by_stretches, gather
from psp.storage.caches import for_layouts
from psp.storage.keys import Keys
from psp.storage.layout import layout_for
from psp.storage.names import in_natural_order
from psp.storage.nodes import Entry, Nodes, check_denominators, check_entries, in_one_unit


def pack_nodes(
    monomials: Nodes, rows: Integers | None, harmonics: Nodes, columns: Integers | None
) -> Keys:
    """Return the key of monomial `rows[t]` and harmonic `columns[t]`, for each t in its turn.

    Without rows or columns, that table has a node for each term.
    """
    monomials, harmonics = monomials.compact(), harmonics.compact()
    (exponents, unit), (multipliers, angle_unit) = in_one_unit(monomials), in_one_unit(harmonics)
    is_natural = not exponents.size or extremes(exponents)[0] >= 0
    reach = largest(column_sums(exponents if is_natural else np.abs(exponents)))
    order = largest(column_sums(np.abs(multipliers))) if harmonics.names else 0
    layout = layout_for(harmonics.names, monomials.names, order, reach, unit, angle_unit)
    words = by_stretches(layout.pack_monomials, exponents)
    words = words if rows is None else gather(words, rows)
    if order:
        fields = by_stretches(layout.pack_harmonics, multipliers)
        words += fields if columns is None else gather(fields, columns)
    return Keys(layout, words, reach, is_natural)


def pack_terms(terms: Sequence[tuple[Mapping[str, Entry], Mapping[str, Entry]]]) -> Keys:
    """Return the keys of a few terms, in their turn. Their entries must be within the limit."""
    unit, angle_unit = (
        math.lcm(*check_denominators([k.denominator for node in side for k in node.values()]))
        for side in zip(*terms)
    )
    order, reach, is_natural = 0, 0, True
    scaled = []
    for exponents, harmonic in terms:
        check_entries(exponents)
        check_entries(harmonic)
        entries = {name: int(entry * unit) for name, entry in exponents.items()}
        multipliers = {name: int(k * angle_unit) for name, k in harmonic.items()}
        scaled.append((entries, multipliers))
        own = sum(map(abs, entries.values()))
        is_natural &= own == sum(entries.values())
        order, reach = max(order, sum(map(abs, multipliers.values()))), max(reach, own)
    variables, angles = (in_natural_order(chain(*side)) for side in zip(*terms))
    layout = layout_for(angles, variables, order, reach, unit, angle_unit)
    keys = [layout.pack_term(*nodes) for nodes in scaled]
    return Keys(layout, np.array(list(zip(*keys)), np.int64), reach, is_natural)


@for_layouts
def pack_term(
    exponents: tuple[tuple[str, Entry], ...], harmonic: tuple[tuple[str, Entry], ...]
) -> Keys:
    """Return the key of one term. Equal terms share it, and with it all that follows from it."""
    return pack_terms([(dict(exponents), dict(harmonic))])
