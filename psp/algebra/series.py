"""The `Series` class: the public face of a store."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal, TypeAlias, Union

import numpy as np

from psp.algebra import terms
from psp.algebra.derivative import derivative
from psp.algebra.evaluation import evaluate
from psp.algebra.power import power, quotient
from psp.algebra.product import product
from psp.algebra.terms import Arrays, Term
from psp.algebra.truncation import NONE, Amount, active, described, replaced_by
from psp.errors import PspError
from psp.storage import kinds
from psp.storage.assembly import total
from psp.storage.coefficients import Number
from psp.storage.names import checked_name
from psp.storage.store import Store, constant

Operand: TypeAlias = Union["Series", int, Fraction, float, "np.number[Any]"]

_HASHED_COEFFICIENTS = 32
_LONGEST_REPR = 1000  # terms


class Series:
    """An immutable sum of terms c · x₁^j₁ ··· xₙ^jₙ · cos or sin(k₁φ₁ + ··· + kₘφₘ).

    Make one with `symbols`, `parse`, `SeriesBuilder` or `from_arrays`, or from a number. Series
    combine with each other by name, and with numbers, through `+ - * / **`. Every result obeys
    the active `truncation`.

    >>> import psp
    >>> e, M = psp.symbols("e M")
    >>> (1 + e * psp.cos(M)) ** 2
    1 + 1/2*e^2 + 2*e*cos(M) + 1/2*e^2*cos(2*M)
    """

    __module__ = "psp"
    __slots__ = ("_store",)
    __array_ufunc__ = None  # a NumPy scalar on the left then leaves the operation to us

    _store: Store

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
        return wrap(terms.store_of_arrays(*arrays, denominator))

    def to_arrays(self) -> Arrays:
        """The terms as arrays, in the order in which they are stored. Takes linear time.

        >>> import psp
        >>> arrays = psp.parse("1/2 + x^2*y/3").to_arrays()
        >>> arrays.numerators.tolist(), arrays.denominator, arrays.exponents.tolist()
        ([3, 2], 6, [[0, 0], [2, 1]])
        >>> Series.from_arrays(*arrays)
        1/2 + 1/3*x^2*y
        """
        return terms.arrays_of(self._store)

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
        """The kind of the coefficients: "exact" or "double". The zero series is exact."""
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

    def coefficient(self, term: str | Operand) -> Number:
        """The coefficient of one term, given as text or as a series; zero if it is absent.

        The first look-up links the tree, in linear time. Later ones follow one path.

        >>> import psp
        >>> psp.parse("1 - e*cos(M)").coefficient("e*cos(M)")
        Fraction(-1, 1)
        """
        if isinstance(term, str):
            from psp.text.expressions import parse

            with replaced_by(NONE):
                term = parse(term)
        store, wanted = self._store, store_of(term)
        if len(wanted) != 1:
            raise PspError(f"a coefficient belongs to a single term, not to {term}")
        found = store.look_up(wanted.monomials, wanted.harmonics)
        return store.coefficients.of([0])[0] if found is None else found / wanted.coefficients[0]

    def astype(self, kind: type) -> "Series":
        """With `float`, the nearest doubles; with `Fraction`, exact coefficients.

        >>> import psp
        >>> psp.parse("x/4").astype(float)
        0.25*x
        """
        target = kinds.kind_of(kind) if isinstance(kind, type) else None
        if target is None or issubclass(kind, (int, np.integer)):
            raise PspError(f"coefficients can be of type Fraction or float, not {kind!r}")
        store = self._store
        return _result(store.with_coefficients(kinds.as_kind(target, store.coefficients)))

    def norm(self) -> Number:
        """The sum of the absolute values of the coefficients."""
        return self._store.coefficients.norm()

    def diff(self, name: "str | Series") -> "Series":
        """The partial derivative. A name that is both a variable and an angle is one quantity.

        >>> import psp
        >>> psp.parse("t*cos(t)").diff("t")
        cos(t) - t*sin(t)
        """
        return _result(derivative(self._store, name_of(name)))

    def truncate(
        self,
        *,
        degree: Amount | None = None,
        variables: str | Iterable[str] | None = None,
        weights: Mapping[str, Amount] | None = None,
        harmonic: int | None = None,
        amplitude: Amount | None = None,
    ) -> "Series":
        """The terms that meet every condition given. Takes linear time.

        `degree` is the greatest sum of exponents: of all variables, of the named `variables`, or
        with `weights` (0 for a name not listed). `harmonic` is the greatest sum of the sizes of
        the multipliers. `amplitude` is the least absolute value of a coefficient.

        >>> import psp
        >>> psp.parse("(1 + x + y)^2").truncate(degree=2, weights={"x": 1, "y": 2})
        1 + 2*y + 2*x + x^2
        """
        rule = described(degree, variables, weights, harmonic, amplitude)
        return wrap(rule.within(active()).apply(self._store))

    def evaluate(self, point: Mapping[str, Any] | None = None, /, **values: Any) -> Any:
        """The value in doubles, with a number or an array for every name; arrays broadcast.

        Angles are in radians. Values come as keywords, as one mapping, or both.

        >>> import psp
        >>> psp.parse("1 - e*cos(M)").evaluate(e=[0.25, 0.5], M=0)
        array([0.75, 0.5 ])
        """
        if point is not None and not isinstance(point, Mapping):
            raise PspError(f"give the values by name, as keywords or a mapping, not as {point!r}")
        given = {name_of(name): value for name, value in (point or {}).items()}
        return evaluate(self._store, given | values)

    def __pos__(self) -> "Series":
        return _result(self._store)

    def __neg__(self) -> "Series":
        return _result(self._store.negated())

    def __add__(self, other: Operand) -> "Series":
        if not _is_operand(other):
            return NotImplemented
        return _result(total([self._store, store_of(other)]))

    __radd__ = __add__

    def __sub__(self, other: Operand) -> "Series":
        if not _is_operand(other):
            return NotImplemented
        return _result(total([self._store, store_of(other).negated()]))

    def __rsub__(self, other: Operand) -> "Series":
        return Series(other) - self if _is_operand(other) else NotImplemented

    def __mul__(self, other: Operand) -> "Series":
        if not _is_operand(other):
            return NotImplemented
        return wrap(product(self._store, store_of(other), active()))

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> "Series":
        if not _is_operand(other):
            return NotImplemented
        return wrap(quotient(self._store, store_of(other), active()))

    def __rtruediv__(self, other: Operand) -> "Series":
        return Series(other) / self if _is_operand(other) else NotImplemented

    def __pow__(self, exponent: Operand) -> "Series":
        if not _is_operand(exponent):
            return NotImplemented
        return wrap(power(self._store, integer_exponent(store_of(exponent)), active()))

    def __eq__(self, other: object) -> bool:
        if not _is_operand(other):
            return NotImplemented
        try:
            return self._store.same(store_of(other))
        except PspError:  # no series equals a NaN or an infinity
            return False

    def __hash__(self) -> int:
        store = self._store
        if not self.variables and not self.angles:
            return hash(store.coefficients[0] if len(store) else 0)
        sample = np.arange(0, len(store), len(store) // _HASHED_COEFFICIENTS + 1)
        arrays = store.monomials.vectors, store.harmonics.vectors, store.rows, store.columns
        numbers = store.coefficients.take(sample).numbers()
        return hash((self.variables, self.angles, *(a.tobytes() for a in arrays), *numbers))

    def __str__(self) -> str:
        from psp.text.printer import canonical

        return canonical(self._store)

    def __repr__(self) -> str:
        if len(self) <= _LONGEST_REPR:
            return str(self)
        names = ", ".join(dict.fromkeys(self.variables + self.angles))
        return f"<Series of {len(self):,} {self.kind} terms in {names}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Series.from_arrays, tuple(self.to_arrays())

    def _check(self) -> None:
        """Assert the invariants of the stored form."""
        self._store._check()


def wrap(store: Store) -> Series:
    """The series that a store holds."""
    series = object.__new__(Series)
    series._store = store
    return series


def _result(store: Store) -> Series:
    return wrap(active().apply(store))


def _is_operand(value: object) -> bool:
    return isinstance(value, Series) or kinds.kind_of(type(value)) is not None


def store_of(value: object) -> Store:
    """The store of a series or a number."""
    if isinstance(value, Series):
        return value._store
    if not _is_operand(value):
        hint = "; psp.parse reads text" if isinstance(value, str) else ""
        raise PspError(f"expected a series or a number, not {value!r}{hint}")
    return constant(kinds.coefficients_of([value]))


def name_of(symbol: object) -> str:
    """A name, given as a string or as the series that `symbols` makes."""
    if isinstance(symbol, Series) and len(symbol) == 1 and str(symbol) in symbol.variables:
        return symbol.variables[0]
    return checked_name(symbol)


def integer_exponent(store: Store) -> int:
    """The value of a constant series that is used as an exponent."""
    value = store.coefficients[0] if len(store) else 0
    if store.monomials.names or store.harmonics.names or value != int(value):
        raise PspError(f"an exponent must be an integer, not {wrap(store)!r}")
    return int(value)
