"""The `plot` subcommand, and the choice of a picture, which the prompt shares."""

import math
from argparse import Namespace
from typing import Any, NamedTuple

from psp import plot
from psp.cli.dates import julian_date, warn_if_remote
from psp.cli.transfer import given_values, load_theory, number
from psp.errors import PspError
from psp.runtime.messages import warn
from psp.storage.names import in_natural_order, name_list
from psp.theory import Theory


class Request(NamedTuple):
    kind: str  # "spectrum", "norms", or empty for what the ranges suggest
    ranges: list[tuple[str, Any, Any]]
    dates: list[float]
    values: dict[str, Any]
    variables: tuple[str, ...] | None
    file: str | None
    labels: list[str] | None = None


def plot_file(options: Namespace) -> None:
    ranges = [(x, number(a, "--along"), number(b, "--along")) for x, a, b in options.along or ()]
    dates = [julian_date(date, options.calendar) for date in options.dates or ()]
    values = given_values(options.at)
    variables = name_list(" ".join(options.norms)) if options.norms else None
    kind = "spectrum" if options.spectrum else "norms" if options.norms is not None else ""
    draw(load_theory(options)[0], Request(kind, ranges, dates, values, variables, options.output))


def draw(theory: Theory, request: Request) -> None:
    kind, ranges, dates, values, variables, file, labels = request
    if (bool(kind) + bool(ranges) + bool(dates)) > 1 or len(ranges) > 2:
        raise PspError(
            "choose one picture: one range, two ranges, dates, the spectrum or the norms"
        )
    if kind == "norms" and values:
        warn(f"the value of {next(iter(values))} has no effect on the norms")
    if kind != "norms" and variables:
        warn("in= has no effect: it says how plot norms counts a degree")
    if kind == "spectrum":
        plot.spectrum(theory, values, file=file, labels=labels)
    elif kind == "norms":
        plot.norms(theory, variables, file=file, labels=labels)
    elif dates:
        warn_if_remote(theory, dates)
        plot.over_dates(theory, dates[0], dates[1], values, file=file, labels=labels)
    elif len(ranges := ranges or _natural_ranges(theory, values)) == 2:
        plot.level_lines(theory, ranges[0], ranges[1], values, file=file, labels=labels)
    elif ranges:
        plot.along(theory, ranges[0], values, file=file, labels=labels)
    elif theory.time:
        plot.over_dates(
            theory, theory.time.epoch, theory.time.epoch + 365.25, values, file=file, labels=labels
        )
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
