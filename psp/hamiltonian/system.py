"""A Hamiltonian: a series and its canonical pairs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import psp
from psp import PspError, Series
from psp.errors import HIGHEST_ORDER, TruncationWarning, whole
from psp.hamiltonian.orbits import Flow, Orbit
from psp.runtime.messages import warn
from psp.series.surroundings import keeps_rules

Pairs = tuple[tuple[str, str], ...]

_ROUNDING = 1e-12  # how far from the origin an equilibrium in doubles may lie


@keeps_rules
class Hamiltonian:
    """A real series with its (coordinate, momentum) pairs. Its other names are parameters.

    If the series is itself an expansion about an equilibrium, `degree` says how far it is
    complete. A normal form or a centre manifold beyond that is refused.

    >>> H = Hamiltonian(psp.parse("(x^2 + y^2)/2 + x^3"), pairs=[("x", "y")])
    >>> H.equations()
    {'x': y, 'y': -x - 3*x^2}
    """

    series: Series  # The Hamiltonian function.
    pairs: tuple[tuple[str, str], ...]  # The (coordinate, momentum) pairs, as names.
    degree: int | None  # The degree through which the series is complete, if one was given.

    def __init__(self, series: Series, pairs: Iterable[Any], degree: int | None = None) -> None:
        self.series = Series(series)
        self.pairs = named_pairs(pairs)
        self.degree = None if degree is None else whole(degree, "the degree", 0, HIGHEST_ORDER)
        if len(self.series.imag):
            raise PspError("a Hamiltonian must have real coefficients")
        self.series = self.series.real
        if degree is not None:
            self.series = self.series.assume_complete(degree, flat(self.pairs))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Record the degree in the series, which a pickle of version 0.1 has not done."""
        vars(self).update(state)
        if self.degree is not None:
            self.series = self.series.assume_complete(self.degree, flat(self.pairs))

    def equations(self) -> dict[str, Series]:
        """Return Hamilton's equations, as the rate of each coordinate and momentum by its name.

        >>> Hamiltonian(psp.parse("J^2/2 - cos(phi)"), pairs=[("phi", "J")]).equations()
        {'phi': J, 'J': -sin(phi)}
        """
        rates = {q: self.series.diff(p) for q, p in self.pairs}
        return rates | {p: -self.series.diff(q) for q, p in self.pairs}

    def integrate(
        self,
        start: Mapping[Any, float],
        times: Any,
        *,
        section: str | Series | None = None,
        tolerance: float = 1e-11,
    ) -> Orbit:
        """Return the orbit that a numerical integration of Hamilton's equations gives.

        `start` has a number for each coordinate, momentum and parameter. `times` is a duration, or
        the times at which the orbit is wanted, of which the first is that of the start. With a
        `section`, the orbit has only the points where that series rises through zero, or where that
        angle passes a multiple of 2π. A coordinate that H lacks counts as an angle. A name that
        depends on the others by the rules moves with them. This needs SciPy.

        >>> H = Hamiltonian(psp.parse("(x^2 + y^2)/2"), pairs=[("x", "y")])
        >>> H.integrate({"x": 0, "y": 1}, 15, section="x").times.round(6).tolist()
        [6.283185, 12.566371]
        """
        return Flow(self.series, self.equations()).orbit(start, times, section, tolerance)

    def __repr__(self) -> str:
        return f"Hamiltonian({self.series!r}, pairs={list(self.pairs)})"


def named_pairs(pairs: Iterable[Any]) -> Pairs:
    pairs = list(pairs) if isinstance(pairs, Iterable) else pairs
    psp.bracket(0, 0, pairs)  # which checks them
    if not pairs:
        raise PspError("at least one pair of a coordinate and its momentum is needed")
    return tuple((str(q), str(p)) for q, p in pairs)


def flat(pairs: Pairs) -> list[str]:
    """The coordinates, and then the momenta."""
    return [pair[side] for side in (0, 1) for pair in pairs]


def names_in(series: Series) -> set[str]:
    return {*series.variables, *series.angles}


def check_hamiltonian(hamiltonian: Hamiltonian) -> Hamiltonian:
    if not isinstance(hamiltonian, Hamiltonian):
        raise PspError(
            f"expected Hamiltonian(series, pairs), not a {type(hamiltonian).__name__} by itself"
        )
    return hamiltonian


def polynomial(series: Series, names: Sequence[str], degree: int) -> Series:
    """The Taylor polynomial in these names."""
    for name in names:
        if any(d < 0 or d != int(d) for d in series.degrees(name)):
            raise PspError(f"{name} has a negative or fractional power, so there is no expansion")
    with psp.truncation(degree=degree, variables=names):
        return series.taylor(names)


def without_degrees(f: Series, names: Sequence[str], lowest: int, highest: int) -> Series:
    """Return a series without the terms of some degrees. A ball less itself would not vanish."""
    if "ball" not in f.kind or f.denominators():
        return f - sum(f.homogeneous(degree, names) for degree in range(lowest, highest + 1))
    return f.filter(
        lambda t: abs(2 * sum(map(t.exponent, names)) - lowest - highest) > highest - lowest
    )


def about_equilibrium(hamiltonian: Hamiltonian, degree: int) -> Series:
    """The Taylor polynomial of a Hamiltonian at the origin, which must be an equilibrium."""
    names = flat(check_hamiltonian(hamiltonian).pairs)
    if 0 <= (known := hamiltonian.series.complete_through(names, strict=False)) < degree:
        fault = f"the Hamiltonian is expanded to degree {known}, but {degree} is needed"
        if hamiltonian.degree is not None:
            raise PspError(fault)
        advice = "expand it further, or declare it exact with assume_complete"
        warn(f"{fault}; {advice}", TruncationWarning)
    series = polynomial(hamiltonian.series, names, degree).assume_complete()
    linear, quadratic = (series.homogeneous(n, names) for n in (1, 2))
    noise = _ROUNDING * quadratic.norm() if linear.kind == "double" else 0
    is_enclosed = linear.kind == "ball" and all(t.coefficient.contains(0) for t in linear.terms())
    if len(linear) and not is_enclosed and not linear.norm() <= noise:
        raise PspError(
            f"the origin is no equilibrium: the Hamiltonian has the linear term {linear!r}; "
            "shift the variables with subs"
        )
    return without_degrees(series, names, 1, 1)
