"""The pages of `help`, made from the tables of functions and commands."""

import textwrap
from collections.abc import Mapping
from typing import Any, NamedTuple

from psp.errors import PspError
from psp.text.builtins.table import FUNCTIONS, GROUPS
from psp.text.hints import HINTS, close_word

_LANGUAGE = """\
(1 + e*cos(M))^2                  an expression prints its value, which is then _
r = 1 - e*cos(M)                  a name for a series; any other name is a symbol
square(f) = f*f                   a function
for n from 1 to 5 { s = s + x^n } a loop; also with step -1
1/3 is exact, 0.5 is a double, 2j is imaginary. ; separates statements, # starts a comment."""


class Topic(NamedTuple):
    """A page on a part of the language that is neither a function nor a command."""

    usage: str
    summary: str
    example: str


TOPICS = {
    "for": Topic(
        "for NAME from FIRST to LAST [step STEP] { STATEMENTS }",
        "repeat statements, with NAME standing for each whole number in turn",
        "s = 0; for n from 1 to 3 { s = s + x^n }; s → x + x^2 + x^3",
    ),
    "@time": Topic(
        "@time NAME = (JD - EPOCH)/DAYS",
        "say what the time is at a Julian date, for at and plot",
        "@time t = (JD - 2451545)/365.25; at(t, 2451910.25) → 1.0",
    ),
    "@argument": Topic(
        '@argument NAME = POLYNOMIAL ["deg" | "arcsec"]',
        "say how an angle moves with the time",
        '@time t = (JD - 2451545)/365.25; @argument M = 360*t "deg"; at(cos(M), 2451545) → 1.0',
    ),
}


def page(name: str, commands: Mapping[str, Any]) -> str:
    """Return the help on a function, a command, a topic or a group; without a name, all of it."""
    entries = {**FUNCTIONS, **commands, **TOPICS}
    if not name:
        return _overview(commands)
    if (word := name.lower()) in entries:
        entry = entries[word]
        statements, _, printed = entry.example.partition(" → ")
        lines = [f"psp> {statement}" for statement in statements.split("; ")] + [printed]
        return "\n".join([entry.usage, f"  {entry.summary}", "", *(f"  {x}" for x in lines if x)])
    if word in HINTS:
        return f"There is no function {name}; {HINTS[word]}."
    for title in GROUPS:
        if word in (title.lower(), title.lower().split()[0]):
            return _group(title)
    close = close_word(name, entries)
    advice = f"did you mean {close}?" if close else "help alone lists everything"
    raise PspError(f"there is no help on {name}; {advice}")


def _list_entries(title: str, summaries: Mapping[str, str]) -> str:
    lines = (
        textwrap.fill(text, 99, initial_indent=f"  {name:23}", subsequent_indent=" " * 25)
        for name, text in summaries.items()
    )
    return "\n".join([f"{title}:", *lines])


def _group(title: str) -> str:
    return _list_entries(title, {function.name: function.summary for function in GROUPS[title]})


def _overview(commands: Mapping[str, Any]) -> str:
    summaries = {name: entry.summary for name, entry in {**commands, **TOPICS}.items()}
    last = "help NAME shows how to use one, with an example; help calculus shows one group."
    return "\n\n".join(
        [*map(_group, GROUPS), _list_entries("Commands", summaries), _LANGUAGE, last]
    )
