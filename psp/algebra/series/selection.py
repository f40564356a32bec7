"""The methods that choose terms or measure a series."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Self

from psp.algebra import selection
from psp.algebra.power import quotient
from psp.algebra.series.base import Base, by_name, number_of, store_of, term_of
from psp.algebra.truncation import Amount, DegreeBound, active, described, orders, weights_of
from psp.algebra.validation import rational, real_number
from psp.errors import PspError, whole
from psp.storage.assembly import total
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Number
from psp.storage.store import Store, constant

Variables = str | Iterable[str] | None
Weights = Mapping[str, Amount] | None


class Selection(Base):
    __slots__ = ()

    def coefficient(self, term: Any) -> Number:
        """The coefficient of one term, given as text or as a series; zero if it is absent.

        The first look-up links the tree, in linear time. Later ones follow one path.

        >>> import psp
        >>> psp.parse("1 - e*cos(M)").coefficient("e*cos(M)")
        Fraction(-1, 1)
        """
        store, wanted = self._store, term_of(term)
        found = store.look_up(wanted.monomials, wanted.harmonics)
        return kinds.over(
            store.coefficients.of([0 if found is None else found]), wanted.coefficients
        ).normalised()[0]

    def polynomial_of(self, harmonic: Any) -> Self:
        """The polynomial that multiplies one harmonic, given as text or as a series.

        >>> import psp
        >>> psp.parse("(1 + e*sin(M))^3").polynomial_of("sin(M)")
        3*e + 3/4*e^3
        """
        wanted = term_of(harmonic)
        if wanted.monomials.names:
            raise PspError(f"expected a cosine, a sine or 1, not {harmonic}")
        return self._over(selection.polynomial_of(self._store, wanted.harmonics), wanted)

    def fourier_series_of(self, monomial: Any) -> Self:
        """The Fourier series that multiplies one monomial, given as text or as a series.

        >>> import psp
        >>> psp.parse("(1 + e*sin(M))^3").fourier_series_of("e^2")
        3/2 - 3/2*cos(2*M)
        """
        wanted = term_of(monomial)
        if wanted.harmonics.names:
            raise PspError(f"expected a monomial, not {monomial}")
        return self._over(selection.fourier_series_of(self._store, wanted.monomials), wanted)

    def _over(self, store: Store, term: Store) -> Self:
        return self._of(quotient(store, constant(term.coefficients[0]), active()))

    def truncate(
        self,
        *,
        degree: Amount | None = None,
        variables: Variables = None,
        weights: Weights = None,
        harmonic: int | None = None,
        amplitude: Amount | None = None,
    ) -> Self:
        """The terms that meet every condition given. Takes linear time.

        `degree` is the greatest sum of exponents: of all variables, of the named `variables`, or
        with `weights` (0 for a name not listed). `harmonic` is the greatest sum of the sizes of
        the multipliers. `amplitude` is the least absolute value of a coefficient.

        >>> import psp
        >>> psp.parse("(1 + x + y)^2").truncate(degree=2, weights={"x": 1, "y": 2})
        1 + 2*y + 2*x + x^2
        """
        rule = described(degree, variables, weights, harmonic, amplitude)
        return self._of(rule.within(active()).apply(self._store))

    def homogeneous(
        self, degree: Amount, variables: Variables = None, weights: Weights = None
    ) -> Self:
        """The terms of exactly this degree, counted as in `truncate`.

        >>> import psp
        >>> psp.parse("(1 + x + y)^3").homogeneous(2, "x")
        3*x^2 + 3*x^2*y
        """
        bound = DegreeBound(rational(degree, "the degree"), weights_of(variables, weights))
        return self._truncated(selection.homogeneous(self._store, bound))

    def degrees(self, variables: Variables = None, weights: Weights = None) -> list[int | Fraction]:
        """The degrees of the terms, counted as in `truncate`: each once, ascending.

        >>> import psp
        >>> psp.parse("1/x + x*y + J^(1/2)").degrees()
        [-1, Fraction(1, 2), 2]
        """
        return selection.degrees(
            self._store, DegreeBound(Fraction(0), weights_of(variables, weights))
        )

    def degree(self, variables: Variables = None, weights: Weights = None) -> int | Fraction:
        """The highest of the `degrees`; 0 for the zero series."""
        return max(self.degrees(variables, weights), default=0)

    def harmonic_order(self) -> int:
        """The highest sum of the sizes of a term's multipliers."""
        return int(orders(self._store.harmonics).max(initial=0))

    def filter(self, predicate: Callable[[selection.TermColumns], Any]) -> Self:
        """The terms for which a predicate holds. It is called once, on arrays of all terms.

        Its argument has `coefficient`, `sine`, `exponent(name)` and `multiplier(name)`.

        >>> import psp
        >>> f = psp.parse("(1 + e*cos(M))^3")
        >>> f.filter(lambda t: (t.exponent("e") == t.multiplier("M")) & (t.coefficient > 1))
        3*e*cos(M) + 3/2*e^2*cos(2*M)
        """
        return self._truncated(selection.filtered(self._store, predicate))

    def scale_terms(self, factors: Callable[[selection.TermColumns], Any]) -> Self:
        """With each term times its own factor. The function is called once, as in `filter`.

        >>> import psp
        >>> psp.parse("1 + x + x^2").scale_terms(lambda t: t.exponent("x") ** 2)
        x + 4*x^2
        """
        return self._truncated(selection.scaled(self._store, factors))

    def largest(self, count: int) -> Self:
        """So many terms, those with the largest absolute coefficients.

        >>> import psp
        >>> psp.parse("(1 - x)^5").largest(2)
        10*x^2 - 10*x^3
        """
        count = whole(count, "the number of terms", 0)
        return self._truncated(selection.largest(self._store, count))

    def norm(self, radii: Mapping[Any, Any] | None = None, width: float = 0) -> Number:
        """The sum of the absolute coefficients, each times Π radius^exponent · exp(width·order).

        A variable without a radius has radius 1. The result bounds the series where every
        variable is within its radius, and every angle within `width` of the real axis.

        >>> import psp
        >>> psp.parse("1 - 3*e^2*cos(M)").norm({"e": 0.5})
        1.75
        """
        numbers = {n: number_of(r, f"the radius of {n}") for n, r in by_name(radii, {}).items()}
        for name, radius in numbers.items():
            if real_number(radius, f"the radius of {name}") < 0:
                raise PspError(f"the radius of {name} cannot be negative")
        return selection.norm(self._store, numbers, real_number(width, "the width"))

    def isclose(self, other: Any, *, rel_tol: float = 1e-12, abs_tol: float = 0.0) -> bool:
        """Whether the norm of the difference is within `abs_tol`, or `rel_tol` of the larger norm.

        >>> import psp
        >>> psp.parse("0.1*x + 0.2*x").isclose(psp.parse("3/10*x"))
        True
        """
        stores = [self._store, store_of(other)]
        stores.append(total([stores[0], stores[1].negated()]))
        norms = (selection.norm(store, {}, 0) for store in stores)
        *sizes, difference = (x if isinstance(x, Fraction) else Fraction(float(x)) for x in norms)
        tolerances = [real_number(given, "a tolerance") for given in (rel_tol, abs_tol)]
        if not all(map(math.isfinite, tolerances)):
            raise PspError("a tolerance must be finite")
        relative, absolute = map(Fraction, tolerances)
        return difference <= max(relative * max(sizes), absolute)
