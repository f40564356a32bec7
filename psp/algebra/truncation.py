"""Which terms to keep: by degree, harmonic order and amplitude."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, ContextDecorator
from contextvars import ContextVar
from fractions import Fraction
from numbers import Rational, Real
from typing import NamedTuple

import numpy as np

from psp.algebra.validation import rational
from psp.errors import PspError, whole
from psp.kernels.arrays import Integers, Mask, column_sums, largest
from psp.kernels.gathering import gather
from psp.storage.names import PI, checked_name, name_list
from psp.storage.nodes import LIMIT, Nodes
from psp.storage.store import Store

Amount = int | Fraction | float

# These keep every weighted degree, and sums of a few, inside a word.
_MOST_SUMMAND = 2**50
_MOST_DEGREE = 2**60


class DegreeBound(NamedTuple):
    """The greatest degree to keep. Without weights, every variable counts once."""

    limit: Fraction
    weights: tuple[tuple[str, Fraction], ...] | None = None

    def weight(self, name: str) -> Fraction:
        if self.weights is None:
            return Fraction(name != PI)
        return dict(self.weights).get(name, Fraction(0))

    def heaviest(self) -> Fraction:
        """The most that a derivative can lower a degree."""
        return (
            Fraction(1)
            if self.weights is None
            else max([Fraction(0), *dict(self.weights).values()])
        )

    def measure(self, monomials: Nodes) -> tuple[Integers, int]:
        """The degree of each monomial, as integers over a denominator."""
        if self.weights is None and not monomials.denominators and PI not in monomials.names:
            return column_sums(monomials.vectors).astype(np.int64), 1
        table: Mapping[str, int | Fraction] = (
            {name: int(name != PI) for name in monomials.names}
            if self.weights is None
            else dict(self.weights)
        )
        # Plain integers: arithmetic in fractions would take longer than the rest, for few nodes.
        weights = [
            (row, weight.numerator, weight.denominator * monomials.denominator(name))
            for name, row in zip(monomials.names, monomials.vectors)
            if (weight := table.get(name))
        ]
        denominator = math.lcm(*(below for _, _, below in weights))
        degrees = np.zeros(monomials.size, np.int64)
        for row, above, below in weights:
            factor = above * denominator // below
            if abs(factor) * LIMIT > _MOST_SUMMAND < abs(factor) * (largest(row) + 1):
                raise PspError("a weight times an exponent passes the limit of 2^50")
            degrees += row if factor == 1 else row * np.int64(factor)
        return degrees, denominator

    def degrees_and_limit(self, monomials: Nodes) -> tuple[Integers, int]:
        """The degree of each monomial and the limit, as integers in one unit."""
        degrees, denominator = self.measure(monomials)
        limit = self.limit.numerator * denominator // self.limit.denominator
        return degrees, max(-_MOST_DEGREE, min(limit, _MOST_DEGREE))

    def lowest(self, store: Store) -> Fraction:
        """The least degree of any term; 0 if there is none."""
        degrees, denominator = self.measure(store.monomials)
        return Fraction(int(degrees.min()) if len(degrees) else 0, denominator)


class Truncation(NamedTuple):
    """A term is kept if it meets every one of these conditions."""

    bounds: tuple[DegreeBound, ...] = ()
    harmonic: int | None = None
    amplitude: Fraction | float | None = None

    def within(self, outer: "Truncation") -> "Truncation":
        """Both truncations at once."""
        limits: dict[tuple[tuple[str, Fraction], ...] | None, Fraction] = {}
        for limit, weights in self.bounds + outer.bounds:
            limits[weights] = min(limit, limits.get(weights, limit))
        return Truncation(
            tuple(DegreeBound(limit, weights) for weights, limit in limits.items()),
            min((t.harmonic for t in (self, outer) if t.harmonic is not None), default=None),
            max((t.amplitude for t in (self, outer) if t.amplitude is not None), default=None),
        )

    def loosened(self, margins: Iterable[Fraction]) -> "Truncation":
        """The degree bounds alone, each raised by its margin."""
        return Truncation(
            tuple(b._replace(limit=b.limit + margin) for b, margin in zip(self.bounds, margins))
        )

    def deficits(self, store: Store, power: Fraction | int = 1) -> list[Fraction]:
        """For each bound, how far below degree zero this power of a store reaches."""
        return [max(-power * bound.lowest(store), Fraction(0)) for bound in self.bounds]

    def apply(self, store: Store) -> Store:
        """The terms that are kept. Takes linear time."""
        return store if self == NONE else store.select(self.keeps(store))

    def keeps(self, store: Store) -> Mask:
        wanted = np.ones(len(store), bool)
        for bound in self.bounds:
            degrees, limit = bound.degrees_and_limit(store.monomials)
            wanted &= gather(degrees <= limit, store.rows)
        if self.harmonic is not None:
            wanted &= gather(orders(store.harmonics) <= self.harmonic, store.columns)
        if self.amplitude is not None:
            wanted &= store.coefficients.reaches(self.amplitude)
        return wanted


NONE = Truncation()

# The truncations of the blocks that are open, the innermost last.
_active: ContextVar[tuple[Truncation, ...]] = ContextVar("truncation", default=(NONE,))


class _Block(ContextDecorator):
    """It keeps no state, so one can be entered again, and by several threads."""

    def __init__(self, change: Callable[[Truncation], Truncation]) -> None:
        self._change = change

    def __enter__(self) -> None:
        _active.set((*_active.get(), self._change(active())))

    def __exit__(self, *exception: object) -> None:
        _active.set(_active.get()[:-1] or (NONE,))


def orders(harmonics: Nodes) -> Integers:
    """The order of each harmonic: the sum of the sizes of its multipliers."""
    return np.abs(harmonics.vectors).sum(axis=0, dtype=np.int64)


def active() -> Truncation:
    """The truncation in force in this thread or task."""
    return _active.get()[-1]


def replaced_by(rule: Truncation) -> AbstractContextManager[None]:
    """Put a truncation in force instead of the active one."""
    return _Block(lambda _: rule)


def truncation(
    *,
    degree: Amount | None = None,
    variables: str | Iterable[str] | None = None,
    weights: Mapping[str, Amount] | None = None,
    harmonic: int | None = None,
    amplitude: Amount | None = None,
) -> AbstractContextManager[None]:
    """Truncate every result inside a `with` block; the arguments are those of `Series.truncate`.

    An inner block obeys the outer ones too. Other threads are not affected. What only takes in
    data, as `load` and `Series.from_arrays` do, is not truncated.

    >>> import psp
    >>> x, y = psp.symbols("x y")
    >>> with psp.truncation(degree=1, variables="x"):
    ...     print((x + y) ** 3)
    y^3 + 3*x*y^2
    """
    return _Block(described(degree, variables, weights, harmonic, amplitude).within)


def untruncated() -> AbstractContextManager[None]:
    """Suspend every truncation inside a `with` block.

    >>> import psp
    >>> (x,) = psp.symbols("x")
    >>> with psp.truncation(degree=1), psp.untruncated():
    ...     x**2
    x^2
    """
    return replaced_by(NONE)


def described(
    degree: Amount | None = None,
    variables: str | Iterable[str] | None = None,
    weights: Mapping[str, Amount] | None = None,
    harmonic: int | None = None,
    amplitude: Amount | None = None,
) -> Truncation:
    """The truncation that a user's arguments describe."""
    bounds: tuple[DegreeBound, ...] = ()
    if degree is not None:
        bounds = (DegreeBound(rational(degree, "the degree"), weights_of(variables, weights)),)
    elif variables is not None or weights is not None:
        raise PspError("variables and weights say how a degree is counted: give the degree too")
    if harmonic is not None:
        harmonic = whole(harmonic, "the harmonic order", 0)
    if amplitude is not None:
        if not isinstance(amplitude, Real) or not (amplitude == 0 or 1e-300 < amplitude < 1e300):
            raise PspError(
                f"the amplitude must be 0, or between 1e-300 and 1e300, not {amplitude!r}"
            )
        exact = isinstance(amplitude, Rational)
        amplitude = rational(amplitude, "the amplitude") if exact else float(amplitude)
    return Truncation(bounds, harmonic, amplitude or None)


def weights_of(
    variables: str | Iterable[str] | None, weights: Mapping[str, Amount] | None
) -> tuple[tuple[str, Fraction], ...] | None:
    """The weights that a user's arguments describe; None for the total degree."""
    if variables is None and weights is None:
        return None
    if weights is not None and not isinstance(weights, Mapping):
        raise PspError(f"weights must map names to numbers, not {weights!r}")
    table = dict.fromkeys(name_list(() if variables is None else variables), Fraction(1))
    for name, weight in (weights or {}).items():
        table[checked_name(name)] = rational(weight, f"the weight of {name}")
    return tuple(sorted(table.items()))
