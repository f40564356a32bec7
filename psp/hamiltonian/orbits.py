"""Numerical integration of Hamilton's equations, by SciPy."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

import psp
from psp import PspError, Series
from psp.hamiltonian.sections import find_crossings


class Orbit(Mapping[str, Any]):
    """A numerical orbit, which maps each coordinate and momentum to an array of its values.

    `Hamiltonian.integrate` returns it.

    >>> from psp.hamiltonian import Hamiltonian
    >>> H = Hamiltonian(psp.parse("(x^2 + y^2)/2"), pairs=[("x", "y")])
    >>> orbit = H.integrate({"x": 0, "y": 1}, times=[0, 1, 2])
    >>> orbit["x"].round(6).tolist(), orbit.energy_drift < 1e-9
    ([0.0, 0.841471, 0.909297], True)
    """

    times: Any  # The array of the times at which the values are given.
    energy_drift: float  # The largest change of H, relative to its first value unless that is 0.

    def __init__(self, values: dict[str, Any], times: Any, energy_drift: float) -> None:
        self._values, self.times, self.energy_drift = values, times, energy_drift

    def __getitem__(self, name: str) -> Any:
        return self._values[str(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<Orbit of {len(self.times):,} points; energy drift {self.energy_drift:.1e}>"


class Flow:
    """The equations of a Hamiltonian, as fast functions of its variables and its parameters."""

    def __init__(self, series: Series, equations: Mapping[str, Series]) -> None:
        self._canonical, rates = list(equations), dict(equations)
        coordinates, present = self._canonical[: len(rates) // 2], _names_in([series])
        self._angles = {*series.angles, *(name for name in coordinates if name not in present)}
        # A dependent name is integrated along with the others. Its rate may bring in more such
        # names.
        fixed: set[str] = set()
        while others := _names_in([series, *rates.values()]) - rates.keys() - fixed:
            (symbol,) = psp.symbols(name := min(others))
            if len(rate := psp.dot(map(symbol.diff, equations), equations.values())):
                rates[name] = rate
            else:
                fixed.add(name)
        self._names, self._parameters = list(rates), sorted(fixed)
        self._rates = psp.lambdify(rates.values(), self._names + self._parameters)
        self._energy = psp.lambdify(series, self._names + self._parameters)

    def orbit(
        self, start: Mapping[Any, float], times: Any, section: Any, tolerance: float
    ) -> Orbit:
        try:
            from scipy.integrate import solve_ivp
        except ImportError:
            raise PspError("this needs SciPy: pip install 'poisson-series[plot]'") from None
        if not isinstance(start, Mapping):
            raise PspError(f"give the start as a mapping of names to numbers, not as {start!r}")
        given = {str(name): value for name, value in start.items()}
        for name in self._names + self._parameters:
            _complete_start(name, given)
        if missing := [name for name in self._names + self._parameters if name not in given]:
            raise PspError(f"the start has no value for {', '.join(missing)}")
        state, fixed = (
            _numbers([given[x] for x in own], "the start")
            for own in (self._names, self._parameters)
        )
        grid = _numbers(np.atleast_1d(times), "the times")
        span = (0.0, grid[0]) if np.ndim(times) == 0 else (grid[0], grid[-1]) if grid else (0, 0)
        if span[0] == span[1] or (np.diff(grid) * (span[1] - span[0]) <= 0).any():
            raise PspError("give a duration, or at least two times in order")
        if not 1e-14 <= _numbers([tolerance], "the tolerance")[0] < 1:
            raise PspError(f"the tolerance must be from 1e-14 to below 1, not {tolerance!r}")
        solution = solve_ivp(
            lambda _, values: self._rates(*values.tolist(), *fixed),
            span,
            np.array(state),
            "DOP853",
            grid if np.ndim(times) else None,
            dense_output=section is not None,
            rtol=max(tolerance, 100 * np.finfo(float).eps),
            atol=tolerance * self._scales(state, fixed, abs(span[1] - span[0])),
        )
        if not solution.success:
            raise PspError(f"the integration failed, perhaps at a singularity: {solution.message}")
        energy = self._energy(*solution.y, *fixed)
        drift = float(abs(energy - energy[0]).max() / (abs(energy[0]) or 1))
        moments, states = solution.t, solution.y
        if section is not None:
            surface = psp.parse(section) if isinstance(section, str) else Series(section)
            parameters = dict(zip(self._parameters, fixed))
            moments = find_crossings(surface, solution.sol, self._names, parameters, self._angles)
            states = solution.sol(moments) if len(moments) else np.zeros((len(state), 0))
        return Orbit(dict(zip(self._canonical, states)), moments, drift)

    def _scales(self, state: Sequence[float], fixed: Sequence[float], duration: float) -> Any:
        """Return the size to which each variable grows, so that the units do not matter."""
        is_angle, half = np.isin(self._names, list(self._angles)), len(self._canonical) // 2
        partners = np.r_[half : 2 * half, :half, 2 * half : len(state)]
        sizes, rates = np.where(is_angle, 1, np.abs(state)), abs(self._rates(*state, *fixed))
        paired = np.where(is_angle | is_angle[partners], 0, sizes)
        sizes = np.maximum(sizes, paired[partners])
        fastest = max((rates[sizes > 0] / sizes[sizes > 0]).max(initial=0), 1 / duration)
        sizes = np.maximum(sizes, rates / fastest)
        return np.where(sizes > 0, sizes, sizes[sizes > 0].min(initial=1))


def _names_in(series: Sequence[Series]) -> set[str]:
    return {name for f in series for name in f.variables + f.angles}


def _complete_start(name: str, given: dict[str, Any]) -> None:
    """Give a name that has a relation its positive root, or check the value that it has."""
    if name in (square := psp.symbols(name)[0] ** 2).variables:
        return
    for other in square.variables:
        _complete_start(other, given)
    if all(other in given for other in square.variables):
        value = square.evaluate({x: _numbers([given[x]], "the start")[0] for x in square.variables})
        root = _numbers([given.setdefault(name, math.sqrt(max(value, 0)))], "the start")[0]
        if not math.isclose(root**2, value, rel_tol=1e-6, abs_tol=1e-14):
            raise PspError(f"at the start {name}^2 must be {square}, which is {value!r}")


def _numbers(values: Any, what: str) -> list[float]:
    try:
        if (array := np.array(values, float)).ndim == 1 and np.isfinite(array).all():
            return array.tolist()
    except (TypeError, ValueError):
        pass
    raise PspError(f"{what} must be finite numbers, not {values!r}")
