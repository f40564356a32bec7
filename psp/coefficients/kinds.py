"""The kinds of coefficient: which one a number has, and which one a mixture takes."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from numbers import Complex, Rational, Real

import numpy as np

from psp.coefficients.base import Coefficients, Kind, Number
from psp.coefficients.complex_fraction import ComplexFraction
from psp.coefficients.doubles import ComplexDouble, Double
from psp.coefficients.exact import Exact
from psp.coefficients.exact_complex import ExactComplex
from psp.errors import PspError
from psp.kernels.arrays import Array

_FAMILIES = ("exact", "double", "ball")  # a mixture takes the later family


def kind_in(family: str, is_complex: bool) -> Kind:
    if family == "ball":
        from psp.coefficients.balls import Ball, ComplexBall

        return ComplexBall if is_complex else Ball
    if family == "double":
        return ComplexDouble if is_complex else Double
    return ExactComplex if is_complex else Exact


def _find_kind(number_type: type) -> Kind | None:
    """Return the kind that holds numbers of a type, if any does."""
    if issubclass(number_type, (int, Fraction, Rational)):
        return Exact
    if issubclass(number_type, (float, Real)):
        return Double
    if issubclass(number_type, Complex | ComplexFraction):
        return ExactComplex if number_type is ComplexFraction else ComplexDouble
    if number_type.__name__ in ("arb", "acb") and str(number_type.__module__).startswith("flint"):
        return kind_in("ball", number_type.__name__ == "acb")
    return None


kind_of: Callable[[type], Kind | None] = cache(_find_kind)


def kind_of_number(number: Number) -> Kind:
    """Return the kind of a coefficient that a user has given."""
    return kind_of(type(number)) or _require_kind(type(number))


def _require_kind(number_type: type) -> Kind:
    if (kind := kind_of(number_type)) is None:
        raise PspError(f"a coefficient must be a number, not a {number_type.__name__}")
    return kind


def common_kind(kinds: Iterable[Kind]) -> Kind:
    kinds = set(kinds)
    if len(kinds) == 1:
        return kinds.pop()
    family = max((kind.family for kind in kinds), key=_FAMILIES.index, default="exact")
    return kind_in(family, any(kind.is_complex for kind in kinds))


def as_kind(kind: Kind, array: Coefficients) -> Coefficients:
    if type(array) is kind:
        return array
    if array.is_complex and not kind.is_complex:
        array, imaginary = array.parts()
        if imaginary.nonzero().any():
            raise PspError("the coefficients are not real; take the real part first")
    return kind.convert(array)


def as_doubles(array: Coefficients) -> Array:
    """Return the nearest real or complex doubles."""
    doubles = as_kind(kind_in("double", array.is_complex), array)
    assert isinstance(doubles, Double)
    return doubles.values


def promote(arrays: Sequence[Coefficients]) -> Sequence[Coefficients]:
    """Return the arrays in their common kind."""
    if len(present := set(map(type, arrays))) == 1:
        return arrays
    kind = common_kind(present)
    return [as_kind(kind, array) for array in arrays]


def join(arrays: Sequence[Coefficients]) -> Coefficients:
    arrays = promote(arrays)
    return arrays[0] if len(arrays) == 1 else arrays[0].join(arrays)


def multiply(left: Coefficients, right: Coefficients) -> Coefficients:
    left, right = promote([left, right])
    return left.multiply(right)


def divide(left: Coefficients, right: Coefficients) -> Coefficients:
    left, right = promote([left, right])
    return left.divide(right)


def coefficients_of(numbers: Sequence[Number] | Array) -> Coefficients:
    """Return the array of some numbers, in their common kind."""
    if isinstance(numbers, np.ndarray) and numbers.dtype != object:
        number_types = {numbers.dtype.type}
    else:
        number_types = set(map(type, numbers))
    if number_types == {int} and isinstance(numbers, np.ndarray):
        return Exact.of_integers(numbers)
    return common_kind(map(_require_kind, number_types)).of(numbers)
