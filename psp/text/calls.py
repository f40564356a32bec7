"""The work of those functions of text whose arguments differ from the library's."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import psp
from psp.algebra.completeness import propagation
from psp.errors import PspError, whole
from psp.rational.arithmetic import truncate
from psp.runtime import budget
from psp.series import reversion
from psp.series.coordinates import change_coordinates
from psp.series.series import (
    Series,
    finish,
    fractions_of,
    from_data,
    known_of,
    with_family,
)
from psp.series.truncation import active, replaced_by, truncation_from_arguments
from psp.storage.bounds import NONE, DegreeBound
from psp.storage.fractions import ZERO
from psp.storage.names import checked_name

_LARGEST_COUNT = 10_000
_MOST_DERIVATIVES_IN_FILES = 32


def in_pairs(items: tuple[Any, ...]) -> list[tuple[Any, Any]]:
    return list(zip(items[::2], items[1::2]))


def as_mapping(items: tuple[Any, ...]) -> dict[Any, Any]:
    if len(mapping := dict(in_pairs(items))) < len(items) // 2:
        raise PspError("a name is given twice")
    return mapping


def by_name(method: Callable[..., Any]) -> Callable[..., Any]:
    return lambda f, *items: method(f, as_mapping(items))


def change_of_coordinates(source: str, target: str) -> Callable[..., Series]:
    def call(f: Series, *names: str) -> Series:
        pairs = in_pairs(names)
        return change_coordinates(f, source, pairs[::2], target, pairs[1::2])

    return call


# The applications are reached through `psp`, which imports them only when they are called.
def of_kepler(name: str) -> Callable[..., Any]:
    return lambda *arguments: getattr(psp.celestial.kepler, name)(*arguments)


def disturbing_part(part: str) -> Callable[..., Series]:
    def call(degree: int, outer: int = 0, inner: int = 0, alpha: Any = None) -> Series:
        return psp.celestial.disturbing_function(degree, (outer, inner), part, alpha)

    return call


def normal_form(series: Series, degree: int, *names: str) -> Any:
    return psp.hamiltonian.normal_form(psp.hamiltonian.Hamiltonian(series, in_pairs(names)), degree)


def centre_manifold(series: Series, degree: int, *names: str) -> Series:
    hamiltonian = psp.hamiltonian.Hamiltonian(series, in_pairs(names))
    return psp.hamiltonian.centre_manifold(hamiltonian, degree).series


def first_integral(series: Series, degree: int, number: int, *names: str) -> Series:
    return _numbered(
        normal_form(series, degree, *names).first_integrals(), number, "first integral"
    )


def _numbered(results: Sequence[Series], number: Any, what: str) -> Series:
    """Return one of several results, counted from 1."""
    if number not in range(1, len(results) + 1):
        raise PspError(f"there is no {what} {number}: there are {len(results)}")
    return results[int(number) - 1]


def converter(family: str) -> Callable[[Series], Series]:
    return lambda f: with_family(f, family)


def derivative(f: Series, *items: Any) -> Series:
    with replaced_by(NONE):
        for name in _differentiations(items):
            f = f.diff(name)
    return +f


def _differentiations(items: Sequence[Any]) -> list[str]:
    """Return each name as many times as a count after it says."""
    names = []
    for item, following in zip(items, [*items[1:], ""]):
        if isinstance(item, str):
            names += [item] * (
                1 if isinstance(following, str) else checked_count(following, "the order")
            )
        elif not isinstance(following, str):
            raise PspError("each count follows its name, as in diff(f, x, 2, y, 3)")
    if budget.is_limited() and len(names) > _MOST_DERIVATIVES_IN_FILES:
        raise PspError("so many derivatives pass the limit on the work that a file may cause")
    return names


def lost_by_derivatives(bound: DegreeBound, arguments: list[Any]) -> Any:
    """Return the degrees that are lost beyond the one which every derivative allows for."""
    lost = sum(max(bound.weight(name), 0) for name in _differentiations(arguments[1:]))
    return max(lost - bound.heaviest(), 0)


def checked_count(number: Any, what: str) -> int:
    if (count := whole(number, what, 0)) > _LARGEST_COUNT:
        raise PspError(f"{what} may be {_LARGEST_COUNT:,} at most")
    return count


def binomial(top: Series, k: Any) -> Series:
    """Return the falling factorial over k!, for a top that is any number or series."""
    result = Series(int(whole(k, "the lower number", -_LARGEST_COUNT) >= 0))
    for j in range(checked_count(max(k, 0), "the lower number")):
        result = result * (top - j) / (j + 1)
    return result


def inverse_map(number: Any, *items: Any) -> Series:
    return _numbered(list(reversion.inverse_map(as_mapping(items)).values()), number, "component")


def coefficient(f: Series, term: Series, power: Any = None) -> Series:
    if power is not None:
        with replaced_by(NONE):
            part = f.homogeneous(power, checked_name(term)) / term**power
        return +part
    tail = propagation.of_coefficient(known_of(f).tail, fractions_of(term))
    return from_data(fractions_of(f.coefficient(term)), tail)


def up_to_degree(f: Series, degree: Any, *names: str) -> Series:
    """The part is wanted for itself, so what lies beyond it is no tail."""
    ((limit, weights),) = (rule := truncation_from_arguments(degree, names or None)).bounds
    tail = propagation.of_selection(known_of(f).tail, weights, limit)
    return finish(
        truncate(fractions_of(f), rule), tail=tail, truncation=active(), operands=[known_of(f)]
    )


def complete_through(f: Series, *names: str) -> Any:
    if isinstance(degree := f.complete_through(names or None), float):
        raise PspError(
            "this series is " + ("exact" if degree > 0 else "complete through no degree")
        )
    return degree


def order_term(term: Series) -> Series:
    if not fractions_of(term).is_monomial:
        raise PspError("an order term holds one monomial, as in O(e^4)")
    degree = Fraction(term.degree())
    record = term.assume_complete(
        Fraction(degree.numerator - 1, degree.denominator), term.variables
    )
    return from_data(ZERO, known_of(record).tail)


def collected(f: Series, name: str) -> str:
    return "\n".join(f"{factor}: {part}" for factor, part in f.collect(name).items()) or "0"
