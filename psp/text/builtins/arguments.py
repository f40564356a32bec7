"""Turning the flat arguments of a call in text into those that the library takes."""

from collections.abc import Callable, Sequence
from typing import Any

import psp
from psp.errors import PspError, whole
from psp.series.series import (
    Series,
)

LARGEST_COUNT = 10_000


def in_pairs(items: tuple[Any, ...]) -> list[tuple[Any, Any]]:
    return list(zip(items[::2], items[1::2]))


def as_mapping(items: tuple[Any, ...]) -> dict[Any, Any]:
    if len(mapping := dict(in_pairs(items))) < len(items) // 2:
        raise PspError("a name is given twice")
    return mapping


def by_name(method: Callable[..., Any]) -> Callable[..., Any]:
    return lambda f, *items: method(f, as_mapping(items))


# The applications are reached through `psp`, which imports them only when they are called.
def of_kepler(name: str) -> Callable[..., Any]:
    return lambda *arguments: getattr(psp.celestial.kepler, name)(*arguments)


def choose_numbered(results: Sequence[Series], number: Any, what: str) -> Series:
    """Return one of several results, counted from 1."""
    if number not in range(1, len(results) + 1):
        raise PspError(f"there is no {what} {number}: there are {len(results)}")
    return results[int(number) - 1]


def check_count(number: Any, what: str) -> int:
    if (count := whole(number, what, 0)) > LARGEST_COUNT:
        raise PspError(f"{what} may be {LARGEST_COUNT:,} at most")
    return count
