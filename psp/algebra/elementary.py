"""exp and log of a series, and Lagrange's inversion."""

from fractions import Fraction
from itertools import count

from psp.algebra import composition
from psp.algebra.branches import warn_of_branch_cut
from psp.algebra.derivative import derivative
from psp.algebra.expansion import split_constant, split_small
from psp.algebra.power import factor_out_leading_term
from psp.coefficients import scalars
from psp.coefficients.base import Number
from psp.errors import SET_TRUNCATION, PspError, advise
from psp.printing.canonical import brief
from psp.rational.arithmetic import multiply, truncate
from psp.rational.sums import add
from psp.storage.bounds import Truncation
from psp.storage.fractions import ZERO, Fractions
from psp.storage.growth import require_steps
from psp.storage.plain import Store


def exp(f: Fractions, truncation: Truncation) -> Fractions:
    number, small = split_constant(f)
    if truncation.amplitude and f.kind.is_complex:
        _refuse_angles(split_small(small, truncation)[1].whole)
    factor = Fractions.constant(scalars.function("exp", number))
    return composition.exponential(factor, small, truncation)


def _refuse_angles(large: Store) -> None:
    """Refuse exp(ikM), whose Taylor polynomial in M would hold only for |M| ≤ 1."""
    for number, exponents, harmonic in map(large.term, range(len(large))):
        is_turning = number.real == 0 and float(number.imag).is_integer()
        if is_turning and not harmonic and list(exponents.values()) == [1]:
            (name,) = exponents
            raise PspError(
                f"only cos and sin take angles, so write cos({name}) + 1j*sin({name}) for "
                f"exp(1j*{name}); if {name} is small, truncate by its degree"
            )


def log(f: Fractions, truncation: Truncation) -> Fractions:
    leading, small = f, ZERO
    if len(f) and not f.is_monomial:
        leading, small = factor_out_leading_term(f, truncation, "the logarithm of a series")
    if leading.variables:
        raise PspError(
            f"the logarithm of the leading term {brief(leading)} is no Poisson series; "
            "divide by its monomial first"
        )
    warn_of_branch_cut(f, _number(leading))
    first = Fractions.constant(scalars.function("log", _number(leading)))
    return truncate(add([first, composition.logarithm(small, truncation)]), truncation)


def _number(f: Fractions) -> Number:
    return f.whole.coefficients[0] if len(f) else 0


def ends_by_degree(shift: Fractions, name: str, truncation: Truncation) -> bool:
    """Return whether each step of Lagrange's inversion raises some degree."""
    is_variable = name in shift.variables
    return any(b.lowest(shift) > max(b.weight(name), 0) * is_variable for b in truncation.bounds)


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
            f"the inversion would not end: a truncation is needed by amplitude, or by a degree "
            f"in which every term of {brief(shift)} is smaller than {name if is_variable else 1}",
            SET_TRUNCATION,
        )
    steps = [bound.limit // gain for bound, gain in zip(truncation.bounds, gains) if gain > 0]
    require_steps(min(steps, default=0), "the inversion")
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
