"""All the functions that text can call: one table for the parser, for help and for completion."""

from collections.abc import Iterable

from psp.errors import PspError
from psp.runtime import budget
from psp.text.builtins import (
    calculus,
    coefficients,
    elementary,
    forms,
    hamiltonians,
    inverses,
    matrices,
    measures,
    parts,
    planets,
    special,
    substitution,
    two_bodies,
)
from psp.text.builtins.declaration import Function
from psp.text.hints import HINTS, SHORT_HINTS, close_word

_MODULES = [
    elementary,
    special,
    inverses,
    calculus,
    matrices,
    substitution,
    parts,
    measures,
    forms,
    coefficients,
    two_bodies,
    planets,
    hamiltonians,
]
GROUPS = {module.TOPIC.title: module.TOPIC.functions for module in _MODULES}
FUNCTIONS = {function.name.lower(): function for group in GROUPS.values() for function in group}
RESERVED_FUNCTIONS = {name for name, function in FUNCTIONS.items() if function.is_reserved}


def find_function(name: str, defined: Iterable[str] = ()) -> Function:
    """Return a function, whatever the case of its name."""
    if name.lower() in FUNCTIONS:
        if budget.is_limited() and not FUNCTIONS[name.lower()].in_files:
            raise PspError(f"a file cannot call {name}, whose work has no bound; give its value")
        return FUNCTIONS[name.lower()]
    if hint := HINTS.get(name.lower()):
        raise PspError(f"there is no function {name}; {hint}")
    if close := close_word(name, defined) or close_word(name, FUNCTIONS):
        raise PspError(f"there is no function {name}; did you mean {close}?")
    hint = f"; {SHORT_HINTS[name]}" if name in SHORT_HINTS else ""
    raise PspError(
        f"{name}(...) is ambiguous: there is no such function, and a product is {name}*(...){hint}"
    )
