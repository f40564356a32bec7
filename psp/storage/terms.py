"""Series as lists of terms, in the form that people write: cos and sin by name."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from psp.kernels.arrays import Integers, Mask
from psp.kernels.codes import encode, rank, stable_order
from psp.kernels.gathering import gather
from psp.storage.assembly import from_terms
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Coefficients, Number
from psp.storage.nodes import Entry, Nodes, arguments_of, nodes_of
from psp.storage.store import Store


class Term(NamedTuple):
    """coefficient · Π name^exponent · function(Σ multiplier·name). Zero entries are left out."""

    coefficient: Number  # In the kind of the series.
    exponents: Mapping[str, Entry]  # By variable.
    multipliers: Mapping[str, int]  # By angle.
    function: Literal["cos", "sin"]  # "cos" or "sin".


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
    from psp.printing.canonical import readable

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
