"""Products, inverses and truncations of series. Each of the three needs the others."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from psp.errors import PspError, clip
from psp.printing.canonical import canonical
from psp.product.choice import multiply_stores
from psp.rational.denominators import multiply_denominators, multiply_out, together
from psp.rational.divisors import exact_store, factorise
from psp.rational.sums import add, collect, fraction, map_linear, with_numerators
from psp.runtime import budget
from psp.storage.bounds import NONE, DegreeBound, Truncation
from psp.storage.degrees import Weights
from psp.storage.fractions import ONE, Denominator, Divisor, Fractions, lowest_degree
from psp.storage.growth import require_steps
from psp.storage.making import single_term
from psp.storage.nodes import LIMIT, Entry, ratio
from psp.storage.plain import Store
from psp.storage.sums import from_parts


def multiply(f: Fractions, g: Fractions, truncation: Truncation) -> Fractions:
    """Return the truncated product of two series."""
    if f.proper or g.proper:
        return add_products([(f, g)], truncation)
    return Fractions(multiply_stores([(f.whole, g.whole)], truncation))


def add_products(
    pairs: Sequence[tuple[Fractions, Fractions]], truncation: Truncation, in_order: bool = False
) -> Fractions:
    """Return the truncation of Σ f·g, as `multiply_stores` does for stores."""
    pairs = [(f, g) for f, g in pairs if f.size and g.size]
    if truncation.amplitude is not None or not any([f.proper or g.proper for f, g in pairs]):
        return Fractions(
            multiply_stores([(f.plain, g.plain) for f, g in pairs], truncation, in_order)
        )
    factors, doubtful = defaultdict(list), set()
    for f, g in pairs:
        for left, a in f.numerators.items():
            for right, b in g.numerators.items():
                factors[below := multiply_denominators(left, right)].append((a, b))
                if len(factors[below]) > 1 or (left and len(b) > 1) or (right and len(a) > 1):
                    doubtful.add(below)
    products = {}
    for below, own in factors.items():
        inner = truncation.loosen(lowest_degree(below, b.weights) for b in truncation.bounds)
        products[below] = [multiply_stores(own, truncation._replace(bounds=inner.bounds))]
        if truncation.averaged:
            doubtful.add(below)
    return truncate(collect(products, doubtful), truncation)


def can_divide(f: Fractions) -> bool:
    """Say whether a series is a quotient of polynomials, times a monomial."""
    if f.angles:
        return False
    residues: dict[str, set[Entry]] = defaultdict(set)
    for name in f.irregular:
        for keys in (store.keys for store in f.numerators.values()):
            unit = keys.layout.unit
            residues[name] |= {
                ratio(n, unit) for n in set((keys.exponents_of(name) % unit).tolist())
            }
    return all(len(own) == 1 for own in residues.values())


def inverse_power(f: Fractions, exponent: int) -> Fractions:
    """Return 1 over a natural power of a series that `can_divide`."""
    ((below, numerator),) = together(f).numerators.items()
    if not len(numerator):
        raise PspError("division by zero")
    above = multiply_out((divisor, power * exponent) for divisor, power in below)
    if numerator.kind.is_complex and not numerator.is_monomial:
        real, imaginary = numerator.parts()
        conjugate = Fractions(from_parts(real, imaginary.negate()))
        norm = multiply_stores([(real, real), (imaginary, imaginary)], NONE)
        result = inverse_power(Fractions(norm), exponent)
        for _ in range(exponent):
            result = multiply(result, conjugate, NONE)
        return multiply(result, Fractions(above), NONE)
    if not numerator.is_monomial and exact_store(numerator) is None:
        raise PspError(
            f"the divisor {clip(canonical(Fractions(numerator)))} has balls with a radius; "
            "write it exactly, or expand it under a truncation"
        )
    term, divisors = factorise(numerator)
    if any(power * exponent > LIMIT for _, power in divisors):
        raise PspError(f"the power of a divisor passes the limit of {LIMIT:,}")
    number, exponents, _ = term.term(0)
    factor = single_term(
        term.kind.power(number, -exponent), {x: -exponent * k for x, k in exponents.items()}
    )
    return fraction(above.times_monomial(factor), tuple((d, k * exponent) for d, k in divisors))


def over_product(powers: Iterable[tuple[Fractions, int]]) -> Fractions:
    """Return 1 over a product of powers."""
    result = ONE
    for f, power in powers:
        result = multiply(result, inverse_power(f, power), NONE)
    return result


def truncate(f: Fractions, truncation: Truncation) -> Fractions:
    """Return the terms that a truncation keeps, with the divisors expanded as needed."""
    if f.proper:
        for bound in truncation.bounds:
            if bound.highest(f) > bound.limit:
                f = within_degrees(f, bound.weights, bound.lowest(f), bound.limit)
        if f.proper and truncation.amplitude is None:
            return map_linear(f, Truncation(harmonic=truncation.harmonic).apply)
    return f if (store := truncation.apply(f.plain)) is f.whole else Fractions(store)


def within_degrees(f: Fractions, weights: Weights, lowest: Entry, highest: Entry) -> Fractions:
    """Return the terms in a closed interval of degrees, with the divisors expanded as needed."""
    if not f.proper:
        return Fractions(f.whole.within_degrees(weights, lowest, highest))
    if uneven := f.uneven(weights):
        bound = DegreeBound(highest, weights)
        expanded = [_expand(above, below, uneven, bound) for below, above in f.numerators.items()]
        return within_degrees(add(expanded), weights, lowest, highest)
    kept = {}
    for below, above in f.numerators.items():
        shift = lowest_degree(below, weights)
        kept[below] = above.within_degrees(weights, lowest + shift, highest + shift)
    return with_numerators(f, kept)


def _expand(
    above: Store, below: Denominator, uneven: list[Divisor], bound: DegreeBound
) -> Fractions:
    """Return a fraction through a degree, with only the lowest terms of each divisor left below."""
    result = fraction(above, tuple(pair for pair in below if pair[0] not in uneven))
    remaining = [pair for pair in below if pair[0] in uneven]
    while remaining and len(result):
        divisor, power = remaining.pop()
        limit = bound.limit + lowest_degree(tuple(remaining), bound.weights)
        series = _binomial(
            Fractions(divisor.store), power, bound._replace(limit=limit - bound.lowest(result))
        )
        result = multiply(result, series, Truncation((bound._replace(limit=limit),)))
    return result


def _binomial(f: Fractions, power: int, bound: DegreeBound) -> Fractions:
    """Return (a + b)^-power = Σ C(-power, n)·bⁿ/a^(power + n), where a has the lowest terms."""
    lowest = bound.lowest(f)
    leading = within_degrees(f, bound.weights, lowest, lowest)
    small = multiply(add([f, leading.negate()]), inverse_power(leading, 1), NONE)
    count = math.floor((bound.limit + power * lowest) / Fraction(bound.lowest(small)))
    budget.require(count * budget.OPERATION)
    require_steps(count, "the expansion")
    terms = [inverse_power(leading, power)]
    for n in range(1, count + 1):
        terms.append(
            multiply(
                terms[-1], small.over_number(Fraction(-n, power + n - 1)), Truncation((bound,))
            )
        )
    return add(terms)
