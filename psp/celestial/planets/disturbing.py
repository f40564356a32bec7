"""The disturbing function of two planets in their elements, one harmonic at a time.

With x = r/a, ρ = r₁/r₂, the true longitudes θ, and Ψ = cos ψ - cos(θ₁ - θ₂), the direct part is

    a₂/Δ = Σ (2k - 1)!!/k! · Ψᵏρᵏ/x₂ · ½ Σ b_(k+½)^(j)(ρ) exp(ij(θ₁ - θ₂)).

Taylor's series of b about α leaves powers of x times harmonics of θ, which are Hansen coefficients.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

import psp
from psp import PspError, Series
from psp.celestial.laplace import laplace
from psp.celestial.planets.newcomb import hansen_terms
from psp.errors import HIGHEST_ORDER, whole
from psp.series.surroundings import isolated

_VARIABLES = ["e1", "e2", "s1", "s2"]
_ANGLES = ["lambda1", "lambda2", "varpi1", "varpi2", "Omega1", "Omega2"]
_RADIAL_POWERS = {"external": (1, -2), "internal": (-2, 1), "velocity": (1, 1)}
_NAME = re.compile(r"(?:(D)([0-9]*))?b([0-9]+)_2_j([0-9]+)")

# Each wave has the multipliers of θ₁ and θ₂. Its terms have a number, the powers of s₁ and s₂, and
# the multipliers of Ω₁ and Ω₂.
Waves = dict[tuple[int, int], list[tuple[Fraction, list[int], list[int]]]]


class _Row(NamedTuple):
    number: Fraction
    powers: list[int]
    multipliers: list[int]
    laplace: tuple[int, int, int] = (0, 0, 0)  # It has k, j and the order of the derivative.


def disturbing_function(
    degree: int, harmonic: Sequence[int] = (0, 0), part: str = "direct", alpha: float | None = None
) -> Series:
    """Return the terms of the disturbing function that have one harmonic of the mean longitudes.

    They go through a degree in e and s = sin(I/2). Planet 1 is the inner one, and `harmonic` has
    the multipliers of lambda2 and lambda1. The parts are "direct", a₂/Δ; "external",
    -(r₁/a₁)(a₂/r₂)² cos ψ; "internal", -(r₂/a₂)(a₁/r₁)² cos ψ; and "velocity", v₁·v₂/(n₁a₁n₂a₂).
    Without a number for α = a₁/a₂, the direct part is literal: D2b3_2_j1 names the second
    derivative of the Laplace coefficient b_(3/2)^(1).

    >>> disturbing_function(1, (2, -1)).polynomial_of("cos(2*lambda2 - lambda1 - varpi2)")
    3/2*b1_2_j1*e2 + 1/2*Db1_2_j1*alpha*e2
    """
    degree = whole(degree, "the degree", 0, HIGHEST_ORDER)
    if not isinstance(harmonic, Sequence) or len(harmonic) != 2:
        raise PspError(f"the harmonic has the multipliers of lambda2 and lambda1, not {harmonic!r}")
    outer, inner = (whole(k, "a multiplier") for k in harmonic)
    if part != "direct" and part not in _RADIAL_POWERS:
        raise PspError(f"the part is direct, {', '.join(_RADIAL_POWERS)}, not {part!r}")
    if alpha is not None:
        laplace(0.5, 0, alpha)  # This checks it.
    if part == "direct":
        rows = list(_direct(degree, inner, outer))
    else:
        rows = list(_indirect(degree, inner, outer, part))
    numbers: list[Any] = [row.number * (2 if inner or outer else 1) for row in rows]
    names, powers = _VARIABLES, np.array([row.powers for row in rows], np.int16).reshape(-1, 4)
    if part == "direct":
        places = {key: n for n, key in enumerate({row.laplace for row in rows})}
        chosen = [places[row.laplace] for row in rows]
        if alpha is None:
            names = [*names, "alpha", *(_name(*key) for key in places)]
            factors = np.column_stack([[k + n for k, _, n in places], np.eye(len(places))])
            powers = np.hstack([powers, factors.astype(np.int16)[chosen]])
        else:
            values = [float(alpha) ** (k + n) * laplace(k + 0.5, j, alpha, n) for k, j, n in places]
            numbers = [float(number) * values[place] for number, place in zip(numbers, chosen)]
    series = Series.from_arrays(numbers, names, powers, _ANGLES, [row.multipliers for row in rows])
    return +series.assume_complete(degree, _VARIABLES)


def laplace_values(series: Series, alpha: float) -> dict[str, float]:
    """Return the values of α and of the Laplace coefficients in a literal series, for `subs`.

    >>> round(laplace_values(disturbing_function(0), 0.5)["b1_2_j0"], 6)
    2.146364
    """
    values = {"alpha": alpha}
    for name in Series(series).variables:
        if found := _NAME.fullmatch(name):
            order = int(found[2] or bool(found[1]))
            values[name] = laplace(int(found[3]) / 2, int(found[4]), alpha, order)
    return values


def _name(k: int, j: int, order: int) -> str:
    return f"{'D' * (order > 0)}{order if order > 1 else ''}b{2 * k + 1}_2_j{j}"


@lru_cache(maxsize=8)
def _waves(degree: int) -> tuple[Waves, list[Waves]]:
    """Return cos ψ and the powers of Ψ, as sums of exponentials."""
    names = "s1 s2 theta1 theta2 Omega1 Omega2"
    s1, s2, theta1, theta2, node1, node2 = psp.symbols(names)
    with (
        isolated(),
        psp.truncation(degree=degree, variables="s1 s2"),
    ):
        directions = [
            [
                (1 - s**2) * psp.cos(theta) + s**2 * psp.cos(2 * node - theta),
                (1 - s**2) * psp.sin(theta) + s**2 * psp.sin(2 * node - theta),
                2 * s * psp.sqrt(1 - s**2) * psp.sin(theta - node),
            ]
            for s, theta, node in [(s1, theta1, node1), (s2, theta2, node2)]
        ]
        cosine = sum((a * b for a, b in zip(*directions)), Series(0))
        powers = [Series(1)]
        for _ in range(degree // 2):
            powers.append(powers[-1] * (cosine - psp.cos(theta1 - theta2)))
    return _exponentials(cosine), list(map(_exponentials, powers))


def _exponentials(cosines: Series) -> Waves:
    waves: Waves = defaultdict(list)
    for number, exponents, multipliers, _ in cosines.terms():
        powers = [int(exponents.get(name, 0)) for name in ("s1", "s2")]
        for sign in 1, -1:
            a, b, *nodes = (
                sign * multipliers.get(x, 0) for x in ("theta1", "theta2", *_ANGLES[4:])
            )
            waves[a, b].append((number / 2, powers, nodes))
    return waves


def _products(
    first: tuple[int, int, int], second: tuple[int, int, int], degree: int
) -> Iterator[tuple[list[int], int, int]]:
    """Yield the powers, numerator and denominator of each term in two Hansen coefficients."""
    others = hansen_terms(*second, degree)
    for power, numerator, denominator in hansen_terms(*first, degree):
        for other, above, below in others:
            if power + other <= degree:
                yield [power, other], numerator * above, denominator * below


def _indirect(degree: int, inner: int, outer: int, part: str) -> Iterator[_Row]:
    near, far = _RADIAL_POWERS[part]
    factor = -inner * outer if part == "velocity" else -1  # A velocity is a derivative in λ.
    for (a, b), terms in _waves(degree)[0].items():
        for number, tilts, nodes in terms:
            for powers, above, below in _products(
                (near, a, inner), (far, b, outer), degree - sum(tilts)
            ):
                multipliers = [inner, outer, a - inner, b - outer, *nodes]
                yield _Row(factor * number * Fraction(above, below), powers + tilts, multipliers)


def _direct(degree: int, inner: int, outer: int) -> Iterator[_Row]:
    @cache
    def derivatives(k: int, p: int, q: int) -> list[tuple[list[int], int, Fraction]]:
        """Return the powers of e, the order n and the factor of αⁿDⁿb for the wave pθ₁ + qθ₂."""
        left, found = degree - 2 * k, []
        weight = math.comb(2 * k, k)  # It is 2ᵏ(2k - 1)!!/k!.
        table = [
            _products((k + m, p, inner), (-k - m - 1, q, outer), left) for m in range(left + 1)
        ]
        for column in zip(*table):
            (powers, _, below), values = column[0], [above for _, above, _ in column]
            for n in range(sum(powers) + 1):  # The factor (x₁/x₂ - 1)ⁿ gives an n-th difference.
                found.append(
                    (powers, n, Fraction(weight * values[0], below * math.factorial(n) << k + 1))
                )
                values = [b - a for a, b in pairwise(values)]
        return [item for item in found if item[2]]

    for k, waves in enumerate(_waves(degree)[1]):
        for (a, b), terms in waves.items():
            for p in range(inner - degree, inner + degree + 1):
                q = a + b - p
                least = abs(p - inner) + abs(q - outer)
                for number, tilts, nodes in terms if least + 2 * k <= degree else ():
                    if (room := degree - sum(tilts)) >= least:
                        multipliers = [inner, outer, p - inner, q - outer, *nodes]
                        for powers, n, factor in derivatives(k, p, q):
                            if powers[0] + powers[1] <= room:
                                yield _Row(
                                    number * factor, powers + tilts, multipliers, (k, abs(p - a), n)
                                )
