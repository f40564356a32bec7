"""The pages of `help`, made from the tables of functions and commands."""

import textwrap
from difflib import get_close_matches

from psp.cli.commands import COMMANDS, Command
from psp.errors import PspError
from psp.text.functions import FUNCTIONS, Function

_LANGUAGE = """\
(1 + e*cos(M))^2                  an expression prints its value, which is then _
r = 1 - e*cos(M)                  a name for a series; any other name is a symbol
square(f) = f*f                   a function
for n from 1 to 5 { s = s + x^n } a loop; also with step -1
1/3 is exact, 0.5 is a double, 2j is imaginary. ; separates statements, # starts a comment."""


def page(name: str) -> str:
    entries: dict[str, Function | Command] = {**FUNCTIONS, **COMMANDS}
    if not name:
        return _overview()
    if name.lower() not in entries:
        close = get_close_matches(name.lower(), entries, n=1)
        raise PspError(
            f"there is no help on {name}" + (f"; did you mean {close[0]}?" if close else "")
        )
    entry = entries[name.lower()]
    statements, _, printed = entry.example.partition(" → ")
    transcript = [f"psp> {statement}" for statement in statements.split("; ")] + [printed]
    return "\n".join([entry.usage, f"  {entry.summary}", "", *(f"  {x}" for x in transcript if x)])


def _overview() -> str:
    commands = [f"  {name:14}{command.summary}" for name, command in COMMANDS.items()]
    functions = textwrap.fill(" ".join(FUNCTIONS), 92, initial_indent="  ", subsequent_indent="  ")
    return "\n".join(
        [
            _LANGUAGE,
            "",
            "Commands:",
            *commands,
            "",
            "Functions:",
            functions,
            "",
            "help NAME shows how to use one, with an example.",
        ]
    )
