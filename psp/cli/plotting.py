"""The `plot` command, at the prompt and on the command line."""

from __future__ import annotations

import math
import re
from argparse import Namespace
from typing import TYPE_CHECKING, Any, NamedTuple

from psp import plot
from psp.cli.commands import subject, unquoted, words_of
from psp.cli.dates import julian_date, warn_if_remote
from psp.cli.transfer import given_values, loaded, number
from psp.errors import PspError
from psp.formats.theory import UNNAMED, Theory
from psp.messages import warn
from psp.storage.names import in_natural_order, name_list
from psp.text.source import Span

if TYPE_CHECKING:
    from psp.cli.session import Session


class Request(NamedTuple):
    kind: str  # "spectrum", "norms", or empty for what the ranges suggest
    ranges: list[tuple[str, Any, Any]]
    dates: list[float]
    values: dict[str, Any]
    variables: tuple[str, ...] | None
    file: str | None


def plot_file(options: Namespace) -> None:
    ranges = [(x, number(a, "--along"), number(b, "--along")) for x, a, b in options.along or ()]
    dates, values = list(map(julian_date, options.dates or ())), given_values(options)
    variables = name_list(" ".join(options.norms)) if options.norms else None
    kind = "spectrum" if options.spectrum else "norms" if options.norms is not None else ""
    _draw(loaded(options)[0], Request(kind, ranges, dates, values, variables, options.output))


def plot_statement(session: Session, rest: Span) -> None:
    kind = re.match(r"(?:(spectrum|norms)(?:\s+|$))?", rest.text)
    first_setting = re.search(r"[\w']+=|$", rest.text)
    assert kind and first_setting
    expression = rest.part(kind.end(), max(first_setting.start(), kind.end()))
    request = Request(kind[1] or "", [], [], {}, None, None)
    for word in words_of(rest.part(first_setting.start())):
        key, equals, text = word.text.partition("=")
        value, (start, dots, stop) = word.part(len(key) + 1), text.partition("..")
        if not equals or not text:
            raise word.error("expected a setting without blanks, like M=0..2*pi or e=0.1")
        if key == "file":
            request = request._replace(file=unquoted(value))
        elif key == "in":
            request = request._replace(variables=name_list(text))
        elif key == "dates":
            request.dates[:] = julian_date(start), julian_date(stop)
        elif dots:
            first, last = map(
                session.number, (value.part(0, len(start)), value.part(len(start) + 2))
            )
            request.ranges.append((key, first, last))
        else:
            request.values[key] = session.number(value)
    names, known = [name.strip() for name in expression.text.split(",")], session.workspace.series
    if set(names) <= known.keys() - {"_"}:
        series = {name: known[name] for name in names}
    else:
        series = {UNNAMED: subject(session, expression)}
    _draw(session.workspace.theory(series), request)


def _draw(theory: Theory, request: Request) -> None:
    kind, ranges, dates, values, variables, file = request
    if (bool(kind) + bool(ranges) + bool(dates)) > 1 or len(ranges) > 2:
        raise PspError(
            "choose one picture: one range, two ranges, dates, the spectrum or the norms"
        )
    if kind == "norms" and values:
        warn(f"the value of {next(iter(values))} has no effect on the norms")
    if kind != "norms" and variables:
        warn("in= has no effect: it says how plot norms counts a degree")
    if kind == "spectrum":
        plot.spectrum(theory, values, file=file)
    elif kind == "norms":
        plot.norms(theory, variables, file=file)
    elif dates:
        warn_if_remote(theory, dates)
        plot.over_dates(theory, dates[0], dates[1], values, file=file)
    elif len(ranges := ranges or _natural_ranges(theory, values)) == 2:
        plot.level_lines(theory, ranges[0], ranges[1], values, file=file)
    elif ranges:
        plot.along(theory, ranges[0], values, file=file)
    elif theory.time:
        plot.over_dates(theory, theory.time.epoch, theory.time.epoch + 365.25, values, file=file)
    else:
        raise PspError("give a range for one name or for two, and a value for every other")


def _natural_ranges(theory: Theory, values: dict[str, Any]) -> list[tuple[str, Any, Any]]:
    """A full turn of each angle and ±1 for each variable, if only one or two names are free."""
    angles = {name for series in theory.values() for name in series.angles}
    variables = {name for series in theory.values() for name in series.variables}
    free = in_natural_order((angles | variables) - values.keys())
    if theory.time or len(free) > 2:
        return []
    return [(name, 0, math.tau) if name in angles else (name, -1, 1) for name in free]
