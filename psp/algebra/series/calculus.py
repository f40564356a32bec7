"""The methods for derivatives, integrals, averages and substitution."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from psp.algebra import derivative, integral, substitution
from psp.algebra.series.base import (
    Base,
    Name,
    Names,
    by_name,
    checked_mapping,
    number_of,
    store_of,
    term_of,
)
from psp.algebra.truncation import active
from psp.algebra.validation import real_number
from psp.errors import PspError
from psp.storage.names import checked_name, name_list
from psp.storage.store import Store
from psp.storage.terms import terms_of


class FlowIntegral(NamedTuple):
    """The result of `Series.integrate_flow`."""

    integral: Any  # The series whose derivative along the flow is the non-resonant part.
    resonant: Any  # The series of the terms that do not oscillate, and were left out.
    small_divisors: list[integral.SmallDivisor]  # The smallest first.


class Calculus(Base):
    __slots__ = ()

    def diff(self, name: Name) -> Self:
        """The partial derivative. A name that is both a variable and an angle is one quantity.

        >>> import psp
        >>> psp.parse("t*cos(t)").diff("t")
        cos(t) - t*sin(t)
        """
        return self._truncated(derivative.derivative(self._store, checked_name(name)))

    def total_derivative(self, rates: Mapping[Any, Any] | None = None, /, **more: Any) -> Self:
        """The derivative in time, given the rates of some names; the others are constant.

        >>> import psp
        >>> psp.parse("e*sin(M)").total_derivative({"M": psp.parse("n"), "e": 2})
        e*n*cos(M) + 2*sin(M)
        """
        stores = {name: store_of(rate) for name, rate in by_name(rates, more).items()}
        return self._of(derivative.total_derivative(self._store, stores, active()))

    def integrate(self, name: Name) -> Self:
        """An antiderivative, with no constant added. Secular terms stay.

        >>> import psp
        >>> psp.parse("1 + t*cos(t)").integrate("t")
        t + cos(t) + t*sin(t)
        """
        return self._truncated(integral.integral(self._store, checked_name(name)))

    def integrate_flow(
        self, frequencies: Mapping[Any, Any], *, resonance: float = 0, small: float | None = None
    ) -> FlowIntegral:
        """The integral in time, while every angle turns at its numerical frequency.

        Each harmonic is divided by ⟨k,ω⟩. Terms whose divisor is zero, or at most `resonance` in
        size, are kept apart. Divisors below `small` are reported; by default that is a tenth of
        the slowest frequency.

        >>> import psp
        >>> f = psp.parse("1 + cos(a - 2*b) + cos(a) + sin(a - 2*b + c)")
        >>> result = f.integrate_flow({"a": 2, "b": 1, "c": 0.0625}, small=0.1)
        >>> result.integral, result.resonant
        (-16.0*cos(a - 2*b + c) + 0.5*sin(a), 1 + cos(a - 2*b))
        >>> result.small_divisors
        [SmallDivisor(multipliers={'a': 1, 'b': -2, 'c': 1}, divisor=0.0625)]
        """
        numbers = {
            name: number_of(value, f"the frequency of {name}")
            for name, value in by_name(frequencies, {}).items()
        }
        resonance = real_number(resonance, "resonance")
        small = None if small is None else real_number(small, "small")
        solution, resonant, divisors = integral.along_flow(self._store, numbers, resonance, small)
        return FlowIntegral(self._truncated(solution), self._truncated(resonant), divisors)

    def average(self, *angles: Names) -> Self:
        """The mean over a full turn of these angles, or of all angles if none is named.

        >>> import psp
        >>> psp.parse("cos(2*x - 2*p)*cos(2*x)").average("x")
        1/2*cos(2*p)
        """
        return self._truncated(self._store.select(~self._periodic(angles)))

    def periodic(self, *angles: Names) -> Self:
        """What is left without the `average`."""
        return self._truncated(self._store.select(self._periodic(angles)))

    def _periodic(self, angles: tuple[Names, ...]) -> Any:
        names = name_list(*angles) if angles else self._store.harmonics.names
        return integral.periodic_terms(self._store, names)

    def subs(self, values: Mapping[Any, Any] | None = None, /, **more: Any) -> Self:
        """Replace names by numbers or series, all at once.

        An angle takes an integer combination of angles, a number, a small series, or their sum.
        The keys "cos(M)" and "sin(M)", given together, replace every harmonic of M.

        >>> import psp
        >>> x, y, M = psp.symbols("x y M")
        >>> (x * y**2 * psp.cos(M)).subs({"x": y, "y": x + 1, "M": 2 * M})
        (y + 2*x*y + x^2*y)*cos(2*M)
        >>> psp.cos(2 * M).subs({"cos(M)": x, "sin(M)": y})
        -y^2 + x^2
        """
        stores: dict[str, Store] = {}
        functions: dict[str, dict[str, Store]] = {}
        for key, value in {**checked_mapping(values), **more}.items():
            if "(" not in str(key):
                stores[checked_name(key)] = store_of(value)
                continue
            ((coefficient, exponents, multipliers, function),) = terms_of(term_of(key), "harmonic")
            if coefficient != 1 or exponents or list(multipliers.values()) != [1]:
                raise PspError(f"only a name, or cos or sin of one, can be replaced, not {key}")
            functions.setdefault(next(iter(multipliers)), {})[function] = store_of(value)
        for name, pair in functions.items():
            if len(pair) < 2 or name in stores:
                raise PspError(f"replace cos({name}) and sin({name}) together, or else {name}")
        pairs = {name: (pair["cos"], pair["sin"]) for name, pair in functions.items()}
        return self._of(substitution.substituted(self._store, stores, pairs, active()))

    def taylor(self, *angles: Names) -> Self:
        """Replace the harmonics of these angles, or of all, by their Taylor series.

        >>> import psp
        >>> with psp.truncation(degree=4):
        ...     psp.parse("1 - cos(x)").taylor("x")
        1/2*x^2 - 1/24*x^4
        """
        names = name_list(*angles) if angles else self._store.harmonics.names
        return self._of(substitution.taylor(self._store, names, active()))

    def rename(self, names: Mapping[Any, Any] | None = None, /, **more: Name) -> Self:
        """With other names for variables and angles, all at once.

        >>> import psp
        >>> psp.parse("x*sin(a - b)").rename(a="b", b="a", x="e")
        -e*sin(a - b)
        """
        new = {old: checked_name(name) for old, name in by_name(names, more).items()}
        return self._truncated(substitution.renamed(self._store, new))
