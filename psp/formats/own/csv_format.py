"""Our CSV format: a term in each row, below rows that start with # and describe the theory."""

import csv
import json
import math
import operator
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, cycle, islice
from typing import Any

import numpy as np

from psp.algebra.completeness.record import write_record
from psp.coefficients import kinds
from psp.coefficients.base import Coefficients
from psp.errors import PspError
from psp.formats import description
from psp.formats.columns import (
    NAMED_ROLES,
    PLAIN_ROLES,
    SPREADSHEET_ERROR,
    TOTALS,
    Column,
    DecimalMarks,
    LineEnds,
    Terms,
    check_columns,
    names_with,
)
from psp.formats.files import Input
from psp.formats.lines import Line, lines_of, warn_at
from psp.formats.output import Output, cells_of
from psp.kernels.arrays import Array
from psp.runtime import budget, progress
from psp.runtime.messages import warn
from psp.series.series import Series, known_of, store_of
from psp.storage.nodes import Entry
from psp.storage.terms import in_canonical_order
from psp.text.parser import without_collection
from psp.theory import UNNAMED, Theory

_DELIMITERS = ",;\t|"
_REMARKS = ("", "id", "index", "note", "notes", "comment", "comments")  # columns that are skipped
_CELL = r"""(?:[^\n#]*[,;\t|])?["' ]*(?:{})["' ]*(?:[,;\t|]|$)"""
# A row of terms may have a cell "cos" too, so a header of amplitudes must name another column.
_HEADER = (
    rf"(?:{_CELL.format('coefficient')}"
    rf"|(?=[^\n#]*(?:multiplier|exponent)[ _]+of[ _]){_CELL.format('sin|cos')})"
)
_LONE_HEADER = r""""?coefficient"? *\n\s*"?[-+−]?\.?[0-9]"""
_STRETCH = re.compile(r"(?s:.{1,65536})[^\n]*")
_OPEN_CELL = re.compile(r'^(?!#)(?:.*[,;\t|])? *"(?:[^"]|"")*$')
_LONGEST_ROW = 5000
_VERSION_ROW = r'"?# *psp"?[,;\t|]'


def recognises(content: Input) -> bool:
    return content.begins_with(rf"{_VERSION_ROW}|{_LONE_HEADER}|(?=[^\n]*[,;\t|]){_HEADER}")


def read(content: Input) -> Theory:
    source, header = content.source, _header(content)
    delimiter, end = _delimiter(header), header.offset + len(header.text)
    above = list(lines_of(source._replace(text=source.text[: header.offset])))
    document, names = _description(above)
    columns = _columns(header, delimiter, names)
    if document["version"] == description.WITH_DIVISORS:
        description.member(document, "divisors", dict)  # A lost row must not pass unseen.
    entries = {entry["name"]: entry for entry in document["series"]}
    with budget.limited(len(source.text)), without_collection():
        series = _read_quickly(source.text[end:], columns, delimiter, entries)
        if series is None:
            series = _read_rows(_records(lines_of(source, end)), columns, delimiter, entries)
    if not entries:
        document["series"] = [{"name": name, "kind": f.kind} for name, (f, _) in series.items()]

    def series_of(_: int, entry: description.Entry) -> Series:
        terms, count = series.get(entry["name"], (Series(), 0))
        description.check_terms(entry, count)
        return terms

    return description.read_description(document, content, series_of)


def _header(content: Input) -> Line:
    """The first line that names only columns; for an error, the one that names the most."""
    source, known = content.source, {}
    for found in re.finditer(rf"^{_HEADER}.*", source.text, re.IGNORECASE | re.MULTILINE):
        line = Line(source, found.start(), found[0])
        columns = list(map(_column, _fields(line, _delimiter(line))))
        if all(columns):
            return line
        known[line] = sum(map(bool, columns))
    if not known:
        raise PspError(f"{content.name} has no header with a column 'coefficient': is it cut off?")
    return max(reversed(known), key=known.__getitem__)


def _delimiter(header: Line) -> str:
    return max(_DELIMITERS, key=header.text.count)


def _fields(line: Line, delimiter: str, expected: int = 0) -> list[str]:
    """The fields of a row, less the empty ones with which a spreadsheet pads it."""
    try:
        quoted = '"' in line.text
        fields = (
            next(csv.reader([line.text], delimiter=delimiter, skipinitialspace=True))
            if quoted
            else line.text.split(delimiter)
        )
    except csv.Error as error:
        raise line.error(error) from None
    fields = [field.strip() for field in fields]
    while len(fields) > expected and not fields[-1]:
        fields.pop()
    return fields


def _description(lines: list[Line]) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """What the rows above the header say, and the names that they list for each role."""
    document: dict[str, Any] = {"format": "psp", "version": description.VERSION, "series": []}
    document |= {"notes": {}, "arguments": {}}
    names = {}
    for line in lines:
        # Some programs change the delimiter of the table, but leave these rows as they were.
        delimiter = next((c for c in line.text if c in _DELIMITERS), ",")
        first, *rest = _fields(line, delimiter) or [""]

        def numbers(fields: Iterable[str], line: Line = line) -> list[Any]:
            return [line.number(field.replace(",", ".")) for field in fields]

        match [re.sub(r"^#\s*", "#", first.lower()), *rest]:
            case ["#psp", version]:
                document["version"] = numbers([version])[0]
            case ["#note", key, *text]:
                document["notes"][key] = _unescape(line, delimiter.join(text))
            case ["#divisor", name, text] if document["version"] != description.VERSION:
                document.setdefault("divisors", {})[name] = _unescape(line, text)
            case ["#time", name, epoch, days]:
                document["time"] = dict(
                    zip(("name", "epoch", "days"), [name, *numbers([epoch, days])])
                )
            case ["#argument", name, *values]:
                document["arguments"][name] = numbers(values)
            case ["#variables" | "#angles" as side, *listed]:
                names["exponent" if side == "#variables" else "multiplier"] = listed
            case ["#series", name, kind, count, *more] if len(more) <= 2:
                entry = {"name": name, "kind": kind.lower(), "count": numbers([count])[0]}
                entry["unit"] = _unescape(line, more[0]) if more and more[0] else None
                document["series"].append(entry | {"longitude": len(more) == 2})
            case ["#record", name, text] if [e["name"] for e in document["series"][-1:]] == [name]:
                try:
                    document["series"][-1]["record"] = json.loads(_unescape(line, text))
                except (ValueError, RecursionError):
                    raise line.error("the record of the series cannot be read") from None
            case ["#divisor", name, _] if re.fullmatch("divisor[0-9]+", name):
                raise line.error("a divisor needs the row '# psp,2' above it: is the file cut off?")
            case ["#psp" | "#note" | "#time" | "#argument" | "#series", *_]:
                raise line.error(f"the fields of this {first} row are not as expected")
    return document, names


def _column(field: str) -> Column | None:
    role, name, *_ = *re.split(r"(?i)[\s_]+of[\s_]", field, maxsplit=1), ""
    role, name = "skip" if role.lower() in _REMARKS else role.lower(), name.strip()
    return Column(role, name) if role in (NAMED_ROLES if name else PLAIN_ROLES) else None


def _is_remark(field: str, place: int, header: Line, delimiter: str) -> bool:
    """Say whether an unknown column is one of text. One of numbers may be a part of the terms."""
    below = islice(_records(lines_of(header.source, header.offset + len(header.text))), 100)
    cells = [cell for line in below for cell in _fields(line, delimiter)[place : place + 1] if cell]
    is_text = not cells or any(re.search(r"[^\W\d_]{2}", cell) for cell in cells)
    is_misspelt = re.search(r"(?i)[\s_]of[\s_]", field) or {*map(str.lower, cells)} & {"cos", "sin"}
    return (is_text or field.lower().startswith("remark")) and not is_misspelt


def _records(lines: Iterable[Line]) -> Iterator[Line]:
    """Yield the rows, joining the lines of a quoted cell."""
    begun = None
    for line in lines:
        if begun is not None:
            line = begun._replace(text=f"{begun.text} {line.text}")
        is_open = line.text.count('"') % 2 and _OPEN_CELL.search(line.text)
        if is_open and len(line.text) > _LONGEST_ROW:
            raise line.error("a quotation mark is never closed")
        if not (begun := line if is_open else None):
            yield line
    if begun is not None:
        raise begun.error("a quotation mark is never closed")


def _columns(header: Line, delimiter: str, listed: dict[str, list[str]]) -> list[Column]:
    columns: list[Column] = []
    for place, field in enumerate(_fields(header, delimiter)):
        if (column := _column(field)) is None and _is_remark(field, place, header, delimiter):
            warn(f"{header.source.name}: the column {field[:40]!r} is skipped; call it note")
            column = Column("skip")
        if column is None:
            known = ", ".join([*PLAIN_ROLES, *(f"{role} of NAME" for role in NAMED_ROLES)])
            raise header.error(f"the column {field!r} is none of {known}", header.text.find(field))
        columns.append(column)
    for role, names in listed.items():  # they restore the case that the header may have lost
        places = [number for number, column in enumerate(columns) if column.role == role]
        given = names_with(role, columns)
        if sorted(given) != sorted(names) and _fold(given) == _fold(names):
            for place, name in zip(places, names):
                columns[place] = Column(role, name)
        elif missing := [name for name in names if name not in given]:
            raise header.error(f"the column for the {role} of {missing[0]} is missing")
    try:
        check_columns(columns)
    except PspError as error:
        raise header.error(error) from None
    return columns


def _fold(names: list[str]) -> list[str]:
    return [name.upper().lower() for name in names]


def _read_quickly(
    body: str, columns: list[Column], delimiter: str, entries: dict[str, description.Entry]
) -> dict[str, tuple[Series, int]] | None:
    """By NumPy, if the rows are plain real numbers, as we write them."""
    declared = {entry["kind"] for entry in entries.values()}
    roles = [column.role for column in columns]
    if declared not in ({"double"}, {"exact"}) or {*roles} - {*NAMED_ROLES, "denominator"} != {
        "series",
        "coefficient",
        "function",
    }:
        return None
    types = {"series": f"U{max(map(len, entries)) + 1}", "function": "U4"}
    for number in ["f8"] if declared == {"double"} else ["i8", "O"]:  # integers of any length
        types |= {"coefficient": number, "denominator": "i8" if number == "f8" else number}
        layout = [(str(column), types.get(column.role, "i4")) for column in columns]
        with (
            suppress(ValueError, ZeroDivisionError, Warning),
            warnings.catch_warnings(action="error"),
        ):
            table = np.loadtxt(_lines(body), layout, comments=None, delimiter=delimiter, ndmin=1)
            owned = {name: table["series"] == name for name in entries}
            is_known = sum(map(np.count_nonzero, owned.values())) == len(table)
            if is_known and np.isin(table["function"], ["cos", "sin"]).all():
                return {
                    name: _series_of(table if rows.all() else table[rows], columns)
                    for name, rows in owned.items()
                }
    return None


def _lines(text: str) -> Iterator[str]:
    """Split a stretch at a time, which stays in the cache."""
    return chain.from_iterable(part[0].split("\n") for part in _STRETCH.finditer(text))


def _numerators(table: Any) -> tuple[Array, int]:
    """The coefficients over a common denominator. Long integers are still text here."""
    column = table["coefficient"]
    cells = table["denominator"].tolist() if "denominator" in table.dtype.names else [1]
    values = {cell: int(cell) for cell in set(cells)}
    if column.dtype != object and set(values.values()) <= {1}:
        return column, 1
    if column.dtype.kind == "f":
        raise ValueError("we write no double over a denominator")
    denominator = 1
    for value in values.values():
        denominator = math.lcm(denominator, value)
        budget.require(len(table) * denominator.bit_length() / 64)
    factors = {cell: denominator // value for cell, value in values.items()}
    numerators = map(operator.mul, map(int, column.tolist()), map(factors.get, cycle(cells)))
    return np.fromiter(numerators, object, len(table)), denominator


def _series_of(table: Any, columns: list[Column]) -> tuple[Series, int]:
    coefficients, denominator = _numerators(table)
    if coefficients.dtype.kind == "f" and not coefficients.all():
        raise ValueError("a zero may be a number that underflowed")
    sides: list[Any] = []
    for role in NAMED_ROLES:
        names = names_with(role, columns)
        rows = [table[str(Column(role, name))] for name in names]
        sides += [names, np.array(rows, np.int32).reshape(len(names), len(table)).T]
    variables, exponents, angles, multipliers = sides
    is_sine = table["function"] == "sin"
    return Series.from_arrays(
        coefficients, variables, exponents, angles, multipliers, is_sine, denominator
    ), len(table)


def _read_rows(
    lines: Iterable[Line],
    columns: list[Column],
    delimiter: str,
    entries: dict[str, description.Entry],
) -> dict[str, tuple[Series, int]]:
    terms = Terms(columns, takes_half_angles=True)
    marks, ends = DecimalMarks(), LineEnds()
    for line in lines:
        fields = _fields(line, delimiter, len(columns))
        if not any(fields) or (fields[0][:1] == "#" and not SPREADSHEET_ERROR.match(fields[0])):
            continue
        if len(fields) != len(columns):
            raise line.error(
                f"the header has {len(columns)} columns, but this row has {len(fields)}"
            )
        name = dict(zip(columns, fields)).get(Column("series"), UNNAMED)
        if entries and name not in entries:
            raise line.error(f"the series {name[:40]!r} is not among those declared above")
        if columns[-1].role not in ("skip", "series", "function"):
            ends.check(line)
        if delimiter != ",":
            fields = marks.pointed(line, fields)
        if not name:
            raise line.error("expected the name of a series: the field is empty")
        texts = (
            field for column, field in zip(columns, fields) if column.role in ("skip", "series")
        )
        if not entries and any(map(TOTALS.match, texts)):
            warn_at(line, "this row is read as a term; if it holds totals, put # first")
        terms.add(line, fields, name)
    return {name: (series, terms.rows[name]) for name, series in terms.series().items()}


def _escape(text: str) -> str:
    """Text that stays in one cell, and that no spreadsheet takes for a formula."""
    escaped = json.dumps(text, ensure_ascii=not text.isprintable())[1:-1].replace('\\"', r"\u0022")
    escaped = re.sub(r"[,;|]|^ | $", lambda found: f"\\u{ord(found[0]):04x}", escaped)
    return escaped if escaped[:1].isalpha() else f"'{escaped}"


def _unescape(line: Line, cell: str) -> str:
    try:
        return json.loads('"' + cell.removeprefix("'").replace('"', '\\"') + '"', strict=False)
    except ValueError:
        raise line.error(r"in a note or a unit, a backslash is written \\") from None


def write(output: Output) -> Iterator[str]:
    theory, variables, angles = output.theory, output.variables, output.angles
    rows: list[list[object]] = [["# psp", description.version_for(theory, bool(output.divisors))]]
    rows += [["# divisor", name, _escape(str(f))] for name, f in output.divisors.items()]
    rows += [["# note", key, _escape(text)] for key, text in theory.notes.items()]
    rows += [["# time", *theory.time]] if theory.time else []
    rows += [["# argument", name, *values] for name, values in theory.arguments.items()]
    rows += [["# variables", *variables], ["# angles", *angles]]
    for name, series in theory.items():
        unit = _escape(theory.units[name]) if name in theory.units else ""
        more = [unit, "longitude"] if name in theory.longitudes else [unit] if unit else []
        rows.append(["# series", name, series.kind, len(series), *more])
        if record := write_record(known_of(series).tail):
            rows.append(["# record", name, _escape(json.dumps(record))])
    arrays = [store_of(series).coefficients for series in theory.values()]
    extras = ["imaginary"] * any(a.is_complex and not a.encloses for a in arrays)
    extras += ["denominator"] * any(part.denominator > 1 for a in arrays for part in a.parts())
    named = [Column("exponent", n) for n in variables] + [Column("multiplier", n) for n in angles]
    rows.append(["series", "coefficient", *extras, *named, "function"])
    head = "".join(",".join(map(str, row)) + "\n" for row in rows)
    yield head if head.isascii() else "\ufeff" + head  # the mark tells a spreadsheet the encoding
    for name, series in theory.items():
        store = store_of(series)
        exponents, arguments, is_sine, term_rows, columns, coefficients = in_canonical_order(store)
        monomials, harmonics = (
            cells_of(exponents, variables, ",", _spelt),
            cells_of(arguments, angles, ",", _spelt),
        )
        harmonics = [f"{cells},{'sin' if s else 'cos'}\n" for cells, s in zip(harmonics, is_sine)]
        terms = zip(_amounts(coefficients, extras), term_rows.tolist(), columns.tolist())
        for amount, row, column in progress.track(terms, "writing", len(store)):
            yield f"{name},{amount}{monomials[row]}{harmonics[column]}"


def _spelt(entry: Entry) -> str:
    """Return a fractional entry as a decimal, since a spreadsheet would take 1/2 for a date."""
    return str(entry if isinstance(entry, int) else float(entry))


def _amounts(coefficients: Coefficients, extras: list[str]) -> Iterator[str]:
    """The cells of each coefficient: for fractions, integers over the row's least denominator."""
    if not extras or coefficients.encloses:
        rest = ",0" * ("imaginary" in extras) + ",1" * ("denominator" in extras)
        return (
            f'"{text}"{rest}' if "," in text else text + rest for text in coefficients.numerals()
        )
    parts = [part.numbers() for part in coefficients.parts()[: 1 + ("imaginary" in extras)]]
    if "denominator" in extras:
        is_exact = coefficients.is_exact
        common = [math.lcm(*(x.denominator for x in row)) if is_exact else 1 for row in zip(*parts)]
        parts = [[x * d for x, d in zip(part, common)] for part in parts] + [common]
    return map(",".join, zip(*(kinds.coefficients_of(part).numerals() for part in parts)))
