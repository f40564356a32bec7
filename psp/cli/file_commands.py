"""The commands that work on one file of series."""

import sys
from argparse import Namespace
from collections.abc import Callable

from psp.errors import PspError
from psp.formats import registry
from psp.storage.names import checked_name
from psp.text.expressions import parse


def convert(options: Namespace) -> None:
    target_format = registry.format_to_write(options.target, options.target_format)
    registry.save(options.target, registry.load(options.file, options.source_format), target_format)


def evaluate(options: Namespace) -> None:
    dates = [_number(date, "--jd") for date in options.jd or ()]
    values = {}
    for assignment in options.at or ():
        name, equals, value = assignment.partition("=")
        if not equals:
            raise PspError(f"--at takes NAME=VALUE, not {assignment!r}")
        values[checked_name(name.strip())] = _number(value, f"--at {name}")
    theory = registry.load(options.file, options.source_format)
    if dates:
        results = theory.at(dates, **values)
    else:
        results = {name: [value] for name, value in theory.evaluate(values).items()}
    for number in range(max(len(dates), 1)):
        if len(dates) > 1 and sys.stdout.isatty():
            print(f"# JD {dates[number]}")
        for name, column in results.items():
            print(name, float(column[number]))


def _number(text: str, option: str) -> float:
    """A number, which may be written as an expression such as pi/3."""
    try:
        return parse(text).evaluate()
    except PspError:
        raise PspError(f"{option} needs a finite number, not {text!r}") from None


def describe(options: Namespace) -> None:
    theory, format_name = registry.read(options.file, options.source_format)
    print(f"format: {format_name}")
    for key, text in theory.notes.items():
        print(f"{key}: {_printable(text)}")
    if theory.time:
        time, epoch, days = theory.time
        print(f"time: {time} = (JD - {epoch})/{days}")
        print(f"arguments: {' '.join(theory.arguments)}")
    for name, series in theory.items():
        unit = f", in {_printable(theory.units[name])}" if name in theory.units else ""
        print(f"\n{name}: {len(series)} term{'s' * (len(series) != 1)}, {series.kind}{unit}")
        print(f"  variables: {' '.join(series.variables) or 'none'}")
        print(f"  angles: {' '.join(series.angles) or 'none'}")


def _printable(text: str) -> str:
    """A file's text, unable to send control codes to the terminal."""
    return text if text.isprintable() else repr(text)


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "convert": convert,
    "eval": evaluate,
    "info": describe,
}
