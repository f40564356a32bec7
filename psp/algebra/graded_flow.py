"""Division by frequencies that are series, degree by degree, for all harmonics at once.

The divisor ⟨k,ω⟩ of a harmonic begins with some monomial of the frequencies. Harmonics that share
that monomial form a class. The lowest terms of a class are divided by the leading term alone, and
what that leaves over goes to the higher degrees. No divisor is ever inverted.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from psp.algebra import measures
from psp.algebra.expansion import size
from psp.algebra.power import monomial_power
from psp.coefficients import kinds
from psp.coefficients.base import Coefficients
from psp.coefficients.exact import Exact
from psp.product.choice import multiply_stores
from psp.storage.bounds import NONE, DegreeBound
from psp.storage.fractions import ONE, Fractions
from psp.storage.growth import require_steps
from psp.storage.nodes import Entry, Nodes, in_one_unit
from psp.storage.plain import EMPTY, Store
from psp.storage.sums import add_stores


class Class(NamedTuple):
    """Terms whose divisors begin with one monomial, and the monomials of those divisors."""

    terms: Store
    leading: Store
    monomials: Store


def classify(
    f: Store, rates: Mapping[str, Store], bound: DegreeBound, least: float, rounding: float
) -> tuple[list[Class], Store]:
    """Return the classes, and the terms whose divisor has no single leading term above `least`.

    A coefficient in doubles counts as zero below the part `rounding` of its summands.
    """
    every = add_stores(
        [Store(w.keys, Exact.of_integers(np.ones(len(w), int))) for w in rates.values()]
    )
    degrees, _ = every.keys.degrees(bound.weights)
    order, harmonics = degrees.argsort(kind="stable"), f.keys.harmonics
    scale = np.max(
        [np.abs(harmonics.row(x)) * size(Fractions(w)) for x, w in rates.items()], axis=0
    )
    leaders, is_open = np.full(harmonics.size, -1), scale > 0
    for degree in np.unique(degrees).tolist():
        if not is_open.any():
            break
        counts = np.zeros(harmonics.size, int)
        for place in order[degrees.take(order) == degree].tolist():
            divisors = _find_divisors(f, rates, every.take(np.array([place])))
            sizes = np.abs(kinds.as_doubles(divisors))
            has = is_open & (sizes >= rounding * scale if divisors.rounds else divisors.nonzero())
            leaders[has] = np.where(sizes[has] > least, place, -1)
            counts += has
        leaders[counts > 1] = -1
        is_open &= counts == 0
    found = dict(f.split(f.keys.by_harmonic(leaders)))
    rest = found.pop(-1, EMPTY)
    ones = Store(every.keys, Exact.of_integers(np.ones(len(every), int)))
    return [
        Class(terms, ones.take(np.array([place])), ones.select(degrees >= degrees[place]))
        for place, terms in found.items()
    ], rest


def _find_divisors(f: Store, rates: Mapping[str, Store], monomial: Store) -> Coefficients:
    """Return for each harmonic the coefficient of a monomial in ⟨k,ω⟩."""
    numbers = [measures.coefficient(rate, monomial) for rate in rates.values()]
    return combine_frequencies(f.keys.harmonics, list(rates), kinds.coefficients_of(numbers))


def combine_frequencies(harmonics: Nodes, names: list[str], numbers: Coefficients) -> Coefficients:
    """Return ⟨k,ω⟩ for each harmonic, given a number for each name."""
    vectors, unit = in_one_unit(harmonics)
    rows = np.array(list(map(Nodes(harmonics.names, vectors).row, names)))
    places = np.tile(np.arange(len(rows)), harmonics.size)
    sums = numbers.take(places).scale(rows.T.ravel()).add_runs(places == 0)
    return sums.shrink(unit) if unit > 1 else sums


def integrate(own: Class, rates: Mapping[str, Store], bound: DegreeBound) -> Store:
    """Return the integral of the terms of a class, through a degree."""
    terms, leading, _ = own
    inverse = monomial_power(Fractions(leading), -1).whole
    steps = defaultdict(list)  # This has the higher parts of the frequencies, by what they raise.
    for name, rate in rates.items():
        for degree, part in rate.times_monomial(inverse).negate().split_by_degree(bound.weights):
            if degree > 0:
                steps[degree].append((name, part))
    pending: dict[Entry, list[tuple[Store, Store]]] = {
        degree: [(part, ONE.whole)]
        for degree, part in terms.times_monomial(inverse).split_by_degree(bound.weights)
    }
    if steps:
        require_steps((bound.limit - min(pending)) // min(steps), "the division")
    parts = []
    while pending and (degree := min(pending)) <= bound.limit:
        if not len(part := multiply_stores(pending.pop(degree), NONE)):
            continue
        divisors = _find_divisors(part, rates, leading).take(part.keys.columns)
        parts.append(part := part.with_coefficients(kinds.divide(part.coefficients, divisors)))
        if not (raised := [step for step in steps if degree + step <= bound.limit]):
            continue
        multiples = {
            x: part.with_coefficients(part.coefficients.scale(part.keys.multipliers_of(x)))
            for x in rates
        }
        if (unit := part.keys.layout.angle_unit) > 1:
            multiples = {x: own.over_number(unit) for x, own in multiples.items()}
        for step in raised:
            pairs = [(multiples[name], rate) for name, rate in steps[step]]
            pending.setdefault(degree + step, []).extend(pairs)
    quotient = add_stores(parts)
    return quotient.turn(quotient.coefficients.negate()) if len(quotient) else quotient
