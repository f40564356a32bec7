"""Numbers from a zonal theory: mean and osculating elements, and the state at any time."""

import math
import os
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from psp import PspError, Series
from psp.celestial.satellite import formulae, programs
from psp.series.surroundings import isolate_methods


class Elements(NamedTuple):
    """The Keplerian elements of a satellite, as numbers or arrays. Angles are in radians.

    >>> Elements(a=7000, e=0.01, i=0.9, node=0, perigee=1.5, anomaly=0)._replace(e=0.02)
    Elements(a=7000, e=0.02, i=0.9, node=0, perigee=1.5, anomaly=0)
    """

    a: Any  # The semi-major axis.
    e: Any  # The eccentricity.
    i: Any  # The inclination.
    node: Any  # The longitude of the ascending node.
    perigee: Any  # The argument of perigee.
    anomaly: Any  # The mean anomaly.


class OnArrays:
    """A machine that runs the steps on arrays."""

    def __init__(self, series: Mapping[str, Series]) -> None:
        self._series = series

    def call(self, function: str, *arguments: Any) -> Any:
        return getattr(np, function)(*arguments)

    def series(self, name: str, point: Mapping[str, Any]) -> Any:
        f = self._series[name]
        return f.evaluate({x: point[x] for x in f.variables + f.angles})

    def require(self, value: Any, margin: Any, cause: str) -> Any:
        if np.any(margin < 0):
            raise PspError(cause)
        return value


@isolate_methods
class Propagator:
    """A zonal theory with numbers for its constants, which gives the orbit at any time.

    `ZonalTheory.propagator` returns it. Lengths and times are in the units of its `mu` and
    `radius`. Mean elements come from the actions and angles of the fully averaged problem, with
    a = L²/μ, e² = 1 - G²/L² and cos i = H/G. A state is x, y, z and their rates, along the last
    axis of an array. The node of this sun-synchronous orbit advances by about a degree in a day:

    >>> from psp.celestial.satellite import zonal_theory
    >>> theory = zonal_theory({2: 1.08263e-3}, order=2)
    >>> earth = theory.propagator(mu=398600.44, radius=6378.137, periodic_order=1)
    >>> mean = Elements(a=7078, e=0.001, i=math.radians(98.2), node=0, perigee=0, anomaly=0)
    >>> round(math.degrees(earth.mean_elements_at(mean, 86400).node), 3)
    0.986
    """

    def __init__(self, series: Mapping[str, Series], order: int, mu: float, radius: float) -> None:
        if not all(isinstance(x, Real) and 0 < x < math.inf for x in (mu, radius)):
            raise PspError(f"mu and the radius must be positive numbers, not {mu!r} and {radius!r}")
        self._series, self._order, self._machine = series, order, OnArrays(series)
        self._units = [float(radius)] * 3 + [math.sqrt(mu / radius)] * 3

    def state_at(self, mean: Sequence[Any], time: Any) -> Any:
        """Return the state at a time, or an array of times, after the epoch of some mean elements.

        >>> from psp.celestial.satellite import zonal_theory
        >>> propagator = zonal_theory({2: 1e-3}, order=2).propagator(periodic_order=1)
        >>> propagator.state_at(Elements(1.2, 0.1, 0.5, 0, 0, 0), time=1).round(4).tolist()
        [0.6839, 0.7769, 0.4245, -0.7267, 0.5732, 0.3129]
        """
        with np.errstate(all="ignore"):
            state = self._state_at(self._machine, _check_elements(mean), _array(time, "the time"))
        return np.stack(_finite(state), axis=-1)

    def mean_elements(self, state: Any) -> Elements:
        """Return the mean elements of a state, which is x, y, z and their rates.

        >>> from psp.celestial.satellite import zonal_theory
        >>> propagator = zonal_theory({2: 1e-3}, order=2).propagator(periodic_order=1)
        >>> mean = propagator.mean_elements([1.2, 0, 0, 0, 0.8, 0.5])
        >>> round(mean.a, 4), round(mean.e, 4), round(mean.i, 4)
        (1.287, 0.0672, 0.5584)
        """
        if (array := _array(state, "a state")).shape[-1:] != (6,):
            raise PspError(f"a state has six numbers, but this one has the shape {array.shape}")
        with np.errstate(all="ignore"):
            return _reduce_angles(
                self._mean_elements(self._machine, list(np.moveaxis(array, -1, 0)))
            )

    def mean_elements_at(self, mean: Sequence[Any], time: Any) -> Elements:
        """Return the mean elements at a time after the epoch of the given ones.

        >>> from psp.celestial.satellite import zonal_theory
        >>> propagator = zonal_theory({2: 1e-3}, order=2).propagator(periodic_order=1)
        >>> later = propagator.mean_elements_at(Elements(1.2, 0.1, 0.5, 1, 0, 0), time=100)
        >>> round(later.node, 4), round(later.perigee, 4)
        (0.9289, 0.1155)
        """
        time = _array(time, "the time") * self._units[3] / self._units[0]
        later = formulae.mean_elements_at(self._machine, self._scale(_check_elements(mean)), time)
        return _reduce_angles([later[0] * self._units[0], *later[1:]])

    def to_osculating(self, mean: Sequence[Any]) -> Elements:
        """Return the osculating elements that belong to some mean ones.

        >>> from psp.celestial.satellite import zonal_theory
        >>> propagator = zonal_theory({2: 1e-3}, order=2).propagator(periodic_order=1)
        >>> osculating = propagator.to_osculating(Elements(1.2, 0.1, 0.5, 0, 0, 0))
        >>> round(osculating.a, 4), round(osculating.e, 4)
        (1.2006, 0.1011)
        """
        state = np.moveaxis(self.state_at(mean, 0.0) / self._units, -1, 0)
        a, *others = formulae.kepler_elements(self._machine, list(state))
        return _reduce_angles([a * self._units[0], *others])

    def to_mean(self, osculating: Sequence[Any]) -> Elements:
        """Return the mean elements that belong to some osculating ones.

        >>> from psp.celestial.satellite import zonal_theory
        >>> propagator = zonal_theory({2: 1e-3}, order=2).propagator(periodic_order=1)
        >>> mean = propagator.to_mean(Elements(1.2, 0.1, 0.5, 0, 0, 0))
        >>> round(mean.a, 4), round(mean.e, 4)
        (1.1994, 0.0989)
        """
        state = formulae.kepler_state(self._machine, self._scale(_check_elements(osculating)))
        return self.mean_elements(np.stack(_finite(state), axis=-1) * self._units)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the propagator to a file of C or Fortran source, and return nothing.

        The name ends in .c, .h, .f90 or .f03. The routines are `state_at(mean, time, state)` and
        `mean_elements(state, mean)`, and each fills its last argument.

        >>> from pathlib import Path
        >>> from psp.celestial.satellite import zonal_theory
        >>> propagator = zonal_theory({2: 1e-3}, order=2).propagator(periodic_order=1)
        >>> propagator.save("orbit.c")
        >>> "void state_at(" in Path("orbit.c").read_text()
        True
        """
        programs.write(path, self._series, self._state_at, self._mean_elements)

    def _scale(self, elements: Sequence[Any]) -> list[Any]:
        return [elements[0] / self._units[0], *elements[1:]]

    def _state_at(self, machine: Any, mean: Sequence[Any], time: Any) -> list[Any]:
        time = time * (self._units[3] / self._units[0])
        state = formulae.state_at(machine, self._scale(mean), time, self._order)
        return [x * unit for x, unit in zip(state, self._units)]

    def _mean_elements(self, machine: Any, state: Sequence[Any]) -> list[Any]:
        a, *others = formulae.mean_elements(machine, [x / u for x, u in zip(state, self._units)])
        return [a * self._units[0], *others]

    def __repr__(self) -> str:
        return f"<Propagator with periodic terms of order {self._order}>"


def _array(value: Any, what: str) -> Any:
    try:
        if np.isfinite(array := np.asarray(value, float)).all():
            return array
    except (TypeError, ValueError):
        pass
    raise PspError(f"{what} must hold finite numbers, not {value!r}")


def _check_elements(elements: Sequence[Any]) -> list[Any]:
    if not hasattr(elements, "__len__") or len(elements) != len(Elements._fields):
        raise PspError(f"the elements are {', '.join(Elements._fields)}, not {elements!r}")
    a, e, i, *angles = (_array(x, name) for x, name in zip(elements, Elements._fields))
    if np.any(a <= 0) or np.any((e < 0) | (e >= 1)) or np.any((i < 0) | (i > np.pi)):
        raise PspError("an orbit needs a > 0, 0 <= e < 1, and an inclination of 0 to π radians")
    return [a, e, i, *angles]


def _finite(values: Sequence[Any]) -> list[Any]:
    arrays = np.broadcast_arrays(*values)
    if not np.isfinite(arrays).all():
        raise PspError("this is no bound orbit on which the harmonics are small; check the units")
    return list(arrays)


def _reduce_angles(elements: Sequence[Any]) -> Elements:
    a, e, i, *angles = _finite(elements)
    values = [a, e, i, *(angle % math.tau for angle in angles)]
    return Elements(*(value if np.ndim(value) else float(value) for value in values))
