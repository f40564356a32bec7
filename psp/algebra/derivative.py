"""Partial derivatives."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

import numpy as np

from psp.coefficients import kinds
from psp.product.choice import multiply_stores
from psp.rational.denominators import multiply_denominators
from psp.rational.sums import add, collect, map_linear
from psp.storage.bounds import NONE
from psp.storage.fractions import ONE, Denominator, Fractions
from psp.storage.plain import EMPTY, Store


def derivative(f: Fractions, name: str) -> Fractions:
    """Return the derivative in a name that is a variable, an angle, both or neither."""
    if name not in f.whole.keys.layout.angle_rows and not (f.proper and name in f.angles):
        return _variable_derivative(f, name)
    return add([_variable_derivative(f, name), angle_derivative(f, name)])


def _variable_derivative(f: Fractions, name: str) -> Fractions:
    if not f.proper:
        return Fractions(f.whole.variable_derivative(name))
    # By the quotient rule each fraction gives one, which has each varying divisor once more.
    summands, doubtful = defaultdict(list), []
    for below, above in f.numerators.items():
        varying = tuple(pair for pair in below if name in pair[0].store.variables)
        factor, slope = _quotient_rule(varying, name)
        raised = multiply_denominators(below, tuple((divisor, 1) for divisor, _ in varying))
        summands[raised].append(
            multiply_stores([(above.variable_derivative(name), factor), (above, slope)], NONE)
        )
        doubtful += [raised] * (varying != below)
    return collect(summands, doubtful)


@lru_cache(maxsize=1024)
def _quotient_rule(denominator: Denominator, name: str) -> tuple[Store, Store]:
    """Return the product P of the divisors of D, and -P·D'/D."""
    factor, slope = ONE.whole, EMPTY
    for divisor, power in denominator:
        own = divisor.store.variable_derivative(name).over_number(Fraction(-1, power))
        slope = multiply_stores([(slope, divisor.store), (factor, own)], NONE)
        factor = multiply_stores([(factor, divisor.store)], NONE)
    return factor, slope


def angle_derivative(f: Fractions, name: str) -> Fractions:
    """Return the derivative of the harmonics alone."""
    return map_linear(f, lambda store: store.angle_derivative(name))


def derivative_along(f: Fractions, rates: Mapping[str, float]) -> Fractions:
    """Return the derivative of the harmonics while some angles turn at these rates."""

    def turn(store: Store) -> Store:
        harmonics, speeds = store.keys.harmonics, np.zeros(store.keys.harmonics.size)
        for name, multipliers in zip(harmonics.names, harmonics.as_doubles()):
            used = np.flatnonzero(multipliers)
            speeds[used] += multipliers[used] * rates.get(name, 0.0)
        factors = kinds.coefficients_of(store.keys.by_harmonic(speeds))
        return store.turn(kinds.multiply(store.coefficients, factors))

    return map_linear(f, turn)
