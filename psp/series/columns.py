"""`filter` and `scale_terms`: a user's function of the terms, which it gets as columns."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from psp.coefficients import kinds
from psp.errors import PspError
from psp.kernels.arrays import Array, Integers, Mask
from psp.series.exact_columns import FractionColumn, IntegerColumn, find_distinct
from psp.storage.names import check_name
from psp.storage.plain import Store
from psp.storage.terms import Written, in_public_order, public_order


class TermColumns:
    """The terms of a series as arrays, which `filter` and `scale_terms` pass to their function.

    Each array has an entry for each term, in the order of `Series.to_arrays`.

    >>> import psp
    >>> f = psp.parse("e*cos(M) + e^3*cos(M) + e^2*cos(2*M)")
    >>> f.filter(lambda terms: terms.exponent("e") == terms.multiplier("M"))
    e*cos(M) + e^2*cos(2*M)
    """

    _exact = False  # Released pickles lack this attribute.

    def __init__(self, store: Any, exact: bool = False) -> None:
        self._store: Store = store
        self._exact = exact

    @cached_property
    def _terms(self) -> Written:
        return in_public_order(self._store)

    @property
    def coefficient(self) -> Array:
        """The coefficient of each term, as the nearest double.

        >>> import psp
        >>> psp.parse("1 - e*cos(M)").filter(lambda terms: terms.coefficient < 0)
        -e*cos(M)
        """
        return kinds.as_doubles(self._terms.coefficients).copy()

    @property
    def sine(self) -> Mask:
        """An array that is true for each sine, and false for each cosine.

        >>> import psp
        >>> psp.parse("1 + cos(M) + e*sin(M)").filter(lambda terms: terms.sine)
        e*sin(M)
        """
        return self._terms.is_sine.take(self._terms.columns)

    def exponent(self, name: object) -> Array:
        """Return the exponent of a variable in each term.

        >>> import psp
        >>> psp.parse("(1 + e)^3").filter(lambda terms: terms.exponent("e") % 2 == 0)
        1 + 3*e^2
        """
        name = check_name(name)
        row, denominator = self._terms.monomials.row(name), self._terms.monomials.denominator(name)
        return self._column(row, denominator).take(self._terms.rows)

    def multiplier(self, name: object) -> Array:
        """Return the multiplier of an angle in each term, with its sign as it is printed.

        >>> import psp
        >>> psp.parse("cos(g + l) + cos(g - l)").filter(lambda terms: terms.multiplier("l") < 0)
        cos(g - l)
        """
        name, arguments = check_name(name), self._terms.arguments
        column = self._column(arguments.row(name), arguments.denominator(name))
        return column.take(self._terms.columns)

    def _column(self, row: Integers, denominator: int) -> Array:
        if self._exact:
            distinct, places = np.unique(row, return_inverse=True)
            fractions = np.array([Fraction(k, denominator) for k in distinct.tolist()], object)
            return fractions.take(places).view(FractionColumn)
        return row / denominator if denominator > 1 else row.astype(int).view(IntegerColumn)


def _ask(function: Callable[[TermColumns], Any], store: Store, exact: bool = False) -> Array:
    if not callable(function):
        raise PspError(f"expected a function of the terms, not {function!r}")
    try:
        return np.asarray(function(TermColumns(store, exact)))
    except ZeroDivisionError:
        raise PspError("the function divides by zero for one of the terms") from None


def filter_terms(store: Store, predicate: Callable[[TermColumns], Any]) -> Store:
    """Return the terms for which a predicate holds."""
    wanted = _ask(predicate, store)
    if wanted.dtype != bool or wanted.shape not in ((), (len(store),)):
        raise PspError(f"the predicate must give True or False for each of {len(store)} terms")
    return store.select(_in_leaf_order(np.broadcast_to(wanted, len(store)), store))


def scale_terms(store: Store, function: Callable[[TermColumns], Any], exact: bool) -> Store:
    """Return each term times the factor that a function gives for it."""
    factors = _ask(function, store, exact)
    if factors.shape != (len(store),):
        raise PspError(f"the function must give a number for each of {len(store)} terms")
    factors = _in_leaf_order(factors, store)
    examples, places = find_distinct([factors]) if factors.dtype.hasobject else (slice(None), None)
    coefficients = kinds.coefficients_of(factors[examples])
    coefficients = coefficients if places is None else coefficients.take(places)
    return store.with_coefficients(kinds.multiply(store.coefficients, coefficients))


def _in_leaf_order(column: Array, store: Store) -> Array:
    return column if (order := public_order(store)) is None else column.take(order.argsort())
