"""The layout of a key: the harmonic and the monomial of a term as fields of machine words.

    key = [ S₁ ][ S₂ s₁ ] ··· [ Sₘ sₘ₋₁ sₘ ]   [ D₁ ] ··· [ Dₙ ]

Sᵢ = |kᵢ| + ··· + |kₘ|, and sᵢ is 1 if kᵢ is negative. Dᵢ = eᵢ + ··· + eₙ, counted in parts of
1/unit and raised by `zero` to be positive. Multipliers are counted in parts of 1/angle_unit, which
is 1 unless there are half angles or the like. Keys then sort as the trigonometric index does, and
within a harmonic as the polynomial index does: in the order of the tree's leaves. Monomials
multiply by adding their fields. A key takes as many words of 63 bits as it needs, and no field is
split.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from psp.kernels.arrays import Integers
from psp.runtime.cached import cached
from psp.storage.caches import count_names, for_layouts
from psp.storage.digits import Digits
from psp.storage.names import merge_names
from psp.storage.nodes import LIMIT, Entry, ratio

MOST_REACH = 2**60
_WORD_BITS = 63
_MOST_SPARE_BITS = LIMIT.bit_length()  # Wider fields could hold entries that pass the limit.


class Layout:
    """The names of some keys and the widths of their fields. Equal layouts are one object."""

    def __init__(
        self,
        angles: tuple[str, ...],
        variables: tuple[str, ...],
        order_bits: int,
        degree_bits: int,
        unit: int,
        angle_unit: int,
    ) -> None:
        self.angle_unit = angle_unit
        self.angles, self.variables, self.unit = angles, variables, unit
        self.order_bits, self.degree_bits = order_bits, degree_bits
        self.angle_rows = {name: row for row, name in enumerate(angles)}
        self.variable_rows = {name: row for row, name in enumerate(variables)}
        self.zero = 1 << degree_bits - 1
        self.most_order = (1 << order_bits) - 1
        self.most_reach = self.zero - 1 if variables else MOST_REACH
        places, self.words = _place(_widths(len(angles), len(variables), order_bits, degree_bits))
        harmonic, monomial = places[: len(angles)], places[len(angles) :]
        sizes = [
            (word, shift + 1 + (row + 1 == len(angles)))
            for row, (word, shift) in enumerate(harmonic)
        ]
        signs = [(word, shift - 1) for word, shift in sizes[1:]] + harmonic[-1:]
        self.sizes, self.signs = Digits(sizes, order_bits, self.words), Digits(signs, 1, self.words)
        self.degrees = Digits(monomial, degree_bits, self.words)
        ones = np.ones((len(variables), 1), np.int64)
        self.origin = self.degrees.write(ones * self.zero)  # This is the key of the term 1.
        self.monomial_mask = self.degrees.write(ones * self.degrees.mask)
        self.harmonic_mask = ~self.monomial_mask
        self._steps: dict[str, Integers] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        bits = self.order_bits, self.degree_bits
        return _share, (self.angles, self.variables, *bits, self.unit, self.angle_unit)

    def holds(self, order: int, reach: int) -> bool:
        """Return whether there is room for Σ|kᵢ| ≤ order and Σ|eᵢ| ≤ reach, each in its unit."""
        return order <= self.most_order and reach <= self.most_reach

    def step_of(self, name: str) -> Integers:
        """Return what one more power of a variable adds to a key."""
        if (step := self._steps.get(name)) is None:
            exponents = np.zeros((len(self.variables), 1), np.int64)
            exponents[self.variable_rows[name]] = self.unit
            step = self._steps[name] = self.degrees.write_suffix_sums(exponents)
        return step

    # Arrays of exponents and multipliers have a row for each name, and a column for each term.

    def pack_monomials(self, exponents: Integers) -> Integers:
        """Return the keys of some monomials. Their exponents are in the layout's unit."""
        return self.degrees.write_suffix_sums(exponents) + self.origin

    def pack_harmonics(self, multipliers: Integers) -> Integers:
        """Return what some harmonics add to the keys of monomials."""
        return self.sizes.write_suffix_sums(np.abs(multipliers)) + self.signs.write(multipliers < 0)

    def unpack_monomials(self, keys: Integers, dtype: type = np.int64) -> Integers:
        """Return the exponents of some keys, in the layout's unit."""
        return self.degrees.read_differences(keys, self.zero, dtype)

    def unpack_harmonics(self, keys: Integers, dtype: type = np.int64) -> Integers:
        """Return the multipliers of some keys, in the layout's angle unit."""
        sizes = self.sizes.read_differences(keys, 0, dtype)
        if len(keys) == 1 or keys.shape[1] == 1:
            return sizes * (1 - 2 * self.signs.read(keys)).astype(dtype, copy=False)
        for row, own in enumerate(sizes):
            np.negative(own, own, where=self.signs.read_one(keys, row) != 0)
        return sizes

    def decode_arguments(self, codes: Integers) -> Integers:
        """Return keys in place of the sums of a monomial and a code of `Keys.arguments`."""
        digits, bias = self._signed
        multipliers = digits.read(codes + bias) - self.most_order
        return self.pack_harmonics(multipliers) + (codes & self.monomial_mask)

    @cached
    def _signed(self) -> tuple[Digits, Integers]:
        digits = Digits(self.sizes.places, self.order_bits + 1, self.words)
        return digits, digits.write(np.full((len(self.angles), 1), self.most_order))

    def pack_term(self, exponents: Mapping[str, int], harmonic: Mapping[str, int]) -> list[int]:
        """Return the words of one key."""
        key, degree, size = [0] * self.words, self.zero, 0
        for name, (word, shift) in zip(self.variables[::-1], self.degrees.places[::-1]):
            degree += exponents.get(name, 0)
            key[word] += degree << shift
        for row in reversed(range(len(self.angles))):
            size += abs(k := harmonic.get(self.angles[row], 0))
            for (word, shift), digit in (
                (self.sizes.places[row], size),
                (self.signs.places[row], k < 0),
            ):
                key[word] += digit << shift
        return key

    def unpack_term(self, key: list[int]) -> tuple[dict[str, Entry], dict[str, Entry]]:
        """Return the exponents and the multipliers of one key, where they are not zero."""
        degrees = [key[word] >> shift & self.degrees.mask for word, shift in self.degrees.places]
        steps = zip(self.variables, degrees, [*degrees[1:], self.zero])
        exponents = {
            name: ratio(own - later, self.unit) for name, own, later in steps if own != later
        }
        if not self.angles:
            return exponents, {}
        sizes = [key[word] >> shift & self.sizes.mask for word, shift in self.sizes.places]
        signs = [1 - 2 * (key[word] >> shift & 1) for word, shift in self.signs.places]
        entries = zip(self.angles, sizes, [*sizes[1:], 0], signs)
        return exponents, {
            name: ratio(sign * (own - later), self.angle_unit)
            for name, own, later, sign in entries
            if own != later
        }


def _widths(angles: int, variables: int, order_bits: int, degree_bits: int) -> list[int]:
    return (
        [order_bits + 1] * (angles - 1)
        + [order_bits + 2] * bool(angles)
        + [degree_bits] * variables
    )


def _place(widths: list[int]) -> tuple[list[tuple[int, int]], int]:
    """Return the word and shift of each field, the last one lowest, and the number of words."""
    places, later_words, shift = [], 0, 0
    for width in reversed(widths):
        if shift + width > _WORD_BITS:
            later_words, shift = later_words + 1, 0
        places.append((later_words, shift))
        shift += width
    return [(later_words - own, shift) for own, shift in reversed(places)], later_words + 1


@for_layouts
def _share(angles: tuple[str, ...], variables: tuple[str, ...], *widths_and_units: int) -> Layout:
    if not (angles or variables):
        return NO_NAMES
    count_names(len(angles) + len(variables))
    return Layout(angles, variables, *widths_and_units)


NO_NAMES = Layout((), (), 1, 1, 1, 1)


def layout_for(
    angles: tuple[str, ...],
    variables: tuple[str, ...],
    order: int,
    reach: int,
    unit: int,
    angle_unit: int = 1,
) -> Layout:
    """Return the layout of the fewest words that `holds` this order and reach."""
    needed = max(order.bit_length(), 1), reach.bit_length() + 1
    bits = _spread_bits(len(angles), len(variables), *needed)
    return _share(angles, variables, *bits, unit, angle_unit)


@for_layouts
def _spread_bits(angles: int, variables: int, order_bits: int, degree_bits: int) -> tuple[int, int]:
    """Give the spare bits to the narrower side first, so that equal names mostly share a layout."""
    bits = [order_bits, degree_bits]
    words = _place(_widths(angles, variables, *bits))[1]
    growing = [side for side, count in enumerate((angles, variables)) if count]
    while growing:
        # A degree needs a bit for its sign.
        side = min(growing, key=lambda side: bits[side] - side)
        bits[side] += 1
        if (
            bits[side] - side > _MOST_SPARE_BITS
            or _place(_widths(angles, variables, *bits))[1] > words
        ):
            bits[side] -= 1
            growing.remove(side)
    return bits[0], bits[1]


@for_layouts
def merge_layouts(layouts: tuple[Layout, ...]) -> Layout:
    """Return a layout with the names and units of all these, if possible one of them."""
    angles, variables = (
        merge_names(x.angles for x in layouts),
        merge_names(x.variables for x in layouts),
    )
    units = math.lcm(*(x.unit for x in layouts)), math.lcm(*(x.angle_unit for x in layouts))
    for layout in layouts:
        if (layout.angles, layout.variables, layout.unit, layout.angle_unit) == (
            angles,
            variables,
            *units,
        ):
            return layout
    return layout_for(angles, variables, 0, 0, *units)
