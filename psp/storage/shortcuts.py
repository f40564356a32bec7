"""Sums and derivatives by one call of a kernel, in place of a dozen calls of NumPy.

They take keys of one word, and doubles or exact words, and only once the kernels are loaded. For
anything else they return None. They round as NumPy does.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from psp.coefficients.base import Coefficients
from psp.coefficients.exact import Exact
from psp.kernels.arrays import Array, Integers
from psp.runtime import loading
from psp.storage.keys import Keys

Terms = tuple[Integers, Coefficients]

_MOST_SPARE_TERMS = 256  # A result does not keep more unused room than this.


def merge(keys: Sequence[Keys], coefficients: Sequence[Any]) -> Terms | None:
    """Return the words and the coefficients of the sum of two series of one layout and kind."""
    (left, right), (a, b) = keys, coefficients
    if left.layout.words > 1 or not loading.are_kernels_loaded():
        return None
    if is_exact := type(a) is Exact:
        common = math.gcd(a.denominator, b.denominator)
        s, t = b.denominator // common, a.denominator // common
        x, y = a.words(s.bit_length() + 1), b.words(t.bit_length() + 1)
        if x is None or y is None:
            return None
    elif a.rounds:
        x, y, s, t = a.values, b.values, 1, 1
    else:
        return None
    room = left.size + right.size
    words, sums = np.empty((1, room), np.int64), np.empty(room, x.dtype)
    count = _load_kernels().merge(left.words, x, s, right.words, y, t, words, sums)
    words, sums = _trim(words, sums, count)
    if not is_exact:
        return words, type(a)(sums).normalise()
    bits = max(a.numerator_bits(64) + s.bit_length(), b.numerator_bits(64) + t.bit_length()) + 1
    return words, Exact(sums, a.denominator * s, bits).normalise(common if count < room else 1)


def differentiate(keys: Keys, a: Any, name: str) -> Terms | None:
    """Return the words and the coefficients of the derivative in a variable of the layout."""
    layout = keys.layout
    if (
        layout.words > 1
        or layout.unit > 1
        or not (keys.is_natural and loading.are_kernels_loaded())
    ):
        return None
    is_exact = type(a) is Exact
    if (
        x := a.words(keys.reach.bit_length()) if is_exact else a.values if a.rounds else None
    ) is None:
        return None
    words, values = np.empty((1, keys.size), np.int64), np.empty(keys.size, x.dtype)
    field = (
        layout.degrees.places[layout.variable_rows[name]][1],
        layout.degree_bits,
        layout.step_of(name).item(),
    )
    count, highest = _load_kernels().differentiate(keys.words, x, *field, words, values)
    words, values = _trim(words, values, count)
    if is_exact:
        return words, Exact(
            values, a.denominator, a.numerator_bits(64) + highest.bit_length()
        ).normalise()
    return words, type(a)(values).normalise()


def _trim(words: Integers, values: Array, count: int) -> tuple[Integers, Array]:
    if len(values) - count > _MOST_SPARE_TERMS:
        return words[:, :count].copy(), values[:count].copy()
    return words[:, :count], values[:count]


@cache
def _load_kernels() -> Any:
    from psp.kernels import linear

    return linear
