"""The two ways to normalise a Hamiltonian order by order, given its homological equation."""

from collections.abc import Callable
from typing import NamedTuple

import psp
from psp import PspError, Series
from psp.hamiltonian.lie import Grading, LieSeries, LieTransform, total
from psp.hamiltonian.system import flat, names_in, without_degrees
from psp.runtime.progress import track

# Takes R, and gives the part Z that stays and the generator χ for which R + {H₀, χ} = Z.
Solver = Callable[[Series], tuple[Series, Series]]
Change = Callable[[Series, int], Series]


class Normalised(NamedTuple):
    series: Series
    generators: list[Series]
    to_normal: Change
    to_original: Change


def normalise_by_degree(
    series: Series, grading: Grading, degrees: range, solve: Solver, method: str
) -> Normalised:
    """Normalise the terms of these degrees. H₀ is of the degree just below them."""
    if method == "lie_series":
        normal, generators = _by_lie_series(series, grading, degrees, solve)
        flows = LieSeries(generators, grading.pairs, grading.parameter)
        return Normalised(normal, generators, flows.apply, flows.inverse)
    if method == "lie_transform":
        normal, generators = _by_lie_transform(series, grading, degrees, solve)
        transform = LieTransform(generators, grading.pairs, grading.parameter)
        return Normalised(normal, generators, transform.inverse, transform.apply)
    raise PspError(f"the method is 'lie_transform' or 'lie_series', not {method!r}")


def _by_lie_series(
    series: Series, grading: Grading, degrees: range, solve: Solver
) -> tuple[Series, list[Series]]:
    """Z = ··· exp(L_χ2) exp(L_χ1) H."""
    generators = []
    for degree in track(degrees, "normal form", len(degrees)):
        kept, generator = solve(grading.part(series, degree))
        series = grading.exponential(series, generator, degrees[-1])
        series = without_degrees(series, grading.variables, degree, degree) + kept
        generators.append(generator)
    return series, generators


def _by_lie_transform(
    series: Series, grading: Grading, degrees: range, solve: Solver
) -> tuple[Series, list[Series]]:
    """T_χ Z = H, which at order s reads Z_s + {H₀, χ_s} = Ψ_s, where

    Ψ_s = H_s − Σ (j/s) (L_χj H_(s−j) + E_(s−j) Z_j), summed over 0 < j < s.

    All the E_r Z_j of one order are kept in one series, each times tʳ. Since E = Σ tʳ E_r obeys
    dE/dt = Σ j t^(j−1) L_χj E, that takes s brackets rather than s²/2 small ones.
    """
    marker = max([*names_in(series), *flat(grading.pairs)], key=len) + "_"
    (t,) = psp.symbols(marker)
    normal = [grading.part(series, degree) for degree in range(degrees.start)]
    parts: list[Series] = []
    generators: list[Series] = []
    images: list[Series] = []
    for s, degree in enumerate(track(degrees, "normal form", len(degrees)), start=1):
        rate, known = Series(0), Series(0)
        for j, generator in enumerate(generators, start=1):
            rate += grading.bracket(images[-j], j * t ** (j - 1) * generator, degree)
            known += grading.bracket(parts[-j], j * generator, degree)
        image = rate.integrate(marker)
        known += (s * image - t * rate).subs({marker: 1})
        parts.append(grading.part(series, degree))
        kept, generator = solve(grading.part(parts[-1] - known / s, degree))
        normal.append(kept)
        generators.append(-generator)
        images.append(grading.part(image, degree) + kept)
    return total(normal), generators
