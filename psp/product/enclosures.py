"""A product of balls by two products that the kernels can do.

The midpoints are integers times one power of two, so they multiply exactly. The radii are
bounded by |a|·r(b) + r(a)·(|b| + r(b)), which is a product of positive doubles.
"""

from collections.abc import Callable, Sequence
from operator import add
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx

from psp.coefficients import kinds
from psp.coefficients.balls import Ball, ComplexBall
from psp.coefficients.exact import Exact
from psp.kernels.arrays import Doubles, Integers
from psp.product.pairing import Factors
from psp.storage.bounds import DegreeBound, Truncation
from psp.storage.making import single_term
from psp.storage.nodes import leading_signs
from psp.storage.plain import EMPTY, Store
from psp.storage.sums import add_stores

Multiply = Callable[[Factors, Truncation], Store]

# The sizes on one side may span so many bits. Their products then stay doubles, also with one of
# them divided by two to the largest scale.
_WIDEST_RANGE, _LARGEST_SCALE = 900, 64
_INFLATION = 1 + 2.0**-20  # This covers the rounding of a sum of 2³⁰ positive doubles.
_SINE = "<sine>"  # A bound has this variable in place of a sine, so that nothing in it cancels.


class _Side(NamedTuple):
    """The left or the right factors. Their numbers are to be multiplied by two to these powers."""

    midpoints: list[Store]
    sizes: list[Store]
    radii: list[Store]
    exponent: int
    size_exponent: int


def sum_of_ball_products(
    pairs: Factors, truncation: Truncation, multiply: Multiply
) -> Store | None:
    """Return an enclosure of Σ a·b, or None if the sizes span too much for doubles."""
    real, imaginary = [], []
    for pair in pairs:
        (a, b), (c, d) = (store.in_family("ball").parts() for store in pair)
        real += [(a, c), (b.negate(), d)]
        imaginary += [(a, d), (b, c)]
    names = sorted({name for pair in pairs for store in pair for name in store.variables})
    bounds = [
        DegreeBound(b.limit, tuple((x, b.weight(x)) for x in names)) for b in truncation.bounds
    ]
    inner = Truncation(tuple(bounds), truncation.harmonic)
    result, other = (_real_sum(own, inner, multiply) for own in (real, imaginary))
    if result is None or other is None:
        return None
    if len(other):
        nodes, first, second = _side_by_side(result, other)
        parts = ([*f.coefficients.numbers(), 0] for f in (result, other))
        chosen = (
            map(own.__getitem__, places.tolist()) for own, places in zip(parts, (first, second))
        )
        balls = map(acb, *chosen)
        result = nodes.with_coefficients(ComplexBall(np.fromiter(balls, object, len(nodes))))
    elif any(store.kind.is_complex for pair in pairs for store in pair):
        result = result.in_kind(ComplexBall)
    return Truncation(amplitude=truncation.amplitude).apply(result)


def _real_sum(pairs: Factors, truncation: Truncation, multiply: Multiply) -> Store | None:
    if not (pairs := [(a, b) for a, b in pairs if len(a) and len(b)]):
        return EMPTY
    precision = ctx.prec  # It is read once, since another thread may change it.
    left, right = (_side(stores, precision) for stores in zip(*pairs))
    if left is None or right is None:
        return None
    midpoints = multiply(list(zip(left.midpoints, right.midpoints)), truncation)
    widest = [
        add_stores([sizes, radii.over_number(2.0 ** min(precision, _LARGEST_SCALE))])
        for sizes, radii in zip(right.sizes, right.radii)
    ]
    bounds = multiply([*zip(left.sizes, right.radii), *zip(left.radii, widest)], truncation)
    radii = _with_sines(bounds)
    nodes, first, second = _side_by_side(midpoints, radii)
    numerators = midpoints.coefficients.to_array().tolist()
    denominator = midpoints.coefficients.denominator  # That is 1, or 2 with angles.
    exponent = left.exponent + right.exponent - denominator.bit_length() + 1
    widths = np.append(abs(kinds.as_doubles(radii.coefficients)), 0)[second] * _INFLATION
    # Scaling a ball takes a third of the time of making one from its four integers.
    scale = arb((1, exponent))
    spread = arb(0, (1, left.size_exponent + right.size_exponent - precision))
    centres = map(scale.__mul__, map([*numerators, 0].__getitem__, first.tolist()))
    balls = map(add, centres, map(spread.__mul__, widths.tolist()))
    return nodes.with_coefficients(Ball(np.fromiter(balls, object, len(nodes))))


def _side(stores: Sequence[Store], precision: int) -> _Side | None:
    balls = [ball for store in stores for ball in store.coefficients.numbers()]
    centres, radii = (
        [
            (int(mantissa), int(exponent))
            for mantissa, exponent in map(arb.man_exp, map(part, balls))
        ]
        for part in (arb.mid, arb.rad)
    )
    # The radii are scaled by the precision, so that a high one does not widen the range.
    radii = [(mantissa, exponent + precision) for mantissa, exponent in radii]
    tops = [mantissa.bit_length() + exponent for mantissa, exponent in centres + radii if mantissa]
    if max(tops) - min(tops) > _WIDEST_RANGE:
        return None
    lowest, middle = min((e for m, e in centres if m), default=0), (max(tops) + min(tops)) // 2
    integers = [mantissa << exponent - lowest if mantissa else 0 for mantissa, exponent in centres]
    sizes, widths = (_doubles(own, middle) for own in (centres, radii))
    side, begin = _Side([], [], [], lowest, middle), 0
    for store in stores:
        own = slice(begin, begin := begin + len(store))
        side.midpoints.append(store.with_coefficients(Exact.of_list(integers[own], 1)))
        side.sizes.append(_in_cosines(store, sizes[own]))
        side.radii.append(_in_cosines(store, widths[own]))
    return side


def _doubles(numbers: list[tuple[int, int]], unit: int) -> Doubles:
    """Return the sizes of some binary numbers over 2^unit, to within their rounding."""
    cuts = [max(mantissa.bit_length() - 60, 0) for mantissa, _ in numbers]
    mantissas = [abs(mantissa) >> cut for (mantissa, _), cut in zip(numbers, cuts)]
    powers = [e + cut - unit if m else 0 for (m, e), cut in zip(numbers, cuts)]
    return np.ldexp(np.array(mantissas, float), powers)


def _in_cosines(store: Store, sizes: Doubles) -> Store:
    """Return these sizes at the terms of a store, with a marked cosine for each sine."""
    store = store.with_coefficients(kinds.coefficients_of(sizes))
    if not store.angles:
        return store
    is_sine = store.keys.by_harmonic(leading_signs(store.keys.harmonics.vectors) < 0)
    sines = store.select(is_sine)
    sines = sines.turn(sines.coefficients)
    return add_stores([store.select(~is_sine), sines.times_monomial(single_term(1, {_SINE: 1}))])


def _with_sines(bounds: Store) -> Store:
    """Undo `_in_cosines` after a product, in which two marks make a cosine."""
    if _SINE not in bounds.variables:
        return bounds
    is_sine = bounds.keys.exponents_of(_SINE) == bounds.keys.layout.unit
    cosines, sines = bounds.select(~is_sine), bounds.select(is_sine & (bounds.keys.orders() > 0))
    return add_stores([f.without(_SINE) for f in (cosines, sines.turn(sines.coefficients))])


def _side_by_side(first: Store, second: Store) -> tuple[Store, Integers, Integers]:
    """Return a store with the terms of both, and the leaf of each in either, or else -1."""
    numbered = [
        store.with_coefficients(kinds.coefficients_of(np.arange(1, len(store) + 1) * unit))
        for store, unit in [(first, 1 + 0j), (second, 1j)]
    ]
    nodes = add_stores(numbered)
    places = kinds.as_doubles(nodes.coefficients)
    return nodes, places.real.astype(int) - 1, places.imag.astype(int) - 1
