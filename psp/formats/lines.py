"""The lines of a text file, and the numbers in their fields."""

import re
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from psp.coefficients.base import Number
from psp.coefficients.complex_fraction import ComplexFraction
from psp.errors import PspError
from psp.runtime import progress
from psp.runtime.messages import warn
from psp.text.numerals import read_ball, read_double, read_integer
from psp.text.parser import PASTED
from psp.text.source import Source

INTEGER = r"[-+]?[0-9]{1,9}"
DECIMAL = r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]{1,3})?"

_RATIO = re.compile(r"([-+]?[0-9]+)(?:/([0-9]+))?")
# Fortran leaves out the letter before an exponent of three digits.
_REAL = re.compile(
    r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:(?:[eEdDqQ]|\*\^|(?=[-+][0-9]{3}$))([-+]?[0-9]+))?"
)
_COMPLEX = re.compile(r"(?:\((\S+) ([-+]) )?(\S+)j(/[0-9]+)?(?(1)\))")
_INTERVAL = r" *[-+]?[0-9.]+(?:e[-+]?[0-9]+)? *\+/- *[0-9.]+(?:e[-+]?[0-9]+)? *"
_BALL = re.compile(rf"\[{_INTERVAL}(?:,{_INTERVAL})?\]")


class Line(NamedTuple):
    source: Source
    offset: int
    text: str

    def error(self, cause: object, column: int = 0) -> PspError:
        return self.source.error(cause, self.offset + min(column, len(self.text)))

    @property
    def is_unterminated(self) -> bool:
        """Whether the file ends in this line, without a line break."""
        return self.offset + len(self.text) == len(self.source.text)

    def number(self, field: str, what: str = "a number") -> Number:
        """The value of a field of this line."""
        try:
            return read_number(field)
        except PspError as error:
            raise self.error(f"expected {what}: {error}", max(self.text.find(field), 0)) from None

    def double(self, field: str) -> float:
        """Return the value of a field of this line as a double."""
        try:
            return float(self.number(field))
        except OverflowError:
            raise self.error("this number is beyond the range of doubles") from None


def lines_of(source: Source, begin: int = 0, end: int = sys.maxsize) -> Iterator[Line]:
    """Yield the lines that are not blank."""
    found = re.compile(".+").finditer(source.text, begin, end)
    lines = (Line(source, line.start(), line[0]) for line in found if not line[0].isspace())
    return progress.track(lines, "reading", source.text.count("\n", begin, end))


def read_number(field: str) -> Number:
    """An `int`, a `Fraction` written p/q, or a double."""
    text = field.strip() if field.isascii() else field.strip().translate(PASTED)
    if found := _RATIO.fullmatch(text):
        if found[2] and not found[2].strip("0"):
            raise PspError(f"{text} divides by zero")
        numerator = read_integer(found[1])
        return Fraction(numerator, read_integer(found[2])) if found[2] else numerator
    if found := _REAL.fullmatch(text):
        return read_double(f"{found[1]}e{found[2]}" if found[2] else found[1])
    if not text:
        raise PspError("the field is empty")
    raise PspError(f"{text[:40]!r} is not one{comma_hint(text)}")


def comma_hint(text: str) -> str:
    """What to add to an error about a text, if that seems to have a decimal comma."""
    return "; write a decimal point here, not a comma" if re.search("[0-9],[0-9]", text) else ""


def read_coefficient(field: str) -> Number:
    """A number of any kind, as the canonical text has it: also (1/2 - 3j/4), or a ball."""
    if _BALL.fullmatch(text := field.strip()):
        return read_ball(text)
    if not (found := _COMPLEX.fullmatch(text)):
        return read_number(text)
    real, sign, imaginary, denominator = found.groups("")
    parts = read_number(real or "0"), read_number(sign + imaginary + denominator)
    return complex(*parts) if float in map(type, parts) else ComplexFraction(*parts)


class Field(NamedTuple):
    what: str
    width: int
    pattern: str = DECIMAL


def multipliers(count: int) -> list[Field]:
    return [Field("a multiplier", 3, INTEGER)] * count


class Layout:
    """The fields of a line that a Fortran program wrote.

    They are told apart by blanks and signs, which survives tabs and lost indentation; and by
    column where they touch.
    """

    def __init__(self, *fields: Field) -> None:
        self._fields = fields
        between = r"(?:\s+|(?=-))"
        self._pattern = re.compile(r"\s*" + between.join(f"({f.pattern})" for f in fields) + r"\s*")

    def __len__(self) -> int:
        return len(self._fields)

    def read(self, line: Line) -> list[Any]:
        """The numbers of a line, as integers and doubles."""
        found = self._pattern.fullmatch(line.text)
        texts = found.groups() if found else self._by_column(line)
        # A blank inside a number stands for the letter before its power of ten.
        return [line.number("e".join(text.split())) if "." in text else int(text) for text in texts]

    def _by_column(self, line: Line) -> list[str]:
        text, texts, begin = line.text.expandtabs().rstrip(), [], 0
        for what, width, pattern in self._fields:
            texts.append(text[begin : begin + width].strip())
            if not re.fullmatch(pattern, texts[-1]):
                cause = f"expected {what} in columns {begin + 1}-{begin + width}"
                is_short = len(text) < begin + width
                hint = comma_hint(text) or "; is the line cut off?" * is_short
                raise line.error(cause + hint, begin)
            begin += width
        if len(text) > begin:
            raise line.error("the line goes on after its last field", begin)
        return texts


def check_count(header: Line, promised: int, found: int) -> None:
    if promised != found:
        raise header.error(f"the header promises {promised} terms, but {found} follow")


def warn_at(line: Line, cause: str) -> None:
    """Warn of something in a line, and say where."""
    warn(str(line.error(cause)).partition("\n")[0])
