"""Reduction to the centre manifold of an equilibrium.

One Lie series for each degree removes the monomials in which a hyperbolic q and its p have
different exponents. The manifold is then q = p = 0.

Most terms cannot reach it. Count the hyperbolic variables twice: no bracket with a generator
lowers that weight, since each of its terms has a hyperbolic factor and degree 3 or more. So only
the terms of weight up to the degree matter, and one more gives the manifold's embedding.
"""

from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import psp
from psp import PspError, Series
from psp.errors import HIGHEST_ORDER, whole
from psp.hamiltonian import homological
from psp.hamiltonian.complexification import UNIT, complexify, prepare, realify
from psp.hamiltonian.lie import Grading
from psp.hamiltonian.linear import LinearForm, linear_form
from psp.hamiltonian.normalisation import normalise_by_degree
from psp.hamiltonian.system import Hamiltonian, flat, polynomial
from psp.series.surroundings import keeps_rules, under_kept_rules


@keeps_rules
class CentreManifold:
    """A Hamiltonian reduced to its centre manifold, with the changes to and from that manifold.

    `centre_manifold` returns it.

    >>> H = psp.parse("q1*p1 + (q2^2 + p2^2)/2 + (q1 + p1)*(q2^2 + p2^2)")
    >>> manifold = centre_manifold(Hamiltonian(H, [("q1", "p1"), ("q2", "p2")]), degree=3)
    >>> manifold.pairs, manifold.frequencies
    ((('q2', 'p2'),), (Fraction(1, 1),))
    """

    series: Series  # The Hamiltonian on the manifold.
    pairs: tuple[tuple[str, str], ...]  # The elliptic pairs, which are the manifold's variables.
    frequencies: tuple[Any, ...]  # The frequency of each elliptic pair.
    degree: int  # The degree through which the series is complete.
    linear: LinearForm  # The linear change that makes the quadratic part diagonal, in all modes.

    def __init__(self, hamiltonian: Hamiltonian, degree: int) -> None:
        self.degree = whole(degree, "the degree", 2, HIGHEST_ORDER)
        self.linear = linear = linear_form(hamiltonian)
        if all(linear.hyperbolic) or not any(linear.hyperbolic):
            missing = "elliptic" if all(linear.hyperbolic) else "hyperbolic"
            raise PspError(f"there is nothing to reduce: the equilibrium has no {missing} mode")
        elliptic = [j for j, is_hyperbolic in enumerate(linear.hyperbolic) if not is_hyperbolic]
        self.pairs = tuple(linear.pairs[j] for j in elliptic)
        self.frequencies = tuple(linear.frequencies[j] for j in elliptic)
        self._across = [name for name in flat(linear.pairs) if name not in flat(self.pairs)]

        def keeps(differences: Any) -> Any:
            return ~differences[:, list(linear.hyperbolic)].any(axis=1)

        solve = partial(homological.solve_homological_equation, linear=linear, keeps=keeps)
        grading = Grading(linear.pairs, records=False)
        with self._within_weight(degree + 1):
            series = prepare(hamiltonian, linear, degree).assume_complete()
            self._complex = normalise_by_degree(
                series, grading, range(3, degree + 1), solve, "lie_series"
            )
        self.series = self._restrict(self._complex.series).assume_complete(degree, flat(self.pairs))

    def _within_weight(self, limit: int) -> AbstractContextManager[Any]:
        weights = {name: 1 + (name in self._across) for name in flat(self.linear.pairs)}
        return psp.truncation(degree=limit, weights=weights)

    def _restrict(self, f: Series) -> Series:
        return realify(f.homogeneous(0, self._across), self.linear)

    def to_normal(self, f: Series, *, nearby: bool = False) -> Series:
        """Return a function of the original variables, written in those of the manifold.

        The result goes through `degree` − 1. With `nearby` it keeps the hyperbolic variables, each
        of which counts as of degree 2. The original variables show where the manifold lies:

        >>> H = psp.parse("q1*p1 + (q2^2 + p2^2)/2 + (q1 + p1)*(q2^2 + p2^2)")
        >>> manifold = centre_manifold(Hamiltonian(H, [("q1", "p1"), ("q2", "p2")]), degree=3)
        >>> manifold.to_normal(psp.parse("q1"))
        -q2^2 - p2^2
        >>> manifold.to_normal(psp.parse("q1"), nearby=True)
        -q2^2 + q1 - p2^2
        """
        f = polynomial(Series(f), flat(self.linear.original_pairs), self.degree - 1)
        return self._change_variables(self.linear.to_normal(f), self._complex.generators, nearby)

    def to_original(self, f: Series) -> Series:
        """Return a function of the normal variables, written in the original ones.

        The result holds near the manifold. The normal q1 here vanishes on it:

        >>> H = psp.parse("q1*p1 + (q2^2 + p2^2)/2 + (q1 + p1)*(q2^2 + p2^2)")
        >>> manifold = centre_manifold(Hamiltonian(H, [("q1", "p1"), ("q2", "p2")]), degree=3)
        >>> manifold.to_original(psp.parse("q1"))
        q2^2 + q1 + p2^2
        """
        f = polynomial(Series(f), flat(self.linear.pairs), self.degree - 1)
        backwards = [-generator for generator in reversed(self._complex.generators)]
        return self.linear.to_original(self._change_variables(f, backwards, nearby=True))

    def _change_variables(self, f: Series, generators: list[Series], nearby: bool) -> Series:
        if "complex" in f.kind:
            real, imaginary = (
                self._change_variables(x, generators, nearby) for x in (f.real, f.imag)
            )
            return real + UNIT * imaginary
        with self._within_weight(self.degree + 1):
            f = complexify(f, self.linear)
            f = Grading(self.linear.pairs).composed(f, generators, self.degree - 1)
        if not nearby:
            return self._restrict(f)
        with self._within_weight(max(self.degree - 1, 2)):
            f = +f
        return realify(f.assume_complete(), self.linear)

    def __repr__(self) -> str:
        return f"<CentreManifold of degree {self.degree} in {', '.join(flat(self.pairs))}>"


@under_kept_rules
def centre_manifold(hamiltonian: Hamiltonian, degree: int) -> CentreManifold:
    """Return the Hamiltonian reduced to the centre manifold of the origin, through a degree.

    The origin must be an equilibrium with both hyperbolic and elliptic modes.

    >>> H = psp.parse("q1*p1 + (q2^2 + p2^2)/2 + (q1 + p1)*(q2^2 + p2^2)")
    >>> centre_manifold(Hamiltonian(H, [("q1", "p1"), ("q2", "p2")]), degree=4).series
    1/2*q2^2 - q2^4 + 1/2*p2^2 - 2*p2^2*q2^2 - p2^4
    """
    return CentreManifold(hamiltonian, degree)
