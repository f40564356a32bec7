"""A table of samples: a row for each time, with a column for each quantity."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from psp.errors import PspError
from psp.formats.columns import DecimalMarks, LineEnds
from psp.formats.files import Input
from psp.formats.lines import Line, lines_of, read_number, warn_at
from psp.formats.tables.rows import count_numbers_and_words, is_remark, splits
from psp.kernels.arrays import Doubles


def read_samples(content: Input, columns: Sequence[str]) -> Doubles:
    """Return a row for each of some columns, which are given by their numbers or their headings."""
    lines = [line for line in lines_of(content.source) if line.text.strip(' \t,;"`')]
    table = [line for line in lines if not is_remark(line.text.strip())]
    first = next((line for line in table if _is_row(line)), None)
    if first is None:
        raise PspError(f"{content.name} has no row of numbers")
    above, table = lines[: lines.index(first)], table[table.index(first) :]
    width = len(_split(first))
    for line in above[-2:]:
        numbers, _ = count_numbers_and_words(line.text)
        if numbers >= max(width - 1, 2) and not is_remark(line.text.strip()):
            warn_at(line, "this is skipped as a title, but looks like a damaged row")
    headings = [x.strip(' "') for x in _split(above[-1], "#!% ")] if above else []
    places = [
        _find_column(name, headings if len(headings) == width else [], width) for name in columns
    ]
    marks, ends, rows = DecimalMarks(), LineEnds(), []
    for line in table:
        if len(fields := _split(line)) != width:
            raise line.error(f"the first row has {width} columns, but this one has {len(fields)}")
        ends.check(line)
        rows.append(
            [float(line.number(x)) for x in marks.pointed(line, [fields[n] for n in places])]
        )
    return np.array(rows).T


def _split(line: Line, marks: str = "") -> list[str]:
    return next(splits(line.text.strip().lstrip(marks)))


def _is_row(line: Line) -> bool:
    """Return whether a line has two numbers at least, and fewer words than numbers."""
    numbers = 0
    for field in (fields := _split(line)):
        with suppress(PspError):
            read_number(field.replace(",", "."))
            numbers += 1
    return numbers >= 2 and 2 * numbers > len(fields)


def _find_column(name: str, headings: list[str], width: int) -> int:
    if name in headings:
        return headings.index(name)
    if name not in map(str, range(1, width + 1)):
        named = f", or one of {', '.join(headings)}" if headings else ""
        raise PspError(f"there is no column {name}; give a number from 1 to {width}{named}")
    return int(name) - 1
