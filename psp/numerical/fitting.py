"""The coefficients of given terms that fit some samples best."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from psp.errors import PspError, clip
from psp.kernels.arrays import Doubles
from psp.runtime.messages import warn
from psp.series.arrays import Arrays
from psp.series.builder import SeriesBuilder
from psp.series.series import Series, read_text
from psp.storage.validation import by_name, number_array, real_array

# Columns are dependent, or nearly so, if a singular value is below this part of the largest.
_DEPENDENT, _NEARLY_DEPENDENT, _WEAK = 1e-11, 1e-6, 1e-2


def fit(
    terms: Series | str | Iterable[Series | str], points: Mapping[Any, Any], values: Any
) -> Series:
    """Return the terms of a series, with the coefficients that fit values in the least squares.

    `terms` is a series or a list of them, whose own coefficients do not matter. `points` has an
    array for each name, as for `Series.evaluate`. Terms that the samples cannot tell apart are
    named in an error, or in a warning if they barely can.

    >>> import numpy as np
    >>> t = np.linspace(0, 10, 50)
    >>> f = fit("1 + t*cos(M)", {"t": t, "M": 3 * t}, 2 - t * np.cos(3 * t) / 4)
    >>> round(f.coefficient("t*cos(M)"), 12)
    -0.25
    """
    arrays = _list_terms(terms)
    given, kind = number_array(values, "the values")
    wanted = given.astype(complex if kind.is_complex else float).ravel()
    if not np.isfinite(wanted).all():
        raise PspError(f"value number {np.isfinite(wanted).argmin() + 1} is not finite")
    if len(wanted) < len(arrays.sine):
        raise PspError(f"{len(wanted)} samples cannot tell {len(arrays.sine)} terms apart")
    columns, scales = _tabulate(arrays, by_name(points, {}), given.shape)
    left, sizes, right = np.linalg.svd(columns / scales, full_matrices=False)
    weakest = sizes[-1] / max(sizes[0], 1)
    if weakest < _DEPENDENT:
        raise PspError(f"the samples cannot tell {_name_terms(arrays, right[-1])}")
    projections = left.T @ wanted
    doubt = np.linalg.norm(wanted - left @ projections) / sizes[-1] / len(wanted) ** 0.5
    if weakest < _NEARLY_DEPENDENT or (weakest < _WEAK and doubt > np.linalg.norm(wanted) / 100):
        warn(f"the samples can barely tell {_name_terms(arrays, right[-1])}")
    return Series.from_arrays(right.T @ (projections / sizes) / scales, *arrays[1:6])


def _list_terms(terms: Any) -> Arrays:
    """Return the distinct terms of some series."""
    listed = terms if isinstance(terms, Iterable) and not isinstance(terms, str) else [terms]
    every = SeriesBuilder()
    for item in listed:
        for term in (read_text(item) if isinstance(item, str) else Series(item)).terms():
            every.set(1, *term[1:])
    if not len(series := every.build()):
        raise PspError("there are no terms to fit")
    return series.to_arrays()


def _tabulate(
    arrays: Arrays, points: Mapping[str, Any], shape: tuple[int, ...]
) -> tuple[Doubles, Doubles]:
    """Return a column of values for each term, and the norm of the values of its monomial."""

    def column(name: str) -> Doubles:
        if name not in points:
            raise PspError(f"no value is given for {name}")
        own = real_array(points[name], f"the value of {name}")
        try:
            return np.broadcast_to(own, shape).reshape(-1, 1)
        except ValueError:
            raise PspError(
                f"{name} has the shape {own.shape}, but the values have {shape}"
            ) from None

    monomials = np.ones((math.prod(shape), len(arrays.sine)))
    phases = np.zeros_like(monomials)
    with np.errstate(all="ignore"):
        for name, exponents in zip(arrays.variables, arrays.exponents.T.astype(float)):
            monomials *= column(name) ** exponents
        for name, multipliers in zip(arrays.angles, arrays.multipliers.T.astype(float)):
            phases += column(name) * multipliers
        columns = monomials * np.where(arrays.sine, np.sin(phases), np.cos(phases))
        scales = np.linalg.norm(monomials, axis=0)
    if len(failed := np.argwhere(~np.isfinite(columns + scales))):
        raise PspError(f"{_write_term(arrays, failed[0, 1])} is not finite at every sample")
    return columns, np.where(scales > 0, scales, 1)


def _name_terms(arrays: Arrays, combination: Doubles) -> str:
    """Return words for the terms that weigh most in a combination which nearly vanishes."""
    weights = np.abs(combination)
    first, *others = (
        _write_term(arrays, place)
        for place in np.argsort(-weights)[:4]
        if weights[place] > weights.max() / 20
    )
    advice = "leave one out, or take more samples over a wider range"
    return f"{first} from {' and '.join(others) or 'zero'}; {advice}"


def _write_term(arrays: Arrays, place: int) -> str:
    _, variables, exponents, angles, multipliers, sine, _ = arrays
    own = [place]
    return clip(
        str(Series.from_arrays([1], variables, exponents[own], angles, multipliers[own], sine[own]))
    )
