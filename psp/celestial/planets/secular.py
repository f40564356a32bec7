"""The planets' Hamiltonian, averaged over their mean longitudes."""

import math
from collections.abc import Iterable
from typing import Any

import psp
from psp import PspError, Series
from psp.celestial.planets.bodies import Planet, names_of, pairs_of, planets_of
from psp.celestial.planets.planetary import Model, expand_hamiltonian
from psp.celestial.planets.resonances import list_near_resonances
from psp.errors import HIGHEST_ORDER, whole
from psp.hamiltonian import Hamiltonian
from psp.runtime.messages import warn
from psp.series.surroundings import isolated

# A divisor is listed below the first share of the slowest mean motion in its harmonic, and earns a
# warning below the second.
_SMALL, _NEAR_RESONANCE = 0.1, 0.01
_LAST_SHARE = 0.01  # The harmonics go on until α^k has fallen to this.
LEAST_HARMONICS, MOST_HARMONICS = 8, 100  # The default stays between these orders.
_LARGE_CORRECTION = 0.3  # Beyond this share of order one, order three matters too.


class SecularHamiltonian(Hamiltonian):
    """A `Hamiltonian` averaged over the mean longitudes, with the small divisors that arose.

    `secular_hamiltonian` returns it. A divisor is listed if its harmonic was removed although it
    turns at less than a tenth of the slowest mean motion among its own planets. For Jupiter and
    Saturn, that is the great inequality:

    >>> H = secular_hamiltonian([1047.355, 3498.5], [5.2, 9.55], degree=2)
    >>> [(small.multipliers, round(small.divisor, 4)) for small in H.small_divisors]
    [({'lambda1': 2, 'lambda2': -5}, -0.0071)]
    """

    small_divisors: list[Any]  # Each has `multipliers` and a `divisor`; the smallest is first.


@isolated()
def secular_hamiltonian(
    mass_ratios: Iterable[float],
    semi_major_axes: Iterable[float],
    degree: int = 4,
    mass_order: int = 2,
    *,
    harmonic: int | None = None,
    generator_degree: int | None = None,
    expansion: Series | None = None,
) -> SecularHamiltonian:
    """Return the Hamiltonian of coplanar planets, averaged over their mean longitudes.

    It is in the pairs (eta1, xi1), ..., goes through `degree` in them, and has no constant term.
    Masses, axes and units are as for `planetary_hamiltonian`; the axes should be mean ones. At
    order two in the masses, a generator removes the harmonics up to the order `harmonic`, of every
    degree that matters or else up to `generator_degree`. By default the harmonics go as far as the
    closest pair of planets and every near resonance need, and at least to order 8. Too few give a
    warning, and so do a near resonance and a second order that is no small correction. `expansion`
    is the `planetary_hamiltonian` of the same planets, if you have it already; it needs, at order
    two, one degree more, `action_order=1`, and those harmonics.

    >>> H = secular_hamiltonian([1047.355, 3498.5], [5.2, 9.55], degree=2, mass_order=1)
    >>> f"{H.series.coefficient('xi1*xi2'):.3e}"
    '3.652e-05'
    """
    planets = planets_of(mass_ratios, semi_major_axes)
    return average_hamiltonian(
        Model(planets), degree, mass_order, harmonic, generator_degree, expansion
    )


def average_hamiltonian(
    model: Model,
    degree: int,
    mass_order: int,
    harmonic: int | None,
    generator_degree: int | None = None,
    expansion: Series | None = None,
) -> SecularHamiltonian:
    """Return the secular Hamiltonian of any model."""
    planets = model.planets
    degree, needed = whole(degree, "the degree", 2, HIGHEST_ORDER), harmonics_needed(planets)
    near = list_near_resonances(planets, degree)
    if harmonic is None:
        most = MOST_HARMONICS if expansion is None else Series(expansion).harmonic_order()
        wanted = max([needed, *(order for order, share in near if share < _SMALL)])
        harmonic = max(LEAST_HARMONICS, int(min(wanted, most)))
    needed = max([needed, *(order for order, share in near if share < 3 * _NEAR_RESONANCE)])
    harmonic = whole(harmonic, "the harmonic order", 0)
    if mass_order not in (1, 2):
        raise PspError(f"the order in the masses must be 1 or 2, not {mass_order!r}")
    if generator_degree is None:
        generator_degree = degree + 1
    slow, actions = [x for pair in model.slow_pairs for x in pair], names_of(planets, "L")
    limits = (degree, 0, 0) if mass_order == 1 else (degree + 1, 1, harmonic)
    if expansion is None:
        expansion = expand_hamiltonian(model, *limits[:2], lambda _: limits[2])
    else:
        _check(expansion := Series(expansion), planets, *limits)
    expansion = expansion.truncate(degree=degree + 1, variables=slow, harmonic=harmonic)
    free = expansion.homogeneous(0, actions)
    series = free.average()
    divisors: list[Any] = []
    if mass_order == 2:
        limit = whole(generator_degree, "the degree of the generator", 0)
        linear = expansion.homogeneous(1, actions)
        correction, divisors = _second_order(free.periodic(), linear, model, degree, limit)
        _warn_if_unreliable(divisors, planets, series, correction)
        if harmonic < needed:
            warn(
                f"planets so close, or so near a resonance, need more harmonics than "
                f"{harmonic}: give harmonic={needed}"
            )
        series += correction
    series = series.truncate(degree=degree) - series.homogeneous(0)
    result = SecularHamiltonian(series.assume_complete(), model.slow_pairs)
    result.small_divisors = divisors
    return result


def harmonics_needed(planets: list[Planet]) -> int:
    """Return the harmonic order k at which α^k, the scale of its share in order two, is small."""
    alpha = max(
        (inner.axis / outer.axis for inner, outer in pairs_of(planets)), default=_LAST_SHARE
    )
    return math.ceil(math.log(_LAST_SHARE) / math.log(alpha))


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
    periodic: Series, linear: Series, model: Model, degree: int, generator_degree: int
) -> tuple[Series, list[Any]]:
    """The mean terms of order two in exp(L_χ) H, where ⟨n*, ∂χ/∂λ⟩ is the part removed.

    `periodic` is the periodic part of H without L, and `linear` its part of degree 1 in L.
    """
    planets, pairs = model.planets, model.slow_pairs
    slow = [name for pair in pairs for name in pair]
    removed = periodic.truncate(degree=generator_degree)
    generator, close = along_mean_motions(removed, linear, planets)
    divisors = [small for small in close if _share(small, planets) < _SMALL]
    # Only terms in the same planets' longitudes have a mean product, so those are taken apart.
    series, parts = Series(0), (periodic - removed / 2, generator, linear)
    for chosen in [*((planet,) for planet in planets), *pairs_of(planets)]:
        left, chi, slopes = (_in_longitudes_of(chosen, f) for f in parts)
        with psp.truncation(degree=degree, variables=slow):
            series += psp.bracket(left, chi, pairs, average=True).assume_complete()
        for planet in chosen:  # The generator shifts L, in the interaction and in Kepler's part.
            shift = -chi.diff(planet.name("lambda"))
            curvature = -1.5 * planet.mean_motion / planet.action
            factor = slopes.diff(planet.name("L")) + curvature * shift
            with psp.truncation(degree=degree, variables=slow):
                series += psp.dot([shift], [factor], average=True)
    return series, divisors


def _in_longitudes_of(planets: Iterable[Planet], f: Series) -> Series:
    """Return the terms that have the longitudes of these planets, and of no other."""
    angles = names_of(planets, "lambda")
    f = f.average([angle for angle in f.angles if angle not in angles])
    for angle in angles:
        f = f.periodic(angle)
    return f


def along_mean_motions(
    f: Series, linear: Series, planets: list[Planet]
) -> tuple[Series, list[Any]]:
    """Return the integral in time and its small divisors, given the part of H linear in L."""
    motions = {planet.name("lambda"): linear.coefficient(planet.name("L")) for planet in planets}
    integral, resonant, close = f.integrate_flow(motions, small=_SMALL * max(motions.values()))
    if len(resonant):
        multipliers = resonant.terms()[0].multipliers
        raise PspError(f"the planets are in the resonance {multipliers}, which cannot be averaged")
    return integral, close


def _share(small: Any, planets: list[Planet]) -> float:
    """A divisor's size, over the slowest mean motion in its harmonic."""
    own = (planet.mean_motion for planet in planets if planet.name("lambda") in small.multipliers)
    return abs(small.divisor) / min(own)


def _warn_if_unreliable(
    divisors: list[Any], planets: list[Planet], first_order: Series, second_order: Series
) -> None:
    for small in divisors:
        if _share(small, planets) < _NEAR_RESONANCE:
            multipliers, divisor = small
            message = f"near resonance: the harmonic {multipliers} has the divisor {divisor:.3g}"
            warn(f"{message}, so order two in the masses is unreliable")
            return
    first, second = (part.homogeneous(2).norm() for part in (first_order, second_order))
    if second > _LARGE_CORRECTION * first > 0:
        warn(
            f"order two in the masses is {second / first:.0%} of order one, so it is no small "
            "correction; check the result by a numerical integration"
        )
