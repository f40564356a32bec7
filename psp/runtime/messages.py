"""What psp says beside its results. Every warning goes through Python's `warnings`."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal

from psp.errors import Advice, PspWarning, TruncationWarning, advise

Action = Literal["ignore", "error"] | None  # None leaves the choice to Python's filters.


def printable(text: str) -> str:
    """Return a file's text, unable to send control codes to the terminal."""
    return text if text.isprintable() else repr(text)


class _SameAtOnePlace(str):
    """A message that Python shows once for a line of code, although its figures may change."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SameAtOnePlace) or str(self) == other

    def __hash__(self) -> int:
        return 0


def warn(
    message: str, category: type[PspWarning] = PspWarning, advice: Advice | None = None
) -> None:
    """Issue a `PspWarning`, at the line of the user's code that has called psp."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "psp":
        frame, level = frame.f_back, level + 1
    text = printable(message)
    said: Any = text if advice is None else advise(text, advice, category)
    warnings.warn(_SameAtOnePlace(text) if category is TruncationWarning else said, category, level)


@contextmanager
def plain_warnings(action: Action = None) -> Iterator[None]:
    """Show psp's warnings without a line of Python, and each of them once in this block."""
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, PspWarning):
            print(f"psp: warning: {message}", file=sys.stderr)
        else:
            show_other(message, category, *place, **more)

    with warnings.catch_warnings(action=action, category=PspWarning):
        warnings.showwarning = show
        yield


_is_loss_expected: ContextVar[bool] = ContextVar("a loss of order is expected", default=False)
is_loss_expected = _is_loss_expected.get


@contextmanager
def expecting_lost_order() -> Iterator[None]:
    """Return a block or decorator for a method that allows for lost order, and needs no warning."""
    token = _is_loss_expected.set(True)
    try:
        yield
    finally:
        _is_loss_expected.reset(token)
