"""The rotation models in a text PCK of NAIF: a body's pole and prime meridian, in degrees."""

import math
import re

from psp.errors import PspError
from psp.formats.amplitudes import CENTURIES, chosen_body
from psp.formats.files import Input
from psp.formats.lines import Line
from psp.series.series import from_store
from psp.storage.terms import Term, store_of_terms
from psp.theory import Theory

_DATA = re.compile(r"(?ms)^[^\S\n]*\\begindata[^\S\n]*$(.*?)(?:^[^\S\n]*\\begintext[^\S\n]*$|\Z)")
_STRING = r"'(?:[^'\n]|'')*+'"
_ASSIGNMENT = re.compile(
    rf"\s*+([^\s=()]+?)\s*+(\+?)=\s*+(?:\(((?:{_STRING}|[^()'=])*+)\)|((?:{_STRING}|[^()'=\n])++))"
)
_POLE = re.compile(r"BODY(-?[0-9]{1,9})_POLE_RA")
_QUANTITIES = {"RA": ("POLE_RA", "RA"), "DEC": ("POLE_DEC", "DEC"), "W": ("PM", "PM")}
_HIGHEST_DEGREE = 3

Pool = dict[str, list[Line]]  # It has the text of each assignment to a variable.


def recognises(content: Input) -> bool:
    return content.begins_with(r"KPL/PCK|\\begindata\s*$")


def read(content: Input) -> Theory:
    pool = _pool(content)
    bodies = {int(found[1]): "" for name in pool if (found := _POLE.fullmatch(name))}
    body = chosen_body(content, bodies)
    system = (
        body // 100 if 100 <= body <= 999 else body // 10000 if 10000 <= body <= 99999 else body
    )
    angles = _angles(pool, system)
    series = {}
    for name, (polynomial, periodic) in _QUANTITIES.items():
        if not 0 < len(values := _numbers(pool, f"BODY{body}_{polynomial}")) <= 10:
            raise PspError(f"BODY{body}_{polynomial} is missing, or too long")
        unit = CENTURIES.days if name == "W" else 1  # The meridian's polynomial is in days.
        terms = [Term(c * unit**n, {"T": n}, {}, "cos") for n, c in enumerate(values)]
        if len(amplitudes := _numbers(pool, key := f"BODY{body}_NUT_PREC_{periodic}")) > len(
            angles
        ):
            raise pool[key][0].error(f"there are only {len(angles)} angles for these amplitudes")
        for amplitude, angle in zip(amplitudes, angles):
            terms.append(Term(amplitude, {}, {angle: 1}, "cos" if name == "DEC" else "sin"))
        series[name] = from_store(store_of_terms(terms))
    keys = [f"BODY{system}_CONSTANTS_JED_EPOCH", f"BODY{system}_CONSTS_JED_EPOCH"]
    epoch, *_ = *(value for key in keys for value in _numbers(pool, key)), CENTURIES.epoch
    keys = [f"BODY{system}_CONSTANTS_REF_FRAME", f"BODY{system}_CONSTS_REF_FRAME"]
    frame, *_ = *(value for key in keys for value in _numbers(pool, key)), 1
    notes = {"body": str(body), "frame": "J2000" if frame == 1 else f"NAIF's frame {frame:g}"}
    used = {name: p for name, p in angles.items() if any(name in f.angles for f in series.values())}
    units = dict.fromkeys(series, "deg")
    return Theory(
        series, time=("T", epoch, CENTURIES.days), arguments=used, units=units, notes=notes
    )


def _pool(content: Input) -> Pool:
    pool: Pool = {}
    source = content.source
    for block in _DATA.finditer(source.text):
        place, end = block.span(1)
        while found := _ASSIGNMENT.match(source.text, place, end):
            group = 3 if found[3] is not None else 4
            line = Line(source, found.start(group), found[group])
            pool[found[1]] = [*pool.get(found[1], []), line] if found[2] else [line]
            place = found.end()
        if rest := source.text[place:end].lstrip():
            raise source.error("expected NAME = ( numbers ): is the file cut off?", end - len(rest))
    return pool


def _numbers(pool: Pool, name: str) -> list[float]:
    lines = pool.get(name, [])
    return [line.double(field) for line in lines for field in line.text.replace(",", " ").split()]


def _angles(pool: Pool, system: int) -> dict[str, list[float]]:
    """Return the polynomial of each angle of a planet's system, in radians."""
    values = list(map(math.radians, _numbers(pool, key := f"BODY{system}_NUT_PREC_ANGLES")))
    degree, *_ = *_numbers(pool, f"BODY{system}_MAX_PHASE_DEGREE"), 1
    if degree not in range(1, _HIGHEST_DEGREE + 1) or len(values) % (step := int(degree) + 1):
        raise PspError(f"{key} does not hold whole polynomials of degree {degree:g}")
    return {f"theta{n // step + 1}": values[n : n + step] for n in range(0, len(values), step)}
