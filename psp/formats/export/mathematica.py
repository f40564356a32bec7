"""Assignments in the Wolfram Language, which `Get` reads."""

import re
from collections.abc import Iterator, Mapping

from psp.coefficients.base import Coefficients
from psp.formats.export.identifiers import identifiers
from psp.formats.output import Output
from psp.printing.canonical import Style, wrap_lines
from psp.series.series import Series, fractions_of
from psp.storage.nodes import Entry
from psp.theory import polynomial

_SHORT_BUILT_INS = {*"CDEIKNO", "Do", "Dt", "If", "Im", "In", "On", "Or", "Pi", "Re", "Tr", "Up"}


class _Wolfram(Style):
    def __init__(self, symbols: Mapping[str, str]) -> None:
        self._symbols = symbols

    def numerals(self, coefficients: Coefficients) -> Iterator[str]:
        return (_number(text) for text in coefficients.numerals())

    def name(self, name: str) -> str:
        return self._symbols[name]

    def power(self, name: str, exponent: Entry) -> str:
        return f"{name}^({exponent})" if exponent < 0 else super().power(name, exponent)

    def call(self, function: str, argument: str) -> str:
        return f"{function.capitalize()}[{argument}]"

    def lines(self, series: Series) -> str:
        pieces = (piece for group in self.groups(fractions_of(series)) for piece in group)
        return "(\n  " + "\n  ".join(wrap_lines(pieces, 96)) + "\n)"


def _number(text: str) -> str:
    """A mantissa needs a point, or else the number would be exact."""
    text = re.sub(r"([0-9]+)(\.[0-9]*)?e\+?(-?)0*", lambda m: f"{m[1]}{m[2] or '.'}*^{m[3]}", text)
    return text.replace("j", "*I")


def _is_reserved(identifier: str) -> bool:
    """Thousands of capitalised words are built in, so no longer one is trusted."""
    is_word = len(identifier) > 2 and identifier[0].isupper() and not identifier[1:].isdigit()
    return is_word or identifier in {*_SHORT_BUILT_INS, "JD", "arguments"}


def write(output: Output) -> Iterator[str]:
    output.require_kinds("exact", "double", "complex exact", "complex double")
    theory, time = output.theory, output.theory.time
    names = [*output.variables, *output.angles, *theory.arguments, *(time[:1] if time else ())]
    # A series named like a variable must not assign to it.
    labels = {name: f"{name}_series" if name in names else name for name in theory}
    symbols = identifiers([*names, *labels.values()], _is_reserved, joiner="")
    style = _Wolfram(symbols)
    changed = [
        f"{symbol} stands for {name!a}" for name, symbol in symbols.items() if symbol != name
    ]
    yield from (f"(* {remark} *)\n" for remark in output.remarks() + changed)
    for name, series in theory.items():
        yield f"{symbols[labels[name]]} = {style.lines(series)};\n"
    if time:
        epoch, days = _number(repr(-time.epoch)), _number(repr(time.days))
        yield "(* For a value at a date: series //. arguments /. JD -> 2451545. *)\n"
        yield f"arguments = {{\n  {symbols[time.name]} -> (JD + ({epoch}))/{days}"
        for name, values in theory.arguments.items():
            argument = fractions_of(polynomial(values, time.name))
            yield f",\n  {symbols[name]} -> {style.line(argument)}"
        yield "\n};\n"
