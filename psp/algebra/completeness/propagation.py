"""How far the result of each operation is right, given how far its operands are.

Each rule returns the tail of a result. That holds what the tails of the operands become, and what
the operation itself leaves out under its truncation.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from psp.algebra.completeness.tails import Degree, Region, Tail, anywhere, join_regions
from psp.algebra.derivative import derivative
from psp.algebra.expansion import lowest_part, split_leading
from psp.coefficients.base import Number
from psp.errors import PspError
from psp.rational.arithmetic import within_degrees
from psp.storage.bounds import DegreeBound, Truncation
from psp.storage.degrees import Weights, weigh, weight_of
from psp.storage.fractions import ONE, ZERO, Fractions

DEGREE_STEP = Fraction(1, 10**15)  # Two degrees never differ by so little.
_WEIGHT_OF_ZERO = 10**6  # A name that becomes zero may have any weight, and this is a large one.


class Known(NamedTuple):
    """The terms that a series has, and the tail that it lacks."""

    terms: Fractions
    tail: Tail = ()

    def lowest(self, weights: Weights) -> Degree:
        """Return a degree that no term of the exact series is below."""
        lowest: Degree = self.terms.degree_range(weights)[0] if len(self.terms) else math.inf
        for region in self.tail:
            lowest = min(lowest, region.floor(weights))
        return lowest

    def diff(self, name: str) -> "Known":
        return Known(derivative(self.terms, name), of_derivative(self.tail, name))


def _above(bound: DegreeBound, *names: Fractions | Region) -> Region:
    return Region(*bound).with_names(*names)


def of_cut(terms: Fractions, tail: Tail, truncation: Truncation) -> Tail:
    """Add the terms of a series that a truncation drops."""
    for bound in truncation.bounds:
        if (highest := bound.highest(terms)) > bound.limit and len(terms):
            above = bound.weights, bound.limit + DEGREE_STEP, highest
            dropped = terms if terms.proper else within_degrees(terms, *above)
            tail = join_regions([*tail, _above(bound, dropped)])
    return tail


def of_products(factors: Iterable[tuple[Known, Known]], truncation: Truncation) -> Tail:
    """In a sum of products, each tail is raised by the lowest degree of the other factor."""
    regions: list[Region] = []
    for f, g in factors:
        for one, other in (f, g), (g, f):
            if len(other.terms) or other.tail:
                for region in one.tail:
                    regions.append(_times(region, other, truncation))
        if len(f.terms) and len(g.terms):
            for bound in truncation.bounds:
                if bound.highest(f.terms) + bound.highest(g.terms) > bound.limit:
                    regions.append(_above(bound, f.terms, g.terms))
    return join_regions(regions)


def _times(region: Region, factor: Known, truncation: Truncation) -> Region:
    """Return a region times a factor, in the count of a bound if its own would hide that degree."""
    raised = region.shift(factor.lowest(region.weights)).with_names(factor.terms, *factor.tail)
    for _, weights in truncation.bounds:
        if raised.through(weights) is None and (through := region.through(weights)) is not None:
            return Region(through + factor.lowest(weights), weights, *raised[2:])
    return raised


def require_terms(f: Known, purpose: str) -> None:
    """Refuse a series that is zero only because of a truncation."""
    if f.tail and not len(f.terms):
        raise PspError(f"the truncation has emptied {purpose}; work it out to a higher degree")


def of_power(base: Known, exponent: Number, truncation: Truncation) -> Tail:
    """The power p of a series of lowest degree k raises its tail by (p - 1)·k."""
    terms, tail = base
    if exponent == 0:
        return of_cut(ONE, (), truncation)
    if not (tail or truncation.bounds):
        return ()
    p = exponent if isinstance(exponent, int | Fraction) else Fraction(float(exponent))
    is_natural = isinstance(exponent, int) and exponent > 0
    names = Region(0, None).with_names(terms, *tail)
    if not is_natural:
        names = _mark_dividing(names, terms, truncation)
    regions = []
    for region in tail:
        lowest = base.lowest(region.weights)
        if is_natural or (p > 0 and not len(terms)):
            shift = (p - 1) * lowest if p != 1 else 0
        elif (leads := terms.degree_range(region.weights)[0]) <= region.limit:
            shift = (p - 1) * leads
        else:  # The true leading term may be in the tail.
            shift = -math.inf
        regions.append(
            region.shift(shift if lowest > -math.inf or shift <= 0 else 0).with_names(names)
        )
    for bound in truncation.bounds if len(terms) else ():
        lowest, highest = terms.degree_range(bound.weights)
        if p * highest > bound.limit or (not is_natural and lowest < highest):
            regions.append(_above(bound, names))
    return join_regions(regions)


def of_hidden_pole(f: Known, inverse: Fractions) -> Iterator[Region]:
    """Relations may show that 1/f is larger than f suggests. The error grows with its square."""
    for region in f.tail:
        leads = -inverse.degree_range(region.weights)[0]
        if leads > f.terms.degree_range(region.weights)[0]:
            yield region.shift(-2 * leads if leads <= region.limit else -math.inf).with_names(
                inverse
            )


def _mark_dividing(names: Region, terms: Fractions, truncation: Truncation) -> Region:
    """Return a region in which the names of the leading terms of a series may divide."""
    if is_led_by_constant(terms, truncation):
        return names
    leading = lowest_part(terms, truncation) if len(terms) > 1 else terms
    if len(leading) > 1 and truncation.amplitude:
        leading = split_leading(terms, truncation, "a power")[0]
    dividing = leading.variables if len(leading) > 1 else ()
    return names.with_names(
        Region(0, None, irregular=frozenset(leading.variables), dividing=frozenset(dividing))
    )


def is_led_by_constant(terms: Fractions, truncation: Truncation) -> bool:
    """Return whether every variable is small, and there is a constant term."""
    keys = terms.whole.keys
    if terms.proper or not (keys.size and keys.is_natural) or keys.nodes_at(0)[0]:
        return False
    return any([weigh(keys.layout, bound.weights).lightest > 0 for bound in truncation.bounds])


def of_quotient(dividend: Known, divisor: Known, truncation: Truncation) -> Tail:
    """A quotient is a product with the inverse, which begins with that of the leading term."""
    terms = divisor.terms
    if not (dividend.tail or divisor.tail or truncation.bounds):
        return ()
    names = _mark_dividing(Region(0, None).with_names(terms, *divisor.tail), terms, truncation)
    regions = [r.shift(-terms.degree_range(r.weights)[0]).with_names(names) for r in dividend.tail]
    if len(dividend.terms) or dividend.tail:
        for region in divisor.tail:
            leads = terms.degree_range(region.weights)[0]
            shift = (
                dividend.lowest(region.weights) - 2 * leads if leads <= region.limit else -math.inf
            )
            regions.append(region.shift(shift).with_names(names, dividend.terms, *dividend.tail))
    for bound in truncation.bounds if len(dividend.terms) else ():
        lowest, highest = terms.degree_range(bound.weights)
        if lowest < highest or bound.highest(dividend.terms) - lowest > bound.limit:
            regions.append(_above(bound, names, dividend.terms))
    return join_regions(regions)


def of_function(small: Fractions, tail: Tail, truncation: Truncation) -> Tail:
    """exp, log, cos and sin are as complete as their argument, if its tail is small."""
    regions = [(r if r.limit >= 0 else r.shift(-math.inf)).with_names(small, *tail) for r in tail]
    regions += [_above(b, small) for b in truncation.bounds if b.highest(small) > 0]
    return join_regions(regions)


def of_derivative(tail: Tail, name: str) -> Tail:
    """A derivative lowers each region that has the variable, by its weight."""
    return tail and tuple(
        [r.shift(-max(weight_of(name, r.weights), 0)) if name in r.variables else r for r in tail]
    )


def of_integral(f: Known, name: str) -> Tail:
    """An integral raises a power, but by parts it takes a power all the way down."""
    regions = []
    for region in f.tail:
        weight = weight_of(name, region.weights)
        secular = region.shift(weight)._replace(variables=region.variables | {name})
        if name not in region.variables:
            regions += [region, secular]
        else:
            is_angle = name in f.terms.angles or name in region.angles
            regions.append(anywhere(region) if weight > 0 and is_angle else secular)
    return join_regions(regions)


def of_selection(tail: Tail, weights: Weights, highest: Degree) -> Tail:
    """A part of a series up to some degree has nothing of the regions beyond that."""
    return tuple(
        region
        for region in tail
        if (through := region.through(weights)) is None or through < highest
    )


def of_coefficient(tail: Tail, term: Fractions) -> Tail:
    """What multiplies a monomial is in doubt if the monomial lies in a region."""
    return tuple(
        region.shift(-degree)
        for region in tail
        if region.variables.issuperset(term.variables)
        and (degree := term.degree_range(region.weights)[0]) > region.limit
    )


def of_factor(tail: Tail, factor: Fractions) -> Tail:
    """The tail of what multiplies a power of one name is lower by the degree of that power."""
    regions = []
    for region in tail:
        if not factor.variables or region.variables.issuperset(factor.variables):
            regions.append(region.shift(-factor.degree_range(region.weights)[0]))
    return tuple(regions)


def of_inversion(shift: Known, name: str, function: Known, truncation: Truncation) -> Tail:
    """In f(x + g + ...), the tail of g is multiplied by the slope of f."""
    slope = function.diff(name)
    regions = [*function.tail, *of_products([(Known(ZERO, shift.tail), slope)], Truncation())]
    regions = [region.with_names(shift.terms) for region in regions]
    for bound in truncation.bounds if len(shift.terms) and len(slope.terms) else ():
        if max(bound.highest(shift.terms), bound.highest(slope.terms)) > 0:
            regions.append(_above(bound, shift.terms, slope.terms))
    return of_cut(function.terms, join_regions(regions), truncation)


def of_substitution(
    f: Known, values: Mapping[str, Known], inside: Mapping[str, Known], truncation: Truncation
) -> Tail:
    """Each variable counts with the degree of its value.

    `inside` has the series that come in through each angle, whose powers have no end.
    """
    variables = {x: value for x, value in values.items() if x in f.terms.variables}
    names = _after(Region(0, None).with_names(f.terms), variables, inside)
    regions = [new for r in f.tail for new in _substitute_in(r, values, inside, truncation)]
    for name, value in [*variables.items(), *inside.items()]:
        slope = derivative(f.terms, name) if value.tail else ZERO
        for region in value.tail if len(slope) else ():
            weights = pull_back(region.weights, slope.variables, variables)
            shift = -math.inf if weights is None else slope.degree_range(weights)[0]
            if (
                name in f.terms.irregular
                and name in variables
                and value.lowest(region.weights) >= region.limit
                and not len(value.terms)
            ):
                shift = -math.inf
            regions.append(region.shift(shift).with_names(names))
    for bound in truncation.bounds if len(f.terms) else ():
        ranges = {x: value.terms.degree_range(bound.weights) for x, value in variables.items()}
        weights = tuple(
            (x, ranges[x][1] if x in ranges else bound.weight(x)) for x in f.terms.variables
        )
        if (
            any(high == math.inf for _, high in ranges.values())
            or f.terms.degree_range(weights)[1] > bound.limit
            or any(low < high and x in f.terms.irregular for x, (low, high) in ranges.items())
            or any(bound.highest(value.terms) > 0 for value in inside.values())
        ):
            regions.append(_above(bound, names))
    return join_regions(regions)


def pull_back(weights: Weights, names: Iterable[str], values: Mapping[str, Known]) -> Weights:
    """Return the weight that each name has once it is replaced, or None if one has no bound."""
    pulled = []
    for name in sorted(names):
        lowest = values[name].lowest(weights) if name in values else weight_of(name, weights)
        if lowest == -math.inf:
            return None
        pulled.append((name, _WEIGHT_OF_ZERO if isinstance(lowest, float) else lowest))
    return tuple(pulled)


def _after(region: Region, values: Mapping[str, Known], inside: Mapping[str, Known]) -> Region:
    """Return a region with the names that it has after a substitution."""
    new = region._replace(
        variables=region.variables.difference(values),
        irregular=region.irregular.difference(values),
        dividing=region.dividing.difference(values),
    )
    for name, (terms, tail) in values.items():
        if name in region.variables:
            new = new.with_names(terms, *tail)
        if name in region.irregular:
            new = new._replace(irregular=new.irregular.union(terms.variables))
        if name in region.dividing or (name in region.irregular and len(terms) > 1):
            new = new._replace(dividing=new.dividing.union(terms.variables))
    for terms, tail in inside.values():
        new = new.with_names(terms, *tail)
    return new


def _substitute_in(
    region: Region, values: Mapping[str, Known], inside: Mapping[str, Known], truncation: Truncation
) -> Iterator[Region]:
    """Yield the region in the first way of counting degrees that still bounds it."""
    shifts = [value for name, value in values.items() if name in region.angles]
    values = {name: value for name, value in values.items() if name in region.variables}
    new = _after(region, values, inside)
    # What replaces an angle may bring in new angles, and a series that is small or is not.
    new = new._replace(
        angles=new.angles.union(*(f.terms.variables + f.terms.angles for f in shifts))
    )
    every = [region.weights, *(bound.weights for bound in truncation.bounds)]
    if any(_is_uneven(values[name], every) for name in region.dividing & values.keys()):
        yield anywhere(new)  # The lowest terms of some divisor may cancel.
        return
    counted = [x for x in region.variables if weight_of(x, region.weights) > 0]
    if (
        counted
        and region.limit >= 0
        and all(x in values and not (len(values[x].terms) or values[x].tail) for x in counted)
    ):
        return  # Every term has a factor that becomes zero.
    inherited = {x: weight_of(x, region.weights) for x in region.variables - values.keys()}
    for name, value in values.items():
        for x in value.terms.variables if name in counted else ():
            inherited[x] = max(inherited.get(x, 0), weight_of(name, region.weights))
    active = [bound.weights for bound in truncation.bounds if values]
    for weights in *active, region.weights, tuple(sorted(inherited.items())):
        pulled = pull_back(weights, region.variables, values)
        limit = (
            None
            if pulled is None or region.weights == ()
            else region.through(pulled if values else weights)
        )
        if limit is not None and all(value.lowest(weights) >= 0 for value in inside.values()):
            found = Region(limit, weights, *new[2:])
            # A bound that held for the region must still hold, if it counts any of the new names.
            if not any(
                region.through(own) is not None
                and found.through(own) is None
                and anywhere(new).through(own) is not None
                for own in active
            ):
                yield found
                return
    yield anywhere(new)


def _is_uneven(f: Known, every: Iterable[Weights]) -> bool:
    """Return whether the terms of a series may differ in some count of their degrees."""
    return bool(f.tail) or any(len(set(f.terms.degree_range(weights))) > 1 for weights in every)
