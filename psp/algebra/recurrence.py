"""The recurrence that gives a function of a small series u at the cost of one product.

Let uₖ be the terms of degree k, and θ the derivation that multiplies them by k. A function h of u
obeys a linear equation in θ, such as θh = h·θu for exp u. Degree by degree, that reads

    hₖ = sₖ + Σⱼ (slope·j + offset·k)/k · uⱼ·hₖ₋ⱼ.

| h              | source s | slope | offset |
| exp u          | 1        | 1     | 0      |
| (1 + u)^a      | 1        | a + 1 | -1     |
| f/(1 + u)      | f        | 0     | -1     |
| ∫ df/(1 + u)   | f        | 1     | -1     |

A cosine and a sine are two such series, each of which feeds the other. Under several bounds, the
degree is the sum of theirs.
"""

import heapq
import math
from functools import cache

from psp.algebra import one_variable
from psp.coefficients import kinds
from psp.product import recurrence as compiled
from psp.product.recurrence import Recurrence
from psp.rational.arithmetic import add_products, truncate, within_degrees
from psp.rational.conversion import in_family
from psp.rational.sums import add
from psp.runtime import budget
from psp.storage.bounds import NONE, DegreeBound, Truncation, add_bounds
from psp.storage.degrees import Weights
from psp.storage.fractions import ZERO, Fractions
from psp.storage.growth import require_room, require_steps
from psp.storage.nodes import Entry

_STEPS_PER_CHECK = 1024


def solve(
    recurrence: Recurrence, u: Fractions, source: Fractions, bounds: Truncation
) -> list[Fractions]:
    """Return the series of a recurrence within some bounds, under which all of u is small."""
    source = truncate(source, bounds)
    u = truncate(u, bounds.loosen([-bound.lowest(source) for bound in bounds.bounds]))
    if not (u.size and source.size):
        return [source, ZERO][: len(recurrence.signs)]
    total = add_bounds(
        bounds.bounds, () if len(bounds.bounds) == 1 else u.variables + source.variables
    )
    steps = [
        (b.limit - b.lowest(source)) // low
        for b in (total, *bounds.bounds)
        if (low := b.lowest(u)) > 0
    ]
    require_steps(min(steps), "the expansion")
    kind = kinds.common_kind([u.kind, source.kind, kinds.kind_of_number(recurrence.slope)])
    if not kind.is_exact:
        u, source = in_family(u, kind.family), in_family(source, kind.family)
    if kind.rounds:
        recurrence = recurrence._replace(slope=float(recurrence.slope))
    if len(bounds.bounds) == 1 and not (u.proper or source.proper or budget.is_limited()):
        method = compiled.solve if kind.rounds else one_variable.solve
        if stores := method(recurrence, u.whole, source.whole, bounds.bounds[0]):
            return list(map(Fractions, stores))
    return _solve_by_degrees(recurrence, u, source, bounds, total)


def _solve_by_degrees(
    recurrence: Recurrence, u: Fractions, source: Fractions, bounds: Truncation, total: DegreeBound
) -> list[Fractions]:
    (slope, offset, signs), (limit, weights) = recurrence, total
    both = _split_by_degree(u, weights), _split_by_degree(source, weights)
    unit = math.lcm(*(degree.denominator for own in both for degree in own))
    parts, sources = ({int(k * unit): f for k, f in own.items()} for own in both)
    scale = cache(lambda j, weight: parts[j].times_number(weight))
    inner = bounds if len(bounds.bounds) > 1 else NONE
    # Each degree that is still to come has the lower ones that feed it.
    feeders: dict[int, list[int]] = {k: [] for k in sources}
    solved: dict[int, list[Fractions]] = {}
    pending = sorted(feeders)
    while pending:
        k = heapq.heappop(pending)
        divisor, lower, row = k if slope else 1, feeders.pop(k), []
        for place, sign in enumerate(signs):
            pairs = [
                (solved[m][place - 1], scale(k - m, sign * (slope * (k - m) + offset * divisor)))
                for m in lower
            ]
            h = add_products(pairs, inner, in_order=True)
            h = h.over_number(divisor) if divisor != 1 and h.size else h
            row.append(add([h, sources[k]]) if k in sources and place == 0 else h)
        solved[k] = row
        if len(solved) % _STEPS_PER_CHECK == 0:  # In the end, all share one denominator.
            terms = sum(len(h) for own in solved.values() for h in own)
            require_room(
                terms * (limit * unit / k if k > 0 else 1),
                max(h.bits() for h in row),
                "the expansion",
            )
        for j in parts if any(row) else ():
            if k + j > limit * unit:
                break
            if k + j not in feeders:
                heapq.heappush(pending, k + j)
            feeders.setdefault(k + j, []).append(k)
    return [add(column) for column in zip(*solved.values())]


def _split_by_degree(f: Fractions, weights: Weights) -> dict[Entry, Fractions]:
    """Return the terms of each degree, in ascending order."""
    if f.proper:
        return {k: within_degrees(f, weights, k, k) for k in f.distinct_degrees(weights)}
    return {k: Fractions(part) for k, part in f.whole.split_by_degree(weights)}
