"""Vectors and matrices of series, which are NumPy arrays of objects."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from psp.errors import PspError, clip
from psp.kernels.arrays import Array
from psp.runtime.messages import expecting_lost_order
from psp.series.functions import dot
from psp.series.series import Names, Operand, Series, fractions_of, known_of
from psp.series.truncation import active, assume_complete, replaced_by
from psp.storage.bounds import DegreeBound, Truncation
from psp.storage.names import name_list

_MOST_MINORS = 5000  # A full matrix of 14 rows has fewer minors of one size.
_ROUNDING = 2.0**-50


def array_of(values: Any, what: str) -> Array:
    """Return nested lists or an array of series and numbers as an array of series."""
    try:
        array = np.array(values, object)
    except ValueError:
        raise PspError(f"{what} must have rows of one length") from None
    for place, value in enumerate(array.flat):
        if isinstance(value, Iterable) and not isinstance(value, str):
            raise PspError(
                f"{what} must be a list, or have rows of one length, not {clip(repr(values))}"
            )
        array.flat[place] = value if isinstance(value, Series) else Series(value)
    return array


def jacobian(functions: Iterable[Operand], names: Names) -> Array:
    """Return the array of derivatives, with a row for each function and a column for each name.

    >>> import psp
    >>> jacobian([psp.parse("r*cos(a)"), psp.parse("r*sin(a)")], "r a").tolist()
    [[cos(a), -r*sin(a)], [sin(a), r*cos(a)]]
    """
    array, listed = array_of(functions, "the functions"), name_list(names)
    slopes = [f.diff(name) for f in array.flat for name in listed]
    return array_of(slopes, "the derivatives").reshape(*array.shape, len(listed))


def det(matrix: Any) -> Series:
    """Return the determinant of a square matrix of series. It needs no division.

    >>> import psp
    >>> det(jacobian([psp.parse("r*cos(a)"), psp.parse("r*sin(a)")], "r a"))
    r
    """
    return _find_determinant(_check_square(matrix), dot)


def solve_linear(matrix: Any, right: Any) -> Array:
    """Return the array x for which matrix @ x equals a vector or a matrix.

    It is exact, with denominators, unless a truncation expands them.

    >>> import psp
    >>> (x,) = psp.symbols("x")
    >>> solve_linear([[1, x], [x, 1]], [1, 1]).tolist()
    [1/(1 + x), 1/(1 + x)]
    """
    square, sides = _check_square(matrix), array_of(right, "the right side")
    if sides.ndim not in (1, 2) or len(sides) != (size := len(square)):
        raise PspError(f"the right side must have {len(square)} rows, not the shape {sides.shape}")
    if not sides.size:
        return sides
    both = np.column_stack([square, sides])
    # The determinant's lowest degree is lost in the quotient, so the minors go that much further.
    rule = active()
    margins = [2 * _find_leading_degree(square, bound) for bound in rule.bounds]
    with replaced_by(rule.loosen(margins)), expecting_lost_order():
        minors = _expand_minors(both, dot)
    determinant = minors.get(every := (1 << size) - 1, Series(0))
    _require_regular(square, determinant)
    solution = np.empty((size, both.shape[1] - size), object)
    for row, column in np.ndindex(solution.shape):  # This is Cramer's rule.
        minor = minors.get(every - (1 << row) + (1 << size + column), Series(0))
        solution[row, column] = (-minor if (size - 1 - row) % 2 else minor) / determinant
    return solution.reshape(sides.shape)


def _check_square(matrix: Any) -> Array:
    array = array_of(matrix, "the matrix")
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise PspError(f"the matrix must be square, but its shape is {array.shape}")
    return array


def _find_leading_degree(square: Array, bound: DegreeBound) -> Any:
    """Return the lowest degree of the determinant, or 0 if it is negative or far past a bound."""
    for limit in 0, max(bound.limit, 1), 2 * max(bound.limit, 1) + len(square):
        with replaced_by(Truncation((bound._replace(limit=limit),))), assume_complete():
            if len(determinant := _find_determinant(square, dot)):
                return max(bound.lowest(fractions_of(determinant)), 0)
    return 0


def _find_determinant(square: Array, add_products: Callable[..., Any]) -> Any:
    if not len(square):
        return Series(1)
    return _expand_minors(square, add_products).get((1 << len(square)) - 1, Series(0))


def _expand_minors(
    matrix: Array, add_products: Callable[[Sequence[Any], Sequence[Any]], Any]
) -> dict[int, Any]:
    """Return the minors of all rows, by the bits of their columns, from Laplace's expansion.

    A minor has one column at most from beyond the square part.
    """
    minors: dict[int, Any] = {0: 1}
    for row in matrix:
        pairs = defaultdict(list)
        for column, entry in enumerate(row):
            if isinstance(entry, Series) and not (len(entry) or known_of(entry).tail):
                continue
            signed = entry, -entry
            for columns, minor in minors.items():
                if not (
                    columns >> column & 1 or (column >= len(matrix) and columns >> len(matrix))
                ):
                    pairs[columns | 1 << column].append(
                        (signed[(columns >> column).bit_count() % 2], minor)
                    )
        if len(pairs) > _MOST_MINORS * (1 + len(row) - len(matrix)):
            raise PspError(f"a matrix of {len(matrix)} rows with so few zeros has too many minors")
        minors = {columns: add_products(*zip(*own)) for columns, own in pairs.items()}
    return minors


def _require_regular(square: Array, determinant: Series) -> None:
    """Refuse a determinant that is zero, or in doubles only the rounding of its products."""
    if not len(determinant.together()):
        cause = " through the degree that is known" if known_of(determinant).tail else ""
        raise PspError(f"the matrix is singular{cause}")
    if determinant.kind.endswith("double") and not any(f.denominators() for f in square.flat):
        sizes = np.array([[float(f.norm()) for f in row] for row in square])
        bound = _find_determinant(sizes, lambda us, vs: np.abs(us) @ vs)
        if determinant.norm() < _ROUNDING * len(square) * bound:
            raise PspError("the matrix is singular, within the rounding of its doubles")
