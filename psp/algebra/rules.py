"""The relations between names, and the partial derivatives of dependent names."""

from collections.abc import Mapping
from typing import NamedTuple

from psp.algebra.completeness.propagation import Known
from psp.storage.fractions import Fractions


class Rules(NamedTuple):
    """`squares` gives the square of some names, each before the names that its square has.

    `slopes[x][y]` is the whole derivative of the dependent name y in x, wherever it is not zero.
    `partials[y][x]` is what the user has declared, from which the slopes follow.
    """

    squares: Mapping[str, Fractions]
    partials: Mapping[str, Mapping[str, Known]]
    slopes: Mapping[str, Mapping[str, Known]]


NO_RULES = Rules({}, {}, {})
