"""Our JSON format: the description of a theory, with a list of terms in each series."""

import json
import re
from collections.abc import Iterator
from typing import Any

from psp.coefficients.base import Number
from psp.errors import PspError
from psp.formats.description import (
    Entry,
    check_terms,
    description,
    member,
    parse_document,
    read_description,
)
from psp.formats.files import Input
from psp.formats.lines import read_coefficient, read_number
from psp.formats.output import Output, cells_of
from psp.runtime import budget, progress
from psp.series.series import Series, store_of
from psp.storage.nodes import Nodes
from psp.storage.terms import in_canonical_order
from psp.text.parser import without_collection
from psp.theory import Theory


def recognises(content: Input) -> bool:
    return bool(re.match(r"\s*\{", content.source.text))


def read(content: Input) -> Theory:
    with without_collection():
        return theory_of(parse_document(content.source.text, content, offset=0), content)


def theory_of(document: Any, content: Input) -> Theory:
    with budget.limited(len(content.source.text)):
        return read_description(document, content, _series)


def _series(_: int, entry: Entry) -> Series:
    terms = member(entry, "terms", list)
    check_terms(entry, len(terms))
    variables, angles = member(entry, "variables", list), member(entry, "angles", list)
    coefficients, exponents, multipliers = [], [], []
    for number, term in enumerate(progress.track(terms, "reading", len(terms)), start=1):
        try:
            match term:
                case [value, list(powers), list(argument), "cos" | "sin"] if (
                    len(powers) == len(variables)
                    and len(argument) == len(angles)
                    and {*map(type, argument)} <= {int, str}
                ):
                    coefficients.append(value if type(value) is float else _coefficient(value))
                    exponents.append([e if type(e) is int else read_number(str(e)) for e in powers])
                    multipliers.append([k if type(k) is int else read_number(k) for k in argument])
                case _:
                    raise PspError('expected [coefficient, exponents, multipliers, "cos" or "sin"]')
        except PspError as error:
            raise PspError(f"term {number}: {error}") from None
    is_sine = [term[3] == "sin" for term in terms]
    return Series.from_arrays(coefficients, variables, exponents, angles, multipliers, is_sine)


def _coefficient(value: Any) -> Number:
    if type(value) is int:
        return value
    if not isinstance(value, str):
        raise PspError(f"a coefficient is a number or a string, not {str(value)[:40]}")
    return read_coefficient(value)


def write(output: Output, **more: object) -> Iterator[str]:
    document = description(output.theory, output.divisors) | more
    entries: Any = document.pop("series")
    yield "{\n" + "".join(f'"{key}": {json.dumps(value)},\n' for key, value in document.items())
    yield '"series": [\n'
    for number, (entry, series) in enumerate(zip(entries, output.theory.values())):
        yield ",\n" * (number > 0) + json.dumps(entry)[:-1] + ', "terms": ['
        for place, term in enumerate(progress.track(_terms(series), "writing", len(series))):
            yield ("," if place else "") + "\n  " + term
        yield "\n]}"
    yield "\n]\n}\n"


def _terms(series: Series) -> Iterator[str]:
    exponents, arguments, is_sine, rows, columns, coefficients = in_canonical_order(
        store_of(series)
    )
    monomials, harmonics = _lists(exponents), _lists(arguments)
    functions = ['"sin"' if sine else '"cos"' for sine in is_sine]
    quote = "" if series.kind == "double" else '"'
    for text, row, column in zip(coefficients.numerals(), rows.tolist(), columns.tolist()):
        yield f"[{quote}{text}{quote}, {monomials[row]}, {harmonics[column]}, {functions[column]}]"


def _lists(nodes: Nodes) -> list[str]:
    return [f"[{cells[2:]}]" for cells in cells_of(nodes, nodes.names, ", ", _spelt)]


def _spelt(entry: object) -> str:
    return str(entry) if isinstance(entry, int) else f'"{entry}"'
