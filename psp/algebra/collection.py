"""Splitting a series by the powers of one variable, or by the harmonics of one angle."""

from collections import defaultdict
from collections.abc import Iterator

from psp.algebra.substitution import factors_of_harmonics
from psp.errors import PspError
from psp.rational.sums import with_numerators
from psp.storage.fractions import Denominator, Fractions
from psp.storage.making import single_term
from psp.storage.nodes import Entry, ratio
from psp.storage.plain import Store


def collect_by(f: Fractions, name: str) -> Iterator[tuple[Fractions, Fractions]]:
    """Yield each power of a name times each of its harmonics, with what multiplies them."""
    if name in f.dividing:
        raise PspError(f"{name} stands in a divisor, so the series has no finite sum of its powers")
    found: dict[tuple[Entry, Entry, bool], dict[Denominator, Store]] = defaultdict(dict)
    for below, store in f.numerators.items():
        for n, part in store.split(store.keys.exponents_of(name)):
            power, part = ratio(n, store.keys.layout.unit), part.without(name)
            for k, terms in part.split_by_multiplier(name):
                for is_sine, factor in zip((False, True), factors_of_harmonics(terms, name, k)):
                    found[power, k, is_sine][below] = factor
    for (power, k, is_sine), numerators in sorted(found.items()):
        if len(factor_of_all := with_numerators(f, numerators)):
            yield Fractions(single_term(1, {name: power}, {name: k}, is_sine)), factor_of_all
