"""Building a series term by term, on a growing tree."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, Literal, Self

import numpy as np
from sortedcontainers import SortedDict

from psp.algebra.completeness.marks import add_marks, marks_of
from psp.algebra.completeness.tails import Tail, join_regions
from psp.coefficients import kinds
from psp.coefficients.base import Kind, Number
from psp.errors import PspError
from psp.runtime.cached import cached
from psp.series.series import Operand, Series, from_data, known_of, store_of
from psp.storage.fractions import ZERO, Fractions
from psp.storage.indexing import POLYNOMIAL, TRIGONOMETRIC, Indexing
from psp.storage.making import constant, harmonic_of
from psp.storage.names import check_name, first_name
from psp.storage.nodes import LIMIT, Entry, Nodes, beyond_limit, check_denominators, nodes_of
from psp.storage.plain import assemble
from psp.storage.terms import Term, terms_of
from psp.storage.tree import UNUSED, GrowingTree
from psp.storage.validation import entry

Entries = Mapping[str, Entry]
Function = Literal["cos", "sin"]

# Room left for larger indices whenever the tree is laid out anew, so that this stays rare.
_SPARE_BITS = 4


class _Side:
    """The monomials or the harmonics seen so far, in index order, and their share of a path."""

    def __init__(self, indexing: Indexing) -> None:
        self.indexing = indexing
        self.denominators: dict[str, int] = {}  # of each name, in natural order
        self.bits = 1
        self.nodes = SortedDict()  # index → entries

    @cached
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.denominators)}

    def enter(self, entries: Entries) -> int | None:
        """Add a node and return its index, unless it needs more names, a unit, signs or bits."""
        if not (self._rows.keys() >= entries.keys()):
            return None
        scaled = {
            self._rows[name]: entry * self.denominators[name] for name, entry in entries.items()
        }
        if any(
            [k.denominator > 1 or (k < 0 and not self.indexing.signed) for k in scaled.values()]
        ):
            return None
        if (index := self.indexing.index_of_entries(scaled, len(self._rows))) >> self.bits:
            return None
        self.nodes.setdefault(index, entries)
        return index

    def widen(self, more: Sequence[Entries]) -> "_Side":
        """Return an empty side with room for all these nodes and for some more."""
        is_signed = any(entry < 0 for entries in more for entry in entries.values())
        side = _Side(TRIGONOMETRIC if is_signed else self.indexing)
        nodes = nodes_of([*self.nodes.values(), *more])
        side.denominators = {name: nodes.denominator(name) for name in nodes.names}
        norm = int(np.abs(nodes.vectors).sum(axis=0).max())
        side.bits = side.indexing.within(len(nodes.names), norm).bit_length() + _SPARE_BITS
        return side

    def table(self) -> tuple[Nodes, dict[int, int]]:
        """The nodes as an array, and the place in it of each index."""
        return nodes_of(self.nodes.values()), {index: i for i, index in enumerate(self.nodes)}


class SeriesBuilder:
    """A series under construction, which collects terms one at a time, in any order.

    A term is named by its `exponents` and `multipliers`, which map names to numbers, and by
    its `function`. These are the fields of a `Term`, so `builder.add(*term)` works.

    >>> builder = SeriesBuilder()
    >>> builder.add(1)
    >>> builder.add(-2, {"e": 1}, {"M": 1}, "sin")
    >>> builder.add(-3, {"e": 1}, {"M": -1}, "sin")
    >>> builder.build()
    1 + e*sin(M)

    `+=` adds a whole series. A loop over the builder gives its terms in the order of the tree,
    and may add more: it visits those that come after the present one.

    >>> builder += builder.build()
    >>> [(term.coefficient, term.function) for term in builder]
    [(Fraction(2, 1), 'cos'), (Fraction(2, 1), 'sin')]
    """

    _tail: Tail = ()  # This is what the series that were added have lacked.

    def __init__(self) -> None:
        self._monomials, self._harmonics = _Side(POLYNOMIAL), _Side(TRIGONOMETRIC)
        self._kind: Kind = kinds.common_kind([])
        self._plant_tree()

    def _plant_tree(self) -> None:
        self._tree = GrowingTree(self._monomials.bits + self._harmonics.bits)
        self._waiting: list[tuple[Entries, Entries, Number]] = []
        self._paths: list[int] = []  # This is the path of each leaf.
        # These hold the indices of the nodes as they were given, which spares checking them again.
        self._rows: dict[Hashable, int] = {}
        self._columns: dict[Hashable, tuple[int, int]] = {}

    def add(
        self,
        coefficient: Number,
        exponents: Entries | None = None,
        multipliers: Entries | None = None,
        function: Function = "cos",
    ) -> None:
        """Add a number to the coefficient of a term. A term that is not yet there is created.

        >>> builder = SeriesBuilder()
        >>> builder.add(2, {"e": 1}, {"M": 1}, "sin")
        >>> builder.add(3, {"e": 1}, {"M": 1}, "sin")
        >>> builder.build()
        5*e*sin(M)
        """
        path, sign = self._find_path(exponents, multipliers, function)
        number = self._cast(coefficient, sign)
        if not sign:
            return
        if isinstance(path, int):
            self._add_at(path, number)
        else:
            check_denominators(
                [*self._monomials.denominators.values(), *(k.denominator for k in path[0].values())]
            )
            self._waiting.append((*path, number))
            if len(self._waiting) > len(self._paths):
                self._lay_out()

    def _add_at(self, path: int, number: Number) -> None:
        leaf, numbers = self._reach(path), self._tree.coefficients
        old = numbers[leaf]  # Adding a ball to 0 would widen it.
        numbers[leaf] = number if old == 0 else old + number

    def set(
        self,
        coefficient: Number,
        exponents: Entries | None = None,
        multipliers: Entries | None = None,
        function: Function = "cos",
    ) -> None:
        """Replace the coefficient of a term. A term that is not yet there is created.

        >>> builder = SeriesBuilder()
        >>> builder.add(2, {"e": 1}, {"M": 1})
        >>> builder.set(3, {"e": 1}, {"M": 1})
        >>> builder.build()
        3*e*cos(M)
        """
        path, sign = self._path(exponents, multipliers, function)
        number = self._cast(coefficient, sign)
        if sign:
            self._tree.coefficients[self._reach(path)] = number

    def scale(
        self,
        factor: Number,
        exponents: Entries | None = None,
        multipliers: Entries | None = None,
        function: Function = "cos",
    ) -> None:
        """Multiply the coefficient of a term by a factor, if the term is there.

        >>> builder = SeriesBuilder()
        >>> builder.add(2, {"e": 1}, {"M": 1})
        >>> builder.scale(3, {"e": 1}, {"M": 1})
        >>> builder.build()
        6*e*cos(M)
        """
        path, sign = self._path(exponents, multipliers, function)
        kinds.coefficients_of([factor])  # which checks it
        if sign and (leaf := self._tree.follow(path)) != UNUSED:
            number = self._cast(factor, 1)
            self._tree.coefficients[leaf] *= number

    def __iadd__(self, series: Operand) -> Self:
        for term in terms_of(store_of(series)):
            self.add(*term)
        tail = known_of(series).tail
        self._tail = add_marks(join_regions(self._tail + tail), map(marks_of, (self._tail, tail)))
        return self

    def __iter__(self) -> Iterator[Term]:
        """Yield the terms that are not zero, by ascending index of harmonic and monomial."""
        place: tuple[Entries, Entries] | None = None
        while (leaf := self._leaf_after(place)) is not None:
            monomial, harmonic, number = leaf
            place = monomial, harmonic
            if len(store := constant(number)):
                is_sine = bool(harmonic) and harmonic[first_name(harmonic)] < 0
                argument = {name: -k if is_sine else k for name, k in harmonic.items()}
                number = (store.negate() if is_sine else store).term(0).coefficient
                yield Term(number, dict(monomial), argument, "sin" if is_sine else "cos")

    def _leaf_after(
        self, place: tuple[Entries, Entries] | None
    ) -> tuple[Entries, Entries, Number] | None:
        """Return the next leaf. Its place is given by nodes, since a new name changes indices."""
        if self._waiting:
            self._lay_out()
        path = -1 if place is None else self._enter(*place)
        if (leaf := self._tree.after(path)) is None:
            return None
        high, low = divmod(leaf[0], 1 << self._monomials.bits)
        return self._monomials.nodes[low], self._harmonics.nodes[high], leaf[1]

    def build(self) -> Series:
        """Return the series of the terms so far. The builder can still take more afterwards.

        >>> builder = SeriesBuilder()
        >>> for k in 1, 2, 3:
        ...     builder.add(k, {"e": k}, {"M": k})
        >>> builder.build()
        e*cos(M) + 2*e^2*cos(2*M) + 3*e^3*cos(3*M)
        """
        if self._waiting:
            self._lay_out()
        if not self._paths:
            return from_data(ZERO, self._tail)
        (monomials, row_of), (harmonics, column_of) = (
            self._monomials.table(),
            self._harmonics.table(),
        )
        bits = self._monomials.bits
        rows = np.array([row_of[path & (1 << bits) - 1] for path in self._paths])
        columns = np.array([column_of[path >> bits] for path in self._paths])
        store = assemble(
            monomials, rows, harmonics, columns, self._kind.of(self._tree.coefficients)
        )
        return from_data(Fractions(store), self._tail)

    def _path(self, exponents: Any, multipliers: Any, function: str) -> tuple[int, int]:
        """Return the path of a term, and its factor ±1 or 0, once no earlier term waits."""
        if self._waiting:
            self._lay_out()
        path, sign = self._find_path(exponents, multipliers, function)
        if isinstance(path, int):
            return path, sign
        self._lay_out(path)
        return self._enter(*path), sign

    def _find_path(
        self, exponents: Any, multipliers: Any, function: str
    ) -> tuple[int | tuple[Entries, Entries], int]:
        """Return the path of a term, or its nodes if it must wait for room; and its factor."""
        try:
            row = () if exponents is None else tuple(exponents.items())
            column = function, *(() if multipliers is None else multipliers.items())
            low, found = self._rows.get(row), self._columns.get(column)
        except (AttributeError, TypeError):
            low = found = None  # The checks below will refuse this.
        if low is not None and found is not None:
            return found[0] | low, found[1]
        if function not in ("cos", "sin"):
            raise PspError(f"the function must be 'cos' or 'sin', not {function!r}")
        if low is None:
            low = self._monomials.enter(_check_entries(exponents, "exponent"))
        if found is None or low is None:
            harmonic, sign = harmonic_of(
                _check_entries(multipliers, "multiplier"), function == "sin"
            )
            if (high := self._harmonics.enter(harmonic)) is None or low is None:
                return (_check_entries(exponents, "exponent"), harmonic), sign
            found = high << self._monomials.bits, sign
        self._rows[row], self._columns[column] = low, found
        return found[0] | low, found[1]

    def _reach(self, path: int) -> int:
        """Return the leaf of a path, which is added if it is new."""
        if (leaf := self._tree.reach(path)) == len(self._paths):
            self._paths.append(path)
        return leaf

    def _enter(self, monomial: Entries, harmonic: Entries) -> int:
        """Return the path of two nodes, for which there is room."""
        low, high = self._monomials.enter(monomial), self._harmonics.enter(harmonic)
        assert low is not None and high is not None
        return high << self._monomials.bits | low

    def _lay_out(self, *more: tuple[Entries, Entries]) -> None:
        """Move the terms to a tree with room for those that wait, and for more nodes.

        A new name changes every index. So terms wait until they are as many as those in the tree.
        """
        monomials, harmonics = self._monomials, self._harmonics
        terms = [
            (
                monomials.nodes[path % (1 << monomials.bits)],
                harmonics.nodes[path >> monomials.bits],
                number,
            )
            for path, number in zip(self._paths, self._tree.coefficients)
        ]
        waiting = self._waiting
        lows, highs = zip(*more, *(term[:2] for term in waiting))
        self._monomials, self._harmonics = monomials.widen(lows), harmonics.widen(highs)
        self._plant_tree()
        for monomial, harmonic, number in terms:
            self._add_at(self._enter(monomial, harmonic), number)
        for monomial, harmonic, number in waiting:
            self._add_at(self._enter(monomial, harmonic), self._cast(number, 1))

    def _cast(self, number: Any, sign: int) -> Number:
        """Return a checked number with a sign, in the kind that it shares with those before."""
        if (own := kinds.kind_of_number(number)) is not self._kind:
            if (kind := kinds.common_kind([self._kind, own])) is not self._kind:
                self._kind, self._tree.coefficients = (
                    kind,
                    kind.of(self._tree.coefficients).numbers(),
                )
            number = own.cast(number) if not kind.encloses else number
        if type(number) is not int or not self._kind.is_exact:
            number = self._kind.cast(number)
        if sign >= 0:
            return number
        return self._kind.of([number]).negate()[0] if self._kind.encloses else -number


def _check_entries(entries: object, what: str) -> dict[str, Entry]:
    if entries is None:
        return {}
    if type(entries) is not dict and not isinstance(entries, Mapping):
        raise PspError(f"the {what}s must map names to numbers, not {entries!r}")
    checked: dict[str, Entry] = {}
    for key, given in entries.items():
        name = check_name(key)
        value = given if type(given) is int else entry(given, f"the {what} of {name}")
        if not -LIMIT <= value <= LIMIT:
            raise beyond_limit(name)
        if value:
            checked[name] = value
    return checked
