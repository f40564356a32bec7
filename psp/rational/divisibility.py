"""A quick proof that a divisor does not divide a numerator, which is the usual case.

A multiple of the divisor vanishes at its zeros. So the numerator is evaluated at one such zero,
modulo a prime. That takes a small part of the time that FLINT needs to take in the terms.
"""

import math
import random
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from psp.coefficients.exact import Exact
from psp.kernels.arrays import extremes
from psp.storage.fractions import Divisor
from psp.storage.plain import Store

_PRIME = 2**31 - 1
_MOST_EXPONENTS, _ATTEMPTS = 1000, 8
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def may_divide(divisor: Divisor, numerator: Store) -> bool:
    """Return false only if a divisor cannot divide a real, exact numerator."""
    keys, numbers = numerator.keys, numerator.coefficients
    if (
        keys.layout.unit > 1
        or not isinstance(numbers, Exact)
        or (zero := _find_zero(divisor)) is None
    ):
        return True
    values, rest = numbers.residues(zero.prime), keys.words
    for name, root in zero.point.items():
        exponents = keys.exponents_of(name)
        low, high = extremes(exponents)
        if high - low > _MOST_EXPONENTS:
            return True
        powers = np.array([pow(root, n, zero.prime) for n in range(high + 1 - low)])
        values = values * powers.take(exponents - low) % zero.prime
        rest = rest - exponents * keys.layout.step_of(name)
    # What multiplies each product of the other names must vanish alone, so any weights will do.
    weights = np.zeros(keys.size, np.uint64)
    for word in rest.view(np.uint64):
        weights = (weights ^ word) * _GOLDEN
        weights = (weights ^ weights >> np.uint64(32)) * _GOLDEN
    return not (values * (weights >> np.uint64(33)).view(np.int64) % zero.prime).sum() % zero.prime


class _Zero(NamedTuple):
    prime: int
    point: dict[str, int]


@lru_cache(maxsize=4096)
def _find_zero(divisor: Divisor) -> _Zero | None:
    """Return a point at which an exact divisor vanishes modulo a prime, if one is soon found."""
    from flint import fmpz, nmod_poly

    store = divisor.store
    if store.kind is not Exact or store.keys.irregular or store.keys.reach > _MOST_EXPONENTS:
        return None
    (last, *others), draw = store.variables, random.Random(0)
    primes = (n for n in range(_PRIME, 0, -2) if fmpz(n).is_prime())
    for prime in islice(primes, _ATTEMPTS):
        point = {name: draw.randrange(1, prime) for name in others}
        polynomial = [0] * (store.keys.reach + 1)
        for number, exponents, _ in map(store.term, range(len(store))):
            powers = (pow(value, int(exponents.get(x, 0)), prime) for x, value in point.items())
            polynomial[int(exponents.get(last, 0))] += int(number) * math.prod(powers)
        for root, _ in nmod_poly([c % prime for c in polynomial], prime).roots():
            return _Zero(prime, point | {last: int(root)})
    return None
