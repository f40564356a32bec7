"""Factors of polynomials, and exact division by them. FLINT does the work."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain, repeat
from typing import Any

import numpy as np

from psp.coefficients.exact import Exact
from psp.errors import PspError, clip
from psp.kernels.codes import rank
from psp.printing.canonical import brief, canonical
from psp.rational.divisibility import may_divide
from psp.runtime import budget
from psp.storage.alignment import align
from psp.storage.fractions import Denominator, Divisor, Fractions
from psp.storage.keys import Keys
from psp.storage.making import single_term
from psp.storage.names import merge_names
from psp.storage.plain import EMPTY, Store, combine
from psp.storage.sums import from_parts

_MOST_FACTORED_DEGREE, _MOST_DIVIDED_DEGREE = 2_000, 100_000
_SHORT_SPAN, _MOST_QUOTIENT = 100, 40_000_000
_SHORT_DOUBLE_BITS = 32  # A divisor in such doubles, as 4.0 - 5.0*s^2, was never rounded.


class _Polynomial:
    """A real exact store as a polynomial of FLINT, in some of its variables and in one more.

    Each of those variables has the whole part of its exponent, less the lowest. The exponent of
    the last one numbers what remains of the terms, which a divisor then treats as constants.
    """

    def __init__(self, store: Store, names: Sequence[str]) -> None:
        from flint import fmpz_mpoly_ctx

        keys = store.keys
        if not keys.is_natural:  # A quotient may then reach further than the store does.
            layout, reach, ((keys,), *_) = align([keys], [keys], [keys])
            keys = Keys(layout, keys.words, reach, False)
        layout = keys.layout
        table = np.array([keys.exponents_of(name) // layout.unit for name in names])
        table -= table.min(axis=1, keepdims=True)
        self._names, self._steps = names, np.hstack([layout.step_of(name) for name in names])
        examples, labels = rank(rest := keys.words - self._steps @ table)
        self._keys, self._rests = keys, rest.take(examples, 1)
        self._denominator = store.coefficients.denominator
        self._context = fmpz_mpoly_ctx.get(("x", 1 + len(names)), "lex")
        terms = zip(zip(labels.tolist(), *table.tolist()), store.coefficients.to_array().tolist())
        self.value = self._context.from_dict(dict(terms))
        self.spans = dict(zip(names, table.max(axis=1).tolist()))

    def beside(self, divisor: Store) -> tuple[Any, Fraction]:
        """Return a divisor as a primitive polynomial in the same ring, and its content."""
        divisor = divisor.in_family("exact")
        rows = [divisor.keys.exponents.row(name).tolist() for name in self._names]
        common = math.gcd(*(values := divisor.coefficients.to_array().tolist()))
        terms = zip(zip(repeat(0), *rows), (value // common for value in values))
        content = Fraction(common, divisor.coefficients.denominator)
        return self._context.from_dict(dict(terms)), content

    def store(self, value: Any) -> Store:
        """Undo the conversion, for a quotient or a factor of the polynomial."""
        table = np.fromiter(map(int, chain.from_iterable(value.monoms())), np.int64)
        table = table.reshape(len(value), -1).T
        words = self._rests.take(table[0], 1) + self._steps @ table[1:]
        coefficients = Exact.of_list(list(map(int, value.coeffs())), self._denominator)
        return combine(self._keys.holding(words), coefficients)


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
    halves = [part for part in exact.parts() if len(part)]
    candidates = [(d, k) for d, k in candidates if all([may_divide(d, f) for f in halves])]
    if not candidates:
        return numerator, denominator
    dividing = merge_names([divisor.store.variables for divisor, _ in candidates])
    parts = [_Polynomial(part, dividing) if len(part) else None for part in exact.parts()]
    present = [part for part in parts if part is not None]
    powers, scale = dict(denominator), Fraction(1)
    for divisor, _ in candidates:
        if not all(_has_room(divisor, part) for part in present):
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


def _has_room(divisor: Divisor, polynomial: _Polynomial) -> bool:
    spans = [polynomial.spans.get(name, 0) for name in divisor.store.variables]
    if max(spans) > _MOST_DIVIDED_DEGREE:
        raise PspError(f"a numerator may have degree {_MOST_DIVIDED_DEGREE:,} at most")
    # The quotient of a sparse polynomial may fill the whole span of each two terms.
    if max(spans) > _SHORT_SPAN and len(polynomial.value) * max(spans) > _MOST_QUOTIENT:
        raise PspError(f"cancelling {clip(divisor)} may leave over {_MOST_QUOTIENT // 2:,} terms")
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
    polynomial = _Polynomial(exact, exact.variables)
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
        sign, divisor = _divisor(
            polynomial.store(factor).times_number(exact.coefficients.denominator)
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
