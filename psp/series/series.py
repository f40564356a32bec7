"""The `Series` class, which is the public face of the terms, and the one way out of an operation.

A method checks its arguments, calls the module that has the mathematics, and gives the result to
`finish`.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, NoReturn, TypeAlias, Union

import numpy as np

from psp.algebra import chain_rule, collection, flow, integration, measures, relations, substitution
from psp.algebra.branches import carry_signs, find_assumed_positive, warn_if_negative
from psp.algebra.completeness import lost_order, propagation, tails
from psp.algebra.completeness.marks import (
    NO_MARKS,
    Marks,
    add_marks,
    mark_cuts,
    marks_of,
    with_marks,
)
from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.record import read_record, write_record
from psp.algebra.completeness.tails import Region, Tail, join_regions
from psp.algebra.expansion import lowest_part
from psp.algebra.power import expand_divisors, power, quotient
from psp.coefficients import kinds
from psp.coefficients.base import Number
from psp.coefficients.complex_fraction import ComplexFraction
from psp.errors import NotANumber, PspError, whole
from psp.evaluation.program import program_of
from psp.printing import latex, symbolic
from psp.printing.canonical import brief, canonical, readable
from psp.rational.arithmetic import add_products, can_divide, truncate, within_degrees
from psp.rational.conversion import are_equal, hash_of, in_family, in_kind
from psp.rational.denominators import multiply_out, over_common_denominator, settle, together
from psp.rational.factored import Factored, write_factored
from psp.rational.sums import add, join_parts, map_linear, parts, polynomial_of
from psp.runtime import text_reader
from psp.runtime.messages import expecting_lost_order, is_loss_expected
from psp.series.amplitudes import Wave, find_significant, list_waves
from psp.series.arrays import Arrays, arrays_of, store_of_arrays
from psp.series.columns import TermColumns, filter_terms, scale_terms
from psp.series.elementwise import Elementwise
from psp.series.results import FlowIntegral, SmallDivisor
from psp.series.rules_in_force import rules_in_force
from psp.series.truncation import (
    Amount,
    active,
    are_steps_exact,
    replaced_by,
    truncation_from_arguments,
    weights_of,
)
from psp.storage.bounds import NONE, Truncation
from psp.storage.fractions import ZERO, Fractions
from psp.storage.growth import require_steps
from psp.storage.names import Symbolic, check_name, name_list
from psp.storage.plain import Store
from psp.storage.terms import Term, terms_of
from psp.storage.validation import by_name, check_mapping, entry, real_number

Name: TypeAlias = Union[str, "Series"]
Names: TypeAlias = Name | Iterable[Name]
Variables = str | Iterable[str] | None
Weights = Mapping[str, Amount] | None
Operand: TypeAlias = Union[
    "Series", int, Fraction, float, complex, ComplexFraction, "np.number[Any]"
]

_PLAIN_NUMBERS = frozenset({int, Fraction, float, complex})
_FEW_PAIRS = 100
_ARGUMENT_MARGIN = 1e-5  # An argument is expanded to this part of an amplitude.
_LONGEST_REPR = 1000  # A series of more terms shows only a summary.


class Series(Symbolic, Elementwise):
    """An immutable sum of terms c · x₁^j₁ ··· xₙ^jₙ · cos or sin(k₁φ₁ + ··· + kₘφₘ).

    Make one with `symbols`, `parse`, `SeriesBuilder` or `from_arrays`, or from a number. Series
    combine with each other by name, and with numbers, through `+ - * / **`. Every result obeys
    the active `truncation`.

    >>> import psp
    >>> e, M = psp.symbols("e M")
    >>> (1 + e * psp.cos(M)) ** 2
    1 + 1/2*e^2 + 2*e*cos(M) + 1/2*e^2*cos(2*M)
    """

    __slots__ = ("_known",)

    def __init__(self, value: Operand = 0) -> None:
        self._known = known_of(value)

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
        """Return the sum of the terms in some arrays, which have a row for each term, in any order.

        `exponents` has a column for each variable, and `multipliers` for each angle. `sine` is
        true for a sine and false for a cosine. All coefficients are divided by `denominator`.

        >>> Series.from_arrays([1, -2], "e", [[0], [1]], "M", [[0], [3]], [False, True])
        1 - 2*e*sin(3*M)
        """
        arrays = coefficients, variables, exponents, angles, multipliers, sine
        return from_store(store_of_arrays(*arrays, denominator))

    def to_arrays(self) -> Arrays:
        """Return the terms as arrays with a row for each, in the order in which they are stored.

        >>> import psp
        >>> arrays = psp.parse("1/2 + x^2*y/3").to_arrays()
        >>> arrays.numerators.tolist(), arrays.denominator, arrays.exponents.tolist()
        ([3, 2], 6, [[0, 0], [2, 1]])
        >>> Series.from_arrays(*arrays)
        1/2 + 1/3*x^2*y
        """
        return arrays_of(store_of(self))

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that have an exponent in some term, sorted so that x2 comes before x10.

        >>> import psp
        >>> psp.parse("a*(1 - e*cos(E))").variables
        ('a', 'e')
        """
        return self._known.terms.variables

    @property
    def angles(self) -> tuple[str, ...]:
        """The names that stand inside a cosine or a sine, sorted like the `variables`.

        >>> import psp
        >>> psp.parse("e*cos(2*l + g)").angles
        ('g', 'l')
        """
        return self._known.terms.angles

    @property
    def kind(self) -> str:
        """The kind of the coefficients: "exact", "double" or "ball", each also with "complex".

        The zero series is exact, and an exact series is complex only if it is not real.

        >>> import psp
        >>> psp.parse("e/2").kind, psp.parse("0.5*e").kind, psp.parse("1j*e").kind
        ('exact', 'double', 'complex exact')
        """
        return self._known.terms.kind.name

    def __len__(self) -> int:
        return self._known.terms.size

    def __bool__(self) -> bool:
        return self != 0 if self._known.terms.proper else self._known.terms.size > 0

    def __float__(self) -> float:
        """Return the value of a real constant series, or the midpoint of its ball."""
        if (number := complex(self)).imag:
            raise NotANumber(f"{brief(self._known.terms)} is not real; use complex()")
        return number.real

    def __complex__(self) -> complex:
        if self.variables or self.angles:
            raise NotANumber(
                f"{brief(self._known.terms)} is not a constant; "
                "evaluate() gives its value at a point"
            )
        return complex(kinds.as_doubles(store_of(self).coefficients).sum())

    def terms(self, by: Literal["harmonic", "monomial"] = "harmonic") -> list[Term]:
        """Return a list of the terms, grouped by harmonic as in print, or else by monomial.

        >>> import psp
        >>> psp.parse("0.5*e^2*sin(-M)").terms()
        [Term(coefficient=-0.5, exponents={'e': 2}, multipliers={'M': 1}, function='sin')]
        """
        if by not in ("harmonic", "monomial"):
            raise PspError(f"terms are grouped by 'harmonic' or by 'monomial', not by {by!r}")
        shown(self)
        return list(terms_of(store_of(self), by))

    def astype(self, kind: type) -> "Series":
        """Return the series with its coefficients converted to another type of number.

        The type is `Fraction`, `float`, `complex`, or for balls `flint.arb` or `flint.acb`.

        >>> import psp
        >>> psp.parse("x/4").astype(float)
        0.25*x
        """
        target = kinds.kind_of(kind) if isinstance(kind, type) else None
        if target is None or issubclass(kind, (int, np.integer)):
            raise PspError(
                f"coefficients can be of type Fraction, float, complex, arb or acb, not {kind!r}"
            )
        f = self._known.terms  # An exact series stays complex.
        return self._with(in_family(f, "exact") if target.is_exact else in_kind(f, target))

    @property
    def real(self) -> "Series":
        """The series of the real parts of the coefficients.

        >>> import psp
        >>> psp.parse("(x + 1j*y)^2").real
        -y^2 + x^2
        """
        return self._with(parts(self._known.terms)[0])

    @property
    def imag(self) -> "Series":
        """The series of the imaginary parts of the coefficients.

        >>> import psp
        >>> psp.parse("(x + 1j*y)^2").imag
        2*x*y
        """
        return self._with(parts(self._known.terms)[1])

    def conjugate(self) -> "Series":
        """Return the complex conjugate of the series. All variables and angles count as real.

        >>> import psp
        >>> z = psp.parse("x + 1j*y")
        >>> z * z.conjugate()
        y^2 + x^2
        """
        real, imaginary = parts(self._known.terms)
        return self._with(join_parts(real, imaginary.negate()))

    def evaluate(self, point: Mapping[str, Any] | None = None, /, **values: Any) -> Any:
        """Return the value of the series, given a number or an array for each of its names.

        Values come as keywords, as one mapping, or both. Angles are in radians, and arrays
        broadcast. The result is in doubles, or is a ball if a coefficient or a value is one.

        >>> import psp
        >>> psp.parse("1 - e*cos(M)").evaluate(e=[0.25, 0.5], M=0)
        array([0.75, 0.5 ])
        """
        given = by_name(point, values)
        (value,) = program_of(self._known.terms).evaluate(given)
        for name in marks_of(self._known.tail).positive.intersection(given):
            warn_if_negative(name, np.min(np.real(given[name]), initial=0))
        return value

    def to_latex(self) -> str:
        r"""Return the series as one line of LaTeX mathematics.

        >>> import psp
        >>> print(psp.parse("e^2/2*sin(2*lambda - varpi)").to_latex())
        \frac{1}{2} e^{2} \sin(2 \lambda - \varpi)
        """
        return latex.latex(shown(self))

    def to_sympy(self) -> Any:
        """Return the series as a SymPy expression. This needs the extra `sympy`.

        >>> import psp
        >>> psp.parse("e^2/2*sin(2*M)").to_sympy()
        e**2*sin(2*M)/2
        """
        return symbolic.to_sympy(shown(self))

    # Arithmetic

    def _with(self, terms: Fractions, can_wait: bool = False) -> "Series":
        """Return the result of an operation that keeps the degree of every term, and the tail."""
        f = self._known
        return finish(terms, tail=f.tail, truncation=active(), operands=[f], can_wait=can_wait)

    def __pos__(self) -> "Series":
        return self._with(self._known.terms)

    def __neg__(self) -> "Series":
        return self._with(self._known.terms.negate(), can_wait=True)

    def __add__(self, other: Operand) -> "Series":
        if not is_operand(other):
            return NotImplemented
        return sum_of([self._known, _beside(self, other)], active())

    __radd__ = __add__

    def __sub__(self, other: Operand) -> "Series":
        if not is_operand(other):
            return NotImplemented
        terms, tail = _beside(self, other)
        return sum_of([self._known, Known(terms.negate(), tail)], active())

    def __rsub__(self, other: Operand) -> "Series":
        return Series(other) - self if is_operand(other) else NotImplemented

    def __mul__(self, other: Operand) -> "Series":
        if not is_operand(other):
            return NotImplemented
        if type(other) in _PLAIN_NUMBERS and other:  # A number leaves the tail as it is.
            return self._with(self._known.terms.times_number(other), can_wait=True)
        pair = self._known, _beside(self, other)
        return sum_of_products([pair], pair)

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> "Series":
        if not is_operand(other):
            return NotImplemented
        if type(other) in (int, Fraction) and other:
            return self._with(self._known.terms.over_number(other), can_wait=True)
        return _quotient(self._known, _beside(self, other))

    def __rtruediv__(self, other: Operand) -> "Series":
        if not is_operand(other):
            return NotImplemented
        return _quotient(_beside(self, other), self._known)

    def __pow__(self, exponent: Operand) -> "Series":
        if not is_operand(exponent):
            return NotImplemented
        number, rule, base = exponent_of(exponent), active(), self._known
        given = exponent._known if isinstance(exponent, Series) else Known(ZERO)
        if kinds.kind_of_number(number).encloses:
            base = Known(in_family(base.terms, "ball"), base.tail)
        if not len(self) and number < 0:
            propagation.require_terms(base, "the base of this power")
        terms, tail = expand_for_amplitude(base)
        if isinstance(number, int) and number < 0 and _has_roots(terms):
            (terms, tail), number = _inverse(base), -number
        if not isinstance(number, int) or number < 0:
            _require_true_leader(terms)
        result = power(terms, number, rule)
        marks = Marks(positive=find_assumed_positive(terms, number, rule))
        tail = add_marks(
            propagation.of_power(Known(terms, tail), number, rule), [marks, marks_of(tail)]
        )
        if given.tail:  # A change of the exponent changes the power in proportion.
            change = propagation.of_products([(Known(ZERO, given.tail), Known(result, tail))], NONE)
            tail = with_marks(join_regions([*tail, *change]), marks_of(tail))
        tail = tail if terms.is_monomial else mark_cuts(tail, rule)
        return finish(result, tail=tail, truncation=rule, operands=[base, given], can_wait=True)

    def __xor__(self, exponent: object) -> NoReturn:
        raise TypeError("in Python a power is written f**2; only text for psp.parse has f^2")

    # Calculus and substitution

    def diff(self, name: Name, order: int = 1) -> "Series":
        """Return the partial derivative with respect to a variable or an angle, `order` times.

        A name that stands both inside and outside cos and sin is one quantity.

        >>> import psp
        >>> psp.parse("t*cos(t)").diff("t")
        cos(t) - t*sin(t)
        """
        f, name = self._known, check_name(name)
        f = chain_rule.diff_repeatedly(
            f, name, 1 if order == 1 else whole(order, "the order", 0), rules_in_force()
        )
        return finish(f.terms, tail=f.tail, truncation=active(), operands=[self._known])

    def total_derivative(self, rates: Mapping[Any, Any] | None = None, /, **more: Any) -> "Series":
        """Return the derivative in time, given the rates of some names. The others are constant.

        >>> import psp
        >>> psp.parse("e*sin(M)").total_derivative({"M": psp.parse("n"), "e": 2})
        e*n*cos(M) + 2*sin(M)
        """
        given = by_name(rates, more)
        f, *values = mix_kinds([self._known, *map(known_of, given.values())])
        known = dict(zip(given, values))
        factors = [
            (chain_rule.diff(f, x, rules_in_force(), known), rate) for x, rate in known.items()
        ]
        return sum_of_products(factors, [f, *known.values()], is_rate=True)

    def integrate(self, name: Name) -> "Series":
        """Return an antiderivative with respect to a variable or an angle, with no constant added.

        A term that does not depend on the name gives a secular term.

        >>> import psp
        >>> psp.parse("1 + t*cos(t)").integrate("t")
        t + cos(t) + t*sin(t)
        """
        f, name = self._known, check_name(name)
        chain_rule.require_constant(f, [name], rules_in_force(), "an integral")
        tail = propagation.of_integral(f, name)
        return finish(
            integration.integral(f.terms, name), tail=tail, truncation=active(), operands=[f]
        )

    def integrate_flow(
        self,
        frequencies: Mapping[Any, Any],
        *,
        resonance: float = 0,
        small: float | None = None,
        time: Name | None = None,
    ) -> FlowIntegral:
        """Return the integral in time, while every angle turns at its frequency.

        Each harmonic is divided by ⟨k,ω⟩. Terms whose divisor is zero, or a number of at most
        `resonance` in size, are kept apart. If all the frequencies are numbers, the divisors below
        `small` are reported; by default that is a tenth of the slowest frequency.

        With `time`, that variable advances too. Terms tⁿ·cos are then integrated by parts, and the
        resonant terms become secular ones, so that none is kept apart.

        >>> import psp
        >>> f = psp.parse("1 + cos(a - 2*b) + cos(a) + sin(a - 2*b + c)")
        >>> result = f.integrate_flow({"a": 2, "b": 1, "c": 0.0625}, small=0.1)
        >>> result.integral, result.resonant
        (-16.0*cos(a - 2*b + c) + 0.5*sin(a), 1 + cos(a - 2*b))
        >>> result.small_divisors
        [SmallDivisor(multipliers={'a': 1, 'b': -2, 'c': 1}, divisor=0.0625)]
        >>> n, w = psp.symbols("n w")
        >>> psp.parse("cos(l + h)").integrate_flow({"l": n, "h": -w}).integral
        -sin(h + l)/(w - n)
        """
        given = by_name(frequencies, {})
        if time is not None:
            return _integrate_in_time(self, given, check_name(time), resonance, small)
        f, *values = mix_kinds([self._known, *map(known_of, given.values())])
        rates = dict(zip(given, values))
        resonance = real_number(resonance, "resonance")
        small = None if small is None else real_number(small, "small")
        turning = [name for name, rate in rates.items() if len(rate.terms)]
        chain_rule.require_constant(f, turning, rules_in_force(), "an integral")
        if any(rate.variables or rate.angles or tail for rate, tail in rates.values()):
            (solution, tail), resonant = flow.along_symbolic_flow(f, rates, resonance, active())
            tail = mark_cuts(tail, rule := active())
            result = finish(solution, tail=tail, truncation=rule, operands=[f, *values])
            return FlowIntegral(result, self._with(resonant), [])
        numbers = {name: number_of(value, "a frequency") for name, value in given.items()}
        solution, resonant, reports = flow.along_flow(f.terms, numbers, resonance, small)
        divisors = [SmallDivisor(dict(key), value) for key, value in reports.items()]
        return FlowIntegral(self._with(solution), self._with(resonant), divisors)

    def average(self, *angles: Names) -> "Series":
        """Return the mean over a full turn of these angles, or of all angles if none is named.

        >>> import psp
        >>> psp.parse("cos(2*x - 2*p)*cos(2*x)").average("x")
        1/2*cos(2*p)
        """
        return self._with(integration.average(self._known.terms, self._averaged_over(angles)))

    def periodic(self, *angles: Names) -> "Series":
        """Return the series minus its `average` over these angles, or over all if none is named.

        >>> import psp
        >>> psp.parse("1 + e*cos(l) + e^2*cos(2*g)").periodic("l")
        e*cos(l)
        """
        return self._with(integration.periodic(self._known.terms, self._averaged_over(angles)))

    def _averaged_over(self, angles: tuple[Names, ...]) -> tuple[str, ...]:
        names = name_list(*angles) if angles else self.angles
        chain_rule.require_constant(self._known, names, rules_in_force(), "an average")
        return names

    def subs(
        self, values: Mapping[Any, Any] | Name | None = None, value: Any = None, /, **more: Any
    ) -> "Series":
        """Return the series with some names replaced by numbers or series, all at once.

        You may write `subs({"e": 0.1})`, `subs(e=0.1)` or `subs(e, 0.1)`.
        An angle takes an integer combination of angles, a number, a small series, or their sum.
        The keys "cos(M)" and "sin(M)", given together, replace every harmonic of M.

        >>> import psp
        >>> x, y, M = psp.symbols("x y M")
        >>> (x * y**2 * psp.cos(M)).subs({"x": y, "y": x + 1, "M": 2 * M})
        (y + 2*x*y + x^2*y)*cos(2*M)
        >>> psp.cos(2 * M).subs({"cos(M)": x, "sin(M)": y})
        -y^2 + x^2
        """
        known: dict[str, Known] = {}
        functions: dict[str, dict[str, Known]] = {}
        given: Any = values if value is None else {check_name(values): value}
        for key, value in {**check_mapping(given), **more}.items():
            if not (key.angles if isinstance(key, Series) else "(" in str(key)):
                known[check_name(key)] = _beside(self, value)
                continue
            ((coefficient, exponents, multipliers, function),) = terms_of(_term_of(key), "harmonic")
            if coefficient != 1 or exponents or list(multipliers.values()) != [1]:
                raise PspError(f"only a name, or cos or sin of one, can be replaced, not {key}")
            functions.setdefault(next(iter(multipliers)), {})[function] = known_of(value)
        for name, pair in functions.items():
            if len(pair) < 2 or name in known:
                raise PspError(f"replace cos({name}) and sin({name}) together, or else {name}")
        waves = [pair[function] for pair in functions.values() for function in ("cos", "sin")]
        f, *others = operands = mix_kinds([self._known, *known.values(), *waves])
        waves, known = others[len(known) :], dict(zip(known, others))
        pairs = dict(zip(functions, zip(waves[::2], waves[1::2])))
        for name in known.keys() & f.terms.irregular:
            _require_true_leader(known[name].terms)
        terms, tail = substitution.substitute(f, known, pairs, rule := active())
        chain_rule.warn_of_partial_substitution(f, known, rules_in_force())
        if (marks := marks_of(f.tail)).positive:
            positive = carry_signs(marks.positive, {x: value.terms for x, value in known.items()})
            operands = [
                Known(f.terms, with_marks(f.tail, marks._replace(positive=positive))),
                *others,
            ]
        return finish(terms, tail=mark_cuts(tail, rule), truncation=rule, operands=operands)

    def taylor(self, *angles: Names) -> "Series":
        """Return the series expanded in powers of these angles, or of all if none is named.

        The active truncation says how far the Taylor series of cos and sin go.

        >>> import psp
        >>> with psp.truncation(degree=4):
        ...     psp.parse("1 - cos(x)").taylor("x")
        1/2*x^2 - 1/24*x^4
        """
        f, names, rule = self._known, name_list(*angles) if angles else self.angles, active()
        inside = {x: Known(Fractions.monomial({x: 1})) for x in names if x in self.angles}
        tail = propagation.of_substitution(f, {}, inside, rule)
        return finish(
            substitution.taylor(f.terms, names, rule), tail=tail, truncation=rule, operands=[f]
        )

    def rename(self, names: Mapping[Any, Any] | None = None, /, **more: Name) -> "Series":
        """Return the series with some variables and angles renamed, all at once.

        >>> import psp
        >>> psp.parse("x*sin(a - b)").rename(a="b", b="a", x="e")
        -e*sin(a - b)
        """
        f, new = (
            self._known,
            {old: check_name(name) for old, name in by_name(names, more).items()},
        )
        values = {old: Known(Fractions.monomial({name: 1})) for old, name in new.items() if f.tail}
        tail, marks = propagation.of_substitution(f, values, {}, NONE), marks_of(f.tail)
        positive = frozenset(new.get(name, name) for name in marks.positive)
        f = Known(f.terms, with_marks(f.tail, marks._replace(positive=positive)))
        return finish(
            substitution.rename(f.terms, new), tail=tail, truncation=active(), operands=[f]
        )

    # Choosing terms, and measuring

    def amplitudes(self, frequencies: Mapping[Any, Any] | None = None) -> list[Wave]:
        """Return a list of amplitudes and phases, the largest first, which prints as a table.

        With a frequency for each angle it has the periods too.

        >>> import psp
        >>> psp.parse("1 + 3*e*cos(M) - 4*e*sin(M)").amplitudes({"M": 2})
        amplitude        phase       period  term
                5  0.927295218  3.141592654  e*cos(M + phase)
                1  0.000000000          inf  1
        """
        return list_waves(shown(self).plain, frequencies)

    def coefficient(self, term: Any) -> Number:
        """Return the coefficient of one term, given as text or a series, or zero if it is absent.

        The first look-up in a large series takes a time proportional to its length. Later ones take
        microseconds.

        >>> import psp
        >>> psp.parse("1 - e*cos(M)").coefficient("e*cos(M)")
        Fraction(-1, 1)
        """
        f, wanted = self._known, _term_of(term)
        if f.tail:
            doubt = propagation.of_coefficient(f.tail, Fractions(wanted))
            if doubt and not _warn_of_loss(doubt, [f]):
                shown(self)
        return measures.coefficient(f.terms.plain, wanted)

    def polynomial_of(self, harmonic: Any) -> "Series":
        """Return the polynomial that multiplies one harmonic, given as text or as a series.

        >>> import psp
        >>> psp.parse("(1 + e*sin(M))^3").polynomial_of("sin(M)")
        3*e + 3/4*e^3
        """
        wanted = _term_of(harmonic)
        if wanted.variables:
            raise PspError(f"expected a cosine, a sine or 1, not {harmonic}")
        return self._with(polynomial_of(self._known.terms, wanted))

    def fourier_series_of(self, monomial: Any) -> "Series":
        """Return the Fourier series that multiplies one monomial, given as text or as a series.

        >>> import psp
        >>> psp.parse("(1 + e*sin(M))^3").fourier_series_of("e^2")
        3/2 - 3/2*cos(2*M)
        """
        wanted = _term_of(monomial)
        if wanted.angles:
            raise PspError(f"expected a monomial, not {monomial}")
        terms = Fractions(measures.fourier_series_of(store_of(self), wanted))
        tail = propagation.of_coefficient(self._known.tail, Fractions(wanted))
        return finish(terms, tail=tail, truncation=active(), operands=[self._known])

    def collect(self, name: Name) -> dict["Series", "Series"]:
        """Return a dict from each power of a variable, or harmonic of an angle, to its factor.

        >>> import psp
        >>> psp.parse("(1 + e*cos(M))^2").collect("e")
        {1: 1, e: 2*cos(M), e^2: 1/2 + 1/2*cos(2*M)}
        >>> psp.parse("e*cos(M + g)").collect("M")
        {cos(M): e*cos(g), sin(M): -e*sin(g)}
        """
        f, found = self._known, {}
        for factor, part in collection.collect_by(f.terms, check_name(name)):
            # What multiplies a power is known to a lower degree, which is no loss.
            tail = propagation.of_factor(f.tail, factor)
            found[from_data(factor)] = finish(
                part, tail=tail, truncation=active(), operands=[Known(part, tail)]
            )
        return found

    def together(self) -> "Series":
        """Return the series over one denominator, in lowest terms. That form is canonical.

        >>> import psp
        >>> psp.parse("1/(1 - x) + 1/(1 + x)").together()
        2/(1 + x)/(1 - x)
        """
        return self._with(together(self._known.terms))

    def denominators(self) -> list["Series"]:
        """Return the distinct denominators, each multiplied out. Monomials do not count.

        >>> import psp
        >>> psp.parse("1/x + cos(g)/(4 - 5*s^2) + 1/(1 - x)^2").denominators()
        [1 - 2*x + x^2, 4 - 5*s^2]
        """
        f, tail = self._known
        return [from_data(Fractions(multiply_out(below)), tail) for below in f.proper]

    def fractions(self) -> list[tuple["Series", "Series"]]:
        """Return the (numerator, denominator) pairs whose quotients add up to the series.

        >>> import psp
        >>> psp.parse("1/x + cos(g)/(4 - 5*s^2)").fractions()
        [(x^-1, 1), (cos(g), 4 - 5*s^2)]
        """
        f, tail = self._known
        return [
            (from_data(Fractions(above), tail), from_store(multiply_out(below)))
            for below, above in f.numerators.items()
        ]

    def factored(self) -> Factored:
        """Return the text of the series with the coefficient of each harmonic in factors.

        >>> import psp
        >>> psp.parse("(3*s^2/2 - 3*s^4/2)*cos(2*g)/(4*G - 5*G*s^2)").factored()
        3*s^2*(1 + s)*(1 - s)/(2*G*(4 - 5*s^2))*cos(2*g)
        """
        return write_factored(self._known.terms)

    def truncate(
        self,
        *,
        degree: Amount | None = None,
        variables: Variables = None,
        weights: Weights = None,
        harmonic: int | None = None,
        amplitude: Amount | None = None,
        radii: Mapping[Any, Any] | None = None,
        frequencies: Mapping[Any, Any] | None = None,
    ) -> "Series":
        """Return the series of the terms that meet every condition given.

        `degree` is the greatest sum of exponents: of all variables, of the named `variables`, or
        with `weights` (0 for a name not listed). `harmonic` is the greatest sum of the sizes of
        the multipliers. `amplitude` is the least absolute value of a coefficient. That is first
        multiplied by Π radius^exponent if `radii` are given, and divided by the term's frequency if
        `frequencies` are, which keeps every constant term.

        >>> import psp
        >>> psp.parse("(1 + x + y)^2").truncate(degree=2, weights={"x": 1, "y": 2})
        1 + 2*y + 2*x + x^2
        """
        rule = truncation_from_arguments(degree, variables, weights, harmonic, amplitude)
        f = self._known
        if radii is not None or frequencies is not None:
            if (least := rule.amplitude) is None:
                raise PspError(
                    "radii and frequencies weigh the terms for an amplitude: give it too"
                )
            store = f.terms.plain
            kept = store.select(find_significant(store, float(least), radii, frequencies))
            marks = [marks_of(f.tail), Marks(amplitude=least if len(kept) < len(store) else None)]
            f, rule = (
                Known(Fractions(kept), add_marks(f.tail, marks)),
                rule._replace(amplitude=None),
            )
        return finish(
            f.terms, tail=f.tail, truncation=rule.within(active()), operands=[f], can_wait=True
        )

    def homogeneous(
        self, degree: Amount, variables: Variables = None, weights: Weights = None
    ) -> "Series":
        """Return the series of the terms of exactly this degree, counted as in `truncate`.

        >>> import psp
        >>> psp.parse("(1 + x + y)^3").homogeneous(2, "x")
        3*x^2 + 3*x^2*y
        """
        wanted, counted = entry(degree, "the degree"), weights_of(variables, weights)
        tail = propagation.of_selection(self._known.tail, counted, wanted)
        terms = within_degrees(self._known.terms, counted, wanted, wanted)
        return finish(terms, tail=tail, truncation=active(), operands=[self._known])

    def complete_through(
        self, variables: Variables = None, weights: Weights = None, *, strict: bool = True
    ) -> int | Fraction | float:
        """Return the degree through which no truncation has changed the series.

        The degree is counted as in `truncate`. It is infinite for an exact series, and -1 if the
        series was cut only in the ways that `cuts` gives, or in other variables. Those do not
        count while a truncation in them is active, nor without `strict`.

        >>> import psp
        >>> with psp.truncation(degree=3):
        ...     f = 1 / psp.parse("1 - e")
        >>> f.complete_through(), f.diff("e").complete_through()
        (3, 2)
        """
        tail, counted = self._known.tail, weights_of(variables, weights)
        degree = tails.order(tail, counted)
        has_escaped = strict and tails.escapes(
            lost_order.own_regions(tail, counted, active()), counted
        )
        if has_escaped or (degree == math.inf and (tail or marks_of(tail).is_cut)):
            degree = min(degree, -1)
        return degree if isinstance(degree, float) else entry(degree, "the degree")

    def cuts(self) -> dict[str, Amount]:
        """Return the lowest `harmonic` order and the largest `amplitude` that have cut the series.

        A cut of any step on the way counts, and the dict has only those that there were.

        >>> import psp
        >>> (2 * psp.parse("1 + 0.001*cos(M)").truncate(amplitude=0.01)).cuts()
        {'amplitude': 0.01}
        """
        harmonic, amplitude, *_ = marks_of(self._known.tail)
        found = {"harmonic": harmonic, "amplitude": amplitude}
        return {name: limit for name, limit in found.items() if limit is not None}

    def assume_complete(
        self, degree: Amount | None = None, variables: Variables = None, weights: Weights = None
    ) -> "Series":
        """Return the same terms, declared exact, or else complete through a degree and no further.

        >>> import psp
        >>> psp.parse("1 + e + e^2").assume_complete(2, "e").complete_through("e")
        2
        """
        if degree is None and variables is None and weights is None:
            tail = self._known.tail
            is_exact = not tail and type(tail) is tuple
            return self if is_exact else from_data(self._known.terms, _declare_exact(tail))
        regions = []
        for bound in truncation_from_arguments(degree, variables, weights).bounds:
            counted = frozenset(name for name, _ in bound.weights or ())
            regions.append(Region(*bound, counted).with_names(self._known.terms, *self._known.tail))
        marks = marks_of(_declare_exact(self._known.tail))
        return from_data(self._known.terms, with_marks(tuple(regions), marks))

    def degrees(self, variables: Variables = None, weights: Weights = None) -> list[int | Fraction]:
        """Return the distinct degrees of the terms, ascending. They are counted as in `truncate`.

        >>> import psp
        >>> psp.parse("1/x + x*y + J^(1/2)").degrees()
        [-1, Fraction(1, 2), 2]
        """
        return self._known.terms.distinct_degrees(weights_of(variables, weights))

    def degree(self, variables: Variables = None, weights: Weights = None) -> int | Fraction:
        """Return the highest degree of any term, counted as in `truncate`, or 0 if there is none.

        >>> import psp
        >>> f = psp.parse("a*e^2*cos(M) + e")
        >>> f.degree(), f.degree("e")
        (3, 2)
        """
        if self._known.terms.proper:
            return self.degrees(variables, weights)[-1]
        return self._known.terms.degree_range(weights_of(variables, weights))[1]

    def harmonic_order(self) -> int | Fraction:
        """Return the largest |k₁| + ··· + |kₘ| over the multipliers k of the terms.

        >>> import psp
        >>> psp.parse("cos(l) + cos(2*l - 5*g)").harmonic_order()
        7
        """
        return self._known.terms.order

    def filter(self, predicate: Callable[[TermColumns], Any]) -> "Series":
        """Return the series of the terms for which a predicate holds.

        The predicate is called once. Its argument has `coefficient`, `sine`, `exponent(name)` and
        `multiplier(name)`, which are arrays with an entry for each term.

        >>> import psp
        >>> f = psp.parse("(1 + e*cos(M))^3")
        >>> f.filter(lambda t: (t.exponent("e") == t.multiplier("M")) & (t.coefficient > 1))
        3*e*cos(M) + 3/2*e^2*cos(2*M)
        """
        return self._with(Fractions(filter_terms(store_of(self), predicate)))

    def scale_terms(
        self, factors: Callable[[TermColumns], Any], *, exact: bool = False
    ) -> "Series":
        """Return the series with each term multiplied by its own factor.

        The function `factors` is called once, on arrays of all terms, as in `filter`. With `exact`,
        the exponents and multipliers are fractions, so that a quotient stays exact.

        >>> import psp
        >>> psp.parse("1 + x + x^2").scale_terms(lambda t: t.exponent("x") ** 2)
        x + 4*x^2
        >>> psp.parse("cos(3*M)").scale_terms(lambda t: 1 / t.multiplier("M"), exact=True)
        1/3*cos(3*M)
        """
        return self._with(Fractions(scale_terms(store_of(self), factors, exact)))

    def largest(self, count: int) -> "Series":
        """Return the series of the `count` terms with the largest absolute coefficients.

        >>> import psp
        >>> psp.parse("(1 - x)^5").largest(2)
        10*x^2 - 10*x^3
        """
        count = whole(count, "the number of terms", 0)
        return self._with(Fractions(measures.largest(store_of(self), count)))

    def norm(self, radii: Mapping[Any, Any] | None = None, width: float = 0) -> Number:
        """Return the sum of the absolute coefficients, weighted if `radii` or a `width` are given.

        Each coefficient is multiplied by Π radius^exponent · exp(width·Σ|multiplier|). A variable
        without a radius has radius 1. The result bounds the series where every variable is within
        its radius, and every angle within `width` of the real axis.

        >>> import psp
        >>> psp.parse("1 - 3*e^2*cos(M)").norm({"e": 0.5})
        1.75
        """
        numbers = {n: number_of(r, f"the radius of {n}") for n, r in by_name(radii, {}).items()}
        for name, radius in numbers.items():
            if real_number(radius, f"the radius of {name}") < 0:
                raise PspError(f"the radius of {name} cannot be negative")
        return measures.norm(store_of(self), numbers, real_number(width, "the width"))

    def isclose(self, other: Any, *, rel_tol: float = 1e-12, abs_tol: float = 0.0) -> bool:
        """Return whether two series agree within a tolerance.

        They do if the `norm` of their difference is at most `abs_tol`, or at most `rel_tol` times
        the larger of their norms.

        >>> import psp
        >>> psp.parse("0.1*x + 0.2*x").isclose(psp.parse("3/10*x"))
        True
        """
        f, g = self._known.terms, _beside(self, other).terms
        stores = over_common_denominator([f, g, add([f, g.negate()])])
        norms = (measures.norm(store, {}, 0) for store in stores)
        *sizes, difference = (x if isinstance(x, Fraction) else Fraction(float(x)) for x in norms)
        tolerances = [real_number(given, "a tolerance") for given in (rel_tol, abs_tol)]
        if not all(map(math.isfinite, tolerances)):
            raise PspError("a tolerance must be finite")
        relative, absolute = map(Fraction, tolerances)
        return difference <= max(relative * max(sizes), absolute)

    # Comparing, printing and pickling

    def __eq__(self, other: object) -> bool:
        if not is_operand(other):
            return NotImplemented
        try:
            return are_equal(self._known.terms, fractions_of(other))
        except PspError:  # no series equals a NaN or an infinity
            return False

    def __hash__(self) -> int:
        return hash_of(self._known.terms)

    def __str__(self) -> str:
        return canonical(shown(self))

    def __repr__(self) -> str:
        if len(self) <= _LONGEST_REPR:
            return readable(shown(self))
        names = ", ".join(dict.fromkeys(self.variables + self.angles))
        return f"<Series of {len(self):,} {self.kind} terms in {names}>"

    def _repr_latex_(self) -> str:
        """Return the LaTeX that Jupyter shows."""
        f, tail = self._known
        orders = dict.fromkeys(latex.write_order(*region[:3]) for region in tail)
        return f"$\\displaystyle {' + '.join([latex.shorten(f), *orders])}$"

    def __reduce__(self) -> tuple[Any, ...]:
        state = write_record(self._known.tail) or None
        if self._known.terms.kind.encloses or self._known.terms.proper:  # Balls have no other form.
            return read_text, (str(self),), state
        return Series.from_arrays, tuple(self.to_arrays()), state

    def __setstate__(self, state: Any) -> None:
        self._known = Known(self._known.terms, read_record(state))

    def _name(self) -> str | None:
        if not self._known.terms.is_monomial or not self._known.terms.kind.is_exact:
            return None
        coefficient, exponents, _ = self._known.terms.whole.term(0)
        is_name = coefficient == 1 and list(exponents.values()) == [1]
        return next(iter(exponents)) if is_name else None


def finish(
    terms: Fractions,
    *,
    tail: Tail,
    truncation: Truncation,
    operands: Sequence[Known],
    can_wait: bool = False,
) -> Series:
    """Return the result of an operation as a series. Every result leaves through here.

    This applies the relations, truncates, and records what that drops. It warns if the `tail`
    reaches lower than those of the `operands` did. It also warns of terms past the record,
    unless that `can_wait`, as after arithmetic, which a truncation may follow.
    """
    marks = [marks_of(own) for _, own in (*operands, (terms, tail)) if type(own) is not tuple]
    if squares := rules_in_force().squares:
        terms, tail = relations.apply(Known(terms, tail), squares, active())
    is_watched = bool(tail) and not are_steps_exact()
    is_excused = is_watched and (is_loss_expected() or _warn_of_loss(tail, operands))
    if truncation is not NONE and not truncation.keeps(terms):
        tail = propagation.of_cut(terms, tail, truncation)
        terms, cuts = _cut(terms, truncation)
        marks.append(cuts)
    if terms.proper:
        terms = settle(terms)
        for store in terms.proper.values():
            store.keys.require_limits()
    terms.whole.keys.require_limits()
    tail = add_marks(tail, marks) if marks else tail
    if is_watched:
        tail = lost_order.watch_overrun(
            Known(terms, tail), operands, is_excused=is_excused, can_wait=can_wait
        )
    series = object.__new__(Series)
    series._known = Known(terms, _declare_exact(tail) if are_steps_exact() else tail)
    return series


def _cut(terms: Fractions, truncation: Truncation) -> tuple[Fractions, Marks]:
    """Return the terms that a truncation keeps, and which of its other cuts have dropped some."""
    harmonic, amplitude = truncation.harmonic, truncation.amplitude
    if is_expanded := amplitude is not None and bool(terms.proper):
        terms = expand_divisors(terms, truncation)
    terms = truncate(terms, Truncation(truncation.bounds))
    if harmonic is None and amplitude is None:
        return terms, NO_MARKS
    low = truncate(terms, Truncation(harmonic=harmonic))
    kept = truncate(low, Truncation(amplitude=amplitude))
    return kept, Marks(
        harmonic if terms.order > low.order or len(low) < len(terms) else None,
        amplitude if is_expanded or len(kept) < len(low) else None,
    )


def _declare_exact(tail: Tail) -> Tail:
    return with_marks((), Marks(positive=marks_of(tail).positive))


def from_data(terms: Fractions, tail: Tail = ()) -> Series:
    """Return a series that is read or given, and not computed. Only the relations change it."""
    return finish(terms, tail=tail, truncation=NONE, operands=[Known(terms, tail)], can_wait=True)


def shown(series: Series) -> Fractions:
    """Return the terms for a reader, with a warning if arithmetic has left some past the record."""
    if (f := series._known).tail:
        tail = lost_order.watch_overrun(f, [], is_excused=False, can_wait=False)
        series._known = Known(f.terms, tail)
    return f.terms


def from_store(store: Store) -> Series:
    """Return the series of a store that is read or given."""
    return from_data(Fractions(store))


def with_family(series: Series, family: str) -> Series:
    """Return a series with exact, double or ball coefficients, and otherwise as it is."""
    return from_data(in_family(series._known.terms, family), series._known.tail)


def _warn_of_loss(tail: Tail, operands: Sequence[Known]) -> bool:
    if is_loss_expected() or not (rule := active()).bounds:
        return False
    return lost_order.warn_of_loss(tail, [f.tail for f in operands], rule)


def sum_of(summands: list[Known], truncation: Truncation) -> Series:
    """Return the truncation of a sum."""
    regions = [region for _, tail in summands for region in tail]
    tail = join_regions(regions) if regions else ()
    return finish(
        add([f.terms for f in summands]),
        tail=tail,
        truncation=truncation,
        operands=summands,
        can_wait=True,
    )


def sum_of_products(
    factors: list[tuple[Known, Known]],
    operands: Sequence[Known],
    averaged: tuple[str, ...] = (),
    is_rate: bool = False,
) -> Series:
    """Return a sum of products, or its mean over some angles. The factors come from `operands`.

    The rate of a truncated integral is wanted for its terms past the record, so they get no
    warning.
    """
    inner = rule = active()
    pairs = [(f.terms, g.terms) for f, g in factors]
    if rule.amplitude or rule.harmonic is not None:
        # `finish` cuts a short or a fractional result, and then knows what it has dropped.
        is_short = sum([(len(f) - 1) * (len(g) - 1) for f, g in pairs]) <= _FEW_PAIRS
        if is_short or (rule.amplitude and any([f.proper or g.proper for f, g in pairs])):
            inner = Truncation(rule.bounds)
    terms = add_products(pairs, inner._replace(averaged=averaged) if averaged else inner)
    has_tail = rule.bounds or any([f.tail or g.tail for f, g in factors])
    tail = propagation.of_products(factors, rule) if has_tail and not are_steps_exact() else ()
    tail = add_marks(tail, [Marks(is_told=True)]) if is_rate and tail else tail
    return finish(
        terms,
        tail=mark_cuts(tail, inner),
        truncation=rule,
        operands=operands,
        can_wait=not averaged,
    )


def _integrate_in_time(
    f: Series, frequencies: dict[str, Any], time: str, resonance: float, small: float | None
) -> FlowIntegral:
    """Integrate by parts: each integral along the angles leaves its derivative in the time."""
    known, rule = known_of(f), active()
    chain_rule.require_constant(known, [time], rules_in_force(), "an integral")
    if frequencies.pop(time, 1) != 1 or any(
        time in fractions_of(w).variables + fractions_of(w).angles for w in frequencies.values()
    ):
        raise PspError(f"{time} is the time, so its rate is 1 and no frequency may depend on it")

    def with_angle(g: Series, old: str, new: str) -> Series:
        terms = map_linear(
            fractions_of(g), lambda own: substitution.with_angles(own, {old: {new: 1}})
        )
        return from_data(terms, known_of(g).tail)

    if time in f.angles:  # As an angle, the time goes by another name meanwhile.
        angle = "_".join([*f.variables, *f.angles, *frequencies, "t"])
        f, frequencies = with_angle(f, time, angle), frequencies | {angle: 1}
        integral, _, divisors = _integrate_in_time(f, frequencies, time, resonance, small)
        divisors = [
            own._replace(
                multipliers={time if x == angle else x: k for x, k in own.multipliers.items()}
            )
            for own in divisors
        ]
        return FlowIntegral(with_angle(integral, angle, time), Series(0), divisors)
    # A term that is dropped from one step could still be large in the next, or of a lower degree.
    bounds = tuple(bound for bound in rule.bounds if not bound.weight(time))
    is_symbolic = any(fractions_of(w).variables for w in frequencies.values())
    with (
        replaced_by(Truncation(rule.bounds if is_symbolic and not bounds else bounds)),
        expecting_lost_order(),
    ):
        part, resonant, divisors = f.integrate_flow(frequencies, resonance=resonance, small=small)
        if time in fractions_of(part).irregular:
            raise PspError(
                f"the integral in {time} is no Poisson series: integration by parts would not end"
            )
        require_steps(part.degree(time), "integration by parts", integration.MOST_PARTS)
        with replaced_by(NONE):
            parts = [known_of(resonant.integrate(time)), known_of(part)]
        while len(part := -part.diff(time)):
            part = part.integrate_flow(frequencies, resonance=resonance).integral
            parts.append(known_of(part))
        total = known_of(sum_of(parts, NONE))
    return FlowIntegral(
        finish(total.terms, tail=total.tail, truncation=rule, operands=[known]), Series(0), divisors
    )


def _quotient(dividend: Known, divisor: Known) -> Series:
    propagation.require_terms(divisor, "the divisor")
    if _has_roots(divisor.terms):
        return sum_of_products([(dividend, _inverse(divisor))], [dividend, divisor])
    if (rule := active()).amplitude and not divisor.terms.is_monomial:
        dividend, divisor = expand_for_amplitude(dividend), expand_for_amplitude(divisor)
    _require_true_leader(divisor.terms)
    terms = quotient(dividend.terms, divisor.terms, rule)
    tail = propagation.of_quotient(dividend, divisor, rule)
    tail = tail if divisor.terms.is_monomial else mark_cuts(tail, rule)
    return finish(terms, tail=tail, truncation=rule, operands=[dividend, divisor], can_wait=True)


def expand_for_amplitude(f: Known) -> Known:
    """Return an argument with its divisors expanded, if the amplitude in force needs that."""
    if not (f.terms.proper and (rule := active()).amplitude):
        return f
    finer = Truncation(rule.bounds, amplitude=max(float(rule.amplitude) * _ARGUMENT_MARGIN, 1e-299))
    tail = mark_cuts(propagation.of_cut(f.terms, f.tail, finer), rule)
    return Known(expand_divisors(f.terms, finer), add_marks(tail, [marks_of(f.tail)]))


def _require_true_leader(f: Fractions) -> None:
    if (squares := rules_in_force().squares) and (rule := active()).bounds and len(f) > 1:
        relations.require_true_degree(lowest_part(f, rule), squares, rule)


def _has_roots(divisor: Fractions) -> bool:
    """Say whether the relations will change the form, and perhaps the degree, of an inverse."""
    squares = rules_in_force().squares
    is_related = bool(squares) and not squares.keys().isdisjoint(divisor.variables)
    return is_related and not divisor.is_monomial and can_divide(divisor)


def _inverse(f: Known) -> Known:
    """Return the whole inverse of a series that can divide, reduced by the relations."""
    inverse = Known(power(f.terms, -1, NONE), propagation.of_power(f, -1, NONE))
    terms, tail = relations.apply(inverse, rules_in_force().squares, NONE)
    return Known(terms, join_regions([*tail, *propagation.of_hidden_pole(f, terms)]))


def is_operand(value: object) -> bool:
    """Return whether a value is a series or a number."""
    return isinstance(value, Series) or kinds.kind_of(type(value)) is not None


def known_of(value: object) -> Known:
    """Return the terms and the tail of a series or a number."""
    if isinstance(value, Series):
        return value._known
    if not is_operand(value):
        hint = "; psp.parse reads text" if isinstance(value, str) else ""
        hint = "; gather() it first" if hasattr(value, "gather") else hint
        raise PspError(f"expected a series or a number, not {value!r}{hint}")
    return Known(Fractions.constant(value))


def fractions_of(value: object) -> Fractions:
    """Return the terms of a series or a number."""
    return known_of(value).terms


def store_of(value: object) -> Store:
    """Return the store of a number, or of a series that must have no denominators."""
    return known_of(value).terms.plain


def _beside(series: Series, operand: object) -> Known:
    """Return a second operand. Beside balls, a long float must not be rounded."""
    if isinstance(operand, Series):
        return operand._known
    own = series._known.terms.kind
    if own.encloses and (kind := kinds.kind_of(type(operand))) and kind.rounds:
        operand = kinds.kind_in(own.family, kind.is_complex).cast(operand)
    return known_of(operand)


def mix_kinds(operands: Sequence[Known]) -> Sequence[Known]:
    """Return some operands with doubles as balls, if there are balls: no step may then round."""
    if not any([f.terms.kind.encloses for f in operands]):
        return operands
    return [
        Known(in_family(f, "ball"), tail) if f.kind.rounds else Known(f, tail)
        for f, tail in operands
    ]


def number_of(value: object, what: str) -> Number:
    """Return the value of a number or a constant series, as an `int` if it is exact and whole."""
    if type(value) is int or (type(value) is float and value and math.isfinite(value)):
        return value
    if (f := fractions_of(value)).variables or f.angles:
        raise PspError(f"{what} must be a number, not {value!r}")
    number = f.whole.coefficients[0] if len(f) else 0
    return int(number) if isinstance(number, Fraction) and number.denominator == 1 else number


def exponent_of(value: object) -> Number:
    """Return a real number, as an `int` if it is whole, even as a double."""
    number = number_of(value, "an exponent")
    if kinds.kind_of_number(number).is_complex:
        raise PspError(f"an exponent must be real, not {value!r}")
    return int(number) if isinstance(number, float) and number.is_integer() else number


def _term_of(term: object) -> Store:
    """Return the store of a single term, given as text, a series or a number."""
    if isinstance(term, str):
        remembered = _remember_text(term)
        # A ball depends on the working precision, so its text is read anew.
        term = read_text(term) if remembered._known.terms.kind.encloses else remembered
    if len(f := fractions_of(term)) != 1:
        raise PspError(f"expected a single term, not {term!r}")
    return f.plain


def read_text(text: str) -> Series:
    """Parse a term, or the text in a pickle, free of any truncation and rules."""
    return text_reader.read(text)


_remember_text = lru_cache(maxsize=1024)(read_text)
