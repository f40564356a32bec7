"""The main problem for given constants, as in ELP.

Newton's step needs derivatives in the constants. So each series carries them, as its terms of
degree one in a small name for the change of each constant.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

import psp
from psp import PspError, Series
from psp.celestial import kepler
from psp.celestial.moon import newton
from psp.celestial.moon.newton import Block, D, Orbit, Vector
from psp.runtime.progress import track
from psp.series.surroundings import isolated

_ARCSECOND = math.pi / 648000
_M = 129597742.34 / 1732559343.18
_ELP = _M, 22639.55 / 2 * _ARCSECOND, 18461.40 / 2 * _ARCSECOND, 0.01670924
_ALPHA, _SIGMA = (_M**2 * 3.040423956e-6) ** (1 / 3), 0.01230002 / 1.01230002
_ARGUMENTS = {  # These are those of ELP 2000-82B, in arcseconds and centuries from J2000.
    "D": (1072260.73512, 1602961601.4603, -5.8681, 0.006595, -0.00003184),
    "l'": (-8895.20694, 129596581.0475, -0.5529, 0.000147, 0.00000015),
    "l": (485868.28096, 1717915923.4728, 32.3893, 0.051651, -0.0002447),
    "F": (335779.55755, 1739527263.0982, -12.2505, -0.001021, 0.00000417),
}
# Each small name stands for so much of its constant, which sets the precision of that derivative.
_UNITS = {"nu": 1e-4, "E": 1e-3, "Gamma": 1e-3, "e_sun": 1e-3, "alpha": 1e-4}
_CHANGES = {name: Series.from_arrays([unit], name, [[1]]) for name, unit in _UNITS.items()}
_MOST_STEPS, _MOST_TERMS, _MOST_TIDES = 8, 300_000, 60
_MARGIN = 100  # For the Moon, the threshold of the forces is so many times below that of q.
_NOISE = 3  # The error of a force is about so many times its threshold.
_SLOW = 0.03  # Below this frequency, integration would raise that error too far.
_SETTLED = 1e4  # A stage ends when a step changes q by less than so many thresholds.


class _Constants(NamedTuple):
    m: float
    E: float
    Gamma: float
    e_sun: float
    alpha: float
    sigma: float


@isolated()
def main_problem(
    amplitude: float = 1e-13,
    *,
    m: float = _ELP[0],
    E: float = _ELP[1],
    Gamma: float = _ELP[2],
    e_sun: float = _ELP[3],
    alpha: float = _ALPHA,
    sigma: float = _SIGMA,
    derivatives: bool = False,
) -> psp.Theory:
    """Return the motion of a satellite under the Sun, as series in D, l', l and F.

    They are the `longitude` less the mean longitude, the `latitude`, the `distance` r/a₀, and the
    rates of the `perigee` and the `node` over the mean motion. m is the Sun's mean motion over the
    satellite's, and 2E and 2Gamma are the coefficients of sin l in longitude and sin F in latitude.
    alpha is a₀/a′, and sigma the satellite's share of its and the planet's mass. With the defaults,
    which are ELP's, the theory has ELP's arguments too. `derivatives` adds a series for each of the
    first five constants, such as `longitude_m`.

    >>> evection = main_problem(1e-7)["longitude"].coefficient("sin(2*D - l)")
    >>> round(evection * 206264.8)
    4586
    """
    given = _check(amplitude, _Constants(m, E, Gamma, e_sun, alpha, sigma))
    # Without an eccentricity there is no l. A tiny one stands in, and is taken out at the end.
    least = min(math.sqrt(amplitude) / 4, 1e-4)
    constants = given._replace(E=max(given.E, least), Gamma=max(given.Gamma, least))
    with psp.assume_complete():
        algebra = _Numerical(constants, float(amplitude), derivatives)
        q, omega = _iterate(algebra, constants, float(amplitude))
        algebra.aim_at(given)
        coordinates = newton.find_coordinates(q, algebra, 1)
        *spherical, _, apsidal, nodal = newton.restore_constants(
            [*coordinates, *omega], coordinates, algebra
        )
    found = dict(
        zip(
            ["longitude", "latitude", "distance", "perigee", "node"], [*spherical, -apsidal, -nodal]
        )
    )
    series = {name: algebra.value(f).truncate(amplitude=amplitude) for name, f in found.items()}
    for name, f in found.items() if derivatives else ():
        slopes = {x: f.fourier_series_of(x) / unit for x, unit in _UNITS.items()}
        slopes = {"m": -(slopes.pop("nu") + 2 / 3 * alpha * slopes["alpha"]) / m} | slopes
        series |= {f"{name}_{x}": slope for x, slope in slopes.items()}
    timing: dict[str, Any] = {}
    if given == (*_ELP, _ALPHA, _SIGMA):
        arguments = {x: [_ARCSECOND * c for c in own] for x, own in _ARGUMENTS.items()}
        timing = {"time": ("t", 2451545.0, 36525.0), "arguments": arguments}
    notes = {"constants": ", ".join(f"{x} = {value!r}" for x, value in given._asdict().items())}
    return psp.Theory(series, units={"longitude": "rad", "latitude": "rad"}, notes=notes, **timing)


def _check(amplitude: float, constants: _Constants) -> _Constants:
    if not (isinstance(amplitude, Real) and 1e-16 <= amplitude <= 1e-2):
        raise PspError(f"the amplitude must be between 1e-16 and 1e-2, not {amplitude!r}")
    for name, value in constants._asdict().items():
        if not (isinstance(value, Real) and 0 <= value < 1):
            raise PspError(f"{name} must be a number from 0 to below 1, not {value!r}")
    if not constants.alpha**3 < constants.m**2:
        raise PspError("the Sun would have no mass: m^2 must exceed alpha^3")
    return _Constants(*map(float, constants))


def _iterate(algebra: "_Numerical", constants: _Constants, amplitude: float) -> Orbit:
    """Lower the threshold in stages. The slowest harmonics wait until their divisors are known."""
    m, coarsest = constants.m, 1e-3 * min(constants.E, constants.Gamma)
    stages = [(1e-7, 2 * m / 3), (1e-9, 0.9 * m**2), (1e-11, 0), (amplitude, 0)]
    orbit = algebra.start(min(1e-6, coarsest))
    for threshold, slowest in track(stages, "main problem", len(stages)):
        threshold = min(max(threshold, amplitude), coarsest, 1e-7)
        algebra.threshold, algebra.slowest, last = threshold, slowest, math.inf
        for _ in range(_MOST_STEPS):
            try:
                q, omega = newton.improve(orbit, algebra)
                change = max(algebra.value(f).largest(1).norm() for f in q - orbit.q)
                if change > 0.5 or change > 10 * last or sum(map(len, q)) > _MOST_TERMS:
                    raise PspError(f"a step changes a coefficient by {change:.0e}")
                q = np.array([f.filter(lambda terms: _is_possible(terms, constants.E)) for f in q])
                if change > 1e-6:
                    coordinates = newton.find_coordinates(q, algebra, 1)
                    q, omega = np.split(
                        newton.restore_constants([*q, *omega], coordinates, algebra), 2
                    )
            except PspError as error:
                raise _diverges(str(error)) from None
            orbit, last = (
                Orbit(np.array([f.truncate(amplitude=threshold) for f in q]), omega),
                change,
            )
            if change < _SETTLED * threshold:
                break
        else:
            raise _diverges(f"the coefficients still change by {change:.0e}")
    return orbit


def _is_possible(terms: Any, E: float) -> Any:
    """By d'Alembert's rule a term in kl has the factor Eᵏ. A larger one would ruin ∂q/∂l over E."""
    power = abs(abs(terms.multiplier("l")) - terms.exponent("E"))
    return abs(terms.coefficient) <= 2 * min(4 * E, 1) ** power * (
        30 * _UNITS["E"]
    ) ** terms.exponent("E")


def _diverges(cause: str) -> PspError:
    return PspError(
        f"the iteration does not converge ({cause}); the perturbation is too strong, or a "
        "resonance too near, for a series of this amplitude"
    )


def _expand_ellipse(e: float, change: Series, anomaly: str) -> tuple[Series, Series]:
    """Return r/a and the equation of the centre, with their derivatives in the eccentricity."""
    cos, sin = kepler.cos_true(eccentricity=e), kepler.sin_true(eccentricity=e)
    radius = kepler.radius(eccentricity=e) - change * cos
    centre = kepler.equation_of_centre(eccentricity=e) + change * sin * (2 + e * cos) / (1 - e * e)
    return radius.rename(M=anomaly), centre.rename(M=anomaly)


def _above(amplitude: float | None) -> Block:
    return psp.truncation(degree=1, variables=list(_UNITS), amplitude=amplitude)


class _Numerical:
    """The `Algebra` for terms above a `threshold`. Harmonics below `slowest` count as constant."""

    def __init__(self, constants: _Constants, amplitude: float, has_all_derivatives: bool) -> None:
        self.threshold, self.slowest, self._constants = amplitude, 0.0, constants
        self._margin = _MARGIN * min(max((_M / constants.m) ** 2, 1), 1000)
        self.aim_at(constants)
        self.sizes = np.array([Series(1), *self.targets / 2])
        self.m = constants.m * (1 - _CHANGES["nu"])
        alpha = (
            constants.alpha * (1 - 2 / 3 * _CHANGES["nu"]) + has_all_derivatives * _CHANGES["alpha"]
        )
        least, sigma = min(amplitude, 1e-9) * 1e-4, constants.sigma
        with _above(least):
            radius, centre = _expand_ellipse(
                constants.e_sun, has_all_derivatives * _CHANGES["e_sun"], "l'"
            )
            self.sun = np.array([psp.cos(centre - D), psp.sin(centre - D), Series(0)])
            factor, self._factors = (self.m**2 - alpha**3) * radius**-3, []
            for n in range(2, _MOST_TIDES):
                self._factors.append(((1 - sigma) ** (n - 1) - (-sigma) ** (n - 1)) * factor)
                if not (factor := factor * alpha / radius):
                    return
        raise _diverges("the Sun is too near")

    def aim_at(self, constants: _Constants) -> None:
        """Set the values that E and Gamma are to have."""
        self.targets = 2 * np.array(
            [constants.E + _CHANGES["E"], constants.Gamma + _CHANGES["Gamma"]]
        )

    def start(self, threshold: float) -> Orbit:
        """Return Kepler's ellipse as the first orbit."""
        with _above(threshold):
            radius, centre = _expand_ellipse(self._constants.E, _CHANGES["E"], "l")
            q = newton.ellipse(radius, centre, self.targets[1] / 2)
        with _above(None):
            return Orbit(q, newton.first_rates(self.m))

    def for_forces(self) -> Block:
        return _above(self.threshold / self._margin)

    def for_momenta(self, residual: Vector) -> Block:
        return _above(None)

    def for_coordinates(self) -> Block:
        return _above(self.threshold / 3)

    def for_rates(self) -> Block:
        return _above(None)

    def tides(self) -> Iterator[tuple[Series, Block]]:
        least = self.threshold / self._margin
        for n, factor in enumerate(self._factors):
            if any(later.norm() * (n + 2) ** 2 > least for later in self._factors[n : n + 2]):
                yield factor, _above(least / max(f.norm() for f in self._factors[n:]) / 10)

    def vary(self, f: Series, dimension: int | Fraction) -> list[Series]:
        in_nu, in_e, in_gamma = (f.fourier_series_of(x) / _UNITS[x] for x in ("nu", "E", "Gamma"))
        return [float(dimension) * self.value(f) + in_nu, in_e, in_gamma]

    def value(self, f: Series) -> Series:
        return f.homogeneous(0)

    def _find_frequencies(self, terms: Any, rates: dict[str, Series]) -> Any:
        return abs(sum(terms.multiplier(x) * float(self.value(w)) for x, w in rates.items()))

    def integrate(self, f: Series, rates: dict[str, Series]) -> Series:
        """A slow term near the error of the forces is noise, which its divisor would raise."""
        noise = _NOISE * self.threshold / self._margin
        f = f.filter(
            lambda t: (abs(t.coefficient) > noise) | (self._find_frequencies(t, rates) > _SLOW)
        )
        numbers = {name: float(self.value(rate)) for name, rate in rates.items()}
        return f.integrate_flow(numbers, resonance=self.slowest, small=0).integral

    def steady(self, f: Series, rates: dict[str, Series]) -> Series:
        return f.filter(lambda terms: self._find_frequencies(terms, rates) <= self.slowest)
