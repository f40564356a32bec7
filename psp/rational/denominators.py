"""Products of divisors, and putting fractions over a common denominator."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache

from psp.errors import PspError, clip
from psp.product.choice import multiply_stores
from psp.rational import fingerprints
from psp.rational.sums import add, collect, fraction
from psp.storage.bounds import NONE
from psp.storage.fractions import ONE, Denominator, Divisor, Fractions
from psp.storage.growth import require_room_for_power
from psp.storage.plain import Store

_FEW_TERMS = 24  # So few are put over one denominator, to see whether that cancels.
_MOST_COMMON_TERMS = 64  # A common denominator of more terms would swell the numerators.


def multiply_denominators(left: Denominator, right: Denominator) -> Denominator:
    """Return the product of two denominators, still in factors."""
    if not left or not right:
        return left or right
    powers = dict(left)
    for divisor, power in right:
        powers[divisor] = powers.get(divisor, 0) + power
    return tuple(sorted(powers.items()))


@lru_cache(maxsize=256)
def _power(divisor: Divisor, exponent: int) -> Store:
    if exponent == 1:
        return divisor.store
    require_room_for_power(divisor.store, exponent)
    return multiply_stores(
        [(_power(divisor, exponent // 2), _power(divisor, (exponent + 1) // 2))], NONE
    )


def multiply_out(denominator: Iterable[tuple[Divisor, int]]) -> Store:
    """Return the product of some powers of divisors."""
    result = ONE.whole
    for divisor, power in denominator:
        result = multiply_stores([(result, _power(divisor, power))], NONE) if power else result
    return result


def together(f: Fractions) -> Fractions:
    """Return a series over one denominator, in lowest terms."""
    fractions = list(f.numerators.items())
    if len(fractions) == 1:
        return f
    while len(fractions) > 1:  # Neighbours are merged in pairs, so that most products stay small.
        fractions = [_merge(fractions[n : n + 2]) for n in range(0, len(fractions), 2)]
    ((below, numerator),) = fractions
    return fraction(numerator, below)


def settle(f: Fractions) -> Fractions:
    """Return a plain series instead, if the fractions are easily seen to add up to one."""
    is_doubtful = len(f) <= _FEW_TERMS and f.kind.is_exact and not fingerprints.has_evident_pole(f)
    return whole if is_doubtful and not (whole := together(f)).proper else f


def compact(f: Fractions) -> Fractions:
    """Return a series over one denominator if that is small, which makes products quick."""
    if not f.proper or not f.kind.is_exact:
        return f
    if f.compact is None:
        common = _least_common(f.numerators)
        degree = sum(power * d.store.keys.degree_range(None)[1] for d, power in common.items())
        names = len(f.dividing) - (not f.uneven(None))
        is_small = math.comb(int(degree) + names, names) <= _MOST_COMMON_TERMS
        f.compact = together(f) if is_small else f
    return f.compact


def without_divisor(f: Fractions, divisor: Divisor) -> Fractions:
    """Return a series in which a vanishing divisor has cancelled, or refuse."""
    having = {below: [above] for below, above in f.numerators.items() if divisor in dict(below)}
    if divisor in (merged := together(collect(having))).divisors:
        raise zero_divisor(divisor)
    others = {below: [above] for below, above in f.numerators.items() if below not in having}
    return add([merged, collect(others)])


def zero_divisor(divisor: Divisor) -> PspError:
    return PspError(f"division by zero: the divisor {clip(divisor)} vanishes here")


def over_common_denominator(series: list[Fractions]) -> list[Store]:
    """Return the numerators that some series have over the least denominator of them all."""
    if not (common := _least_common(below for f in series for below in f.proper)):
        return [f.whole for f in series]
    return [_numerator_over(common, f.numerators.items()) for f in series]


def _least_common(denominators: Iterable[Denominator]) -> dict[Divisor, int]:
    """Return the highest power of each divisor, which the sorting leaves last."""
    return dict(sorted(pair for below in denominators for pair in below))


def _merge(fractions: list[tuple[Denominator, Store]]) -> tuple[Denominator, Store]:
    common = _least_common(below for below, _ in fractions)
    return tuple(common.items()), _numerator_over(common, fractions)


def _numerator_over(
    common: Mapping[Divisor, int], fractions: Iterable[tuple[Denominator, Store]]
) -> Store:
    factors = [
        (above, multiply_out((d, power - dict(below).get(d, 0)) for d, power in common.items()))
        for below, above in fractions
    ]
    return multiply_stores(factors, NONE)
