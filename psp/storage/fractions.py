"""The terms of any series: a store as the numerator over each denominator.

    sin(g)/(4 - 5*s^2) + x/(1 - x)^2 + 3

    denominator                numerator
    ()                         3
    (("1 - x", 2),)            x
    (("4 - 5*s^2", 1),)        sin(g)

A plain series has only the empty denominator. A linear operation maps over the numerators, and any
other asks for `plain`. `psp.rational` has the arithmetic.
"""

import math
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

from psp.coefficients import kinds
from psp.coefficients.base import Kind, Number
from psp.errors import PspError, clip
from psp.runtime.cached import cached
from psp.storage.degrees import Weights
from psp.storage.making import constant, single_term
from psp.storage.names import merge_names
from psp.storage.nodes import Entry, ratio
from psp.storage.plain import EMPTY, Store


class Divisor(str):
    """A factor of a denominator: a real polynomial, which compares and sorts as its text does.

    Its first printed term is positive, and it has no monomial factor. An exact one has coprime
    integer coefficients and is irreducible.
    """

    store: Store


DIVISOR_ROUNDING = 4 * 2.0**-52  # A divisor this small beside its own terms has no correct digit.

Denominator = tuple[tuple[Divisor, int], ...]  # The divisors ascend, each with its power.


class Fractions:
    """`whole` is the numerator over the empty denominator, and `proper` has the others, in order.

    No proper numerator is zero or has a factor of its denominator, and all are of one family.
    """

    proper: Mapping[Denominator, Store] = MappingProxyType({})
    compact: "Fractions | None" = None  # `compact` in `psp.rational` keeps its result here.
    program: Any = None  # So does `program_of` in `psp.evaluation`.

    def __init__(self, whole: Store, proper: Mapping[Denominator, Store] | None = None) -> None:
        self.whole = whole
        self.kind: Kind = whole.kind
        self.size: int = whole.keys.size
        if proper:
            self.proper = dict(sorted(proper.items()))
            self.kind = kinds.common_kind([f.kind for f in self.numerators.values()])
            self.size += sum(map(len, proper.values()))

    @classmethod
    def of_numerators(cls, numerators: Mapping[Denominator, Store]) -> "Fractions":
        """Return the sum of some fractions that are in lowest terms, or are zero."""
        proper = {below: above for below, above in numerators.items() if below and len(above)}
        return cls(numerators.get((), EMPTY), proper)

    @classmethod
    def constant(cls, number: Number) -> "Fractions":
        """Return a number as a series."""
        return cls(constant(number))

    @classmethod
    def monomial(cls, exponents: Mapping[str, Entry], number: Number = 1) -> "Fractions":
        """Return a number times a monomial."""
        return cls(single_term(number, exponents))

    @property
    def plain(self) -> Store:
        """The store of a series without denominators. This is the one place that refuses others."""
        if self.proper:
            raise PspError(
                "this needs a series without denominators, but there is the divisor "
                f"{clip(self.divisors[0])}; give its names values with subs, or expand it under "
                "a truncation"
            )
        return self.whole

    @property
    def numerators(self) -> Mapping[Denominator, Store]:
        """The numerator over each denominator. The series 0 has one, over the empty denominator."""
        return (
            {(): self.whole, **self.proper} if len(self.whole) or not self.proper else self.proper
        )

    @property
    def proper_part(self) -> "Fractions":
        """The terms that have denominators."""
        return Fractions(EMPTY, self.proper)

    def map(self, change: Callable[[Store], Store]) -> "Fractions":
        """Change each numerator in a way that cannot make it divisible by a divisor."""
        if self.proper:
            return self.of_numerators({below: change(f) for below, f in self.numerators.items()})
        return self if (whole := change(self.whole)) is self.whole else Fractions(whole)

    def negate(self) -> "Fractions":
        return self.map(Store.negate)

    def times_monomial(self, term: Store) -> "Fractions":
        return self.map(lambda f: f.times_monomial(term))

    def times_number(self, number: Number) -> "Fractions":
        return self.map(lambda store: store.times_number(number))

    def over_number(self, divisor: Number) -> "Fractions":
        return self.map(lambda f: f.over_number(divisor))

    def __len__(self) -> int:
        return self.size

    @property
    def is_monomial(self) -> bool:
        """Whether this is one term, without angles or a denominator."""
        return self.size == 1 and self.whole.is_monomial

    @property
    def is_constant(self) -> bool:
        """Whether this is a number other than zero."""
        return self.is_monomial and not self.whole.keys.nodes_at(0)[0]

    @cached
    def divisors(self) -> list[Divisor]:
        """The distinct factors of all the denominators."""
        return sorted({divisor for below in self.proper for divisor, _ in below})

    @cached
    def dividing(self) -> tuple[str, ...]:
        """The variables of the divisors."""
        return merge_names(divisor.store.variables for divisor in self.divisors)

    @cached
    def variables(self) -> tuple[str, ...]:
        """The names that have an exponent in some numerator or divisor."""
        if not self.proper:
            return self.whole.keys.variables
        return merge_names([*(f.variables for f in self.numerators.values()), self.dividing])

    @cached
    def angles(self) -> tuple[str, ...]:
        """The names that have a multiplier in some term."""
        return merge_names([f.angles for f in self.numerators.values()])

    @cached
    def irregular(self) -> tuple[str, ...]:
        """The variables that divide, or have a fractional exponent."""
        if not self.proper:
            return self.whole.keys.irregular
        return merge_names([*(f.keys.irregular for f in self.numerators.values()), self.dividing])

    @property
    def order(self) -> Entry:
        """The greatest order of a harmonic."""
        return max(ratio(f.keys.order, f.keys.layout.angle_unit) for f in self.numerators.values())

    @property
    def has_half_angles(self) -> bool:
        """Whether some multiplier is not whole."""
        every = (f.keys for f in self.numerators.values())
        return any(keys.layout.angle_unit > 1 and keys.harmonics.denominators for keys in every)

    def bits(self) -> int:
        """Return a bound on the bit length of an exact numerator or denominator, or else 0."""
        return max(f.coefficients.bits() for f in self.numerators.values())

    def degree_range(self, weights: Weights) -> tuple[Entry, Entry]:
        """Return the range of the expansion, which is endless if a divisor has several degrees."""
        if not self.proper:
            return self.whole.keys.degree_range(weights)
        if weights not in self._ranges:
            ranges = [
                [degree - lowest_degree(below, weights) for degree in f.keys.degree_range(weights)]
                for below, f in self.numerators.items()
            ]
            highest: Any = math.inf if self.uneven(weights) else max(high for _, high in ranges)
            self._ranges[weights] = min(low for low, _ in ranges), highest
        return self._ranges[weights]

    @cached
    def _ranges(self) -> dict[Weights, tuple[Entry, Entry]]:
        return {}

    def uneven(self, weights: Weights) -> list[Divisor]:
        """Return the divisors whose terms differ in degree."""
        return [d for d in self.divisors if len(set(d.store.keys.degree_range(weights))) > 1]

    def distinct_degrees(self, weights: Weights) -> list[Entry]:
        """Return the degrees that occur, ascending."""
        if uneven := self.uneven(weights):
            raise PspError(
                f"the terms over {clip(uneven[0])} have no single degree; count other names, "
                "or expand that divisor under a truncation"
            )
        found: set[Entry] = set()
        for below, f in self.numerators.items():
            (degrees, unit), shift = f.keys.degrees(weights), lowest_degree(below, weights)
            found |= {ratio(n, unit) - shift for n in set(degrees.tolist())}
        return [ratio(*degree.as_integer_ratio()) for degree in sorted(found)]


ZERO, ONE = Fractions(EMPTY), Fractions.constant(1)


def lowest_degree(denominator: Denominator, weights: Weights) -> Entry:
    """Return the lowest degree of the terms of a denominator."""
    return sum(power * d.store.keys.degree_range(weights)[0] for d, power in denominator)
