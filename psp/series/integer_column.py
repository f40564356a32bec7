"""Integer arrays for users' formulas, which must not wrap around at 2⁶³."""

from typing import Any

import numpy as np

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
