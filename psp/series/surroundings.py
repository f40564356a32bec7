"""The one mechanism by which ready-made theories ignore the blocks that they are called in.

A ready-made theory runs `isolated`, with no truncation and no rules. An object that a user makes
from a series `keeps_rules`: its methods run with no truncation, under the rules of its making. What
is made of such an object has those rules too.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, wraps
from inspect import isfunction
from typing import Any, TypeVar, cast

from psp.algebra.completeness.propagation import Known
from psp.algebra.rules import NO_RULES, Rules
from psp.algebra.slopes import extend_rules
from psp.runtime.messages import expecting_lost_order
from psp.series.rules_in_force import ruled_by, rules_in_force
from psp.series.truncation import active, take_steps_as_exact, untruncated

Class = TypeVar("Class", bound=type)
Function = TypeVar("Function", bound=Callable[..., Any])

# What is made while this is true is *sealed*: no later rules apply to it, since its names are ours.
_is_sealed: ContextVar[bool] = ContextVar("within a ready-made theory", default=False)
# A method that is given no order of its own may ask for the amplitude of its caller.
_outer_amplitude: ContextVar[Any] = ContextVar("the amplitude around", default=None)
outer_amplitude = _outer_amplitude.get


@contextmanager
def isolated(rules: Rules = NO_RULES, is_sealed: bool = True) -> Iterator[None]:
    """Return a block or a decorator within which no truncation holds, and only these rules.

    The work within allows for the order that it loses.
    """
    token, outer = _is_sealed.set(is_sealed), _outer_amplitude.set(active().amplitude)
    try:
        with untruncated(), ruled_by(rules), expecting_lost_order(), take_steps_as_exact(False):
            yield
    finally:
        _is_sealed.reset(token)
        _outer_amplitude.reset(outer)


def isolate_methods(cls: Class) -> Class:
    """Make a class's constructor, its public methods and its cached properties `isolated`."""
    return _wrap_methods(cls, isolated(), isolated())


def keeps_rules(cls: Class) -> Class:
    """Make the objects of a class keep the rules under which they are made."""
    _wrap_methods(cls, under_kept_rules, lambda method: under_kept_rules(method, alone=True))
    initialise = cast(Any, cls).__init__

    @wraps(initialise)
    def remember(self: Any, *arguments: Any, **options: Any) -> None:
        if rules_in_force() is not NO_RULES:
            self._rules = rules_in_force()
        if _is_sealed.get():
            self._is_sealed = True
        initialise(self, *arguments, **options)

    cast(Any, cls).__init__ = remember
    return cls


def under_kept_rules(function: Function, alone: bool = False) -> Function:
    """Run a function under the rules of its first argument, and unless `alone` those in force."""

    @wraps(function)
    def run(*arguments: Any, **options: Any) -> Any:
        owner = arguments[0] if arguments else options.get("hamiltonian")
        rules, is_sealed = getattr(owner, "_rules", NO_RULES), getattr(owner, "_is_sealed", False)
        is_alone = alone or (is_sealed and not _is_sealed.get())
        with isolated(
            rules if is_alone else _merge(rules, rules_in_force()), is_sealed or _is_sealed.get()
        ):
            return function(*arguments, **options)

    return cast(Function, run)


def _merge(kept: Rules, present: Rules) -> Rules:
    """Return both sets of rules. For a name in both, the kept rule holds."""
    if kept is NO_RULES or kept is present:
        return present
    taken = kept.squares.keys() | kept.partials.keys()
    squares = {x: Known(square) for x, square in present.squares.items() if x not in taken}
    partials = {x: dict(slopes) for x, slopes in present.partials.items() if x not in taken}
    return extend_rules(kept, squares, partials) if squares or partials else kept


def _wrap_methods(
    cls: Class, wrap: Callable[[Any], Any], wrap_cached: Callable[[Any], Any]
) -> Class:
    for name, member in list(vars(cls).items()):
        if isinstance(member, cached_property):
            member.func = wrap_cached(member.func)
        elif isfunction(member) and (name == "__init__" or not name.startswith("_")):
            setattr(cls, name, wrap(member))
    return cls
