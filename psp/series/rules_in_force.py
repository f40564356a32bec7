"""The rules that are in force in this thread or task."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from psp.algebra.rules import NO_RULES, Rules

_in_force: ContextVar[Rules] = ContextVar("rules", default=NO_RULES)
rules_in_force = _in_force.get


@contextmanager
def ruled_by(rules: Rules) -> Iterator[None]:
    """Put some rules in force instead of the present ones."""
    token = _in_force.set(rules)
    try:
        yield
    finally:
        _in_force.reset(token)
