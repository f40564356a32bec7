"""Changes between canonical heliocentric elements, Poincaré's variables and Cartesian states.

An orbit is that of the heliocentric position and the barycentric momentum, for the reduced mass.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from psp import PspError
from psp.celestial.planets.bodies import Planet
from psp.celestial.satellite import formulae
from psp.celestial.satellite.propagator import OnArrays

_STEMS = "L", "lambda", "xi", "eta", "sigma", "rho"


class PlanetaryElements(NamedTuple):
    """The orbital elements of some planets, as arrays whose first axis runs over the planets.

    They are canonical heliocentric elements, and angles are in radians.

    >>> from psp.celestial import Planets
    >>> planets = Planets(masses=[1e-3, 3e-4], semi_major_axes=[5.2, 9.5], nodes=[1.75, 1.98])
    >>> planets.elements.nodes.tolist(), planets.elements.eccentricities.tolist()
    ([1.75, 1.98], [0.0, 0.0])
    """

    semi_major_axes: Any  # The semi-major axes, in au.
    eccentricities: Any  # The eccentricities, from 0 to below 1.
    inclinations: Any  # The inclinations to the plane z = 0.
    perihelia: Any  # The longitudes of perihelion ϖ.
    nodes: Any  # The longitudes of the ascending nodes Ω.
    mean_longitudes: Any  # The mean longitudes λ = M + ϖ.


def variables_of(planets: list[Planet], elements: PlanetaryElements) -> dict[str, float]:
    point: dict[str, float] = {}
    for planet, (a, e, i, perihelion, node, longitude) in zip(planets, zip(*elements)):
        action, eta = planet._replace(axis=a).action, math.sqrt(1 - e * e)
        z = e * math.sqrt(2 * action / (1 + eta)) * np.exp(-1j * perihelion)
        zeta = 2 * math.sqrt(action * eta) * math.sin(i / 2) * np.exp(-1j * node)
        values = action - planet.action, longitude, z.real, z.imag, zeta.real, zeta.imag
        point |= {planet.name(stem): float(value) for stem, value in zip(_STEMS, values)}
    return point


def elements_of(planets: list[Planet], point: Mapping[str, Any]) -> PlanetaryElements:
    """Undo `variables_of`, for numbers or arrays."""
    rows = []
    for planet in planets:
        L, longitude, xi, eta, sigma, rho = (
            np.asarray(point[planet.name(x)], float) for x in _STEMS
        )
        action = planet.action + L
        with np.errstate(all="ignore"):
            deficit = (xi**2 + eta**2) / (2 * action)
            half_sine = np.hypot(sigma, rho) / (2 * np.sqrt(action * (1 - deficit)))
        if not ((action > 0) & (deficit < 1) & (half_sine <= 1)).all():
            raise PspError(f"the variables of planet {planet.number} are those of no ellipse")
        angles = np.arctan2(-eta, xi), np.arctan2(-rho, sigma), longitude
        axis, e = planet.axis * (action / planet.action) ** 2, np.sqrt(deficit * (2 - deficit))
        rows += [axis, e, 2 * np.arcsin(half_sine), *(angle % math.tau for angle in angles)]
    table = np.array(np.broadcast_arrays(*rows))
    return PlanetaryElements(*(table[n::6] for n in range(6)))


def states_of(star: float, ratios: Any, elements: PlanetaryElements) -> Any:
    """Return the heliocentric position and velocity of each planet."""
    a, e, i, perihelion, node, longitude = elements
    orbits = [a, e, i, node, perihelion - node, longitude - perihelion]
    states = np.transpose(formulae.kepler_state(OnArrays({}), orbits))
    barycentric = states[:, 3:] * np.sqrt(star / (1 + ratios))[:, None]
    states[:, 3:] = barycentric + ratios @ barycentric
    return states


def elements_at(star: float, ratios: Any, states: Any) -> PlanetaryElements:
    """Undo `states_of`."""
    barycentric = states[:, 3:] - ratios @ states[:, 3:] / (1 + ratios.sum())
    scaled = np.hstack([states[:, :3], barycentric / np.sqrt(star / (1 + ratios))[:, None]])
    with np.errstate(all="ignore"):
        orbits = np.array(formulae.kepler_elements(OnArrays({}), list(scaled.T)))
    if len(unbound := np.flatnonzero(~np.isfinite(orbits).all(axis=0))):
        raise PspError(f"planet {unbound[0] + 1} is on no ellipse; the units are au and years")
    a, e, i, node, argument, anomaly = orbits
    angles = np.array([node + argument, node, node + argument + anomaly]) % math.tau
    return PlanetaryElements(a, e, i, *angles)
