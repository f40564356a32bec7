"""One step of Gragg, Bulirsch and Stoer's method, for a state that is an array of any algebra."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

Rates = Callable[[float, Any], Any]


def take_step(
    rates: Rates, t: float, state: Any, slope: Any, h: float, stages: int
) -> tuple[Any, Any]:
    """Return the change of the state to order 2·stages, and an estimate of its error.

    Stage j takes 2j steps of the midpoint rule. Their results are extrapolated to a step of zero.
    """
    changes = []
    for count in range(2, 2 * stages + 1, 2):
        step = h / count
        before, change = None, slope * step
        for k in range(1, count):
            leap = rates(t + k * step, state + change) * (2 * step)
            before, change = change, leap if before is None else before + leap
        changes.append(change)
    differences = [change - changes[-1] for change in changes[:-1]]
    best, error = (
        sum([own * weight for own, weight in zip(differences, weights)])
        for weights in _find_weights(stages)
    )
    return changes[-1] + best, error


@cache
def _find_weights(stages: int) -> tuple[list[float], list[float]]:
    """Return the weight of each stage, and how it differs if the first stage is left out."""

    def weigh(j: int, first: int) -> Any:
        others = (k for k in range(first, stages + 1) if k != j)
        return math.prod(Fraction(j * j, j * j - k * k) for k in others) if j >= first else 0

    every = range(1, stages + 1)
    return [float(weigh(j, 1)) for j in every], [float(weigh(j, 1) - weigh(j, 2)) for j in every]
