"""Dates on the command line: Julian dates, ISO dates, and ranges of them."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.formats.lines import read_number
from psp.runtime.messages import warn
from psp.theory import Theory

_J2000 = datetime(2000, 1, 1, 12), 2451545.0
_MOST_DATES = 10**7
_REMOTE, _RECENT = 100_000, 2_000_000  # Julian dates
_CYCLE_YEARS, _CYCLE_DAYS = 400, 146097  # after which the Gregorian calendar repeats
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
        for date in dates:
            if isinstance(date, int | float | Fraction) and 0 < date < _REMOTE:
                warn(f"JD {float(date):g} is before 4400 BC: is it a year, or a modified JD?")
                return


def julian_date(text: str) -> float:
    """A Julian date, or a Gregorian one like 2000-01-01T12:00, in the theory's own time scale."""
    check_not_calendar(text)
    try:
        if not (found := re.fullmatch(r"([-+]?[0-9]{4})(-.*)", text.strip())):
            return float(read_number(text))
        cycles, year = divmod(int(found[1]) - _J2000[0].year, _CYCLE_YEARS)
        moment = datetime.fromisoformat(f"{_J2000[0].year + year}{found[2]}")
    except (ValueError, OverflowError):
        raise PspError(f"a date is like 2451545.0 or 2000-01-01T12:00, not {text!r}") from None
    if moment.tzinfo is not None:
        raise PspError(
            f"{text} has a time zone; give the date in the theory's time scale, such as TT"
        )
    return _J2000[1] + cycles * _CYCLE_DAYS + (moment - _J2000[0]) / timedelta(days=1)


def date_range(first: str, last: str, step: str) -> list[float]:
    """From one date to another, both included, in steps of so many days."""
    begin, end = julian_date(first), julian_date(last)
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
