"""What the names of an expression stand for."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from psp.errors import PspError
from psp.series.series import Series
from psp.text.parser import Node
from psp.text.source import Span


class Definition(NamedTuple):
    """A function that a user has defined."""

    parameters: tuple[str, ...]
    body: Node
    span: Span


def _without_dates(series: Series, jd: Any) -> Any:
    raise PspError("there are no time arguments here")


class Scope(NamedTuple):
    """A name that is not listed stands for itself."""

    series: Mapping[str, Series] = MappingProxyType({})
    definitions: Mapping[str, Definition] = MappingProxyType({})
    family: str = "exact"  # to which coefficients are raised
    value_at: Callable[[Series, Any], Any] = _without_dates
    check_derivative: Callable[..., None] = lambda series, name: None


EMPTY = Scope()
