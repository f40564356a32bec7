"""The caches of what depends only on a layout. They are bounded in entries and in names."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_MOST_ENTRIES, _MOST_NAMES = 4096, 100_000

_caches: list[Any] = []
_names = 0


def for_layouts(function: Function) -> Function:
    """Cache a function of layouts."""
    _caches.append(lru_cache(maxsize=_MOST_ENTRIES)(function))
    return _caches[-1]


def count_names(count: int) -> None:
    """Count the names of a new layout, and empty every cache when they have grown too many."""
    global _names
    if (_names := _names + count) > _MOST_NAMES:
        _names = count
        for function in _caches:
            function.cache_clear()
