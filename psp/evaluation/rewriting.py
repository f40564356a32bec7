"""Exact changes of form that keep the digits of a value, made before anything is rounded.

A series becomes a plain one in its own variables and in some *auxiliary* ones, each of which is a
polynomial in earlier ones. Every divisor is such a variable. The polynomials of an exact series
then take the best of their `forms`, in one variable after another.
"""

from collections.abc import Iterable, Sequence
from itertools import count

from psp.coefficients.exact import Exact
from psp.evaluation.forms import LOW_DEGREE, Polynomials, find_zeros
from psp.kernels.arrays import extremes
from psp.printing.canonical import canonical
from psp.rational import stand_ins
from psp.storage.fractions import Fractions
from psp.storage.making import single_term
from psp.storage.plain import Store
from psp.storage.sums import add_stores

_MOST_DEGREE, _MOST_TERMS = 1000, 50_000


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
        is_simple = not f.proper and store.keys.reach < LOW_DEGREE
        if is_simple or store.kind is not Exact or len(store) > _MOST_TERMS:
            return store
        own = [d for d in f.divisors if d.store.kind is Exact and not d.store.keys.irregular]
        for name in sorted(f.variables, key=lambda name: name not in f.dividing):
            low, high = extremes(store.keys.exponents_of(name))
            if store.keys.exponents.denominator(name) > 1 or high - low > _MOST_DEGREE:
                continue
            divisors = [d for d in own if d.store.variables == (name,) and len(find_zeros(d))]
            if high - low >= (1 if f.proper else LOW_DEGREE):
                store = Polynomials(self, store, name, divisors).choose()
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
