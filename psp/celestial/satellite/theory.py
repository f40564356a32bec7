"""The zonal theory as users ask for it: its harmonics, their orders, and its results."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import psp
from psp import PspError, Series, legendre
from psp.celestial.satellite.propagator import Propagator
from psp.celestial.satellite.reduction import NAMES, G, Reduction, c, eps, eta, gamma, s
from psp.errors import HIGHEST_ORDER, whole
from psp.series.surroundings import isolate_methods


@isolate_methods
class ZonalTheory:
    """The analytical theory of a satellite in a zonal field, in closed form in the eccentricity.

    `zonal_theory` returns it.

    >>> theory = zonal_theory({2: psp.parse("J2"), 4: psp.parse("J4")}, order=2)
    >>> theory.harmonics, theory.order
    ({2: J2, 4: J4}, 2)
    """

    harmonics: dict[int, Series]  # Each coefficient Jₙ, by its degree n.
    order: int  # The secular Hamiltonian is complete through this order.

    def __init__(self, harmonics: Mapping[int, Any], order: int) -> None:
        if not isinstance(harmonics, Mapping):
            raise PspError(f"give the harmonics by degree, as in {{2: J2}}, not as {harmonics!r}")
        self.order = whole(order, "the order", 1, HIGHEST_ORDER)
        self.harmonics = {
            whole(n, "a degree", 2, HIGHEST_ORDER): Series(f) for n, f in harmonics.items()
        }
        self._graded = _grade(self.harmonics)
        self._reductions: dict[int, Reduction] = {}

    def _reduction(self, order: int) -> Reduction:
        if order > 2 and not len(self._graded.get(2, Series(0)).homogeneous(1, "eps")):
            raise PspError("the perigee must turn, so beyond the mean potential a theory needs J2")
        if order not in self._reductions:
            self._reductions[order] = Reduction(self._graded, order)
        return self._reductions[order]

    @cached_property
    def secular(self) -> Series:
        """The secular Hamiltonian without Kepler's term, in units with μ = R = 1.

        Its variables are Delaunay's G, eta = G/L and s = sin i, so that s² = 1 - H²/G².

        >>> zonal_theory({2: psp.parse("J2")}, order=1).secular.factored()
        -J2*eta^3*(2 - 3*s^2)/(4*G^6)
        """
        symbols = {name for f in self.harmonics.values() for name in f.variables}
        others = symbols - set(self.harmonics.get(2, Series(0)).variables)
        series = self._reduction(max(self.order, 1 + bool(others))).secular
        if others and self.order == 1:
            series = series.homogeneous(1, "eps") + series.homogeneous(1, others)
        series = series.subs(eps=1)
        is_rounded = any(f.kind == "double" for f in self.harmonics.values())
        return series.astype(float) if is_rounded else series

    def rates(self) -> dict[str, Series]:
        """Return the mean rates of the `anomaly`, the `perigee` and the `node`, for μ = R = 1.

        They are the derivatives of the whole secular Hamiltonian in Delaunay's L, G and H. Their
        variables are those of `secular`, and c = cos i.

        >>> zonal_theory({2: psp.parse("J2")}, order=1).rates()["node"]
        -3/2*G^-7*J2*c*eta^3
        """
        by_G, by_eta, by_s = (self.secular.diff(name) for name in ("G", "eta", "s"))
        return {
            "anomaly": (eta / G) ** 3 - eta**2 / G * by_eta,
            "perigee": by_G + eta / G * by_eta + (1 - s**2) / (G * s) * by_s,
            "node": -c / (G * s) * by_s,
        }

    def propagator(
        self,
        values: Mapping[Any, float] | None = None,
        *,
        mu: float = 1.0,
        radius: float = 1.0,
        periodic_order: int = 2,
    ) -> Propagator:
        """Return a propagator, given a number for each symbol and the planet's μ and radius.

        Its secular motion is of the theory's order, and at least one beyond `periodic_order`.

        >>> theory = zonal_theory({2: psp.parse("J2")}, order=2)
        >>> earth = theory.propagator({"J2": 1.08263e-3}, mu=398600, radius=6378, periodic_order=1)
        >>> round(earth.to_osculating([7000, 0.01, 0.9, 0, 0, 0]).a, 1)
        7006.0
        """
        periodic_order = whole(periodic_order, "the periodic order", 1, HIGHEST_ORDER)
        numbers = {str(name): Series(value) for name, value in (values or {}).items()}
        symbols = {name for f in self.harmonics.values() for name in f.variables}
        if strays := sorted(numbers.keys() - symbols):
            raise PspError(f"the theory has no {strays[0]}; give that harmonic to zonal_theory")
        sizes = {n: f.subs(numbers) for n, f in self.harmonics.items()}
        if missing := sorted({name for f in sizes.values() for name in f.variables}):
            raise PspError(f"no value is given for {', '.join(missing)}")
        if not len(sizes.get(2, Series(0))):
            raise PspError("the perigee must turn, so a propagator needs a J2 that is not 0")
        series = self._reduction(max(self.order, periodic_order + 1)).rates()
        series |= self._reduction(periodic_order + 1).periodic_terms()
        # The series stay exact, so that their programs can be rewritten before any rounding.
        exact = {
            x: (f.astype(float) if f.kind == "ball" else f).astype(Fraction)
            for x, f in numbers.items()
        }
        series = {name: f.subs(exact, eps=1) for name, f in series.items()}
        (u,) = psp.symbols("u")
        series["potential"] = Series(
            sum(J * legendre(n, s) * u ** (n - 1) for n, J in sizes.items())
        )
        norms = {n: float(J.norm()) for n, J in sizes.items()}
        ratios = [J / norms[2] / gamma ** (2 * n - 4) for n, J in norms.items() if n > 2]
        series["smallness"] = sum(ratios, norms[2] / gamma**4)
        return Propagator(series, periodic_order, mu, radius)

    def __repr__(self) -> str:
        return (
            f"<ZonalTheory of order {self.order} in {', '.join(f'J{n}' for n in self.harmonics)}>"
        )


def _grade(harmonics: Mapping[int, Series]) -> dict[int, Series]:
    """Return the exact value of each harmonic, with the power of `eps` that gives its order."""
    first = harmonics.get(2, Series(0)).variables
    graded = {}
    for n, f in harmonics.items():
        if taken := sorted({*f.variables} & {*NAMES.split(), "u"}):
            raise PspError(f"the theory uses the name {taken[0]}; give J{n} another")
        is_polynomial = not (f.angles or f.denominators()) and all(
            degree in range(1000) for name in f.variables for degree in f.degrees(name)
        )
        if not is_polynomial or f.kind not in ("exact", "double"):
            raise PspError(f"J{n} must be a real number or a polynomial in symbols, not {f!r}")
        exact = f.astype(Fraction).assume_complete()
        constant = exact.homogeneous(0)
        scaled = {x: x * eps ** (1 if str(x) in first else 2) for x in psp.symbols(f.variables)}
        graded[n] = (exact - constant).subs(scaled) + constant * eps ** min(n - 1, 2)
        if n > 2 and len(graded[n].homogeneous(1, "eps")):
            raise PspError(
                f"J{n} is as large as J2, and then the perigee has no closed theory; "
                "give it a symbol of its own, which counts as of order 2"
            )
    if not any(map(len, graded.values())):
        raise PspError("at least one harmonic must not be zero")
    return graded


def zonal_theory(harmonics: Mapping[int, Any], order: int) -> ZonalTheory:
    """Return the theory of the potential -1/r + Σ Jₙ·Pₙ(sin latitude)/rⁿ⁺¹, through an order.

    Each Jₙ is a number or a polynomial in symbols. The order is the degree in the symbols of J₂.
    As for the Earth, a number or a symbol of its own in a higher harmonic counts as of order 2,
    though the linear term of such a symbol is there at order 1 too.

    >>> zonal_theory({2: psp.parse("J2")}, order=1).secular.factored()
    -J2*eta^3*(2 - 3*s^2)/(4*G^6)
    """
    return ZonalTheory(harmonics, order)
