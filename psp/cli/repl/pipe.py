"""Statements from a pipe, each run as soon as it is complete."""

import io
import sys
from collections.abc import Iterator
from itertools import dropwhile
from typing import cast

from psp.cli.repl.session import Session
from psp.errors import PspError
from psp.formats.files import decode, marked_encoding
from psp.text.source import Source
from psp.text.statements import OPERATORS, is_unfinished, opened_brackets, statements

NumberedLine = tuple[int, str]


def read_pipe(session: Session) -> bool:
    """Run every statement, reporting mistakes and going on. Returns whether there were none."""
    succeeded = True
    for source in _sources(enumerate(_lines(), start=1)):
        for span in statements(source):
            try:
                if source.text[0] in " \t" and source.text.lstrip().startswith(OPERATORS):
                    raise span.error(
                        "the statement before this line has already run; in a pipe, continue a "
                        "line by ending it with the operator"
                    )
                session.run(span)
            except PspError as error:
                sys.stdout.flush()
                print(f"psp: {error}", file=sys.stderr)
                succeeded = False
            sys.stdout.flush()
            if session.finished:
                return succeeded
    return succeeded


def _lines() -> Iterator[str]:
    """Those of standard input, as they arrive, in any encoding that a file may have."""
    stream = cast(io.BufferedReader, sys.stdin.buffer)
    if encoding := marked_encoding(stream.peek(4)):
        return io.TextIOWrapper(stream, encoding, errors="replace")
    return (decode(line, errors="replace") for line in stream)


def _sources(lines: Iterator[NumberedLine]) -> Iterator[Source]:
    """Whole statements. If a bracket is never closed, the lines after it still get their turn."""
    while True:
        gathered: list[NumberedLine] = []
        depth, goes_on = 0, False
        for number, line in lines:
            gathered.append((number, line))
            depth += opened_brackets(line)
            if line.strip()[:1] not in ("", "#"):
                goes_on = depth > 0 or is_unfinished(line)
            if not goes_on:
                yield _join_lines(gathered)
                gathered, depth = [], 0
        if not gathered:
            return
        rest = list(dropwhile(lambda item: item[1][0].isspace(), gathered[1:]))
        yield _join_lines(gathered[: len(gathered) - len(rest)])
        lines = iter(rest)


def _join_lines(lines: list[NumberedLine]) -> Source:
    return Source("".join(line for _, line in lines), None, lines[0][0])
