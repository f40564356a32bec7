"""Exact changes of form that keep the digits of a value, made before anything is rounded.

A series becomes a plain one in its own variables and in some *auxiliary* ones, each of which is a
polynomial in earlier ones. Every divisor is such a variable. The polynomials in each variable x of
an exact series then take that one of these forms which cancels least:

- with their factors 1 − x and 1 + x drawn out;
- in powers of a divisor, such as 4 − 5s², near whose zero a numerator nearly vanishes;
- in products of Chebyshev's T₂, T₄, T₈, ..., which suit a polynomial that oscillates.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from psp.coefficients.exact import Exact
from psp.kernels.arrays import extremes
from psp.kernels.codes import rank
from psp.printing.canonical import canonical
from psp.rational import stand_ins
from psp.storage.fractions import Divisor, Fractions
from psp.storage.making import single_term
from psp.storage.nodes import Entry
from psp.storage.plain import Store
from psp.storage.sums import add_stores

Monomial = tuple[tuple[str, int], ...]
Form = list[tuple[int, Monomial, Any]]  # Each term has its group, its monomial and its coefficient.

_LOW_DEGREE, _MOST_DEGREE, _MOST_TERMS = 12, 1000, 50_000
_SAMPLES = [0.003, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]
_LEAST_GAIN = 30  # A form must cancel so many times less than a simpler one.
_MOST_BITS = 900
_PRIME = 2**31 - 1


class Rewriting:
    """Some series as plain `stores`, with the `auxiliaries` that those need, in order."""

    def __init__(self, series: Sequence[Fractions], taken: Iterable[str] = ()) -> None:
        self.divisors = stand_ins.names_for(series, taken := list(taken))
        self.auxiliaries = {name: divisor.store for divisor, name in self.divisors.items()}
        self._taken = {*taken, *(x for f in series for x in f.variables + f.angles)}
        self._names = {str(divisor): name for divisor, name in self.divisors.items()}
        self.stores = [self._rewrite(f) for f in series]
        used = {name for store in self.stores for name in store.variables}
        for name, store in reversed(self.auxiliaries.items()):
            used.update(store.variables if name in used else ())
        self.auxiliaries = {x: store for x, store in self.auxiliaries.items() if x in used}
        self.poles = {
            name
            for name in self.divisors.values()
            if any(name in store.keys.irregular for store in self.stores)
        }

    def _rewrite(self, f: Fractions) -> Store:
        store = stand_ins.with_stand_ins(f, self.divisors)
        is_simple = not f.proper and store.keys.reach < _LOW_DEGREE
        if is_simple or store.kind is not Exact or len(store) > _MOST_TERMS:
            return store
        own = [d for d in f.divisors if d.store.kind is Exact and not d.store.keys.irregular]
        for name in sorted(f.variables, key=lambda name: name not in f.dividing):
            low, high = extremes(store.keys.exponents_of(name))
            if store.keys.exponents.denominator(name) > 1 or high - low > _MOST_DEGREE:
                continue
            divisors = [d for d in own if d.store.variables == (name,) and len(_find_zeros(d))]
            if high - low >= (1 if f.proper else _LOW_DEGREE):
                store = _Polynomials(self, store, name, divisors).choose()
        return store

    def name_of(self, variable: str, coefficients: Sequence[int]) -> str:
        """Return the name of the auxiliary that is a polynomial in one variable."""
        store = add_stores([single_term(c, {variable: k}) for k, c in enumerate(coefficients) if c])
        if (text := canonical(Fractions(store))) not in self._names:
            names = (f"auxiliary{n}" for n in count(len(self._names) + 1))
            self._names[text] = name = next(name for name in names if name not in self._taken)
            self._taken.add(name)
            self.auxiliaries[name] = store
        return self._names[text]


class _Polynomials:
    """A store as polynomials in one variable, of which each *group* of terms has one."""

    def __init__(self, owner: Rewriting, store: Store, name: str, divisors: list[Divisor]) -> None:
        self._owner, self._store, self._name, self._divisors = owner, store, name, divisors
        keys, layout = store.keys, store.keys.layout
        self._powers = keys.exponents_of(name) // layout.unit
        examples, self._groups = rank(rest := keys.words - self._powers * layout.step_of(name))
        self._rests = keys.holding(rest.take(examples, 1))

    @np.errstate(all="ignore")
    def choose(self) -> Store:
        """Return the store with each harmonic in its best form."""
        low, high = extremes(self._powers)
        is_long = high - low >= _LOW_DEGREE and self._cancels_at_one()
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
        near = [0.997 * zero for divisor in self._divisors for zero in _find_zeros(divisor)]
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
        sums: dict[Monomial, Any] = defaultdict(float)
        for group, monomial, number in form:
            bits = number.p.bit_length() - number.q.bit_length()
            sums[monomial] += self._weights[group] * 2.0 ** max(min(bits, _MOST_BITS), -_MOST_BITS)
        return sum(
            total * math.prod(np.abs(self._values[x]) ** k for x, k in monomial)
            for monomial, total in sums.items()
        )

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


def _find_zeros(divisor: Divisor) -> list[float]:
    """Return the positive zeros of a short divisor in one variable."""
    if (
        divisor.store.coefficients.bits() > _MOST_BITS
        or len(base := _list_coefficients(divisor.store)) > _LOW_DEGREE * 3
    ):
        return []
    return [x.real for x in np.roots(np.array(base[::-1], float)) if x.real > 0 and not x.imag]
