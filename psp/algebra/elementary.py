"""exp and log of a series, and Lagrange's inversion."""

from fractions import Fraction
from itertools import count

from psp.algebra import composition
from psp.algebra.derivative import derivative
from psp.algebra.expansion import split_constant
from psp.algebra.power import factor_out_leading_term
from psp.coefficients import scalars
from psp.coefficients.base import Number
from psp.errors import SET_TRUNCATION, PspError, advise
from psp.printing.canonical import brief
from psp.rational.arithmetic import multiply, truncate
from psp.rational.sums import add
from psp.storage.bounds import Truncation
from psp.storage.fractions import ZERO, Fractions


def exp(f: Fractions, truncation: Truncation) -> Fractions:
    number, small = split_constant(f)
    factor = Fractions.constant(scalars.function("exp", number))
    return composition.exponential(factor, small, truncation)


def log(f: Fractions, truncation: Truncation) -> Fractions:
    leading, small = f, ZERO
    if len(f) and not f.is_monomial:
        leading, small = factor_out_leading_term(f, truncation, "the logarithm of a series")
    if leading.variables:
        raise PspError(
            f"the logarithm of the leading term {brief(leading)} is no Poisson series; "
            "divide by its monomial first"
        )
    first = Fractions.constant(scalars.function("log", _number(leading)))
    return truncate(add([first, composition.logarithm(small, truncation)]), truncation)


def _number(f: Fractions) -> Number:
    return f.whole.coefficients[0] if len(f) else 0


def lagrange_inversion(
    shift: Fractions, name: str, function: Fractions, truncation: Truncation
) -> Fractions:
    """Return f(y) = f + Σ (d/dx)ⁿ⁻¹ (gⁿ f′)/n!, where y = x + g(y)."""
    slope = derivative(function, name)
    is_variable = name in shift.variables + slope.variables
    # Each derivative can lower the degree by this much, so each factor g must raise it by more.
    losses = [max(b.weight(name), 0) * is_variable for b in truncation.bounds]
    gains = [b.lowest(shift) - loss for b, loss in zip(truncation.bounds, losses)]
    if len(shift) and not any(gain > 0 for gain in gains):
        raise advise(
            f"the inversion would not end: a truncation is needed by degree, in which every term "
            f"of {brief(shift)} is smaller than {name if is_variable else 1}",
            SET_TRUNCATION,
        )
    terms, term = [], slope
    for n in count(1):
        inner = truncation.loosen((n - 1) * loss for loss in losses)
        inner = Truncation(tuple(b for b, gain in zip(inner.bounds, gains) if gain >= 0))
        term = multiply(term, shift.times_number(Fraction(1, n)), inner)
        if not len(term):
            break
        terms.append(term)
    result = ZERO
    for term in reversed(terms):
        result = add([term, derivative(result, name)])
    return truncate(add([function, result]), truncation)
