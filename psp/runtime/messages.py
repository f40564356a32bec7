"""What psp says beside its results. Every warning goes through Python's `warnings`."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from psp.errors import PspWarning


def printable(text: str) -> str:
    """Return a file's text, unable to send control codes to the terminal."""
    return text if text.isprintable() else repr(text)


def warn(message: str) -> None:
    """Issue a `PspWarning`, at the line of the user's code that has called psp."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "psp":
        frame, level = frame.f_back, level + 1
    warnings.warn(printable(message), PspWarning, stacklevel=level)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show psp's warnings without a line of Python, and each of them once in this block."""
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, PspWarning):
            print(f"psp: warning: {message}", file=sys.stderr)
        else:
            show_other(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
