"""The planets' Hamiltonian, averaged over their mean longitudes."""

import warnings
from collections.abc import Iterable
from typing import Any

import psp
from psp import PspError, Series
from psp.celestial.planetary import planetary_hamiltonian
from psp.celestial.planets import Planet, names_of, planets_of
from psp.errors import whole
from psp.hamiltonian import Hamiltonian

# A divisor is listed below the first share of the slowest mean motion in its harmonic, and earns a
# warning below the second.
_SMALL, _NEAR_RESONANCE = 0.1, 0.01


class SecularHamiltonian(Hamiltonian):
    """The result of `secular_hamiltonian`: a `Hamiltonian`, with its small divisors.

    Those are of the harmonics that were removed although they turn at less than a tenth of the
    slowest mean motion among their own planets.
    """

    small_divisors: list[Any]  # As those of `Series.integrate_flow`, the smallest first.


def secular_hamiltonian(
    mass_ratios: Iterable[float],
    semi_major_axes: Iterable[float],
    degree: int = 4,
    mass_order: int = 2,
    *,
    harmonic: int = 8,
    generator_degree: int | None = None,
    expansion: Series | None = None,
) -> SecularHamiltonian:
    """The secular Hamiltonian in the pairs (eta1, xi1), ..., through a degree, without a constant.

    Masses, axes and units are as for `planetary_hamiltonian`; the axes should be mean ones. At
    order two in the masses, a generator removes the harmonics up to the order `harmonic`, of every
    degree that matters or else up to `generator_degree`. A near resonance gives a warning.
    `expansion` is the `planetary_hamiltonian` of the same planets, if you have it already; it
    needs, at order two, one degree more, `action_order=1`, and those harmonics.

    >>> H = secular_hamiltonian([1047.355, 3498.5], [5.2, 9.55], degree=2, mass_order=1)
    >>> f"{H.series.coefficient('xi1*xi2'):.3e}"
    '3.652e-05'
    """
    planets = planets_of(mass_ratios, semi_major_axes)
    degree, harmonic = whole(degree, "the degree", 2), whole(harmonic, "the harmonic order", 0)
    if mass_order not in (1, 2):
        raise PspError(f"the order in the masses must be 1 or 2, not {mass_order!r}")
    if generator_degree is None:
        generator_degree = degree + 1
    slow, actions = names_of(planets, "xi", "eta"), names_of(planets, "L")
    with psp.untruncated():
        limits = (degree, 0, 0) if mass_order == 1 else (degree + 1, 1, harmonic)
        if expansion is None:
            ratios, axes = zip(*((planet.mass_ratio, planet.axis) for planet in planets))
            expansion = planetary_hamiltonian(ratios, axes, *limits)
        else:
            _check(expansion := Series(expansion), planets, *limits)
        expansion = expansion.truncate(degree=degree + 1, variables=slow, harmonic=harmonic)
        free = expansion.homogeneous(0, actions)
        series = free.average()
        divisors: list[Any] = []
        if mass_order == 2:
            limit = whole(generator_degree, "the degree of the generator", 0)
            linear = expansion.homogeneous(1, actions)
            correction, divisors = _second_order(free.periodic(), linear, planets, degree, limit)
            series += correction
        series = series.truncate(degree=degree) - series.homogeneous(0)
    result = SecularHamiltonian(series, [tuple(names_of([p], "eta", "xi")) for p in planets])
    result.small_divisors = divisors
    _warn(divisors, planets)
    return result


def _check(
    expansion: Series, planets: list[Planet], degree: int, action_order: int, harmonic: int
) -> None:
    """Kepler's part is nL − 3nL²/2Λ + ..., which tells whose expansion this is."""
    has_names = {*expansion.variables} == {*names_of(planets, "L", "xi", "eta")}
    own_order = expansion.degree(names_of(planets, "L")) - 1
    ratios = [
        expansion.coefficient(f"{p.name('L')}^2") * p.action / -1.5 / p.mean_motion
        if own_order
        else expansion.coefficient(p.name("L")) / p.mean_motion
        for p in planets
    ]
    if not has_names or any(abs(ratio - 1) > 1e-12 for ratio in ratios):
        raise PspError("the expansion must be the planetary_hamiltonian of the same planets")
    if own_order < action_order:
        raise PspError("order two in the masses needs an expansion with action_order=1")
    if (known := expansion.degree(names_of(planets, "xi", "eta"))) < degree:
        raise PspError(f"the expansion goes to degree {known}, but {degree} is needed")
    if (known := expansion.harmonic_order()) < harmonic:
        raise PspError(f"the expansion goes to the harmonic order {known}, not to {harmonic}")


def _second_order(
    periodic: Series, linear: Series, planets: list[Planet], degree: int, generator_degree: int
) -> tuple[Series, list[Any]]:
    """The mean terms of order two in exp(L_χ) H, where ⟨n*, ∂χ/∂λ⟩ is the part removed.

    `periodic` is the periodic part of H without L, and `linear` its part of degree 1 in L.
    """
    slow = names_of(planets, "xi", "eta")
    removed = periodic.truncate(degree=generator_degree)
    motions = {planet.name("lambda"): linear.coefficient(planet.name("L")) for planet in planets}
    generator, resonant, close = removed.integrate_flow(
        motions, small=_SMALL * max(motions.values())
    )
    divisors = [small for small in close if _share(small, planets) < _SMALL]
    if len(resonant):
        multipliers = resonant.terms()[0].multipliers
        raise PspError(f"the planets are in the resonance {multipliers}, which cannot be averaged")

    factors = []
    for planet in planets:  # the generator shifts L, in the interaction and in Kepler's part
        shift = -generator.diff(planet.name("lambda"))
        curvature = -1.5 * planet.mean_motion / planet.action
        factors.append((shift, linear.diff(planet.name("L")) + curvature * shift))
    pairs = [(planet.name("eta"), planet.name("xi")) for planet in planets]
    left = periodic - removed / 2
    with psp.truncation(degree=degree, variables=slow, harmonic=0):
        series = psp.bracket(left, generator, pairs) + sum(a * b for a, b in factors)
    return series, divisors


def _share(small: Any, planets: list[Planet]) -> float:
    """A divisor's size, over the slowest mean motion in its harmonic."""
    own = (planet.mean_motion for planet in planets if planet.name("lambda") in small.multipliers)
    return abs(small.divisor) / min(own)


def _warn(divisors: list[Any], planets: list[Planet]) -> None:
    for small in divisors:
        if _share(small, planets) < _NEAR_RESONANCE:
            multipliers, divisor = small
            message = f"near resonance: the harmonic {multipliers} has the divisor {divisor:.3g}"
            warnings.warn(f"{message}, so order two in the masses is unreliable", stacklevel=3)
            return
