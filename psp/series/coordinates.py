"""Canonical changes between Cartesian, action-angle and complex variables.

For a coordinate x and its momentum y:

    x = √(2J) sin φ,   y = √(2J) cos φ          with {φ, J} = 1
    x = (ξ + iη)/√2,   y = (iξ + η)/√2          with {ξ, η} = 1

so that J = (x² + y²)/2 = iξη.
"""

from collections.abc import Iterable
from fractions import Fraction

from psp.algebra.completeness import propagation
from psp.algebra.completeness.propagation import Known
from psp.coefficients.complex_fraction import ComplexFraction
from psp.errors import PspError
from psp.series.functions import Pair, check_pairs, cos, sin, symbols
from psp.series.series import Operand, Series, finish, fractions_of, from_store, known_of
from psp.series.truncation import active, untruncated
from psp.storage.fractions import ZERO
from psp.storage.making import constant

_KINDS = ("cartesian", "action-angle", "complex")
_HALF, _I = Fraction(1, 2), ComplexFraction(0, 1)


def change_coordinates(
    series: Operand, source: str, old: Iterable[Pair], target: str, new: Iterable[Pair]
) -> Series:
    """Return a series rewritten from one kind of canonical pairs to another.

    `source` and `target` are two of "cartesian", "action-angle" and "complex". `old` and `new` list
    the pairs (x, y), (φ, J) or (ξ, η), coordinate first, where x = √(2J) sin φ = (ξ + iη)/√2 and
    y = √(2J) cos φ = (iξ + η)/√2. Terms of odd Cartesian degree bring a √2, so they need doubles
    or balls.

    >>> import psp
    >>> f = psp.parse("x^2 + y^2 + x*y")
    >>> change_coordinates(f, "cartesian", [("x", "y")], "action-angle", [("phi", "J")])
    2*J + J*sin(2*phi)
    """
    if source not in _KINDS or target not in _KINDS or source == target:
        raise PspError(f"the source and the target must be two of {', '.join(_KINDS)}")
    sources, targets = check_pairs(old), check_pairs(new)
    if len(sources) != len(targets):
        raise PspError(f"there are {len(sources)} old pairs, but {len(targets)} new ones")
    given = Series(series)
    result = given.assume_complete()
    names = [*result.variables, *result.angles, *(n for pair in sources + targets for n in pair)]
    unused = max(names, key=len, default="") + "_"
    with untruncated():
        # The factors √2 are gathered in a symbol, so that they stay exact where they pair up.
        (two,) = symbols(unused)
        first: dict[str, Series] = {}
        then: dict[str, Series] = {}
        for number, ((a, b), pair) in enumerate(zip(sources, targets)):
            u, v = _in_units(target, symbols(pair), two)
            if source != "action-angle" and (inside := {a, b} & {*result.angles}):
                raise PspError(f"{min(inside)} stands inside cos or sin; expand it with taylor")
            if source == "cartesian":
                first |= {a: u * two**_HALF, b: v * two**_HALF}
            elif source == "complex":
                first |= {a: u - _I * v, b: v - _I * u}
            else:
                (action,) = symbols(f"{unused}{number}")
                first |= {f"sin({a})": u / action**_HALF, f"cos({a})": v / action**_HALF, b: action}
                then[str(action)] = (u**2 + v**2).subs({unused: 2})
                if a in result.variables:
                    raise PspError(f"{a} stands outside cos and sin, so it cannot be converted")
        result = result.subs(first)
        for action_name in then:
            if (
                any(d < 0 or d != int(d) for d in result.degrees(action_name))
                and len(then[action_name]) > 1
            ):
                raise PspError(
                    "the series is no polynomial in Cartesian variables: with the harmonic kφ, "
                    "the power of J must be |k|/2 plus a natural number"
                )
        family = fractions_of(result).kind.family
        result = result.subs(then).subs({unused: from_store(constant(2).in_family(family))})
        models: dict[str, Series] = {}
        for (a, b), pair in zip(sources, targets):
            u, v = symbols(pair)
            model = v**_HALF if target == "action-angle" else u + v
            models |= {b: model**2} if source == "action-angle" else {a: model, b: model}
    # These values have the degrees and the names of the true ones, which is all that a tail needs.
    values = {name: known_of(model) for name, model in models.items()}
    tail = propagation.of_substitution(Known(ZERO, known_of(given).tail), values, {}, active())
    return finish(fractions_of(result), tail=tail, truncation=active(), operands=[known_of(given)])


def _in_units(kind: str, pair: tuple[Series, ...], two: Series) -> tuple[Series, Series]:
    """Return x/√2 and y/√2, in a pair of this kind."""
    a, b = pair
    if kind == "cartesian":
        return a / two**_HALF, b / two**_HALF
    if kind == "complex":
        return (a + _I * b) / 2, (_I * a + b) / 2
    return b**_HALF * sin(a), b**_HALF * cos(a)
