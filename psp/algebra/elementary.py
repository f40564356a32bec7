"""exp, log, cos and sin of a store, and Lagrange's inversion."""

from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from psp.algebra import expansion, scalars
from psp.algebra.derivative import derivative
from psp.algebra.power import factored, is_monomial
from psp.algebra.product import product, sum_of_products
from psp.algebra.terms import brief, store_of_terms, terms_of
from psp.algebra.trigonometry import rotation, shifted
from psp.algebra.truncation import NONE, Truncation, orders
from psp.errors import PspError
from psp.kernels.arrays import Mask, column_sums
from psp.storage import kinds
from psp.storage.assembly import assemble, total
from psp.storage.coefficients import Number
from psp.storage.nodes import nodes_of
from psp.storage.store import ZERO, Store, constant


def exp(store: Store, truncation: Truncation) -> Store:
    is_constant = _sizes(store) == 0
    factor = constant(scalars.function("exp", _number(store.select(is_constant))))
    inner = expansion.for_multiple(truncation, factor)
    series = total(expansion.exponential_terms(store.select(~is_constant), inner))
    return product(factor, series, truncation)


def log(store: Store, truncation: Truncation) -> Store:
    leading, small = store, ZERO
    if len(store) and not is_monomial(store):
        leading, small = factored(store, truncation, "the logarithm of a series")
    if leading.monomials.names:
        raise PspError(
            f"the logarithm of the leading term {brief(leading)} is no Poisson series; "
            "divide by its monomial first"
        )
    first = constant(scalars.function("log", _number(leading)))
    return truncation.apply(total([first, expansion.logarithm(small, truncation)]))


def _number(store: Store) -> Number:
    return store.coefficients[0] if len(store) else 0


def _sizes(store: Store) -> Mask:
    """For each term, 0 if it is constant, 1 if it is a multiple of one name, and otherwise more."""
    monomials = store.monomials
    units = np.array(monomials.denominators or [1] * len(monomials.names))[:, None]
    sizes = column_sums(np.where(monomials.vectors == units, 1, 2 * (monomials.vectors != 0)))
    return sizes.take(store.rows) + 2 * orders(store.harmonics).take(store.columns)


class Argument(NamedTuple):
    """What stands in a cosine: an integer combination of angles, a phase and a small series."""

    multipliers: dict[str, int]
    radians: Number = 0
    half_turns: Number = 0
    small: Store = ZERO

    def times(self, k: int) -> "Argument":
        multipliers = {name: k * multiplier for name, multiplier in self.multipliers.items()}
        small = product(self.small, constant(k), NONE)
        return Argument(multipliers, k * self.radians, k * self.half_turns, small)


def argument_of(store: Store, truncation: Truncation) -> Argument:
    """Take a series apart as an argument. The variable `pi` comes from the parser.

    A name with an integer multiplier is an angle. But beside a small series it belongs to that
    series, if the truncation lists it or it has a degree and is a variable of that series too.
    """
    is_linear = _sizes(store) < 2
    rest = [without_pi(store.select(~is_linear))]
    phases: dict[str | None, Number] = {None: 0, "pi": 0}
    multipliers = {}
    for term in terms_of(store.select(is_linear), "harmonic"):
        name = next(iter(term.exponents), None)
        if name is None or name == "pi":
            phases[name] = term.coefficient
        elif (multiplier := _whole(term.coefficient)) is not None:
            multipliers[name] = multiplier
        elif any(b.weight(name) > 0 for b in truncation.bounds):
            rest.append(store_of_terms([term]))
        else:
            raise PspError(
                f"multipliers are integers, but the argument has {brief(store_of_terms([term]))}"
            )
    small = total(rest)
    if len(small):
        for name in list(multipliers):
            is_variable = name in small.monomials.names
            if any(b.weight(name) > 0 and (b.weights or is_variable) for b in truncation.bounds):
                small = total([small, constant(multipliers.pop(name), nodes_of([{name: 1}]))])
    return Argument(multipliers, phases[None], phases["pi"], small)


def _whole(number: Number) -> int | None:
    nearest = round(kinds.as_doubles(kinds.coefficients_of([number]))[0].real)
    return nearest if number == nearest else None


def without_pi(store: Store) -> Store:
    """With the number π for the parser's variable `pi`."""
    if "pi" not in store.monomials.names:
        return store
    pi, denominator = scalars.pi(store.coefficients.family), store.monomials.denominator("pi")
    powers = [
        scalars.power(pi, Fraction(n, denominator)) if n else 1
        for n in store.monomials.row("pi").tolist()
    ]
    values = kinds.times(store.coefficients, kinds.coefficients_of(powers).take(store.rows))
    return assemble(
        store.monomials.without("pi"), store.rows, store.harmonics, store.columns, values
    )


def cos_and_sin(argument: Argument, truncation: Truncation) -> tuple[Store, Store]:
    multipliers, radians, half_turns, small = argument
    turn = rotation(radians, half_turns)
    cos, sin = (store_of_terms(shifted(f, multipliers, *turn)) for f in ("cos", "sin"))
    if not len(small):
        return truncation.apply(cos), truncation.apply(sin)
    if not truncation.bounds and truncation.amplitude is None:
        raise PspError(
            "an argument must be a sum of names with integer multipliers, plus a constant; "
            f"to expand in {brief(small)}, a truncation is needed"
        )
    terms = expansion.exponential_terms(small, truncation)
    even, odd = (total([*terms[n::4], *(t.negated() for t in terms[n + 2 :: 4])]) for n in (0, 1))
    return (
        sum_of_products([(cos, even), (sin.negated(), odd)], truncation),
        sum_of_products([(sin, even), (cos, odd)], truncation),
    )


def lagrange_inversion(shift: Store, name: str, function: Store, truncation: Truncation) -> Store:
    """f(y) = f + Σ (d/dx)ⁿ⁻¹ (gⁿ f′)/n!, where y = x + g(y)."""
    slope = derivative(function, name)
    is_variable = name in shift.monomials.names + slope.monomials.names
    # Each derivative can lower the degree by this much, so each factor g must raise it by more.
    losses = [max(b.weight(name), Fraction(0)) * is_variable for b in truncation.bounds]
    gains = [b.lowest(shift) - loss for b, loss in zip(truncation.bounds, losses)]
    if len(shift) and not any(gain > 0 for gain in gains):
        raise PspError(
            f"the inversion would not end: a truncation is needed by degree, in which every term "
            f"of {brief(shift)} is smaller than {name if is_variable else 1}"
        )
    terms, term = [], slope
    for n in count(1):
        inner = truncation.loosened((n - 1) * loss for loss in losses)
        inner = Truncation(tuple(b for b, gain in zip(inner.bounds, gains) if gain >= 0))
        term = product(term, product(shift, constant(Fraction(1, n)), NONE), inner)
        if not len(term):
            break
        terms.append(term)
    result = ZERO
    for term in reversed(terms):
        result = total([term, derivative(result, name)])
    return truncation.apply(total([function, result]))
