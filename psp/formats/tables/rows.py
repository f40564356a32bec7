"""Finding the rows of a table among its titles, rules and prose, and cutting them into fields."""

import re
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise

from psp.formats.columns import SPREADSHEET_ERROR, TOTALS, Column, LineEnds
from psp.formats.lines import Line, warn_at
from psp.formats.tables.description import Description

NUMBER = r"[-+−]?[.,]?[0-9]"
_PLAIN = rf"{NUMBER}[-+.,0-9eEdD]*"
_SEVERAL_NUMBERS = 3
_MOST_LAYOUTS = 6  # Rows that change more often differ by optional fields.
_FAILED = rf"(?i:[-+]?(?:nan[qs]?|inf|infinity)\b)|{SPREADSHEET_ERROR.pattern}"  # computations
_WORD = rf"(?<![\w.#])(?!{_FAILED}|(?i:cos|sin)\b)[^\W\d_]{{2,}}\b"
_QUOTED_ROW = re.compile(r'\s*(?:"[^"]*"[\s,;]*)+')
_QUOTED = re.compile(r'"[^"]*"')  # The marks within such a field part nothing.
_RULE = re.compile(r"[-=_~+|,;\s\"]+")  # This is a dashed rule, or a spreadsheet's empty row.
_END_MARK = re.compile(r"9{4,}")
_COUNT = re.compile(r"([0-9]{1,9})[,;\s]*")
_UNUSED = "skip", "rest"
_TEXTS = *_UNUSED, "only", "series"

Row = tuple[Line, list[str]]


def is_remark(text: str) -> bool:
    """Say whether a stripped line is a comment or a rule."""
    is_comment = text.startswith(("#", "!", "%")) and not SPREADSHEET_ERROR.match(text)
    return is_comment or bool(_RULE.fullmatch(text))


def rows_of(lines: list[Line], description: Description) -> Iterator[Row]:
    """Yield each row with a field for each column, and then one for each heading."""
    columns, widths, headings = description[:3]
    lines = [line for line in lines if not is_remark(line.text.strip())]
    while lines and len(columns) > 1 and _is_below(lines[-1], description):
        _report_numbers(lines.pop(), "a note")
    blank = None if widths else _column_of_names(lines, columns)
    headed: list[str | None] = [None] * len(headings)
    ends, count, rows, previous = LineEnds(), None, 0, 0
    table: list[Line] = []
    for line in lines:
        text = line.text.strip()
        found = [pattern.search(text) for _, pattern in headings]
        if any(found):
            headed = [new[1] if new else old for new, old in zip(found, headed)]
            continue
        fields = _by_width(line, widths, columns) if widths else _fields(text, columns, blank)
        if not rows and count is None and len(fields) < len(columns) and _COUNT.fullmatch(text):
            count = line
        elif not rows and _is_title(text, fields, columns):
            _report_numbers(line, "a title")
        else:
            _check(line, fields, description, previous)
            if None in headed:
                raise line.error(f"no heading above gives the {headings[headed.index(None)][0]}")
            if columns[-1].role not in _TEXTS:
                ends.check(line)
            rows, previous = rows + 1, len(line.text.expandtabs())
            table.append(line)
            yield line, fields + [str(value) for value in headed]
    if columns[-1].role == "rest" and not headings:
        _warn_of_new_layout(table)
    if count is not None and int(count.text.strip(" \t,;")) != rows:
        warn_at(count, f"this is skipped as the number of rows, but {rows} follow")


def _warn_of_new_layout(rows: list[Line]) -> None:
    """Warn where the rows go on with other numbers than before, as those of another table do."""

    def shape(line: Line) -> list[bool]:
        fields = next(splits(line.text.strip()))
        return ["." in field for field in fields if re.fullmatch(_PLAIN, field.strip())]

    runs = [list(run) for _, run in groupby(rows, shape)]
    for before, after in pairwise(runs) if len(runs) <= _MOST_LAYOUTS else ():
        end = before[-1].offset + len(before[-1].text)
        is_apart = after[0].offset > end + 1 and len(before) > 1
        is_other = len(shape(before[0])) != len(shape(after[0]))
        if is_apart or (is_other and min(len(before), len(after)) >= _SEVERAL_NUMBERS):
            cause = "the layout changes here, but the rows are read as before"
            warn_at(after[0], f"{cause}; if another table begins, choose the rows with --lines")
            return


def count_numbers_and_words(text: str) -> tuple[int, int]:
    """Return how many numbers a line has, and how many words."""
    return len(re.findall(rf"(?<![^\s,;]){NUMBER}", text)), len(re.findall(_WORD, text))


def _report_numbers(line: Line, what: str) -> None:
    numbers, words = count_numbers_and_words(line.text)
    if numbers >= _SEVERAL_NUMBERS and 2 * numbers > words:
        warn_at(line, f"these numbers are skipped as {what}; if they are one, put # first")


def _is_below(line: Line, description: Description) -> bool:
    """Say whether a last line is an end mark, or prose with too few numbers to be a row."""
    numbers, words = count_numbers_and_words(text := line.text.strip())
    needed = sum(column.role not in _TEXTS for column in description.columns)
    is_prose = words > max(numbers, len(description.columns) - needed) and not text[0].isdigit()
    return bool(_END_MARK.fullmatch(text)) or (
        is_prose and (numbers < needed or words > 2 * numbers + 2)
    )


def _check(line: Line, fields: list[str], description: Description, previous: int) -> None:
    columns, widths = description[:2]
    if TOTALS.match(line.text.lstrip()):
        warn_at(line, "this row is read as a term; if it holds totals, put # first")
    if widths:
        _check_signs(line, widths, columns)
        last = max(n for n, column in enumerate(columns) if column.role not in _UNUSED)
        if (
            line.is_unterminated
            and len(line.text.expandtabs()) < sum(widths[: last + 1]) <= previous
        ):
            raise line.error("the last line is too short: is the file cut off?", len(line.text))
    if len(fields) != len(columns):
        hint = (
            "; if it is no row, choose the rows with --lines"
            if count_numbers_and_words(line.text)[1] > 1
            else ""
        )
        described = len(columns) - (columns[-1].role == "rest")
        raise line.error(
            f"{described} columns are described, but this line has {len(fields)}{hint}"
        )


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
    if columns[-1].role == "rest":
        columns, fields = columns[:-1], fields[: len(columns) - 1]
    skipped = sum(column.role in _TEXTS for column in columns)
    # A row that was split at the wrong mark has too few fields, but still ends in its numbers.
    last = text.split()[skipped - len(columns) :]
    words = len(re.findall(_WORD, text)) - skipped
    if (
        words <= 0
        and len(last) == len(columns) - skipped > 1
        and all(re.fullmatch(_PLAIN, word) for word in last)
    ):
        return False
    numbers = sum(bool(re.match(rf"\s*(?:{NUMBER}|{_FAILED})", field)) for field in fields)
    if words > 2 * numbers + 2 and numbers < len(columns) - skipped:
        return True
    if re.match(rf'"?(?:{NUMBER}|{_FAILED})', text):
        return words > max(len(re.findall(rf"(?<![^\s,;]){NUMBER}", text)), numbers, 1)
    used = " ".join(field for field, column in zip(fields, columns) if column.role not in _TEXTS)
    if len(fields) == len(columns) and "**" in used and not re.search(_WORD, used):  # an overflow
        return False
    return 2 * numbers < len(columns) - skipped


def splits(text: str) -> Iterator[list[str]]:
    """Yield the ways in which a line may part into fields, the likeliest first."""
    if _QUOTED_ROW.fullmatch(text):
        yield text.split('"')[1::2]
    elif (hidden := _QUOTED.sub(lambda found: re.sub(r"[\s,;]", "_", found[0]), text)) != text:
        yield from splits(hidden)
    elif ";" in text:
        yield text.rstrip(";").split(";")
        yield text.split(";")
    else:
        blanks = (text.replace("|", " ") if "|" in text else text).split()
        has_commas = "," in text and (len(blanks) == 1 or blanks[0].endswith(","))
        if not has_commas:
            yield blanks
        if "," in text:
            yield text.rstrip(",").split(",")
            yield text.split(",")
        if "\t" in text:
            yield text.split("\t")
        yield re.sub(r"(?<=[0-9.])-(?=[0-9.])", " -", text).split()  # Numbers may touch.


def _fields(text: str, columns: list[Column], blank: int | None) -> list[str]:
    """Return the split that fits the columns, or else the nearest. The column `blank` may be."""
    has_rest = columns[-1].role == "rest"
    expected, tried = len(columns) - has_rest, []
    for fields in splits(text):
        if blank is not None and blank < len(fields) and (has_rest or len(fields) == expected - 1):
            fields[blank:blank] = [""] if re.fullmatch(_PLAIN, fields[blank]) else []
        if len(fields) == expected or (has_rest and len(fields) > expected):
            return fields[:expected] + [""] * has_rest
        tried.append(fields)
    return min(tried, key=lambda fields: abs(len(fields) - expected))


def _column_of_names(lines: list[Line], columns: list[Column]) -> int | None:
    """Return the first skipped column, if it has a name in some rows, and so may be blank."""
    roles = [column.role for column in columns if column.role != "rest"]
    for place in (n for n, role in enumerate(roles) if role == "skip"):
        cells = []
        for fields in (line.text.split() for line in lines):
            is_whole = len(fields) == len(roles) or len(fields) > len(roles) < len(columns)
            numeric = (x for x, role in zip(fields, roles) if role not in _TEXTS)
            if is_whole and all(re.fullmatch(_PLAIN, field) for field in numeric):
                cells.append(fields[place])
        names = [cell for cell in cells if not re.fullmatch(_PLAIN, cell)]
        if names and (len(roles) < len(columns) or 2 * len(names) > len(cells)):
            return place
    return None


def _by_width(line: Line, widths: list[int], columns: list[Column]) -> list[str]:
    text, ends = line.text.expandtabs().rstrip(), list(accumulate(widths))
    fields = [text[end - width : end] for end, width in zip(ends, widths)]
    last = max(n for n, column in enumerate(columns) if column.role not in _UNUSED)
    if len(text) < ends[last] and fields[last][:1] == " ":  # A number at the right is cut short.
        return fields[:last]
    is_longer = len(text) > ends[-1] or columns[-1].role == "rest"
    return [*fields, text[ends[-1] :]] if is_longer else fields
