"""The value of a series at one point or at many."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.doubles import Double
from psp.coefficients.squaring import by_squaring
from psp.errors import PspError
from psp.evaluation import wide_range
from psp.kernels.arrays import Array, Doubles, Integers
from psp.storage.names import in_natural_order
from psp.storage.nodes import arguments_of, leading_signs
from psp.storage.plain import Store
from psp.storage.validation import number_array

# Up to this many terms times points NumPy takes less time than importing numba, and little memory.
MOST_SMALL_WORK = 500_000
_FEW_ANGLES = 32


def evaluate(store: Store, point: Mapping[str, Any]) -> Any:
    """Return the value: a number, or an array with the broadcast shape of the values.

    It is in doubles, unless a coefficient or a value is a ball.
    """
    names = in_natural_order(store.variables + store.angles)
    if missing := [name for name in names if name not in point]:
        raise PspError(f"no value is given for {', '.join(missing)}")
    given = {name: number_array(value, f"the value of {name}") for name, value in point.items()}
    try:
        shape = np.broadcast_shapes(*(array.shape for array, _ in given.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, (array, _) in given.items())
        raise PspError(f"the shapes of the values do not fit together: {shapes}") from None
    point_kind = kinds.common_kind([Double, *(given[name][1] for name in names)])
    kind = kinds.common_kind([point_kind, store.kind])
    point_kind = kinds.kind_in(kind.family, point_kind.is_complex)

    def rows_for(names: tuple[str, ...]) -> Array:
        rows = np.empty((len(names), *shape), point_kind.of([]).to_array().dtype)
        for row, name in enumerate(names):
            array = given[name][0]
            if kind.encloses:
                typed = np.asarray(point[name], object)  # NumPy rounds an integer beside a float.
                array = point_kind.of(typed.ravel().tolist()).to_array().reshape(array.shape)
            try:
                rows[row, ...] = array
            except OverflowError:
                raise PspError(f"the value of {name} is beyond the range of doubles") from None
        return rows.reshape(len(names), math.prod(shape))

    variables, angles = rows_for(store.variables), rows_for(store.angles)
    if kind.encloses:
        coefficients = kinds.as_kind(kind, store.coefficients).to_array()
        results = kind.of(numpy_values(store, coefficients, variables, angles)).to_array()
    else:
        results = _in_doubles(store, variables, angles)
        _refuse_failures(store, results, variables, angles)
    return results.reshape(shape) if shape else results.item()


def _in_doubles(store: Store, variables: Array, angles: Array) -> Array:
    extreme = wide_range.is_needed(store.keys.monomials, variables)
    if not extreme.any():
        return _within_range(store, variables, angles)
    coefficients = kinds.as_doubles(store.coefficients)
    results = np.empty(len(extreme), np.result_type(coefficients, variables))
    if not extreme.all():
        results[~extreme] = _within_range(store, variables[:, ~extreme], angles[:, ~extreme])
    points, step = np.flatnonzero(extreme), MOST_SMALL_WORK // len(store) + 1
    for block in np.split(points, range(step, len(points), step)):
        with np.errstate(all="ignore"):
            mantissas, shifts = wide_range.monomials(
                store.keys.monomials, _roots(store, variables[:, block])
            )
            terms = store.keys.by_monomial(mantissas.T) * coefficients
            terms *= store.keys.by_harmonic(_harmonics(store, angles[:, block]).T)
            results[block] = wide_range.shift_by(terms, store.keys.by_monomial(shifts.T)).sum(
                axis=1
            )
    return results


def _within_range(store: Store, variables: Array, angles: Array) -> Array:
    coefficients, points = kinds.as_doubles(store.coefficients), variables.shape[1]
    if len(store) * points <= MOST_SMALL_WORK:
        return numpy_values(store, coefficients, variables, angles)
    if np.iscomplexobj(variables):
        step = MOST_SMALL_WORK // len(store) + 1
        blocks = [slice(begin, begin + step) for begin in range(0, points, step)]
        return np.concatenate(
            [numpy_values(store, coefficients, variables[:, b], angles[:, b]) for b in blocks]
        )
    values = compiled_values(store, coefficients.real, variables, angles)
    if store.coefficients.is_complex:
        return values + 1j * compiled_values(store, coefficients.imag, variables, angles)
    return values


def numpy_values(store: Store, coefficients: Array, variables: Array, angles: Array) -> Array:
    """Evaluate each node once, and then each term. This serves doubles and balls alike."""
    monomials = np.zeros((store.keys.monomials.size, variables.shape[1]), variables.dtype) + 1
    with np.errstate(all="ignore"):
        for exponents, values in zip(store.keys.monomials.vectors, _roots(store, variables)):
            monomials *= _powers(values, exponents)
        harmonics = _harmonics(store, angles)
        terms = (
            store.keys.by_monomial(monomials.T) * store.keys.by_harmonic(harmonics.T) * coefficients
        )
        return np.ascontiguousarray(terms).sum(axis=1)  # NumPy adds a contiguous axis pairwise.


def _harmonics(store: Store, angles: Array) -> Array:
    """Return a table with a row for each harmonic and a column for each point."""
    harmonics = np.zeros((store.keys.harmonics.size, angles.shape[1]), angles.dtype)
    for multipliers, values in zip(store.keys.harmonics.vectors, angles):
        # Among many angles, each is in few harmonics.
        used = np.flatnonzero(multipliers) if len(angles) > _FEW_ANGLES else slice(None)
        harmonics[used] += multipliers[used][:, None] * values
    signs = leading_signs(store.keys.harmonics.vectors)
    harmonics[signs < 0] = np.sin(harmonics[signs < 0])
    harmonics[signs > 0] = np.cos(harmonics[signs > 0])
    harmonics[signs == 0] = 1
    return harmonics


def _powers(values: Array, exponents: Integers) -> Array:
    """Return a table with a row for each exponent and a column for each value."""
    if values.dtype != object:
        low, high = int(exponents.min()), int(exponents.max())
        if high - low >= len(exponents):
            return values ** exponents[:, None]
        powers = values ** np.arange(low, high + 1)[:, None]
        return powers.take(exponents.astype(int) - low, axis=0)
    table = {0: values * 0 + 1}
    for exponent in set(exponents.tolist()) - {0}:
        table[exponent] = by_squaring(values if exponent > 0 else 1 / values, abs(exponent))
    return np.array([table[exponent] for exponent in exponents.tolist()])


def _roots(store: Store, variables: Array) -> Array:
    """Return the values whose integer powers are those of the variables."""
    if not store.keys.monomials.denominators:
        return variables
    roots = variables.copy()
    for row, n in zip(roots, store.keys.monomials.denominators):
        if n > 1:
            with np.errstate(all="ignore"):
                row[:] = [ball.root(n) for ball in row] if row.dtype == object else row ** (1 / n)
    return roots


def compiled_values(
    store: Store, coefficients: Doubles, variables: Doubles, angles: Doubles
) -> Doubles:
    """Evaluate by the kernel, which uses harmonic recurrences."""
    from psp.kernels import evaluation

    # With the first multiplier positive, a sine shares its argument with the cosine.
    arguments, is_sine = arguments_of(store.keys.harmonics.vectors)
    coefficients = np.where(store.keys.by_harmonic(is_sine), -1.0, 1.0) * coefficients
    terms = evaluation.Terms(store.keys.harmonic_starts, is_sine, store.keys.rows, coefficients)
    roots = _roots(store, variables)
    return evaluation.evaluate(terms, store.keys.monomials.vectors, arguments, roots, angles)


def _refuse_failures(store: Store, results: Array, variables: Array, angles: Array) -> None:
    """Raise an error if finite values gave no finite result. A NaN that was put in comes out."""
    failed = np.flatnonzero(~np.isfinite(results))
    failed = failed[np.isfinite(np.vstack([variables[:, failed], angles[:, failed]])).all(axis=0)]
    if not len(failed):
        return
    point = dict(zip(store.variables, variables[:, failed[0]].tolist()))
    for name, value in point.items():
        if value == 0 and store.keys.monomials.row(name).min() < 0:
            raise PspError(f"division by zero: {name} is 0, and has a negative exponent")
        if isinstance(value, float) and value < 0 and store.keys.monomials.denominator(name) > 1:
            raise PspError(f"{name} has a fractional exponent, so it cannot be {value}")
    place = ", ".join(f"{name} = {value!r}" for name, value in point.items())
    raise PspError(f"the value overflows the range of doubles{place and ' at '}{place}")
