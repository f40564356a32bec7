"""The description of a table: its columns, and the settings that go with them."""

import re
from pathlib import Path
from typing import NamedTuple

from psp.coefficients.base import Number
from psp.errors import PspError
from psp.formats.amplitudes import RADIANS
from psp.formats.columns import AMOUNTS, NAMED_ROLES, WAVE_ROLES, Column, check_columns
from psp.formats.files import Input, ReadOptions
from psp.runtime import budget
from psp.series.series import fractions_of
from psp.storage.validation import real_number
from psp.text.expressions import parse_whole
from psp.theory import Theory

HELP = (
    'describe the columns, like --columns "skip exponent:e multiplier:D,l,F sin cos"; '
    'for fixed widths add them, like "multiplier:D,l,F@3 cos@14"'
)
OWN_DESCRIPTION = re.compile(r"(?m)\A(?:#.*\n)*?# columns: (.*)")  # A table may describe itself.

# A word may be shortened. The first group prevails, so that `e` and `f` keep their meanings.
_ROLES = (
    ("coefficient", "sin", "cos", "function", "denominator", "imaginary", "skip", *NAMED_ROLES),
    ("amplitude", *WAVE_ROLES, "doodson", "series", "only", "rest"),
)
_WORD = re.compile(
    r"(?P<role>[A-Za-z]+)(?::(?P<name>[^@<*/]*))?(?P<factor>[*/][^@<]+)?"
    r"(?:@(?P<width>[1-9][0-9]{0,3})|<(?P<heading>\S+?))?,?"
)
_SETTINGS = "scale", "unit", "lines", "time", "arguments"


class Description(NamedTuple):
    columns: list[Column]
    widths: list[int]  # It is empty if blanks or marks part the fields.
    headings: list[tuple[Column, re.Pattern[str]]]  # These take their values from lines above.
    unit: str | None
    lines: list[range]
    time: tuple[str, float, float] | None
    arguments: str | Theory | None


def read_description(content: Input) -> Description:
    """Return the description that the options give, or else the one at the head of the table."""
    options = content.options
    if (text := options.columns) is None:
        own = OWN_DESCRIPTION.match(content.source.text[:16384])
        assert own is not None
        if re.search(r"\barguments=\S*[./\\]", text := own[1]):
            raise PspError("a table may name a set of arguments, but not another file")
    elif isinstance(text, Path) or str(text).startswith("@"):
        path = text if isinstance(text, Path) else str(text)[1:]
        text = re.sub("#.*", "", Input(path, ReadOptions()).source.text)
    words = str(text).split()
    settings = dict(w.split("=", 1) for w in words if w.partition("=")[0] in _SETTINGS and "=" in w)
    given = {key: value for key in _SETTINGS if (value := getattr(options, key)) is not None}
    chosen = settings | given
    time = given.get("time") or ("time" in settings and _time(settings["time"])) or None
    with budget.limited(0):
        scale = _number(str(chosen.get("scale", 1)), "the scale")
        days = time[2] if time else None
        words = [word for word in words if word.partition("=")[0] not in settings]
        columns, widths, headings = _columns(words, scale, days)
    unit, lines = chosen.get("unit"), _ranges(str(chosen.get("lines", "1-")))
    return Description(columns, widths, headings, unit, lines, time, chosen.get("arguments"))


def _columns(
    words: list[str], scale: Number, days: float | None
) -> tuple[list[Column], list[int], list[tuple[Column, re.Pattern[str]]]]:
    columns, widths, headings = [], [], []
    for word in words:
        found = _WORD.fullmatch(word)
        own = found and _columns_of(found, scale, days)
        if not found or not own:
            known = ", ".join(_ROLES[0] + _ROLES[1])
            raise PspError(f"{word[:40]!r} is not one of the columns {known}: {HELP}")
        if found["heading"]:
            key = re.escape(found["heading"]).replace("=", r"\s*=")
            headings.append((own[0], re.compile(rf"(?<!\w){key}\s*([^\s,;]+)")))
        else:
            columns += own
            widths += [int(found["width"])] * len(own) if found["width"] else []
    roles = [column.role for column in columns]
    if "rest" in roles[:-1]:
        raise PspError("rest stands for the end of the line, so it must be the last column")
    if widths and len(widths) < len(columns) - ("rest" in roles):
        raise PspError("give a width for every column, or for none")
    check_columns([*columns, *(column for column, _ in headings)])
    return columns, widths[: len(columns) - ("rest" in roles)], headings


def _columns_of(word: re.Match[str], scale: Number, days: float | None) -> list[Column]:
    """Return the columns of one word, or none if it is no word of a description."""
    matches = (
        [role for role in group if role.startswith(word["role"].lower())] for group in _ROLES
    )
    if len(roles := next(filter(None, matches), [])) != 1:
        return []
    role, name, factor = roles[0], (word["name"] or "").rstrip(","), word["factor"]
    if role in AMOUNTS:
        f = fractions_of(parse_whole(f"1{factor or ''}"))
        if not f.is_monomial:
            raise PspError(
                f"in {word[0][:40]!r}, the factor must be a number times powers of names"
            )
        number, exponents, _ = f.whole.term(0)
        return [Column(role, name, number * scale, tuple(exponents.items()))]
    if role in WAVE_ROLES:
        return [Column(role, "", _unit(role, name, days) * _number(f"1{factor or ''}", "a factor"))]
    if factor or (bool(name) != (role in (*NAMED_ROLES, "only")) and role != "series"):
        return []
    return [Column(role, own) for own in (name.split(",") if role in NAMED_ROLES else [name])]


def _unit(role: str, name: str, days: float | None) -> float:
    """Return a unit of angle in radians, or a unit of a period in that of the time."""
    if role != "period" and (name or "rad") in RADIANS:
        return RADIANS[name or "rad"]
    if role == "period" and (not name or (name == "days" and days)):
        return 1 / days if name and days else 1.0
    choice = "days, if --time is given" if role == "period" else ", ".join(RADIANS)
    raise PspError(f"the unit of a {role} is {choice}, not {name[:40]!r}")


def _number(text: str, what: str) -> Number:
    f = fractions_of(parse_whole(text))
    if len(f) != 1 or f.variables or f.angles or f.kind.is_complex:
        raise PspError(f"{what} must be a number that is not zero, not {text[:40]!r}")
    return f.whole.coefficients[0]


def _time(text: str) -> tuple[str, float, float]:
    try:
        epoch, days = map(float, text.split(","))
    except ValueError:
        raise PspError(f"write the time as time=2451545,36525, not as {text[:40]!r}") from None
    return "t", real_number(epoch, "the epoch"), days


def _ranges(text: str) -> list[range]:
    ranges = []
    for part in text.split(","):
        if not (found := re.fullmatch(r"\s*([0-9]{0,12})(-?)([0-9]{0,12})\s*", part)) or not part:
            raise PspError(f"write the lines as 17-122,130-, not as {text[:40]!r}")
        first, dash, last = found.groups()
        ranges.append(range(int(first or 1), int(last or (2**62 if dash else first or 0)) + 1))
    return ranges
