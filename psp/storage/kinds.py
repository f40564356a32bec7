"""The kinds of coefficient: which one a number has, and which one a mixture takes."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Rational, Real

import numpy as np

from psp.errors import PspError
from psp.kernels.arrays import Array
from psp.storage.coefficients import Coefficients, Number
from psp.storage.doubles import Double
from psp.storage.exact import Exact

Kind = type[Coefficients]

_PROMOTION: tuple[Kind, ...] = (Exact, Double)  # a mixture takes the later kind


def kind_of(number_type: type) -> Kind | None:
    """The kind that holds numbers of a Python or NumPy type, if any does."""
    if issubclass(number_type, (int, Fraction, Rational)):
        return Exact
    return Double if issubclass(number_type, (float, Real)) else None


def common_kind(kinds: Iterable[Kind]) -> Kind:
    return max(kinds, key=_PROMOTION.index, default=Exact)


def as_kind(kind: Kind, array: Coefficients) -> Coefficients:
    return array if type(array) is kind else kind.converted(array)


def promoted(arrays: Sequence[Coefficients]) -> list[Coefficients]:
    """The arrays in their common kind."""
    kind = common_kind(map(type, arrays))
    return [as_kind(kind, array) for array in arrays]


def joined(arrays: Sequence[Coefficients]) -> Coefficients:
    arrays = promoted(arrays)
    return arrays[0].joined(arrays)


def coefficients_of(numbers: Sequence[Number] | Array) -> Coefficients:
    """Some numbers, in their common kind."""
    typed = isinstance(numbers, np.ndarray) and numbers.dtype != object
    kinds = []
    for number_type in {numbers.dtype.type} if typed else set(map(type, numbers)):  # type: ignore[union-attr]
        if (kind := kind_of(number_type)) is None:
            raise PspError(f"a coefficient must be a number, not a {number_type.__name__}")
        kinds.append(kind)
    return common_kind(kinds).of(numbers)
