"""Loading and saving as the options of a command ask."""

import sys
from argparse import Namespace
from decimal import ROUND_UP, Context, Decimal

from psp.cli.dates import julian_date
from psp.errors import PspError
from psp.formats import registry
from psp.formats.files import ReadOptions
from psp.rational.conversion import in_family
from psp.rational.sums import add
from psp.runtime.messages import printable, warn
from psp.series.series import (
    Series,
    finish,
    fractions_of,
    from_data,
    known_of,
    with_family,
)
from psp.series.truncation import truncation_from_arguments
from psp.storage.bounds import NONE, Truncation
from psp.storage.names import check_name, name_list
from psp.text.expressions import parse
from psp.theory import Theory, needed_by


def load_theory(options: Namespace) -> tuple[Theory, str]:
    """The chosen series of the file, truncated as asked; and the file's format."""
    time = None
    if options.time:
        time = (
            "t",
            julian_date(options.time[0], options.calendar),
            number(options.time[1], "--time"),
        )
    rule = truncation_from_arguments(
        None if options.degree is None else number(options.degree, "--degree"),
        name_list(*options.variables) if options.variables else None,
        harmonic=options.harmonic,
        amplitude=None if options.amplitude is None else number(options.amplitude, "--amplitude"),
    )
    reading = ReadOptions(*(getattr(options, key) for key in ReadOptions._fields))._replace(
        time=time
    )
    theory, format_name = registry.read(options.file, options.source_format, reading)
    if options.series:
        chosen = {name: theory[name] for name in name_list(*options.series)}
        theory = theory.with_series(chosen | needed_by(chosen, theory, theory.dependent))
    _warn_of_unused_names(theory, options)
    if rule != NONE:
        theory = theory.with_series({name: _truncate(name, theory, rule) for name in theory})
    return theory, format_name


def _warn_of_unused_names(theory: Theory, options: Namespace) -> None:
    variables = {name for series in theory.values() for name in series.variables}
    angles = {name for series in theory.values() for name in series.angles}
    for name in name_list(*options.variables or ()):
        if name not in variables:
            warn(f"--in {name} has no effect: no series has that variable")
    for name in given_values(options.at) if "at" in options else ():
        if name not in variables | angles:
            warn(f"--at {name} has no effect: no series has that name")


def _truncate(name: str, theory: Theory, rule: Truncation) -> Series:
    """A series without some terms. Says how many, and how much they could have added up to."""
    given = known_of(theory[name])
    kept = finish(given.terms, tail=(), truncation=rule, operands=[given])
    # A ball minus itself is not zero, so balls are compared by their midpoints.
    whole, part = (
        in_family(f, "double") if f.kind.encloses else f for f in (given.terms, fractions_of(kept))
    )
    dropped = from_data(add([whole, part.negate()]))
    total = Decimal(with_family(dropped, "double").norm() or 0)
    rounded_up = Context(prec=3, rounding=ROUND_UP).plus(total)
    bound = f"{rounded_up:g} {printable(theory.units.get(name, ''))}".rstrip()
    conditions = [
        f"|{x}| {'= 1' if dropped.degrees(x)[0] < 0 else '<= 1'}" for x in dropped.variables
    ]
    where = f" where {', '.join(conditions)}" if conditions else ""
    print(
        f"{name}: dropped {len(given.terms) - len(kept)} of {len(given.terms)} terms;",
        f"the error is at most {bound}{where}",
        file=sys.stderr,
    )
    return kept


def save_theory(theory: Theory, options: Namespace) -> None:
    if options.double:
        doubles = {name: with_family(f, "double") for name, f in theory.items()}
        theory = theory.with_series(doubles)
    registry.save(
        options.target,
        theory,
        options.target_format,
        angles=name_list(*options.angles or ()),
        prefix=options.prefix,
    )


def given_values(assignments: list[str] | None, option: str = "--at") -> dict[str, float]:
    """Return the values of an option that takes NAME=VALUE."""
    values = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not equals:
            raise PspError(f"{option} takes NAME=VALUE, not {assignment!r}")
        values[check_name(name.strip())] = number(value, f"{option} {name}")
    return values


def number(text: str, option: str) -> float:
    """A number, which may be written as an expression such as pi/3."""
    try:
        return float(parse(text).evaluate())
    except (PspError, TypeError):
        raise PspError(f"{option} needs a finite number, not {text!r}") from None
