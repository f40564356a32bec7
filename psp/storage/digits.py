"""Reading and writing a row of equally wide fields in keys, which are (words, terms) arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from psp.kernels.arrays import Array, Integers
from psp.runtime.cached import cached

_FEW = 400  # For more keys, a pass for each digit is quicker than NumPy's product of integers.
_FEW_WIDE = 40  # The same holds for so many keys of several words.


class Digits:
    """Some fields of `bits` bits. `places` has the word and the shift of each, by word."""

    def __init__(self, places: Sequence[tuple[int, int]], bits: int, words: int) -> None:
        self.places, self.mask = places, (1 << bits) - 1
        self.words, self.shifts = np.array(places, np.int64).reshape(-1, 2).T.copy()
        # NumPy takes arrays as operands sooner than Python's integers.
        self._mask, self._column = np.array(self.mask), self.shifts[:, None]
        self._units, self._count = 1 << self.shifts, words

    def read(self, keys: Integers) -> Integers:
        """Return the digits, as (digits, terms)."""
        digits = (keys if len(keys) == 1 else keys.take(self.words, 0)) >> self._column
        digits &= self._mask
        return digits

    def read_one(self, keys: Integers, digit: int) -> Integers:
        """Return one digit of each key."""
        word, shift = self.places[digit]
        return (keys[word] >> self.shifts[digit, ...] if shift else keys[word]) & self._mask

    def read_differences(self, keys: Integers, last: int, dtype: type) -> Integers:
        """Return each digit less the next, and the last less a number, as (digits, terms)."""
        if len(keys) == 1 or keys.shape[1] < _FEW:
            digits = self.read(keys)
            digits[:-1] -= digits[1:]
            digits[-1:] -= last
            return digits.astype(dtype, copy=False)
        rows: Integers = np.empty((len(self.places), keys.shape[1]), dtype)
        later: Any = last
        for digit in reversed(range(len(rows))):  # A row at a time stays in the cache.
            np.subtract(own := self.read_one(keys, digit), later, rows[digit], casting="unsafe")
            later = own
        return rows

    def write(self, digits: Array) -> Integers:
        """Return the keys that have only these digits. A negative one borrows from its left."""
        if self._count == 1 and digits.shape[1] < _FEW:
            return self._units.dot(digits)[None]
        keys = np.zeros((self._count, digits.shape[1]), np.int64)
        if digits.shape[1] < _FEW_WIDE:
            np.add.at(keys, self.words, np.left_shift(digits, self._column, dtype=np.int64))
            return keys
        for (word, shift), row in zip(self.places, digits):
            keys[word] += np.left_shift(row, shift, dtype=np.int64)
        return keys

    def write_suffix_sums(self, entries: Integers) -> Integers:
        """Return the keys whose digits are the sums of some entries, each from its own row on."""
        if self._count == 1:
            return self._suffix_units.dot(entries)[None]
        if entries.shape[1] < _FEW_WIDE:
            return self.write(np.cumsum(entries[::-1], axis=0, dtype=np.int64)[::-1])
        keys, total = (
            np.zeros((self._count, entries.shape[1]), np.int64),
            np.zeros(entries.shape[1], np.int64),
        )
        for (word, shift), row in zip(reversed(self.places), entries[::-1]):
            total += row
            keys[word] += total << shift
        return keys

    @cached
    def _suffix_units(self) -> Integers:
        return self._units.cumsum()
