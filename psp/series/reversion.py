"""The inverse of a map whose linear part can be inverted.

Write the map as F = A·x + c + N(x), where the terms of N are of higher degree than the others. The
inverse begins as G = A⁻¹·(x − c). Newton's step G − G′·(F(G) − x) then doubles the number of
degrees that are right.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise

from psp.algebra import chain_rule, expansion, one_variable
from psp.algebra.completeness.propagation import DEGREE_STEP, Known
from psp.algebra.completeness.tails import Region, Tail, anywhere, join_regions
from psp.errors import SET_TRUNCATION, PspError, advise
from psp.printing.canonical import brief
from psp.rational.arithmetic import within_degrees
from psp.rational.sums import add
from psp.runtime.messages import expecting_lost_order
from psp.series.functions import dot, symbols
from psp.series.rules_in_force import rules_in_force
from psp.series.series import (
    Operand,
    Series,
    finish,
    fractions_of,
    from_data,
    from_store,
    known_of,
    mix_kinds,
)
from psp.series.truncation import active, replaced_by
from psp.storage.bounds import NONE, DegreeBound, Truncation, add_bounds
from psp.storage.degrees import weight_of
from psp.storage.fractions import Fractions
from psp.storage.growth import require_steps
from psp.storage.nodes import Entry
from psp.storage.validation import by_name

Matrix = list[list[Series]]


def revert(f: Operand, name: str | Series) -> Series:
    """Return the series g with f(g(x)) = x, written in the same name x.

    >>> import psp
    >>> with psp.truncation(degree=4):
    ...     revert(psp.parse("x - x^2"), "x")
    x + x^2 + 2*x^3 + 5*x^4
    """
    (inverse,) = inverse_map({name: f}).values()
    return inverse


def inverse_map(images: Mapping[str | Series, Operand]) -> dict[str, Series]:
    """Return the inverse of the map that takes each name to its series, in the same form.

    The map must be linear in those names, but for terms that the truncation makes small.

    >>> import psp
    >>> x, y = psp.symbols("x y")
    >>> with psp.truncation(degree=2):
    ...     inverse_map({"x": 2 * x + y**2, "y": x + y})["x"]
    -1/2*y^2 + 1/2*x + 1/2*x*y - 1/8*x^2
    """
    named = by_name(images, {})
    given = {
        x: from_data(*f) for x, f in zip(named, mix_kinds(list(map(known_of, named.values()))))
    }
    names, rule = list(given), active()
    if not names:
        return {}
    for f in given.values():
        chain_rule.require_constant(known_of(f), names, rules_in_force(), "an inversion")
    inner = Truncation(tuple(_even(bound, names) for bound in rule.bounds))
    with replaced_by(inner), expecting_lost_order():
        is_small = any(bound.weight(names[0]) > 0 for bound in inner.bounds)
        maps = [known_of(_in_powers(f, names) if is_small else f) for f in given.values()]
        linear, rests = zip(*(_split(f.terms, names, inner) for f in maps))
    with replaced_by(NONE):
        origin = dict.fromkeys(names, 0)
        matrix = _invert([[f.diff(name) for name in names] for f in linear], names)
        shifted = [x - f.subs(origin) for x, f in zip(symbols(names), linear)]
        inverse = [dot(row, shifted) for row in matrix]
    if len(names) == 1 == len(inner.bounds) and _is_about_origin(maps[0].terms, names[0]):
        found = one_variable.revert(maps[0].terms.whole, inner.bounds[0])
    else:
        found = []
    inverse = list(map(from_store, found)) or _iterate(inverse, rests, names, inner)
    tail = _tail(maps, rests, names, rule)
    return {
        name: finish(
            fractions_of(g),
            tail=tail,
            truncation=rule,
            operands=list(map(known_of, given.values())),
        )
        for name, g in zip(names, inverse)
    }


def _even(bound: DegreeBound, names: list[str]) -> DegreeBound:
    """Return a bound that weighs all the names as its lightest, since the map mixes them."""
    if bound.weights is None:
        return bound
    weights = dict(bound.weights) | dict.fromkeys(names, min(map(bound.weight, names)))
    return DegreeBound(bound.limit, tuple(sorted(item for item in weights.items() if item[1])))


def _in_powers(f: Series, names: list[str]) -> Series:
    angles = [name for name in names if name in f.angles]
    return f.taylor(*angles) if angles else f


def _split(terms: Fractions, names: list[str], rule: Truncation) -> tuple[Series, Series]:
    """Return the terms whose degree is that of the names, and the higher terms."""
    higher = []
    for bound in rule.bounds:
        weight = bound.weight(names[0])
        if len(terms) and bound.lowest(terms) < weight:
            lowest = expansion.lowest_part(terms, Truncation((bound,)))
            raise PspError(
                f"a map can be inverted only about the origin, but {brief(lowest)} is of lower "
                f"degree than {names[0]}; subtract it first"
            )
        top = max(bound.highest(terms), weight + 1)
        higher.append(within_degrees(terms, bound.weights, weight + DEGREE_STEP, top))
        terms = within_degrees(terms, bound.weights, weight, weight)
    return from_data(terms), from_data(add(higher))


def _invert(matrix: Matrix, names: list[str]) -> Matrix:
    """Return the inverse of the linear part, by Gauss and Jordan's elimination."""
    if any({*f.variables, *f.angles} & {*names} for row in matrix for f in row):
        raise advise(
            "the inverse is an infinite series, so a truncation is needed, by degree: in "
            f"{', '.join(names)}, or in a factor of every term that is not linear",
            SET_TRUNCATION,
        )
    size = len(matrix)
    rows = [[*row, *(Series(int(i == j)) for j in range(size))] for i, row in enumerate(matrix)]
    for k in range(size):
        pivot = max(range(k, size), key=lambda i: _strength(rows[i][k]))
        if _strength(rows[pivot][k]) <= _noise(matrix, k):
            raise PspError(
                f"the linear part in {', '.join(names)} has no inverse; if it has a parameter, "
                "leave that out of the truncation"
            )
        rows[k], rows[pivot] = rows[pivot], rows[k]
        rows[k] = [f / rows[k][k] for f in rows[k]]
        rows = [
            row if i == k else [f - row[k] * g for f, g in zip(row, rows[k])]
            for i, row in enumerate(rows)
        ]
    return [row[size:] for row in rows]


def _strength(f: Series) -> float:
    """Return the size of a pivot. Any exact one that is not zero will do."""
    terms = fractions_of(f)
    if terms.proper or terms.kind.family == "exact":
        return float(bool(f))
    return expansion.size(terms)


def _noise(matrix: Matrix, column: int) -> float:
    """Return the size below which a pivot in doubles is what rounding has left of zero."""
    entries = [row[column] for row in matrix if fractions_of(row[column]).kind.rounds]
    return 1e-14 * max(map(_strength, entries), default=0.0)


def _is_about_origin(f: Fractions, name: str) -> bool:
    """Return whether a series begins with a multiple of the name."""
    return not f.proper and f.whole.keys.nodes_at(0) == ({name: 1}, {})


@expecting_lost_order()
def _iterate(
    inverse: list[Series], rests: tuple[Series, ...], names: list[str], rule: Truncation
) -> list[Series]:
    """Return the inverse, given that of the linear part."""
    if not (higher := [f for f in map(fractions_of, rests) if len(f)]):
        return inverse
    every = [*names, *(name for f in (*inverse, *rests) for name in f.variables)]
    total = add_bounds(rule.bounds, every)
    lowest = total.weight(names[0])
    gain = min(map(total.lowest, higher)) - lowest
    # Each of these is the degree at which the error begins after a step.
    errors: list[Entry] = []
    count = math.floor((total.limit - lowest) / Fraction(gain)) + 1
    require_steps(count, "the inversion")
    while count > 1:
        errors, count = [lowest + count * gain, *errors], (count + 1) // 2
    for old, new in pairwise([lowest + gain, *errors]):
        with replaced_by(Truncation((total._replace(limit=new),)).within(rule)):
            values = [fractions_of(f.subs(dict(zip(names, inverse)))) for f in rests]
            residuals = [
                from_data(within_degrees(f, total.weights, old, new - DEGREE_STEP)) for f in values
            ]
            inverse = [g - dot([g.diff(x) for x in names], residuals) for g in inverse]
        inverse = [
            from_data(within_degrees(fractions_of(g), total.weights, lowest, new - DEGREE_STEP))
            for g in inverse
        ]
    return inverse


def _tail(maps: list[Known], rests: tuple[Series, ...], names: list[str], rule: Truncation) -> Tail:
    """Return what the inverse lacks: as much as the map, if its degree weighs the names alike."""
    regions: list[Region] = []
    for region in (region for f in maps for region in f.tail):
        weight, *others = {weight_of(name, region.weights) for name in names}
        is_kept = not others and weight <= min(f.lowest(region.weights) for f in maps)
        is_kept = is_kept and weight <= region.limit
        regions.append(region if is_kept else region.shift(-math.inf))
    irregular = {name for f in maps for name in f.terms.irregular}.intersection(names)
    if any(rests) and irregular and any(len({*map(b.weight, names)}) > 1 for b in rule.bounds):
        regions.append(anywhere())  # The work weighed the names alike, which then may miss terms.
    elif any(rests):
        regions += [Region(*bound) for bound in rule.bounds]
    return join_regions(region.with_names(*(f.terms for f in maps)) for region in regions)
