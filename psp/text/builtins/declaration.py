"""How a built-in function is declared. Its usage, help and argument errors follow from that."""

from collections.abc import Callable, Mapping
from enum import Enum, auto
from types import MappingProxyType
from typing import Any, NamedTuple

from psp.errors import PspError
from psp.storage.bounds import Truncation
from psp.text.margins import Margin
from psp.text.parser import Node
from psp.text.scope import Scope


class Type(Enum):
    """What an argument is, and so how it is worked out."""

    SERIES = auto()  # It is needed as far as the truncation.
    ARGUMENT = auto()  # This is a series that may be an angle, in which pi is exact.
    WHOLE = auto()  # This is a series that is not truncated, unless it is infinite.
    WHOLE_ARGUMENT = auto()
    MEASURED = auto()  # This is a series as it would be printed. One given by its name is whole.
    SUMMAND = auto()  # It is worked out for each value of a counter, which the next three give.
    NUMBER = auto()
    NAME = auto()
    NAME_OR_HARMONIC = auto()
    NAME_OR_COUNT = auto()

    @property
    def whole(self) -> "Type":
        """The same type, for an argument of which every term may reach the result."""
        return {Type.SERIES: Type.WHOLE, Type.ARGUMENT: Type.WHOLE_ARGUMENT}.get(self, self)


(
    SERIES,
    ARGUMENT,
    WHOLE,
    WHOLE_ARGUMENT,
    MEASURED,
    SUMMAND,
    NUMBER,
    NAME,
    NAME_OR_HARMONIC,
    NAME_OR_COUNT,
) = Type


class CallSite(NamedTuple):
    """Where a function is called, and how its name is spelt there."""

    scope: Scope
    spelling: str


class Function(NamedTuple):
    """A built-in function."""

    name: str
    call: Callable[..., Any]
    required: Mapping[str, Type]
    summary: str
    example: str  # This has statements, then " → " and what the last one prints.
    optional: Mapping[str, Type] = MappingProxyType({})
    repeats: int = 0  # So many of the last parameters may be given again, together.
    takes_settings: bool = False  # The repeated pair may be written as x=value.
    takes_site: bool = False  # The call gets a `CallSite` before its arguments.
    prints: bool = False  # Its result is a text, which only the prompt can show.

    # How it meets a truncation
    derivatives: int = 0  # It can lower the degree of its arguments so many times.
    expands: bool = False  # It can be an infinite series.
    margin: Margin | None = None
    operand_rule: Callable[[Truncation, list[Any]], Truncation | None] | None = None
    has_own_order: bool = False  # An argument sets the order, which more work cannot raise.

    # How its arguments are read
    as_power: Callable[..., tuple[Node, Node]] | None = (
        None  # It is a power of this base and exponent.
    )
    is_harmonic: bool = False  # Of a plain sum of angles, it is one loose term.
    family: str | None = None  # Numbers in its arguments are read in this family.
    on_symbols: bool = False  # Its names must be symbols of its series to have an effect.

    in_files: bool = True  # This is false if a few characters can ask for hours of work.
    is_reserved: bool = (
        True  # Otherwise a user may give the name another meaning, as in version 0.1.
    )

    @property
    def usage(self) -> str:
        """The call with the names of its parameters."""
        names = [*self.required, *self.optional, *["..."] * bool(self.repeats)]
        return f"{self.name}({', '.join(names)})"

    def types_for(self, count: int) -> list[Type]:
        """Return the type of each of so many arguments, or refuse that number."""
        types, spare = (
            [*self.required.values(), *self.optional.values()],
            count - len(self.required),
        )
        if spare >= 0 and (spare % self.repeats == 0 if self.repeats else count <= len(types)):
            return (types + types[len(types) - self.repeats :] * spare)[:count]
        rest = (
            f", with at least {len(self.required)} of these arguments"
            if self.optional or self.repeats
            else ""
        )
        raise PspError(f"{self.name} is used as {self.usage}{rest}")


class Topic(NamedTuple):
    """The functions that help lists under one title."""

    title: str
    functions: list[Function]
