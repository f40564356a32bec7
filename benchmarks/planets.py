"""Sun, Jupiter, Saturn and Uranus at the paper's truncations, and the heaviest bracket in that."""

import math

import numpy as np

import psp
from benchmarks.measure import best_times, duration, once, report
from psp.celestial import planetary_hamiltonian, secular_hamiltonian
from psp.hamiltonian import normal_form

RATIOS = [1047.355, 3498.5, 22902.98]
AXES = [5.202374655793598, 9.554443730484715, 19.21504720877541]


def whole_run() -> None:
    (expansion,) = once(
        "planets: expansion", lambda: [planetary_hamiltonian(RATIOS, AXES, 19, harmonic=16)]
    )
    secular = []

    def averaged() -> list[psp.Series]:
        secular.append(
            secular_hamiltonian(RATIOS, AXES, 18, generator_degree=6, expansion=expansion)
        )
        return [secular[0].series]

    (series,) = once("planets: averaging", averaged)
    assert series.truncate(degree=4).isclose(secular_hamiltonian(RATIOS, AXES, 4).series)
    once("planets: normal form", lambda: [normal_form(secular[0], 32, "lie_series").in_actions()])


def bracket() -> None:
    """The mean of {f₀, χ} over the longitudes, checked by quadrature at small eccentricities."""
    expansion = planetary_hamiltonian(RATIOS, AXES, 19, action_order=0)
    f, pairs = expansion.periodic(), [(f"eta{j}", f"xi{j}") for j in "123"]
    motions = {f"lambda{j}": 2 * math.pi * a**-1.5 for j, a in enumerate(AXES, start=1)}
    chi = f.truncate(degree=6).integrate_flow(motions).integral

    def mean() -> psp.Series:
        with psp.truncation(degree=18, harmonic=0):
            return psp.bracket(f, chi, pairs)

    point = dict(zip(f.variables, [0.01, -0.02, 0.005, 0.02, 0.01, -0.01]))
    grid = dict(zip(f.angles, np.meshgrid(*[np.arange(17) * math.tau / 17] * 3)))
    df, dchi = ({x: g.diff(x).subs(point).evaluate(grid) for x in point} for g in (f, chi))
    quadrature = sum(df[q] * dchi[p] - df[p] * dchi[q] for q, p in pairs).mean()
    assert math.isclose(mean().evaluate(point), quadrature, rel_tol=1e-9)
    (seconds,) = best_times(mean)
    report("planets: heaviest bracket", f"{len(f):,} × {len(chi):,} terms: {duration(seconds)}")


BENCHMARKS = {"planets": whole_run, "secular-bracket": bracket}
