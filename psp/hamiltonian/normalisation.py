"""The two ways to normalise a Hamiltonian order by order, given its homological equation."""

from collections.abc import Callable
from typing import NamedTuple

from psp import PspError, Series
from psp.hamiltonian.lie import Grading, LieSeries, LieTransform, Operand, total
from psp.hamiltonian.system import without_degrees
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
    """
    normal = [grading.part(series, degree) for degree in range(degrees.start)]
    generators: list[Series] = []
    weighted: list[Operand] = []  # These are the j·χ_j,
    parts: list[Operand] = []  # the H_j,
    images: list[list[Operand]] = []  # and for each j the E_r Z_j.
    for s, degree in enumerate(track(degrees, "normal form", len(degrees)), start=1):
        known = [grading.add_brackets(zip(parts[::-1], weighted), degree)]
        for j, row in enumerate(images, start=1):
            image = grading.add_brackets(zip(row[::-1], weighted), degree) / (s - j)
            row.append(grading.operand(grading.part(image, degree)))
            known.append(j * image)
        part = grading.part(series, degree)
        kept, generator = solve(grading.part(part - total(known) / s, degree))
        normal.append(kept)
        generators.append(-generator)
        weighted.append(grading.operand(-s * generator))
        parts.append(grading.operand(part))
        images.append([grading.operand(kept)])
    return total(normal), generators
