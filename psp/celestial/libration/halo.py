"""One halo orbit, from the Lindstedt–Poincaré series."""

import math
from numbers import Real
from typing import Any

import numpy as np

import psp
from psp import PspError
from psp.celestial.libration.lindstedt import LibrationSeries, halo_series
from psp.celestial.libration.primaries import primaries_of
from psp.errors import HIGHEST_ORDER, whole
from psp.series.surroundings import isolate_methods

_CONTINUATION_STEPS, _NEWTON_STEPS, _SAMPLES = 8, 8, 128
# The equations of motion may miss by this share of the unit, or at low orders by 2^-order.
_WORST_RESIDUAL = 2e-3


@isolate_methods
class HaloOrbit:
    """A periodic halo orbit about L1 or L2, in the synodic frame and units of `LagrangePoint`.

    `halo_orbit` returns it. This one is near L2 of the Earth and the Moon:

    >>> orbit = halo_orbit("L2", 0.01215, z=0.01, order=7)
    >>> round(orbit.period, 3), round(orbit.jacobi, 3), f"{orbit.error:.0e}"
    (3.415, 3.152, '5e-04')
    """

    period: float  # The period, in units in which that of the primaries is 2π.
    jacobi: float  # Jacobi's constant, x² + y² + 2(1 − μ)/r₁ + 2μ/r₂ − v².
    alpha: float  # The amplitude of the series in x.
    beta: float  # The amplitude of the series in z.
    error: float  # The largest residual in the equations of motion: a guide to the position error.

    def __init__(self, point: str, mu: float, z: float, order: int) -> None:
        if not isinstance(z, Real) or not math.isfinite(z):
            raise PspError(f"z must be a finite number, not {z!r}")
        series = halo_series(point, mu, whole(order, "the order", 3, HIGHEST_ORDER))
        mu = float(mu)
        unit, (large, _), _ = primaries_of(point, mu)
        self.alpha, self.beta = _amplitudes(series, z / unit)
        amplitudes = {"alpha": self.alpha, "beta": self.beta}
        self._omega: float = series.omega.evaluate(amplitudes)
        self.period = math.tau / self._omega
        position = [unit * f.subs(amplitudes) for f in series[:3]]
        position[0] -= mu + unit * large
        velocity = [self._omega * f.diff("theta1") for f in position]
        self._state: Any = psp.lambdify(position + velocity, "theta1")
        angles = np.linspace(0, math.tau, _SAMPLES)
        expected, jacobi = _dynamics(mu, self._state(angles))
        found = psp.lambdify([self._omega * f.diff("theta1") for f in velocity], "theta1")(angles)
        self.jacobi, self.error = float(jacobi[1:].mean()), float(abs(found - expected).max())
        if not self.error < unit * max(_WORST_RESIDUAL, 2.0**-order):
            raise PspError(
                f"the series of order {order} fails at z = {z}, with an error of {self.error:.1g}; "
                "try a higher order, or a smaller z"
            )

    def state(self, time: Any) -> Any:
        """Return x, y, z and their rates at a time, or a row of them for each of many times.

        >>> orbit = halo_orbit("L2", 0.01215, z=0.01, order=7)
        >>> orbit.state(orbit.period / 4).round(3).tolist()
        [1.141, -0.088, 0.003, -0.061, -0.008, -0.015]
        """
        return np.moveaxis(self._state(self._omega * np.asarray(time, float)), 0, -1)

    def __repr__(self) -> str:
        return f"<HaloOrbit of period {self.period:.6f}, with an error of about {self.error:.0e}>"


def halo_orbit(point: str, mu: float, z: float, order: int = 15) -> HaloOrbit:
    """Return the halo orbit at "L1" or "L2" that starts at this z, where y is 0 and x is largest.

    A positive z gives the northern orbit at L2, and a negative one its mirror image. At L1 the
    opposite point of the orbit is the farther from the plane.

    >>> round(halo_orbit("L2", 0.012150585609624, z=0.01582).period, 4)
    3.4135
    """
    return HaloOrbit(point, mu, z, order)


def _amplitudes(series: LibrationSeries, height: float) -> tuple[float, float]:
    """Solve Δ = 0 for a height at the start, following the family from its planar orbit."""
    equations = [series.delta, series.z.subs(theta1=0)]
    slopes = [f.diff(name) for f in equations for name in ("alpha", "beta")]
    function = psp.lambdify(equations + slopes, "alpha beta")
    ratio = -series.delta.coefficient(1) / series.delta.coefficient("alpha^2")
    amplitudes = np.array([math.sqrt(abs(ratio)), 0])
    for target in np.linspace(0, height, _CONTINUATION_STEPS):
        for _ in range(_NEWTON_STEPS):
            values = function(*amplitudes)
            step = np.linalg.lstsq(values[2:].reshape(2, 2), values[:2] - (0, target))[0]
            amplitudes = np.clip(amplitudes - step, -2, 2)
        if abs(step).max() > 1e-10 or amplitudes[0] <= 0:
            raise PspError("the series has no halo orbit that is so high; try a smaller z")
    return float(amplitudes[0]), float(amplitudes[1])


def _dynamics(mu: float, states: Any) -> tuple[Any, Any]:
    """Return the acceleration and Jacobi's constant for each column of states."""
    position, (x, y, _, vx, vy, vz) = states[:3], states
    acceleration = np.array([x + 2 * vy, y - 2 * vx, 0 * x])
    jacobi = x**2 + y**2 - vx**2 - vy**2 - vz**2
    for mass, place in (1 - mu, -mu), (mu, 1 - mu):
        offset = position - [[place], [0], [0]]
        distance = np.linalg.norm(offset, axis=0)
        acceleration -= mass * offset / distance**3
        jacobi += 2 * mass / distance
    return acceleration, jacobi
