"""The value of a series as a ball, which holds the true one."""

from collections.abc import Mapping

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.squaring import by_squaring
from psp.kernels.arrays import Array
from psp.rational.denominators import without_divisor
from psp.storage.fractions import Fractions
from psp.storage.nodes import leading_signs
from psp.storage.plain import Store


def enclose(f: Fractions, point: Mapping[str, Array], count: int) -> Array:
    """Return the value at so many points. Each name has a row of balls."""
    divisors = {d: _enclose_store(d.store, point, count) for d in f.divisors}
    for divisor, values in divisors.items():
        if any(ball.contains(0) for ball in values):
            return enclose(without_divisor(f, divisor), point, count)
    fractions = []
    for below, above in f.numerators.items():
        fractions.append(_enclose_store(above, point, count))
        for divisor, power in below:
            fractions[-1] = fractions[-1] / by_squaring(divisors[divisor], power)
    return sum(fractions[1:], fractions[0])


def _enclose_store(store: Store, point: Mapping[str, Array], count: int) -> Array:
    """Evaluate each node once, and then each term."""
    keys = store.keys
    monomials = np.ones((keys.monomials.size, count), object)
    for name, exponents in zip(keys.monomials.names, keys.monomials.vectors):
        unit = keys.monomials.denominator(name)
        roots = point[name] if unit == 1 else np.array([ball.root(unit) for ball in point[name]])
        monomials *= _tabulate_powers(roots, exponents.tolist())
    harmonics = np.zeros((keys.harmonics.size, count), object)
    for name, multipliers in zip(keys.harmonics.names, keys.harmonics.vectors):
        used = np.flatnonzero(multipliers)
        harmonics[used] += (
            multipliers[used][:, None] * point[name] / keys.harmonics.denominator(name)
        )
    signs = leading_signs(keys.harmonics.vectors)
    harmonics[signs < 0] = np.sin(harmonics[signs < 0])
    harmonics[signs > 0] = np.cos(harmonics[signs > 0])
    harmonics[signs == 0] = 1
    kind = kinds.kind_in("ball", store.kind.is_complex)
    terms = keys.by_monomial(monomials.T) * keys.by_harmonic(harmonics.T)
    return (terms * kinds.as_kind(kind, store.coefficients).to_array()).sum(axis=1)


def _tabulate_powers(values: Array, exponents: list[int]) -> Array:
    table = {0: np.ones(len(values), object)}
    for exponent in set(exponents) - {0}:
        table[exponent] = by_squaring(values if exponent > 0 else 1 / values, abs(exponent))
    return np.array([table[exponent] for exponent in exponents])
