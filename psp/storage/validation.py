"""Checking the values that users give as arguments."""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Kind
from psp.errors import PspError
from psp.kernels.arrays import Array, Doubles
from psp.storage.names import check_name
from psp.storage.nodes import MOST_DENOMINATOR, Entry, ratio


def rational(number: object, what: str) -> Fraction:
    """Return a number as a fraction. A double must be the nearest to a simple one."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, Real) and math.isfinite(number):
        fraction = Fraction(float(number)).limit_denominator(MOST_DENOMINATOR)
        if float(fraction) == number:
            return fraction
    raise PspError(f"{what} must be an integer or a simple fraction, not {number!r}")


def entry(number: object, what: str) -> Entry:
    """Return a number as `rational` does, but as an `int` if it is whole."""
    return number if type(number) is int else ratio(*rational(number, what).as_integer_ratio())


def number_array(value: Any, what: str) -> tuple[Array, Kind]:
    """Return a user's number or numbers as an array, and their kind."""
    try:
        array = np.asarray(value)
        array = array.astype(int) if array.dtype == bool else array
        types = set(map(type, array.flat)) if array.dtype == object else {array.dtype.type}
        if all(found := [kinds.kind_of(number_type) for number_type in types]):
            return array, kinds.common_kind(filter(None, found))
    except ValueError:
        pass
    raise PspError(f"{what} must be a number or an array of numbers, not {value!r}")


def real_array(value: Any, what: str) -> Doubles:
    """Return a user's number or numbers as an array of doubles."""
    array, kind = number_array(value, what)
    if not kind.is_complex:
        with suppress(OverflowError):
            return array.astype(np.float64, copy=False)
    raise PspError(f"{what} must be real, and within the range of doubles, not {value!r}")


def real_number(value: Any, what: str) -> float:
    """Return a user's single number as a double."""
    if (array := real_array(value, what)).size != 1 or np.isnan(array).any():
        raise PspError(f"{what} must be one number, not {value!r}")
    return array.item()


def by_name(mapping: Mapping[Any, Any] | None, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values that are given as one mapping, as keywords, or both."""
    named = {check_name(name): value for name, value in check_mapping(mapping).items()}
    return {**named, **keywords}


def check_mapping(mapping: Mapping[Any, Any] | None) -> Mapping[Any, Any]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise PspError(f"give the values by name, as keywords or a mapping, not as {mapping!r}")
    return mapping or {}
