"""The commands that work on one file of series."""

import sys
from argparse import Namespace

from psp.cli.dates import date_range, julian_date, warn_if_remote
from psp.cli.repl.display import amplitude_table, list_names
from psp.cli.transfer import given_values, load_theory, save_theory
from psp.formats import registry
from psp.formats.tables.survey import UnknownLayout
from psp.runtime.messages import printable, warn
from psp.theory import Theory

_LARGEST_SHOWN = 5


def _warn_of_overrides(theory: Theory, values: dict[str, float]) -> None:
    for name in values:
        if theory.time and name == theory.time.name:
            warn(f"--at {name} overrides the time in its powers; the arguments follow the date")
        elif name in theory.arguments:
            warn(f"--at {name} overrides the value that {name} has at the date")


def convert(options: Namespace) -> None:
    registry.format_to_write(options.target, options.target_format)  # before a long read
    save_theory(load_theory(options)[0], options)


def evaluate(options: Namespace) -> None:
    dates = [julian_date(date, options.calendar) for date in options.jd or ()]
    if options.range:
        first, last, step = options.range
        dates += date_range(first, last, step, options.calendar)
    values = given_values(options.at)
    theory, _ = load_theory(options)
    if not dates:
        for name, value in theory.evaluate(values).items():
            print(name, value)
        return
    _warn_of_overrides(theory, values)
    warn_if_remote(theory, dates[:1])
    tables = [theory.at(dates, **values)]
    if options.rates:
        tables.append(theory.rates_at(dates, **values))
    columns = {name: [table[name].tolist() for table in tables] for name in theory}
    if options.range:
        print("# JD", *(name + suffix for name in theory for suffix in ("", "/day")[: len(tables)]))
        for row in zip(dates, *(column for pair in columns.values() for column in pair)):
            print(*row)
        return
    for place, date in enumerate(dates):
        if len(dates) > 1 and sys.stdout.isatty():
            print(f"# JD {date}")
        for name, pair in columns.items():
            print(name, *(column[place] for column in pair))


def describe(options: Namespace) -> None:
    try:
        theory, format_name = load_theory(options)
    except UnknownLayout as error:
        if not error.report:
            raise
        print(error.report)
        return
    print(f"format: {format_name}")
    for key in filter("warning".__ne__, theory.notes):
        print(f"{key}: {printable(theory.notes[key])}")
    if theory.time:
        time, epoch, days = theory.time
        print(f"time: {time} = (JD - {epoch})/{days}")
        print(f"arguments: {list_names(theory.arguments, ' ')}")
    for name, series in theory.items():
        unit = f", in {printable(theory.units[name])}" if name in theory.units else ""
        print(f"\n{name}: {len(series)} term{'s' * (len(series) != 1)}, {series.kind}{unit}")
        ranges = [
            f"{x} (degree {series.degrees(x)[0]} to {series.degree(x)})" for x in series.variables
        ]
        print(f"  variables: {', '.join(ranges) or 'none'}")
        if len(ranges) > 1:
            print(f"  total degree: {series.degrees()[0]} to {series.degree()}")
        order = f" (harmonic order up to {series.harmonic_order()})" if series.angles else "none"
        print(f"  angles: {list_names(series.angles, ' ')}{order}")
        if len(series):
            print("  largest amplitudes:")
            print(*(f"    {row}" for row in amplitude_table(series, _LARGEST_SHOWN)), sep="\n")
