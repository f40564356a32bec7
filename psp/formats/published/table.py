"""Any table of numbers, read by a one-line description of its columns."""

import re
from itertools import accumulate

from psp.errors import PspError
from psp.formats.columns import (
    NAMED_ROLES,
    SPREADSHEET_ERROR,
    Column,
    DecimalMarks,
    LineEnds,
    Terms,
    check_columns,
)
from psp.formats.files import Input
from psp.formats.lines import Line, lines_of
from psp.runtime.messages import warn
from psp.theory import UNNAMED, Theory

_ROLES = ("coefficient", "sin", "cos", "function", "denominator", "imaginary", "skip", *NAMED_ROLES)
_HELP = (
    'describe the columns, like --columns "skip exponent:e multiplier:D,l,F sin cos"; '
    'for fixed widths add them, like "multiplier:D,l,F@3 cos@14"'
)
_NUMBER = r"[-+−]?[.,]?[0-9]"
_PLAIN = rf"{_NUMBER}[-+.,0-9eEdD]*"
_SEVERAL_NUMBERS = 3
_FAILED = rf"(?i:[-+]?(?:nan[qs]?|inf|infinity)\b)|{SPREADSHEET_ERROR.pattern}"  # computations
_WORD = rf"(?<![\w.#])(?!{_FAILED}|(?i:cos|sin)\b)[^\W\d_]{{2,}}\b"
_TOTALS = re.compile(r'(?i)"?(?:total|sum)s?\b')
_QUOTED_ROW = re.compile(r'\s*(?:"[^"]*"[\s,;]*)+')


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
    ends = LineEnds()
    needed, previous = sum(widths[: used[-1] + 1]), 0
    for line in lines_of(content.source):
        text = line.text.lstrip()
        if text.startswith(("#", "!", "%")) and not SPREADSHEET_ERROR.match(text):
            continue
        fields = _by_width(line, widths) if widths else _split(line.text, len(columns))
        if not terms.rows and _is_title(text, fields, columns):
            if len(re.findall(rf"(?<![^\s,;]){_NUMBER}", text)) >= _SEVERAL_NUMBERS:
                _warn_at(line, "these numbers are skipped as a title; if they are one, put # first")
            continue
        if _TOTALS.match(text):
            _warn_at(line, "this row is read as a term; if it holds totals, put # first")
        if widths:
            _check_signs(line, widths, columns)
        length = len(line.text.expandtabs())
        if line.is_unterminated and length < needed <= previous:
            raise line.error("the last line is too short: is the file cut off?", len(line.text))
        previous = length
        if len(fields) != len(columns):
            raise line.error(
                f"{len(columns)} columns are described, but this line has {len(fields)}"
            )
        if columns[-1].role != "skip":
            ends.check(line)
        terms.add(line, marks.pointed(line, [fields[number] for number in used]))
    if not terms.rows:
        raise PspError(f"{content.name} has no row of numbers")
    if repeated := terms.first_repeated():
        advice = "if they differ, describe the column that tells them apart"
        _warn_at(repeated, f"an earlier row has the same term, and they are added; {advice}")
    return Theory({UNNAMED: terms.series()})


def _warn_at(line: Line, cause: str) -> None:
    warn(str(line.error(cause)).partition("\n")[0])


def _check_signs(line: Line, widths: list[int], columns: list[Column]) -> None:
    """Refuse widths that leave the minus sign of a number in the skipped column before it."""
    text = line.text.expandtabs()
    for end, before, after in zip(accumulate(widths), columns, columns[1:]):
        if before.role == "skip" != after.role and re.match(r"[-−]\.?[0-9]", text[end - 1 :]):
            raise line.error(f"the widths cut the minus sign off the {after}", end - 1)


def _is_title(text: str, fields: list[str], columns: list[Column]) -> bool:
    """A title has words, or no more than a stray number; a damaged first row has neither."""
    if re.match(r'(?i)"?tab(le|\.)\s', text):
        return True
    skipped = sum(column.role == "skip" for column in columns)
    # A row that was split at the wrong mark has too few fields, but still ends in its numbers.
    last = text.split()[skipped - len(columns) :]
    words = len(re.findall(_WORD, text)) - skipped
    if (
        words <= 0
        and len(last) == len(columns) - skipped > 1
        and all(re.fullmatch(_PLAIN, word) for word in last)
    ):
        return False
    numbers = sum(bool(re.match(rf"\s*(?:{_NUMBER}|{_FAILED})", field)) for field in fields)
    if re.match(rf'"?(?:{_NUMBER}|{_FAILED})', text):
        return words > max(len(re.findall(rf"(?<![^\s,;]){_NUMBER}", text)), numbers, 1)
    used = " ".join(field for field, column in zip(fields, columns) if column.role != "skip")
    if len(fields) == len(columns) and "**" in used and not re.search(_WORD, used):  # an overflow
        return False
    return 2 * numbers < len(columns) - skipped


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
    if _QUOTED_ROW.fullmatch(text):
        return text.split('"')[1::2]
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
