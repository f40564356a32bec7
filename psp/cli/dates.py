"""Dates on the command line: Julian dates, ISO dates, and ranges of them."""

import math
import re
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.formats.lines import read_number
from psp.runtime.messages import warn
from psp.theory import Theory

_J2000 = date(2000, 1, 1), 2451545
_JULIAN_LAG = 13  # The Julian calendar is so many days behind in 2000.
_CALENDAR_REFORM = 2299161  # The Gregorian calendar began on this day, 1582-10-15.
_MOST_DATES = 10**7
_REMOTE, _RECENT = 100_000, 2_000_000  # Julian dates
_CYCLE_YEARS, _CYCLE_DAYS = 400, 146097  # after which the Gregorian calendar repeats
_DAY = r"(?P<year>[-+]?[0-9]{4})-(?P<day>[0-9]{2}-[0-9]{2}|W[0-9]{2}(?:-[0-9])?)"
_CLOCK = r"(?:[^-+.,0-9](?P<hour>[0-9]{2})(?::?(?P<minute>[0-9]{2})(?::?(?P<second>[0-9]{2}))?)?)?"
_DATE = re.compile(rf"{_DAY}{_CLOCK}(?:[.,](?P<decimals>[0-9]+))?")
_TIME_ZONE = re.compile(rf"{_DATE.pattern} ?(?:Z|[-+][0-9:.]+)")
_YEAR_OR_DAY = re.compile(r"(1[5-9][0-9]{2}|2[0-9]{3})(?:([01][0-9])([0-3][0-9]))?")


def check_not_calendar(number: str) -> None:
    """Refuse an integer like 2000 or 20000101, which is hardly meant as a Julian date."""
    if found := _YEAR_OR_DAY.fullmatch(number.strip()):
        raise PspError(
            f"{found[0]} is ambiguous: it looks like the date {'-'.join(found.groups('01'))}; "
            f"if it is a Julian date, write {found[0]}.0"
        )


def warn_if_remote(theory: Theory, dates: Sequence[Any]) -> None:
    """A decimal year or a modified Julian date would pass for a day of 4400 BC or before."""
    if theory.time and theory.time.epoch > _RECENT:
        for jd in dates:
            if isinstance(jd, int | float | Fraction) and 0 < jd < _REMOTE:
                warn(f"JD {float(jd):g} is before 4400 BC: is it a year, or a modified JD?")
                return


def julian_date(text: str, calendar: str | None = None) -> float:
    """Return the Julian date of a number, or of a date like 2000-01-01T12:00.

    The time scale is the theory's own. The calendar is the Gregorian one, unless it is "julian".
    """
    check_not_calendar(text)
    if _TIME_ZONE.fullmatch(text.strip()):
        raise PspError(
            f"{text} has a time zone; give the date in the theory's time scale, such as TT"
        )
    try:
        if not (found := _DATE.fullmatch(text.strip())):
            return float(read_number(text))
        year, day, since_noon = int(found["year"]), found["day"], _part_of_day(found) - 0.5
        if calendar == "julian":
            return _julian_noon(year, day) + since_noon
        noon = _gregorian_noon(year, day)
    except (ValueError, OverflowError):
        raise PspError(f"a date is like 2451545.0 or 2000-01-01T12:00, not {text!r}") from None
    if calendar is None and noon < _CALENDAR_REFORM:
        warn(
            f"{text.strip()} is read as a Gregorian date, JD {noon + since_noon}, but dates before "
            "1582 are usually Julian; choose with --calendar julian or gregorian, or give the JD"
        )
    return noon + since_noon


def _part_of_day(found: re.Match[str]) -> float:
    """Return the time since midnight, in days. Decimals belong to the last unit that is given."""
    time, unit = Fraction(0), Fraction(1)
    for name, count in ("hour", 24), ("minute", 60), ("second", 60):
        if found[name]:
            if int(found[name]) >= count:
                raise ValueError(name)
            unit /= count
            time += int(found[name]) * unit
    return float(time + Fraction(f"0.{found['decimals'] or 0}") * unit)


def _gregorian_noon(year: int, day: str) -> int:
    cycles, year = divmod(year - _J2000[0].year, _CYCLE_YEARS)
    since = date.fromisoformat(f"{_J2000[0].year + year}-{day}") - _J2000[0]
    return _J2000[1] + cycles * _CYCLE_DAYS + since.days


def _julian_noon(year: int, day: str) -> int:
    """Return the day's number. The calendar repeats every four years, like 2000 to 2003."""
    cycles, year = divmod(year - _J2000[0].year, 4)
    month, number = map(int, day.split("-"))
    since = date(_J2000[0].year + year, month, number) - _J2000[0]
    return _J2000[1] + _JULIAN_LAG + cycles * (4 * 365 + 1) + since.days


def date_range(first: str, last: str, step: str, calendar: str | None = None) -> list[float]:
    """From one date to another, both included, in steps of so many days."""
    begin, end = julian_date(first, calendar), julian_date(last, calendar)
    try:
        days = float(read_number(step))
    except (PspError, OverflowError):
        raise PspError(f"the step is a number of days, not {step!r}") from None
    if days == 0 or (end - begin) * days < 0:
        raise PspError(f"steps of {step} days do not lead from {first} to {last}")
    # A Julian date is rounded to 40 µs, which must not cost the last date.
    if (steps := (abs(end - begin) + 1e-9) / abs(days)) >= _MOST_DATES:
        raise PspError(f"a range may have {_MOST_DATES:,} dates at most")
    return (begin + days * np.arange(math.floor(steps) + 1)).tolist()
