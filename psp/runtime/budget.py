"""A limit on the work that the expressions of a file may cause. Users' own code has none."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from psp.errors import PspError

# Work is counted in products of two small terms. This much takes a second or two.
_ALLOWANCE, _PER_CHARACTER = 20_000_000, 200
OPERATION = 1000  # what any operation on a series costs, however small

_left: ContextVar[list[float] | None] = ContextVar("budget", default=None)


@contextmanager
def limited(characters: int) -> Iterator[None]:
    """Allow the work of a text of this length."""
    token = _left.set([_ALLOWANCE + _PER_CHARACTER * characters])
    try:
        yield
    finally:
        _left.reset(token)


def is_limited() -> bool:
    return _left.get() is not None


def require(work: float) -> None:
    """Refuse unless so much work is still allowed."""
    if (left := _left.get()) is not None and work > left[0]:
        raise PspError(
            "this passes the limit on the work that reading a file may cause; "
            "compute it at the prompt or in a script, and save the result"
        )


def spend(work: float) -> None:
    if (left := _left.get()) is not None:
        require(work)
        left[0] -= work


def spend_on_terms(terms: int, names: int) -> None:
    """Count an operation that handles each of so many terms once."""
    if _left.get() is not None:
        spend(OPERATION + terms * (1 + names / 8))


def of_numbers(bits: int) -> float:
    """How many times more a product of two numbers of this size costs than one of small ones."""
    return 1 + (bits / 200) ** 1.6
