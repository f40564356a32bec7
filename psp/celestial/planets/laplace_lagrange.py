"""The linear secular theory of Laplace and Lagrange."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from psp.celestial.laplace import laplace
from psp.celestial.planets.bodies import TEST_MASS, Planet, pairs_of
from psp.celestial.planets.planetary import rates_from_the_star
from psp.celestial.planets.poincare import PlanetaryElements, elements_of
from psp.celestial.planets.resonances import warn_of_second_order
from psp.errors import PspError
from psp.series.surroundings import isolate_methods


@isolate_methods
class LaplaceLagrange:
    """The linear secular theory of some planets: its frequencies, its modes and its solution.

    `Planets.laplace_lagrange` returns it. In the slower mode the perihelia of Jupiter and Saturn
    are aligned, and in the faster one they are opposed:

    >>> from psp.celestial import Planets
    >>> giants = Planets(masses=[9.548e-4, 2.859e-4], semi_major_axes=[5.203, 9.537])
    >>> giants.laplace_lagrange().eccentricity_modes.round(2).tolist()
    [[1.0, -0.33], [0.81, 1.0]]
    """

    g: Any  # The frequencies of the perihelia in radians a year, ascending; positive is prograde.
    s: Any  # The frequencies of the nodes in radians a year, ascending.
    eccentricity_modes: Any  # Column k has each planet's share of e in the mode g[k].
    inclination_modes: Any  # Column k has each planet's share of the inclination in the mode s[k].

    _oblateness = 0.0  # Released pickles lack this attribute.

    def __init__(self, model: Any, start: Mapping[str, float]) -> None:
        self._planets, self._start = model.planets, dict(start)
        A, B = map(np.diag, zip(*(rates_from_the_star(planet, model) for planet in model.planets)))
        for inner, outer in pairs_of(model.planets):
            alpha = inner.axis / outer.axis
            first, second = (laplace(1.5, j, alpha) for j in (1, 2))
            for own, other in (inner, outer), (outer, inner):
                i, j = own.number - 1, other.number - 1
                strength = own.mass * other.mass * alpha / (4 * outer.axis * own.action)
                A[i, i] += strength * first
                B[i, i] -= strength * first
                A[i, j], B[i, j] = -strength * second, strength * first
        self.g, self.eccentricity_modes = _find_modes(A, model.planets)
        self.s, self.inclination_modes = _find_modes(B, model.planets)
        self._oblateness = model.oblateness
        warn_of_second_order(model.planets, A)

    def at(self, time: Any) -> PlanetaryElements:
        """Return the elements at a time in years from the start, or at an array of times.

        >>> from psp.celestial import Planets
        >>> giants = Planets(
        ...     masses=[9.548e-4, 2.859e-4], semi_major_axes=[5.2, 9.55], eccentricities=[0.05, 0]
        ... )
        >>> giants.laplace_lagrange().at(30_000).eccentricities.round(3).tolist()
        [0.03, 0.062]
        """
        time, planets = np.asarray(time, float), self._planets
        point: dict[str, Any] = dict(self._start)
        roots = np.sqrt([planet.action for planet in planets])
        for real, imaginary, rates, modes in (
            ("xi", "eta", self.g, self.eccentricity_modes),
            ("sigma", "rho", self.s, self.inclination_modes),
        ):
            start = [complex(point[p.name(real)], point[p.name(imaginary)]) for p in planets]
            amplitudes = np.linalg.solve(modes, start / roots)
            values = (amplitudes * np.exp(-1j * rates * time[..., None])) @ modes.T * roots
            for planet, value in zip(planets, np.moveaxis(values, -1, 0)):
                point |= {planet.name(real): value.real, planet.name(imaginary): value.imag}
        for planet, rate in self._find_mean_motions().items():
            point[planet.name("lambda")] += rate * time
        return elements_of(planets, point)

    def _find_mean_motions(self) -> dict[Planet, float]:
        """Return the rates of the mean longitudes, with the mean pull of the others as rings."""
        rates = {p: p.mean_motion * (1 + 3 * self._oblateness / p.axis**2) for p in self._planets}
        for inner, outer in pairs_of(self._planets):
            alpha, strength = inner.axis / outer.axis, inner.mass * outer.mass / outer.axis
            slope = alpha * laplace(0.5, 0, alpha, 1)
            rates[inner] -= strength * slope / inner.action
            rates[outer] += strength * (laplace(0.5, 0, alpha) + slope) / outer.action
        return rates

    def __repr__(self) -> str:
        return f"<LaplaceLagrange with g = {self.g} and s = {self.s}>"


def _find_modes(matrix: Any, planets: list[Planet]) -> tuple[Any, Any]:
    """Return the eigenvalues in order, and eigenvectors whose largest entry is 1.

    The planets' own matrix is symmetric once it is scaled by √Λ. A test particle has a free mode
    of its own, and is forced in each of theirs.
    """
    is_test = np.array([planet.mass_ratio == TEST_MASS for planet in planets])
    own, forced = np.ix_(~is_test, ~is_test), np.ix_(is_test, ~is_test)
    roots = np.sqrt([planet.action for planet in planets])[~is_test, None]
    rates, vectors = np.diag(matrix).copy(), np.eye(len(planets))
    rates[~is_test], modes = np.linalg.eigh(roots * matrix[own] / roots.T)
    vectors[own], gaps = modes / roots, rates[~is_test] - rates[is_test, None]
    if not gaps.all():
        raise PspError("a test particle is in a secular resonance, where linear theory fails")
    vectors[forced] = matrix[forced] @ vectors[own] / gaps
    vectors = vectors / vectors[abs(vectors).argmax(axis=0), range(len(rates))]
    order = np.argsort(rates, kind="stable")
    return rates[order], vectors[:, order]
