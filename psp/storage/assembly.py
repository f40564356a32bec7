"""Bringing loose terms to the canonical form."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from psp.kernels.arrays import Integers, Mask, run_starts
from psp.kernels.codes import stable_order
from psp.kernels.gathering import gather
from psp.runtime import budget
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Coefficients
from psp.storage.nodes import Nodes, concatenated, harmonics_of, leading_signs
from psp.storage.store import ZERO, Store, pruned


def assemble(
    monomials: Nodes,
    rows: Integers,
    harmonics: Nodes,
    columns: Integers,
    coefficients: Coefficients,
) -> Store:
    """The store of the terms coefficient[t] · monomial rows[t] · harmonic columns[t].

    Nodes and terms may repeat and be in any order; names must be in natural order. The time is
    linear if the terms are a few ordered runs, as after a sum or a derivative.
    """
    if not len(rows):
        return ZERO
    budget.spend(
        budget.OPERATION + len(rows) * (1 + (len(monomials.names) + len(harmonics.names)) / 8)
    )
    monomials, places = monomials.distinct()
    rows = gather(places, rows)
    harmonics, places = harmonics.distinct()
    columns = gather(places, columns)
    del places
    keys = rows
    if harmonics.size > 1:
        is_narrow = monomials.size * harmonics.size < 2**31
        keys = columns * (np.int32 if is_narrow else np.int64)(monomials.size)
        keys += rows
    if not (keys[1:] > keys[:-1]).all():
        order = stable_order([keys])
        starts = run_starts([gather(keys, order)], len(order))
        del keys
        coefficients = coefficients.take(order)
        if not starts.all():
            firsts = np.flatnonzero(starts)
            coefficients, order = coefficients.sums(firsts), gather(order, firsts)
        rows, columns = gather(rows, order), gather(columns, order)
    if not (nonzero := coefficients.nonzero()).all():
        terms = np.flatnonzero(nonzero)
        rows, columns, coefficients = (
            rows.take(terms),
            columns.take(terms),
            coefficients.take(terms),
        )
    return pruned(monomials, rows, harmonics, columns, coefficients)


def from_terms(
    exponents: Nodes, arguments: Nodes, is_sine: Mask, coefficients: Coefficients
) -> Store:
    """The store of terms that each have their own column of exponents and of multipliers."""
    harmonics, signs = harmonics_of(arguments.vectors, is_sine)
    if is_sine.any():
        coefficients = coefficients.scaled(signs)
    terms = np.arange(len(is_sine))
    return assemble(exponents, terms, arguments.holding(harmonics), terms, coefficients)


def with_angles_in_order(store: Store, order: Sequence[str]) -> Store:
    """For output only: with these angles first, and so with other signs and another term order."""
    old = store.harmonics
    names = tuple(dict.fromkeys(name for name in (*order, *old.names) if name in old.names))
    if names == old.names:
        return store
    is_sine = leading_signs(old.vectors) < 0
    vectors, signs = harmonics_of(old.vectors[[old.names.index(name) for name in names]], is_sine)
    coefficients = store.coefficients.scaled(signs.take(store.columns))
    return assemble(store.monomials, store.rows, Nodes(names, vectors), store.columns, coefficients)


def total(stores: Sequence[Store]) -> Store:
    """The sum of any number of stores."""
    stores = [store for store in stores if len(store)]
    if len(stores) < 2:
        return stores[0] if stores else ZERO
    monomials, harmonics = [s.monomials for s in stores], [s.harmonics for s in stores]
    return assemble(
        concatenated(monomials),
        _renumbered([store.rows for store in stores], monomials),
        concatenated(harmonics),
        _renumbered([store.columns for store in stores], harmonics),
        kinds.joined([store.coefficients for store in stores]),
    )


def _renumbered(places: list[Integers], tables: list[Nodes]) -> Integers:
    offsets = accumulate((table.size for table in tables), initial=0)
    joined, begin = np.empty(sum(map(len, places)), np.int32), 0
    for part, offset in zip(places, offsets):
        np.add(part, offset, out=joined[begin : (begin := begin + len(part))])
    return joined
