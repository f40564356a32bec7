"""Terms from the columns of a table, whatever file the table came from."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from psp.coefficients.base import Number
from psp.coefficients.complex_fraction import ComplexFraction
from psp.errors import PspError
from psp.formats.lines import Line, read_coefficient, read_number
from psp.formats.waves import Waves
from psp.series.series import Series, from_store
from psp.storage.names import check_name
from psp.storage.nodes import LIMIT, Entry, beyond_limit
from psp.storage.terms import Term, store_of_terms
from psp.storage.validation import rational, real_number
from psp.theory import UNNAMED

AMOUNTS = ("coefficient", "sin", "cos", "amplitude")
PLAIN_ROLES = (*AMOUNTS[:3], "imaginary", "denominator", "function", "series", "skip")
NAMED_ROLES = ("exponent", "multiplier")
WAVE_ROLES = ("phase", "frequency", "period")
DOODSON_ANGLES = "tau", "s", "h", "p", "N'", "ps"
_DOODSON = re.compile(r"([0-9]?)([0-9XE])([0-9XE])[.,]?([0-9XE])([0-9XE])([0-9XE])")
_FUNCTIONS = {"cos": False, "c": False, "sin": True, "s": True}
SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z¡¿/0]+[!?]|N/A)")  # like #DIV/0!, which is no comment
TOTALS = re.compile(r'(?i)"?(?:total|sum)s?\b')
_DECIMALS = re.compile(r"[0-9]*+[eEdD]?[-+]?[0-9]*+")
_REGULAR_ROWS, _REGULAR_DECIMALS = 5, 4  # fewer could be alike by chance


class Column(NamedTuple):
    """What a column holds. The `name` of an amount is that of its series.

    Each number is multiplied by `scale`, and an amount also by the monomial of `exponents`.
    """

    role: str
    name: str = ""
    scale: Number = 1
    exponents: tuple[tuple[str, Entry], ...] = ()

    def __str__(self) -> str:
        return f"{self.role} of {self.name}" if self.name else self.role


def names_with(role: str, columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns if column.role == role]


def check_columns(columns: Sequence[Column]) -> None:
    """Refuse columns that do not say what a term is."""
    used = [column for column in columns if column.role not in ("skip", "rest", "only", "series")]
    if twice := [column for column in used if used.count(column) > 1]:
        raise PspError(f"there are two columns for the {twice[0]}")
    roles = {column.role for column in used}
    if "amplitude" in roles and not roles & {"phase", "frequency", "period"}:
        raise PspError("an amplitude needs a phase or a frequency; or call its column sin or cos")
    if roles >= {"frequency", "period"}:
        raise PspError("give the frequency or the period, and skip the other")
    if ("coefficient" in roles) == bool(roles & {"sin", "cos", "amplitude"}):
        raise PspError("the columns must have a coefficient, or else a sin or a cos amplitude")
    if (
        "coefficient" in roles
        and roles & {"multiplier", "doodson", *WAVE_ROLES}
        and "function" not in roles
    ):
        raise PspError(
            "a coefficient with multipliers is ambiguous: call its column sin or cos, "
            "or add a column for the function"
        )
    if "coefficient" not in roles and (strays := roles & {"function", "imaginary"}):
        raise PspError(f"the column {min(strays)} needs a column for the coefficient")
    for column in used:
        if column.name:
            check_name(column.name)


class Terms:
    """The rows read so far, as the terms of each series."""

    def __init__(self, columns: Sequence[Column], takes_half_angles: bool = False) -> None:
        self._takes_half_angles = takes_half_angles  # In a bare table they betray a wrong column.
        self._columns, self.waves = columns, Waves()
        self._has_frequencies = any(column.role in WAVE_ROLES for column in columns)
        self.rows: Counter[str] = Counter()
        self.repeated: Line | None = None  # This is the first row with a term of an earlier one.
        self._terms: dict[str, list[Term]] = {}
        self._seen: set[object] = set()

    def add(self, line: Line, fields: Sequence[str], label: str = "") -> None:
        """Take in one row, whose decimal points are points. The label names its series."""
        values: dict[str, Any] = {"exponent": {}, "multiplier": {}, "function": False}
        amounts = []
        for column, field in zip(self._columns, fields):
            try:
                if column.role in NAMED_ROLES:
                    if entry := _entry(field, column, self._takes_half_angles):
                        values[column.role][column.name] = entry
                elif column.role in AMOUNTS:
                    is_absent = column.role != "coefficient" and not field.strip()
                    amounts.append((column, 0 if is_absent else read_coefficient(field), is_absent))
                elif column.role == "doodson":
                    values["multiplier"] |= _doodson(field)
                elif column.role not in ("skip", "series"):
                    values[column.role] = _value(field, column)
            except PspError as error:
                place = max(line.text.find(field), 0) if field else 0
                raise line.error(f"expected the {column}: {error}", place) from None
        if all(is_absent for *_, is_absent in amounts):
            raise line.error(f"expected the {amounts[0][0]}: the field is empty")
        try:
            for column, amount, _ in amounts:
                name = "_".join(filter(None, [column.name, label])) or UNNAMED
                self._add_term(name, column, _scale(amount, column, values), values, line)
        except (ArithmeticError, TypeError):
            raise line.error("the parts of this coefficient do not make a number") from None
        self.rows[label or UNNAMED] += 1

    def _add_term(
        self, name: str, column: Column, amount: Number, values: dict[str, Any], line: Line
    ) -> None:
        terms = self._terms.setdefault(name, [])
        exponents, multipliers = dict(values["exponent"]), values["multiplier"]
        for variable, exponent in column.exponents:
            exponents[variable] = exponents.get(variable, 0) + exponent
        is_sine = values["function"] or column.role == "sin"
        term = Term(amount, exponents, multipliers, "sin" if is_sine else "cos")
        wave = values.get("phase", 0), values.get("frequency", values.get("period", 0))
        terms += self.waves.terms(term, *wave) if self._has_frequencies else [term]
        if amount != 0 and self.repeated is None:
            sign = -1 if next(iter(multipliers.values()), 0) < 0 else 1
            argument = tuple((angle, sign * k) for angle, k in multipliers.items())
            if (key := (name, frozenset(exponents.items()), argument, is_sine, wave)) in self._seen:
                self.repeated = line
            self._seen.add(key)

    def series(self) -> dict[str, Series]:
        return {name: from_store(store_of_terms(terms)) for name, terms in self._terms.items()}


def _doodson(field: str) -> dict[str, int]:
    """Return the multipliers of a number such as 165.555, whose later digits are 5 too high."""
    if not (found := _DOODSON.fullmatch(field.strip())):
        raise PspError(f"{field.strip()[:40]!r} is not a number like 165.555")
    first, *others = ("0123456789XE".index(digit or "0") for digit in found.groups())
    return {x: k for x, k in zip(DOODSON_ANGLES, [first, *(d - 5 for d in others)]) if k}


def _entry(field: str, column: Column, takes_half_angles: bool) -> int | Fraction:
    number = read_number(field)
    value: int | Fraction = number if type(number) is int else rational(number, "it")
    if column.role == "multiplier" and value.denominator > 1 and not takes_half_angles:
        raise PspError(f"multipliers are integers, and {field.strip()} is not")
    if not -LIMIT <= value <= LIMIT:
        raise beyond_limit(column.name)
    return value if value.denominator > 1 else int(value)


def _value(field: str, column: Column) -> Any:
    if column.role == "function":
        if (function := field.strip().lower()) not in _FUNCTIONS:
            raise PspError(f"{field.strip()[:40]!r} is neither cos nor sin")
        return _FUNCTIONS[function]
    number = read_number(field)
    if column.role not in WAVE_ROLES:
        return number
    value = real_number(number, "it") * float(column.scale)
    value = math.tau / value if value and column.role == "period" else value
    if not math.isfinite(value):
        raise PspError("it is beyond the range of doubles")
    return value


def _scale(amount: Number, column: Column, values: dict[str, Any]) -> Number:
    if values.get("imaginary", 0) != 0:
        amount = amount + values["imaginary"] * ComplexFraction(0, 1)
    if (denominator := values.get("denominator", 1)) != 1:
        amount = amount / (Fraction(denominator) if type(denominator) is int else denominator)
    return amount if column.scale == 1 else amount * column.scale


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
