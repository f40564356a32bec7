"""The tangent, the hyperbolic functions, and the inverses of the circular ones.

An addition theorem takes the constant out of each argument. What is left is a function of a
small series, as for `exp`.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from psp.algebra import composition, expansion
from psp.algebra.branches import warn_of_branch_cut
from psp.algebra.completeness import propagation
from psp.algebra.completeness.marks import mark_cuts
from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.tails import join_regions
from psp.algebra.expansion import split_constant
from psp.algebra.power import power, quotient
from psp.coefficients import kinds, scalars
from psp.coefficients.base import FunctionName, Number
from psp.errors import PspError
from psp.rational.arithmetic import add_products, multiply
from psp.rational.conversion import in_family
from psp.rational.sums import add
from psp.runtime.messages import expecting_lost_order
from psp.series.functions import finish_function
from psp.series.series import (
    Operand,
    Series,
    expand_for_amplitude,
    finish,
    fractions_of,
    from_data,
    known_of,
    mix_kinds,
)
from psp.series.truncation import active, replaced_by
from psp.storage.bounds import NONE, Truncation
from psp.storage.fractions import ONE, Fractions

# Inner steps keep this part of an amplitude. Near a pole or a root, their errors are magnified.
_MARGIN, _MARGIN_NEAR_SINGULARITY = 1 / 16, 1e-5


def tan(x: Operand) -> Series:
    """Return the tangent of a constant plus a small series. A name is never an angle here.

    >>> import psp
    >>> with psp.truncation(degree=5):
    ...     tan(psp.parse("x"))
    x + 1/3*x^3 + 2/15*x^5
    """
    return _tangent("tan", 1, x)


def tanh(x: Operand) -> Series:
    """Return the hyperbolic tangent of a constant plus a small series.

    >>> import psp
    >>> with psp.truncation(degree=5):
    ...     tanh(psp.parse("x"))
    x - 1/3*x^3 + 2/15*x^5
    """
    return _tangent("tanh", -1, x)


def sinh(x: Operand) -> Series:
    """Return the hyperbolic sine of a constant plus a small series.

    >>> import psp
    >>> with psp.truncation(degree=3):
    ...     sinh(psp.parse("x"))
    x + 1/6*x^3
    """
    return _hyperbolic("sinh", "cosh", x)


def cosh(x: Operand) -> Series:
    """Return the hyperbolic cosine of a constant plus a small series.

    >>> import psp
    >>> with psp.truncation(degree=4):
    ...     cosh(psp.parse("x"))
    1 + 1/2*x^2 + 1/24*x^4
    """
    return _hyperbolic("cosh", "sinh", x)


def atan(x: Operand) -> Series:
    """Return the arctangent of a constant plus a small series.

    >>> import psp
    >>> with psp.truncation(degree=5):
    ...     atan(psp.parse("x"))
    x - 1/3*x^3 + 1/5*x^5
    """
    return _arc("atan", x, lambda x: (x, Series(1)), 1)


def asin(x: Operand) -> Series:
    """Return the arcsine of a constant plus a small series.

    >>> import psp
    >>> with psp.truncation(degree=5):
    ...     asin(psp.parse("s"))
    s + 1/6*s^3 + 3/40*s^5
    """
    return _arc("asin", x, lambda x: (x, 1 + _complement(x)), 2)


def acos(x: Operand) -> Series:
    """Return the arccosine of a constant plus a small series.

    Its constant term is seldom rational, so the series must as a rule be in doubles or balls.

    >>> import psp
    >>> with psp.truncation(degree=1):
    ...     acos(psp.parse("0.5*x"))
    1.5707963267948966 - 0.5*x
    """
    if isinstance(x, float) and x == 0:  # As a series, zero would be exact.
        return +Series(math.pi / 2)
    return _arc("acos", x, lambda x: (_complement(x), 1 + x), 2)


def atan2(y: Operand, x: Operand) -> Series:
    """Return the polar angle of the point (x, y), near that of its leading terms.

    The constant term is between −π and π, and the series goes on smoothly from there.

    >>> import psp
    >>> with psp.truncation(degree=2):
    ...     atan2(psp.parse("e*sin(M)"), psp.parse("1 - e*cos(M)"))
    e*sin(M) + 1/2*e^2*sin(2*M)
    """
    if any(fractions_of(f).kind.is_complex for f in (y, x)):
        raise PspError("atan2 takes real series; for complex ones, write atan(y/x)")
    operands = list(map(expand_for_amplitude, mix_kinds([known_of(y), known_of(x)])))
    return _polar_angle(from_data(*operands[0]), from_data(*operands[1]), 1, operands)


def _finer(rule: Truncation, margin: float, *operands: Fractions) -> Truncation:
    """Return the truncation for the inner steps, without a bound that their powers could undo."""
    bounds = [b for b in rule.bounds if all(b.lowest(f) >= 0 for f in operands)]
    amplitude = rule.amplitude and max(float(rule.amplitude) * margin, 1e-299)
    from_zero = Truncation(tuple(bounds)).loosen(max(-b.limit, 0) for b in bounds)
    return from_zero._replace(amplitude=amplitude)


def _hyperbolic(name: FunctionName, slope: FunctionName, x: Operand) -> Series:
    f, rule = expand_for_amplitude(known_of(x)), active()
    number, small = split_constant(f.terms)
    value, derivative = (Fractions.constant(scalars.function(own, number)) for own in (name, slope))
    inner = expansion.for_multiple(rule, max(value, derivative, key=expansion.size))
    even, odd = composition.cosine_and_sine(small, 1, inner)
    result = add_products([(value, even), (derivative, odd)], rule)
    return finish_function(result, f.terms, f)


def _tangent(name: FunctionName, sign: int, x: Operand) -> Series:
    """Use tan(c + u) = (tan c·cos u + sin u)/(cos u − tan c·sin u), or its hyperbolic form."""
    f, rule = expand_for_amplitude(known_of(x)), active()
    number, small = split_constant(f.terms)
    value = Fractions.constant(scalars.function(name, number))
    inner = _finer(rule, _MARGIN_NEAR_SINGULARITY, small)
    finest = expansion.for_multiple(inner, add([ONE, multiply(value, value, NONE)]))
    cos, sin = composition.cosine_and_sine(small, -sign, finest)
    dividend = add([multiply(value, cos, NONE), sin])
    divisor = add([cos, multiply(value.times_number(-sign), sin, NONE)])
    return finish_function(quotient(dividend, divisor, _finer(rule, _MARGIN, small)), f.terms, f)


def _complement(x: Series) -> Series:
    return ((1 - x) * (1 + x)) ** Fraction(1, 2)


def _arc(
    name: FunctionName, x: Operand, sides: Callable[[Series], tuple[Series, Series]], factor: int
) -> Series:
    """Return a multiple of the polar angle of a point, which `sides` gives as (y, x)."""
    number, small = split_constant((f := expand_for_amplitude(known_of(x))).terms)
    is_large = any(bound.lowest(small) < 0 for bound in active().bounds)
    if not (is_large and name == "atan"):
        value = scalars.function(name, number)
        if not (len(small) or f.tail):
            return +Series(value)
        large, bounds = expansion.split_small(small, active())[1:]
        if name == "atan" and small.kind.is_complex and number.real == 0 and abs(number) > 1:
            warn_of_branch_cut(small.times_number(1j), -1)
        if name == "atan" and not len(large):
            return finish_function(_arctangent(value, number, small, bounds), small, f)
    is_inside = not active().amplitude or f.terms.proper or expansion.size(f.terms) < 1 / 2
    margin = _MARGIN if is_inside else _MARGIN_NEAR_SINGULARITY
    with replaced_by(_finer(active(), margin, small)), expecting_lost_order():
        point = sides(from_data(*f))
    return _polar_angle(*point, factor, [f])


def _arctangent(value: Number, c: Number, u: Fractions, bounds: Truncation) -> Fractions:
    """Return atan(c + u) = atan c + ∫ du/(1 + c² + (2c + u)·u), given the value of atan c."""
    scaled = u.over_number(1 + c * c)
    rest = multiply(add([Fractions.constant(2 * c), u]), scaled, bounds)
    return add([Fractions.constant(value), composition.integrate_quotient(scaled, rest, bounds)])


def _polar_angle(y: Series, x: Series, factor: int, operands: list[Known]) -> Series:
    """Add to the angle of the constants (x₀, y₀) the arctangent of (x₀y − y₀x)/(x₀x + y₀y)."""
    rule = active()
    with replaced_by(NONE), expecting_lost_order():
        scale = from_data(_leading_monomial([fractions_of(x), fractions_of(y)], rule))
        up, right = known_of(y / scale), known_of(x / scale)
    family = kinds.common_kind([up.terms.kind, right.terms.kind]).family
    (y0, dy), (x0, dx) = (split_constant(in_family(f.terms, family)) for f in (up, right))
    first, inner = Fractions.constant(scalars.polar_angle(y0, x0)), _finer(rule, _MARGIN, dx, dy)
    swing = sum(expansion.size(expansion.split_small(rest, rule)[1]) for rest in (dy, dx))
    across = add_products([(Fractions.constant(x0), dy), (Fractions.constant(-y0), dx)], NONE)
    along = add_products(
        [(Fractions.constant(x0), right.terms), (Fractions.constant(y0), up.terms)], NONE
    )
    if is_wide := swing and swing > max(abs(x0), abs(y0)) / 2:  # It may pass a right angle.
        finest = _finer(rule, _MARGIN_NEAR_SINGULARITY * min(abs(x0) + abs(y0), 1) ** 4, dx, dy)
        square = add_products([(across, across), (along, along)], finest)
        length = power(square, Fraction(1, 2), finest)
        along = add([along, length.negate() if (x0 * x0 + y0 * y0).real < 0 else length])
    slope = quotient(across, along, inner) if len(across) else across
    turn = composition.arctangent(slope, inner).times_number(2 if is_wide else 1)
    tails = (propagation.of_function(rest, (*up.tail, *right.tail), rule) for rest in (dx, dy))
    tail = join_regions(region.with_names(dx, dy) for own in tails for region in own)
    return finish(
        add([first, turn]).times_number(factor),
        tail=mark_cuts(tail, rule),
        truncation=rule,
        operands=operands,
    )


def _leading_monomial(series: list[Fractions], rule: Truncation) -> Fractions:
    """Return the monomial of the lowest degree among the terms without angles."""
    terms = [
        f.whole.term(place) for f in series for place in range(f.whole.keys.count_up_to_order(0))
    ]
    monomials = [Fractions.monomial(term.exponents) for term in terms]
    return min(
        monomials,
        key=lambda m: (sum(bound.lowest(m) for bound in rule.bounds), len(m.variables)),
        default=ONE,
    )
