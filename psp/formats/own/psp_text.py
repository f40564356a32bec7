"""Our own text format, `.psp`. It is specified in docs/formats.md."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from lark import Token, Tree

from psp.algebra.completeness.record import read_record, write_record
from psp.errors import PspError
from psp.formats.amplitudes import RADIANS
from psp.formats.description import check_version, parse_document, version_for
from psp.formats.files import Input
from psp.formats.output import Output
from psp.printing.canonical import CANONICAL, wrap_lines
from psp.runtime import budget
from psp.series.series import Series, fractions_of, from_data, known_of
from psp.storage.names import check_name, in_natural_order, is_name
from psp.text import bulk
from psp.text.dialects import translate
from psp.text.expressions import bulk_series, series_of
from psp.text.numerals import read_double, read_integer
from psp.text.parser import Node, position, syntax_tree, without_collection
from psp.text.scope import Scope
from psp.text.source import Span, TextError
from psp.text.statements import statements
from psp.theory import UNNAMED, Theory, polynomial

_HIGHEST_POWER_OF_TIME = 100
_WIDTH = 100
_RECORD = re.compile(r"^# record (\S+) (\{.*)", re.MULTILINE)  # To an older psp it is a comment.
_OPENING = re.compile(r"([\w']+) = \(")
_LINEAR_ARGUMENT = re.compile(r"@argument ([\w']+) = ([0-9]{1,20}\.[0-9]{1,30})\*(\w+)")


def recognises(content: Input) -> bool:
    return content.begins_with(r"@psp\s")


def read(content: Input) -> Theory:
    reader, is_ours = Reader(), content.source.text.startswith("@psp")
    source = content.source if is_ours else translate(content.source)
    with budget.limited(len(content.source.text)), without_collection():
        for span in statements(source, in_file=True):
            if not reader.enter_canonical(span):
                reader.enter(syntax_tree(span, "entry"), span)
    for name, span in reader.declared.items():
        if name not in reader.series:
            raise span.error(f"the series {name} is declared but missing: is the file cut off?")
    for found in _RECORD.finditer(content.source.text):
        try:
            series, tail = reader.series[found[1]], read_record(parse_document(found[2], content))
        except (KeyError, PspError):
            cause = f"this is not the record of a series {found[1]}; delete it if it is stale"
            raise content.source.error(cause, found.start()) from None
        reader.series[found[1]] = from_data(fractions_of(series), tail)
    return Theory(
        reader.series,
        time=reader.time,
        arguments=reader.arguments,
        units=reader.units,
        longitudes=reader.longitudes,
        notes=reader.notes,
    )


class Reader:
    """Takes in the entries of a file. Each method is named after a rule of the grammar."""

    def __init__(self) -> None:
        self.series: dict[str, Series] = {}
        self.time: tuple[str, float, float] | None = None
        self.arguments: dict[str, Sequence[float]] = {}
        self.units: dict[str, str] = {}
        self.longitudes: list[str] = []
        self.notes: dict[str, str] = {}
        self.declared: dict[str, Span] = {}
        self._symbols_only: set[str] = set()
        self._known: dict[str, Series] = {}  # what later expressions can refer to
        self._has_bare_expression = False

    def enter(self, tree: "Tree[Any]", span: Span) -> None:
        try:
            getattr(self, f"_{tree.data}")(span, *tree.children)
        except TextError:
            raise
        except PspError as error:
            raise span.error(error) from None

    def enter_canonical(self, span: Span) -> bool:
        """Take in a long series or a wave's argument as we write it, and say whether it was one."""
        text, (_, begin, end) = span.source.text, span
        if (found := _LINEAR_ARGUMENT.fullmatch(text, begin, end)) and self.time:
            name, rate, time = found.groups()
            if time == self.time[0] != name and is_name(name) and name not in self.arguments:
                self.arguments[name] = 0.0, float(rate)
                return True
        if end - begin < bulk.SHORTEST or self._has_bare_expression:
            return False
        if not (found := _OPENING.match(text, begin, end)) or text[end - 1] != ")":
            return False
        if not is_name(name := found[1]) or name in self.series:
            return False
        if (series := bulk_series(text, found.end(), end - 1, self._known)) is not None:
            self._define(name, series)
        return series is not None

    def _define(self, name: str, series: Series) -> None:
        self.series[name] = series
        if name not in self._symbols_only:
            self._known[name] = series

    def _version(self, span: Span, number: Token) -> None:
        check_version(read_integer(number))

    def _note(self, span: Span, key: Token, text: Token) -> None:
        self.notes[_new(key, self.notes, "note")] = _unquote(text)

    def _time(self, span: Span, name: Token, sign: Token, epoch: Token, days: Token) -> None:
        if self.time is not None:
            raise PspError("the time is defined twice")
        time = name.value, read_double(epoch) * (1 if sign == "-" else -1), read_double(days)
        self.time = Theory({}, time=time).time

    def _argument(self, span: Span, name: Token, node: Node, unit: Token | None = None) -> None:
        if self.time is None:
            raise PspError(
                "an @argument needs a line like @time t = (JD - 2451545)/36525 before it"
            )
        time = self.time[0]
        if name == time:
            raise PspError(f"{name} is the time, so it cannot be an argument too")
        scale = RADIANS.get("rad" if unit is None else _unquote(unit))
        if scale is None:
            raise PspError(f"the unit of an argument is one of {', '.join(RADIANS)}, not {unit}")
        given = series_of(node, span).astype(float)
        by_power = {term.exponents.get(time, 0): term.coefficient for term in given.terms()}
        is_polynomial = not given.angles and set(given.variables) <= {time}
        if not is_polynomial or not set(by_power) <= set(range(_HIGHEST_POWER_OF_TIME + 1)):
            cause = f"expected a polynomial in {time}, of degree {_HIGHEST_POWER_OF_TIME} at most"
            raise span.error(cause, position(node))
        powers = range(int(max(by_power, default=0)) + 1)
        coefficients = [scale * by_power.get(power, 0.0) for power in powers]
        self.arguments[_new(name, self.arguments, "argument")] = coefficients

    def _declaration(self, span: Span, name: Token, *details: Token) -> None:
        self.declared[_new(name, self.declared, "declaration of")] = span
        for detail in details:
            if detail.type == "STRING":
                self.units[name.value] = _unquote(detail)
            elif detail == "longitude":
                self.longitudes.append(name.value)
            else:
                raise span.error('expected a unit in quotes, or "longitude"', position(detail))

    def _symbols(self, span: Span, *names: Token) -> None:
        self._symbols_only.update(name.value for name in names)
        self._known = {n: s for n, s in self._known.items() if n not in self._symbols_only}

    def _assignment(self, span: Span, token: Token, node: Node) -> None:
        self._refuse_mixture(self._has_bare_expression)
        self._define(_new(token, self.series, "series"), series_of(node, span, Scope(self._known)))

    def _expression(self, span: Span, node: Node) -> None:
        self._refuse_mixture(bool(self.series))
        self.series[UNNAMED] = series_of(node, span)
        self._has_bare_expression = True

    @staticmethod
    def _refuse_mixture(mixed: bool) -> None:
        if mixed:
            raise PspError(
                "a file holds one bare expression, or else only 'name = expression' statements; "
                "to continue a series, start the line with its sign"
            )


def _new(name: Token, taken: dict[str, Any], what: str) -> str:
    if name.value in taken:
        raise PspError(f"the {what} {name} is given twice")
    return check_name(name.value)


def _unquote(string: Token) -> str:
    try:
        return json.loads(string, strict=False)
    except ValueError:
        raise PspError(r"in quotes, a backslash is written \\") from None


def write(output: Output) -> Iterator[str]:
    theory = output.theory
    has_divisors = any(fractions_of(series).proper for series in theory.values())
    yield f"@psp {version_for(theory, has_divisors)}\n"
    for key, text in theory.notes.items():
        yield f"@note {key} {_quote(text)}\n"
    if theory.time:
        time, epoch, days = theory.time
        yield f"@time {time} = (JD {'-' if epoch >= 0 else '+'} {abs(epoch)!r})/{days!r}\n"
        for name, values in theory.arguments.items():
            is_wave = len(values) == 2 and not values[0]  # There may be thousands of these.
            text = f"{values[1]!r}*{time}" if is_wave else str(polynomial(values, time))
            yield f"@argument {name} = {text}\n"
    for name in theory:
        unit = f" {_quote(theory.units[name])}" if name in theory.units else ""
        yield f"@series {name}{unit}{' longitude' if name in theory.longitudes else ''}\n"
    used = {name for series in theory.values() for name in series.variables + series.angles}
    if clashes := in_natural_order(used & set(theory)):
        yield f"@symbols {' '.join(clashes)}\n"
    for name, series in theory.items():
        if record := write_record(known_of(series).tail):
            yield f"\n# record {name} {json.dumps(record)}"
        yield f"\n{name} = (\n"
        yield from _lines(series)
        yield ")\n"


def _quote(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _lines(series: Series) -> Iterator[str]:
    """A line for each harmonic, and more where its polynomial is long."""
    for group in CANONICAL.groups(fractions_of(series)):
        yield "    " + "\n        ".join(wrap_lines(group, _WIDTH - 8)) + "\n"
