"""The heliocentric Hamiltonian of the planets, expanded in Poincaré's variables.

Seen from its mean longitude, a planet's orbit depends only on u = (ξ + iη) exp(iλ), on
w = (σ + iρ) exp(iλ), and on their conjugates v and y, through polynomials with real coefficients.
So the energy of two planets is the real part of a polynomial in those and in T = exp(i(λ − λ′)),
and angles appear only at the very end. `disturbing.py` has the formula for the inclinations.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import psp
from psp import Series
from psp.celestial import kepler
from psp.celestial.planets.bodies import Planet, names_of, pairs_of, planets_of
from psp.errors import HIGHEST_ORDER, whole
from psp.runtime.progress import track
from psp.series.surroundings import isolated

Wanted = Callable[[tuple[Planet, Planet], NDArray[Any]], NDArray[Any]]

_LIGHT = 63241.077  # This is its speed in au a year.
_CONJUGATES = {"u": "v", "v": "u", "w": "y", "y": "w"}


class Model(NamedTuple):
    """The planets, and what else acts on them."""

    planets: list[Planet]
    is_spatial: bool = False
    relativity: bool = False
    oblateness: float = 0  # This is the star's J₂R².

    @property
    def slow_pairs(self) -> list[tuple[str, str]]:
        stems = [("eta", "xi"), ("rho", "sigma")][: 1 + self.is_spatial]
        return [(p.name(q), p.name(momentum)) for q, momentum in stems for p in self.planets]


class _Orbit(NamedTuple):
    distance: Series  # This is r over the reference axis.
    turn: Series  # This is exp(i(θ − λ)), for the true longitude θ.
    direction: tuple[Series, Series]  # These are (x + iy) exp(−iλ)/r and iz/r.
    momentum: tuple[Series, Series]  # These are (pₓ + ip_y) exp(−iλ)/i and p_z.


@isolated()
def planetary_hamiltonian(
    mass_ratios: Iterable[float],
    semi_major_axes: Iterable[float],
    degree: int,
    action_order: int = 1,
    harmonic: int = 8,
) -> Series:
    """Return the heliocentric Hamiltonian of coplanar planets, expanded in Poincaré's variables.

    It is Σ (p²/2β − m₀m/r) + Σ (p·p′/m₀ − mm′/|r − r′|), where β is the reduced mass, as a series
    in L1, lambda1, xi1, eta1, L2, ....

    The units are au and years, with G = 1 and m₀ = 4π². A mass ratio is m₀/m, or m/m₀ if it is
    below 1. L = Λ − Λ* is measured from the axis given. The coordinates are λ and η, and their
    momenta L and ξ. The interaction goes to `degree` in ξ and η, to `action_order` in L, and to the
    harmonic order `harmonic`; Kepler's part goes one order further in L.

    >>> H = planetary_hamiltonian([1047.355, 3498.5], [5.2, 9.55], degree=2)
    >>> H.variables, H.angles
    (('L1', 'L2', 'eta1', 'eta2', 'xi1', 'xi2'), ('lambda1', 'lambda2'))
    """
    planets = planets_of(mass_ratios, semi_major_axes)
    degree, harmonic = (
        whole(degree, "the degree", 0, HIGHEST_ORDER),
        whole(harmonic, "the harmonic order", 0),
    )
    order = whole(action_order, "the order in L", 0, HIGHEST_ORDER)
    return expand_hamiltonian(Model(planets), degree, order, lambda _: harmonic)


def expand_hamiltonian(
    model: Model,
    degree: int,
    order: int,
    harmonic: Callable[[tuple[Planet, Planet]], int],
    wanted: Wanted | None = None,
    is_mean: bool = True,
) -> Series:
    """Return the Hamiltonian with the harmonics of each pair up to an order, or those `wanted`.

    The star's oblateness has its periodic terms too, unless it `is_mean`.
    """
    stems = list(_CONJUGATES)[: 2 + 2 * model.is_spatial]

    @contextmanager
    def truncated(*planets: Planet) -> Iterator[None]:
        with (
            psp.truncation(degree=degree, variables=names_of(planets, *stems)),
            psp.truncation(degree=order, variables=names_of(planets, "L")),
        ):
            yield

    parts, orbits, shape = [], {}, _shape(degree)
    for planet in model.planets:
        parts.append(_kepler_energy(planet, order + 1))
        with truncated(planet):
            orbits[planet] = _orbit(planet, model.is_spatial, *shape)
            star = (
                _from_the_star(planet, model) if is_mean else _bulge(planet, model, orbits[planet])
            )
        parts.append(_in_real_variables([star], [planet], stems, degree, None) if star else star)
    for pair in pairs_of(model.planets):
        with truncated(*pair):
            last = (harmonic(pair) + degree) // 2 + model.is_spatial * (degree // 2)
            terms = list(_interaction(pair, orbits[pair[0]], orbits[pair[1]], last))
        parts.append(_in_real_variables(terms, pair, stems, harmonic(pair), wanted))
    return sum((part.assume_complete() for part in parts), Series(0))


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


def _conjugate(f: Series, planet: Planet) -> Series:
    return f.rename({planet.name(old): planet.name(new) for old, new in _CONJUGATES.items()})


def _tilt(planet: Planet, is_spatial: bool) -> tuple[Series, Series, Series]:
    """Return G/Λ*, and sin(I/2)·exp(±i(λ − Ω)), where sin²(I/2) = wy/4G."""
    u, v, w, y = psp.symbols(names_of([planet], *_CONJUGATES))
    momentum = _action(planet) - u * v / (2 * planet.action)
    scale = (4 * planet.action * momentum) ** Fraction(-1, 2) if is_spatial else 0
    return momentum, w * scale, y * scale


def _orbit(planet: Planet, is_spatial: bool, radius: Series, turn: Series) -> _Orbit:
    names, action = names_of([planet], *_CONJUGATES), _action(planet)
    u, v = (x * (planet.action * action) ** Fraction(-1, 2) for x in psp.symbols(names[:2]))
    radius, turn = (f.subs(u=u, v=v) for f in (radius, turn))
    (_, w, y), back = _tilt(planet, is_spatial), _conjugate(turn, planet)
    flat, up = (1 - w * y) * turn + y**2 * back, psp.sqrt(1 - w * y) * (w * turn - y * back)

    def momentum(f: Series, turns: int) -> Series:
        """A term in uᵐvⁿ·exp(i·turns·λ) has the rate turns + m − n, and likewise in w and y."""
        velocity = (radius * f).scale_terms(
            lambda t: turns + sum(k * t.exponent(x) for k, x in zip((1, -1, 1, -1), names))
        )
        return velocity * planet.action / planet.axis / action

    return _Orbit(radius * action**2, turn, (flat, up), (momentum(flat, 1), momentum(up, 0)))


def rates_from_the_star(planet: Planet, model: Model) -> tuple[float, float]:
    """Return how fast the star turns the perihelion and the node of a nearly circular orbit."""
    with psp.truncation(degree=2):
        energy = _from_the_star(planet, model)
        u, v, w, y = psp.symbols(names_of([planet], *_CONJUGATES))
        return -2 * float(energy.coefficient(u * v)), -2 * float(energy.coefficient(w * y))


def _from_the_star(planet: Planet, model: Model) -> Series:
    """Return the mean energy of relativity and of the star's oblateness."""
    if not (model.relativity or model.oblateness):
        return Series(0)
    (momentum, w, y), action = _tilt(planet, model.is_spatial), _action(planet)
    potential = planet.mean_motion * planet.action  # This is βμ/a.
    relativity = -3 * model.relativity * (planet.mean_motion * planet.axis / _LIGHT) ** 2
    oblateness = model.oblateness / planet.axis**2 * (3 * w * y * (1 - w * y) - 0.5) / momentum**2
    return potential * (relativity + oblateness) / action**3 / momentum


def _bulge(planet: Planet, model: Model, orbit: _Orbit) -> Series:
    """Return the whole energy of the star's oblateness."""
    if not model.oblateness:
        return Series(0)
    size = planet.mean_motion * planet.action * model.oblateness / planet.axis**2
    return -size * (3 * orbit.direction[1] ** 2 + 1) / 2 / orbit.distance**3


def _interaction(
    pair: tuple[Planet, Planet], near: _Orbit, far: _Orbit, last: int
) -> Iterator[Series]:
    """Yield what multiplies Tʲ for each j up to the last. With inclinations it still has some T."""
    (inner, outer), (T,) = pair, psp.symbols("T")
    alpha, strength = inner.axis / outer.axis, -inner.mass * outer.mass / outer.axis
    ratio = near.distance / far.distance
    turn, turns = near.turn * _conjugate(far.turn, outer), Series(1)
    flat = T * (near.direction[0] * _conjugate(far.direction[0], outer) - turn)
    flat += _conjugate(_conjugate(flat, inner), outer).subs(T=1 / T)
    tilt = flat / 2 - near.direction[1] * far.direction[1]
    tilt -= tilt.homogeneous(0, names_of(pair, "w", "y"))  # That part is only rounding.
    change, factors, k = alpha * (ratio - ratio.coefficient(1)), {}, 0
    first = strength / far.distance
    while len(first):
        power, m = first, 0
        while len(power):
            factors[k, m], m = power, m + 1
            power = power * change / m
        k += 1
        first = first * tilt * ratio * (alpha * (2 * k - 1) / k)
    indirect = [
        near.momentum[1] * far.momentum[1],
        near.momentum[0] * _conjugate(far.momentum[0], outer),
    ]
    for j in track(range(last + 1), f"planets {inner.number} and {outer.number}", last + 1):
        taylor = (f * kepler.laplace(k + 0.5, j, alpha, m) for (k, m), f in factors.items())
        direct = sum(taylor, Series(0)) * turns / (1 if j else 2)
        yield direct + indirect[j] / inner.star if j < 2 else direct
        turns *= turn


def _in_real_variables(
    parts: list[Series], planets: Sequence[Planet], stems: list[str], harmonic: int, wanted: Any
) -> Series:
    """Return the real part of Σ Pⱼ·Tʲ, up to a harmonic order.

    To keep the work in real polynomials, eta first stands for iη, rho for iρ, and lambda for
    exp(iλ). Its exponents are raised by `harmonic` meanwhile, since natural ones are faster.
    """
    angles, count = names_of(planets, "lambda"), len(planets)
    actions, others = names_of(planets, "L"), names_of(planets, *stems)
    numbers, rows = [], []
    for j, part in enumerate(parts):
        coefficients, exponents = _arrays(part, ["T", *actions, *others])
        charges = exponents[:, 1 + count :].reshape(len(part), count, len(stems))
        multipliers = (
            charges @ (1, -1, 1, -1)[: len(stems)] + (j + exponents[:, :1]) * (1, -1)[:count]
        )
        kept = abs(multipliers).sum(axis=1) <= harmonic
        kept &= wanted(planets, multipliers) if wanted else True
        numbers.append(coefficients[kept])
        rows.append(np.hstack([multipliers + harmonic, exponents[:, 1:]])[kept])
    series = Series.from_arrays(np.concatenate(numbers), angles + actions + others, np.vstack(rows))
    changes = [("u", "v", "xi", "eta"), ("w", "y", "sigma", "rho")][: len(stems) // 2]
    for planet, change in product(planets, changes):
        u, v, real, imaginary = psp.symbols(names_of([planet], *change))
        series = series.subs({u: real + imaginary, v: real - imaginary})
    coordinates, momenta = (names_of(planets, *(own[side] for own in changes)) for side in (3, 2))
    variables = coordinates + momenta + actions
    coefficients, exponents = _arrays(series, angles + variables)
    multipliers, exponents = exponents[:, :count] - harmonic, exponents[:, count:]
    # These quarter turns give the real part of iⁿ exp(iθ).
    turns = exponents[:, : len(coordinates)].sum(axis=1) % 4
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
