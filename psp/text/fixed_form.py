"""Fortran's fixed form, in which any mark in column 6 continues the line before."""

import re

from psp.text.source import Source

_MARKED = re.compile(r"(?m)^ {5}[^\s0]")
_COMMENT = re.compile(r"[cC*!]")
_STATEMENT = re.compile(r" {5}[ 0]|\t")
_NUMBERED = re.compile(r"(.{71} )[A-Z]*[0-9]+\s*")  # Columns 73 to 80 may number the cards.
_OPERATORS = tuple("+-*/")
_FULL_LINE = 66  # A program breaks a number or a name only in a line that is this long.


def join_continued_lines(source: Source) -> Source:
    """Return a text with each statement on one line, if it is in fixed form.

    Empty lines stand for those that were joined, so the later ones keep their numbers.
    """
    if not _MARKED.search(source.text):
        return source
    lines = source.text.split("\n")
    code = [line for line in lines if line.strip()]
    is_indented = all(_COMMENT.match(x) or _MARKED.match(x) or _STATEMENT.match(x) for x in code)
    if is_indented and any(map(_STATEMENT.match, code)):
        lines = ["" if _COMMENT.match(line) else _without_number(line) for line in lines]
    elif not _has_lost_its_indentation(code):
        return source
    joined: list[str] = []
    last, before, offset, is_evident, doubt = -1, "", 0, False, None
    for line, given in zip(lines, source.text.split("\n")):
        if _MARKED.match(line) and last >= 0:
            is_clear = _is_no_operator(before, line)
            is_evident, doubt = is_evident or is_clear, doubt or (None if is_clear else offset + 5)
            joined[last] = joined[last].rstrip() + line[6:].strip()
            joined.append("")
        else:
            last = len(joined) if line.strip() else last
            joined.append(" " * 6 + line[6:] if line.startswith("     0") else line)
        before, offset = line if line.strip() else before, offset + len(given) + 1
    if is_evident:
        return source._replace(text="\n".join(joined))
    if doubt is not None and any(re.match(r" {6}\S", line) for line in code):
        raise source.error(
            "this is ambiguous: in column 6 it may be an operator, or Fortran's mark of a "
            "continued line; indent the line otherwise, or write & for the mark",
            doubt,
        )
    return source


def _without_number(line: str) -> str:
    return found[1] if len(line) <= 80 and (found := _NUMBERED.fullmatch(line)) else line


def _has_lost_its_indentation(code: list[str]) -> bool:
    """Return whether only the first line is out of place, as when a statement was pasted."""
    marks = {line[5] if _MARKED.match(line) else "" for line in code[1:]}
    return len(marks) == 1 and marks <= {*"+-*$"} and all(map(_is_no_operator, code, code[1:]))


def _is_no_operator(before: str, line: str) -> bool:
    """Return whether the character in column 6 cannot be meant as a part of the expression."""
    rest = line[6:].lstrip()
    if line[5] not in _OPERATORS or before.rstrip().endswith(_OPERATORS):
        return True
    is_split = len(before) >= _FULL_LINE and rest == line[6:]
    return is_split or rest.startswith((*_OPERATORS, ")", ","))
