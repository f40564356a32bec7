"""Dates on the command line: Julian dates, ISO dates, and ranges of them."""

import math
import re
from datetime import datetime, timedelta

import numpy as np

from psp.errors import PspError
from psp.formats.lines import read_number

_J2000 = datetime(2000, 1, 1, 12), 2451545.0
_MOST_DATES = 10**7


def julian_date(text: str) -> float:
    """A Julian date, or a Gregorian one like 2000-01-01T12:00, in the theory's own time scale."""
    try:
        if not re.match(r"\s*[0-9]{4}-", text):
            return float(read_number(text))
        moment = datetime.fromisoformat(text.strip())
    except (ValueError, OverflowError):
        raise PspError(f"a date is like 2451545.0 or 2000-01-01T12:00, not {text!r}") from None
    if moment.tzinfo is not None:
        raise PspError(
            f"{text} has a time zone; give the date in the theory's time scale, such as TT"
        )
    return _J2000[1] + (moment - _J2000[0]) / timedelta(days=1)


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
