"""`Planets`: a star with its planets and test particles, and the theories of their motion."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from psp import PspError
from psp.celestial.planets import poincare, secular
from psp.celestial.planets.bodies import (
    SUN,
    TEST_MASS,
    Planet,
    listed_numbers,
    names_of,
    pairs_of,
    refuse_crossing,
    warn_of_eccentricities,
)
from psp.celestial.planets.laplace_lagrange import LaplaceLagrange
from psp.celestial.planets.planetary import Model, expand_hamiltonian
from psp.celestial.planets.poincare import PlanetaryElements
from psp.celestial.planets.resonances import Resonance, is_kept, resonances_of, warn_of_omitted
from psp.celestial.planets.simulations import read_simulation
from psp.errors import HIGHEST_ORDER, whole
from psp.hamiltonian import Hamiltonian
from psp.runtime.messages import warn
from psp.series.surroundings import isolate_methods

_SOLAR_RADIUS = 0.00465047  # This is in au.
_HIGH_INCLINATION = math.radians(39.2)  # The resonance of Lidov and Kozai begins here.
_MOST_STEPS, _SETTLED = 12, 1e-7  # The mean elements are iterated until they change so little.


@isolate_methods
class Planets:
    """A star and its planets, in solar masses, au, years and radians. A test particle has mass 0.

    The elements are canonical heliocentric ones, and those that are not given are zero. The star's
    `J2` goes with its radius, and its equator is the plane z = 0.

    >>> giants = Planets(masses=[9.548e-4, 2.859e-4], semi_major_axes=[5.203, 9.537])
    >>> (giants.laplace_lagrange().g * 206265).round(1).tolist()
    [3.5, 22.2]
    """

    star_mass: float  # The mass of the star, in solar masses.
    masses: Any  # The array of the planets' masses, in solar masses and in the order given.
    elements: PlanetaryElements  # The orbital elements, with an entry for each planet.

    def __init__(
        self,
        *,
        star_mass: float = 1.0,
        masses: Iterable[float],
        semi_major_axes: Iterable[float],
        eccentricities: Iterable[float] | None = None,
        inclinations: Iterable[float] | None = None,
        perihelia: Iterable[float] | None = None,
        nodes: Iterable[float] | None = None,
        mean_longitudes: Iterable[float] | None = None,
        relativity: bool = False,
        J2: float = 0.0,
        star_radius: float = _SOLAR_RADIUS,
    ) -> None:
        self.star_mass, J2, star_radius = listed_numbers(
            [star_mass, J2, star_radius], "star's mass, J2 and radius"
        )
        self.masses = np.array(listed_numbers(masses, "masses"))
        given = semi_major_axes, eccentricities, inclinations, perihelia, nodes, mean_longitudes
        zeros, count = [0.0] * len(self.masses), len(self.masses)
        columns = [
            listed_numbers(zeros if x is None else x, name, count)
            for x, name in zip(given, PlanetaryElements._fields)
        ]
        self.elements = a, e, i, *_ = PlanetaryElements(*map(np.array, columns))
        if self.masses.min() < 0 or self.masses.max() >= self.star_mass:
            raise PspError("each planet's mass must be from 0 to below the star's, in solar masses")
        if a.min() <= 0 or not (0 <= e.min() <= e.max() < 1 and 0 <= i.min() <= i.max() <= math.pi):
            raise PspError("an orbit needs a > 0, 0 <= e < 1, and an inclination of 0 to π radians")
        self._options: dict[str, Any] = {
            "relativity": relativity,
            "J2": J2,
            "star_radius": star_radius,
        }
        self._planets = [
            Planet(number, mass / self.star_mass or TEST_MASS, axis, SUN * self.star_mass)
            for number, (mass, axis) in enumerate(zip(self.masses.tolist(), a.tolist()), start=1)
        ]
        self._model = Model(self._planets, True, bool(relativity), J2 * star_radius**2)

    @staticmethod
    def from_states(
        star_mass: float, masses: Iterable[float], states: Any, **options: Any
    ) -> "Planets":
        """Return the system whose planets have these heliocentric states, in au and au a year.

        A state is x, y, z and their rates. The `options` are `relativity`, `J2` and `star_radius`.

        >>> comet = Planets.from_states(1, masses=[0], states=[[1, 0, 0, 0, 7, 0]])
        >>> comet.elements.eccentricities.round(4).tolist()
        [0.2412]
        """
        masses, (star_mass,) = (
            listed_numbers(masses, "masses"),
            listed_numbers([star_mass], "star's mass"),
        )
        rows = [listed_numbers(state, "coordinates and velocities") for state in states]
        if star_mass <= 0 or list(map(len, rows)) != [6] * len(masses):
            raise PspError("the star needs a positive mass, and each planet a state of six numbers")
        elements = poincare.elements_at(
            SUN * star_mass, np.divide(masses, star_mass), np.array(rows)
        )
        return Planets(star_mass=star_mass, masses=masses, **elements._asdict(), **options)

    @staticmethod
    def from_rebound(simulation: Any, **options: Any) -> "Planets":
        """Return the system in a REBOUND simulation, whose first particle is the star.

        If the simulation names no units, its lengths are taken as au and its masses as solar ones,
        unless its G is that of SI or cgs. Particles beyond `N_active` are test particles.
        The `options` are as for `from_states`.

        >>> import rebound
        >>> simulation = rebound.Simulation()
        >>> simulation.add(m=1)
        >>> simulation.add(m=1e-9, a=1.5, e=0.1)
        >>> Planets.from_rebound(simulation).elements.semi_major_axes.round(4).tolist()
        [1.5]
        """
        return Planets.from_states(*read_simulation(simulation), **options)

    def states(self) -> Any:
        """Return an array with a row of the heliocentric x, y, z and their rates for each planet.

        >>> (Planets(masses=[3e-6], semi_major_axes=[1]).states().round(3) + 0).tolist()
        [[1.0, 0.0, 0.0, 0.0, 6.283, 0.0]]
        """
        return poincare.states_of(SUN * self.star_mass, self.masses / self.star_mass, self.elements)

    def to_rebound(self) -> Any:
        """Return a REBOUND simulation in au, years and solar masses, without relativity and J₂.

        >>> simulation = Planets(masses=[9.548e-4], semi_major_axes=[5.203]).to_rebound()
        >>> round(simulation.particles[1].P, 2)
        11.86
        """
        try:
            import rebound
        except ImportError:
            raise PspError("this needs REBOUND: pip install rebound") from None
        simulation = rebound.Simulation()
        simulation.G = SUN
        simulation.add(m=self.star_mass)
        for mass, state in zip(self.masses, self.states()):
            simulation.add(m=mass, **dict(zip(("x", "y", "z", "vx", "vy", "vz"), state)))
        simulation.move_to_com()
        return simulation

    def poincare_variables(self) -> dict[str, float]:
        """Return the values of Poincaré's variables L1, lambda1, xi1, eta1, sigma1, rho1, ....

        Each L is 0, because L = Λ − Λ* is measured from the planet's own semi-major axis.

        >>> jupiter = Planets(masses=[9.548e-4], semi_major_axes=[5.2], eccentricities=[0.048])
        >>> {name: round(value, 4) + 0 for name, value in jupiter.poincare_variables().items()}
        {'L1': 0.0, 'lambda1': 0.0, 'xi1': 0.0353, 'eta1': 0.0, 'sigma1': 0.0, 'rho1': 0.0}
        """
        return poincare.variables_of(self._planets, self.elements)

    def elements_of(self, variables: Mapping[str, Any]) -> PlanetaryElements:
        """Return the elements that belong to some values of Poincaré's variables.

        The values are numbers or arrays, by name. A variable that is not given keeps its value.

        >>> jupiter = Planets(masses=[9.548e-4], semi_major_axes=[5.2])
        >>> jupiter.elements_of({"xi1": [0.02, 0.04]}).eccentricities.round(4).tolist()
        [[0.0272, 0.0544]]
        """
        return poincare.elements_of(self._planets, {**self.poincare_variables(), **variables})

    def with_variables(self, variables: Mapping[str, float]) -> "Planets":
        """Return a copy of the system in which some of Poincaré's variables have other values.

        >>> jupiter = Planets(masses=[9.548e-4], semi_major_axes=[5.2])
        >>> jupiter.with_variables({"xi1": 0.04}).elements.eccentricities.round(4).tolist()
        [0.0544]
        """
        elements = self.elements_of(variables)._asdict()
        return Planets(star_mass=self.star_mass, masses=self.masses, **elements, **self._options)

    def laplace_lagrange(self) -> LaplaceLagrange:
        """Return the linear secular theory of Laplace and Lagrange, of order one in the masses.

        The nodes of Jupiter and Saturn regress together at this rate, in arcseconds a year:

        >>> giants = Planets(masses=[9.548e-4, 2.859e-4], semi_major_axes=[5.203, 9.537])
        >>> round(float(giants.laplace_lagrange().s[0]) * 206265, 1)
        -25.7
        """
        self._check([], 2)
        return LaplaceLagrange(self._model, self.poincare_variables())

    def secular_hamiltonian(
        self, degree: int = 4, mass_order: int = 2, *, harmonic: int | None = None
    ) -> secular.SecularHamiltonian:
        """Return the Hamiltonian averaged over the mean longitudes, with the inclinations.

        The elements should be mean ones, as from `to_mean`. The arguments are those of the function
        `secular_hamiltonian`.

        >>> giants = Planets(masses=[9.548e-4, 2.859e-4], semi_major_axes=[5.203, 9.537])
        >>> H = giants.secular_hamiltonian(degree=2, mass_order=1)
        >>> H.pairs
        (('eta1', 'xi1'), ('eta2', 'xi2'), ('rho1', 'sigma1'), ('rho2', 'sigma2'))
        >>> f"{H.series.coefficient('xi1*xi2'):.3e}"
        '3.690e-05'
        """
        self._check([], degree)
        return secular.average_hamiltonian(self._model, degree, mass_order, harmonic)

    def hamiltonian(
        self, degree: int = 2, resonances: Iterable[Any] = (), *, action_order: int = 2
    ) -> Hamiltonian:
        """Return the Hamiltonian with Kepler's part, the secular terms and some resonant terms.

        It goes through `degree` in the eccentricities and inclinations, and the interaction goes
        through `action_order` in the L. A resonance is "3:2" for every pair within 5% of it, or
        (3, 2, 1, 2) for planets 1 and 2. Its multiples are included.

        >>> pair = Planets(masses=[1e-5, 1e-5], semi_major_axes=[1, 1.31])
        >>> H = pair.hamiltonian(degree=1, resonances=["3:2"])
        >>> f"{H.series.coefficient('xi1*cos(2*lambda1 - 3*lambda2)'):.3e}"
        '4.844e-06'
        """
        degree, order = (
            whole(degree, "the degree", 0, HIGHEST_ORDER),
            whole(action_order, "the order in L", 0, HIGHEST_ORDER),
        )
        self._check(chosen := resonances_of(self._planets, resonances), degree)
        for _, p, q in chosen:
            if p - q > degree:
                raise PspError(f"the resonance {p}:{q} needs the degree {p - q} at least")

        def harmonic(pair: tuple[Planet, Planet]) -> int:
            return max(
                (degree // (p - q) * (p + q) for own, p, q in chosen if own == pair), default=0
            )

        series = expand_hamiltonian(self._model, degree, order, harmonic, partial(is_kept, chosen))
        return Hamiltonian(series - series.homogeneous(0).average(), self._pairs())

    def to_osculating(self, degree: int = 3, resonances: Iterable[Any] = ()) -> "Planets":
        """Return the system with osculating elements, taking those of this one as mean elements.

        The periodic terms of order one in the masses are added, through `degree` in the
        eccentricities and inclinations. Those of the `resonances` count as part of the averaged
        motion, and are not added.

        >>> mean = Planets(masses=[1e-4, 1e-4], semi_major_axes=[1, 2.5])
        >>> mean.to_osculating(degree=1).elements.semi_major_axes.round(5).tolist()
        [0.9999, 2.50016]
        """
        self._check(resonances_of(self._planets, resonances := _list_values(resonances)), degree)
        point, terms = self.poincare_variables(), self._periodic_terms(degree, resonances)
        return self.with_variables({name: point[name] + terms[name] for name in point})

    def to_mean(self, degree: int = 3, resonances: Iterable[Any] = ()) -> "Planets":
        """Return the system with mean elements, taking those of this one as osculating elements.

        This undoes `to_osculating`, and takes the same arguments.

        >>> osculating = Planets(masses=[1e-4, 1e-4], semi_major_axes=[1, 2.5])
        >>> osculating.to_mean(degree=1).elements.semi_major_axes.round(5).tolist()
        [1.0001, 2.49984]
        """
        self._check(resonances_of(self._planets, resonances := _list_values(resonances)), degree)
        mean, point = self, self.poincare_variables()
        for step in range(_MOST_STEPS):  # The small divisors of high degree need good mean axes.
            terms = mean._periodic_terms(degree if step else min(degree, 1), resonances)
            before, mean = mean, self.with_variables({x: point[x] - terms[x] for x in point})
            changes = np.divide(mean.elements[0], before.elements[0]) - 1
            if step and abs(changes).max() < _SETTLED:
                return mean
        raise PspError(
            "the mean elements do not settle; give the resonance that the planets are in"
        )

    def _periodic_terms(self, degree: int, resonances: list[Any]) -> dict[str, float]:
        """Return the bracket of each variable with the generator of order one."""
        planets, chosen = self._planets, resonances_of(self._planets, resonances)
        degree = whole(degree, "the degree", 0, HIGHEST_ORDER)

        def harmonic(pair: tuple[Planet, Planet]) -> int:
            return min(4 * secular.harmonics_needed(list(pair)) + degree, secular.MOST_HARMONICS)

        def is_removed(pair: tuple[Planet, Planet], multipliers: Any) -> Any:
            return ~is_kept(chosen, pair, multipliers) | ~multipliers.any(axis=1)

        series = expand_hamiltonian(self._model, degree, 1, harmonic, is_removed, is_mean=False)
        free, linear = (series.homogeneous(n, names_of(planets, "L")) for n in (0, 1))
        generator, _ = secular.along_mean_motions(free.periodic(), linear, planets)
        brackets = {}
        for planet in planets:  # The divisors depend on L too, through Kepler's law.
            angle, action = planet.name("lambda"), planet.name("L")
            brackets[action] = -generator.diff(angle)
            rate = linear.diff(action) - 3 * planet.mean_motion / planet.action * brackets[action]
            brackets[angle], _ = secular.along_mean_motions(rate.periodic(), linear, planets)
        for q, p in self._model.slow_pairs:
            brackets |= {q: generator.diff(p), p: -generator.diff(q)}
        point = self.poincare_variables()
        return {name: f.evaluate(point) for name, f in brackets.items()}

    def _pairs(self) -> list[tuple[str, str]]:
        return [(p.name("lambda"), p.name("L")) for p in self._planets] + self._model.slow_pairs

    def _check(self, resonances: list[Resonance], degree: int) -> None:
        """Say where the expansion cannot hold."""
        eccentricities = dict(zip(self._planets, self.elements.eccentricities.tolist()))
        refuse_crossing(eccentricities)
        warn_of_omitted(eccentricities, resonances)
        warn_of_eccentricities(eccentricities, whole(degree, "the degree", 0, HIGHEST_ORDER))
        poles = np.sin(self.elements.inclinations / 2) * np.exp(1j * self.elements.nodes)
        for inner, outer in pairs_of(self._planets):
            first, second, alpha = (
                poles[inner.number - 1],
                poles[outer.number - 1],
                inner.axis / outer.axis,
            )
            is_divergent = 4 * alpha * abs(first - second) ** 2 >= (1 - alpha) ** 2
            if is_divergent or max(map(abs, (first, second, first - second))) > math.sin(
                _HIGH_INCLINATION / 2
            ):
                warn(
                    f"the inclinations of planets {inner.number} and {outer.number} are too high "
                    "for the expansion; use their mean plane as z = 0, or integrate numerically"
                )

    def __repr__(self) -> str:
        return f"<Planets: {len(self.masses)} about a star of {self.star_mass:g} solar masses>"


def _list_values(resonances: Iterable[Any]) -> list[Any]:
    return [resonances] if isinstance(resonances, str) else list(resonances)
