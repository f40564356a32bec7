"""The format `table`: reading any table by its description, and writing phases and frequencies."""

import cmath
import re
from collections.abc import Iterator

import numpy as np

from psp.coefficients import kinds
from psp.errors import PspError
from psp.formats.columns import Column, DecimalMarks, Terms
from psp.formats.files import Input
from psp.formats.lines import Line, lines_of, warn_at
from psp.formats.output import Output
from psp.formats.tables import survey
from psp.formats.tables.arguments import timing
from psp.formats.tables.description import OWN_DESCRIPTION, Description, read_description
from psp.formats.tables.rows import NUMBER, is_remark, rows_of
from psp.runtime.messages import warn
from psp.series.series import store_of
from psp.storage.names import is_name
from psp.storage.terms import in_public_order
from psp.theory import Theory

_LABELS = "only", "series"
_MOST_SERIES = 2000
_ROWS = re.compile(r"(?m)^# rows: ([0-9]{1,12})$")


def recognises(content: Input) -> bool:
    """Say whether a file is described as a table, or begins like one and so needs to be."""
    head = content.source.text[:16384]
    if content.options.columns is not None or OWN_DESCRIPTION.match(head):
        return True
    numbers = rf"{NUMBER}\S*(?:[ \t;]+{NUMBER}\S*)+[ \t]*\n"
    text = "".join(line for line in head.splitlines() if not is_remark(line.strip()))
    return not re.search("[=(*^]", text) and content.begins_with(numbers)


def read(content: Input) -> Theory:
    if content.options.columns is None and not OWN_DESCRIPTION.match(content.source.text[:16384]):
        raise survey.unknown_layout(content)
    description = read_description(content)
    _check_length(content)
    columns = [*description.columns, *(column for column, _ in description.headings)]
    used = [n for n, column in enumerate(columns) if column.role not in ("skip", "rest", *_LABELS)]
    terms, marks = Terms([columns[number] for number in used]), DecimalMarks()
    labels = [(n, column) for n, column in enumerate(columns) if column.role in _LABELS]
    others: dict[str, None] = {}
    for line, fields in rows_of(_chosen_lines(content, description), description):
        cells = [(column, fields[number].strip(' \t"')) for number, column in labels]
        if rejected := [cell for column, cell in cells if not _is_wanted(column, cell)]:
            others[rejected[0]] = None
            continue
        label = _label(line, [(column, cell) for column, cell in cells if column.role == "series"])
        terms.add(line, marks.pointed(line, [fields[number] for number in used]), label)
        if len(terms.rows) > _MOST_SERIES:
            raise line.error(f"a table may name {_MOST_SERIES:,} series at most")
    if not terms.rows:
        found = f" that `only` wants; it has {', '.join(list(others)[:20])}" if others else ""
        raise PspError(f"{content.name} has no row of numbers{found}")
    if terms.repeated:
        advice = "if they differ, describe the column that tells them apart"
        warn_at(terms.repeated, f"an earlier row has the same term, and they are added; {advice}")
    return _theory(terms, description)


def _check_length(content: Input) -> None:
    """Refuse a table of ours that has fewer rows than it promises, or an unfinished one."""
    text = content.source.text
    if OWN_DESCRIPTION.match(text[:16384]) and (promise := _ROWS.search(text[:16384])):
        rows = sum(not is_remark(line.text.strip()) for line in lines_of(content.source))
        if rows < int(promise[1]) or not text.endswith("\n"):
            cause = (
                f"{promise[1]} whole rows are promised: is the file cut off? If not, delete this"
            )
            raise content.source.error(cause, promise.start())


def _chosen_lines(content: Input, description: Description) -> list[Line]:
    chosen, number, offset = [], 1, 0
    for line in lines_of(content.source):
        number, offset = number + content.source.text.count("\n", offset, line.offset), line.offset
        if any(number in lines for lines in description.lines):
            chosen.append(line)
    return chosen


def _is_wanted(column: Column, cell: str) -> bool:
    return column.role != "only" or cell.casefold() in column.name.casefold().split(",")


def _label(line: Line, cells: list[tuple[Column, str]]) -> str:
    """Return the name that some cells give to the series of a row."""
    if not all(cell for _, cell in cells):
        raise line.error("expected the name of a series: the field is empty")
    label = "_".join(part for column, cell in cells for part in (column.name, cell) if part)
    label = re.sub(r"[^\w']", "_", label.replace("-", "m"))
    if label and not is_name(label) and not is_name(label := f"series_{label}"):
        raise line.error(f"{label[:40]!r} cannot name a series")
    return label


def _theory(terms: Terms, description: Description) -> Theory:
    series = terms.series()
    angles = {angle for f in series.values() for angle in f.angles}
    names = angles | {name for f in series.values() for name in f.variables}
    time, arguments = timing(description.arguments, description.time, names)
    if terms.waves.arguments and time is None:
        raise PspError("frequencies need a time: give its epoch and unit, as --time 2451545 36525")
    arguments |= {name: p for name, p in terms.waves.arguments.items() if name in angles}
    if description.arguments is not None and (missing := sorted(angles - arguments.keys())):
        warn(f"the arguments do not give {', '.join(missing)}, so a date will need their values")
    units = dict.fromkeys(series, description.unit) if description.unit else {}
    return Theory(series, time=time, arguments=arguments, units=units)


def write(output: Output) -> Iterator[str]:
    """Yield a row for each term A·tᵖ·cos(B + Ct), the largest first within each power."""
    output.require_kinds("exact", "double")
    if (time := (theory := output.theory).time) is None:
        raise output.refusal("series without time arguments")
    yield from (f"# {remark}\n" for remark in output.remarks())
    units = set(map(theory.units.get, theory))
    unit = (
        f" unit={unit}"
        if len(units) == 1 and re.fullmatch(r"\S+", unit := units.pop() or "")
        else ""
    )
    settings = f"time={time.epoch!r},{time.days!r}{unit}"
    rows: list[str] = []
    for name, series in theory.items():
        if strays := [x for x in series.variables if x != time.name]:
            raise output.refusal(f"the variable {strays[0]}; give it a value")
        if strays := [x for x in series.angles if not 0 < len(theory.arguments.get(x, ())) <= 2]:
            raise output.refusal(f"the angle {strays[0]}, which is not linear in time")
        rows += _rows(name, output) if len(series) else [f"{name} 0 0.0 0.0 0.0\n"]
    yield f"# rows: {len(rows)}\n"
    yield f"# columns: series exponent:{time.name} amplitude phase frequency {settings}\n"
    yield from rows


def _rows(name: str, output: Output) -> Iterator[str]:
    theory = output.theory
    monomials, arguments, is_sine, rows, columns, numbers = in_public_order(store_of(theory[name]))
    if monomials.denominators:
        raise output.refusal("fractional powers of time")
    linear = np.array([(*theory.arguments[x], 0.0)[:2] for x in arguments.names]).reshape(-1, 2)
    phases, frequencies = np.zeros((2, arguments.size))
    for multipliers, (phase, frequency) in zip(arguments.as_doubles(), linear):
        used = np.flatnonzero(multipliers)
        phases[used] += multipliers[used] * phase
        frequencies[used] += multipliers[used] * frequency
    waves = kinds.as_doubles(numbers) * (np.exp(1j * phases) * np.where(is_sine, -1j, 1))[columns]
    frequencies, powers = frequencies[columns], monomials.vectors.sum(axis=0)[rows]
    waves = np.where(frequencies < 0, waves.conj(), np.where(frequencies == 0, waves.real, waves))
    sums: dict[tuple[int, float], complex] = {}
    for key, wave in zip(zip(powers.tolist(), np.abs(frequencies).tolist()), waves.tolist()):
        sums[key] = sums.get(key, 0) + wave
    for (power, frequency), wave in sorted(sums.items(), key=lambda x: (x[0][0], -abs(x[1]))):
        yield f"{name} {power} {abs(wave)!r} {cmath.phase(wave) % cmath.tau!r} {frequency!r}\n"
