"""Telling when a result is less complete than its truncation promises, and warning of it."""

import math
from collections.abc import Sequence

from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.tails import Degree, Region, Tail, order
from psp.errors import TruncationWarning
from psp.runtime.messages import warn
from psp.storage.bounds import DegreeBound, Truncation


def shortfalls(tail: Tail, operands: Sequence[Tail], truncation: Truncation) -> list[Degree]:
    """Return by how much a result is less complete than each bound, and than its operands."""
    found: list[Degree] = []
    for bound in truncation.bounds:
        reached = expected = _find_order(tail, bound, truncation)
        if reached == math.inf and any([region.weights == () for region in tail]):
            # Numbers have replaced the variables of a region. That matters if this bound counted
            # them.
            had_order = any([_find_order(own, bound, truncation) < math.inf for own in operands])
            reached = -1 if had_order else reached
        if reached < bound.limit:
            expected = min(
                [bound.limit, *(_find_order(own, bound, truncation) for own in operands)]
            )
        # An operand that is right through no degree is a guess in an iteration, and loses nothing.
        is_lost = reached < expected and expected >= min(bound.limit, 0)
        found.append(expected - reached if is_lost else 0)
    return found


def _find_order(tail: Tail, bound: DegreeBound, truncation: Truncation) -> Degree:
    """Return the order under one bound, without the regions that another bound answers for."""
    others = [other for other in truncation.bounds if other is not bound]
    if others:
        tail = tuple(r for r in tail if not any(_answers_for(other, r) for other in others))
    return order(tail, bound.weights)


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
        if reached == -math.inf or any(region.weights == () for region in tail):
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


def find_overrun(f: Known) -> Region | None:
    """Return a region of a tail in which its series has terms, all of which may be wrong."""
    for region in f.tail:
        if (
            region.limit >= 0
            and f.terms.size
            and f.terms.degree_range(region.weights)[1] > region.limit
        ):
            return region
    return None


def warn_of_overrun(f: Known, operands: Sequence[Known]) -> None:
    """Warn if a result is the first in its chain to have terms past its record.

    A truncated operand that lies wholly past it is a remainder, which is meant to stand there.
    """
    if (region := find_overrun(f)) and not any(
        find_overrun(own)
        or (own.tail and own.terms.size and own.lowest(region.weights) > region.limit)
        for own in operands
    ):
        degree = describe_degree(region.limit, DegreeBound(0, region.weights))
        warn(
            f"this result is right only through {degree}, but has higher terms; truncate it "
            "there, work out its operands further, or declare them exact with assume_complete",
            TruncationWarning,
        )
