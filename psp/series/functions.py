"""The public functions that make and combine series."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from psp.algebra import chain_rule, elementary
from psp.algebra.completeness import propagation
from psp.algebra.completeness.marks import mark_cuts
from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.tails import Region, join_regions
from psp.algebra.integration import refuse_secular
from psp.algebra.trigonometry import argument_of, cos_or_sin, warn_of_expanded_angle
from psp.errors import PspError, clip
from psp.series.rules_in_force import rules_in_force
from psp.series.series import (
    Names,
    Operand,
    Series,
    expand_for_amplitude,
    finish,
    fractions_of,
    from_data,
    known_of,
    mix_kinds,
    sum_of_products,
)
from psp.series.truncation import active, assume_complete, replaced_by
from psp.storage.bounds import NONE, Truncation
from psp.storage.fractions import Fractions
from psp.storage.names import check_name, merge_names, name_list

Pair = tuple[str | Series, str | Series]

_INVERSION_MARGIN = 1e-3  # The steps of an inversion keep terms down to this part of the amplitude.
_NEAR_ROOT, _MOST_STALLS, _MOST_GROWTH, _ROUNDING = 0.03, 6, 10, 1e-13


def symbols(names: str | Iterable[str]) -> tuple[Series, ...]:
    """Return a series for each name, always as a tuple. In `cos` or `sin` a name becomes an angle.

    >>> symbols("e M")
    (e, M)
    """
    return tuple(from_data(Fractions.monomial({name: 1})) for name in name_list(names))


def cos(argument: Operand) -> Series:
    """Return the cosine of a rational combination of names, plus a constant, plus a small series.

    >>> import psp
    >>> e, M = symbols("e M")
    >>> with psp.truncation(degree=1, variables="e"):
    ...     cos(M + e * sin(M))
    -1/2*e + cos(M) + 1/2*e*cos(2*M)
    """
    return _harmonic(False, argument)


def sin(argument: Operand) -> Series:
    """Return the sine of a rational combination of names, plus a constant, plus a small series.

    >>> a, b = symbols("a b")
    >>> sin(2 * b - a)
    -sin(a - 2*b)
    """
    return _harmonic(True, argument)


def _harmonic(is_sine: bool, argument: Operand) -> Series:
    f, rule = expand_for_amplitude(known_of(argument)), active()
    parts = argument_of(f.terms, rule, f.tail)
    result = cos_or_sin(is_sine, parts, rule)
    if len(parts.small):
        warn_of_expanded_angle(parts.small, rule)
    return finish_function(result, parts.small, f)


def finish_function(result: Fractions, small: Fractions, argument: Known) -> Series:
    """Return the result of a power series in the small part of an argument."""
    rule = active()
    tail = (
        propagation.of_function(small, argument.tail, rule) if len(small) or argument.tail else ()
    )
    tail = mark_cuts(tail, rule) if len(small) else tail
    return finish(result, tail=tail, truncation=rule, operands=[argument])


def exp(series: Operand) -> Series:
    """Return the exponential of a constant plus a small series.

    >>> import psp
    >>> with psp.truncation(degree=2):
    ...     exp(psp.parse("x"))
    1 + x + 1/2*x^2
    """
    f = expand_for_amplitude(known_of(series))
    return finish_function(elementary.exp(f.terms, active()), f.terms, f)


def log(series: Operand) -> Series:
    """Return the natural logarithm of a constant plus a small series.

    >>> import psp
    >>> with psp.truncation(degree=2):
    ...     log(psp.parse("1 + x"))
    x - 1/2*x^2
    """
    propagation.require_terms(
        f := expand_for_amplitude(known_of(series)), "the argument of this logarithm"
    )
    return finish_function(elementary.log(f.terms, active()), f.terms, f)


def sqrt(series: Operand) -> Series:
    """Return the square root of a monomial, or of a monomial plus smaller terms.

    >>> import psp
    >>> with psp.truncation(degree=2):
    ...     sqrt(psp.parse("4*J + J^2"))
    2*J^(1/2) + 1/4*J^(3/2)
    """
    return Series(series) ** Fraction(1, 2)


def lagrange_inversion(shift: Operand, name: str | Series, of: Operand | None = None) -> Series:
    """Return the solution y of y = x + shift(y) for a small shift, or the series `of` at y.

    The shift and `of` are written in the name x, and so is the result. Under an amplitude alone the
    shift need not be small, if its derivative stays between −1 and 1.

    >>> import psp
    >>> with psp.truncation(degree=2, variables="e"):
    ...     lagrange_inversion(psp.parse("e*sin(M)"), "M")
    M + e*sin(M) + 1/2*e^2*sin(2*M)
    """
    name = check_name(name)
    f, g = mix_kinds([known_of(symbols(name)[0] if of is None else of), known_of(shift)])
    for operand in f, g:
        chain_rule.require_constant(operand, [name], rules_in_force(), "an inversion")
    if (
        (rule := active()).amplitude
        and len(g.terms)
        and not elementary.ends_by_degree(g.terms, name, rule)
    ):
        return from_data(*f).subs({name: _solve_under_amplitude(from_data(*g), name)})
    terms = elementary.lagrange_inversion(g.terms, name, f.terms, rule)
    return finish(
        terms, tail=propagation.of_inversion(g, name, f, rule), truncation=rule, operands=[f, g]
    )


def _solve_under_amplitude(shift: Series, name: str) -> Series:
    """Solve y = x + shift(y) by iteration, and by Newton's steps once the residual is small."""
    rule, (x,) = active(), symbols(name)
    goal = max(float(rule.amplitude or 0) * _INVERSION_MARGIN, 1e-299)
    with replaced_by(Truncation(rule.bounds)):
        shift = shift if shift.kind.endswith("ball") else 1.0 * shift
        slope, change, size = shift.diff(name), Series(0), float(shift.norm())
    least, stalls = size, 0
    while stalls < _MOST_STALLS and size < _MOST_GROWTH * least:
        amplitude = max(min(size, size**2, 1) * _INVERSION_MARGIN**2, goal)
        with replaced_by(Truncation(rule.bounds, amplitude=amplitude)), assume_complete():
            y = x + change
            residual = shift.subs({name: y}) - change
            if amplitude == goal and not len(residual.truncate(amplitude=8 * goal)):
                break
            size = float(residual.norm())
            with replaced_by(
                Truncation(
                    rule.bounds, amplitude=min(amplitude / (size or 1) * _INVERSION_MARGIN, 1e-6)
                )
            ):
                gain = 1 / (1 - slope.subs({name: y})) if 0 < size < _NEAR_ROOT else Series(1)
            change += gain * residual
        least, stalls = (size, 0) if size < 0.9 * least else (least, stalls + 1)
    else:
        if size > _ROUNDING * float(shift.norm()):
            raise PspError(
                f"the inversion does not converge: the derivative of the shift in {name} must stay "
                "between -1 and 1"
            )
    with replaced_by(NONE):
        root = fractions_of(x + change)
    regions = [
        *known_of(shift).tail,
        *(
            Region(*bound).with_names(root)
            for bound in rule.bounds
            if bound.highest(fractions_of(shift)) > 0
        ),
    ]
    return from_data(root, mark_cuts(join_regions(regions), rule))


def dot(us: Iterable[Operand], vs: Iterable[Operand], *, average: bool | Names = False) -> Series:
    """Return u₁·v₁ + u₂·v₂ + ··· in one pass, or only its mean over the angles in `average`.

    With `average=True` the mean is over all angles. A mean costs far less than the whole sum.

    >>> e, M = symbols("e M")
    >>> dot([cos(M), 2], [e * cos(M), e])
    5/2*e + 1/2*e*cos(2*M)
    >>> dot([cos(M), 2], [e * cos(M), e], average="M")
    5/2*e
    """
    left, right = _list_operands(us), _list_operands(vs)
    if len(left) != len(right):
        raise PspError(f"dot needs two lists of one length, not of {len(left)} and {len(right)}")
    return sum_of_products(list(zip(left, right)), both := left + right, _angles(average, both))


def _list_operands(vector: Iterable[Operand]) -> list[Known]:
    if isinstance(vector, str | Mapping) or not isinstance(vector, Iterable):
        raise PspError(f"expected a list of series or numbers, not {clip(repr(vector))}")
    return list(map(known_of, vector))


def _angles(average: bool | Names, operands: list[Known]) -> tuple[str, ...]:
    """Return the angles of a mean."""
    if average is False:
        return ()
    names = (
        merge_names([f.terms.angles for f in operands]) if average is True else name_list(average)
    )
    for f in operands:
        chain_rule.require_constant(f, names, rules_in_force(), "an average")
        refuse_secular(f.terms, names)
    return names


def bracket(
    f: Operand, g: Operand, pairs: Iterable[Pair], *, average: bool | Names = False
) -> Series:
    """Return the Poisson bracket over (coordinate, momentum) pairs, with {q, p} = 1.

    A coordinate may be an angle. The cost is at most that of two products for each pair.
    `average` asks only for a mean, as in `dot`.

    >>> J, phi = symbols("J phi")
    >>> bracket(J * sin(phi), J**2, pairs=[("phi", "J")])
    2*J^2*cos(phi)
    """
    left, right = mix_kinds([known_of(f), known_of(g)])
    factors = chain_rule.bracket_factors(left, right, check_pairs(pairs), rules_in_force())
    angles = _angles(average, [factor for pair in factors for factor in pair])
    return sum_of_products(factors, [left, right], angles, is_rate=True)


def check_pairs(pairs: Iterable[Pair]) -> list[tuple[str, str]]:
    """Return pairs of distinct names."""
    listed = list(pairs) if isinstance(pairs, Iterable) else [pairs]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in listed):
        raise PspError(f"pairs must be like [('q1', 'p1'), ('q2', 'p2')], not {pairs!r}")
    names = [check_name(name) for pair in listed for name in pair]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise PspError(f"{repeated[0]} stands more than once among the canonical pairs")
    return list(zip(names[::2], names[1::2]))
