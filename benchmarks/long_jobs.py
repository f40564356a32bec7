"""Whole theories, which take seconds. They use the public interface of the release alone."""

import math
import runpy
import warnings
from pathlib import Path
from typing import Any

import psp
from psp import Series
from psp.celestial import kepler, lagrange_point
from psp.hamiltonian import Hamiltonian, centre_manifold, normal_form

TRIALS = Path(__file__).resolve().parents[2] / "shared" / "trials"


def birkhoff() -> Series:
    series = psp.parse("0.5*(x1^2 + y1^2) + 0.309017*(x2^2 + y2^2) + x1^2*x2 - x2^3/3")
    return normal_form(Hamiltonian(series, [("x1", "y1"), ("x2", "y2")]), 22).series


def manifold() -> Series:
    return centre_manifold(lagrange_point("L1", 3.040423398444176e-6, 16), 16).series


def kepler_jet(steps: int = 200, h: float = 0.01) -> Series:
    """Return x after some steps of Runge and Kutta, as a polynomial in the first state's change."""

    def rates(state: list[Series]) -> list[Series]:
        x, y, z, *velocity = state
        pull = -((x * x + y * y + z * z) ** -1.5)
        return [*velocity, pull * x, pull * y, pull * z]

    def advance(state: list[Series], slopes: list[Series], time: float) -> list[Series]:
        return [x + time * slope for x, slope in zip(state, slopes)]

    with psp.truncation(degree=5):
        changes = psp.symbols("x y z u v w")
        state = [x + 0.01 * dx for x, dx in zip([1.0, 0.1, 0.05, -0.1, 1.1, 0.2], changes)]
        for _ in range(steps):
            a = rates(state)
            b = rates(advance(state, a, h / 2))
            c = rates(advance(state, b, h / 2))
            d = rates(advance(state, c, h))
            state = advance(state, [p + 2 * (q + r) + s for p, q, r, s in zip(a, b, c, d)], h / 6)
    return state[0]


def parallax(order: int = 4) -> Series:
    """Return the J2 problem without its parallax, by Lie transforms in Delaunay's variables."""
    e, eta, s, w, f, g, L, G = psp.symbols("e eta s w f g L G")
    inverse_radius, pairs = (1 + e * psp.cos(f)) / G**2, [("l", "L"), ("g", "G")]
    partials = {
        "e": {"L": eta**2 / (e * L), "G": -eta / (e * L)},
        "s": {"G": (1 - s**2) / (G * s)},
        "f": {"l": L**4 * eta * w**2, "e": (2 + e * psp.cos(f)) * psp.sin(f) / eta**2},
        "w": {
            "l": -(w**2) * L**2 * e * psp.sin(f) / eta,
            "e": w**2 * L**2 * psp.cos(f),
            "L": -2 * w / L,
        },
    }
    rules = psp.rules(relations={"eta^2": 1 - e**2}, partials=partials)
    # Deprit's triangle has the row H[n][0] = Hₙ/n!, and the result on its other side.
    triangle = [[Series(0)], [w**3 * (3 * s**2 * psp.sin(f + g) ** 2 - 1) / 2]]
    generators: list[Series] = []
    for n in range(1, order + 1):
        row = triangle[n] if n == 1 else [Series(0)]
        with rules:
            for j in range(1, n + 1):
                terms = [
                    psp.bracket(triangle[n - 1 - k][j - 1], W, pairs) * math.comb(n - j, k)
                    for k, W in enumerate(generators[: n - j + 1])
                    if k < n - 1
                ]
                row.append(sum(terms, row[-1]))
            known = (row[-1] / w**2).subs(w=inverse_radius, L=G / eta, eta=eta, e=e).together()
        generators.append(known.periodic("f").integrate("f") / G)
        row[1:] = [entry - w**2 * known.periodic("f") for entry in row[1:]]
        triangle[n:] = [row]
    return known.average("f")


def inverse_distance() -> Series:
    """Return 1/Δ for two planets on ellipses, with its terms down to 1e-12."""
    with psp.truncation(amplitude=1e-12):
        r1, v1, r2, v2 = (
            f(12).assume_complete().rename(M=angle).subs(e=e)
            for angle, e in (("l1", 0.048), ("l2", 0.054))
            for f in (kepler.radius, kepler.equation_of_centre)
        )
        l1, l2 = psp.symbols("l1 l2")
        r1 = 0.3 * r1
        return (r1**2 + r2**2 - 2 * r1 * r2 * psp.cos(l1 + v1 - l2 - v2 + 0.7)) ** -0.5


def lunar_trial(name: str, size: float) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", psp.TruncationWarning)
        return runpy.run_path(str(TRIALS / name))["lunar_theory"](size)["longitude"]


LONG_JOBS = {
    "Birkhoff's form to degree 22": birkhoff,
    "centre manifold to degree 16": manifold,
    "200 steps of Kepler's problem on jets": kepler_jet,
    "parallax to order 4, under a relation": parallax,
    "inverse distance of two planets": inverse_distance,
}
if TRIALS.exists():
    LONG_JOBS["the literal Moon to order 9"] = lambda: lunar_trial("moon_literal.py", 9)
    LONG_JOBS["the Moon's main problem to 1e-13"] = lambda: lunar_trial("moon_numeric.py", 1e-13)
