"""Mean-motion resonances: those that a user names, and those that a system is near."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from psp import PspError
from psp.celestial.planets.bodies import Planet, pairs_of
from psp.errors import whole
from psp.runtime.messages import warn

_NEAR = 0.05  # A pair is taken for a resonance if its periods are within this share of it.
# So many estimated half widths count as near, by the order. The estimate is high at order 3.
_WIDTHS = {1: 2, 2: 2, 3: 0.3}
_SMALL_CORRECTION = 0.12


class Resonance(NamedTuple):
    """The harmonic p·λ(outer) − q·λ(inner) with its multiples."""

    pair: tuple[Planet, Planet]
    p: int
    q: int


def resonances_of(planets: list[Planet], given: Iterable[Any]) -> list[Resonance]:
    """Return the resonances that are given as "3:2", as (3, 2), or as (3, 2, planet, planet)."""
    found = []
    for item in [given] if isinstance(given, str) else given:
        if isinstance(item, str) and re.fullmatch("[0-9]+:[0-9]+", item):
            item = list(map(int, item.split(":")))
        if not isinstance(item, Sequence) or isinstance(item, str) or len(item) not in (2, 4):
            raise PspError(
                f"resonances are a list such as ['3:2'] or [(3, 2, 1, 2)], not {given!r}"
            )
        q, p = sorted(whole(k, "a number of orbits", 1) for k in item[:2])
        if p == q:
            raise PspError("the expansion does not hold in the resonance 1:1, where orbits cross")
        pairs = [
            (inner, outer)
            for inner, outer in pairs_of(planets)
            if (
                {inner.number, outer.number} == set(item[2:])
                if item[2:]
                else abs(p * outer.mean_motion / (q * inner.mean_motion) - 1) < _NEAR
            )
        ]
        if not pairs:
            raise PspError(f"no pair fits the resonance {p}:{q}; name one, as in ({p}, {q}, 1, 2)")
        common = math.gcd(p, q)
        found += [Resonance(pair, p // common, q // common) for pair in pairs]
    return found


def is_kept(resonances: list[Resonance], pair: Sequence[Planet], multipliers: Any) -> Any:
    """Say for each row of (inner, outer) multipliers whether it is secular or resonant."""
    kept = ~np.any(multipliers, axis=1)
    for own, p, q in resonances:
        if own == tuple(pair):
            kept |= multipliers @ (p, q) == 0
    return kept


def warn_of_omitted(eccentricities: Mapping[Planet, float], resonances: list[Resonance]) -> None:
    """Warn of a resonance of order 1 to 3 that a pair is in, by the width of its pendulum."""
    for pair in pairs_of(list(eccentricities)):
        inner, outer = pair
        e = eccentricities[inner] + eccentricities[outer]
        ratio = inner.mean_motion / outer.mean_motion
        for order in (1, 2, 3) if ratio > 1 else ():
            q = max(round(order / (ratio - 1)), 1)
            p = q + order
            is_omitted = math.gcd(p, q) == 1 and Resonance(pair, p, q) not in resonances
            if is_omitted and _is_within(inner, outer, p, q, e):
                warn(
                    f"planets {inner.number} and {outer.number} are in or near the resonance "
                    f"{p}:{q}, which is left out; use hamiltonian(resonances=['{p}:{q}'])"
                )


def _is_within(inner: Planet, outer: Planet, p: int, q: int, e: float) -> bool:
    """Return whether a pair is near p:q, given the sum of its eccentricities."""
    mass, order = inner.mass_ratio + outer.mass_ratio, p - q
    # A resonance of order 1 forces an eccentricity, so it has a width on circles too.
    size = max(e, (mass / p) ** (1 / 3)) if order == 1 else e
    libration = p * math.sqrt(3 * mass * (0.8 * p * size) ** order / order)
    return abs(p - q * inner.mean_motion / outer.mean_motion) < _WIDTHS[order] * libration


def warn_of_second_order(planets: list[Planet], rates: Any) -> None:
    """Warn if a resonance p:(p − 1) changes the secular rates, whose matrix is given.

    At the relative distance Δ, it changes a pair's share of them by about its mass ratio over Δ².
    """
    for inner, outer in pairs_of(planets):
        if (ratio := inner.mean_motion / outer.mean_motion) <= 1:
            continue
        i, j, q = inner.number - 1, outer.number - 1, max(round(1 / (ratio - 1)), 1)
        share = max(abs(rates[i, j] / (rates[i, i] or 1)), abs(rates[j, i] / (rates[j, j] or 1)))
        distance = ratio * q / (q + 1) - 1
        mass = inner.mass_ratio + outer.mass_ratio
        is_near = mass * min(share, 1) > _SMALL_CORRECTION * distance**2
        if is_near and not _is_within(inner, outer, q + 1, q, 0):  # That has its own warning.
            warn(
                f"planets {inner.number} and {outer.number} are {abs(distance):.0%} from the "
                f"resonance {q + 1}:{q}, which changes their secular frequencies; use "
                "secular_hamiltonian(mass_order=2), or integrate numerically"
            )


def list_near_resonances(planets: list[Planet], degree: int) -> list[tuple[int, float]]:
    """Return the order p + q of each pair's nearest p:q, and its divisor over the slower motion.

    There is one for each p − q whose square has a secular term within a degree.
    """
    found = []
    for inner, outer in pairs_of(planets):
        ratio = inner.mean_motion / outer.mean_motion
        for order in range(1, degree // 2 + 2) if ratio > 1 else ():
            q = max(round(order / (ratio - 1)), 1)
            found.append((2 * q + order, abs(q + order - q * ratio)))
    return found
