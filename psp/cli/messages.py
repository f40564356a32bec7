"""What the command says beside its results."""

import sys


def printable(text: str) -> str:
    """A file's text, unable to send control codes to the terminal."""
    return text if text.isprintable() else repr(text)


def warn(message: str) -> None:
    print(f"psp: warning: {printable(message)}", file=sys.stderr)
