"""The active truncation, and the blocks that set it."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ContextDecorator, contextmanager
from contextvars import ContextVar
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from psp.errors import PspError, whole
from psp.runtime.messages import warn
from psp.storage.bounds import NONE, DegreeBound, Truncation
from psp.storage.degrees import Weights
from psp.storage.names import check_name, name_list
from psp.storage.nodes import Entry
from psp.storage.validation import entry, rational

Amount = int | Fraction | float


# The truncations of the blocks that are open, the innermost last.
_active: ContextVar[tuple[Truncation, ...]] = ContextVar("truncation", default=())


class _Standing(threading.local):
    """The truncation outside all blocks. A notebook may run each cell in a context of its own."""

    rule = NONE


_standing = _Standing()


class _Block(ContextDecorator):
    """A `with` block. It can be entered again, and by several threads.

    One that a user `must_use` warns if it is dropped unused, since making it changes nothing.
    """

    _must_use = False  # Released pickles lack this attribute.

    def __init__(self, change: Callable[[Truncation], Truncation], must_use: bool = False) -> None:
        self._change, self._must_use = change, must_use

    def __enter__(self) -> None:
        self._must_use = False
        _active.set((*_active.get(), self._change(active())))

    def __exit__(self, *exception: object) -> None:
        _active.set(_active.get()[:-1])

    def __call__(self, function: Any) -> Any:
        self._must_use = False
        return super().__call__(function)

    def __getstate__(self) -> object:
        self._must_use = False  # A copy may be used in its place.
        return self.__dict__

    def __repr__(self) -> str:
        return "<a truncation, which takes effect only in a `with` block>"

    def __del__(self) -> None:
        if self._must_use and not sys.is_finalizing():
            warn(
                "this truncation was never used: write `with psp.truncation(...):`, "
                "or call psp.set_truncation(...) for all that follows"
            )


def active() -> Truncation:
    """Return the truncation in force in this thread or task."""
    blocks = _active.get()
    return blocks[-1] if blocks else _standing.rule


def replaced_by(rule: Truncation) -> AbstractContextManager[None]:
    """Put a truncation in force instead of the active one."""
    return _Block(lambda _: rule)


def truncation(
    *,
    degree: Amount | None = None,
    variables: str | Iterable[str] | None = None,
    weights: Mapping[str, Amount] | None = None,
    harmonic: int | None = None,
    amplitude: Amount | None = None,
    small: str | Iterable[str] | None = None,
) -> AbstractContextManager[None]:
    """Return a `with` block inside which every result is truncated.

    The arguments are those of `Series.truncate`. The names in `small` count towards the degree,
    like `variables`, and are never taken as angles.
    An inner block obeys the outer ones too. Other threads are not affected. What only takes in
    data, as `load` and `Series.from_arrays` do, is not truncated.

    >>> import psp
    >>> x, y = psp.symbols("x y")
    >>> with psp.truncation(degree=1, variables="x"):
    ...     print((x + y) ** 3)
    y^3 + 3*x*y^2
    """
    return _Block(
        truncation_from_arguments(degree, variables, weights, harmonic, amplitude, small).within,
        must_use=True,
    )


def set_truncation(
    *,
    degree: Amount | None = None,
    variables: str | Iterable[str] | None = None,
    weights: Mapping[str, Amount] | None = None,
    harmonic: int | None = None,
    amplitude: Amount | None = None,
    small: str | Iterable[str] | None = None,
) -> None:
    """Truncate every later result in this thread, as suits a notebook, and return nothing.

    The arguments are those of `truncation`, whose blocks obey this one too. Each call replaces
    the last, and a call without arguments ends the truncation.

    >>> import psp
    >>> psp.set_truncation(degree=2, variables="e")
    >>> psp.parse("1/(1 - e)")
    1 + e + e^2
    >>> psp.set_truncation()
    """
    _standing.rule = truncation_from_arguments(
        degree, variables, weights, harmonic, amplitude, small
    )


def untruncated() -> AbstractContextManager[None]:
    """Return a `with` block inside which no truncation holds.

    >>> import psp
    >>> (x,) = psp.symbols("x")
    >>> with psp.truncation(degree=1), psp.untruncated():
    ...     x**2
    x^2
    """
    return replaced_by(NONE)


def truncation_from_arguments(
    degree: Amount | None = None,
    variables: str | Iterable[str] | None = None,
    weights: Mapping[str, Amount] | None = None,
    harmonic: int | None = None,
    amplitude: Amount | None = None,
    small: str | Iterable[str] | None = None,
) -> Truncation:
    """Return the truncation that a user's arguments describe."""
    bounds: tuple[DegreeBound, ...] = ()
    declared = name_list(() if small is None else small)
    if declared:
        variables = [*declared, *name_list(() if variables is None else variables)]
    if degree is not None:
        bounds = (DegreeBound(entry(degree, "the degree"), weights_of(variables, weights)),)
    elif variables is not None or weights is not None:
        raise PspError("variables and weights say how a degree is counted: give the degree too")
    if harmonic is not None:
        harmonic = whole(harmonic, "the harmonic order", 0)
    if amplitude is not None:
        if not isinstance(amplitude, Real) or not (amplitude == 0 or 1e-300 < amplitude < 1e300):
            raise PspError(
                f"the amplitude must be 0, or between 1e-300 and 1e300, not {amplitude!r}"
            )
        exact = isinstance(amplitude, Rational)
        amplitude = rational(amplitude, "the amplitude") if exact else float(amplitude)
    rule = Truncation(bounds, harmonic, amplitude or None, small=frozenset(declared))
    return NONE if rule == NONE else rule


def weights_of(
    variables: str | Iterable[str] | None, weights: Mapping[str, Amount] | None
) -> Weights:
    """Return the weights that a user's arguments describe, or None for the total degree."""
    if variables is None and weights is None:
        return None
    if weights is not None and not isinstance(weights, Mapping):
        raise PspError(f"weights must map names to numbers, not {weights!r}")
    table: dict[str, Entry] = dict.fromkeys(name_list(() if variables is None else variables), 1)
    for name, weight in (weights or {}).items():
        table[check_name(name)] = entry(weight, f"the weight of {name}")
    return tuple(sorted(table.items()))


_are_steps_exact: ContextVar[bool] = ContextVar("every result is exact", default=False)
are_steps_exact = _are_steps_exact.get


@contextmanager
def assume_complete() -> Iterator[None]:
    """Return a `with` block in which every result is declared exact, as an iteration needs.

    Each step of an iteration that corrects its own errors is a definite series, and lacks nothing.
    Declare how far the last is right with `Series.assume_complete`, after the block.

    >>> import psp
    >>> x, root = psp.symbols("x")[0], 1
    >>> with psp.truncation(degree=3), psp.assume_complete():
    ...     for _ in range(2):
    ...         root = (root + (1 + x) / root) / 2
    >>> root, root.complete_through()
    (1 + 1/2*x - 1/8*x^2 + 1/16*x^3, inf)
    """
    with take_steps_as_exact(True):
        yield


@contextmanager
def take_steps_as_exact(are_exact: bool) -> Iterator[None]:
    """Return a block in which results are declared exact, or else have their records."""
    token = _are_steps_exact.set(are_exact)
    try:
        yield
    finally:
        _are_steps_exact.reset(token)
