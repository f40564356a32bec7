"""The record of what a truncation by degree has left out of a series.

The *tail* of a series is its difference from the exact result. The terms of the tail are unknown,
but each lies in one of a few *regions*: those above a degree, in certain variables. A series with
an empty tail is exact. `propagation` has the rules by which operations carry a tail on.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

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
    dividing: frozenset[str] = frozenset()  # These may stand in divisors.
    angles: frozenset[str] = frozenset()

    def shift(self, degrees: Degree) -> "Region":
        return Region(self.limit + degrees, *self[1:]) if degrees else self

    def with_names(self, *others: "Fractions | Region") -> "Region":
        """Return the region widened by the names of some series or regions."""
        region = self
        for other in others:
            if not region.has_names_of(other):
                theirs = other.variables, other.irregular, other.dividing, other.angles
                region = Region(*region[:2], *map(frozenset.union, region[2:], theirs))
        return region

    def has_names_of(self, other: "Fractions | Region") -> bool:
        return (
            self.variables.issuperset(other.variables)
            and self.irregular.issuperset(other.irregular)
            and self.dividing.issuperset(other.dividing)
            and self.angles.issuperset(other.angles)
        )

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

    def cap(self, weights: Weights) -> Degree:
        """Return a degree that no claim in these weights may pass, if `through` has none.

        That is the limit for the terms in the variables that both count, since a wider region
        cannot allow a higher claim. It is infinite if they share none.
        """
        own = {x for x in self.variables if weight_of(x, self.weights) > 0}
        if not (shared := {x for x in own if weight_of(x, weights) > 0}):
            return math.inf
        through = self._replace(variables=self.variables - (own - shared)).through(weights)
        return -math.inf if through is None else through

    def covers(self, other: "Region") -> bool:
        return (
            self.weights == other.weights and self.limit <= other.limit and self.has_names_of(other)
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


def escapes(tail: Tail, weights: Weights) -> bool:
    """Return whether some region may have terms of any degree in these weights."""
    return any([region.through(weights) is None for region in tail])


def order(tail: Tail, weights: Weights) -> Degree:
    """Return the degree through which no region reaches, or infinity if none tells of that."""
    degrees = [region.through(weights) for region in tail]
    if all([degree is None for degree in degrees]):
        return math.inf
    return min([r.cap(weights) if d is None else d for r, d in zip(tail, degrees)])
