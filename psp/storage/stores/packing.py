"""How the multipliers and exponents of a term are packed into one integer, its *key*.

Every name has a field of the same width, the angles above the variables. A field is a digit that
may be negative, so with 8 bits the term x²y⁻¹cos(3a) has the key

    3·256² + 2·256 - 1
    a        x       y

Keys add as the vectors do, they sort lexicographically, and the key of a sine is negative.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from operator import mul

import numpy as np

from psp.kernels.arrays import Integers
from psp.storage.names import in_natural_order
from psp.storage.nodes import Entry, ratio

_WORD_BITS = 64
_FEW_KEYS = 12  # Up to so many, Python converts keys to bytes sooner than NumPy starts.


class Packing:
    """The names of the fields, their `width` in bits, and the `unit` by which exponents divide.

    Make one with `packing_for`. Series then share it, and need no alignment when they meet. It may
    have names that a series no longer uses.
    """

    def __init__(
        self, angles: tuple[str, ...], variables: tuple[str, ...], width: int, unit: int
    ) -> None:
        self.angles, self.variables, self.width, self.unit = angles, variables, width, unit
        self.fields = len(angles) + len(variables)
        shifts = range((self.fields - 1) * width, -1, -width)
        self.angle_shifts = dict(zip(angles, shifts))
        self.variable_shifts = dict(zip(variables, shifts[len(angles) :]))
        self.capacity = 2 ** (width - 1) - 1  # This is the largest size of an entry.
        self.mask = 2**width - 1
        # Adding the bias to a key makes every field positive, so that it can be read on its own.
        self.bias = (2 ** (self.fields * width) - 1) // self.mask << width - 1
        self.monomial_bits = len(variables) * width
        self.monomial_bias = self.bias & 2**self.monomial_bits - 1
        self.fits_word = self.fields * width <= _WORD_BITS
        self._field_type = np.dtype(f">i{width // 8}")

    def key(self, exponents: Mapping[str, Entry], harmonic: Mapping[str, int]) -> int | None:
        """Return the key of a term, or None if this packing cannot hold it."""
        key, capacity = 0, self.capacity
        for name, exponent in exponents.items():
            entry = exponent * self.unit
            if name not in self.variable_shifts or entry.denominator > 1 or abs(entry) > capacity:
                return None
            key += int(entry) << self.variable_shifts[name]
        for name, multiplier in harmonic.items():
            if name not in self.angle_shifts or abs(multiplier) > capacity:
                return None
            key += multiplier << self.angle_shifts[name]
        return key

    def entries(self, key: int) -> tuple[dict[str, Entry], dict[str, int]]:
        """Return the exponents and the multipliers of a key, where they are not zero."""
        biased, mask, zero = key + self.bias, self.mask, self.capacity + 1
        exponents = {
            name: ratio(entry, self.unit)
            for name, shift in self.variable_shifts.items()
            if (entry := (biased >> shift & mask) - zero)
        }
        shifts = self.angle_shifts.items()
        return exponents, {n: k for n, shift in shifts if (k := (biased >> shift & mask) - zero)}

    def field(self, keys: Sequence[int], shift: int) -> list[int]:
        """Return the entry of each key in one field."""
        bias, mask, zero = self.bias, self.mask, self.capacity + 1
        return [(key + bias >> shift & mask) - zero for key in keys]

    def harmonic_keys(self, keys: Sequence[int]) -> list[int]:
        """Return the keys with their exponents set to zero."""
        bias, upper = self.monomial_bias, -1 << self.monomial_bits
        return [key + bias & upper for key in keys]

    def unpacked(self, keys: Sequence[int] | Integers) -> Integers:
        """Return the entries of some keys, as (fields, keys)."""
        bias, count = self.bias, len(keys)
        if self.fits_word and (count > _FEW_KEYS or isinstance(keys, np.ndarray)):
            word = np.uint64(bias)
            words = (np.asarray(keys, np.int64).view(np.uint64) + word ^ word).astype(">u8")
            table = words.view(self._field_type).reshape(count, _WORD_BITS // self.width)
            table = table[:, table.shape[1] - self.fields :]
        else:
            size = self.fields * self.width // 8
            data = b"".join([(key + bias ^ bias).to_bytes(size) for key in keys])
            table = np.frombuffer(data, self._field_type).reshape(count, self.fields)
        return table.T.astype(self._field_type.newbyteorder("="), order="C")

    def packed(self, entries: Integers) -> list[int]:
        """Return the keys of some entries, which are given as (fields, keys)."""
        if self.fits_word:
            shifts = np.arange((self.fields - 1) * self.width, -1, -self.width)
            return ((1 << shifts) @ entries).tolist()
        table, bias = entries.T.astype(self._field_type, order="C"), self.bias
        records = table.view(f"V{table.shape[1] * table.itemsize}").ravel().tolist()
        return [(int.from_bytes(record) ^ bias) - bias for record in records]

    def repacked(self, keys: list[int], target: "Packing") -> list[int]:
        """Return the keys in a packing with room for all these fields. They keep their order."""
        moves, offset = _moves(self, target)
        if len(moves) <= 1 and not offset:  # All the fields move together.
            factor = moves[0][2] if moves else 1
            return keys if factor == 1 else [key * factor for key in keys]
        bias = self.bias
        if len(keys) <= len(moves):
            factors = [factor for _, _, factor in moves]
            pieces = ([key + bias >> shift & mask for shift, mask, _ in moves] for key in keys)
            return [sum(map(mul, own, factors)) - offset for own in pieces]
        moved = [-offset] * len(keys)
        for shift, mask, factor in moves:
            moved = [new + (key + bias >> shift & mask) * factor for new, key in zip(moved, keys)]
        return moved


def packing_for(
    angles: tuple[str, ...], variables: tuple[str, ...], reach: int, unit: int = 1
) -> Packing:
    """Return the shared packing of these names, for entries of sizes up to `reach`."""
    width = 8 if reach < 2**7 else 16 if reach < 2**15 else 32 if reach < 2**31 else 64
    return _shared(angles, variables, width, unit)


_shared = lru_cache(maxsize=4096)(Packing)


@lru_cache(maxsize=4096)
def common_packing(a: Packing, b: Packing) -> Packing:
    """Return the packing with the names of both. A new unit may call for wider fields than its."""
    angles, variables = (
        own if own == other else in_natural_order(own + other)
        for own, other in ((a.angles, b.angles), (a.variables, b.variables))
    )
    return _shared(angles, variables, max(a.width, b.width), math.lcm(a.unit, b.unit))


@lru_cache(maxsize=4096)
def _moves(source: Packing, target: Packing) -> tuple[list[tuple[int, int, int]], int]:
    """Return how neighbouring fields move together, and what the bias adds to the moved key.

    A move is the shift and the mask that cut fields from a biased key, and the factor that puts
    them in their new place. If a single move takes the whole key, no bias is needed.
    """
    scale = target.unit // source.unit
    places = [(old, 1 << target.angle_shifts[n]) for n, old in source.angle_shifts.items()]
    places += [(s, scale << target.variable_shifts[n]) for n, s in source.variable_shifts.items()]
    moves: list[tuple[int, int, int]] = []
    for shift, factor in reversed(places):
        if moves and factor == moves[-1][2] << shift - moves[-1][0]:
            first, mask, first_factor = moves[-1]
            moves[-1] = first, mask << source.width | source.mask, first_factor
        else:
            moves.append((shift, source.mask, factor))
    if len(moves) <= 1:
        return moves, 0
    return moves, sum((source.bias >> shift & mask) * factor for shift, mask, factor in moves)
