"""Telling when a result is less complete than its truncation promises, and warning of it."""

import math
from collections.abc import Sequence

from psp.algebra.completeness.marks import marks_of, with_marks
from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.tails import Degree, Region, Tail, escapes, order
from psp.errors import TruncationWarning
from psp.runtime.messages import warn
from psp.storage.bounds import DegreeBound, Truncation
from psp.storage.degrees import Weights


def shortfalls(tail: Tail, operands: Sequence[Tail], truncation: Truncation) -> list[Degree]:
    """Return by how much a result is less complete than each bound, and than its operands."""
    found: list[Degree] = []
    for bound in truncation.bounds:
        reached = expected = _find_order(tail, bound, truncation)
        if _has_left_the_count(tail, operands, bound, truncation):
            reached = min(reached, -1)
        if reached < bound.limit:
            expected = min(
                [bound.limit, *(_find_order(own, bound, truncation) for own in operands)]
            )
        # An operand that is right through no degree is a guess in an iteration, and loses nothing.
        is_lost = reached < expected and expected >= min(bound.limit, 0)
        found.append(expected - reached if is_lost else 0)
    return found


def _has_left_the_count(
    tail: Tail, operands: Sequence[Tail], bound: DegreeBound, truncation: Truncation
) -> bool:
    """Return whether numbers or other names have replaced what a bound counted in a region."""

    def is_uncounted(own: Tail) -> bool:
        return escapes(own_regions(own, bound.weights, truncation), bound.weights)

    return (
        is_uncounted(tail)
        and any([_find_order(own, bound, truncation) < math.inf for own in operands])
        and (any([r.weights == () for r in tail]) or not any(map(is_uncounted, operands)))
    )


def own_regions(tail: Tail, weights: Weights, truncation: Truncation) -> Tail:
    """Return a tail without the regions that a bound in other weights answers for."""
    others = [other for other in truncation.bounds if other.weights != weights]
    if others:
        tail = tuple(r for r in tail if not any(_answers_for(other, r) for other in others))
    return tail


def _find_order(tail: Tail, bound: DegreeBound, truncation: Truncation) -> Degree:
    return order(own_regions(tail, bound.weights, truncation), bound.weights)


def _answers_for(bound: DegreeBound, region: Region) -> bool:
    through = region.through(bound.weights)
    return region.weights == bound.weights or (through is not None and through >= bound.limit)


def warn_of_loss(tail: Tail, operands: Sequence[Tail], truncation: Truncation) -> bool:
    """Warn if a result has lost order within a truncation, and return whether it has."""
    if all([region[:2] in truncation.bounds for region in tail]):
        return False  # It lacks just what the truncation drops.
    for bound, lacking in zip(truncation.bounds, shortfalls(tail, operands, truncation)):
        if not lacking:
            continue
        reached = _find_order(tail, bound, truncation)
        if not -math.inf < reached < bound.limit or any(region.weights == () for region in tail):
            fault = "terms that a truncation has dropped may change any coefficient of this result"
            advice = "truncate only in variables that stay small, and keep the leading terms"
        else:
            fault = f"this result is right only through {describe_degree(reached, bound)}"
            advice = f"raise the truncation by {bound.limit - reached} for the steps before"
        advice += ", or declare an operand exact with assume_complete"
        warn(f"{fault}; {advice}", TruncationWarning)
        return True
    return False


def describe_degree(degree: Degree, bound: DegreeBound) -> str:
    """Return words such as "degree 3 in e", with the names that a bound counts."""
    counted = f" in {', '.join(name for name, _ in bound.weights)}" if bound.weights else ""
    return f"degree {degree}{counted}"


def _find_overrun(f: Known) -> Region | None:
    """Return a region of a tail in which its series has terms, all of which may be wrong."""
    for region in f.tail:
        if (
            region.limit >= 0
            and f.terms.size
            and f.terms.degree_range(region.weights)[1] > region.limit
        ):
            return region
    return None


def watch_overrun(f: Known, operands: Sequence[Known], *, is_excused: bool, can_wait: bool) -> Tail:
    """Return the tail of a result, and warn once in a chain that has terms past its record.

    The warning can wait after a sum or a product, since its caller may truncate next. A truncated
    operand that lies wholly past the record is a remainder, which is meant to stand there.
    """
    marks = marks_of(f.tail)
    if (region := _find_overrun(f)) is None:
        return with_marks(f.tail, marks._replace(is_told=False)) if marks.is_told else f.tail
    is_excused = is_excused or any(
        own.tail and own.terms.size and own.lowest(region.weights) > region.limit
        for own in operands
    )
    if marks.is_told or (can_wait and not is_excused):
        return f.tail
    if not is_excused:
        degree = describe_degree(region.limit, DegreeBound(0, region.weights))
        warn(
            f"this result is right only through {degree}, but has higher terms; truncate it "
            "there, work out its operands further, or declare them exact with assume_complete",
            TruncationWarning,
        )
    return with_marks(f.tail, marks._replace(is_told=True))
