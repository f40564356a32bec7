"""Any table of numbers, read by a one-line description of its columns."""

import re
from itertools import accumulate

from psp.errors import PspError
from psp.formats.columns import NAMED_ROLES, Column, DecimalMarks, Terms, check_columns
from psp.formats.files import Input
from psp.formats.lines import Line, lines_of
from psp.formats.theory import UNNAMED, Theory

_ROLES = ("coefficient", "sin", "cos", "function", "denominator", "imaginary", "skip", *NAMED_ROLES)
_HELP = (
    'describe the columns, like --columns "skip exponent:e multiplier:D,l,F sin cos"; '
    'for fixed widths add them, like "multiplier:D,l,F@3 cos@14"'
)
_NUMBER = r"[-+−]?[.,]?[0-9]"


def recognises(content: Input) -> bool:
    """Whether it is described as a table, or begins like one: it is then asked to be described."""
    numbers = rf"{_NUMBER}\S*(?:[ \t;]+{_NUMBER}\S*)+[ \t]*\n"
    is_plain = not re.search("[=(*^]", content.source.text[:16384])
    return content.options.columns is not None or (is_plain and content.begins_with(numbers))


def read(content: Input) -> Theory:
    if content.options.columns is None:
        raise PspError(f"{content.name} looks like a table of numbers: {_HELP}")
    columns, widths = _described(content.options.columns)
    used = [number for number, column in enumerate(columns) if column.role != "skip"]
    terms, marks = Terms([columns[number] for number in used]), DecimalMarks()
    for line in lines_of(content.source):
        if line.text.lstrip().startswith(("#", "!", "%")):
            continue
        fields = _by_width(line, widths) if widths else _split(line.text, len(columns))
        # A title has no more than a stray number; a damaged first row has many.
        numbers = sum(bool(re.match(rf"\s*{_NUMBER}", field)) for field in fields)
        if not terms.rows and not re.match(rf"\s*{_NUMBER}", line.text) and 2 * numbers < len(used):
            continue
        if len(fields) != len(columns):
            raise line.error(
                f"{len(columns)} columns are described, but this line has {len(fields)}"
            )
        terms.add(line, marks.pointed(line, [fields[number] for number in used]))
    if not terms.rows:
        raise PspError(f"{content.name} has no row of numbers")
    return Theory({UNNAMED: terms.series()})


def _described(description: str) -> tuple[list[Column], list[int]]:
    columns, widths = [], []
    for word in str(description).split():
        found = re.fullmatch(r"([A-Za-z]+)(?::([^@]+))?(?:@([1-9][0-9]{0,3}))?,?", word)
        roles = [role for role in _ROLES if found and role.startswith(found[1].lower())]
        if not found or len(roles) != 1 or bool(found[2]) != (roles[0] in NAMED_ROLES):
            raise PspError(f"{word!r} is not one of the columns {', '.join(_ROLES)}: {_HELP}")
        names = (found[2] or "").rstrip(",").split(",")
        columns += [Column(roles[0], name) for name in names]
        widths += [int(found[3])] * len(names) if found[3] else []
    if widths and len(widths) != len(columns):
        raise PspError("give a width for every column, or for none")
    check_columns(columns)
    return columns, widths


def _split(text: str, expected: int) -> list[str]:
    """By semicolons, by blanks or by commas: whichever the line has and gives enough fields."""
    if ";" in text:
        return text.strip().rstrip(";").split(";")
    fields = text.split()
    if "," in text and (len(fields) != expected or fields[0].endswith(",")):
        return text.strip().rstrip(",").split(",")
    return fields


def _by_width(line: Line, widths: list[int]) -> list[str]:
    text, ends = line.text.expandtabs().rstrip(), list(accumulate(widths))
    fields = [text[end - width : end] for end, width in zip(ends, widths)]
    if len(text) < ends[-1] and fields[-1][:1] == " ":  # a number set to the right, and cut short
        return fields[:-1]
    return [*fields, text[ends[-1] :]] if len(text) > ends[-1] else fields
