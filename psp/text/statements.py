"""Where one statement ends and the next begins.

A statement ends at a semicolon or a line break. It goes on over a line break inside parentheses,
after an operator, or before an indented line that starts with an operator.
"""

import re
from collections.abc import Iterator

from psp.text.source import Source, Span

_GAP = r"(?:\s|#[^\n]*+)*+"
_MARKS = re.compile(
    rf""""(?:[^"\\\n]|\\.)*+"|(?P<open>[(\[])|(?P<close>[)\]])|(?P<semicolon>;)"""
    rf"|(?P<line>(?:#[^\n]*+|\n|\Z){_GAP})"
)
_LEADING_GAP = re.compile(_GAP)
_OPERATORS = tuple("+-*/^−–—·⋅×∗∕")


def statements(source: Source, in_file: bool = False) -> Iterator[Span]:
    """The statements of a text. In a file, a line that continues another needs no indentation."""
    return (span for span, _ in _scan(source, in_file))


def is_unfinished(text: str) -> bool:
    """Whether the last statement of a text needs another line."""
    return any(unfinished for _, unfinished in _scan(Source(text), in_file=False))


def _scan(source: Source, in_file: bool) -> Iterator[tuple[Span, bool]]:
    text = source.text
    begin = _after_gap(text, 0)
    depth = 0
    for mark in _MARKS.finditer(text, begin):
        kind, end = mark.lastgroup, mark.start()
        if kind in ("open", "close"):
            depth += 1 if kind == "open" else -1
        elif kind is not None and end >= begin:
            unfinished = kind == "line" and (depth > 0 or _ends_in_operator(text, begin, end))
            if kind == "line" and mark.end() < len(text):
                indented = in_file or text[mark.end() - 1] != "\n"
                if unfinished or (indented and text.startswith(_OPERATORS, mark.end())):
                    continue
            if end > begin:
                yield Span(source, begin, end), unfinished
            begin, depth = _after_gap(text, mark.end()), 0


def _after_gap(text: str, position: int) -> int:
    gap = _LEADING_GAP.match(text, position)
    return gap.end() if gap else position


def _ends_in_operator(text: str, begin: int, end: int) -> bool:
    while end > begin and text[end - 1].isspace():
        end -= 1
    return text.endswith((*_OPERATORS, "="), begin, end)
