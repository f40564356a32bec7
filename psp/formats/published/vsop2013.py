"""The planetary theories VSOP2013 and TOP2013 (Simon, Francou, Fienga & Manche, 2013).

Each has a block for every planet, element and power of time. A number in a term is a mantissa, a
blank and a power of ten.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from psp.formats.amplitudes import ELEMENTS, MILLENNIA, chosen_body
from psp.formats.files import Input
from psp.formats.lines import INTEGER, Field, Layout, Line, check_count, lines_of
from psp.kernels.arrays import Doubles
from psp.series.series import Series
from psp.theory import Theory

# These are in radians, and radians per millennium.
_ARGUMENTS = {
    "Me": (4.402608631669, 26087.90314068555),
    "Ve": (3.176134461576, 10213.28554743445),
    "Ea": (1.753470369433, 6283.075850353215),
    "Ma": (6.203500014141, 3340.612434145457),
    "Vesta": (4.091360003050, 1731.170452721855),
    "Iris": (1.713740719173, 1704.450855027201),
    "Bamberga": (5.598641292287, 1428.948917844273),
    "Ceres": (2.805136360408, 1364.756513629990),
    "Pallas": (2.326989734620, 1361.923207632842),
    "Ju": (0.599546107035, 529.690961562325),
    "Sa": (0.874018510107, 213.299086108488),
    "Ur": (5.481225395663, 74.781659030778),
    "Ne": (5.311897933164, 38.132972226125),
    "mu": (0.0, 0.3595362285049309),
    "D": (5.19846640063, 77713.7714481804),
    "F": (1.62790513602, 84334.6615717837),
    "l": (2.35555563875, 83286.9142477147),
}
_PLANETS = [
    "Mercury",
    "Venus",
    "Earth-Moon",
    "Mars",
    "Jupiter",
    "Saturn",
    "Uranus",
    "Neptune",
    "Pluto",
]
_PLUTO = 25.33566020437
_VSOP_MOTIONS = [
    *(_ARGUMENTS[name][1] for name in ["Me", "Ve", "Ea", "Ma", "Ju", "Sa", "Ur", "Ne"]),
    _PLUTO,
]
_TOP_MOTIONS = [529.6909622785881, 213.2990811942489, 74.78166163181234, 38.13297236217556, _PLUTO]

_NUMBER = r"[-+]?[0-9]\.[0-9]+ +[-+][0-9]{2}"
_WIDTHS = [4, 3, 3, 3, 4, 3, 3, 3, 3, 5, 4, 4, 4, 7, 4, 3, 3]


class _Edition(NamedTuple):
    name: str
    header: re.Pattern[str]
    layout: Layout  # It has the multipliers and the two amplitudes last.
    arguments: dict[str, tuple[float, float]]
    motions: dict[int, float]
    is_sine: list[bool]


_EDITIONS = [
    _Edition(
        "VSOP2013",
        re.compile(r"(?im)^[^\S\n]*VSOP2013\s+([0-9])\s+([1-6])\s+([0-9]{1,2})\s+([0-9]{1,9})\b.*"),
        Layout(
            Field("the rank", 5, INTEGER),
            *(Field("a multiplier", width, INTEGER) for width in _WIDTHS),
            *(Field(f"the number {name}", 24, _NUMBER) for name in "SC"),
        ),
        _ARGUMENTS,
        dict(enumerate(_VSOP_MOTIONS, start=1)),
        [True, False],
    ),
    _Edition(
        "TOP2013",
        re.compile(
            r"(?im)^[^\S\n]*TOP2013ELL\s+PLANET\s+([0-9])\s+VARIABLE\s+([1-6])\s+"
            r"T\*\*([0-9]{1,2})\s+([0-9]{1,9})\b.*"
        ),
        Layout(
            Field("the multiplier", 9, INTEGER),
            *(Field(f"the number {name}", 26, _NUMBER) for name in "CS"),
        ),
        {"mu": (0.0, (_TOP_MOTIONS[0] - _TOP_MOTIONS[1]) / 880)},
        dict(enumerate(_TOP_MOTIONS, start=5)),
        [False, True],
    ),
]
_PERIOD = re.compile(r"(?m)(?<=[-+][0-9]{2})[^\S\n]+[0-9.*]{4,}[^\S\n]*$")


def recognises(content: Input) -> bool:
    return any(edition.header.search(content.source.text[:16384]) for edition in _EDITIONS)


def read(content: Input) -> Theory:
    text = content.source.text
    edition = next((own for own in _EDITIONS if own.header.search(text)), _EDITIONS[0])
    blocks = list(_blocks(content, edition))
    planet = chosen_body(content, {block[0]: _PLANETS[block[0] - 1] for block in blocks})
    tables: dict[str, dict[int, Doubles]] = defaultdict(dict)
    for _, header, end, element, power, count in (own for own in blocks if own[0] == planet):
        if power in tables[name := ELEMENTS[element - 1]]:
            raise header.error("this block stands twice")
        tables[name][power] = rows = _rows(header, end, edition)
        check_count(header, count, len(rows))
    if len(rows := tables.get("lambda", {}).get(1, np.zeros((0, 2)))):
        # The authors' programs put their own mean motion in place of this term.
        rows[~rows[:, :-2].any(axis=1), edition.is_sine.index(False) - 2] = edition.motions[planet]
    notes = {"theory": edition.name, "body": _PLANETS[planet - 1]}
    notes["frame"] = "heliocentric, dynamical ecliptic and equinox J2000"
    if missing := [name for name in ELEMENTS if name not in tables]:
        notes["warning"] = f"{content.name} lacks {', '.join(missing)}: is it cut off?"
    series = {name: _series(own, edition) for name, own in tables.items()}
    units = {name: unit for name, unit in [("a", "au"), ("lambda", "rad")] if name in series}
    return Theory(
        series,
        time=MILLENNIA,
        arguments=edition.arguments,
        units=units,
        longitudes=series.keys() & {"lambda"},
        notes=notes,
    )


def _blocks(content: Input, edition: _Edition) -> Iterator[tuple[int, Line, int, int, int, int]]:
    """Yield the planet, the header, the end, the element, the power and the count of each."""
    source = content.source
    headers = list(edition.header.finditer(source.text))
    if headers and (stray := re.search(_NUMBER, source.text[: headers[0].start()])):
        raise source.error("this term has no header above it", stray.start())
    for found, end in zip(headers, [*(h.start() for h in headers[1:]), len(source.text)]):
        planet, element, power, count = map(int, found.groups())
        header = Line(source, found.start(), found[0])
        if planet not in edition.motions:
            raise header.error(f"{edition.name} has no planet {planet}")
        yield planet, header, end, element, power, count


def _rows(header: Line, end: int, edition: _Edition) -> Doubles:
    """Return the multipliers and the amplitudes of a block: in bulk, or else line by line."""
    begin, width = header.offset + len(header.text), len(edition.arguments) + 2
    text = header.source.text[begin:end]
    text = _PERIOD.sub("", text) if edition.name == "TOP2013" else text
    if len(re.findall(r"\.[0-9]+ [-+][0-9]{2}\b", text)) == 2 * text.strip().count("\n") + 2:
        joined = (
            re.sub(r"(\.[0-9]+) +([-+])", r"\1e\2", text).replace("-", " -").replace("e -", "e-")
        )
        with suppress(ValueError, Warning), warnings.catch_warnings(action="error"):
            table = np.loadtxt(joined.split("\n"), comments=None, ndmin=2)
            is_whole = (table[:, :-2] % 1 == 0).all() and np.isfinite(table).all()
            if is_whole and table.shape[1] == len(edition.layout):
                return table[:, -width:]
    lines = lines_of(header.source, begin, end)
    if edition.name == "TOP2013":
        lines = (line._replace(text=_PERIOD.sub("", line.text)) for line in lines)
    return np.array([edition.layout.read(line)[-width:] for line in lines], float).reshape(
        -1, width
    )


def _series(tables: dict[int, Doubles], edition: _Edition) -> Series:
    rows = np.concatenate(list(tables.values()))
    powers = np.repeat(list(tables), [2 * len(table) for table in tables.values()])
    multipliers, is_sine = rows[:, :-2].repeat(2, axis=0), np.tile(edition.is_sine, len(rows))
    return Series.from_arrays(
        rows[:, -2:].ravel(), "T", powers, edition.arguments, multipliers, is_sine
    )
