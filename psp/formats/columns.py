"""Terms from the columns of a table, whatever file the table came from."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from psp.algebra.series import Series
from psp.algebra.validation import rational
from psp.errors import PspError
from psp.formats.lines import Line, read_coefficient, read_number
from psp.storage.coefficients.base import Number
from psp.storage.coefficients.complex_fraction import ComplexFraction
from psp.storage.names import checked_name
from psp.storage.nodes import LIMIT, beyond_limit

AMOUNTS = ("coefficient", "sin", "cos")
PLAIN_ROLES = (*AMOUNTS, "imaginary", "denominator", "function", "series", "skip")
NAMED_ROLES = ("exponent", "multiplier")
_FUNCTIONS = {"cos": False, "c": False, "sin": True, "s": True}
SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z¡¿/0]+[!?]|N/A)")  # like #DIV/0!, which is no comment
_DECIMALS = re.compile(r"[0-9]*+[eEdD]?[-+]?[0-9]*+")
_REGULAR_ROWS, _REGULAR_DECIMALS = 5, 4  # fewer could be alike by chance


class Column(NamedTuple):
    role: str
    name: str = ""

    def __str__(self) -> str:
        return f"{self.role} of {self.name}" if self.name else self.role


def names_with(role: str, columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns if column.role == role]


def check_columns(columns: Sequence[Column]) -> None:
    """Refuse columns that do not say what a term is."""
    used = [column for column in columns if column.role != "skip"]
    if twice := [column for column in used if used.count(column) > 1]:
        raise PspError(f"there are two columns for the {twice[0]}")
    roles = {column.role for column in used}
    if ("coefficient" in roles) == bool(roles & {"sin", "cos"}):
        raise PspError("the columns must have a coefficient, or else a sin or a cos amplitude")
    if "coefficient" in roles and "multiplier" in roles and "function" not in roles:
        raise PspError(
            "a coefficient with multipliers is ambiguous: call its column sin or cos, "
            "or add a column for the function"
        )
    if "coefficient" not in roles and (strays := roles & {"function", "imaginary"}):
        raise PspError(f"the column {min(strays)} needs a column for the coefficient")
    for column in used:
        if column.name:
            checked_name(column.name)


class Terms:
    """The rows read so far for one series."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        self.rows = 0
        self._lines: list[Line] = []  # Each term has the line of its row.
        self._terms: list[tuple[Number, list[Any], list[Any], bool]] = []

    def add(self, line: Line, fields: Sequence[str]) -> None:
        """Take in one row, whose decimal points are points."""
        values: dict[str, Any] = {"exponent": [], "multiplier": [], "function": False}
        for column, field in zip(self._columns, fields):
            try:
                if column.role in NAMED_ROLES:
                    values[column.role].append(_entry(field, column))
                elif column.role not in ("skip", "series"):
                    values[column.role] = _value(field, column.role)
            except PspError as error:
                place = max(line.text.find(field), 0) if field else 0
                raise line.error(f"expected the {column}: {error}", place) from None
        try:
            for role, amount in _amounts(values):
                is_sine = values["function"] or role == "sin"
                self._terms.append((amount, values["exponent"], values["multiplier"], is_sine))
                self._lines.append(line)
        except (ArithmeticError, TypeError):
            raise line.error("the parts of this coefficient do not make a number") from None
        self.rows += 1

    def first_repeated(self) -> Line | None:
        """Return the first row that has a term of an earlier one, if any has."""
        seen: set[tuple[Any, ...]] = set()
        for (amount, exponents, multipliers, is_sine), line in zip(self._terms, self._lines):
            sign = -1 if next(filter(None, multipliers), 0) < 0 else 1
            key = (*exponents, *(sign * k for k in multipliers), is_sine)
            if amount != 0:
                if key in seen:
                    return line
                seen.add(key)
        return None

    def series(self) -> Series:
        if not self._terms:
            return Series()
        coefficients, exponents, multipliers, is_sine = zip(*self._terms)
        variables, angles = (names_with(role, self._columns) for role in NAMED_ROLES)
        return Series.from_arrays(coefficients, variables, exponents, angles, multipliers, is_sine)


def _entry(field: str, column: Column) -> int | Fraction:
    number = read_number(field)
    value: int | Fraction = number if type(number) is int else rational(number, "it")
    if column.role == "multiplier" and value.denominator > 1:
        raise PspError(f"multipliers are integers, and {field.strip()} is not")
    if not -LIMIT <= value <= LIMIT:
        raise beyond_limit(column.name)
    return value if value.denominator > 1 else int(value)


def _value(field: str, role: str) -> Any:
    if role == "function":
        if (function := field.strip().lower()) not in _FUNCTIONS:
            raise PspError(f"{field.strip()[:40]!r} is neither cos nor sin")
        return _FUNCTIONS[function]
    return read_coefficient(field) if role in AMOUNTS else read_number(field)


def _amounts(values: dict[str, Any]) -> Iterable[tuple[str, Number]]:
    for role in values.keys() & AMOUNTS:
        amount = values[role]
        if values.get("imaginary", 0) != 0:
            amount = amount + values["imaginary"] * ComplexFraction(0, 1)
        if (denominator := values.get("denominator", 1)) != 1:
            amount = amount / (Fraction(denominator) if type(denominator) is int else denominator)
        yield role, amount


class DecimalMarks:
    """Turns decimal commas into points, and refuses a file that has both."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def pointed(self, line: Line, fields: Sequence[str]) -> list[str]:
        for field in fields:
            for mark in ".,":
                if (
                    mark in field
                    and re.search(rf"[0-9]\{mark}|\{mark}[0-9]", field)
                    and "[" not in field
                ):
                    self._first.setdefault(mark, field.strip())
            if len(self._first) > 1:
                raise line.error(
                    f"this is ambiguous: the file has both {self._first['.']} and "
                    f"{self._first[',']}; use one decimal mark, and none between thousands",
                    max(line.text.find(field), 0),
                )
        return [field if "[" in field else field.replace(",", ".") for field in fields]


class LineEnds:
    """Refuses a last line that stops short of where a program ended all the others.

    Such a line has no line break. A table typed by hand may lack that too, so it must also have
    fewer characters after its last decimal mark, or be shorter than lines that are all aligned.
    """

    def __init__(self) -> None:
        self._rows = 0
        self._tails: set[int] = set()
        self._lengths: set[int] = set()

    def check(self, line: Line) -> None:
        if line.source.text.endswith("\n"):
            return
        text = line.text.rstrip()
        mark = max(text.rfind("."), text.rfind(","))
        tail = len(text) - mark - 1 if mark >= 0 and _DECIMALS.fullmatch(text, mark + 1) else 0
        if line.is_unterminated and self._rows >= _REGULAR_ROWS:
            fewer_decimals = len(self._tails) == 1 and tail < min(self._tails) >= _REGULAR_DECIMALS
            if fewer_decimals or (len(self._lengths) == 1 and len(text) < min(self._lengths)):
                raise line.error(
                    "the last line is shorter than the others, and has no end: is the file cut "
                    "off? If not, add a line break",
                    len(text),
                )
        self._rows += 1
        self._tails.add(tail)
        self._lengths.add(len(text) if "  " in text else 0)
