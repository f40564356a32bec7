"""What NumPy needs of a series, so that its functions and its arrays of objects work."""

import operator
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

# NumPy applies a function to an array of objects by calling the method of that name on each.
_FUNCTIONS = {
    name: name for name in ["cos", "sin", "tan", "cosh", "sinh", "tanh", "exp", "log", "sqrt"]
}
_FUNCTIONS |= {"arccos": "acos", "arcsin": "asin", "arctan": "atan", "arctan2": "atan2"}
_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "equal": operator.eq,
    "not_equal": operator.ne,
}
_REFLECTED = dict(
    zip(
        _OPERATORS,
        ["__radd__", "__rsub__", "__rmul__", "__rtruediv__", "__rpow__", "__eq__", "__ne__"],
    )
)


class Elementwise:
    """A base class whose objects NumPy treats as numbers."""

    __slots__ = ()

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        name = ufunc.__name__
        operation = _OPERATORS.get(name) or (name in _FUNCTIONS and _find_function(name))
        if operation and method == "__call__" and not options:
            arrays = [x[()] if isinstance(x, np.ndarray) and not x.ndim else x for x in inputs]
            if not any(isinstance(x, np.ndarray | list | tuple) for x in arrays):
                return _apply(name, operation, *arrays)
            boxed = [np.asarray(x, object) for x in arrays]
            result = np.frompyfunc(operation, len(inputs), 1)(*boxed)
            return result.astype(bool) if name.endswith("equal") else result
        boxed = [np.asarray(x, object) if isinstance(x, Elementwise) else x for x in inputs]
        return getattr(ufunc, method)(*boxed, **options)


def _apply(name: str, operation: Callable[..., Any], *operands: Any) -> Any:
    """Apply an operation. A NumPy number on the left would hand it back to NumPy."""
    if name in _REFLECTED and isinstance(operands[0], np.generic):
        result = getattr(operands[1], _REFLECTED[name], lambda _: NotImplemented)(operands[0])
        return name == "not_equal" if result is NotImplemented and "equal" in name else result
    return operation(*operands)


def _find_function(name: str) -> Callable[..., Any]:
    return getattr(import_module("psp"), _FUNCTIONS[name])


def _make_method(name: str) -> Callable[..., Any]:
    def method(*arguments: Any) -> Any:
        return _find_function(name)(*arguments)

    method.__module__ = "numpy"  # It belongs to NumPy's protocol, and not to our interface.
    return method


for _name in _FUNCTIONS:
    setattr(Elementwise, _name, _make_method(_name))
