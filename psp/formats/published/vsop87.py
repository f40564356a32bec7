"""The planetary theory VSOP87 (Bretagnon & Francou, 1988), in all six versions.

A file has a block for each coordinate and power of time. A term is Tᵅ (S sin φ + K cos φ), where
φ is a combination of twelve mean longitudes. Each line repeats it as Tᵅ A cos(B + C T), which we
check against S and K, and write, but do not need.
"""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from psp.errors import PspError
from psp.formats.amplitudes import MILLENNIA, Row, series_of_rows
from psp.formats.files import Input
from psp.formats.lines import INTEGER, Field, Layout, Line, check_count, lines_of, multipliers
from psp.formats.output import Output
from psp.series.series import Series
from psp.theory import Theory

# Radians, and radians per millennium: the eight planets, then the Moon's D, F, l and longitude.
ARGUMENTS = {
    "Me": (4.40260884240, 26087.9031415742),
    "Ve": (3.17614669689, 10213.2855462110),
    "Ea": (1.75347045953, 6283.0758499914),
    "Ma": (6.20347611291, 3340.6124266998),
    "Ju": (0.59954649739, 529.6909650946),
    "Sa": (0.87401675650, 213.2990954380),
    "Ur": (5.48129387159, 74.7815985673),
    "Ne": (5.31188628676, 38.1330356378),
    "D": (5.19846674103, 77713.7714681205),
    "F": (1.62790523337, 84334.6615813083),
    "l": (2.35555589827, 83286.9142695536),
    "Lm": (3.81034454697, 83997.0911355954),
}


class _Version(NamedTuple):
    theory: str
    coordinates: tuple[str, ...]
    frame: str


_XYZ, _LBR = ("X", "Y", "Z"), ("L", "B", "R")
_J2000, _OF_DATE = (
    "DYNAMICAL ECLIPTIC AND EQUINOX J2000",
    "DYNAMICAL ECLIPTIC AND EQUINOX OF THE DATE",
)
_VERSIONS = [
    _Version("VSOP87", ("a", "lambda", "k", "h", "q", "p"), f"HELIOCENTRIC {_J2000}"),
    _Version("VSOP87A", _XYZ, f"HELIOCENTRIC {_J2000}"),
    _Version("VSOP87B", _LBR, f"HELIOCENTRIC {_J2000}"),
    _Version("VSOP87C", _XYZ, f"HELIOCENTRIC {_OF_DATE}"),
    _Version("VSOP87D", _LBR, f"HELIOCENTRIC {_OF_DATE}"),
    _Version("VSOP87E", _XYZ, f"BARYCENTRIC  {_J2000}"),
]
_BODIES = ["MERCURY", "VENUS", "EARTH", "MARS", "JUPITER", "SATURN", "URANUS", "NEPTUNE"]
_UNITS = dict.fromkeys("XYZRa", "au") | dict.fromkeys(["L", "B", "lambda"], "rad")

_HEADER = re.compile(
    r"\s*VSOP87\s+VERSION\s+[A-E]?([0-5])\s+(\S+)\s+VARIABLE\s+([0-9])\s*\((\w+)\)\s*"
    r"\*T\*\*([0-9])\s*([0-9]{1,9})\s+TERM",
    re.IGNORECASE,
)
_LINE_LENGTH = 131
_TERM = Layout(
    Field("the code of version, body, variable and power", 5, "[0-9]{4}"),
    Field("the rank", 5, INTEGER),
    *multipliers(12),
    *(Field(f"the number {name}", width) for name, width in zip("SKAB", (15, 18, 18, 14))),
    Field("the number C", 20, r"[0-9]*\.[0-9]{11}"),
)
# Each number is rounded to eleven decimals. Much more than that is damage. In the published files
# the two forms of a term differ by about 1e-11 (1 + A), and their frequencies by 1e-10.
_AMPLITUDE_TOLERANCE, _TERM_TOLERANCE, _FREQUENCY_TOLERANCE = 1e-6, 1e-9, 1e-5
# The authors leave out no power of time, nor do we. Only a short file, as typed by hand, may.
_MOST_LINES_WITH_GAPS = 100
_MOST_IN_A_LAST_BLOCK = 60


def recognises(content: Input) -> bool:
    return content.begins_with(r"VSOP87\s+VERSION\b")


def read(content: Input) -> Theory:
    source = content.source
    lines = list(lines_of(source))
    headers = [(i, found) for i, line in enumerate(lines) if (found := _HEADER.match(line.text))]
    if not headers:
        raise source.error("expected a header like 'VSOP87 VERSION A1 EARTH VARIABLE 1 ...'", 0)
    for line in lines[: headers[0][0]]:  # a title may come first, but nothing of the theory
        if re.match(r" ?[0-9]{4} |.*VSOP87\s+VERSION", line.text):
            raise line.error("the header of the first block is missing or damaged")
    number, body = int(headers[0][1][1]), headers[0][1][2].upper()
    version = _VERSIONS[number]
    terms: dict[str, list[Row]] = {}
    blocks, stated = set(), {(int(found[3]), int(found[5])) for _, found in headers}
    for (begin, header), (end, _) in zip(headers, [*headers[1:], (len(lines), None)]):
        coordinate, power, count = map(int, header.group(3, 5, 6))
        if (int(header[1]), header[2].upper()) != (number, body):
            raise lines[begin].error(f"the file began as {version.theory} for {body}")
        if not 1 <= coordinate <= len(version.coordinates):
            raise lines[begin].error(f"{version.theory} has no such variable", header.start(3))
        if (coordinate, power) in blocks:
            raise lines[begin].error("this block stands twice in the file")
        if power and (coordinate, power - 1) not in stated and len(lines) > _MOST_LINES_WITH_GAPS:
            raise lines[begin].error(f"the block of this variable for T**{power - 1} is missing")
        blocks.add((coordinate, power))
        block = _rows(lines[begin + 1 : end], coordinate, power)
        check_count(lines[begin], count, len(block))
        terms.setdefault(version.coordinates[coordinate - 1], []).extend(block)
    initials = headers[0][1][4].upper()
    for name in version.coordinates:
        if name[0].upper() in initials and name not in terms:
            raise lines[-1].error(
                f"the header lists ({initials}), but {name} has no block: is the file cut off?"
            )
    notes = {"theory": version.theory, "body": body, "frame": " ".join(version.frame.split())}
    if _ends_early(blocks, count):
        notes["warning"] = f"the last variable stops at T**{power}: is the file cut off?"
    return Theory(
        {name: series_of_rows(rows, MILLENNIA.name, ARGUMENTS) for name, rows in terms.items()},
        time=MILLENNIA,
        arguments=ARGUMENTS,
        units={name: _UNITS[name] for name in terms if name in _UNITS},
        longitudes=terms.keys() & {"L", "lambda"},
        notes=notes,
    )


def _ends_early(blocks: set[tuple[int, int]], last_terms: int) -> bool:
    """Whether the last variable ends on a long block, at a lower power than all the others.

    Nothing states how many blocks there are, but each variable peters out in short ones.
    """
    *others, last = dict(sorted(blocks)).values()
    return last_terms > _MOST_IN_A_LAST_BLOCK and last < min(others, default=0)


def _rows(lines: list[Line], coordinate: int, power: int) -> list[Row]:
    rows: dict[int, Row] = {}
    for line in lines:
        code, rank, *argument, sine, cosine, amplitude, phase, rate = _TERM.read(line)
        if code % 100 != 10 * coordinate + power:
            raise line.error(f"expected a term of variable {coordinate} and power {power}")
        if rank in rows:
            raise line.error(f"the rank {rank} stands twice in this block")
        rows[rank] = Row(power, argument, sine, cosine)
        _check_second_form(line, rows[rank], amplitude, phase, rate)
    return list(rows.values())


def _check_second_form(line: Line, row: Row, amplitude: float, phase: float, rate: float) -> None:
    if abs(math.hypot(row.sine, row.cosine) - abs(amplitude)) > _AMPLITUDE_TOLERANCE:
        raise line.error("S and K do not give the amplitude A")
    sign = math.copysign(1, amplitude)
    our_phase, our_rate = _phase_and_rate(row.multipliers, sign * row.sine, sign * row.cosine)
    if abs(our_rate - rate) > _FREQUENCY_TOLERANCE:
        raise line.error("the multipliers do not give the frequency C")
    shift = abs(amplitude * math.remainder(our_phase - phase, math.tau))
    if shift > _TERM_TOLERANCE * (1 + abs(amplitude)):
        raise line.error("S, K and the multipliers do not give the phase B")


def _phase_and_rate(argument: Sequence[int], sine: float, cosine: float) -> tuple[float, float]:
    """B and C."""
    phase, rate = (
        math.fsum(k * p[i] for k, p in zip(argument, ARGUMENTS.values())) for i in (0, 1)
    )
    phase -= math.atan2(sine, cosine)
    return (phase, rate) if rate >= 0 else (-phase, -rate)


def write(output: Output) -> Iterator[str]:
    theory = output.theory
    known = [version.theory for version in _VERSIONS]
    body = theory.notes.get("body", "")
    if theory.notes.get("theory") not in known or body not in (*_BODIES, "EMB", "SUN"):
        raise _refusal(
            f"the notes 'theory' ({', '.join(known)}) and 'body' ({', '.join(_BODIES)}, EMB, SUN)"
        )
    output.require_whole_multipliers()
    if theory.time != MILLENNIA or any(ARGUMENTS.get(n) != p for n, p in theory.arguments.items()):
        raise _refusal("the time and the arguments of VSOP87")
    number = known.index(theory.notes["theory"])
    version = _VERSIONS[number]
    if strays := [name for name in theory if name not in version.coordinates]:
        raise _refusal(f"series named {', '.join(version.coordinates)}, not {strays[0]}")
    code = _BODIES.index(body) + 1 if body in _BODIES else 9 if number else 3
    initials = (
        "(" + "".join(name[0].upper() for name in version.coordinates if name in theory) + ")"
    )
    for name, series in theory.items():
        coordinate = version.coordinates.index(name) + 1
        blocks = _blocks(name, series)
        for power in range(max(blocks, default=0) + 1):
            block = blocks.get(power, {})
            yield (
                f" VSOP87 VERSION {version.theory[6:]:1}{number}    {body:10}VARIABLE {coordinate} "
                f"{initials:12}*T**{power}{len(block):7} {'TERM ' if len(block) == 1 else 'TERMS'}"
                f"    {version.frame:55}\n"
            )
            by_size = sorted(block.items(), key=lambda item: -math.hypot(*item[1]))
            for rank, (argument, (sine, cosine)) in enumerate(by_size, start=1):
                start = f" {number}{code}{coordinate}{power}{rank:5}"
                yield _term_line(name, start, argument, sine, cosine)


def _blocks(name: str, series: Series) -> dict[int, dict[tuple[int, ...], list[float]]]:
    """For each power of time, S and K of each argument, whose first multiplier is positive."""
    strays = {*series.variables} - {MILLENNIA.name} | {*series.angles} - {*ARGUMENTS}
    if strays:
        raise _refusal(f"series in T and its own twelve angles, but {name} has {min(strays)}")
    blocks: dict[int, dict[tuple[int, ...], list[float]]] = {}
    if series.kind not in ("exact", "double"):
        raise _refusal(f"real numbers, but {name} is of the kind {series.kind}")
    for coefficient, exponents, angles, function in series.astype(float).terms():
        if (power := exponents.get(MILLENNIA.name, 0)) not in range(10):
            raise _refusal(f"powers of T from 0 to 9, but {name} has T^{power}")
        argument = tuple(angles.get(angle, 0) for angle in ARGUMENTS)
        sign = -1 if argument < (0,) * len(argument) else 1
        pair = blocks.setdefault(int(power), {}).setdefault(
            tuple(sign * k for k in argument), [0.0, 0.0]
        )
        pair[function == "cos"] = coefficient * (sign if function == "sin" else 1)
    return blocks


def _term_line(name: str, start: str, argument: tuple[int, ...], sine: float, cosine: float) -> str:
    for value in (sine, cosine):
        if float(f"{value:.11f}") != value:
            raise _refusal(f"coefficients of eleven decimals, but {name} has {value!r}")
    phase, rate = _phase_and_rate(argument, sine, cosine)
    line = (
        f"{start}{''.join(f'{k:3}' for k in argument)}{sine:15.11f}{cosine:18.11f}"
        f"{math.hypot(sine, cosine):18.11f}{phase % math.tau:14.11f}{rate:20.11f}"
    )
    if len(line) != _LINE_LENGTH:
        raise _refusal(f"numbers that fit its columns, but {name} has the term {line[10:]}")
    return line + " \n"


def _refusal(needs: str) -> PspError:
    return PspError(f"a VSOP87 file cannot hold this theory: it needs {needs}")
