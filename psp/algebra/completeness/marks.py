"""What a series records beside its regions: its other cuts, and the signs that it has assumed.

The marks ride on the tail. They leave it empty, since they say nothing of any degree.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from psp.algebra.completeness.tails import Region, Tail
from psp.storage.bounds import Truncation


class Marks(NamedTuple):
    harmonic: int | None = None  # This is the lowest order at which harmonics were cut.
    amplitude: Fraction | float | None = None  # This is the largest at which terms were cut.
    positive: frozenset[str] = frozenset()  # A root has taken these variables to be positive.
    is_told: bool = False  # The terms past the record need no further warning. No file keeps this.

    @property
    def is_cut(self) -> bool:
        return self.harmonic is not None or self.amplitude is not None


NO_MARKS = Marks()


class _MarkedTail(tuple[Region, ...]):
    marks: Marks


def marks_of(tail: Tail) -> Marks:
    """Return the marks on a tail."""
    return getattr(tail, "marks", NO_MARKS)


def with_marks(tail: Tail, marks: Marks) -> Tail:
    """Return the same regions with these marks alone."""
    if marks == NO_MARKS:
        return tuple(tail)
    marked = _MarkedTail(tail)
    marked.marks = marks
    return marked


def add_marks(tail: Tail, others: Iterable[Marks]) -> Tail:
    """Return the same regions with more marks."""
    if len(every := {marks_of(tail), *others} - {NO_MARKS}) < 2:
        return with_marks(tail, every.pop()) if every else tail
    harmonics, amplitudes, positive, told = zip(*every)
    marks = Marks(
        min([order for order in harmonics if order is not None], default=None),
        max(filter(None, amplitudes), default=None),
        frozenset().union(*positive),
        any(told),
    )
    return with_marks(tail, marks)


def mark_cuts(tail: Tail, truncation: Truncation) -> Tail:
    """Return the tail of a result whose inner steps have obeyed a truncation."""
    if truncation.harmonic is None and truncation.amplitude is None:
        return tail
    return add_marks(tail, [Marks(truncation.harmonic, truncation.amplitude)])
