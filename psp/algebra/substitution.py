"""Simultaneous substitution.

Every name to be replaced first gets a *stand-in*, a name that users cannot write. The stand-ins
are then replaced one after another, which cannot disturb what earlier ones brought in. While a
stand-in remains it counts with the lowest degree of its replacement, so truncation works all along.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce
from itertools import chain

import numpy as np

from psp.algebra import expansion, measures
from psp.algebra.completeness import propagation
from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.tails import join_regions
from psp.algebra.linear_change import exchanges
from psp.algebra.power import power
from psp.algebra.trigonometry import Argument, argument_of, cos_and_sin, without_pi
from psp.coefficients import kinds
from psp.coefficients.base import Number
from psp.errors import SET_TRUNCATION, PspError, advise
from psp.kernels.arrays import Integers
from psp.rational.arithmetic import add_products, multiply, truncate
from psp.rational.conversion import in_family_of
from psp.rational.denominators import together, without_divisor
from psp.rational.stand_ins import names_for
from psp.rational.sums import add, fraction, join_parts
from psp.storage.bounds import NONE, DegreeBound, Truncation
from psp.storage.fractions import DIVISOR_ROUNDING, ONE, ZERO, Divisor, Fractions
from psp.storage.growth import require_steps
from psp.storage.making import single_term
from psp.storage.names import in_natural_order
from psp.storage.nodes import (
    Entry,
    Nodes,
    arguments_of,
    concatenate,
    harmonics_of,
    in_one_unit,
    nodes_of,
    ratio,
    sums_of,
)
from psp.storage.plain import Store

CosAndSin = tuple[Fractions, Fractions]

# Further than this, a multiple of an angle is cheaper from scratch than by repeated rotation.
_MOST_ROTATIONS = 4
_MOST_MULTIPLIER = 10_000
_LEAST_AMPLITUDE = 1e-280


def substitute(
    f: Known,
    known: Mapping[str, Known],
    pairs: Mapping[str, tuple[Known, Known]],
    truncation: Truncation,
) -> Known:
    """Replace names by values, as variables and as angles; and cos φ and sin φ by pairs."""
    if f.terms.proper:
        return _in_fractions(f, known, pairs, truncation)
    store = f.terms.whole
    values = {name: in_family_of(value.terms, f.terms) for name, value in known.items()}
    for name, value in values.items():
        if not len(value) and store.keys.exponents_of(name).min(initial=0) < 0:
            propagation.require_terms(known[name], f"the value of {name}")
            raise PspError("division by zero")
    angles = store.angles
    arguments = {
        n: argument_of(value, truncation, known[n].tail)
        for n, value in values.items()
        if n in angles
    }
    variables = {n: without_pi(value) for n, value in values.items() if n in store.variables}
    harmonics = {
        n: (without_pi(cos.terms), without_pi(sin.terms)) for n, (cos, sin) in pairs.items()
    }
    result = _substitute(store, variables, arguments, harmonics, truncation)
    if not (
        truncation.bounds or f.tail or any(v.tail for v in chain(known.values(), *pairs.values()))
    ):
        return Known(result)
    inside = {n: Known(argument.small, known[n].tail) for n, argument in arguments.items()}
    for name, (cos, sin) in pairs.items():
        if name in angles:  # The two tails and both sets of terms enter through one angle.
            inside[name] = Known(join_parts(cos.terms, sin.terms), cos.tail + sin.tail)
    return Known(result, propagation.of_substitution(f, known, inside, truncation))


def _in_fractions(
    f: Known,
    known: Mapping[str, Known],
    pairs: Mapping[str, tuple[Known, Known]],
    truncation: Truncation,
) -> Known:
    """Replace each divisor by its own new value, together with the names."""
    names, fractions = names_for([f.terms], known), f.terms.numerators
    values = {
        divisor: substitute(Known(Fractions(divisor.store)), known, {}, NONE) for divisor in names
    }
    for divisor, value in values.items():
        if _vanishes(divisor, value.terms, known):
            propagation.require_terms(value, f"the divisor {divisor}")
            cancelled = Known(without_divisor(f.terms, divisor), f.tail)
            return substitute(cancelled, known, pairs, truncation)
    parts = [substitute(Known(ZERO, f.tail), known, pairs, truncation)]
    for below, numerator in fractions.items():
        plain = numerator.times_monomial(single_term(1, {names[d]: -k for d, k in below}))
        more = {names[divisor]: values[divisor] for divisor, _ in below}
        parts.append(substitute(Known(Fractions(plain)), {**known, **more}, pairs, truncation))
    regions = [region for part in parts for region in part.tail]
    return Known(add([part.terms for part in parts]), join_regions(regions))


def _vanishes(divisor: Divisor, value: Fractions, known: Mapping[str, Known]) -> bool:
    """Say whether the value of a divisor is zero, or a double that is nothing but rounding."""
    if not value.kind.rounds or value.variables or value.angles:
        return not len(together(value))
    given = {x: known[x].terms for x in divisor.store.variables if x in known}
    if len(given) < len(divisor.store.variables) or any(f.variables for f in given.values()):
        return False
    scale = measures.norm(divisor.store, {x: expansion.size(f) for x, f in given.items()}, 0)
    return expansion.size(value) <= DIVISOR_ROUNDING * scale


def taylor(f: Fractions, angles: Sequence[str], truncation: Truncation) -> Fractions:
    """Replace the harmonics of some angles by their Taylor series."""
    for name in angles:
        if not any(bound.weight(name) > 0 for bound in truncation.bounds):
            raise advise(
                f"a Taylor series in {name} is infinite, so a truncation is needed in it",
                SET_TRUNCATION,
            )
    arguments = {name: Argument({}, small=_symbol(name)) for name in angles}
    return _by_fractions(
        f, truncation, lambda store, inner: _substitute(store, {}, arguments, {}, inner)
    )


def rename(f: Fractions, names: Mapping[str, str]) -> Fractions:
    """Return a series with other names. Two that become one are multiplied, or added as angles."""
    if f.proper:
        return substitute(
            Known(f), {old: Known(_symbol(new)) for old, new in names.items()}, {}, NONE
        ).terms
    images = {old: {new: 1} for old, new in names.items()}
    return Fractions(with_angles(_with_variables(f.whole, names), images))


def _substitute(
    store: Store,
    variables: Mapping[str, Fractions],
    arguments: Mapping[str, Argument],
    harmonics: Mapping[str, CosAndSin],
    truncation: Truncation,
) -> Fractions:
    # An angle becomes its combination of angles, plus a stand-in for whatever else is added to it.
    shifts = {n: a._replace(multipliers={}) for n, a in arguments.items() if not a.is_plain}
    images = {name: dict(argument.multipliers) for name, argument in arguments.items()}
    for name in [*shifts, *harmonics]:
        images.setdefault(name, {})[_stand_in(name)] = 1
    store = with_angles(_with_variables(store, {n: _stand_in(n) for n in variables}), images)
    f = Fractions(store)
    pending = {_stand_in(name): value for name, value in variables.items()}

    added = [
        *(shift.small for shift in shifts.values()),
        *(s for p in harmonics.values() for s in p),
    ]
    inner = _with_stand_ins(truncation, f, pending, added)
    amplitude = truncation.amplitude and _needed_amplitude(truncation.amplitude, store, pending)
    # A replacement of negative degree could bring back terms dropped for an earlier angle.
    for_angles = Truncation(tuple(b for b in inner.bounds if all(b.lowest(s) >= 0 for s in added)))
    for name, shift in shifts.items():
        needed = expansion.for_multiple(for_angles._replace(amplitude=amplitude), f)
        f = _by_fractions(f, for_angles, partial(_replace_angle, _stand_in(name), shift, needed))
    for name, pair in harmonics.items():
        needed = expansion.for_multiple(for_angles, f)
        f = _by_fractions(f, for_angles, partial(_replace_angle, _stand_in(name), pair, needed))
    for name, value in exchanges(f, pending):
        if name in (f := truncate(f, inner)).variables:
            f = _by_fractions(f, inner, partial(_replace_variable, name, value, amplitude))
    return truncate(f, truncation)


def _by_fractions(
    f: Fractions, truncation: Truncation, change: Callable[[Store, Truncation], Fractions]
) -> Fractions:
    """Change each numerator, under the truncation that its denominator calls for."""
    if not f.proper:
        return change(f.whole, truncation)
    pairs = []
    for below, numerator in f.numerators.items():
        inverse = fraction(ONE.whole, below)
        pairs.append((change(numerator, expansion.for_multiple(truncation, inverse)), inverse))
    return add_products(pairs, truncation)


def _needed_amplitude(amplitude: Number, store: Store, pending: Mapping[str, Fractions]) -> float:
    """Return an amplitude for expansions, which the values still to be put in could magnify."""
    growth = 0.0
    for name, value in pending.items():
        if len(value):
            sizes = np.abs(kinds.as_doubles(value.plain.coefficients))
            powers = store.keys.exponents_of(name) / store.keys.layout.unit
            growth += max(0, powers.max() * np.log(sizes.sum()), powers.min() * np.log(sizes.max()))
    return max(float(amplitude) * math.exp(-growth), _LEAST_AMPLITUDE)


def _stand_in(name: str) -> str:
    return f"<{name}>"


def _symbol(name: str) -> Fractions:
    return Fractions.monomial({name: 1})


def _with_stand_ins(
    truncation: Truncation, f: Fractions, pending: Mapping[str, Fractions], added: list[Fractions]
) -> Truncation:
    """Return the degree bounds, with a weight for every stand-in."""
    names = {name for s in (f, *pending.values(), *added) for name in s.variables}
    bounds = []
    for bound in truncation.bounds:
        weights = {name: bound.weight(name) for name in names}
        weights |= {name: bound.lowest(value) for name, value in pending.items()}
        bounds.append(DegreeBound(bound.limit, tuple(sorted(weights.items()))))
    return Truncation(tuple(bounds))


def _with_variables(store: Store, names: Mapping[str, str]) -> Store:
    """Rename variables. Two that get one name are multiplied."""
    if names.keys().isdisjoint(store.variables):
        return store
    old = store.keys.exponents
    new_names = [names.get(name, name) for name in old.names]
    ordered = in_natural_order(new_names)
    if len(ordered) == len(new_names):
        rows = [new_names.index(name) for name in ordered]
        denominators = old.denominators and tuple(old.denominators[row] for row in rows)
        return store.with_monomials(
            Nodes(ordered, old.vectors[rows], denominators), store.coefficients
        )
    tables = [
        Nodes((new,), row[None], (d,) if (d := old.denominator(name)) > 1 else ())
        for name, new, row in zip(old.names, new_names, old.vectors)
    ]
    return store.with_monomials(
        reduce(lambda a, b: sums_of(a, b).compact(), tables), store.coefficients
    )


def with_angles(store: Store, images: Mapping[str, Mapping[str, Entry]]) -> Store:
    """Replace angles by rational combinations of angles."""
    if images.keys().isdisjoint(store.angles):
        return store
    old = store.keys.harmonics
    matrix = nodes_of([images.get(name, {name: 1}) for name in old.names])
    multipliers, unit = in_one_unit(old)
    if (np.abs(matrix.vectors.astype(float)) @ np.abs(multipliers).max(axis=1)).sum() > 2**62:
        raise PspError("a multiplier would pass the limit")
    is_sine = arguments_of(old.vectors)[1]
    vectors, signs = harmonics_of(matrix.vectors.astype(np.int64) @ multipliers, is_sine)
    coefficients = store.coefficients.scale(store.keys.by_harmonic(signs))
    if unit > 1:
        matrix = matrix._replace(
            denominators=tuple(unit * matrix.denominator(x) for x in matrix.names)
        )
    return store.with_harmonics(matrix.holding(vectors), coefficients)


def _replace_angle(
    name: str, value: Argument | CosAndSin, needed: Truncation, store: Store, truncation: Truncation
) -> Fractions:
    """Write the store as Σ A cos kδ + B sin kδ, and put in cos kδ and sin kδ to `needed` terms."""
    if (unit := store.keys.harmonics.denominator(name)) > 1:
        if not isinstance(value, Argument):
            raise PspError(
                f"a fraction of the angle {name[1:-1]} is no polynomial in its cosine and sine"
            )
        value = value.scale(Fraction(1, unit))
    once = cos_and_sin(value, needed) if isinstance(value, Argument) else value
    (cos, sin), reached = (ONE, ZERO), 0
    pairs: list[tuple[Fractions, Fractions]] = []
    for multiplier, part in store.split_by_multiplier(name):
        k = int(multiplier * unit)
        if isinstance(value, Argument) and (k - reached > _MOST_ROTATIONS or not len(value.small)):
            (cos, sin), reached = cos_and_sin(value.scale(k), needed), k
        require_steps(k - reached, "writing out this harmonic", _MOST_MULTIPLIER)
        for _ in range(k - reached):
            cos, sin = (
                add_products([(cos, once[0]), (sin, once[1].negate())], needed),
                add_products([(sin, once[0]), (cos, once[1])], needed),
            )
        reached = k
        pairs += zip(map(Fractions, factors_of_harmonics(part, name, multiplier)), (cos, sin))
    return add_products(pairs, truncation)


def factors_of_harmonics(store: Store, name: str, k: Entry) -> tuple[Store, Store]:
    """Return A and B, for terms A cos kφ + B sin kφ that all have the multiplier ±k of an angle."""
    turned = store.angle_derivative(name).over_number(k or 1)
    return with_angles(store, {name: {}}), with_angles(turned, {name: {}})


def _replace_variable(
    name: str, value: Fractions, amplitude: Number, store: Store, inner: Truncation
) -> Fractions:
    """Write the store as Σ A·xⁿ, and put in the powers of the value."""
    if not len(store := inner.apply(store)):
        return ZERO
    numerators, unit = store.keys.exponents_of(name), store.keys.layout.unit
    if value.is_monomial or not len(value):
        distinct, places = np.unique(numerators, return_inverse=True)
        powers = [power(value, ratio(n, unit), NONE).whole for n in distinct.tolist()]
        return Fractions(inner.apply(_times_by_term(store, name, powers, places)))

    pairs = []
    parts = [(ratio(n, unit), Fractions(part.without(name))) for n, part in store.split(numerators)]
    # Powers are made from each other, so each is needed as far as any later one could use it.
    slack = inner.deficits(value, parts[-1][0])
    needed = inner.loosen(
        extra - min(bound.lowest(part) for _, part in parts)
        for bound, extra in zip(inner.bounds, slack)
    )
    reached, latest = 0, ONE
    for n, part in parts:
        if isinstance(n, int) and n >= 0:
            reached, latest = n, multiply(latest, power(value, n - reached, needed), needed)
            pairs.append((part, latest))
        else:
            for_part = expansion.for_multiple(inner._replace(amplitude=amplitude), part)
            pairs.append((part, power(value, n, for_part)))
    return add_products(pairs, inner)


def _times_by_term(store: Store, name: str, powers: list[Store], places: Integers) -> Store:
    """Replace a variable in each term by the single term, or zero, at its place in `powers`."""
    factors = concatenate([(term if len(term) else ONE.whole).keys.exponents for term in powers])
    numbers = kinds.coefficients_of([term.coefficients[0] if len(term) else 0 for term in powers])
    monomials = sums_of(store.keys.exponents.without(name), factors.take(places))
    return store.with_monomials(monomials, kinds.multiply(store.coefficients, numbers.take(places)))
