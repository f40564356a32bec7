"""Making a linear change of many variables cheap.

Replacing n variables in turn by linear forms in n others passes through polynomials in 2n - 1
variables, which are far larger than the result. So each variable is instead written through the
variables still to be replaced, and as few new ones as possible: a step of Gauss-Jordan exchange.
An invertible change then stays in n variables throughout.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Number
from psp.storage.fractions import Fractions
from psp.storage.plain import Store
from psp.storage.terms import Term, store_of_terms, terms_of

Form = dict[str, Number]  # the coefficient of each name; the constant is under ""

# Below this, the intermediate polynomials are small anyway.
_FEWEST_TERMS = 1000
# Larger multiples of other forms would cancel, and cost doubles their accuracy.
_MOST_GROWTH = 30
_MOST_DIRECT_TERMS = 2_000_000
_ROUNDING = 1e-14


def exchanges(f: Fractions, values: Mapping[str, Fractions]) -> Iterator[tuple[str, Fractions]]:
    """Yield replacements that, made one after another, amount to putting in these values."""
    store, is_plain = f.whole, not any(own.proper for own in (f, *values.values()))
    candidates = values.items() if is_plain and len(store) >= _FEWEST_TERMS else ()
    forms = {name: form for name, value in candidates if (form := _form(value.whole, store, name))}
    if forms and _is_better_direct(store, forms):
        forms = {}
    yield from ((name, value) for name, value in values.items() if name not in forms)
    present = {"", *store.variables}
    while forms:
        options = {name: _exchange(name, forms, present) for name in forms}
        name = min(options, key=lambda name: _size(options[name]) / _size(forms[name]))
        form, direct = options[name], forms.pop(name)
        is_exact = all(not isinstance(c, float | complex) for c in form.values())
        form = form if is_exact or _size(form) <= _MOST_GROWTH * max(1, _size(direct)) else direct
        present |= form.keys()
        terms = [Term(c, {n: 1} if n else {}, {}, "cos") for n, c in form.items()]
        yield name, Fractions(store_of_terms(terms))


def _is_better_direct(store: Store, forms: Mapping[str, Form]) -> bool:
    """An exchange costs doubles digits in proportion to the degree, so it must be needed."""
    numbers = [c for form in forms.values() for c in form.values()]
    if store.kind.is_exact and all(isinstance(c, Fraction) for c in numbers):
        return False
    degree = int(
        sum((store.keys.exponents.row(name).astype(int) for name in forms), np.zeros(1)).max()
    )
    return math.comb(degree + 2 * len(forms), degree) < _MOST_DIRECT_TERMS


def _form(value: Store, store: Store, name: str) -> Form | None:
    """Return a value as a linear form, if it is one and the name has only natural exponents."""
    if name in store.keys.irregular:
        return None
    if value.angles or value.kind.encloses:
        return None
    if not 1 < len(value) <= len(value.variables) + 1:
        return None
    terms = list(terms_of(value, "harmonic"))
    if any(list(term.exponents.values()) not in ([], [1]) for term in terms):
        return None
    return {next(iter(term.exponents), ""): term.coefficient for term in terms}


def _size(form: Form) -> float:
    return float(abs(kinds.as_doubles(kinds.coefficients_of(list(form.values())))).sum())


def _exchange(name: str, forms: Mapping[str, Form], present: set[str]) -> Form:
    """Return a name's form, after the other forms have eliminated variables not yet present."""
    target = forms[name]
    # Each of these is zero once all replacements are made, so any multiple may be added.
    zeros = [form | {other: Fraction(-1)} for other, form in forms.items() if other != name]
    while pivots := [
        (abs(c), row, new)
        for row, zero in enumerate(zeros)
        for new, c in zero.items()
        if new not in present
    ]:
        _, row, new = max(pivots)
        pivot = zeros.pop(row)
        target, *zeros = (_eliminate(form, pivot, new) for form in (target, *zeros))
    return target


def _eliminate(form: Form, pivot: Form, name: str) -> Form:
    if name not in form:
        return form
    factor, result = form[name] / pivot[name], {}
    for other in sorted(form.keys() | pivot.keys() - {name}):
        value = form.get(other, 0) - factor * pivot.get(other, 0)
        noise = _ROUNDING * abs(form.get(other, 0)) if isinstance(value, float | complex) else 0
        if other != name and value and (not noise or abs(value) > noise):
            result[other] = value
    return result
