"""Sums of fractions, and linear changes of their numerators.

Fractions with different denominators stay apart, so that a sum over many divisors does not swell.
A series therefore has many forms, and `together` in `denominators` gives the canonical one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from psp.coefficients import kinds
from psp.coefficients.complex_fraction import ComplexFraction
from psp.kernels.arrays import Mask
from psp.rational.divisors import cancel
from psp.storage.fractions import Denominator, Fractions
from psp.storage.keys import Keys
from psp.storage.plain import Store
from psp.storage.sums import add_stores


def add(summands: Sequence[Fractions]) -> Fractions:
    """Return the sum of any number of series."""
    if not any([f.proper for f in summands]):
        return Fractions(add_stores([f.whole for f in summands]))
    if len(summands := [f for f in summands if f.size]) == 1:
        return summands[0]
    numerators = defaultdict(list)
    for f in summands:
        for below, numerator in f.numerators.items():
            numerators[below].append(numerator)
    return collect(numerators)


def map_linear(f: Fractions, change: Callable[[Store], Store]) -> Fractions:
    """Change each numerator by a linear function, and cancel what can be cancelled."""
    if not f.proper:
        return f.map(change)
    return with_numerators(f, {below: change(above) for below, above in f.numerators.items()})


def with_numerators(f: Fractions, numerators: Mapping[Denominator, Store]) -> Fractions:
    """Return other numerators over the same denominators, in lowest terms."""
    old = f.numerators
    doubtful = [below for below, above in numerators.items() if above is not old[below]]
    return collect({below: [above] for below, above in numerators.items()}, doubtful)


def select(f: Fractions, wanted: Callable[[Keys], Mask]) -> Fractions:
    """Return the terms of each numerator that a function of its keys marks."""
    return map_linear(f, lambda store: store.select(wanted(store.keys)))


def parts(f: Fractions) -> tuple[Fractions, Fractions]:
    """Return the real and the imaginary part."""
    if not f.proper:
        real, imaginary = f.whole.parts()
        return Fractions(real), Fractions(imaginary)
    return map_linear(f, lambda store: store.parts()[0]), map_linear(
        f, lambda store: store.parts()[1]
    )


def join_parts(real: Fractions, imaginary: Fractions) -> Fractions:
    """Return real + i·imaginary."""
    return add([real, imaginary.times_number(ComplexFraction(0, 1))])


def collect(
    summands: Mapping[Denominator, list[Store]], doubtful: Iterable[Denominator] = ()
) -> Fractions:
    """Return the sum of some numerators over each denominator.

    A lone numerator is taken to be in lowest terms, unless its denominator is `doubtful`.
    """
    pending, doubtful = dict(summands), set(doubtful)
    fractions: dict[Denominator, Store] = {}
    while pending:
        below, stores = pending.popitem()
        if below in fractions:
            stores = [fractions.pop(below), *stores]
        numerator, rest = add_stores(stores), below
        if len(stores) > 1 or below in doubtful:
            numerator, rest = cancel(numerator, below)
        if rest != below:
            pending[rest] = [*pending.get(rest, ()), numerator]
        elif len(numerator):
            fractions[below] = numerator
    family = kinds.common_kind([store.kind for store in fractions.values()]).family
    return Fractions.of_numerators(
        {below: store.in_family(family) for below, store in fractions.items()}
    )


def fraction(numerator: Store, denominator: Denominator) -> Fractions:
    """Return a store over a denominator, in lowest terms."""
    return collect({denominator: [numerator]}, [denominator])


def polynomial_of(f: Fractions, harmonic: Store) -> Fractions:
    """Return what multiplies a multiple of one harmonic."""
    number, _, multipliers = harmonic.term(0)
    return map_linear(f, lambda store: store.polynomial_of(multipliers)).over_number(number)
