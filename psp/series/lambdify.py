"""`lambdify`: several series as one function of numbers, which evaluates each node once."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.evaluation.program import Program
from psp.series.series import Name, Operand, Series, fractions_of, from_data, is_operand
from psp.storage.fractions import Fractions
from psp.storage.names import in_natural_order, name_list


def lambdify(
    series: Operand | Iterable[Operand], names: Name | Iterable[Name]
) -> Callable[..., Any]:
    """Return a fast numerical function that evaluates a series, or several series at once.

    The function takes a number or an array for each of the `names`, in their order. For a list of
    series it returns an array, whose first axis runs over them.

    >>> import psp
    >>> position = lambdify([psp.parse("cos(E) - e"), psp.parse("1 - e*cos(E)")], "e E")
    >>> position(0.25, 0.0)
    array([0.75, 0.75])
    """
    if isinstance(names, Series) and (len(names) > 1 or names.angles):
        raise PspError('the series comes first, and then its names, as in lambdify(f, "e M")')
    is_single = is_operand(series) or isinstance(series, str) or not isinstance(series, Iterable)
    listed: Any = [series] if is_single else series
    return _Function(list(map(fractions_of, listed)), name_list(names), is_single)


class _Function:
    """A function that `lambdify` has made."""

    def __init__(self, series: list[Fractions], names: tuple[str, ...], is_single: bool) -> None:
        used = {name for f in series for name in f.variables + f.angles}
        if missing := in_natural_order(used.difference(names)):
            raise PspError(f"the series also have {', '.join(missing)}; list every name")
        if not series or len(set(names)) < len(names):
            raise PspError("lambdify needs at least one series, and each name only once")
        self._series, self._names, self._is_single = series, names, is_single
        self._program = Program(series, names)

    def __reduce__(self) -> tuple[Any, ...]:
        series = list(map(from_data, self._series))
        return lambdify, (series[0] if self._is_single else series, self._names)

    def __call__(self, *values: Any) -> Any:
        if len(values) != len(self._names):
            raise PspError(
                f"expected values of {', '.join(self._names)}, but there are {len(values)}"
            )
        try:
            point = np.array(values)
        except ValueError:
            point = np.array(None)  # The shapes differ.
        if point.dtype.kind in "fi" and point.ndim <= 2 and self._program.takes_doubles:
            results = self._program.at(point.astype(float, copy=False))
        else:
            results = np.array(self._program.evaluate(dict(zip(self._names, values))))
        return results[0] if self._is_single else results

    def __repr__(self) -> str:
        return f"<a function of {', '.join(self._names)}>"
