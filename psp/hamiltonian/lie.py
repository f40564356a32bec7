"""Near-identity canonical transformations. Throughout, L_χ f = {f, χ}."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import psp
from psp import PspError, Series
from psp.errors import HIGHEST_ORDER, whole
from psp.hamiltonian.system import Pairs, flat, named_pairs
from psp.runtime.progress import track
from psp.series.surroundings import keeps_rules, outer_amplitude

_MARGIN = (
    1e-4  # Later brackets magnify a dropped term, so the steps keep this part of an amplitude.
)
_MOST_GROWTH = 1e4


class Operand:
    """A function that stands in several brackets, with its derivatives."""

    def __init__(self, series: Series, pairs: Pairs) -> None:
        self.series, self._pairs = series, pairs

    @cached_property
    def gradient(self) -> list[Series]:
        """The derivatives in q and p, for each pair."""
        return [self.series.diff(name) for pair in self._pairs for name in pair]

    @cached_property
    def field(self) -> list[Series]:
        """The rates of q and p under its flow, for each pair."""
        return [x for q, p in self._pairs for x in (self.series.diff(p), -self.series.diff(q))]


class Grading(NamedTuple):
    """Canonical pairs. Degrees are counted in them, or else in a small parameter."""

    pairs: Pairs
    parameter: str | None = None
    records: bool = True  # A caller that sets the record of completeness itself saves its cost.

    @property
    def variables(self) -> list[str]:
        return flat(self.pairs) if self.parameter is None else [self.parameter]

    def up_to(self, f: Series, degree: int | Fraction) -> Series:
        return self._record(f.truncate(degree=degree, variables=self.variables))

    def _record(self, f: Series) -> Series:
        return f if self.records else f.assume_complete()

    def cut_at(self, f: Series, degree: int) -> Series:
        """Return a series whose record also says that the terms beyond a degree are missing."""
        return f + f.assume_complete(degree, self.variables).homogeneous(degree + 1, self.variables)

    def part(self, f: Series, degree: int) -> Series:
        return f.homogeneous(degree, self.variables)

    def lowest(self, f: Series) -> int | Fraction:
        return min(f.degrees(self.variables), default=0)

    def gain(self, generator: Series) -> int | Fraction:
        """How much a bracket with the generator raises a degree, at least."""
        lost = max((q in self.variables) + (p in self.variables) for q, p in self.pairs)
        return self.lowest(generator) - lost

    def operand(self, f: Series) -> Operand:
        return Operand(f, self.pairs)

    def add_brackets(
        self, operands: Iterable[tuple[Operand, Operand]], degree: int | Fraction
    ) -> Series:
        """Return Σ {f, χ} through a degree, as one sum of products ∇f·(field of χ)."""
        operands = [(f, chi) for f, chi in operands if len(f.series) and len(chi.series)]
        # `psp.bracket` keeps the denominators few, which matters more.
        if any(own.series.denominators() for pair in operands for own in pair):
            return total(self._bracket(f.series, chi.series, degree) for f, chi in operands)
        gradients = [slope for f, _ in operands for slope in f.gradient]
        fields = [rate for _, chi in operands for rate in chi.field]
        with psp.truncation(degree=degree, variables=self.variables):
            return self._record(psp.dot(gradients, fields))

    def _bracket(self, f: Series, generator: Series, degree: int | Fraction) -> Series:
        f = self.up_to(f, degree - self.gain(generator))
        with psp.truncation(degree=degree, variables=self.variables):
            return self._record(psp.bracket(f, generator, self.pairs))

    def exponential(self, f: Series, generator: Series, degree: int) -> Series:
        """exp(L_χ) f."""
        terms, chi, last = [f], self.operand(generator), degree - self.gain(generator)
        while len(terms[-1]) and len(generator):
            term = self.up_to(terms[-1], last) / len(terms)
            terms.append(self.add_brackets([(self.operand(term), chi)], degree))
        return total(terms)

    def composed(self, f: Series, generators: Sequence[Series], degree: int) -> Series:
        """One `exponential` after another."""
        for generator in track(generators, "Lie series", len(generators)):
            f = self.exponential(f, generator, degree)
        return f


def total(terms: Iterable[Series]) -> Series:
    return sum(terms, Series(0))


@keeps_rules
class Transformation:
    generators: list[Series]  # The generating functions, in the order given.
    pairs: tuple[tuple[str, str], ...]  # The (coordinate, momentum) pairs, as names.

    def __init__(
        self,
        generators: Series | Iterable[Series],
        pairs: Iterable[Any],
        parameter: str | Series | None = None,
    ) -> None:
        listed = generators if isinstance(generators, Iterable) else [generators]
        self.generators = [Series(generator) for generator in listed]
        self.pairs = named_pairs(pairs)
        self._grading = Grading(self.pairs, None if parameter is None else str(parameter))
        if not (outer_amplitude() or all("exact" not in chi.kind for chi in self.generators)):
            self._require_gain()

    def _require_gain(self) -> None:
        if any(len(chi) and self._grading.gain(chi) <= 0 for chi in self.generators):
            raise PspError(
                "the series would not end: every term of a generator must have degree 3 or more "
                "in the canonical variables, or else a factor of the small parameter; or give no "
                "degree, and truncate by amplitude"
            )

    def apply(self, f: Series, degree: int | None = None) -> Series:
        """Return the transform of a function, through a degree, or else to the active amplitude.

        >>> LieSeries(psp.parse("q^2*p"), [("q", "p")]).apply(psp.parse("q"), degree=3)
        q + q^2 + q^3
        """
        if degree is None:
            return self._sum_to_amplitude(type(self)._forward, Series(f))
        return self._forward(self._operand(f, degree), degree)

    def inverse(self, f: Series, degree: int | None = None) -> Series:
        """Return the inverse transform of a function. This undoes `apply`.

        >>> flow = LieSeries(psp.parse("q^2*p"), [("q", "p")])
        >>> flow.inverse(psp.parse("q + q^2 + q^3"), degree=3)
        q
        """
        if degree is None:
            return self._sum_to_amplitude(type(self)._backward, Series(f))
        return self._backward(self._operand(f, degree), degree)

    def _operand(self, f: Series, degree: int) -> Series:
        self._require_gain()
        return self._grading.up_to(Series(f), whole(degree, "the degree", 0, HIGHEST_ORDER))

    def _sum_to_amplitude(self, method: Callable[[Any, Series, int], Series], f: Series) -> Series:
        """Mark generator j by εʲ, and raise the degree in ε until the last terms vanish."""
        if not (amplitude := outer_amplitude()):
            raise PspError("the series would not end: give a degree, or truncate by amplitude")
        names = {x for g in (f, *self.generators) for x in g.variables + g.angles}
        (mark,) = psp.symbols(name := max(["eps", *names, *flat(self.pairs)], key=len) + "_")
        marked = [chi * mark**j for j, chi in enumerate(self.generators, start=1)]
        transformation = type(self)(marked, self.pairs, name)
        for degree in (len(marked) * 2**k for k in range(3, 8)):
            with psp.truncation(amplitude=max(amplitude * _MARGIN, 1e-299)):
                result = method(transformation, f, degree)
            parts = [result.homogeneous(k, name) for k in range(degree + 1)]
            if max(part.norm() for part in parts) > _MOST_GROWTH * f.norm():
                break
            if not any(parts[-len(marked) :]):
                return total(part.subs({name: 1}) for part in parts).truncate(amplitude=amplitude)
        raise PspError("the Lie series does not converge: the generators are too large")

    def _forward(self, f: Series, degree: int) -> Series:
        raise NotImplementedError

    def _backward(self, f: Series, degree: int) -> Series:
        raise NotImplementedError


class LieSeries(Transformation):
    """The canonical transformation exp(L_χ), where L_χ f = {f, χ}: the flow of χ for unit time.

    Several generators act on a function one after another, in the order given.
    Degrees count the powers of `parameter`, or without one those of the canonical variables.

    >>> flow = LieSeries(psp.parse("q^2*p"), pairs=[("q", "p")])
    >>> flow.apply(psp.parse("q"), degree=4)
    q + q^2 + q^3 + q^4
    """

    def _forward(self, f: Series, degree: int) -> Series:
        return self._grading.composed(f, self.generators, degree)

    def _backward(self, f: Series, degree: int) -> Series:
        return self._grading.composed(f, [-chi for chi in reversed(self.generators)], degree)


class LieTransform(Transformation):
    """The canonical transformation T_χ = Σ E_s of a sequence of generators χ₁, χ₂, ....

    Here E₀ = 1, E_s = Σ (j/s) L_χj E_(s−j), and L_χ f = {f, χ}.
    Degrees count the powers of `parameter`, or without one those of the canonical variables.

    >>> T = LieTransform([psp.parse("eps*J*sin(phi)")], [("phi", "J")], parameter="eps")
    >>> T.apply(psp.parse("J"), degree=1)
    J - J*eps*cos(phi)
    """

    def _reach(self, f: Series, degree: int) -> tuple[int, Fraction]:
        """The last s that matters, and a step such that E_s raises degrees by s steps or more."""
        steps = [
            Fraction(self._grading.gain(chi), j)
            for j, chi in enumerate(self.generators, start=1)
            if len(chi)
        ]
        step = min(steps, default=Fraction(1))
        return (degree - self._grading.lowest(f)) // step, step

    def _weigh_generators(self) -> list[Operand]:
        return [self._grading.operand(j * chi) for j, chi in enumerate(self.generators, start=1)]

    def _forward(self, f: Series, degree: int) -> Series:
        grading, (last, _) = self._grading, self._reach(f, degree)
        terms, weighted = [grading.operand(f)], self._weigh_generators()
        for s in track(range(1, last + 1), "Lie transform", last):
            terms.append(
                grading.operand(grading.add_brackets(zip(terms[::-1], weighted), degree) / s)
            )
        return total(term.series for term in terms)

    def _backward(self, f: Series, degree: int) -> Series:
        """Σ D_s f, where D_s = −Σ (j/s) D_(s−j) L_χj. D_s has yet to act on pending[s]."""
        grading, (last, step) = self._grading, self._reach(f, degree)
        later: list[Operand] = []  # These are the pending[s]/s, as s falls.
        current, weighted = f, self._weigh_generators()
        for s in track(range(last, 0, -1), "Lie transform", last):
            later.append(grading.operand(current / s))
            current = f - grading.add_brackets(zip(later[::-1], weighted), degree - (s - 1) * step)
        return current
