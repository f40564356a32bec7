"""Statements from a pipe, each run as soon as it is complete."""

import sys
from collections.abc import Iterator

from psp.cli.session import Session
from psp.errors import PspError
from psp.text.source import Source
from psp.text.statements import is_unfinished, statements


def read_pipe(session: Session) -> bool:
    """Run every statement, reporting mistakes and going on. Returns whether there were none."""
    succeeded = True
    for source in _sources():
        for span in statements(source):
            try:
                if source.text[0] in " \t" and source.text.lstrip()[0] in "+-*/^":
                    raise span.error(
                        "the statement before this line has already run; in a pipe, continue a "
                        "line by ending it with the operator"
                    )
                session.execute(span)
            except PspError as error:
                print(f"psp: {error}", file=sys.stderr)
                succeeded = False
            sys.stdout.flush()
            if session.finished:
                return succeeded
    return succeeded


def _sources() -> Iterator[Source]:
    text, first_line = "", 1
    for number, line in enumerate(sys.stdin.buffer, start=1):
        text += line.decode("utf-8-sig", errors="replace")
        if not is_unfinished(text):
            yield Source(text, None, first_line)
            text, first_line = "", number + 1
    yield Source(text, None, first_line)
