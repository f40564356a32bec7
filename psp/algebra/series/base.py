"""What every group of methods builds on: the store, and reading users' arguments."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, Self, TypeAlias

from psp.algebra.truncation import active
from psp.errors import PspError
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Number
from psp.storage.names import Symbolic, checked_name
from psp.storage.store import Store, constant


class Base(Symbolic):
    __slots__ = ("_store",)

    _store: Store

    def _is_one_term(self) -> bool:
        return len(self._store) == 1

    @classmethod
    def _of(cls, store: Store) -> Self:
        series = object.__new__(cls)
        series._store = store
        return series

    @classmethod
    def _truncated(cls, store: Store) -> Self:
        return cls._of(active().apply(store))


Name: TypeAlias = str | Base
Names: TypeAlias = Name | Iterable[Name]


def is_operand(value: object) -> bool:
    return isinstance(value, Base) or kinds.kind_of(type(value)) is not None


def store_of(value: object) -> Store:
    """The store of a series or a number."""
    if isinstance(value, Base):
        return value._store
    if not is_operand(value):
        hint = "; psp.parse reads text" if isinstance(value, str) else ""
        hint = "; gather() it first" if hasattr(value, "gather") else hint
        raise PspError(f"expected a series or a number, not {value!r}{hint}")
    return constant(value)


def term_of(term: object) -> Store:
    """The store of a single term, given as text, a series or a number."""
    if isinstance(term, str):
        from psp.text.expressions import parse_whole

        term = parse_whole(term)
    if len(store := store_of(term)) != 1:
        raise PspError(f"expected a single term, not {term!r}")
    return store


def number_of(value: object, what: str) -> Number:
    """The value of a number or a constant series; an `int` if it is a whole number."""
    store = store_of(value)
    if store.monomials.names or store.harmonics.names:
        raise PspError(f"{what} must be a number, not {value!r}")
    number = store.coefficients[0] if len(store) else 0
    return int(number) if isinstance(number, Fraction) and number.denominator == 1 else number


def exponent_of(value: object) -> Number:
    """A real number; an `int` if it is a whole number, even as a double."""
    number = number_of(value, "an exponent")
    if store_of(value).coefficients.is_complex:
        raise PspError(f"an exponent must be real, not {value!r}")
    return int(number) if isinstance(number, float) and number.is_integer() else number


def by_name(mapping: Mapping[Any, Any] | None, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Values given as one mapping, as keywords, or both."""
    named = {checked_name(name): value for name, value in checked_mapping(mapping).items()}
    return {**named, **keywords}


def checked_mapping(mapping: Mapping[Any, Any] | None) -> Mapping[Any, Any]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise PspError(f"give the values by name, as keywords or a mapping, not as {mapping!r}")
    return mapping or {}
