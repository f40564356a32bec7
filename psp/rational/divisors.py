"""Factors of polynomials, and exact division by them. FLINT does the work."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from psp.coefficients.exact import Exact
from psp.errors import PspError
from psp.printing.canonical import brief, canonical
from psp.runtime import budget
from psp.storage.fractions import Denominator, Divisor, Fractions
from psp.storage.making import single_term
from psp.storage.nodes import Nodes
from psp.storage.plain import EMPTY, Store, assemble
from psp.storage.sums import from_parts

_MOST_FACTORED_DEGREE, _MOST_DIVIDED_DEGREE = 2_000, 100_000
_SHORT_DOUBLE_BITS = 32  # A divisor in such doubles, as 4.0 - 5.0*s^2, was never rounded.


class _Polynomial:
    """A real exact store as a polynomial of FLINT, with integer coefficients and natural exponents.

    Each variable has a row for the whole part of its exponent, less the lowest. Further rows hold
    the fractional parts and the multipliers, which a divisor then treats as constants.
    """

    def __init__(self, store: Store) -> None:
        from flint import fmpz_mpoly_ctx

        self._monomials, self._harmonics = store.keys.exponents, store.keys.harmonics
        self._units = np.array(self._monomials.denominators or [1] * len(store.variables), int)[
            :, None
        ]
        whole, rest = np.divmod(self._monomials.vectors, self._units)
        rows = [whole, store.keys.by_harmonic(self._harmonics.vectors)]
        table = np.concatenate(rows + [rest] * bool(self._monomials.denominators))
        self._lowest = table.min(axis=1, keepdims=True)
        table -= self._lowest
        values, self._denominator = (
            store.coefficients.to_array().tolist(),
            store.coefficients.denominator,
        )
        self._context = fmpz_mpoly_ctx.get(("x", len(table)), "lex")
        self.value = self._context.from_dict(dict(zip(map(tuple, table.T.tolist()), values)))
        self.spans = dict(zip(store.variables, table.max(axis=1).tolist()))

    def beside(self, divisor: Store) -> tuple[Any, Fraction]:
        """Return a divisor as a primitive polynomial in the same ring, and its content."""
        divisor = divisor.in_family("exact")
        table = np.zeros((self._context.nvars(), len(divisor)), int)
        places = [self._monomials.names.index(name) for name in divisor.variables]
        table[places] = divisor.keys.exponents.vectors
        values, denominator = (
            divisor.coefficients.to_array().tolist(),
            divisor.coefficients.denominator,
        )
        common = math.gcd(*values)
        terms = zip(map(tuple, table.T.tolist()), (value // common for value in values))
        return self._context.from_dict(dict(terms)), Fraction(common, denominator)

    def store(self, value: Any) -> Store:
        """Undo the conversion, for a quotient of the polynomial."""
        table = np.array([list(map(int, row)) for row in value.monoms()]).T + self._lowest
        variables, angles = len(self._units), len(self._harmonics.names)
        exponents = table[:variables] * self._units
        if self._monomials.denominators:
            exponents += table[variables + angles :]
        return _store_of(
            self._monomials.holding(exponents),
            self._harmonics.holding(table[variables : variables + angles]),
            value.coeffs(),
            self._denominator,
        )


def _store_of(monomials: Nodes, harmonics: Nodes, values: Iterable[Any], denominator: int) -> Store:
    coefficients = Exact.of_list(list(map(int, values)), denominator)
    return assemble(monomials, None, harmonics, None, coefficients)


def exact_store(store: Store) -> Store | None:
    """Return the exact values of some doubles or balls, or None if a ball is no double."""
    if not store.kind.encloses:
        return store.in_family("exact")
    midpoints = store.in_family("double")
    return midpoints.in_family("exact") if midpoints.in_kind(store.kind).same(store) else None


def cancel(numerator: Store, denominator: Denominator) -> tuple[Store, Denominator]:
    """Return a fraction in lowest terms. Doubles are divided only if nothing remains."""
    if len(numerator) < 2 or not denominator:
        return numerator, denominator
    names = set(numerator.variables)
    candidates = [(d, k) for d, k in denominator if names.issuperset(d.store.variables)]
    if not candidates or (exact := exact_store(numerator)) is None:
        return numerator, denominator
    parts = [_Polynomial(part) if len(part) else None for part in exact.parts()]
    present = [part for part in parts if part is not None]
    powers, scale = dict(denominator), Fraction(1)
    for divisor, _ in candidates:
        if not all(_may_divide(divisor, part) for part in present):
            continue
        factors = [part.beside(divisor.store) for part in present]
        while powers[divisor] and (quotients := _quotients(present, factors)):
            for part, quotient in zip(present, quotients):
                part.value = quotient
            powers[divisor], scale = powers[divisor] - 1, scale * factors[0][1]
    if powers == dict(denominator):
        return numerator, denominator
    real, imaginary = (EMPTY if part is None else part.store(part.value) for part in parts)
    exact = from_parts(real, imaginary)
    remaining = tuple((divisor, power) for divisor, power in powers.items() if power)
    return exact.over_number(scale).in_family(numerator.kind.family), remaining


def _may_divide(divisor: Divisor, polynomial: _Polynomial) -> bool:
    spans = [polynomial.spans.get(name, 0) for name in divisor.store.variables]
    if max(spans) > _MOST_DIVIDED_DEGREE:
        raise PspError(f"a numerator may have degree {_MOST_DIVIDED_DEGREE:,} at most")
    budget.spend(budget.OPERATION)
    budget.require(math.prod(spans))
    return all(spans)


def _quotients(parts: list[_Polynomial], factors: list[tuple[Any, Fraction]]) -> list[Any]:
    from flint.utils.flint_exceptions import DomainError

    try:
        return [part.value / factor for part, (factor, _) in zip(parts, factors)]
    except DomainError:
        return []


def factorise(store: Store) -> tuple[Store, Denominator]:
    """Return a plain store without angles as one term times the powers of some divisors.

    Only a real polynomial with exact values is split. Any other stays as one factor.
    """
    if store.is_monomial:
        return store, ()
    nodes = store.keys.exponents
    lowest = nodes.vectors.min(axis=1, keepdims=True)
    common = dict(nodes.holding(lowest).entries()[0])
    rest = store.times_monomial(single_term(1, {name: -k for name, k in common.items()}))
    exact = exact_store(rest)
    is_rounded = exact is None or (
        rest.kind.rounds and exact.coefficients.bits() > _SHORT_DOUBLE_BITS
    )
    if exact is None or is_rounded or exact.kind.is_complex or exact.keys.irregular:
        sign, divisor = _divisor(rest)
        return single_term(sign, common).in_family(store.kind.family), ((divisor, 1),)
    polynomial = _Polynomial(exact)
    if max(spans := polynomial.spans.values()) > _MOST_FACTORED_DEGREE:
        raise PspError(
            f"the divisor {brief(Fractions(store))} + ... "
            f"has a degree above {_MOST_FACTORED_DEGREE:,}"
        )
    budget.spend(
        10 * budget.OPERATION + budget.of_numbers(exact.coefficients.bits()) * math.prod(spans) ** 2
    )
    content, factors = polynomial.value.factor()
    number, divisors = Fraction(int(content), exact.coefficients.denominator), []
    for factor, power in factors:
        exponents = np.array([list(map(int, row)) for row in factor.monoms()]).T
        no_angles = Nodes((), exponents[:0])
        sign, divisor = _divisor(
            _store_of(Nodes(exact.variables, exponents), no_angles, factor.coeffs(), 1)
        )
        number *= sign ** int(power)
        divisors.append((divisor, int(power)))
    return single_term(number, common).in_family(store.kind.family), tuple(sorted(divisors))


def _divisor(store: Store) -> tuple[int, Divisor]:
    """Return the sign of the first printed term, and the divisor that has that term positive."""
    if (sign := -1 if (text := canonical(Fractions(store)))[0] == "-" else 1) < 0:
        text = canonical(Fractions(store := store.negate()))
    divisor = Divisor(text)
    divisor.store = store
    return sign, divisor
