"""The lunar theories ELP 2000-82B and ELP/MPP02 (Chapront-Touzé, Chapront and Francou).

A theory is a folder of files, each of which says in its title what it holds. The constants are in
`elp_constants.py`.
"""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from psp.algebra.trigonometry import rotation
from psp.errors import PspError
from psp.formats.amplitudes import ARCSECOND, CENTURIES, Row, series_of_rows
from psp.formats.files import Input
from psp.formats.lines import INTEGER, Field, Layout, Line, check_count, lines_of, multipliers
from psp.formats.published.elp_constants import ELP82B, MPP02, Fit
from psp.series.series import Series
from psp.theory import Theory, polynomial

_COORDINATES = ("longitude", "latitude", "distance")
_TITLE = re.compile(
    r"\s*(MAIN PROBLEM|EARTH FIGURE|PLANETARY|TIDAL|MOON FIGURE|RELATIVISTIC|PERTURBATIONS)"
    r"(.{0,50}?)(LONGITUDE|LATITUDE|DISTANCE)(\s*/T2?|\([A-Z]+\))?\.?((?:\s+[0-9]{1,9})*)\s*$"
)

_DELAUNAY = ["D_lin", "l_lin'", "l_lin", "F_lin"]
_PLANETS = ["Me", "V", "Te", "Ma", "J", "S", "U", "N"]
# ELP 2000-82B has three files for each of these, in this order: its title, power of time, angles,
# and how many terms the three have.
_EFFECTS = [
    ("MAIN PROBLEM", 0, ["D", "l'", "l", "F"], (1023, 918, 704)),
    ("EARTH FIGURE", 0, ["zeta", *_DELAUNAY], (347, 316, 237)),
    ("EARTH FIGURE", 1, ["zeta", *_DELAUNAY], (14, 11, 8)),
    ("TABLE1", 0, [*_PLANETS, "D_lin", "l_lin", "F_lin"], (14328, 5233, 6631)),
    ("TABLE1", 1, [*_PLANETS, "D_lin", "l_lin", "F_lin"], (4384, 833, 1715)),
    ("TABLE2", 0, [*_PLANETS[:7], *_DELAUNAY], (170, 150, 114)),
    ("TABLE2", 1, [*_PLANETS[:7], *_DELAUNAY], (226, 188, 169)),
    ("TIDAL", 0, ["zeta", *_DELAUNAY], (3, 2, 2)),
    ("TIDAL", 1, ["zeta", *_DELAUNAY], (6, 4, 5)),
    ("MOON FIGURE", 0, ["zeta", *_DELAUNAY], (20, 12, 14)),
    ("RELATIVISTIC", 0, ["zeta", *_DELAUNAY], (11, 4, 10)),
    ("SOLAR", 2, ["zeta", *_DELAUNAY], (28, 13, 19)),
]
_SMALLEST = 2.5e-5  # the published amplitudes go down to 0.00001″, and 0.00002 km
_MPP02_ANGLES = ["D", "F", "l", "l'", *_PLANETS, "zeta"]

_DERIVATIVE = Field("a derivative", 12, r"-?[0-9]*\.[0-9]{2}")
_MAIN = Layout(*multipliers(4), Field("the amplitude", 15), *[_DERIVATIVE] * 6)
_PHASED = (
    Field("the phase", 10),
    Field("the amplitude", 10),
    Field("the period", 10, r"-?[0-9]*\.[0-9]{3}"),
)
_PERTURBATION = {count: Layout(*multipliers(count), *_PHASED) for count in (5, 11)}
_MPP02_PERTURBATION = Layout(
    Field("the rank", 5, INTEGER), Field("S", 20), Field("C", 20), *multipliers(16)
)


class _Block(NamedTuple):
    """A title and the lines below it."""

    title: Line
    effect: str
    coordinate: str
    power: int
    promised: int | None  # only ELP/MPP02 states it
    lines: list[Line]


class _Length(NamedTuple):
    """That of a file of ELP 2000-82B which is not as long as the authors' is.

    People shorten these files on purpose, by dropping the smallest terms. A cut leaves some.
    """

    text: str
    last: Line
    looks_cut: bool


def recognises(content: Input) -> bool:
    return content.is_folder or any(map(_title, content.source.text[:4000].splitlines()))


def _title(text: str) -> re.Match[str] | None:
    return _TITLE.match(" ".join(text[:200].upper().split()))


def read(content: Input) -> Theory:
    blocks = [block for file in _files(content) for block in _blocks(file)]
    is_mpp02 = blocks[0].promised is not None
    fit = _fit(content.options.fit, is_mpp02)
    parts: dict[str, list[Series]] = {name: [] for name in _COORDINATES}
    seen, unusual = set(), []
    for block in blocks:
        if (block.promised is not None) != is_mpp02:
            raise block.title.error("files of ELP 2000-82B and of ELP/MPP02 cannot be mixed")
        if (key := (block.effect, block.coordinate, block.power)) in seen:
            raise block.title.error("this part of the theory is given twice")
        seen.add(key)
        series, length = (_mpp02(block, fit), None) if is_mpp02 else _elp82b(block, fit)
        unit = fit.scale if block.coordinate == "distance" else ARCSECOND
        parts[block.coordinate].append(series * unit)
        if block.effect == "MAIN PROBLEM" and not fit.corrections:
            parts |= {name: [column * unit] for name, column in _derivatives(block, is_mpp02)}
        unusual += [length] if length else []
    if len(blocks) > 2 and len(unusual) == 1 and unusual[0].looks_cut:
        raise unusual[0].last.error(f"{unusual[0].text}, unlike the others: is the file cut off?")
    warnings = [length.text for length in unusual]
    if content.is_folder and (absent := _absent(seen, is_mpp02)):
        warnings.append(f"the folder lacks {', '.join(absent)}")
    if has_mean_longitude := ("MAIN PROBLEM", "longitude", 0) in seen:
        parts["longitude"].append(polynomial(fit.mean_longitude, CENTURIES.name))
    series_by_name = {name: sum(summands, Series()) for name, summands in parts.items() if summands}
    used = {angle for series in series_by_name.values() for angle in series.angles}
    return Theory(
        series_by_name,
        time=CENTURIES,
        arguments={name: values for name, values in fit.arguments.items() if name in used},
        units={name: "km" if name.startswith("distance") else "rad" for name in series_by_name},
        longitudes=["longitude"] * has_mean_longitude,
        notes={"theory": fit.name} | ({"warning": "; ".join(warnings)} if warnings else {}),
    )


def _absent(seen: set[tuple[str, str, int]], is_mpp02: bool) -> list[str]:
    """The files that are missing from the coordinates of which there are some."""
    absent = []
    for place, coordinate in enumerate(_COORDINATES):
        if is_mpp02:
            files = {f"ELP_{e[:4]}.S{place + 1}": (e, 0) for e in ("MAIN PROBLEM", "PERTURBATIONS")}
        else:
            files = {f"ELP{3 * n + place + 1}": effect[:2] for n, effect in enumerate(_EFFECTS)}
        lacking = [
            f for f, (effect, power) in files.items() if (effect, coordinate, power) not in seen
        ]
        absent += lacking if len(lacking) < len(files) else []
    return absent


def _fit(name: str | None, is_mpp02: bool) -> Fit:
    if str(name).lower() == "raw":
        return _fit(None, is_mpp02)._replace(corrections=(), relative_mean_motion=0, scale=1.0)
    if not is_mpp02:
        if name is not None:
            raise PspError("ELP 2000-82B has only one fit; the choice is for ELP/MPP02")
        return ELP82B
    if (key := str(name or "LLR").upper()) not in MPP02:
        raise PspError(f"the fit is {' or '.join(MPP02)}, not {name!r}")
    return MPP02[key]


def _files(content: Input) -> Iterator[Input]:
    """In a folder, the files named as the authors do must be readable. Others count if they are."""
    if content.path is None or not content.is_folder:
        yield content
        return
    found = False
    for path in sorted(content.path.glob("*")):
        is_named = re.match(
            r"(?i)ELP([0-9]{1,2}|_(MAIN|PERT)\.S[123])(\.gz|\.txt|\.dat)?$", path.name
        )
        try:
            if path.is_file() and (is_named or path.stat().st_size < 10**7):
                file = Input(path, content.options)
                if is_named or recognises(file):
                    found = True
                    yield file
        except PspError:
            if is_named:
                raise
    if not found:
        raise PspError(f"the folder {content.name} has no files of ELP 2000-82B or ELP/MPP02")


def _blocks(file: Input) -> list[_Block]:
    blocks: list[_Block] = []
    for line in lines_of(file.source):
        if line.text.lstrip()[0].isalpha() and (found := _title(line.text)):
            effect, detail, coordinate, suffix, numbers = found.groups("")
            if effect == "PLANETARY":
                effect = next(
                    (e for e in ("TABLE1", "TABLE2", "SOLAR") if e in detail.replace(" ", "")), ""
                )
            stated = list(map(int, numbers.split()))
            count, powers = stated[0] if stated else None, stated[1:]
            power = 2 if effect == "SOLAR" else powers[0] if powers else int("/T" in suffix)
            blocks.append(_Block(line, effect, coordinate.lower(), power, count, []))
        elif blocks:
            blocks[-1].lines.append(line)
        elif re.match(r"\s*-?[0-9]+(?:[ \t-]+[0-9]+){3}", line.text):
            break
    if not blocks:
        raise file.source.error("expected a title like 'MAIN PROBLEM. LONGITUDE(SINE)'", 0)
    if blocks[0].effect == "PERTURBATIONS" and [block.power for block in blocks] != [0, 1, 2, 3]:
        raise blocks[-1].title.error("expected blocks for the powers 0 to 3: is the file cut off?")
    return blocks


def _elp82b(block: _Block, fit: Fit) -> tuple[Series, _Length | None]:
    matches = [n for n, effect in enumerate(_EFFECTS) if effect[:2] == (block.effect, block.power)]
    if not matches:
        raise block.title.error("ELP 2000-82B has no file with this title")
    if not block.lines:
        raise block.title.error("no terms follow this title: is the file cut off?")
    _, power, angles, counts = _EFFECTS[matches[0]]
    rows = _main_problem(block, fit) if block.effect == "MAIN PROBLEM" else []
    for line in () if block.effect == "MAIN PROBLEM" else block.lines:
        *argument, degrees, amplitude, _ = _PERTURBATION[len(angles)].read(line)
        cos, sin = rotation(0, Fraction(str(degrees)) / 180)
        rows.append(Row(power, argument, amplitude * cos, amplitude * sin))
    place = _COORDINATES.index(block.coordinate)
    series, published = series_of_rows(rows, CENTURIES.name, angles), counts[place]
    if len(rows) == published:
        return series, None
    text = f"ELP{3 * matches[0] + place + 1} has {len(rows)} terms, not the {published} published"
    smallest = min(math.hypot(row.sine, row.cosine) for row in rows)
    return series, _Length(text, block.lines[-1], len(rows) < published and smallest < _SMALLEST)


def _mpp02(block: _Block, fit: Fit) -> Series:
    if block.effect == "MAIN PROBLEM":
        rows, angles = _main_problem(block, fit), _MPP02_ANGLES[:4]
    elif block.effect == "PERTURBATIONS":
        rows, angles = [], _MPP02_ANGLES
        for line in block.lines:
            _, sine, cosine, *argument = _MPP02_PERTURBATION.read(line)
            if any(argument[13:]):
                raise line.error("the last three multipliers must be zero")
            rows.append(Row(block.power, argument[:13], sine, cosine))
    else:
        raise block.title.error("ELP/MPP02 has no file with this title")
    check_count(block.title, block.promised or 0, len(rows))
    return series_of_rows(rows, CENTURIES.name, angles)


def _derivatives(block: _Block, is_mpp02: bool) -> Iterator[tuple[str, Series]]:
    """Yield the columns B1 to B6 of the main problem, as series."""
    table = [_MAIN.read(line) for line in block.lines]
    angles = _MPP02_ANGLES[:4] if is_mpp02 else _EFFECTS[0][2]
    for column in range(1, 7):
        rows = [_main_row(block, numbers[:4], numbers[4 + column]) for numbers in table]
        yield f"{block.coordinate}_B{column}", series_of_rows(rows, CENTURIES.name, angles)


def _main_row(block: _Block, argument: list[int], amplitude: float) -> Row:
    is_cosine = block.coordinate == "distance"
    return Row(0, argument, *((0.0, amplitude) if is_cosine else (amplitude, 0.0)))


def _main_problem(block: _Block, fit: Fit) -> list[Row]:
    """With each amplitude corrected for the constants of the fit."""
    rows = []
    for line in block.lines:
        numbers = _MAIN.read(line)
        argument, amplitude, derivatives = numbers[:4], numbers[4], numbers[5:10]
        if block.coordinate == "distance":
            amplitude -= 2 / 3 * amplitude * fit.relative_mean_motion
        amplitude += math.fsum(b * factor for b, factor in zip(derivatives, fit.corrections))
        rows.append(_main_row(block, argument, amplitude))
    return rows
