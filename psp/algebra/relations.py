"""Reduction by relations x² = polynomial.

A reduced series has such a name x only to powers in [0, 2), and in no denominator: a divisor
a + bx is multiplied by a - bx. That form is canonical, unless the polynomial is itself a square.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np

from psp.algebra.completeness import propagation
from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.tails import Tail, anywhere, join_regions
from psp.algebra.expansion import lowest_part
from psp.algebra.power import power
from psp.algebra.substitution import substitute
from psp.errors import PspError, clip
from psp.printing.canonical import canonical
from psp.rational.arithmetic import add_products, inverse_power, multiply, truncate
from psp.rational.denominators import together, zero_divisor
from psp.rational.sums import add, fraction, select
from psp.storage.bounds import NONE, Truncation
from psp.storage.degrees import weight_of
from psp.storage.fractions import ONE, Divisor, Fractions
from psp.storage.making import single_term
from psp.storage.plain import Store


def apply(f: Known, squares: Mapping[str, Fractions], truncation: Truncation) -> Known:
    """Return a result reduced by the relations, less what they bring beyond a truncation."""
    is_cut = any(bound.highest(f.terms) > bound.limit for bound in truncation.bounds)
    if (reduced := reduce_by(f.terms, squares)) is not f.terms or f.tail or is_cut:
        names = {*f.terms.variables, *(x for region in f.tail for x in region.variables)}
        _require_agreement(names, squares, truncation)
    tail = _reduce_tail(f.tail, squares)
    if reduced is f.terms:
        return Known(reduced, tail)
    return Known(truncate(reduced, truncation), propagation.of_cut(reduced, tail, truncation))


def reduce_by(f: Fractions, squares: Mapping[str, Fractions]) -> Fractions:
    """Return the reduced form of a series."""
    for name, square in squares.items():
        if name not in f.variables:
            continue
        parts, is_changed = [], False
        for below, numerator in f.numerators.items():
            inside = [(d, exponent) for d, exponent in below if name in d.store.variables]
            part = _reduce_numerator(numerator, name, square)
            is_changed |= bool(inside) or part.whole is not numerator
            for divisor, exponent in inside:
                inverse = _rationalise(divisor, name, square)
                for _ in range(exponent):
                    part = reduce_by(multiply(part, inverse, NONE), {name: square})
            parts.append((part, tuple(pair for pair in below if pair not in inside)))
        if is_changed:
            f = add_products([(part, fraction(ONE.whole, below)) for part, below in parts], NONE)
    return f


def _reduce_numerator(store: Store, name: str, square: Fractions) -> Fractions:
    halves = store.keys.exponents_of(name) // (2 * store.keys.layout.unit)
    if not np.count_nonzero(halves):
        return Fractions(store)
    pairs = [
        (Fractions(part.times_monomial(single_term(1, {name: -2 * n}))), power(square, n, NONE))
        for n, part in store.split(halves)
    ]
    return add_products(pairs, NONE)


def _rationalise(divisor: Divisor, name: str, square: Fractions) -> Fractions:
    """Return 1/(a + bx) as (a - bx)/(a² - b²x²)."""
    f = _reduce_numerator(divisor.store, name, square)
    odd = select(f, lambda keys: keys.exponents_of(name) != 0)
    conjugate = add([f, odd.times_number(-2)]) if len(odd) else ONE
    norm = _reduce_numerator(multiply(f, conjugate, NONE).plain, name, square)
    if not len(norm):
        raise zero_divisor(divisor)
    return multiply(conjugate, inverse_power(norm, 1), NONE)


def require_true_degree(f: Fractions, squares: Mapping[str, Fractions], rule: Truncation) -> None:
    """Refuse leading terms that cancel when each related name is its positive root, as 1 − η."""
    try:
        roots = {
            name: Known(power(lowest_part(square, rule), Fraction(1, 2), NONE))
            for name, square in squares.items()
            if name in f.variables
        }
    except PspError:
        return  # An irrational root cancels nothing.
    if roots and not len(together(substitute(Known(f), roots, {}, NONE).terms)):
        raise PspError(
            f"by the relations, {clip(canonical(f))} is of a higher degree than it looks, so it "
            "cannot lead an expansion; write it in the small names"
        )


def _require_agreement(
    names: Iterable[str], squares: Mapping[str, Fractions], truncation: Truncation
) -> None:
    """Refuse a truncation under which a relation could lower the degree of a dropped term."""
    for name in squares.keys() & names:
        for bound in truncation.bounds:
            if 2 * bound.weight(name) != (lowest := bound.lowest(squares[name])):
                raise PspError(
                    f"the truncation gives {name}^2 the degree {2 * bound.weight(name)}, but by "
                    f"its relation it begins at degree {lowest}, so terms would be lost; list the "
                    f"small names in the truncation, with weights that agree with the relation"
                )


def _reduce_tail(tail: Tail, squares: Mapping[str, Fractions]) -> Tail:
    """Return a tail with the names that the relations bring in, at the degree that they give."""
    for name, square in squares.items():
        regions = []
        for region in tail:
            if name in region.variables:
                weight, lowest = (
                    weight_of(name, region.weights),
                    square.degree_range(region.weights)[0],
                )
                region = (
                    region.with_names(square) if 2 * weight == lowest else anywhere(region, square)
                )
            regions.append(region)
        tail = join_regions(regions)
    return tail
