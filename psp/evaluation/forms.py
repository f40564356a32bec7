"""The forms of a store's polynomials in one variable x, and the choice of that which cancels least.

- The factors 1 − x and 1 + x are drawn out.
- The polynomials go in powers of a divisor, such as 4 − 5s², near whose zero they nearly vanish.
- They go in products of Chebyshev's T₂, T₄, T₈, ..., which suit a polynomial that oscillates.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count
from typing import Any, Protocol

import numpy as np
from numpy.polynomial.polynomial import polyval

from psp.coefficients.exact import Exact
from psp.kernels.arrays import extremes
from psp.kernels.codes import rank
from psp.storage.fractions import Divisor
from psp.storage.making import single_term
from psp.storage.nodes import Entry
from psp.storage.plain import Store
from psp.storage.sums import add_stores

LOW_DEGREE = 12  # Without divisors, polynomials of a lower degree keep their form.
Monomial = tuple[tuple[str, int], ...]
Form = list[tuple[int, Monomial, Any]]  # Each term has its group, its monomial and its coefficient.
_SAMPLES = [0.003, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]
_LEAST_GAIN = 30  # A form must cancel so many times less than a simpler one.
_MOST_BITS = 900
_PRIME = 2**31 - 1


class Names(Protocol):
    """The names of the auxiliary variables."""

    divisors: dict[Divisor, str]

    def name_of(self, variable: str, coefficients: Sequence[int]) -> str: ...


class Polynomials:
    """A store as polynomials in one variable, of which each *group* of terms has one."""

    def __init__(self, owner: Names, store: Store, name: str, divisors: list[Divisor]) -> None:
        self._owner, self._store, self._name, self._divisors = owner, store, name, divisors
        keys, layout = store.keys, store.keys.layout
        self._powers = keys.exponents_of(name) // layout.unit
        examples, self._groups = rank(rest := keys.words - self._powers * layout.step_of(name))
        self._rests = keys.holding(rest.take(examples, 1))

    @np.errstate(all="ignore")
    def choose(self) -> Store:
        """Return the store with each harmonic in its best form."""
        low, high = extremes(self._powers)
        is_long = high - low >= LOW_DEGREE and self._cancels_at_one()
        if not (is_long or self._divisors or (self._owner.divisors and self._vanishes_at_one())):
            return self._store
        self._take_samples()
        chosen: Form = []
        for polynomials in self._list_polynomials():
            drawn = [(group, *self._draw_out(low, p)) for group, low, p in polynomials]
            forms = [self._in_powers(drawn), self._in_powers(self._as_given(polynomials))]
            forms += [self._in_powers_of(divisor, polynomials) for divisor in self._divisors]
            if is_long:
                forms += map(self._in_chebyshev_products, (drawn, self._as_given(polynomials)))
            sizes = np.log([self._add_sizes(form) for form in forms])
            regrets = np.nan_to_num(sizes - sizes.min(axis=0)).max(axis=1)
            chosen += forms[np.argmax(regrets <= regrets.min() + math.log(_LEAST_GAIN))]
        return self._gather(chosen)

    def _cancels_at_one(self) -> bool:
        """Return whether the polynomials are far smaller than their terms at 1 or at -1."""
        numbers: Any = self._store.coefficients
        values = numbers.clear_denominator()[0].shrink(1 << numbers.numerator_bits()).to_doubles()
        both = values, values * (1 - self._powers % 2 * 2)
        least = min(np.abs(np.bincount(self._groups, own)).sum() for own in both)
        return bool(np.abs(values).sum() > _LEAST_GAIN**2 * least)

    def _vanishes_at_one(self) -> bool:
        """Return whether some polynomial seems to have the factor 1 − x or 1 + x."""
        numbers: Any = self._store.coefficients
        values = numbers.residues(_PRIME)
        both = values, values * (1 - self._powers % 2 * 2)
        return not all((np.bincount(self._groups, own) % _PRIME).all() for own in both)

    def _list_polynomials(self) -> Iterable[list[tuple[int, int, Any]]]:
        """Return for each harmonic its groups, with their lowest powers and the rest."""
        from flint import fmpq_poly

        terms: dict[int, dict[int, int]] = defaultdict(dict)
        rows = self._groups.tolist(), self._powers.tolist(), self._store.coefficients.to_array()
        for group, power, numerator in zip(*rows):
            terms[group][power] = int(numerator)
        harmonics, columns = defaultdict(list), self._rests.columns.tolist()
        for group, own in sorted(terms.items()):
            numerators = [own.get(power, 0) for power in range(min(own), max(own) + 1)]
            polynomial = fmpq_poly(numerators, self._store.coefficients.denominator)
            harmonics[columns[group]].append((group, min(own), polynomial))
        return harmonics.values()

    # The forms

    def _as_given(self, polynomials: list[tuple[int, int, Any]]) -> list[tuple[int, Monomial, Any]]:
        return [(group, ((self._name, low),), p) for group, low, p in polynomials]

    def _draw_out(self, low: int, polynomial: Any) -> tuple[Monomial, Any]:
        factors, terms = [(self._name, low)], sum(map(bool, polynomial.coeffs()))
        for root in (1, -1) if polynomial.degree() <= 3 * terms else ():
            power = 0
            while polynomial(root) == 0:
                polynomial, power = polynomial // type(polynomial)([1, -root]), power + 1
            factors += [(self._sample(self._name, (1, -root)), power)] if power else []
        return tuple(factors), polynomial

    def _in_powers(self, polynomials: Form) -> Form:
        return [
            (group, (*factors, (self._name, power)), number)
            for group, factors, polynomial in polynomials
            for power, number in enumerate(polynomial.coeffs())
            if number
        ]

    def _in_powers_of(self, divisor: Divisor, polynomials: list[tuple[int, int, Any]]) -> Form:
        """Divide again and again, and keep the remainders."""
        lowest = min(low for _, low, _ in polynomials)
        remainders: Form = []
        for group, low, polynomial in polynomials:
            polynomial, base = (
                polynomial.left_shift(low - lowest),
                _list_coefficients(divisor.store),
            )
            for power in count():
                polynomial, remainder = divmod(polynomial, type(polynomial)(base))
                factors = (self._name, lowest), (self._owner.divisors[divisor], power)
                remainders.append((group, factors, remainder))
                if not polynomial:
                    break
        return self._in_powers(remainders)

    def _in_chebyshev_products(self, polynomials: Form) -> Form:
        """Divide by the highest Tₙ whose n is a power of two, and then by the next."""
        from flint import fmpz_poly

        levels = [self._name]
        while 2 ** len(levels) <= max(polynomial.degree() for _, _, polynomial in polynomials):
            levels.append(self._sample(levels[-1], (-1, 0, 2)))
        for level in range(len(levels) - 1, 0, -1):
            base = fmpz_poly.chebyshev_t(2**level)
            polynomials = [
                (group, (*factors, (levels[level], power)), part)
                for group, factors, polynomial in polynomials
                for power, part in zip((1, 0), divmod(polynomial, base))
                if part
            ]
        return self._in_powers(polynomials)

    # Judging and gathering

    def _take_samples(self) -> None:
        """Choose values of the variable, some of them near the positive zeros of its divisors."""
        bases = {self._owner.divisors[d]: _list_coefficients(d.store) for d in self._divisors}
        near = [0.997 * zero for divisor in self._divisors for zero in find_zeros(divisor)]
        x = np.array(_SAMPLES + (near if self._owner.divisors else [-value for value in _SAMPLES]))
        self._values = {self._name: x} | {
            d: polyval(x, np.array(base, float)) for d, base in bases.items()
        }
        self._weights = np.ones((self._rests.size, len(x)))
        for name in bases:
            powers = self._rests.exponents_of(name) / self._rests.layout.unit
            self._weights *= np.abs(self._values[name]) ** powers[:, None]

    def _sample(self, variable: str, coefficients: Sequence[int]) -> str:
        name = self._owner.name_of(variable, coefficients)
        self._values[name] = polyval(self._values[variable], coefficients)
        return name

    def _add_sizes(self, form: Form) -> Any:
        """Return the sum of the absolute values of the terms, at each sample."""
        groups, monomials, numbers = zip(*form)
        bits = np.array([n.p.bit_length() - n.q.bit_length() for n in numbers])
        values = {m: math.prod([self._values[x] ** k for x, k in m]) for m in set(monomials)}
        terms = np.abs(list(map(values.__getitem__, monomials))) * self._weights.take(groups, 0)
        return 2.0 ** bits.clip(-_MOST_BITS, _MOST_BITS) @ terms

    def _gather(self, form: Form) -> Store:
        terms = defaultdict(list)
        for group, monomial, number in sorted(form, key=lambda term: term[0]):
            terms[monomial].append((group, Fraction(int(number.p), int(number.q))))
        stores = []
        for monomial, own in terms.items():
            (groups, numbers), exponents = zip(*own), defaultdict[str, Entry](int)
            for name, power in monomial:
                exponents[name] += power
            rests = Store(self._rests.holding(self._rests.words.take(groups, 1)), Exact.of(numbers))
            stores.append(
                rests.times_monomial(single_term(1, {x: k for x, k in exponents.items() if k}))
            )
        return add_stores(stores)


def _list_coefficients(divisor: Store) -> list[int]:
    """Return the integer coefficients of a divisor in one variable, from the constant on."""
    terms = {
        sum(t.exponents.values()): int(t.coefficient)
        for t in map(divisor.term, range(len(divisor)))
    }
    return [terms.get(power, 0) for power in range(int(max(terms)) + 1)]


def find_zeros(divisor: Divisor) -> list[float]:
    """Return the positive zeros of a short divisor in one variable."""
    if (
        divisor.store.coefficients.bits() > _MOST_BITS
        or len(base := _list_coefficients(divisor.store)) > LOW_DEGREE * 3
    ):
        return []
    return [x.real for x in np.roots(np.array(base[::-1], float)) if x.real > 0 and not x.imag]
