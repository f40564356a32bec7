"""Stores from numbers, terms and arrays."""

from collections.abc import Mapping, Sequence

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients, Number
from psp.coefficients.exact import Exact
from psp.kernels.arrays import Mask
from psp.storage.keys import Keys
from psp.storage.layout import NO_NAMES
from psp.storage.names import first_name
from psp.storage.nodes import Entry, Nodes, harmonics_of, leading_signs
from psp.storage.packing import pack_term
from psp.storage.plain import EMPTY, Store, assemble

_KEY_OF_ONE = Keys(NO_NAMES, NO_NAMES.origin, 0, True)


def constant(number: Number) -> Store:
    """Return the store of a number."""
    return _store_of_one(_KEY_OF_ONE, number)


def _store_of_one(keys: Keys, number: Number) -> Store:
    coefficients = kinds.kind_of_number(number).of_one(number)
    is_zero = not number if type(coefficients) is Exact else not coefficients.nonzero()[0]
    return EMPTY if is_zero else Store(keys, coefficients)


def single_term(
    number: Number,
    exponents: Mapping[str, Entry],
    multipliers: Mapping[str, Entry] | None = None,
    is_sine: bool = False,
) -> Store:
    """Return the store of a number times a monomial, times the cosine or sine of an argument."""
    harmonic, sign = harmonic_of(multipliers or {}, is_sine)
    keys = pack_term(
        tuple([item for item in exponents.items() if item[1]]), tuple(harmonic.items())
    )
    store = _store_of_one(keys, number)
    return store if sign > 0 else store.negate() if sign else EMPTY


def harmonic_of(multipliers: Mapping[str, Entry], is_sine: bool) -> tuple[dict[str, Entry], int]:
    """Write the cosine or sine of any argument as a harmonic: its k, and a factor ±1 or 0."""
    harmonic = {name: k for name, k in multipliers.items() if k}
    if not harmonic:
        return harmonic, int(not is_sine)
    if (harmonic[first_name(harmonic)] > 0) != is_sine:
        return harmonic, 1
    return {name: -k for name, k in harmonic.items()}, -1 if is_sine else 1


def from_terms(
    exponents: Nodes, arguments: Nodes, is_sine: Mask, coefficients: Coefficients
) -> Store:
    """Return the sum of terms that each have their own column of exponents and of multipliers."""
    harmonics, signs = harmonics_of(arguments.vectors, is_sine)
    if is_sine.any():
        coefficients = coefficients.scale(signs)
    return assemble(exponents, None, arguments.holding(harmonics), None, coefficients)


def with_angles_in_order(store: Store, order: Sequence[str]) -> Store:
    """Return a store with these angles first, and so with other signs and another order of terms.

    It is not canonical, and serves only for output.
    """
    old = store.keys.harmonics
    names = tuple(dict.fromkeys(name for name in (*order, *old.names) if name in old.names))
    if names == old.names:
        return store
    is_sine = leading_signs(old.vectors) < 0
    vectors, signs = harmonics_of(old.vectors[[old.names.index(name) for name in names]], is_sine)
    coefficients = store.coefficients.scale(store.keys.by_harmonic(signs))
    denominators = old.denominators and tuple(map(old.denominator, names))
    return store.with_harmonics(Nodes(names, vectors, denominators), coefficients)
