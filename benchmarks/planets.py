"""Sun, Jupiter, Saturn and Uranus at the paper's truncations, and the heaviest product in that."""

import math

import flint

import psp
from benchmarks.measure import THREADS, best_times, duration, once, report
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
    """Of two parts of the secular Hamiltonian. FLINT gets the coefficients as 53-bit integers."""
    H = secular_hamiltonian(RATIOS, AXES, 16, mass_order=1)
    f, g = (H.series.homogeneous(degree) for degree in (16, 14))
    f, g = (2**53 * x / x.largest(1).norm() for x in (f, g))
    flint.ctx.threads = THREADS
    ring = flint.fmpz_mpoly_ctx.get(f.variables, "degrevlex")
    a, b = (
        ring.from_dict(
            {tuple(k): round(c) for c, k in zip(x.numerators.tolist(), x.exponents.tolist())}
        )
        for x in (f.to_arrays(), g.to_arrays())
    )

    def peer() -> flint.fmpz_mpoly:
        return sum(
            a.derivative(q) * b.derivative(p) - a.derivative(p) * b.derivative(q)
            for q, p in H.pairs
        )

    def ours() -> psp.Series:
        return psp.bracket(f, g, H.pairs)

    assert math.isclose(ours().norm(), sum(abs(int(c)) for c in peer().coeffs()), rel_tol=1e-9)
    seconds, peer_seconds = best_times(ours, peer)
    details = f"{len(f):,} × {len(g):,} terms: {duration(seconds)}; FLINT {duration(peer_seconds)}"
    report("secular bracket", details, peer_seconds / seconds)


BENCHMARKS = {"planets": whole_run, "secular-bracket": bracket}
