"""Series in other kinds of coefficient, and the equality and the hash that hold across kinds."""

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Kind
from psp.rational import fingerprints
from psp.rational.arithmetic import add_products, over_product
from psp.rational.denominators import together
from psp.rational.divisors import exact_store
from psp.rational.sums import add
from psp.storage.bounds import NONE
from psp.storage.fractions import Fractions

_HASHED = 32  # About so many terms enter a hash.


def in_kind(f: Fractions, kind: Kind) -> Fractions:
    """Convert the numerators. The divisors change only from doubles to their exact values."""
    if kind.rounds or f.kind.encloses or all(divisor.store.kind.is_exact for divisor in f.divisors):
        return f if kind is f.kind else f.map(lambda store: store.in_kind(kind))
    pairs = [
        (
            Fractions(above.in_family("exact")),
            over_product((Fractions(d.store.in_family("exact")), k) for d, k in below),
        )
        for below, above in f.numerators.items()
    ]
    return in_kind(add_products(pairs, NONE), kind)


def in_family(f: Fractions, family: str) -> Fractions:
    """Return a series with exact, double or ball coefficients, complex if its own are."""
    if f.kind.family == family and not f.proper:
        return f
    return in_kind(f, kinds.kind_in(family, f.kind.is_complex))


def in_family_of(f: Fractions, other: Fractions) -> Fractions:
    """Return a series in the doubles or balls that it would take on meeting the other."""
    return in_family(f, kinds.common_kind([f.kind, other.kind]).family)


def _exact_value(f: Fractions) -> Fractions | None:
    """Return the exact values of some doubles or balls, or None if a ball is no double."""
    if f.kind.encloses:
        if any(exact_store(store) is None for store in f.numerators.values()):
            return None
        f = in_family(f, "double")
    return in_family(f, "exact")


def are_equal(f: Fractions, g: Fractions) -> bool:
    """Compare two series as functions. Balls with a radius are compared fraction by fraction."""
    if not (f.proper or g.proper):
        return f.whole.same(g.whole)
    ours, theirs = f.numerators, g.numerators
    if ours.keys() == theirs.keys() and all(store.same(theirs[key]) for key, store in ours.items()):
        return True
    if (left := _exact_value(f)) is None or (right := _exact_value(g)) is None:
        return False
    difference = add([left, right.negate()])
    return not fingerprints.of(difference) and not len(together(difference))


def hash_of(f: Fractions) -> int:
    """Return a hash that equal series share, and that of its number for a constant."""
    if f.proper:
        if (exact := _exact_value(f)) is None:
            return hash(tuple(f.numerators))
        f = exact if fingerprints.has_evident_pole(exact) else together(exact)
        if f.proper:
            return fingerprints.of(f)
    store = f.whole
    places = np.arange(0, len(store), len(store) // _HASHED + 1)
    numbers = list(map(store.kind.hashable, store.coefficients.take(places).numbers()))
    if not store.variables and not store.angles:
        return hash(numbers[0] if numbers else 0)
    terms = map(store.keys.layout.unpack_term, store.keys.words.take(places, 1).T.tolist())
    return hash((len(store), *(tuple(node.items()) for term in terms for node in term), *numbers))
