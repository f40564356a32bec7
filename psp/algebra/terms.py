"""Series as lists of terms and as arrays, in the form that people write: cos and sin by name."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from numbers import Integral
from typing import Any, Literal, NamedTuple

import numpy as np

from psp.algebra.truncation import rational
from psp.errors import PspError
from psp.kernels.arrays import Array, Integers, Mask, gather, integer_type, largest
from psp.kernels.codes import encode, rank, stable_order
from psp.kernels.threads import Job, side_by_side
from psp.storage import kinds
from psp.storage.assembly import from_terms
from psp.storage.coefficients import Coefficients, Number
from psp.storage.names import in_natural_order, name_list
from psp.storage.nodes import LIMIT, Entry, Nodes, arguments_of, nodes_of
from psp.storage.store import Store


class Term(NamedTuple):
    """coefficient · Π name^exponent · function(Σ multiplier·name). Zero entries are left out."""

    coefficient: Number
    exponents: Mapping[str, Entry]
    multipliers: Mapping[str, int]
    function: Literal["cos", "sin"]


class Arrays(NamedTuple):
    """A series as arrays with a row for each term, in the order of `Series.from_arrays`."""

    numerators: Array  # doubles; for an exact series int64, or Python integers where they are long
    variables: tuple[str, ...]
    exponents: Array  # (terms, variables): int32, or `Fraction` objects if any is not whole
    angles: tuple[str, ...]
    multipliers: Integers  # (terms, angles); the first that is not zero is positive
    sine: Mask  # (terms,): a sine rather than a cosine
    denominator: int  # common to all the numerators; 1 for doubles

    @property
    def coefficients(self) -> Array:
        """The numerators over the denominator: doubles, or `Fraction` objects."""
        array = _divided(kinds.coefficients_of(self.numerators), self.denominator)
        return np.array(array.numbers())


class Written(NamedTuple):
    """A store's arguments and coefficients as written, and its terms in canonical order."""

    arguments: Nodes
    is_sine: Mask  # (harmonics,)
    coefficients: Coefficients  # in leaf order
    order: Integers


def written(store: Store, by: str = "harmonic") -> Written:
    """Order the terms as San-Juan & Abad do: nodes lexicographically, a cosine before its sine."""
    arguments, is_sine, coefficients = as_written(store)
    _, columns = rank(encode([*arguments, is_sine], store.harmonics.size))
    _, rows = rank(encode(store.monomials.vectors, store.monomials.size))
    keys = [columns.take(store.columns), rows.take(store.rows)]
    order = stable_order(encode(keys if by == "harmonic" else keys[::-1], len(store)))
    return Written(Nodes(store.harmonics.names, arguments), is_sine, coefficients, order)


def as_written(store: Store) -> tuple[Integers, Mask, Coefficients]:
    """The arguments with a positive first multiplier, which are sines, and the coefficients."""
    arguments, is_sine = arguments_of(store.harmonics.vectors)
    coefficients = store.coefficients
    if is_sine.any():
        coefficients = coefficients.scaled(gather(1 - 2 * is_sine.view(np.int8), store.columns))
    return arguments, is_sine, coefficients


def terms_of(store: Store, by: str) -> Iterator[Term]:
    """The terms one by one, grouped by harmonic or by monomial."""
    arguments, is_sine, coefficients, order = written(store, by)
    exponents, multipliers = store.monomials.entries(), arguments.entries()
    rows, columns = store.rows.take(order).tolist(), store.columns.take(order).tolist()
    for number, row, column in zip(coefficients.take(order).numbers(), rows, columns):
        function: Literal["cos", "sin"] = "sin" if is_sine[column] else "cos"
        yield Term(
            number,
            dict(exponents[row]),
            {name: int(k) for name, k in multipliers[column]},
            function,
        )


def brief(store: Store) -> str:
    """The first term of a store as text, for an error message."""
    from psp.text.printer import readable

    text = readable(leading_terms(store, 1))
    return text if len(text) <= 80 else f"{text[:38]}...{text[-38:]}"


def leading_terms(store: Store, count: int) -> Store:
    """The terms that are printed first."""
    wanted = np.zeros(len(store), bool)
    wanted[written(store).order[:count]] = True
    return store.select(wanted)


def store_of_terms(terms: Sequence[Term]) -> Store:
    """The sum of some terms, whose names and integers are trusted."""
    exponents = nodes_of([term.exponents for term in terms])
    arguments = nodes_of([term.multipliers for term in terms])
    is_sine = np.array([term.function == "sin" for term in terms], bool)
    coefficients = kinds.coefficients_of([term.coefficient for term in terms])
    return from_terms(exponents, arguments, is_sine, coefficients)


def arrays_of(store: Store) -> Arrays:
    """The terms in leaf order, as fresh arrays."""
    arguments, is_sine, coefficients = as_written(store)
    jobs: list[Job] = [
        partial(gather, _exponents(store.monomials), store.rows),
        partial(gather, arguments.astype(np.int32), store.columns),
        partial(gather, is_sine, store.columns),
        coefficients.to_array,
    ]
    exponents, multipliers, sine, numerators = side_by_side(jobs, len(store))
    variables, angles = store.monomials.names, store.harmonics.names
    return Arrays(
        numerators, variables, exponents.T, angles, multipliers.T, sine, coefficients.denominator
    )


def _exponents(monomials: Nodes) -> Array:
    if not monomials.denominators:
        return monomials.vectors.astype(np.int32)
    units = [[Fraction(1, denominator)] for denominator in monomials.denominators]
    return monomials.vectors.astype(object) * units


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
        _checked_nodes(variables, exponents, len(numbers), "exponents"),
        _checked_nodes(angles, multipliers, len(numbers), "multipliers"),
        np.broadcast_to(is_sine.astype(bool), numbers.shape),
        _divided(kinds.coefficients_of(numbers), denominator),
    )


def _divided(coefficients: Coefficients, denominator: int) -> Coefficients:
    return (
        kinds.over(coefficients, kinds.coefficients_of([denominator]))
        if denominator != 1
        else coefficients
    )


def _checked_nodes(given: str | Iterable[str], table: Any, terms: int, what: str) -> Nodes:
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
    nodes = nodes_of([dict(zip(ordered, map(values.__getitem__, row))) for row in rows.T.tolist()])
    if nodes.denominators and what == "multipliers":
        raise PspError("the multipliers must be integers")
    return nodes
