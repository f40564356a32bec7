"""How much further than a truncation the arguments of a function must be worked out.

Each rule takes a bound and the arguments as far as they are known. It gives the margin, or None
if any term of the first argument could reach the result, so that the whole of it is needed.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from psp.algebra.completeness.propagation import pull_back
from psp.algebra.completeness.tails import Region
from psp.errors import whole
from psp.series.series import Series, fractions_of, known_of
from psp.storage.bounds import DegreeBound, Truncation
from psp.storage.nodes import Entry

Margin = Callable[[DegreeBound, list[Any]], Entry | None]

_SEARCH_MARGIN = 8


def of_products(bound: DegreeBound, arguments: list[Any]) -> Entry:
    """A factor of negative degree brings back higher terms of the others."""
    lowest = [bound.lowest(fractions_of(x)) for x in arguments if isinstance(x, Series)]
    return sum((-low for low in lowest if low < 0), 0)


def of_integral(bound: DegreeBound, arguments: list[Any]) -> Entry | None:
    """Integration by parts takes a power all the way down."""
    f, name = arguments
    weight = bound.weight(name)
    return None if weight > 0 and name in f.angles else max(-weight, 0)


def of_substitution(bound: DegreeBound, arguments: list[Any]) -> Entry | None:
    """A value may be of lower degree than its name, or be divided by."""
    f, *items = arguments
    margin = of_products(bound, [f])
    for name, value in zip(items[::2], items[1::2]):
        lowest = bound.lowest(fractions_of(value))
        if not isinstance(name, str):  # a harmonic, which has degree 0
            if lowest < 0:
                return None
            continue
        is_angle = name in f.angles and name not in f.variables and not bound.weight(name)
        if lowest < bound.weight(name) and not is_angle:
            return None
        least = min(f.degrees(name), default=0)
        margin += max((1 - least) * lowest, 0) if least < 0 or least % 1 else 0
    return margin


def of_polar_angle(bound: DegreeBound, arguments: list[Any]) -> Entry:
    """Both sides may share a factor of high degree, so that their leading terms were dropped."""
    return 0 if any(side.average() for side in arguments) else _SEARCH_MARGIN


def of_actions(bound: DegreeBound, arguments: list[Any]) -> Entry:
    """An action stands for two powers of its Cartesian pair."""
    weights = list(map(bound.weight, arguments[1:]))
    pairs = zip(weights[::4], weights[1::4], weights[3::4])
    ratio = max(
        (Fraction(2 * max(x, y), action) for x, y, action in pairs if action > 0), default=1
    )
    return max(bound.limit * (ratio - 1), 0)


def of_normal_form(bound: DegreeBound, arguments: list[Any]) -> Entry:
    """An infinite Hamiltonian must be expanded as far as it is normalised."""
    return max(whole(arguments[1], "the degree", 2) * bound.heaviest() - bound.limit, 0)


def before_substitution(rule: Truncation, arguments: list[Any]) -> Truncation | None:
    """Return a truncation in which each name counts like its value, if terms were dropped."""
    terms, tail = known_of(arguments[0])
    pairs = zip(arguments[1::2], arguments[2::2])
    values = {name: known_of(value) for name, value in pairs if isinstance(name, str)}
    names = Region(0, None).with_names(terms, *tail).variables
    if not tail or names.isdisjoint(values):
        return None
    bounds = []
    for bound in rule.bounds:
        if (weights := pull_back(bound.weights, names, values)) is None:
            return None
        bounds.append(DegreeBound(bound.limit, tuple((x, w) for x, w in weights if w)))
    return Truncation(tuple(bounds), small=rule.small)
