"""Series as lists of terms, in the form that people write: cos and sin by name."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients, Number
from psp.kernels.arrays import Integers, Mask
from psp.kernels.codes import encode, rank, stable_order
from psp.storage.fractions import Fractions
from psp.storage.making import from_terms, harmonic_of
from psp.storage.nodes import Entry, Nodes, arguments_of, nodes_of
from psp.storage.packing import pack_terms
from psp.storage.plain import EMPTY, Store, combine

_FEW_TERMS = 24  # So many terms are sooner packed one by one than as arrays.


class Term(NamedTuple):
    """One term of a series: coefficient · Π name^exponent · function(Σ multiplier·name).

    Exponents and multipliers that are zero are left out.

    >>> import psp
    >>> (term,) = psp.parse("5/4*e^2*sin(2*M)").terms()
    >>> term.coefficient, term.exponents, term.function, term.multipliers
    (Fraction(5, 4), {'e': 2}, 'sin', {'M': 2})
    """

    coefficient: Number  # A `Fraction`, a float or another number, as the series' kind has it.
    exponents: Mapping[str, Entry]  # The exponent of each variable.
    multipliers: Mapping[str, Any]  # The multiplier of each angle: an `int`, or else a `Fraction`.
    function: Literal["cos", "sin"]  # "cos" or "sin". A term without angles has "cos".


class Written(NamedTuple):
    """The terms of a store as people write them, for printing and for files.

    Term t is `coefficients[t]` times monomial `rows[t]`, times the cosine or the sine of argument
    `columns[t]`. The first multiplier of each argument is positive.
    """

    monomials: Nodes
    arguments: Nodes
    is_sine: Mask  # (arguments,)
    rows: Integers
    columns: Integers
    coefficients: Coefficients

    def take(self, terms: Integers) -> "Written":
        """Return the terms at these positions."""
        rows, columns = self.rows.take(terms), self.columns.take(terms)
        return self._replace(rows=rows, columns=columns, coefficients=self.coefficients.take(terms))


def public_order(store: Store) -> Integers | None:
    """Return the leaves in the order that users see, or None if that is their own.

    It differs only for negative or fractional exponents. Users see those as a trigonometric index
    would order their numerators, with each variable over its own denominator.
    """
    keys = store.keys
    return stable_order(encode([keys.columns, keys.rows], keys.size)) if keys.irregular else None


def in_public_order(store: Store) -> Written:
    """Return the terms in the order of `Series.to_arrays`."""
    terms, order = _in_leaf_order(store), public_order(store)
    return terms if order is None else terms.take(order)


def _in_leaf_order(store: Store) -> Written:
    keys, coefficients = store.keys, store.coefficients
    arguments, is_sine = arguments_of(keys.harmonics.vectors)
    if is_sine.any():
        coefficients = coefficients.scale(keys.by_harmonic(1 - 2 * is_sine.view(np.int8)))
    return Written(
        keys.monomials,
        keys.harmonics.holding(arguments),
        is_sine,
        keys.rows,
        keys.columns,
        coefficients,
    )


def in_canonical_order(store: Store, by: str = "harmonic") -> Written:
    """Return the terms in canonical order, grouped by harmonic or by monomial."""
    terms = _in_leaf_order(store)
    return terms.take(_canonical_order(terms, by))


def _canonical_order(terms: Written, by: str) -> Integers:
    """San-Juan & Abad order nodes lexicographically, and put a cosine before its sine."""
    _, columns = rank(encode([*terms.arguments.vectors, terms.is_sine], terms.arguments.size))
    _, rows = rank(encode(terms.monomials.vectors, terms.monomials.size))
    keys = [columns.take(terms.columns), rows.take(terms.rows)]
    return stable_order(encode(keys if by == "harmonic" else keys[::-1], len(terms.rows)))


def terms_of(store: Store, by: str = "harmonic") -> Iterator[Term]:
    """Return the terms one by one, grouped by harmonic or by monomial."""
    monomials, arguments, is_sine, rows, columns, coefficients = in_canonical_order(store, by)
    exponents, multipliers = monomials.entries(), arguments.entries()
    for number, row, column in zip(coefficients.numbers(), rows.tolist(), columns.tolist()):
        function: Literal["cos", "sin"] = "sin" if is_sine[column] else "cos"
        yield Term(number, dict(exponents[row]), dict(multipliers[column]), function)


def leading_terms(f: Fractions, count: int) -> Fractions:
    """Return the terms that are printed first."""
    numerators = {}
    for below, store in f.numerators.items():
        if count > 0:
            first = _canonical_order(_in_leaf_order(store), "harmonic")[:count]
            numerators[below], count = store.take(np.sort(first)), count - len(store)
    return Fractions.of_numerators(numerators)


def store_of_terms(terms: Sequence[Term]) -> Store:
    """Return the sum of some terms, whose names and integers are trusted."""
    if not terms:
        return EMPTY
    coefficients = kinds.coefficients_of([term.coefficient for term in terms])
    if len(terms) <= _FEW_TERMS:
        harmonics, signs = zip(*(harmonic_of(t.multipliers, t.function == "sin") for t in terms))
        keys = pack_terms([(term.exponents, k) for term, k in zip(terms, harmonics)])
        return combine(
            keys, coefficients if min(signs) > 0 else coefficients.scale(np.array(signs))
        )
    exponents = nodes_of([term.exponents for term in terms])
    arguments = nodes_of([term.multipliers for term in terms])
    is_sine = np.array([term.function == "sin" for term in terms], bool)
    return from_terms(exponents, arguments, is_sine, coefficients)
