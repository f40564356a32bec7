"""Quick evidence about a sum of fractions, which spares putting it over one denominator."""

from collections import Counter
from typing import Any

from psp.storage.fractions import Fractions
from psp.storage.plain import Store
from psp.storage.terms import terms_of

_PRIME = 2**64 - 59


def of(f: Fractions) -> int:
    """Return the value of an exact series at a fixed point, modulo a prime.

    Equal series have equal fingerprints. Harmonics and roots count as independent unknowns.
    """
    result = 0
    divisors = {d: _value(d.store) for d in f.divisors}
    for below, numerator in f.numerators.items():
        value = _value(numerator)
        for divisor, power in below:
            value = value * _inverse_power(divisors[divisor], power) % _PRIME
        result += value
    return result % _PRIME


def _value(store: Store) -> int:
    result = 0
    for coefficient, exponents, multipliers, function in terms_of(store):
        value = _residue(coefficient.real) + _unknown("1j") * _residue(coefficient.imag)
        for name, exponent in exponents.items():
            whole, rest = divmod(exponent, 1)
            value *= pow(_unknown(name), int(whole), _PRIME) * (
                _unknown((name, rest)) if rest else 1
            )
        result += value * (_unknown((function, *multipliers.items())) if multipliers else 1)
    return result % _PRIME


def _unknown(label: object) -> int:
    return hash(label) % (_PRIME - 2) + 2


def _residue(number: Any) -> int:
    return number.numerator * _inverse_power(number.denominator, 1)


def _inverse_power(value: int, power: int) -> int:
    return pow(value, -power, _PRIME) if value % _PRIME else 0


def has_evident_pole(f: Fractions) -> bool:
    """Say whether some divisor has its highest power in one fraction alone, and so must stay."""
    uses = Counter(pair for below in f.proper for pair in below)
    highest = dict(sorted(uses))
    return any(uses[pair] == 1 for pair in highest.items())
