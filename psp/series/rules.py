"""`psp.rules`: the block in which a user declares rules."""

import re
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ContextDecorator, ExitStack
from contextvars import ContextVar
from typing import Any

from psp.algebra.rules import NO_RULES, Rules
from psp.algebra.slopes import extend_rules
from psp.errors import PspError
from psp.series.rules_in_force import ruled_by, rules_in_force
from psp.series.series import Series, known_of
from psp.storage.names import check_name
from psp.storage.validation import by_name, check_mapping

_SQUARE = re.compile(r"\s*(\S+?)\s*(?:(?:\^|\*\*)\s*2|²)\s*")


def rules(
    *, relations: Mapping[Any, Any] | None = None, partials: Mapping[Any, Any] | None = None
) -> AbstractContextManager[None]:
    """Return a `with` block in which some names are related, or depend on others.

    `relations` maps the square of a name to a polynomial, and every result is reduced by it.
    `partials` maps a dependent name to its partial derivatives, which `diff` and `bracket` then
    follow. A related name needs no partials of its own. An inner block adds to the outer ones.

    >>> import psp
    >>> e, eta, L = psp.symbols("e eta L")
    >>> with psp.rules(relations={"eta^2": 1 - e**2}, partials={"e": {"L": eta**2 / (e * L)}}):
    ...     eta**3, eta.diff("L")
    (eta - e^2*eta, -L^-1*eta)
    """
    squares = {root_of(key): known_of(f) for key, f in check_mapping(relations).items()}
    declared = {
        name: {x: known_of(slope) for x, slope in by_name(slopes, {}).items()}
        for name, slopes in by_name(partials, {}).items()
    }
    alone = extend_rules(NO_RULES, squares, declared)
    return _Block(
        lambda outer: alone if outer is NO_RULES else extend_rules(outer, squares, declared)
    )


_open_blocks: ContextVar[tuple[ExitStack, ...]] = ContextVar("blocks of rules", default=())


class _Block(ContextDecorator):
    """A `with` block. It can be entered again, and by several threads."""

    def __init__(self, change: Callable[[Rules], Rules]) -> None:
        self._change = change

    def __enter__(self) -> None:
        stack = ExitStack()
        stack.enter_context(ruled_by(self._change(rules_in_force())))
        _open_blocks.set((*_open_blocks.get(), stack))

    def __exit__(self, *exception: object) -> None:
        *outer, stack = _open_blocks.get()
        _open_blocks.set(tuple(outer))
        stack.close()


def root_of(key: object) -> str:
    """Return the name on the left of a relation."""
    if not (found := _SQUARE.fullmatch(str(key) if isinstance(key, str | Series) else "")):
        raise PspError(f"a relation gives the square of a name, such as 'eta^2', not {key!r}")
    return check_name(found[1])
