"""Series to and from arrays with a row for each term."""

from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients
from psp.errors import PspError
from psp.kernels.arrays import Array, Mask, integer_type, largest
from psp.kernels.gathering import gather
from psp.storage.making import from_terms
from psp.storage.names import in_natural_order, name_list
from psp.storage.nodes import LIMIT, Nodes, nodes_of
from psp.storage.plain import Store
from psp.storage.terms import in_public_order
from psp.storage.validation import rational


class Arrays(NamedTuple):
    """The result of `Series.to_arrays`: arrays with a row for each term.

    The fields are in the order of the arguments of `Series.from_arrays`.

    >>> import psp
    >>> arrays = psp.parse("5/4*e^2*sin(2*M)").to_arrays()
    >>> arrays.variables, arrays.exponents.tolist(), arrays.angles, arrays.multipliers.tolist()
    (('e',), [[2]], ('M',), [[2]])
    """

    numerators: Array  # Doubles; for an exact series int64, or Python integers where they are long.
    variables: tuple[str, ...]  # The name for each column of the exponents.
    exponents: Array  # (terms, variables): int32, or `Fraction` objects if any is not whole.
    angles: tuple[str, ...]  # The name for each column of the multipliers.
    multipliers: Array  # (terms, angles), likewise; the first that is not zero is positive.
    sine: Mask  # (terms,): true for a sine, and false for a cosine.
    denominator: int  # The common denominator of the coefficients. It is 1 for doubles.

    @property
    def coefficients(self) -> Array:
        """The numerators divided by the denominator, as doubles or as `Fraction` objects.

        >>> import psp
        >>> psp.parse("1/2 + e/3").to_arrays().coefficients.tolist()
        [Fraction(1, 2), Fraction(1, 3)]
        """
        array = _divide(kinds.coefficients_of(self.numerators), self.denominator)
        return np.array(array.numbers())


def arrays_of(store: Store) -> Arrays:
    """Return the terms as fresh arrays."""
    monomials, arguments, is_sine, rows, columns, coefficients = in_public_order(store)
    return Arrays(
        coefficients.to_array(),
        monomials.names,
        gather(_entries(monomials), rows).T,
        arguments.names,
        gather(_entries(arguments), columns).T,
        gather(is_sine, columns),
        coefficients.denominator,
    )


def _entries(nodes: Nodes) -> Array:
    if not nodes.denominators:
        return nodes.vectors.astype(np.int32)
    units = [[Fraction(1, denominator)] for denominator in nodes.denominators]
    return nodes.vectors.astype(object) * units


def store_of_arrays(
    coefficients: Any,
    variables: str | Iterable[str],
    exponents: Any,
    angles: str | Iterable[str],
    multipliers: Any,
    sine: Any,
    denominator: int,
) -> Store:
    """Check a user's arrays, and sum their terms."""
    # As objects, a list keeps integers past 64 bits and fractions exact.
    numbers = np.asarray(coefficients, None if isinstance(coefficients, np.ndarray) else object)
    if numbers.ndim != 1:
        raise PspError(
            f"the coefficients must be one number per term, not of shape {numbers.shape}"
        )
    if not isinstance(denominator, Integral) or denominator == 0:
        raise PspError(f"the denominator must be a non-zero integer, not {denominator!r}")
    is_sine = np.asarray(
        False if sine is None else sine, None if isinstance(sine, np.ndarray) else object
    )
    if is_sine.shape not in ((), numbers.shape) or not ((is_sine == 0) | (is_sine == 1)).all():
        raise PspError(f"sine must be True or False for each of the {len(numbers)} terms")
    return from_terms(
        _check_nodes(variables, exponents, len(numbers), "exponents"),
        _check_nodes(angles, multipliers, len(numbers), "multipliers"),
        np.broadcast_to(is_sine.astype(bool), numbers.shape),
        _divide(kinds.coefficients_of(numbers), denominator),
    )


def _divide(coefficients: Coefficients, denominator: int) -> Coefficients:
    return (
        kinds.divide(coefficients, kinds.coefficients_of([denominator]))
        if denominator != 1
        else coefficients
    )


def _check_nodes(given: str | Iterable[str], table: Any, terms: int, what: str) -> Nodes:
    names = name_list(given)
    if len(set(names)) < len(names):
        raise PspError(f"the {what} name one of {', '.join(names)} twice")
    try:
        array = np.zeros((terms, 0), int) if table is None else np.asarray(table)
    except ValueError:
        raise PspError(f"the {what} must be a table with rows of one length") from None
    if array.ndim == 1 and (len(names) == 1 or not terms):
        array = array.reshape(len(array), len(names))
    if array.shape != (terms, len(names)):
        raise PspError(
            f"the {what} must have a row for each of {terms} terms and a column for each of "
            f"{len(names)} names, but their shape is {array.shape}"
        )
    ordered = in_natural_order(names)
    rows = array.T[[names.index(name) for name in ordered]]
    if rows.dtype.kind == "f" and (np.abs(rows) <= LIMIT).all() and (rows == np.rint(rows)).all():
        rows = rows.astype(np.int32)
    if rows.dtype.kind in "iu" and (top := largest(rows)) <= LIMIT:
        return Nodes(ordered, rows.astype(integer_type(top)))
    values = {value: rational(value, f"each of the {what}") for value in set(rows.ravel().tolist())}
    return nodes_of([dict(zip(ordered, map(values.__getitem__, row))) for row in rows.T.tolist()])
