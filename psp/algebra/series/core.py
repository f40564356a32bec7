"""The `Series` class: making a series, looking at it, and arithmetic."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal, NoReturn, TypeAlias, Union

import numpy as np

from psp.algebra.arrays import Arrays, arrays_of, store_of_arrays
from psp.algebra.evaluation import evaluate
from psp.algebra.power import power, quotient
from psp.algebra.product.choice import product
from psp.algebra.series.base import by_name, exponent_of, is_operand, store_of
from psp.algebra.series.calculus import Calculus
from psp.algebra.series.selection import Selection
from psp.algebra.truncation import NONE, active
from psp.errors import PspError
from psp.storage import terms
from psp.storage.assembly import total
from psp.storage.coefficients import kinds
from psp.storage.coefficients.complex_fraction import ComplexFraction
from psp.storage.store import constant
from psp.storage.terms import Term

Operand: TypeAlias = Union[
    "Series", int, Fraction, float, complex, ComplexFraction, "np.number[Any]"
]

_HASHED = 32  # coefficients
_LONGEST_REPR = 1000  # terms


class Series(Calculus, Selection):
    """An immutable sum of terms c · x₁^j₁ ··· xₙ^jₙ · cos or sin(k₁φ₁ + ··· + kₘφₘ).

    Make one with `symbols`, `parse`, `SeriesBuilder` or `from_arrays`, or from a number. Series
    combine with each other by name, and with numbers, through `+ - * / **`. Every result obeys
    the active `truncation`.

    >>> import psp
    >>> e, M = psp.symbols("e M")
    >>> (1 + e * psp.cos(M)) ** 2
    1 + 1/2*e^2 + 2*e*cos(M) + 1/2*e^2*cos(2*M)
    """

    __slots__ = ()
    __array_ufunc__ = None  # a NumPy scalar on the left then leaves the operation to us

    def __init__(self, value: Operand = 0) -> None:
        self._store = store_of(value)

    @staticmethod
    def from_arrays(
        coefficients: Any,
        variables: str | Iterable[str] = (),
        exponents: Any = None,
        angles: str | Iterable[str] = (),
        multipliers: Any = None,
        sine: Any = None,
        denominator: int = 1,
    ) -> "Series":
        """The sum of the terms in some arrays, which have a row for each term, in any order.

        `exponents` has a column for each variable, and `multipliers` for each angle. `sine` is
        true for a sine and false for a cosine. All coefficients are divided by `denominator`.

        >>> Series.from_arrays([1, -2], "e", [[0], [1]], "M", [[0], [3]], [False, True])
        1 - 2*e*sin(3*M)
        """
        arrays = coefficients, variables, exponents, angles, multipliers, sine
        return wrap(store_of_arrays(*arrays, denominator))

    def to_arrays(self) -> Arrays:
        """The terms as arrays, in the order in which they are stored. Takes linear time.

        >>> import psp
        >>> arrays = psp.parse("1/2 + x^2*y/3").to_arrays()
        >>> arrays.numerators.tolist(), arrays.denominator, arrays.exponents.tolist()
        ([3, 2], 6, [[0, 0], [2, 1]])
        >>> Series.from_arrays(*arrays)
        1/2 + 1/3*x^2*y
        """
        return arrays_of(self._store)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that have an exponent in some term, in natural order."""
        return self._store.monomials.names

    @property
    def angles(self) -> tuple[str, ...]:
        """The names that have a multiplier in some term, in natural order."""
        return self._store.harmonics.names

    @property
    def kind(self) -> str:
        """The kind of the coefficients: "exact", "double" or "ball", each also with "complex".

        The zero series is exact, and an exact series is complex only if it is not real.
        """
        return self._store.coefficients.kind

    def __len__(self) -> int:
        return len(self._store)

    def terms(self, by: Literal["harmonic", "monomial"] = "harmonic") -> list[Term]:
        """The terms in canonical order, grouped by harmonic as in print, or by monomial.

        >>> import psp
        >>> psp.parse("0.5*e^2*sin(-M)").terms()
        [Term(coefficient=-0.5, exponents={'e': 2}, multipliers={'M': 1}, function='sin')]
        """
        if by not in ("harmonic", "monomial"):
            raise PspError(f"terms are grouped by 'harmonic' or by 'monomial', not by {by!r}")
        return list(terms.terms_of(self._store, by))

    def astype(self, kind: type) -> "Series":
        """With coefficients of type `Fraction`, `float`, `complex`, `flint.arb` or `flint.acb`.

        >>> import psp
        >>> psp.parse("x/4").astype(float)
        0.25*x
        """
        target = kinds.kind_of(kind) if isinstance(kind, type) else None
        if target is None or issubclass(kind, (int, np.integer)):
            raise PspError(
                f"coefficients can be of type Fraction, float, complex, arb or acb, not {kind!r}"
            )
        store = self._store
        if target.family == "exact":  # which holds complex numbers too
            return self._truncated(store.in_family("exact"))
        return self._truncated(store.with_coefficients(kinds.as_kind(target, store.coefficients)))

    @property
    def real(self) -> "Series":
        """The series of the real parts of the coefficients."""
        return self._truncated(self._store.parts()[0])

    @property
    def imag(self) -> "Series":
        """The series of the imaginary parts of the coefficients."""
        return self._truncated(self._store.parts()[1])

    def conjugate(self) -> "Series":
        """With the conjugate of every coefficient; the names count as real."""
        real, imaginary = self._store.parts()
        return self._truncated(
            total([real, product(imaginary, constant(ComplexFraction(0, -1)), NONE)])
        )

    def evaluate(self, point: Mapping[str, Any] | None = None, /, **values: Any) -> Any:
        """The value, with a number or an array for every name; arrays broadcast.

        It is in doubles, or a ball if a coefficient or a value is one. Angles are in radians.
        Values come as keywords, as one mapping, or both.

        >>> import psp
        >>> psp.parse("1 - e*cos(M)").evaluate(e=[0.25, 0.5], M=0)
        array([0.75, 0.5 ])
        """
        return evaluate(self._store, by_name(point, values))

    def to_latex(self) -> str:
        r"""The series as one line of LaTeX mathematics.

        >>> import psp
        >>> print(psp.parse("e^2/2*sin(2*lambda - varpi)").to_latex())
        \frac{1}{2} e^{2} \sin(2 \lambda - \varpi)
        """
        from psp.printing.latex import latex

        return latex(self._store)

    def to_sympy(self) -> Any:
        """The series as a SymPy expression. Needs the extra `sympy`."""
        from psp.text.sympy_bridge import to_sympy

        return to_sympy(self)

    def __pos__(self) -> "Series":
        return self._truncated(self._store)

    def __neg__(self) -> "Series":
        return self._truncated(self._store.negated())

    def __add__(self, other: Operand) -> "Series":
        if not is_operand(other):
            return NotImplemented
        return self._truncated(total([self._store, store_of(other)]))

    __radd__ = __add__

    def __sub__(self, other: Operand) -> "Series":
        if not is_operand(other):
            return NotImplemented
        return self._truncated(total([self._store, store_of(other).negated()]))

    def __rsub__(self, other: Operand) -> "Series":
        return Series(other) - self if is_operand(other) else NotImplemented

    def __mul__(self, other: Operand) -> "Series":
        if not is_operand(other):
            return NotImplemented
        return wrap(product(self._store, store_of(other), active()))

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> "Series":
        if not is_operand(other):
            return NotImplemented
        return wrap(quotient(self._store, store_of(other), active()))

    def __rtruediv__(self, other: Operand) -> "Series":
        return Series(other) / self if is_operand(other) else NotImplemented

    def __pow__(self, exponent: Operand) -> "Series":
        if not is_operand(exponent):
            return NotImplemented
        return wrap(power(self._store, exponent_of(exponent), active()))

    def __xor__(self, exponent: object) -> NoReturn:
        raise TypeError("in Python a power is written f**2; only text for psp.parse has f^2")

    def __eq__(self, other: object) -> bool:
        if not is_operand(other):
            return NotImplemented
        try:
            return self._store.same(store_of(other))
        except PspError:  # no series equals a NaN or an infinity
            return False

    def __hash__(self) -> int:
        store = self._store
        sample = store.coefficients.take(np.arange(0, len(store), len(store) // _HASHED + 1))
        numbers = sample.numbers()
        if sample.family == "ball":  # a ball with a radius has no hash of its own
            numbers = [ball.mid() for ball in sample.parts()[0].numbers()]
        if not self.variables and not self.angles:
            return hash(numbers[0] if numbers else 0)
        arrays = store.monomials.vectors, store.harmonics.vectors, store.rows, store.columns
        return hash((self.variables, self.angles, *(a.tobytes() for a in arrays), *numbers))

    def __str__(self) -> str:
        from psp.printing.canonical import canonical

        return canonical(self._store)

    def __repr__(self) -> str:
        from psp.printing.canonical import readable

        if len(self) <= _LONGEST_REPR:
            return readable(self._store)
        names = ", ".join(dict.fromkeys(self.variables + self.angles))
        return f"<Series of {len(self):,} {self.kind} terms in {names}>"

    def _repr_latex_(self) -> str:
        """For Jupyter."""
        from psp.printing.latex import shortened

        return f"$\\displaystyle {shortened(self._store)}$"

    def __reduce__(self) -> tuple[Any, ...]:
        if self._store.coefficients.family == "ball":  # python-flint's balls cannot be pickled
            from psp.text.expressions import parse_whole

            return parse_whole, (str(self),)
        return Series.from_arrays, tuple(self.to_arrays())

    def _check(self) -> None:
        """Assert the invariants of the stored form."""
        self._store._check()


wrap = Series._of
