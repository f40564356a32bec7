"""What may name a variable or an angle, and the order of names."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain

from psp.errors import PspError

# As NAME in the grammar. Unicode counts superscripts and vulgar fractions as letters; we do not.
_NAME = re.compile(r"(?![¹²³¼-¾⁰-ⁿ])[^\W\d](?:(?![¹²³¼-¾⁰-ⁿ])[\w'\u0300-\u036f])*")

PI = "pi"  # the parser keeps π as this variable in an argument, so that quarter turns stay exact
PI_NAMES = frozenset({PI, "π", "Pi"})
# What other programs print for a failed computation. Reading one as a name would hide the failure.
NOT_NUMBERS = frozenset({"nan", "NaN", "NAN", "inf", "Inf", "INF", "Infinity", "infinity"})
RESERVED = PI_NAMES | NOT_NUMBERS


class Symbolic:
    """A series. One that is only a name, as `symbols` makes it, may be given for that name."""

    __slots__ = ()

    def _name(self) -> str | None:
        """Return the name that this series consists of, if it is nothing but a name."""
        raise NotImplementedError


_has_form_of_name = lru_cache(maxsize=4096)(_NAME.fullmatch)


def check_name(name: object) -> str:
    """A name that the text syntax can read back, given as a string or as a symbol."""
    if isinstance(name, Symbolic):
        name = name._name() or name
    if not isinstance(name, str) or not _has_form_of_name(name):
        raise PspError(
            f"{name!r} is not a name: use a letter, then letters, digits, underscores or primes"
        )
    if name in RESERVED:
        raise PspError(f"{name!r} cannot be a name, because in text it stands for a number")
    return name


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text)) and text not in RESERVED


def name_list(*groups: object) -> tuple[str, ...]:
    """Checked names, given one by one, in lists, or in strings with blanks or commas between."""
    names: list[object] = []
    for group in groups:
        if isinstance(group, str):
            group = group.replace(",", " ").split()
        names += group if isinstance(group, Iterable) else [group]
    return tuple(map(check_name, names))


def in_natural_order(names: Iterable[str]) -> tuple[str, ...]:
    """The distinct names, sorted with their numbers read as numbers.

    >>> in_natural_order(["x10", "y", "x2", "M"])
    ('M', 'x2', 'x10', 'y')
    """
    return tuple(sorted(set(names), key=_natural_key))


@lru_cache(maxsize=4096)
def _natural_key(name: str) -> tuple[list[object], str]:
    pieces = re.split(r"([0-9]+)", name)
    numbers = [(len(piece.lstrip("0")), piece.lstrip("0")) for piece in pieces]
    return [numbers[i] if i % 2 else piece for i, piece in enumerate(pieces)], name


def merge_names(groups: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    """Return the names of some groups in natural order, or in the order of the only group."""
    distinct = set(filter(None, groups))
    return distinct.pop() if len(distinct) == 1 else in_natural_order(chain(*distinct))


def first_name(names: Iterable[str]) -> str:
    """Return the name that comes first in natural order."""
    return min(names, key=_natural_key)
