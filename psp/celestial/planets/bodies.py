"""A star and its planets: masses, Poincaré's variables, and their names.

The units are au and years, with G = 1, so that the Sun has the mass 4π².
"""

import math
from collections.abc import Iterable, Mapping
from itertools import combinations
from numbers import Real
from typing import NamedTuple

from psp import PspError
from psp.runtime.messages import warn

SUN = 4 * math.pi**2
# A test particle has this mass ratio. It then has canonical variables, and moves nothing else.
TEST_MASS = 1e-20
_MOST_OMITTED = 0.15


class Planet(NamedTuple):
    number: int
    mass_ratio: float  # its mass over the star's
    axis: float
    star: float = SUN

    @property
    def mass(self) -> float:
        return self.star * self.mass_ratio

    @property
    def reduced_mass(self) -> float:
        return self.star * self.mass / (self.star + self.mass)

    @property
    def action(self) -> float:
        """Λ."""
        return self.reduced_mass * math.sqrt((self.star + self.mass) * self.axis)

    @property
    def mean_motion(self) -> float:
        return math.sqrt((self.star + self.mass) / self.axis**3)

    def name(self, stem: str) -> str:
        return f"{stem}{self.number}"


def planets_of(mass_ratios: Iterable[float], semi_major_axes: Iterable[float]) -> list[Planet]:
    """A ratio above 1 is the star's mass over the planet's, and one below 1 the reverse."""
    ratios = listed_numbers(mass_ratios, "mass ratios")
    axes = listed_numbers(semi_major_axes, "semi-major axes", len(ratios))
    if min(ratios + axes) <= 0 or 1 in ratios:
        raise PspError("planets need positive axes, and positive mass ratios other than 1")
    if min(ratios + axes) < 1e-50 or max(ratios + axes) > 1e50:
        raise PspError("mass ratios and axes must be between 1e-50 and 1e50")
    planets = [
        Planet(number, min(ratio, 1 / ratio), axis)
        for number, (ratio, axis) in enumerate(zip(ratios, axes), start=1)
    ]
    for inner, outer in pairs_of(planets):
        if inner.axis == outer.axis:
            raise PspError(f"planets {inner.number} and {outer.number} have equal orbits")
    return planets


def pairs_of(planets: list[Planet]) -> list[tuple[Planet, Planet]]:
    """Return every two that act on each other, the inner first."""
    pairs = combinations(sorted(planets, key=lambda planet: planet.axis), 2)
    return [(a, b) for a, b in pairs if not a.mass_ratio == b.mass_ratio == TEST_MASS]


def names_of(planets: Iterable[Planet], *stems: str) -> list[str]:
    return [planet.name(stem) for planet in planets for stem in stems]


def listed_numbers(values: Iterable[float], what: str, count: int | None = None) -> list[float]:
    """Return a user's list of finite numbers, which may have to be one for each planet."""
    numbers = list(values) if isinstance(values, Iterable) else []
    if not numbers or not all(isinstance(x, Real) and abs(x) < 1e100 for x in numbers):
        raise PspError(f"the {what} must be a list of finite numbers, not {values!r}")
    if count not in (None, len(numbers)):
        raise PspError(f"there are {count} planets, but {len(numbers)} {what}")
    return list(map(float, numbers))


def refuse_crossing(eccentricities: Mapping[Planet, float]) -> None:
    """Refuse orbits on which the expansion in the ratio of the distances diverges."""
    for inner, outer in pairs_of(list(eccentricities)):
        if inner.axis * (1 + eccentricities[inner]) >= outer.axis * (1 - eccentricities[outer]):
            raise PspError(
                f"the orbits of planets {inner.number} and {outer.number} cross as they precess: "
                "the inner aphelion reaches the outer perihelion"
            )


def warn_of_eccentricities(eccentricities: Mapping[Planet, float], degree: int) -> None:
    """Warn if the terms beyond a degree are no small part of a pair's secular interaction."""
    for inner, outer in pairs_of(list(eccentricities)):
        alpha, near, far = inner.axis / outer.axis, eccentricities[inner], eccentricities[outer]
        # The terms fall about as the powers of this, which is 1 for orbits that touch.
        ratio = max((alpha * near + far) / (1 - alpha), near)
        if ratio ** max(degree // 2 * 2, 2) > _MOST_OMITTED:
            warn(
                f"the eccentricities of planets {inner.number} and {outer.number} are too high for "
                f"an expansion of degree {degree}; it needs about "
                f"{2 * math.ceil(math.log(_MOST_OMITTED, ratio) / 2)} at least"
            )


def poincare_variables(
    mass_ratios: Iterable[float],
    semi_major_axes: Iterable[float],
    eccentricities: Iterable[float],
    perihelia: Iterable[float],
) -> dict[str, float]:
    """Return the values of xi1, eta1, ... by name, for coplanar orbits that do not cross.

    Masses, axes and units are as for `planetary_hamiltonian`.
    ξ = √(2Γ) cos ϖ and η = −√(2Γ) sin ϖ, where Γ = Λ(1 − √(1 − e²)) and ϖ is in radians.

    >>> round(poincare_variables([1047.355], [5.2], [0.048], [0])["xi1"], 6)
    0.035277
    """
    planets = planets_of(mass_ratios, semi_major_axes)
    e = dict(zip(planets, listed_numbers(eccentricities, "eccentricities", len(planets))))
    if not all(0 <= value < 1 for value in e.values()):
        raise PspError("an eccentricity must be from 0 to below 1")
    refuse_crossing(e)
    point = {}
    for planet, longitude in zip(planets, listed_numbers(perihelia, "perihelia", len(planets))):
        size = e[planet] * math.sqrt(2 * planet.action / (1 + math.sqrt(1 - e[planet] ** 2)))
        point[planet.name("xi")] = size * math.cos(longitude)
        point[planet.name("eta")] = -size * math.sin(longitude)
    return point
