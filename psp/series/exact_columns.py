"""Arrays for users' formulas: integers that do not wrap around at 2⁶³, and quick fractions."""

from typing import Any

import numpy as np

from psp.kernels.arrays import Array, Integers
from psp.kernels.codes import encode, rank

_GROWING = np.add, np.subtract, np.multiply, np.square, np.power, np.left_shift, np.lcm
_SAFE_SIZE = 2.0**62


class IntegerColumn(np.ndarray[Any, Any]):
    """An array of integers whose arithmetic moves on to Python's integers where it must."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [np.asarray(a) if isinstance(a, IntegerColumn) else a for a in inputs]
        if "out" in options and isinstance(options["out"][0], IntegerColumn):
            options["out"] = tuple(map(np.asarray, options["out"]))
        if method == "__call__" and ufunc in _GROWING and _may_wrap(ufunc, plain):
            plain = [np.asarray(a).astype(object) for a in plain]
            options.pop("out", None)
        return _as_column(getattr(ufunc, method)(*plain, **options))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return _as_column(super().__array_function__(function, types, arguments, options))


def _as_column(result: Any) -> Any:
    is_integer = isinstance(result, np.ndarray) and result.dtype.kind == "i"
    return result.view(IntegerColumn) if is_integer else result


def _may_wrap(ufunc: Any, inputs: list[Any]) -> bool:
    if not all(isinstance(a, int) or np.asarray(a).dtype.kind in "iub" for a in inputs):
        return False
    if any(isinstance(a, int) and abs(a) >= _SAFE_SIZE for a in inputs):
        return True
    doubles = [np.asarray(a, float) for a in inputs]
    with np.errstate(all="ignore"):
        if ufunc is np.left_shift:
            sizes = doubles[0] * 2 ** doubles[1]
        else:
            sizes = (np.multiply if ufunc is np.lcm else ufunc)(*doubles)
    return bool((np.abs(sizes) >= _SAFE_SIZE).any())


class FractionColumn(np.ndarray[Any, Any]):
    """An array of objects, of which few are distinct. Its arithmetic is done once for each."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [np.asarray(a) if isinstance(a, FractionColumn) else a for a in inputs]
        if "out" in options:
            options["out"] = tuple(
                np.asarray(a) if isinstance(a, FractionColumn) else a for a in options["out"]
            )
        arrays = [a for a in plain if np.ndim(a)]
        is_plain = method == "__call__" and not options and ufunc.nout == 1 and not ufunc.signature
        if (
            not is_plain
            or self.ndim != 1
            or any(
                type(a) is not np.ndarray or a.shape != self.shape or a.itemsize > 8 for a in arrays
            )
        ):
            return getattr(ufunc, method)(*plain, **options)
        examples, places = find_distinct(arrays)
        result = ufunc(*(a.take(examples) if np.ndim(a) else a for a in plain)).take(places)
        return result.view(FractionColumn) if result.dtype.hasobject else result


def find_distinct(arrays: list[Array]) -> tuple[Integers, Integers]:
    """Return one place of each distinct row of some columns, and which of those each row is.

    Objects count as distinct unless they are the same object.
    """
    if not len(arrays[0]):
        return np.zeros(0, int), np.zeros(0, int)
    ranks = [
        np.unique(np.frombuffer(a.tobytes(), f"u{a.itemsize}"), return_inverse=True)[1]
        for a in arrays
    ]
    return rank(encode(ranks, len(ranks[0])))
