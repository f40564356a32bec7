"""The text formats of Piranha's first generation (Biscani): .dps, .dfs, .dpoly and .qps.

A file has one series. It gives arguments as polynomials in time, but no epoch or unit, and has no
place for a name or a unit. We write those in a comment, which Piranha skips.
"""

import json
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import Any

from psp.formats import description
from psp.formats.amplitudes import CENTURIES
from psp.formats.columns import Column, Terms
from psp.formats.files import Input
from psp.formats.lines import Line, lines_of
from psp.formats.output import Output
from psp.runtime import progress
from psp.series.series import Series, store_of
from psp.storage.names import is_name
from psp.storage.nodes import Nodes
from psp.storage.terms import in_canonical_order
from psp.theory import UNNAMED, Theory

_COMMENT = "# psp: "
_ROLES = {"[poly_arg]": "exponent", "[trig_arg]": "multiplier"}
_Time = tuple[str, float, float]


def recognises(content: Input) -> bool:
    return content.begins_with(r"\[(poly_arg|trig_arg|terms)\]")


def read(content: Input) -> Theory:
    lines = lines_of(content.source)
    document, columns, stated = _heading(lines, content)
    variables = [column for column in columns if column.role == "exponent"]
    angles = [column for column in columns if column.role == "multiplier"]
    terms = Terms([Column("coefficient"), *variables, *angles, Column("function")])
    warnings = []
    for line in lines:
        if not line.text.lstrip().startswith("#"):
            for fields in _terms(line, len(variables), len(angles)):
                terms.add(line, fields)
            if line.is_unterminated and line.text[-1].isdigit():
                if document is not None:
                    raise line.error("the last line has no end: is the file cut off?")
                warnings.append("the last line has no end, so its last exponent may be cut off")
    if document is None:
        if not terms.rows:
            warnings.append("no terms follow [terms]: is the file cut off?")
        theory = _named_after_file(terms.series().get(UNNAMED, Series()), content)
        if content.path and content.path.with_name(f"{content.file_name}.phl").exists():
            warnings.append("the phases in its .phl file are not applied")
    else:
        theory = _as_described(terms, document, content)
    declared = {column.name for column in columns}
    time, arguments = _timing(theory, declared, stated, content.options.time)
    if arguments and time is None:
        time = CENTURIES._replace(name=_unused_name(declared))
        warnings.insert(
            0, "the file has no epoch, so its time is taken as Julian centuries from J2000"
        )
    return Theory(
        theory,
        time=time,
        arguments=arguments,
        units=theory.units,
        longitudes=theory.longitudes,
        notes={**theory.notes} | ({"warning": "; ".join(warnings)} if warnings else {}),
    )


def _named_after_file(series: Series, content: Input) -> Theory:
    if content.file_name.suffix.lower() in (".dps", ".dfs", ".dpoly"):
        series = series.astype(float)
    name = content.file_name.stem
    is_free = is_name(name) and name not in series.variables + series.angles
    return Theory({name if is_free else UNNAMED: series})


def _as_described(terms: Terms, document: Any, content: Input) -> Theory:
    def series_of(_: int, entry: description.Entry) -> Series:
        description.check_terms(entry, terms.rows.total())
        return (
            terms.series()
            .get(UNNAMED, Series())
            .astype(float if entry.get("kind") == "double" else Fraction)
        )

    return description.read_description(document, content, series_of)


def _timing(
    theory: Theory, declared: set[str], stated: dict[str, Any], time: _Time | None
) -> tuple[_Time | None, dict[str, Any]]:
    """The time and arguments. An option and the file's time_eval prevail over our comment."""
    kept = {n: p for n, p in theory.arguments.items() if n in stated or n not in declared}
    arguments = kept | stated
    if theory.time is None:
        return time, arguments
    name, (_, epoch, days) = theory.time.name, time or theory.time
    if arguments.get(name) == [0, 1]:
        del arguments[name]
    elif name in declared:  # it has another value now, so it is the time no longer
        name = _unused_name({*declared, *arguments})
    return (name, epoch, days), arguments


def _unused_name(taken: set[str]) -> str:
    name = CENTURIES.name
    while name in taken:
        name += "_"
    return name


def _heading(
    lines: Iterator[Line], content: Input
) -> tuple[Any, list[Column], dict[str, list[Any]]]:
    """Read up to [terms]: our description if there is one, the names, and their polynomials."""
    document, role = None, None
    columns: list[Column] = []
    names: dict[str, str] = {}
    arguments: dict[str, list[Any]] = {}
    for line in lines:
        text = line.text.strip()
        key, _, value = map(str.strip, text.partition("="))
        if text.startswith(_COMMENT + "{"):
            document = description.parse_document(
                text[len(_COMMENT) :], content, line.offset + len(_COMMENT)
            )
        elif text.lower() == "[terms]" and role is None:
            return document, columns, arguments
        elif text.lower() in _ROLES and role is None:
            role = _ROLES[text.lower()]
        elif key.lower() == "name" and role and value:
            names.setdefault(value, _our_name(value, set(names.values())))
            if Column(role, names[value]) in columns:
                raise line.error(f"{value} is declared twice")
            columns.append(Column(role, names[value]))
            role = None
        elif key.lower() == "time_eval" and columns and role is None:
            if value:
                arguments[columns[-1].name] = [line.number(field) for field in value.split(";")]
        elif not text.startswith("#") and (columns or role or "|" in text):
            raise line.error(
                "expected name=..." if role else "expected a section, or time_eval=..."
            )
    raise content.source.error("expected [terms]: is the file cut off?", len(content.source.text))


def _our_name(theirs: str, taken: set[str]) -> str:
    r"""Piranha's names are TeX: \lambda_{o1} becomes lambda_o1, and 19\mu becomes _19mu."""
    name = "".join(c for c in re.sub(r"\s+|\^", "_", theirs) if is_name("x" + c))
    name = name if is_name(name) else "_" + name
    while name in taken:
        name += "_"
    return name


def _terms(line: Line, variables: int, angles: int) -> Iterator[list[str]]:
    """The fields of each term of a line: coefficient, exponents, multipliers and function."""
    polynomial, bar, key = line.text.strip().partition("|")
    entries = key.split(";") if key else []
    if not angles and "!" not in polynomial and entries[-1:] not in (["c"], ["s"]):
        polynomial, entries = f"{polynomial}!{key}", ["c"]  # a plain polynomial
    if not bar or len(entries) != angles + 1:
        raise line.error(f"expected | and then {angles} multipliers and c or s", len(polynomial))
    for monomial in polynomial.split("?"):
        coefficient, _, exponents = monomial.partition("!")
        powers = exponents.split(";") if exponents else []
        if len(powers) != variables:
            raise line.error(f"expected {variables} exponents, but found {len(powers)}")
        yield [coefficient, *powers, *entries]


def write(output: Output) -> Iterator[str]:
    theory = output.theory
    if len(theory) > 1:
        raise output.refusal(f"more than one series; choose one of {', '.join(theory)}")
    output.require_kinds("exact", "double")
    output.require_whole_multipliers()
    ((name, series),) = theory.items()
    layout, variables, angles = output.format, series.variables, output.angles
    if store_of(series).keys.monomials.denominators:
        raise output.refusal(f"the fractional exponents of {name}")
    if (layout == "dfs" and variables) or (layout == "dpoly" and angles):
        raise output.refusal(f"the name {(variables if layout == 'dfs' else angles)[0]}; use .dps")
    document = description.description(theory)
    if layout != "piranha":
        converted = series.astype(Fraction if layout == "qps" else float)
        if converted != series:
            raise output.refusal(
                f"the exact coefficients of {name}; use .qps, or convert them to doubles"
            )
        series = converted

    yield _COMMENT + json.dumps(document) + "\n"
    for section, names in zip(_ROLES, (variables, angles)):
        for symbol in names:
            values = (
                (0, 1)
                if theory.time and symbol == theory.time.name
                else theory.arguments.get(symbol, ())
            )
            yield f"{section}\nname={symbol}\ntime_eval={';'.join(map(repr, values))}\n"
    yield "[terms]\n"
    store = store_of(series)
    exponents, arguments, is_sine, rows, columns, coefficients = in_canonical_order(store)
    monomials = _keys(exponents, variables)
    harmonics = [
        f"{key};{'cs'[s]}".lstrip(";") for key, s in zip(_keys(arguments, angles), is_sine.tolist())
    ]
    terms = zip(columns.tolist(), rows.tolist(), coefficients.numerals())
    for column, group in groupby(
        progress.track(terms, "writing", len(store)), lambda term: term[0]
    ):
        if layout == "dpoly":
            yield from (f"{text}|{monomials[row]}\n" for _, row, text in group)
        else:
            texts = (
                text if layout == "dfs" else f"{text}!{monomials[row]}" for _, row, text in group
            )
            yield f"{'?'.join(texts)}|{harmonics[column]}\n"
    if layout == "dpoly":  # or a file cut in its last exponent would look whole
        yield "# end\n"


def _keys(nodes: Nodes, names: tuple[str, ...]) -> list[str]:
    rows = [nodes.row(name).tolist() for name in names]
    return [";".join(map(str, vector)) for vector in zip(*rows)] if names else [""] * nodes.size
