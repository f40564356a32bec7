"""Commands that are written like calls, as in latex(f) and plot(f, M, 0, 2*pi)."""

import re

from psp.text.source import Span

_CALLED = re.compile(r"(?i)(latex|plot|show|storage|table)([(\[].*?[)\]])\s*(#[^\n]*)?", re.DOTALL)
_MARKS = re.compile(r'"[^"]*"|[(\[{]|[)\]}]|,')


def called_command(span: Span) -> tuple[str, Span] | None:
    """Return the command and what stands in its brackets, if a statement is just such a call."""
    if not (found := _CALLED.fullmatch(span.text)):
        return None
    inside = split_brackets(span.part(*found.span(2)))
    return None if inside is None else (found[1], inside)


def split_brackets(span: Span) -> Span | None:
    """Return what stands inside a pair of brackets that holds the whole of a text."""
    text, depth = span.text, 0
    for mark in _MARKS.finditer(text) if text.startswith(("(", "[", "{")) else ():
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth == 0:
            return span.part(1, len(text) - 1) if mark.end() == len(text) else None
    return None


def items_of(span: Span) -> list[Span]:
    """Return the parts of a text between its outer commas, without blanks around them."""
    commas, depth = [-1], 0
    for mark in _MARKS.finditer(span.text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth == 0 and mark[0] == ",":
            commas.append(mark.start())
    parts = [span.part(a + 1, b) for a, b in zip(commas, [*commas[1:], len(span.text)])]
    return [_strip(part) for part in parts]


def _strip(span: Span) -> Span:
    begin = len(span.text) - len(span.text.lstrip())
    return span.part(begin, max(len(span.text.rstrip()), begin))
