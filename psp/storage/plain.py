"""The store: the one form of a series without denominators."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients, Kind, Number
from psp.coefficients.exact import Exact
from psp.kernels.arrays import Integers, Mask, edges_of, extremes, run_starts
from psp.kernels.codes import stable_order
from psp.kernels.gathering import gather
from psp.runtime import budget
from psp.runtime.cached import cached
from psp.storage import shortcuts
from psp.storage.alignment import align
from psp.storage.degrees import Weights, in_units
from psp.storage.keys import Keys
from psp.storage.layout import NO_NAMES
from psp.storage.nodes import Entry, Nodes, ratio
from psp.storage.packing import pack_nodes, pack_term
from psp.storage.paths import Paths
from psp.storage.tree import PackedTree


class StoredTerm(NamedTuple):
    """A term as it is stored. A harmonic whose first multiplier is negative stands for a sine."""

    coefficient: Number
    exponents: Mapping[str, Entry]
    harmonic: Mapping[str, Entry]


class Store:
    """S = P·C·T (San-Juan & Abad): monomials P, harmonics T, and the sparse matrix C in a tree.

    `coefficients` is the tree's coefficient array, and `keys` names the term of each leaf. The
    leaves run through the harmonics in index order, and within each through its monomials. P and T
    are views of the keys. No coefficient is zero, and a store is never changed.

    The constructor trusts its arguments. `combine` makes a store from terms in any order.
    """

    def __init__(self, keys: Keys, coefficients: Coefficients) -> None:
        self.keys, self.coefficients = keys, coefficients
        self.kind: Kind = type(coefficients)

    def __reduce__(self) -> tuple[Any, ...]:
        return Store, (self.keys, self.coefficients)

    def __len__(self) -> int:
        return self.keys.size

    def __sizeof__(self) -> int:
        coefficient_bytes = (8 + self.coefficients.bits() // 8) * (1 + self.kind.is_complex)
        return self.keys.words.nbytes + len(self) * coefficient_bytes

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that have an exponent in some term."""
        return self.keys.variables

    @property
    def angles(self) -> tuple[str, ...]:
        """The names that have a multiplier in some term."""
        return self.keys.angles

    @property
    def is_monomial(self) -> bool:
        """Whether this is one term without angles."""
        return self.keys.size == 1 and not self.keys.order

    def term(self, position: int) -> StoredTerm:
        """Return one term."""
        return StoredTerm(self.coefficients[position], *self.keys.nodes_at(position))

    # Following the tree's pointers

    @cached
    def paths(self) -> Paths:
        """The path of each term through the tree."""
        return Paths(self.keys)

    @cached
    def tree(self) -> PackedTree[Coefficients]:
        """The pointers that lead from the root to the coefficients."""
        return PackedTree(self.coefficients, self.paths.of_leaves, self.paths.depth)

    def coefficient_of(self, term: StoredTerm) -> Number | None:
        """Return the coefficient that this store has for the nodes of a term, if it has any."""
        high, low = self.paths.of_harmonic(term.harmonic), self.paths.of_monomial(term.exponents)
        if high is None or low is None:
            return None
        return self.tree.retrieve(high << self.paths.monomial_bits | low)

    def polynomial_of(self, harmonic: Mapping[str, Entry]) -> "Store":
        """Return the polynomial that multiplies a harmonic. Its leaves make one subtree."""
        if (index := self.paths.of_harmonic(harmonic)) is None:
            return EMPTY
        leaves = self.tree.leaves_under(index, self.paths.monomial_bits)
        part = self.take(np.arange(leaves.start, leaves.stop))
        keys = part.keys.holding(part.keys.words & part.keys.layout.monomial_mask)
        return Store(keys, part.coefficients)

    # Choosing terms

    def take(self, terms: Integers) -> "Store":
        """Return the terms at these positions, which are in ascending order."""
        if len(terms) == self.keys.size:
            return self
        if not len(terms):
            return EMPTY
        keys = self.keys.holding(gather(self.keys.words, terms))
        return Store(keys, self.coefficients.take(terms).normalise())

    def select(self, wanted: Mask) -> "Store":
        """Return only the wanted terms."""
        return self.take(wanted.nonzero()[0])

    def cut_at(self, position: int) -> tuple["Store", "Store"]:
        """Return the terms before a position, and the others."""
        places = np.arange(self.keys.size)
        return self.take(places[:position]), self.take(places[position:])

    def split(self, labels: Integers) -> Iterator[tuple[int, "Store"]]:
        """Yield the terms with each label, in ascending order of the labels."""
        order = stable_order([labels - labels.min(initial=0)])
        edges = edges_of(run_starts([labels.take(order)], len(order))).tolist()
        for begin, end in pairwise(edges):
            yield labels.item(order[begin]), self.take(order[begin:end])

    def split_by_degree(self, weights: Weights) -> Iterator[tuple[Entry, "Store"]]:
        """Yield the terms of each degree, in ascending order."""
        degrees, unit = self.keys.degrees(weights)
        return ((ratio(degree, unit), part) for degree, part in self.split(degrees))

    def split_by_multiplier(self, name: str) -> Iterator[tuple[Entry, "Store"]]:
        """Yield the terms with each absolute multiplier of an angle, in ascending order."""
        sizes, unit = np.abs(self.keys.multipliers_of(name)), self.keys.layout.angle_unit
        return ((ratio(size, unit), part) for size, part in self.split(sizes))

    def within_degrees(self, weights: Weights, lowest: Entry, highest: Entry) -> "Store":
        """Return the terms whose degrees lie in a closed interval."""
        degrees, denominator = self.keys.degrees(weights)
        low, high = in_units(lowest, highest, denominator)
        return self.select(degrees == low if low == high else (low <= degrees) & (degrees <= high))

    def up_to_order(self, order: Entry) -> "Store":
        """Return the terms whose harmonics have at most this order."""
        count = self.keys.count_up_to_order(order)
        return self if count == self.keys.size else self.take(np.arange(count))

    # Changing terms

    def with_coefficients(self, coefficients: Coefficients) -> "Store":
        """Return the same terms with other coefficients, less those that are zero."""
        return drop_zeros(self.keys, coefficients)

    def with_monomials(self, exponents: Nodes, coefficients: Coefficients) -> "Store":
        """Return the sum of the terms, after each is given a new monomial and coefficient."""
        return assemble(exponents, None, self.keys.harmonics, self.keys.columns, coefficients)

    def without(self, name: str) -> "Store":
        """Return the sum of the terms, with a variable set to 1."""
        keys = self.keys
        if name not in keys.layout.variable_rows or not keys.size:
            return self
        exponents = keys.exponents_of(name)
        rest = keys.holding(
            keys.words - exponents * (keys.layout.step_of(name) // keys.layout.unit)
        )
        low, high = extremes(exponents)
        return Store(rest, self.coefficients) if low == high else combine(rest, self.coefficients)

    def with_harmonics(self, harmonics: Nodes, coefficients: Coefficients) -> "Store":
        """Return the sum of the terms, after each node of T and each coefficient is replaced."""
        return assemble(self.keys.exponents, None, harmonics, self.keys.columns, coefficients)

    def turn(self, coefficients: Coefficients) -> "Store":
        """Return the terms with other coefficients, and with the harmonic -k for each k.

        That exchanges cosines and sines, as derivatives and integrals in angles do.
        """
        budget.spend_on_terms(self.keys.size, len(self.keys.layout.angles))
        if not self.keys.order:
            return self.with_coefficients(coefficients)
        keys, order = self.keys.turned
        return drop_zeros(keys, coefficients.take(order))

    def negate(self) -> "Store":
        """Return the terms with the opposite signs."""
        return Store(self.keys, self.coefficients.negate())

    def times_monomial(self, term: "Store") -> "Store":
        """Return the product with one term without angles. The keys shift, and keep their order."""
        keys, factor = self.keys, term.keys
        if not keys.size:
            return self
        if factor.reach and keys.layout is NO_NAMES:
            keys = factor
        elif factor.reach:
            layout, reach, ((keys,), (factor,)) = align([keys], [factor])
            words = keys.words + (factor.words - layout.origin)
            keys = Keys(layout, words, reach, keys.is_natural and factor.is_natural)
        mine, other = self.coefficients, term.coefficients
        if type(mine) is Exact and type(other) is Exact:
            return Store(keys, mine.times_fraction(other.integers().item(), other.denominator))
        return drop_zeros(keys, kinds.multiply(mine, other))

    def times_number(self, number: Number) -> "Store":
        """Return the product with a number."""
        if type(mine := self.coefficients) is Exact and type(number) in (int, Fraction):
            return (
                Store(self.keys, mine.times_fraction(number.numerator, number.denominator))
                if number
                else EMPTY
            )
        factor = kinds.kind_of_number(number).of_one(number)
        return drop_zeros(self.keys, kinds.multiply(mine, factor))

    def over_number(self, divisor: Number) -> "Store":
        """Return the quotient by a number that is not zero."""
        if not self.keys.size:
            return self
        if self.kind is Exact and type(divisor) in (int, Fraction):
            return self.times_number(Fraction(divisor.denominator, divisor.numerator))
        divisors = kinds.kind_of_number(divisor).of_one(divisor)
        return drop_zeros(self.keys, kinds.divide(self.coefficients, divisors))

    def variable_derivative(self, name: str) -> "Store":
        """Return the derivative of the monomials in a name."""
        keys, coefficients = self.keys, self.coefficients
        if name not in keys.layout.variable_rows:
            return EMPTY
        if found := shortcuts.differentiate(keys, coefficients, name):
            return Store(keys.holding(found[0]), found[1]) if found[0].size else EMPTY
        exponents, unit = keys.exponents_of(name), keys.layout.unit
        if not len(terms := exponents.nonzero()[0]):
            return EMPTY
        words = keys.words
        if len(terms) < keys.size:
            words, exponents, coefficients = (
                gather(words, terms),
                gather(exponents, terms),
                coefficients.take(terms),
            )
        coefficients = coefficients.scale(exponents)
        if unit > 1 or not keys.is_natural:  # The reach may grow, and call for another layout.
            inverse = Store(pack_term(((name, -1),), ()), Exact.of_one(1))
            return drop_zeros(keys.holding(words), coefficients.shrink(unit)).times_monomial(
                inverse
            )
        return Store(keys.holding(words - keys.layout.step_of(name)), coefficients.normalise())

    def angle_derivative(self, name: str) -> "Store":
        """Return the derivative of the harmonics in a name.

        Whether k stands for a cosine or a sine, its derivative is kⱼ times the harmonic -k.
        """
        if name not in self.keys.angles:
            return EMPTY
        (keys, order), multipliers = self.keys.turned, self.keys.multipliers_of(name)
        multipliers = gather(multipliers, order)
        if len(terms := multipliers.nonzero()[0]) < keys.size:
            order, multipliers = gather(order, terms), gather(multipliers, terms)
            keys = keys.holding(gather(keys.words, terms))
        coefficients = self.coefficients.take(order).scale(multipliers)
        if (unit := keys.layout.angle_unit) > 1:
            return drop_zeros(keys, coefficients.shrink(unit))
        return Store(keys, coefficients.normalise())

    def in_kind(self, kind: Kind) -> "Store":
        """Return the terms with coefficients of another kind."""
        if kind is self.kind:
            return self
        return self.with_coefficients(kinds.as_kind(kind, self.coefficients))

    def in_family(self, family: str) -> "Store":
        """Return the terms with exact, double or ball coefficients, complex if these are."""
        return self.in_kind(kinds.kind_in(family, self.kind.is_complex))

    def parts(self) -> tuple["Store", "Store"]:
        """Return the real and the imaginary part."""
        if not self.kind.is_complex:
            return self, EMPTY
        real, imaginary = self.coefficients.parts()
        return self.with_coefficients(real), self.with_coefficients(imaginary)

    def same(self, other: "Store") -> bool:
        """Return whether the terms are equal, as Python compares numbers across kinds."""
        if len(self) != len(other):
            return False
        _, _, ((ours, theirs),) = align([self.keys, other.keys])
        return ours.same(theirs) and self.coefficients.same(other.coefficients)


EMPTY = Store(Keys(NO_NAMES, np.zeros((1, 0), np.int64), 0, True), Exact.zeros(0))


def drop_zeros(keys: Keys, coefficients: Coefficients) -> Store:
    """Return the store of terms with distinct, ascending keys, of which some may be zero."""
    nonzero = coefficients.nonzero()
    if not (count := np.count_nonzero(nonzero)):
        return EMPTY
    if count < keys.size:
        terms = nonzero.nonzero()[0]
        keys, coefficients = keys.holding(gather(keys.words, terms)), coefficients.take(terms)
    return Store(keys, coefficients.normalise())


def combine(keys: Keys, coefficients: Coefficients) -> Store:
    """Return the sum of terms whose keys may repeat, and be in any order.

    Like terms are added from the first to the last. The time is linear if the keys are a few
    ascending runs, as those of a sum are.
    """
    words, coefficients = add_like_terms(keys.words, coefficients)
    return drop_zeros(keys.holding(words), coefficients)


def add_like_terms(words: Integers, coefficients: Coefficients) -> tuple[Integers, Coefficients]:
    """Return the distinct keys in ascending order, with the sum of the coefficients of each."""
    if (size := words.shape[1]) < 2:
        return words, coefficients
    order = stable_order(words)
    words, coefficients = gather(words, order), coefficients.take(order)
    is_first = run_starts(words, size)
    if np.count_nonzero(is_first) == size:
        return words, coefficients
    return gather(words, is_first.nonzero()[0]), coefficients.add_runs(is_first)


def assemble(
    monomials: Nodes,
    rows: Integers | None,
    harmonics: Nodes,
    columns: Integers | None,
    coefficients: Coefficients,
) -> Store:
    """Return the sum of the terms coefficient[t] · monomial rows[t] · harmonic columns[t].

    Without rows or columns, that table has a node for each term. Nodes and terms may repeat and be
    in any order, but the names must be in natural order.
    """
    if not len(coefficients):
        return EMPTY
    budget.spend_on_terms(len(coefficients), len(monomials.names) + len(harmonics.names))
    return combine(pack_nodes(monomials, rows, harmonics, columns), coefficients)
