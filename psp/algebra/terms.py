"""Series as lists of terms and as arrays, in the form that people write: cos and sin by name."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, Literal, NamedTuple

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array, Integers, Mask, gather, integer_type, largest
from psp.kernels.codes import encode, rank, stable_order
from psp.storage import kinds
from psp.storage.assembly import from_terms
from psp.storage.coefficients import Coefficients, Number
from psp.storage.names import in_natural_order, name_list
from psp.storage.nodes import LIMIT, Nodes, arguments_of, beyond_limit
from psp.storage.store import Store


class Term(NamedTuple):
    """coefficient · Π name^exponent · function(Σ multiplier·name). Zero entries are left out."""

    coefficient: Number
    exponents: Mapping[str, int]
    multipliers: Mapping[str, int]
    function: Literal["cos", "sin"]


class Arrays(NamedTuple):
    """A series as arrays with a row for each term, in the order of `Series.from_arrays`."""

    numerators: Array  # doubles; for an exact series int64, or Python integers where they are long
    variables: tuple[str, ...]
    exponents: Integers  # (terms, variables)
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
    arguments, is_sine, coefficients = _with_positive_arguments(store)
    _, columns = rank(encode([*arguments, is_sine], store.harmonics.size))
    _, rows = rank(encode(store.monomials.vectors, store.monomials.size))
    keys = [columns.take(store.columns), rows.take(store.rows)]
    order = stable_order(encode(keys if by == "harmonic" else keys[::-1], len(store)))
    return Written(Nodes(store.harmonics.names, arguments), is_sine, coefficients, order)


def _with_positive_arguments(store: Store) -> tuple[Integers, Mask, Coefficients]:
    arguments, is_sine = arguments_of(store.harmonics.vectors)
    coefficients = store.coefficients
    if is_sine.any():
        coefficients = coefficients.scaled(gather(1 - 2 * is_sine.view(np.int8), store.columns))
    return arguments, is_sine, coefficients


def terms_of(store: Store, by: str) -> Iterator[Term]:
    """The terms one by one, grouped by harmonic or by monomial."""
    arguments, is_sine, coefficients, order = written(store, by)
    exponents, multipliers = entries(store.monomials), entries(arguments)
    rows, columns = store.rows.take(order).tolist(), store.columns.take(order).tolist()
    for number, row, column in zip(coefficients.take(order).numbers(), rows, columns):
        function: Literal["cos", "sin"] = "sin" if is_sine[column] else "cos"
        yield Term(number, dict(exponents[row]), dict(multipliers[column]), function)


def entries(nodes: Nodes) -> list[list[tuple[str, int]]]:
    """Each node's names with their entries, where those are not zero."""
    return [[e for e in zip(nodes.names, vector) if e[1]] for vector in nodes.vectors.T.tolist()]


def store_of_terms(terms: Sequence[Term]) -> Store:
    """The sum of some terms, whose names and integers are trusted."""
    exponents = _nodes_of([term.exponents for term in terms])
    arguments = _nodes_of([term.multipliers for term in terms])
    is_sine = np.array([term.function == "sin" for term in terms], bool)
    coefficients = kinds.coefficients_of([term.coefficient for term in terms])
    return from_terms(exponents, arguments, is_sine, coefficients)


def _nodes_of(mappings: list[Mapping[str, int]]) -> Nodes:
    names = in_natural_order(name for mapping in mappings for name in mapping)
    row_of = {name: row for row, name in enumerate(names)}
    rows = [row_of[name] for mapping in mappings for name in mapping]
    values = [value for mapping in mappings for value in mapping.values()]
    sizes = list(map(abs, values))
    if (top := max(sizes, default=0)) > LIMIT:
        raise beyond_limit(names[rows[sizes.index(top)]])
    vectors = np.zeros((len(names), len(mappings)), integer_type(top))
    vectors[rows, np.repeat(np.arange(len(mappings)), list(map(len, mappings)))] = values
    return Nodes(names, vectors)


def arrays_of(store: Store) -> Arrays:
    """The terms in leaf order, as fresh arrays."""
    arguments, is_sine, coefficients = _with_positive_arguments(store)
    return Arrays(
        coefficients.to_array(),
        store.monomials.names,
        gather(store.monomials.vectors.astype(np.int32), store.rows).T,
        store.harmonics.names,
        gather(arguments.astype(np.int32), store.columns).T,
        gather(is_sine, store.columns),
        coefficients.denominator,
    )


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
    is_sine = np.asarray(False if sine is None else sine)
    if is_sine.shape not in ((), numbers.shape) or not np.isin(is_sine, (0, 1)).all():
        raise PspError(f"sine must be True or False for each of the {len(numbers)} terms")
    return from_terms(
        _checked_nodes(variables, exponents, len(numbers), "exponents"),
        _checked_nodes(angles, multipliers, len(numbers), "multipliers"),
        np.broadcast_to(is_sine.astype(bool), numbers.shape),
        _divided(kinds.coefficients_of(numbers), denominator),
    )


def _divided(coefficients: Coefficients, denominator: int) -> Coefficients:
    return coefficients.over(coefficients.of([denominator])) if denominator != 1 else coefficients


def _checked_nodes(given: str | Iterable[str], table: Any, terms: int, what: str) -> Nodes:
    names = name_list(given)
    if len(set(names)) < len(names):
        raise PspError(f"the {what} name one of {', '.join(names)} twice")
    try:
        array = np.zeros((terms, 0), int) if table is None else np.asarray(table)
        if array.ndim == 1 and (len(names) == 1 or not terms):
            array = array.reshape(len(array), len(names))
        whole = array.dtype.kind in "iu" or bool(np.isfinite(x := array.astype(float)).all())
        whole = whole and (array.dtype.kind in "iu" or bool((x == np.rint(x)).all()))
    except (TypeError, ValueError, OverflowError):
        whole = False
    if not whole:
        raise PspError(f"the {what} must be a table of integers")
    if array.shape != (terms, len(names)):
        raise PspError(
            f"the {what} must have a row for each of {terms} terms and a column for each of "
            f"{len(names)} names, but their shape is {array.shape}"
        )
    if (top := largest(array)) > LIMIT:
        raise beyond_limit(next(n for n, column in zip(names, array.T) if largest(column) > LIMIT))
    ordered = in_natural_order(names)
    return Nodes(ordered, array.astype(integer_type(top)).T[[names.index(n) for n in ordered]])
