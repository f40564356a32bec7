"""The value of a series at one point or at many."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array, Doubles
from psp.storage import kinds
from psp.storage.doubles import Double
from psp.storage.names import in_natural_order
from psp.storage.nodes import leading_signs
from psp.storage.store import Store

# Up to this many terms times points NumPy takes less time than importing numba, and little memory.
MOST_SMALL_WORK = 500_000


def evaluate(store: Store, point: Mapping[str, Any]) -> Any:
    """The value in doubles: a float, or an array with the broadcast shape of the values."""
    names = in_natural_order(store.monomials.names + store.harmonics.names)
    if missing := [name for name in names if name not in point]:
        raise PspError(f"no value is given for {', '.join(missing)}")
    values = {name: real_array(value, f"the value of {name}") for name, value in point.items()}
    try:
        shape = np.broadcast_shapes(*(value.shape for value in values.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {value.shape}" for name, value in values.items())
        raise PspError(f"the shapes of the values do not fit together: {shapes}") from None

    def rows_for(names: tuple[str, ...]) -> Doubles:
        rows = np.empty((len(names), *shape))
        for row, name in enumerate(names):
            rows[row] = values[name]
        return rows.reshape(len(names), math.prod(shape))

    variables, angles = rows_for(store.monomials.names), rows_for(store.harmonics.names)
    small = len(store) * math.prod(shape) <= MOST_SMALL_WORK
    results = (numpy_values if small else compiled_values)(store, variables, angles)
    _refuse_failures(store, results, variables, angles)
    return results.reshape(shape) if shape else results.item()


def real_array(value: Any, what: str) -> Doubles:
    """A user's number or numbers as an array of doubles."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biuf" or (array.dtype == object and None not in array):
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise PspError(f"{what} must be a real number or an array of them, not {value!r}")


def numpy_values(store: Store, variables: Doubles, angles: Doubles) -> Doubles:
    """The plain formula: each node once, then each term."""
    monomials = np.ones((store.monomials.size, variables.shape[1]))
    with np.errstate(all="ignore"):
        for exponents, values in zip(store.monomials.vectors, variables):
            monomials *= values ** exponents[:, None]
        harmonics = np.einsum("ah,ap->hp", store.harmonics.vectors, angles)
        is_sine = leading_signs(store.harmonics.vectors) < 0
        harmonics[is_sine] = np.sin(harmonics[is_sine])
        harmonics[~is_sine] = np.cos(harmonics[~is_sine])
        terms = monomials[store.rows] * harmonics[store.columns] * _doubles(store)[:, None]
        return np.ascontiguousarray(terms.T).sum(axis=1)  # pairwise along a contiguous axis


def compiled_values(store: Store, variables: Doubles, angles: Doubles) -> Doubles:
    """By the kernel, with harmonic recurrences."""
    from psp.kernels import evaluation

    signs = leading_signs(store.harmonics.vectors)
    is_sine = signs < 0
    # With the first multiplier positive, a sine shares its argument with the cosine.
    coefficients = np.where(is_sine.take(store.columns), -1.0, 1.0) * _doubles(store)
    terms = evaluation.Terms(store.harmonic_starts(), is_sine, store.rows, coefficients)
    arguments = store.harmonics.vectors * signs
    return evaluation.evaluate(terms, store.monomials.vectors, arguments, variables, angles)


def _doubles(store: Store) -> Array:
    return kinds.as_kind(Double, store.coefficients).values


def _refuse_failures(store: Store, results: Doubles, variables: Doubles, angles: Doubles) -> None:
    """Raise an error if finite values gave no finite result. A NaN that was put in comes out."""
    failed = np.flatnonzero(~np.isfinite(results))
    failed = failed[np.isfinite(np.vstack([variables[:, failed], angles[:, failed]])).all(axis=0)]
    if not len(failed):
        return
    point = dict(zip(store.monomials.names, variables[:, failed[0]].tolist()))
    for name, value in point.items():
        if value == 0 and store.monomials.row(name).min() < 0:
            raise PspError(f"division by zero: {name} is 0, and has a negative exponent")
    place = ", ".join(f"{name} = {value!r}" for name, value in point.items())
    raise PspError(f"the value overflows the range of doubles{place and ' at '}{place}")
