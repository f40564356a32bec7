"""The pages of `help`, made from the tables of functions and commands."""

import textwrap
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from psp.errors import PspError
from psp.text.functions import FUNCTIONS

_LANGUAGE = """\
(1 + e*cos(M))^2                  an expression prints its value, which is then _
r = 1 - e*cos(M)                  a name for a series; any other name is a symbol
square(f) = f*f                   a function
for n from 1 to 5 { s = s + x^n } a loop; also with step -1
1/3 is exact, 0.5 is a double, 2j is imaginary. ; separates statements, # starts a comment."""


def page(name: str, commands: Mapping[str, Any]) -> str:
    """Return the help on a function or on one of the commands; without a name, the overview."""
    entries = {**FUNCTIONS, **commands}
    if not name:
        return _overview(commands)
    if name.lower() not in entries:
        close = get_close_matches(name.lower(), entries, n=1)
        raise PspError(
            f"there is no help on {name}" + (f"; did you mean {close[0]}?" if close else "")
        )
    entry = entries[name.lower()]
    statements, _, printed = entry.example.partition(" → ")
    transcript = [f"psp> {statement}" for statement in statements.split("; ")] + [printed]
    return "\n".join([entry.usage, f"  {entry.summary}", "", *(f"  {x}" for x in transcript if x)])


def _overview(commands: Mapping[str, Any]) -> str:
    summaries = [f"  {name:14}{command.summary}" for name, command in commands.items()]
    functions = textwrap.fill(" ".join(FUNCTIONS), 92, initial_indent="  ", subsequent_indent="  ")
    return "\n".join(
        [
            _LANGUAGE,
            "",
            "Commands:",
            *summaries,
            "",
            "Functions:",
            functions,
            "",
            "help NAME shows how to use one, with an example.",
        ]
    )
