"""Calendar dates on the command line."""

import erfa
import pytest

from psp import PspError, PspWarning
from psp.cli.dates import julian_date


@pytest.mark.parametrize(
    ("text", "days"),
    [
        (".1234", 0.1234),
        ("T12.5", 12.5 / 24),
        ("T12:30.5", 750.5 / 1440),
        (" 00:00:00,5", 0.5 / 86400),
    ],
)
def test_decimals_belong_to_the_last_unit_of_a_date(text, days):
    expected = sum(erfa.cal2jd(2000, 1, 1)) + days
    assert julian_date(f"2000-01-01{text}") == pytest.approx(expected, abs=1e-9, rel=0)


@pytest.mark.parametrize("text", ["+02:00", "-05", "T12:00Z", "T12:00+02:00"])
def test_time_zones_are_refused(text):
    with pytest.raises(PspError, match="time zone"):
        julian_date(f"2000-01-01{text}")


def test_the_julian_calendar():
    assert julian_date("1099-12-19T12:00", "julian") == 2122820
    assert julian_date("-4712-01-01T12:00", "julian") == 0
    assert julian_date("1582-10-04", "julian") + 1 == julian_date("1582-10-15")
    assert julian_date("1500-02-29", "julian") + 1 == julian_date("1500-03-01", "julian")
    with pytest.warns(PspWarning, match="--calendar"):
        assert julian_date("1099-12-19") == sum(erfa.cal2jd(1099, 12, 19))
