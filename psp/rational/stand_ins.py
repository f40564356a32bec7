"""A series with denominators as a plain one, in which a variable stands in for each divisor.

Files, generated code and substitution work on that form.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import count

import numpy as np

from psp.errors import PspError
from psp.rational.arithmetic import add_products, can_divide, over_product
from psp.storage.bounds import NONE
from psp.storage.fractions import Divisor, Fractions
from psp.storage.making import single_term
from psp.storage.plain import Store
from psp.storage.sums import add_stores


def names_for(series: Iterable[Fractions], taken: Iterable[str] = ()) -> dict[Divisor, str]:
    """Return an unused name for each divisor of some series."""
    series = list(series)
    if not (divisors := {divisor for f in series for divisor in f.divisors}):
        return {}
    used = {*taken, *(name for f in series for name in f.variables + f.angles)}
    return dict(
        zip(sorted(divisors), (name for n in count(1) if (name := f"divisor{n}") not in used))
    )


def with_stand_ins(f: Fractions, names: Mapping[Divisor, str]) -> Store:
    """Return one store, with negative powers of these names for the divisors."""
    over = [
        above.times_monomial(single_term(1, {names[d]: -power for d, power in below}))
        for below, above in f.proper.items()
    ]
    return add_stores([f.whole, *over])


def without_stand_ins(store: Store, divisors: Mapping[str, Fractions]) -> Fractions:
    """Undo `with_stand_ins`."""
    nodes = store.keys.exponents
    if not (names := [name for name in nodes.names if name in divisors]):
        return Fractions(store)
    for name in names:
        if nodes.row(name).max() > 0 or nodes.denominator(name) > 1:
            raise PspError(f"the exponent of {name} must be a negative integer, or 0")
        if not can_divide(divisors[name]):
            raise PspError(f"{name} must be a polynomial")
    powers = np.array([nodes.row(name) for name in names]).T
    distinct, places = np.unique(powers, axis=0, return_inverse=True)
    pairs = []
    for number, row in enumerate(distinct):
        own = {names[j]: -int(row[j]) for j in np.flatnonzero(row)}
        numerator = reduce(Store.without, own, store.select(places.ravel() == number))
        # This drops the other stand-ins from its layout.
        numerator = numerator.with_monomials(numerator.keys.exponents, numerator.coefficients)
        inverse = over_product((divisors[name], power) for name, power in own.items())
        pairs.append((Fractions(numerator), inverse))
    return add_products(pairs, NONE)
