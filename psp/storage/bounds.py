"""Which terms to keep: by degree, harmonic order and amplitude."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, Protocol

from psp.storage.degrees import Weights, in_units, weight_of
from psp.storage.nodes import Entry
from psp.storage.plain import Store


class Graded(Protocol):
    """Some terms, which know the range of their degrees."""

    def degree_range(self, weights: Weights) -> tuple[Entry, Entry]: ...


class DegreeBound(NamedTuple):
    """The greatest degree to keep. Without weights, every variable counts once."""

    limit: Entry
    weights: Weights = None

    def weight(self, name: str) -> Entry:
        return weight_of(name, self.weights)

    def heaviest(self) -> Entry:
        """Return the most that a derivative can lower a degree."""
        return 1 if self.weights is None else max([0, *dict(self.weights).values()])

    def limit_over(self, denominator: int) -> int:
        """Return the greatest numerator that a degree with this denominator may have."""
        return in_units(0, self.limit, denominator)[1]

    def lowest(self, f: Graded) -> Entry:
        """Return the least degree of any term, or 0 if there is none."""
        return f.degree_range(self.weights)[0]

    def highest(self, f: Graded) -> Entry:
        """Return the greatest degree of any term, or 0 if there is none."""
        return f.degree_range(self.weights)[1]


class Truncation(NamedTuple):
    """A term is kept if it meets every one of these conditions."""

    bounds: tuple[DegreeBound, ...] = ()
    harmonic: int | None = None
    amplitude: Fraction | float | None = None
    averaged: tuple[str, ...] = ()  # A product may be asked only for its mean over these angles.
    small: frozenset[str] = frozenset()  # These names are never taken as angles.

    @property
    def is_by_degree(self) -> bool:
        """Whether only the degree decides which terms are kept."""
        return self.harmonic is None and self.amplitude is None and not self.averaged

    def within(self, outer: "Truncation") -> "Truncation":
        """Return both truncations at once."""
        if outer is NONE:
            return self
        limits: dict[Weights, Entry] = {}
        for limit, weights in self.bounds + outer.bounds:
            limits[weights] = min(limit, limits.get(weights, limit))
        return Truncation(
            tuple(DegreeBound(limit, weights) for weights, limit in limits.items()),
            min((t.harmonic for t in (self, outer) if t.harmonic is not None), default=None),
            max((t.amplitude for t in (self, outer) if t.amplitude is not None), default=None),
            small=self.small | outer.small,
        )

    def loosen(self, margins: Iterable[Entry]) -> "Truncation":
        """Return the degree bounds alone, each raised by its margin."""
        raised = [DegreeBound(b.limit + more, b.weights) for b, more in zip(self.bounds, margins)]
        return Truncation(tuple(raised), small=self.small)

    def deficits(self, f: Graded, power: Entry = 1) -> list[Entry]:
        """Return for each bound how far below degree zero this power of a series reaches."""
        return [max(-power * bound.lowest(f), 0) for bound in self.bounds]

    def keeps(self, f: Graded) -> bool:
        """Return whether the degrees alone show that every term is kept."""
        for limit, weights in self.bounds:
            if f.degree_range(weights)[1] > limit:
                return False
        return self.harmonic is None and self.amplitude is None

    def apply(self, store: Store) -> Store:
        """Return the terms that are kept. This takes linear time."""
        for limit, weights in self.bounds:
            lowest, highest = store.keys.degree_range(weights)
            if highest > limit:
                store = store.within_degrees(weights, lowest, limit)
        for name in self.averaged:
            store = store.select(store.keys.multipliers_of(name) == 0)
        if self.harmonic is not None:
            store = store.up_to_order(self.harmonic)
        if self.amplitude is not None:
            store = store.select(store.coefficients.reaches(self.amplitude))
        return store


NONE = Truncation()


def add_bounds(bounds: tuple[DegreeBound, ...], names: Iterable[str]) -> DegreeBound:
    """Return the bound on the sum of the degrees, for series in some names."""
    if len(bounds) == 1:
        return bounds[0]
    weights = tuple((x, sum(bound.weight(x) for bound in bounds)) for x in sorted(set(names)))
    return DegreeBound(sum(bound.limit for bound in bounds), weights)
