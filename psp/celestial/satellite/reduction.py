"""The zonal problem with the true longitude as its time, and its two normalisations.

With μ = R = 1 and the energy fixed at -1/(2L²), the radius obeys 1/r = (1 + e cos f)/γ², where

    γ² = Θ² + 2V,    e² = 1 - γ²/L²,    V = Σ Jₙ·Pₙ(sin latitude)/rⁿ⁻¹.

Θ is the angular momentum, N its polar component, and θ the argument of latitude. The pairs are
(θ, P), (g, γ) and (λ, L), with P = Θ - N - γ, g = θ - f and λ = M - t/L³. Solving the first
equation for Θ = γ + W gives the Hamiltonian for the true longitude as the time, -N = P - W.

W is a finite trigonometric polynomial at each order, so no equation of the centre arises. It is
written in σ = √((Θ - N)/2γ), which is nearly sin(i/2), and k = √(1 - σ²). Since e and σ are
proportional to the roots of two actions, nothing is singular at small e or i.
"""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from functools import cached_property

import psp
from psp import Series, legendre
from psp.hamiltonian import Hamiltonian, LieTransform, averaged_form

NAMES = "eps gamma e eta sigma k g theta P L lam G s c"
eps, gamma, e, eta, sigma, k, g, theta, P, L, lam, G, s, c = psp.symbols(NAMES)

_PAIRS = [("theta", "P"), ("g", "gamma"), ("lam", "L")]


def _partials() -> AbstractContextManager[None]:
    """Return the rules for the dependent names. Those of e are written so that 1/e cancels."""
    e_gamma = -(1 - e**2) / (e * gamma)
    return psp.rules(
        partials={
            "e": {"gamma": e_gamma, "L": -e_gamma * (1 - e**2 / (1 + eta))},
            "eta": {"gamma": eta / gamma, "L": -(eta**2) / gamma},
            "sigma": {"P": 1 / (4 * gamma * sigma), "gamma": (1 / sigma - 2 * sigma) / (4 * gamma)},
            "k": {"sigma": -sigma / k},
        }
    )


class Reduction:
    """The normal form through an order in `eps`, by which the harmonics are already multiplied."""

    def __init__(self, harmonics: Mapping[int, Series], order: int) -> None:
        self.order = order
        series = P - _perturbation(harmonics, order)
        with _partials():
            self._short = averaged_form(Hamiltonian(series, _PAIRS), "theta", "eps", order)
            once = Hamiltonian(self._short.series, _PAIRS)
            self._long = averaged_form(once, "g", "eps", order, kernel=1)
        # In the mean variables, Delaunay's actions are G = γ + w and L + w, and H is N.
        self.w = (P - self._long.series.average("g")).assume_complete()

    @cached_property
    def secular(self) -> Series:
        """The energy less Kepler's term, in the true actions, by Lagrange's inversion for w."""
        squares = {"e^2": 1 - eta**2, "sigma^2": (1 - c) / 2, "k^2": (1 + c) / 2}
        with psp.rules(relations=squares):
            w = (+self.w).subs(gamma=G)
        # These are the rates of γ, γ/L and -P/γ, as w is taken from γ, L and -P.
        rates = {"G": -1, "eta": (eta**2 - eta) / G, "c": (c - 1) / G}
        terms = [-((eta / G) ** 3)]
        with psp.truncation(degree=self.order, variables="eps"):
            for n in range(1, self.order + 1):
                terms.append(terms[-1] * w / n)
        result = Series(0)
        for term in reversed(terms[1:]):
            result = term.assume_complete() + result.total_derivative(rates)
        orders = [result.homogeneous(n, "eps").together() for n in range(1, self.order + 1)]
        with psp.rules(relations={"c^2": 1 - s**2}):
            return sum((+part for part in orders), Series(0))

    def rates(self) -> dict[str, Series]:
        """Return w, and the mean rates of θ, g and t/L³ along the true longitude."""
        with _partials():
            w_P, w_gamma, w_L = map(self.w.diff, ("P", "gamma", "L"))
        time = 1 - w_P + w_gamma + w_L
        return {"w": self.w, "theta_rate": 1 - w_P, "g_rate": -w_gamma, "time_rate": time}

    def periodic_terms(self) -> dict[str, Series]:
        """Return the two changes of variables, each in both directions, to one order less.

        They give e·exp(if), σ·exp(iθ), and the change of κ = θ - g - λ = t/L³ + f - M.
        """
        f, kappa = theta - g, theta - g - lam
        functions = {"e_cos": e * psp.cos(f), "e_sin": e * psp.sin(f), "delay": kappa}
        functions |= {"sigma_cos": sigma * psp.cos(theta), "sigma_sin": sigma * psp.sin(theta)}
        series = {}
        with _partials():
            for stage, form in ("short", self._short), ("long", self._long):
                change = LieTransform(form.generators[: self.order - 1], _PAIRS, "eps")
                for action, method in ("add", change.inverse), ("remove", change.apply):
                    for name, function in functions.items():
                        changed = method(function, self.order - 1).assume_complete()
                        series[f"{action}_{stage}_{name}"] = changed - kappa * (name == "delay")
        return series


def _perturbation(harmonics: Mapping[int, Series], order: int) -> Series:
    """Return W = γx, where (1 + x)² = 1 - 2V/γ², and sin²(i/2) = σ²/(1 + x) in V."""
    inverse_radius, x = (1 + e * psp.cos(theta - g)) / gamma**2, Series(0)
    for known in range(order):  # Each turn gains an order.
        with psp.truncation(degree=known, variables="eps"):
            half = sigma**2 / (1 + x)
            square = 4 * half * (1 - half) * psp.sin(theta) ** 2
            sine = 2 * sigma * k * psp.sqrt(1 + x / k**2) / (1 + x) * psp.sin(theta)
        with psp.truncation(degree=known + 1, variables="eps"):
            potential = Series(0)
            for n, size in harmonics.items():
                polynomial = (legendre(n, s) / s ** (n % 2)).subs(s=psp.sqrt(s)).subs(s=square)
                potential += size * polynomial * sine ** (n % 2) * inverse_radius ** (n - 1)
            x = (psp.sqrt(1 - 2 * potential / gamma**2) - 1).assume_complete()
    return gamma * x
