"""The flow of a differential equation as a polynomial map: the transport of jets."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from psp.algebra.completeness.marks import mark_cuts
from psp.algebra.completeness.tails import Region, Tail, join_regions
from psp.coefficients import kinds
from psp.errors import PspError
from psp.kernels.arrays import Array, Doubles
from psp.numerical.extrapolation import Rates, take_step
from psp.series.matrices import array_of
from psp.series.series import finish, fractions_of, known_of
from psp.series.truncation import active, assume_complete, replaced_by
from psp.storage.validation import real_array, real_number

_MOST_STEPS = 100_000
_SHORTEST_STEP = 1e-12  # This is a part of the time that has passed.
_LEAST_SHARE = 1e-3  # No component is held to less than this part of the largest one's tolerance.


def flow(
    rates: Callable[[float, Any], Any], start: Any, time: Any, *, tolerance: float = 1e-12
) -> Any:
    """Return the state that solves d(state)/dt = rates(t, state), as an array of series.

    `start` has series or numbers, and `time` is the end, or a pair of the beginning and the end.
    The names of `start` that the active truncation counts are small, and never taken as angles.
    The work is in doubles, and each step is right within the relative `tolerance`, at every degree.

    >>> import psp
    >>> with psp.truncation(degree=2):
    ...     (x,) = flow(lambda t, x: x**2, [psp.parse("1/2 + d")], 1)
    >>> [round(x.coefficient(term), 9) for term in ("1", "d", "d^2")]
    [1.0, 4.0, 8.0]
    """
    span = real_array(time, "the time")
    if span.shape not in ((), (2,)) or not np.isfinite(span).all():
        raise PspError(f"the time must be a number, or a pair of numbers, not {time!r}")
    begin, end = span.tolist() if span.ndim else (0.0, span.item())
    if not 1e-16 <= (tolerance := real_number(tolerance, "the tolerance")) < 1:
        raise PspError(f"the tolerance must be between 1e-16 and 1, not {tolerance}")
    if not callable(rates):
        raise PspError(f"expected a function rates(t, state), not {rates!r}")
    given, rule = array_of(start, "the start"), active()
    state = array_of([1.0 * f for f in given.flat], "the start")
    if not len(state) or any(f.kind.endswith("ball") for f in state):
        raise PspError("the start must have series or numbers, and no balls")
    small = {x for f in state for x in f.variables if any(b.weight(x) > 0 for b in rule.bounds)}

    def slopes_at(t: float, state: Array) -> Array:
        slopes = array_of(rates(t, state.reshape(given.shape).copy()[()]), "the rates")
        if slopes.size != state.size:
            raise PspError(f"there are {slopes.size} rates for a state of {state.size}")
        if not (rule.bounds or rule.amplitude) and _highest(slopes) > _highest(state):
            raise PspError("the flow is no polynomial, so a truncation is needed")
        return slopes.ravel()

    with replaced_by(rule._replace(small=rule.small | small)):
        operands = [known_of(f) for f in (*state, *slopes_at(begin, state))]
        with assume_complete():
            state = _integrate(slopes_at, state, begin, end, tolerance)
    tail = _join_tails(state, [own.tail for own in operands])
    results = [
        finish(fractions_of(f), tail=tail, truncation=rule, operands=operands) for f in state
    ]
    return array_of(results, "the state").reshape(given.shape)[()]


def _highest(state: Array) -> tuple[Any, Any]:
    return max(f.degree() for f in state.flat), max(f.harmonic_order() for f in state.flat)


def _join_tails(state: Array, tails: list[Tail]) -> Tail:
    """Return the tail of every component, since the flow may carry any term into any other."""
    regions = [*(Region(*bound) for bound in active().bounds), *(r for tail in tails for r in tail)]
    names = Region(0, None).with_names(*map(fractions_of, state), *regions)
    return mark_cuts(
        join_regions(r.with_names(names) for r in regions if names.variables), active()
    )


def _integrate(rates: Rates, state: Array, begin: float, end: float, tolerance: float) -> Array:
    stages = min(max(round(1 - math.log10(tolerance) / 2), 3), 8)
    t, slope = begin, rates(begin, state)
    size, speed = (_measure(own).sum() for own in (state, slope))
    # An odd part of the span keeps the first nodes off the zeros of a periodic force.
    h = math.copysign(
        min(abs(end - begin) / math.pi, size / speed / 2 if size and speed else math.inf),
        end - begin,
    )
    for _ in range(_MOST_STEPS):
        if t == end:
            return state
        is_last, cause = abs(h) >= abs(end - t), ""
        h = end - t if is_last else h
        try:
            change, error = take_step(rates, t, state, slope, h, stages)
            excess = _compare(error, state, after := state + change) / tolerance
        except PspError as failure:  # Too long a step may leave the domain of the rates.
            excess, cause = math.inf, f": {failure}"
        if excess <= 1:
            t, state = end if is_last else t + h, after
            slope = slope if is_last else rates(t, state)
        h *= min(max(0.85 * max(excess, 1e-30) ** (1 / (1 - 2 * stages)), 0.2), 3)
        if t != end and (
            abs(h) < _SHORTEST_STEP * (abs(t - begin) or 1e-30 * abs(end - t)) or t + h == t
        ):
            raise PspError(f"the flow seems to be singular near the time {t:.10g}{cause}")
    raise PspError(f"the flow has reached only the time {t:.10g} in {_MOST_STEPS:,} steps")


def _measure(state: Array) -> Doubles:
    """Return the norm of each component (rows) at each total degree (columns)."""
    norms = []
    for f in state:
        stores = fractions_of(f).numerators.values()
        degrees = [np.abs(own) // unit for own, unit in (x.keys.degrees(None) for x in stores)]
        sizes = [np.abs(kinds.as_doubles(store.coefficients)) for store in stores]
        norms.append(np.bincount(np.concatenate(degrees).clip(0, 1000), np.concatenate(sizes), 1))
    width = max(map(len, norms))
    return np.array([np.pad(row, (0, width - len(row))) for row in norms])


def _compare(error: Array, before: Array, after: Array) -> float:
    """Return the largest error of a degree, over the largest norm at that degree or below."""
    errors, *sizes = np.split(_measure(np.concatenate([error, before, after])), 3)
    scale = np.maximum.accumulate(np.maximum(*sizes), axis=1)
    scale = np.maximum(scale, _LEAST_SHARE * scale.max(axis=0))
    return float((errors / np.maximum(scale, 1e-300)).max())
