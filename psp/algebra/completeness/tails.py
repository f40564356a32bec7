"""The record of what a truncation by degree has left out of a series.

The *tail* of a series is its difference from the exact result. The terms of the tail are unknown,
but each lies in one of a few *regions*: those above a degree, in certain variables. A series with
an empty tail is exact. `propagation` has the rules by which operations carry a tail on.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from psp.storage.degrees import Weights, weight_of
from psp.storage.fractions import Fractions
from psp.storage.nodes import Entry

Degree = Entry | float  # A float is infinite.


class Region(NamedTuple):
    """The terms in some variables whose degree, counted with some weights, is above a limit."""

    limit: Degree
    weights: Weights
    variables: frozenset[str] = frozenset()
    irregular: frozenset[str] = frozenset()  # These may have negative or fractional exponents.

    def shift(self, degrees: Degree) -> "Region":
        return Region(self.limit + degrees, *self[1:]) if degrees else self

    def with_names(self, *others: "Fractions | Region") -> "Region":
        """Return the region widened by the variables of some series or regions."""
        limit, weights, variables, irregular = self
        for other in others:
            if not (
                variables.issuperset(other.variables) and irregular.issuperset(other.irregular)
            ):
                variables, irregular = (
                    variables.union(other.variables),
                    irregular.union(other.irregular),
                )
        return self if variables is self.variables else Region(limit, weights, variables, irregular)

    def through(self, weights: Weights) -> Degree | None:
        """Return a degree in these weights that every term exceeds.

        It is None if the limit says nothing of that degree, as one in e says nothing of one in i.
        """
        if weights == self.weights:
            return self.limit
        pairs = {x: (weight_of(x, weights), weight_of(x, self.weights)) for x in self.variables}
        ratio = min((Fraction(new) / own for new, own in pairs.values() if own > 0), default=0)
        if self.weights == () and any(new > 0 for new, _ in pairs.values()):
            return -math.inf if self.irregular else self.limit  # No count of degrees survived.
        if ratio <= 0:
            return None
        for name, (new, own) in pairs.items():
            if new < ratio * own or (new > ratio * own and name in self.irregular):
                return None
        return ratio * self.limit

    @lru_cache(maxsize=1024)  # noqa: B019
    def floor(self, weights: Weights) -> Degree:
        """Return a degree in these weights that no term is below."""
        counted = {x: weight_of(x, weights) for x in self.variables}
        is_natural = all(w == 0 or (w > 0 and x not in self.irregular) for x, w in counted.items())
        through = self.through(weights)
        return max(0 if is_natural else -math.inf, -math.inf if through is None else through)

    def covers(self, other: "Region") -> bool:
        return (
            self.weights == other.weights
            and self.limit <= other.limit
            and self.variables >= other.variables
            and self.irregular >= other.irregular
        )


Tail = tuple[Region, ...]


def anywhere(*names: Fractions | Region) -> Region:
    """Return the region of all terms in the variables of some series or regions."""
    return Region(-1, ()).with_names(*names)


def join_regions(regions: Iterable[Region]) -> Tail:
    """Return a tail of few regions that holds all of these."""
    kept: list[Region] = []
    for region in regions:
        if not kept:
            kept.append(region)
            continue
        if any([own.covers(region) for own in kept]):
            continue
        for own in kept:
            if own[:2] == region[:2]:
                region = region.with_names(own)
        kept = [own for own in kept if not region.covers(own)]
        kept.append(region)
    return tuple(kept)


def order(tail: Tail, weights: Weights) -> Degree:
    """Return the degree through which no region that is comparable with these weights reaches."""
    degrees = [region.through(weights) for region in tail]
    return min([degree for degree in degrees if degree is not None], default=math.inf)


def as_text(tail: Tail) -> list[list[object]]:
    """Return a tail in lists and strings, for a pickle or a workspace."""
    return [
        [str(limit), weights and [[n, str(w)] for n, w in weights], sorted(names), sorted(odd)]
        for limit, weights, names, odd in tail
    ]


def from_text(regions: Iterable[Any]) -> Tail:
    """Undo `as_text`."""
    return tuple(
        Region(
            -math.inf if limit == "-inf" else _entry(limit),
            None if weights is None else tuple((str(n), _entry(w)) for n, w in weights),
            frozenset(map(str, names)),
            frozenset(map(str, odd)),
        )
        for limit, weights, names, odd in regions
    )


def _entry(text: str) -> Entry:
    numerator, _, denominator = text.partition("/")
    return Fraction(int(numerator), int(denominator)) if denominator else int(numerator)
