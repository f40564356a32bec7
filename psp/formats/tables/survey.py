"""What an unknown file seems to hold: its lines of data, and a guess at their columns."""

import math
import re
from collections import defaultdict
from itertools import groupby, islice
from typing import NamedTuple

from psp.errors import PspError
from psp.formats.files import Input
from psp.formats.lines import read_number
from psp.formats.tables.description import HELP
from psp.formats.tables.rows import is_remark, splits
from psp.runtime.messages import printable

_MOST_LINES, _MOST_COLUMNS = 50_000, 60
_LARGEST_MULTIPLIER = 99


class UnknownLayout(PspError):
    """A file is a table that has not been described. `report` says what it seems to hold."""

    report = ""


class _Cells(NamedTuple):
    """The cells of one column."""

    texts: list[str]
    numbers: list[float]  # It is empty unless all the cells are numbers.
    is_whole: bool

    def summary(self) -> str:
        if not self.numbers:
            distinct = list(dict.fromkeys(self.texts))
            return printable(f"text, such as {', '.join(text[:20] for text in distinct[:4])}")
        kind = "integers" if self.is_whole else "decimals"
        return f"{kind} from {min(self.numbers):.10g} to {max(self.numbers):.10g}"


def _number(text: str) -> float | None:
    try:
        return float(read_number(text[:100]))
    except (PspError, OverflowError):
        return None


def _data_lines(content: Input) -> dict[int, list[str]]:
    """Return the fields of the largest set of lines that are alike and mostly numbers."""
    by_length: dict[int, dict[int, list[str]]] = defaultdict(dict)
    lines = (found[0].strip() for found in re.finditer("(?m)^.*$", content.source.text))
    for number, text in enumerate(islice(lines, _MOST_LINES), start=1):
        if (
            text
            and len(text) < 2000
            and not is_remark(text)
            and not re.search(r" [-+*/] |\^", text)
        ):
            ways = [(sum(_number(x) is not None for x in own), own) for own in splits(text)]
            count, fields = max(ways, key=lambda way: way[0])
            if count >= 2 and 2 * count >= len(fields) <= _MOST_COLUMNS:
                by_length[len(fields)][number] = [field.strip() for field in fields]
    rows = max(by_length.values(), key=len, default={})
    length = len(next(iter(rows.values()), []))
    named = by_length.get(length + 1, {})  # Some rows may begin with a name that others lack.
    if named and all(_number(fields[0]) is None for fields in named.values()):
        rows = {number: ["", *fields] for number, fields in rows.items()} | named
    return dict(sorted(rows.items()))


def looks_like_table(content: Input) -> bool:
    return len(_data_lines(content)) > 1


def unknown_layout(content: Input) -> UnknownLayout:
    """Return the error for a table without a description."""
    error = UnknownLayout(
        f"the format of {content.name} is unknown, but it looks like a table of numbers: {HELP}; "
        "psp info proposes a description"
    )
    if rows := _data_lines(content):
        columns = [_cells(list(texts)) for texts in zip(*rows.values())]
        words = _proposal(columns)
        first, *_, last = *rows, max(rows)
        time = " --time 2451545 36525" if "frequency" in words else ""
        error.report = "\n".join(
            [
                "format: unknown",
                f"{len(rows):,} of the lines {first} to {last} have {len(columns)} columns:",
                *(f"  {n:2}  {cells.summary()}" for n, cells in enumerate(columns, start=1)),
                "This is a guess. Check it against the file's own notes, and put in their names:",
                f'  --columns "{" ".join(words)}"{time}',
            ]
        )
    return error


def _cells(texts: list[str]) -> _Cells:
    numbers = [number for text in texts if (number := _number(text)) is not None]
    is_whole = all(re.fullmatch(r"[-+]?[0-9]+", text) for text in texts)
    return _Cells(texts, numbers if len(numbers) == len(texts) else [], is_whole)


def _role(cells: _Cells) -> str:
    numbers, distinct = cells.numbers, len(set(cells.texts))
    is_serial = cells.is_whole and distinct == len(numbers) > 3 and min(numbers) >= 0
    if not numbers or is_serial or all(re.fullmatch(r"[0-9]{3}\.[0-9]{3}", x) for x in cells.texts):
        return "skip"
    is_small = cells.is_whole and max(map(abs, numbers)) <= _LARGEST_MULTIPLIER
    return "multiplier" if is_small else "amount"


def _proposal(columns: list[_Cells]) -> list[str]:
    roles = list(map(_role, columns))
    if "amount" not in roles:
        roles[-1] = "amount"
    amounts = [n for n, role in enumerate(roles) if role == "amount"]
    integers = [n for n, role in enumerate(roles) if role == "multiplier"]
    has_angles = any(min(columns[n].numbers) < 0 for n in integers)
    if (
        len(amounts) >= 3
        and 1 < max(map(abs, columns[amounts[1]].numbers)) <= math.tau
        and not has_angles
    ):
        names = ["amplitude", "phase", "frequency", *["skip"] * (len(amounts) - 3)]
        integer_names = ["exponent:t", *["skip"] * len(integers)]
    elif has_angles:
        # It may be a period.
        names = ["skip"] * (len(amounts) % 2) if len(amounts) > 1 else ["cos"]
        names += [f"{f}:f{n + 1}" for n in range(len(amounts) // 2) for f in ("sin", "cos")]
        integer_names = [f"multiplier:a{n + 1}" for n in range(len(integers))]
    else:
        names = [f"coefficient:f{n + 1}" for n in range(len(amounts))]
        integer_names = [f"exponent:x{n + 1}" for n in range(len(integers))]
    for place, name in [*zip(amounts, names), *zip(integers, integer_names)]:
        roles[place] = name
    words = []
    for role, group in groupby(roles, key=lambda word: word.partition(":")[0]):
        own = list(group)
        listed = ",".join(word.partition(":")[2] for word in own)
        words += [f"{role}:{listed}"] if role in ("multiplier", "exponent") else own
    return words
