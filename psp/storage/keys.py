"""The keys of a series: which terms it has, and all that follows from that without coefficients."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import (
    Array,
    Integers,
    edges_of,
    extremes,
    integer_type,
    largest,
    run_starts,
)
from psp.kernels.codes import rank, stable_order
from psp.kernels.gathering import by_stretches, gather
from psp.runtime.cached import cached
from psp.storage.caches import for_layouts
from psp.storage.degrees import Scale, Weights, weigh
from psp.storage.digits import Digits
from psp.storage.layout import NO_NAMES, Layout
from psp.storage.moves import move_between
from psp.storage.nodes import LIMIT, Entry, Nodes, ratio

_FEW = 24  # So few keys are sooner read one by one than by NumPy.
_MOST_REMEMBERED = 2**17  # Arrays that are derived from more keys are not kept.
_MOST_SUMMAND = 2**50  # This keeps every weighted degree, and sums of a few, inside a word.


class Keys:
    """Distinct keys in ascending order, as (words, terms). They are never changed.

    `reach` is a bound on Σ|eᵢ| in the layout's unit, so a sum of reaches tells whether a product
    fits. If `is_natural` is true, no exponent is negative. Multiples of a series share their keys,
    and with them every view below.
    """

    _moved: "Keys | None" = None

    def __init__(self, layout: Layout, words: Integers, reach: int, is_natural: bool) -> None:
        self.layout, self.words, self.reach, self.is_natural = layout, words, reach, is_natural
        self.size: int = words.shape[1]
        # The greatest order Σ|kᵢ| of a harmonic leads the last key. It is in the angle unit.
        self.order: int = (
            words.item(0, -1) >> layout.sizes.places[0][1] if layout.angles and self.size else 0
        )
        self._degrees: dict[Weights, tuple[Integers, int]] = {}
        self._ranges: dict[Weights, tuple[Entry, Entry]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Keys, (self.layout, self.words, self.reach, self.is_natural)

    def holding(self, words: Integers) -> "Keys":
        """Return other keys with the same layout and bounds."""
        return Keys(self.layout, words, self.reach, self.is_natural)

    def move_to(self, layout: Layout) -> "Keys":
        """Return the same keys in a layout that has room for them."""
        if layout is self.layout:
            return self
        if (moved := self._moved) is None or moved.layout is not layout:
            if self.layout is NO_NAMES:
                words = layout.origin[:, : self.size]
            else:
                words = by_stretches(move_between(self.layout, layout).apply, self.words)
            reach = self.reach * (layout.unit // self.layout.unit)
            moved = Keys(layout, words, reach, self.is_natural)
            self._moved = moved if self.size <= _MOST_REMEMBERED else None
        return moved

    def same(self, other: "Keys") -> bool:
        """Return whether these keys equal others in the same layout."""
        return self is other or (
            self.size == other.size and self.words.tobytes() == other.words.tobytes()
        )

    def require_limits(self) -> None:
        """Refuse an exponent or a multiplier that passes the limit."""
        if self.reach > LIMIT or self.order > LIMIT:
            self.exponents.compact(), self.harmonics.compact()

    # The names

    @cached
    def variables(self) -> tuple[str, ...]:
        """The names that have an exponent in some term."""
        layout = self.layout
        if layout.words > 1:
            return self.exponents.names
        if not layout.variables:
            return ()
        # A variable is absent where its field equals the next, and the last where its own is zero.
        differences = _differences(self.words[0], layout.degree_bits, layout.zero)
        return _names_with_digit(layout.variables, layout.degrees, differences)

    @cached
    def angles(self) -> tuple[str, ...]:
        """The names that have a multiplier in some term."""
        layout = self.layout
        if not self.order:
            return ()
        if layout.words > 1:
            return self.harmonics.names
        last = layout.sizes.places[-1][1]
        differences = _differences(self.words[0] >> last, layout.order_bits + 1, 0)
        return _names_with_digit(layout.angles, layout.sizes, differences << last)

    @cached
    def irregular(self) -> tuple[str, ...]:
        """The variables that have a negative or a fractional exponent."""
        if self.is_natural and self.layout.unit == 1:
            return ()
        nodes = self.exponents
        lowest = nodes.vectors.min(axis=1, initial=0).tolist()
        self.is_natural = min(lowest, default=0) >= 0
        return tuple(x for x, k in zip(nodes.names, lowest) if k < 0 or nodes.denominator(x) > 1)

    def nodes_at(self, position: int) -> tuple[Mapping[str, Entry], Mapping[str, Entry]]:
        """Return the exponents and the harmonic of one term."""
        return (
            self._first
            if position == 0
            else self.layout.unpack_term(self.words[:, position].tolist())
        )

    @cached
    def _first(self) -> tuple[Mapping[str, Entry], Mapping[str, Entry]]:
        return self.layout.unpack_term(self.words[:, 0].tolist())

    # A number for each term

    def exponents_of(self, name: str) -> Integers:
        """Return the exponent of a variable in each term, times the layout's unit."""
        layout = self.layout
        if (row := layout.variable_rows.get(name)) is None:
            return np.zeros(self.size, np.int64)
        is_last = row + 1 == len(layout.variables)
        later = layout.zero if is_last else layout.degrees.read_one(self.words, row + 1)
        return layout.degrees.read_one(self.words, row) - later

    def multipliers_of(self, name: str) -> Integers:
        """Return the multiplier of an angle in the harmonic of each term, times the angle unit."""
        layout = self.layout
        if (row := layout.angle_rows.get(name)) is None:
            return np.zeros(self.size, np.int64)
        sizes = layout.sizes.read_one(self.words, row)
        if row + 1 < len(layout.angles):
            sizes -= layout.sizes.read_one(self.words, row + 1)
        return sizes * (1 - 2 * layout.signs.read_one(self.words, row))

    def orders(self) -> Integers:
        """Return the order of the harmonic of each term, times the angle unit. They ascend."""
        if not self.layout.angles:
            return np.zeros(self.size, np.int64)
        return self.layout.sizes.read_one(self.words, 0)

    def count_up_to_order(self, most: Entry) -> int:
        """Return how many terms have at most this order. They are the first."""
        if (order := most * self.layout.angle_unit // 1) >= self.order:
            return self.size
        return int(self.words[0].searchsorted(order + 1 << self.layout.sizes.places[0][1]))

    def degrees(self, weights: Weights) -> tuple[Integers, int]:
        """Return the degree of each term, as integers over a denominator."""
        if (found := self._degrees.get(weights)) is None:
            scale = weigh(self.layout, weights)
            if scale.heaviest * (self.reach + 1) > _MOST_SUMMAND:
                self._refuse_heavy_weights(scale)
            found = by_stretches(scale.degrees, self.words), scale.denominator
            if self.size <= _MOST_REMEMBERED:
                self._degrees[weights] = found
        return found

    def sort_by_degree(self, weights: Weights) -> tuple[Integers | None, Integers]:
        """Return the terms by ascending degree, or None if they are so already; and the degrees."""
        degrees = self.degrees(weights)[0]
        if not self.order and weigh(self.layout, weights).leads:
            return None, degrees
        order = degrees.argsort(kind="stable")
        return order, degrees.take(order)

    def _refuse_heavy_weights(self, scale: Scale) -> None:
        for name, factor in zip(self.layout.variables, scale.factors):
            if (
                abs(factor) * LIMIT > _MOST_SUMMAND
                and name in self.variables
                and (abs(factor) * (largest(self.exponents_of(name)) + 1) > _MOST_SUMMAND)
            ):
                raise PspError("a weight times an exponent passes the limit of 2^50")

    def degree_range(self, weights: Weights) -> tuple[Entry, Entry]:
        """Return the lowest and the highest degree of a term, or zeros if there is none."""
        if (found := self._ranges.get(weights)) is None:
            scale = weigh(self.layout, weights)
            if not self.size or not scale.heaviest:
                low = high = 0
            elif scale.leads and (self.size == 1 or not self.order):
                low, high = (
                    scale.degree(self.words.item(0, 0)),
                    scale.degree(self.words.item(0, -1)),
                )
            else:
                low, high = extremes(self.degrees(weights)[0])
            unit = scale.denominator
            found = (low, high) if unit == 1 else (ratio(low, unit), ratio(high, unit))
            self._ranges[weights] = found
        return found

    # The node tables

    @cached
    def exponents(self) -> Nodes:
        """The monomial of each term, over the variables that occur."""
        layout, narrow = self.layout, integer_type(self.reach)
        vectors = by_stretches(lambda some: layout.unpack_monomials(some, narrow), self.words)
        units = (layout.unit,) * len(layout.variables) if layout.unit > 1 else ()
        nodes = Nodes(layout.variables, vectors, units)
        return nodes.compact() if units or self.reach > LIMIT else nodes.drop_unused()

    @cached
    def harmonic_starts(self) -> Integers:
        """Where the terms of each harmonic begin, and lastly their number."""
        if not self.order:
            return np.array([0, self.size] if self.size else [0])
        return edges_of(run_starts(self.words & self.layout.harmonic_mask, self.size))

    @cached
    def harmonics(self) -> Nodes:
        """T: each distinct harmonic once, in index order, over the angles that occur."""
        layout, narrow = self.layout, integer_type(self.order)
        firsts = gather(self.words, self.harmonic_starts[:-1])
        vectors = by_stretches(lambda some: layout.unpack_harmonics(some, narrow), firsts)
        units = (layout.angle_unit,) * len(layout.angles) if layout.angle_unit > 1 else ()
        nodes = Nodes(layout.angles, vectors, units)
        return nodes.compact() if units or self.order > LIMIT else nodes.drop_unused()

    @cached
    def columns(self) -> Integers:
        """The place of each term's harmonic in T."""
        return self.by_harmonic(np.arange(len(self.harmonic_starts) - 1, dtype=np.int32))

    def by_harmonic(self, values: Array) -> Array:
        """Return for each term the value of its harmonic, given one for each of `harmonics`."""
        starts = self.harmonic_starts
        return values.repeat(starts[1:] - starts[:-1], axis=-1)

    @property
    def monomials(self) -> Nodes:
        """P: each distinct monomial once, in index order, over the variables that occur."""
        return self._ranked_monomials[0]

    @property
    def rows(self) -> Integers:
        """The place of each term's monomial in P."""
        return self._ranked_monomials[1]

    def by_monomial(self, values: Array) -> Array:
        """Return for each term the value of its monomial, given one for each of `monomials`."""
        return gather(values, self.rows)

    @cached
    def _ranked_monomials(self) -> tuple[Nodes, Integers]:
        if self.irregular:
            return self.exponents.distinct()
        if not self.order:
            return self.exponents, np.arange(self.size, dtype=np.int32)
        fields = self.words & self.layout.monomial_mask
        examples, rows = rank(fields)
        return self.holding(gather(fields, examples)).exponents, rows

    @cached
    def arguments(self) -> Integers:
        """A code for each term's harmonic, which adds as k does and has its first entry's sign."""
        return self.layout.sizes.write(self.layout.unpack_harmonics(self.words))

    @cached
    def turned(self) -> tuple["Keys", Integers]:
        """The keys with -k for each harmonic k, and the term that each of them comes from."""
        order = stable_order(words := by_stretches(self._turn, self.words))
        return self.holding(gather(words, order)), order

    def _turn(self, words: Integers) -> Integers:
        sizes = self.layout.sizes.read_differences(words, 0, np.int64)
        return words ^ self.layout.signs.write(sizes.astype(bool))


def _differences(words: Integers, width: int, last: int) -> int:
    """Return the bits in which some field differs from the next, or the last from a value."""
    if len(words) > _FEW:
        return int(np.bitwise_or.reduce(words ^ (words << width | last)))
    found = 0
    for word in words.tolist():
        found |= word ^ (word << width | last)
    return found


@for_layouts
def _names_with_digit(names: tuple[str, ...], digits: Digits, word: int) -> tuple[str, ...]:
    return tuple(
        [name for name, (_, shift) in zip(names, digits.places) if word >> shift & digits.mask]
    )
