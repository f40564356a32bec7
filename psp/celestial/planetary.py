"""The planar heliocentric Hamiltonian of the planets, expanded in Poincaré's variables.

Seen from its mean longitude, a planet's orbit depends only on u = (ξ + iη) exp(iλ) and on its
conjugate v, through polynomials with real coefficients. So the energy of two planets is the real
part of Σ Pⱼ(u, v, u′, v′) exp(ij(λ − λ′)), and angles appear only at the very end.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import factorial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import psp
from psp import Series
from psp.celestial import kepler
from psp.celestial.planets import STAR, Planet, names_of, pairs_of, planets_of
from psp.errors import whole
from psp.runtime.progress import track


class _Orbit(NamedTuple):
    distance: Series  # r over the reference axis
    direction: Series  # exp(i(θ − λ))
    momentum: Series  # (pₓ + ip_y) exp(−iλ)/i


def planetary_hamiltonian(
    mass_ratios: Iterable[float],
    semi_major_axes: Iterable[float],
    degree: int,
    action_order: int = 1,
    harmonic: int = 8,
) -> Series:
    """Σ (p²/2β − m₀m/r) + Σ (p·p′/m₀ − mm′/|r − r′|), in L1, lambda1, xi1, eta1, L2, ....

    The units are au and years, with G = 1 and m₀ = 4π². A mass ratio is m₀/m, or m/m₀ if it is
    below 1. L = Λ − Λ* is measured from the axis given. The coordinates are λ and η, and their
    momenta L and ξ. The interaction goes to `degree` in ξ and η, to `action_order` in L, and to the
    harmonic order `harmonic`; Kepler's part goes one order further in L.

    >>> H = planetary_hamiltonian([1047.355, 3498.5], [5.2, 9.55], degree=2)
    >>> H.variables, H.angles
    (('L1', 'L2', 'eta1', 'eta2', 'xi1', 'xi2'), ('lambda1', 'lambda2'))
    """
    planets = planets_of(mass_ratios, semi_major_axes)
    degree, harmonic = whole(degree, "the degree", 0), whole(harmonic, "the harmonic order", 0)
    order = whole(action_order, "the order in L", 0)
    with psp.untruncated():
        series = sum((_kepler_energy(planet, order + 1) for planet in planets), Series(0))
        shape = _shape(degree)
        for pair in pairs_of(planets):
            with (
                psp.truncation(degree=degree, variables=names_of(pair, "u", "v")),
                psp.truncation(degree=order, variables=names_of(pair, "L")),
            ):
                orbits = [_orbit(planet, *shape) for planet in pair]
                parts = list(_interaction(pair, orbits, (harmonic + degree) // 2))
            series += _in_real_variables(parts, pair, harmonic)
    return series


def _action(planet: Planet) -> Series:
    """Λ/Λ*."""
    return 1 + psp.symbols(planet.name("L"))[0] / planet.action


def _kepler_energy(planet: Planet, order: int) -> Series:
    with psp.truncation(degree=order):
        return -planet.mean_motion * planet.action / 2 * _action(planet) ** -2


def _shape(degree: int) -> tuple[Series, Series]:
    """r/a and exp(i(f − M)), in u and v = s exp(±iM), where s² = 2Γ/Λ."""
    s, t, u, v = psp.symbols("s t u v")
    unit = psp.ComplexFraction(0, 1)
    with psp.truncation(degree=degree, variables="e s"):
        values = {"e": s * psp.sqrt(1 - s**2 / 4), "cos(M)": (t + 1 / t) / 2}
        values["sin(M)"] = (t - 1 / t) / (2 * unit)
        radius = kepler.radius(degree).subs(values)
        direction = psp.exp(unit * kepler.equation_of_centre(degree).subs(values))
    polar = {"s": psp.sqrt(u * v), "t": psp.sqrt(u / v)}
    return radius.subs(polar).astype(float), direction.subs(polar).astype(float)


def _orbit(planet: Planet, radius: Series, direction: Series) -> _Orbit:
    u, v = psp.symbols(names_of([planet], "u", "v"))
    action = _action(planet)
    scale = (planet.action * action) ** Fraction(-1, 2)
    radius, direction = (f.subs(u=u * scale, v=v * scale) for f in (radius, direction))
    # The position is Σ c uᵐvⁿ exp(iλ), and such a term turns 1 + m − n times as fast as λ.
    velocity = (radius * direction).scale_terms(
        lambda t: 1 + t.exponent(str(u)) - t.exponent(str(v))
    )
    return _Orbit(radius * action**2, direction, velocity * planet.action / planet.axis / action)


def _interaction(pair: tuple[Planet, Planet], orbits: list[_Orbit], last: int) -> Iterator[Series]:
    """P₀ to P_last. The direct part is Σ bⱼ(r/r′) cos j(θ − θ′)/r′, with half its first term."""
    (inner, outer), (near, far) = pair, orbits
    u, v = names_of([outer], "u", "v")
    alpha, strength = inner.axis / outer.axis, -inner.mass * outer.mass / outer.axis
    ratio = near.distance / far.distance
    change, powers = alpha * (ratio - ratio.coefficient(1)), [strength / far.distance]
    while len(power := powers[-1] * change):
        powers.append(power)
    turn, turns = near.direction * far.direction.rename({u: v, v: u}), Series(1)
    indirect = near.momentum * far.momentum.rename({u: v, v: u}) / STAR
    for j in track(range(last + 1), f"planets {inner.number} and {outer.number}", last + 1):
        taylor = (
            f * (kepler.laplace(0.5, j, alpha, m) / factorial(m)) for m, f in enumerate(powers)
        )
        direct = sum(taylor, Series(0)) * turns
        yield direct / 2 if j == 0 else direct + indirect if j == 1 else direct
        turns *= turn


def _in_real_variables(parts: list[Series], pair: tuple[Planet, Planet], harmonic: int) -> Series:
    """The real part of Σ Pⱼ exp(ij(λ − λ′)), up to a harmonic order.

    To keep the work in real polynomials, eta first stands for iη and lambda for exp(iλ). Its
    exponents are raised by `harmonic` meanwhile, since natural ones are faster. Columns come three
    to a planet, in the order given to `names_of`.
    """
    angles, others = names_of(pair, "lambda"), names_of(pair, "u", "v", "L")
    numbers, rows = [], []
    for j, part in enumerate(parts):
        coefficients, exponents = _arrays(part, others)
        multipliers = exponents[:, 0::3] - exponents[:, 1::3] + (j, -j)
        kept = abs(multipliers).sum(axis=1) <= harmonic
        numbers.append(coefficients[kept])
        rows.append(np.hstack([multipliers + harmonic, exponents])[kept])
    series = Series.from_arrays(np.concatenate(numbers), angles + others, np.vstack(rows))
    for planet in pair:
        xi, eta = psp.symbols(names_of([planet], "xi", "eta"))
        series = series.subs({planet.name("u"): xi + eta, planet.name("v"): xi - eta})
    variables = names_of(pair, "eta", "xi", "L")
    coefficients, exponents = _arrays(series, angles + variables)
    multipliers, exponents = exponents[:, :2] - harmonic, exponents[:, 2:]
    turns = exponents[:, 0::3].sum(axis=1) % 4  # the real part of iⁿ exp(iθ)
    coefficients = coefficients * np.array([1, -1, -1, 1])[turns]
    return Series.from_arrays(
        coefficients, variables, exponents, angles, multipliers, turns % 2 == 1
    )


def _arrays(polynomial: Series, names: list[str]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The coefficients, and the exponents with a column for each of these names."""
    coefficients, variables, exponents, *_ = polynomial.to_arrays()
    columns = np.zeros((len(polynomial), len(names)), np.int32)
    columns[:, [names.index(name) for name in variables]] = exponents
    return coefficients, columns
