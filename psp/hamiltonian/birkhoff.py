"""The Birkhoff normal form at an equilibrium, resonant or not."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

import psp
from psp import PspError, Series
from psp.errors import HIGHEST_ORDER, whole
from psp.hamiltonian import actions, homological, proof, stability
from psp.hamiltonian.centre import CentreManifold
from psp.hamiltonian.complexification import UNIT, complexify, prepare, realify
from psp.hamiltonian.lattice import orthogonal
from psp.hamiltonian.lie import Grading, total
from psp.hamiltonian.linear import LinearForm, linear_form
from psp.hamiltonian.normalisation import Change, normalise_by_degree
from psp.hamiltonian.symplectic import Matrix
from psp.hamiltonian.system import (
    Hamiltonian,
    about_equilibrium,
    flat,
    names_in,
    polynomial,
    without_degrees,
)
from psp.series.surroundings import keeps_rules, under_kept_rules


class SmallDivisor(NamedTuple):
    """A harmonic that was removed although it turns slowly, as in `NormalForm.small_divisors`.

    >>> H = psp.parse("(x^2 + u^2)/2 + 101/100*(y^2 + v^2) + x^2*y")
    >>> small = normal_form(Hamiltonian(H, [("x", "u"), ("y", "v")]), 3).small_divisors[0]
    >>> small.multipliers, round(small.divisor, 6)
    ((2, -1), 0.02)
    """

    multipliers: tuple[int, ...]  # The integer vector k, with an entry for each mode.
    divisor: float  # The absolute value of ⟨k, ω⟩.


@keeps_rules
class NormalForm:
    """A Birkhoff normal form, with the changes between the original and the normal variables.

    `normal_form` returns it.

    >>> H = psp.parse("(x^2 + u^2)/2 + (y^2 + v^2) + x^2*y")
    >>> form = normal_form(Hamiltonian(H, [("x", "u"), ("y", "v")]), degree=3)
    >>> form.frequencies, form.resonances
    ((Fraction(1, 1), Fraction(2, 1)), [(2, -1)])
    """

    pairs: tuple[tuple[str, str], ...]  # The normal (coordinate, momentum) pairs, as names.
    frequencies: tuple[Any, ...]  # The frequency of each pair, as in `LinearForm`.
    resonances: list[tuple[int, ...]]  # A basis of the integer vectors k whose harmonics stay.
    degree: int  # The degree through which the Hamiltonian is normalised.
    linear: LinearForm  # The linear change that makes the quadratic part diagonal.

    def __init__(
        self,
        hamiltonian: Hamiltonian,
        degree: int,
        method: str,
        resonances: Iterable[Sequence[int]],
        small: float | None,
    ) -> None:
        self.degree = whole(degree, "the degree", 2, HIGHEST_ORDER)
        self.linear = linear = linear_form(hamiltonian)
        self.pairs, self.frequencies = linear.pairs, linear.frequencies
        self._hamiltonian, self._names = hamiltonian, tuple(flat(self.pairs))
        if small is not None and not isinstance(small, Real):
            raise PspError(f"small must be a number, not {small!r}")
        n = len(self.pairs)
        declared = _check_vectors(resonances, n)
        conserved = np.array(orthogonal(declared, n), int).reshape(-1, n)

        def solve(part: Series) -> tuple[Series, Series]:
            kept, generator = homological.solve_homological_equation(
                part, linear, lambda k: ~(k @ conserved.T).any(1)
            )
            self._removed.append(part - kept)
            return kept, generator

        self._removed: list[Series] = []
        series, grading = prepare(hamiltonian, linear, degree), Grading(self.pairs, records=False)
        self._complex = normalise_by_degree(series, grading, range(3, degree + 1), solve, method)
        self._conserved = orthogonal(declared + self._vectors(self._complex.series).tolist(), n)
        self.resonances = orthogonal(self._conserved, n)
        self._small = (
            min(abs(rate) for rate in self.frequencies if Series(rate)) / 10
            if small is None
            else small
        )

    def _vectors(self, *parts: Series) -> Matrix:
        """The distinct k − l. A real series has each with both signs, and one is enough."""
        found = np.vstack([homological.differences(f, self.linear) for f in (Series(0), *parts)])
        signs = np.sign(found[np.arange(len(found)), (found != 0).argmax(axis=1)])
        return np.unique(found * signs[:, None], axis=0)

    @cached_property
    def small_divisors(self) -> list[SmallDivisor]:
        """The small divisors of the harmonics that were removed, the smallest first.

        The argument `small` of `normal_form` sets the limit. These modes are near a 2:1 resonance:

        >>> H = psp.parse("(x^2 + u^2)/2 + 101/100*(y^2 + v^2) + x^2*y")
        >>> form = normal_form(Hamiltonian(H, [("x", "u"), ("y", "v")]), degree=3)
        >>> [(k, round(divisor, 6)) for k, divisor in form.small_divisors]
        [((2, -1), 0.02)]
        """
        vectors = self._vectors(*self._removed)
        vectors = vectors[
            (vectors @ np.reshape(self._conserved, (-1, len(self.pairs))).T).any(axis=1)
        ]
        sizes = abs(homological.divisors(vectors, self.linear).astype(complex))
        found = map(SmallDivisor, map(tuple, vectors.tolist()), sizes.tolist())
        return sorted((x for x in found if x.divisor < self._small), key=lambda x: x.divisor)

    @cached_property
    def series(self) -> Series:
        """The normalised Hamiltonian, in the normal coordinates and momenta.

        >>> pendulum = Hamiltonian(psp.parse("y^2/2 + 1 - cos(x)"), [("x", "y")])
        >>> normal_form(pendulum, degree=4).series
        1/2*y^2 - 1/64*y^4 + 1/2*x^2 - 1/32*x^2*y^2 - 1/64*x^4
        """
        return realify(self._complex.series, self.linear).assume_complete(self.degree, self._names)

    @cached_property
    def generators(self) -> list[Series]:
        """The generating functions χ₁, χ₂, ... of degrees 3, 4, ..., in the normal variables.

        >>> H = Hamiltonian(psp.parse("(x^2 + y^2)/2 + x^3"), [("x", "y")])
        >>> normal_form(H, degree=3).generators
        [2/3*y^3 + x^2*y]
        """
        return [realify(chi, self.linear) for chi in self._complex.generators]

    def in_actions(self) -> Series:
        """Return the normal form in the actions I1, I2, ....

        At a resonance it also has their angles phi1, phi2, .... For an elliptic mode,
        I = (q² + p²)/2 and q = √(2I) sin φ; for a hyperbolic one, I = qp. A resonant term of odd
        degree has a factor √2, so it turns the coefficients into doubles.

        >>> pendulum = Hamiltonian(psp.parse("y^2/2 + 1 - cos(x)"), [("x", "y")])
        >>> normal_form(pendulum, degree=4).in_actions()
        I1 - 1/16*I1^2
        """
        series = actions.in_actions(self._complex.series, self.linear)
        own = [x for x in series.variables if x not in self._complex.series.variables]
        return series.assume_complete(Fraction(self.degree, 2), own)

    def to_normal(self, f: Series, degree: int | None = None) -> Series:
        """Return a function of the original variables, written in the normal ones.

        The result goes through `degree`, which by default is that of the normal form.

        >>> H = Hamiltonian(psp.parse("(x^2 + y^2)/2 + x^3"), [("x", "y")])
        >>> normal_form(H, degree=3).to_normal(psp.parse("x"), degree=2)
        -2*y^2 + x - x^2
        """
        degree = self._degree(degree)
        f = polynomial(Series(f), names := flat(self._hamiltonian.pairs), degree)
        changed = self._change_variables(self.linear.to_normal(f), self._complex.to_normal, degree)
        return changed.assume_complete(_known(f, names, degree), self._names)

    def to_original(self, f: Series, degree: int | None = None) -> Series:
        """Return a function of the normal variables or actions, written in the original variables.

        The result goes through `degree`, which by default is that of the normal form.

        >>> H = Hamiltonian(psp.parse("(x^2 + y^2)/2 + x^3"), [("x", "y")])
        >>> normal_form(H, degree=3).to_original(psp.parse("I1"))
        1/2*y^2 + 1/2*x^2 + x^3
        """
        degree = self._degree(degree)
        f = actions.without_actions(Series(f), self.linear, names_in(self._hamiltonian.series))
        f = polynomial(f, self._names, degree)
        changed = self.linear.to_original(
            self._change_variables(f, self._complex.to_original, degree)
        )
        return changed.assume_complete(
            _known(f, self._names, degree), flat(self._hamiltonian.pairs)
        )

    def _degree(self, degree: int | None) -> int:
        return self.degree if degree is None else whole(degree, "the degree", 0, HIGHEST_ORDER)

    def _change_variables(self, f: Series, change: Change, degree: int) -> Series:
        if "complex" in f.kind:
            real, imaginary = (self._change_variables(x, change, degree) for x in (f.real, f.imag))
            return real + UNIT * imaginary
        return realify(change(complexify(f, self.linear), degree), self.linear)

    def remainder(self, degree: int | None = None) -> Series:
        """Return the terms of the transformed Hamiltonian that lie beyond the normal form.

        They go through `degree`. By default only those of the next degree are returned.

        >>> H = Hamiltonian(psp.parse("(x^2 + y^2)/2 + x^3"), [("x", "y")])
        >>> normal_form(H, degree=3).remainder()
        -3*x^2*y^2 - 3/2*x^4
        """
        degree = self.degree + 1 if degree is None else self._degree(degree)
        series = self.to_normal(about_equilibrium(self._hamiltonian, degree), degree)
        return without_degrees(series, self._names, 0, self.degree)

    def first_integrals(self) -> list[Series]:
        """Return the actions that the normal form conserves, written in the original variables.

        At a resonance k, these are the combinations ⟨m, I⟩ with m orthogonal to k. The bracket of
        each with the Hamiltonian vanishes through the degree of the normal form.

        >>> H = psp.parse("(x^2 + u^2)/2 + 3/2*(y^2 + v^2) + x^2*y")
        >>> normal_form(Hamiltonian(H, [("x", "u"), ("y", "v")]), degree=3).first_integrals()[0]
        1/2*x^2 - 2/5*x^2*y - 6/5*u*v*x + 1/2*u^2 + 2/5*u^2*y
        """
        return [
            self.to_original(total(m * x for m, x in zip(vector, self.linear.actions)))
            for vector in self._conserved
        ]

    def escape_time(self, radius: Any, shape: Sequence[float] | None = None) -> stability.Escape:
        """Return an estimate of how long an orbit stays near the equilibrium, and the best order.

        The orbit starts with every √(2I) below `radius`, which is a number or an array, and `shape`
        scales that radius for each mode. The time comes from the first terms of each remainder, so
        it is not a bound; `proved_escape_time` gives one.

        >>> H = psp.parse("(x^2 + u^2)/2 + 31/100*(y^2 + v^2) + x^2*y - y^3/3")
        >>> form = normal_form(Hamiltonian(H, [("x", "u"), ("y", "v")]), degree=8)
        >>> time, order = form.escape_time(0.01)
        >>> f"{time:.0e}", order
        ('6e+06', 7)
        """
        # |u| = |v|/2 = √(2I)/2, and the bracket of a term with an action brings |k − l|.
        sizes = self._sizes(shape)
        radii = dict(zip(self._names, [*sizes / 2, *sizes]))
        drifts = {
            degree: max(float(rate.norm(radii)) / x**2 for rate, x in zip(rates, sizes))
            for degree, rates in enumerate(self._action_rates, start=3)
        }
        return stability.escape(drifts, radius)

    def proved_escape_time(
        self, radius: float, shape: Sequence[float] | None = None
    ) -> proof.ProvedEscape:
        """Return a time for which every orbit that starts within a radius provably stays near.

        The Hamiltonian must be a polynomial, not a truncated expansion. The radius bounds each
        √(q² + p²) in the variables of `linear`, and `shape` scales it for each mode. The proof uses
        ball arithmetic.

        >>> H = psp.parse("(x^2 + u^2)/2 + 31/100*(y^2 + v^2) + x^2*y - y^3/3")
        >>> form = normal_form(Hamiltonian(H, [("x", "u"), ("y", "v")]), degree=8)
        >>> f"{form.proved_escape_time(0.01).time:.0e}"
        '1e+08'
        """
        sizes, radii = self._sizes(shape), stability.positive(radius)
        if radii.ndim:
            raise PspError(f"the radius must be one number, not {radius!r}")
        return proof.best_bound(self._proof_parts, self.pairs, sizes.tolist(), float(radii))

    @cached_property
    def _proof_parts(self) -> tuple[list[Series], Series]:
        """The first integrals and the whole Hamiltonian, in balls and in complex variables."""
        hamiltonian = proof.in_balls(self._hamiltonian)
        is_in_balls = self._hamiltonian.series.kind == "ball"
        form = self if is_in_balls else NormalForm(hamiltonian, self.degree, "lie_series", (), None)
        actions = [UNIT * u * v for u, v in map(psp.symbols, form.pairs)]
        integrals = [form._complex.to_original(action, self.degree) for action in actions]
        return integrals, prepare(hamiltonian, form.linear, int(hamiltonian.series.degree()))

    def _sizes(self, shape: Sequence[float] | None) -> Matrix:
        if any(self.linear.hyperbolic) or self.resonances:
            raise PspError("an escape time needs an elliptic equilibrium without a resonance")
        sizes = stability.positive([1] * len(self.pairs) if shape is None else shape)
        if sizes.shape != (len(self.pairs),):
            raise PspError(f"the shape needs a radius for each of {len(self.pairs)} modes")
        return sizes

    @cached_property
    def _action_rates(self) -> list[list[Series]]:
        """For each degree from 3, the bracket of the terms removed with each action."""
        for part in self._removed:
            if strays := [name for name in part.variables if name not in self._names]:
                raise PspError(f"an escape time needs a value for the parameter {strays[0]}")
        products = [u * v for u, v in map(psp.symbols, self.pairs)]
        return [[psp.bracket(part, x, self.pairs) for x in products] for part in self._removed]

    def __repr__(self) -> str:
        return f"<NormalForm of degree {self.degree} in {', '.join(self._names)}>"


def _known(f: Series, names: Sequence[str], degree: int) -> Any:
    """Return a degree, or the lower one through which a series is known to be right."""
    return known if 0 <= (known := f.complete_through(names, strict=False)) < degree else degree


def _check_vectors(resonances: Any, length: int) -> list[Any]:
    vectors = list(resonances) if isinstance(resonances, Iterable) else [resonances]
    vectors = [list(vector) if isinstance(vector, Iterable) else [vector] for vector in vectors]
    for vector in vectors:
        if len(vector) != length or not all(
            isinstance(k, Integral) and abs(int(k)) < 1000 for k in vector
        ):
            raise PspError(
                f"resonances must be a list of vectors of {length} small integers, like "
                f"[{(1, -1, *[0] * length)[:length]}], not {resonances!r}"
            )
    return [list(map(int, vector)) for vector in vectors]


@under_kept_rules
def normal_form(
    hamiltonian: Hamiltonian | CentreManifold,
    degree: int,
    method: str = "lie_transform",
    *,
    resonances: Iterable[Sequence[int]] = (),
    small: float | None = None,
) -> NormalForm:
    """Return the Birkhoff normal form at the origin, through a degree in the canonical variables.

    `method` is "lie_transform" (T_χ Z = H) or "lie_series" (one for each degree). Terms with a
    zero divisor stay, and so do those of the `resonances`: integer vectors k with ⟨k, ω⟩ near zero.
    Divisors below `small` are reported; by default that is a tenth of the slowest frequency.
    The result is exact if the Hamiltonian is exact and its quadratic part is already diagonal.
    A `CentreManifold` may stand in place of the Hamiltonian.

    >>> pendulum = Hamiltonian(psp.parse("y^2/2 + 1 - cos(x)"), [("x", "y")])
    >>> normal_form(pendulum, degree=6).in_actions()
    I1 - 1/16*I1^2 - 1/256*I1^3
    """
    if isinstance(hamiltonian, CentreManifold):
        hamiltonian = Hamiltonian(hamiltonian.series, hamiltonian.pairs, hamiltonian.degree)
    return NormalForm(hamiltonian, degree, method, resonances, small)
