"""The cosine and sine of an integer combination of names, plus a phase, plus a small series."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from psp.algebra import expansion, scalars
from psp.algebra.product.choice import product, sum_of_products
from psp.algebra.truncation import NONE, Truncation, orders
from psp.errors import PspError
from psp.kernels.arrays import Integers, column_sums
from psp.storage.assembly import assemble, total
from psp.storage.coefficients import kinds
from psp.storage.coefficients.base import Number
from psp.storage.names import PI
from psp.storage.nodes import nodes_of
from psp.storage.store import ZERO, Store, constant
from psp.storage.terms import Term, brief, store_of_terms, terms_of

_QUARTER_TURNS = (1, 0), (0, 1), (-1, 0), (0, -1)  # their cosine and sine


def _sizes(store: Store) -> Integers:
    """For each term, 0 if it is constant, 1 if it is a multiple of one name, and otherwise more."""
    monomials = store.monomials
    units = np.array(monomials.denominators or [1] * len(monomials.names))[:, None]
    sizes = column_sums(np.where(monomials.vectors == units, 1, 2 * (monomials.vectors != 0)))
    return sizes.take(store.rows) + 2 * orders(store.harmonics).take(store.columns)


class Argument(NamedTuple):
    """What stands in a cosine: an integer combination of angles, a phase and a small series."""

    multipliers: dict[str, int]
    radians: Number = 0
    half_turns: Number = 0
    small: Store = ZERO

    @property
    def is_plain(self) -> bool:
        """Whether it has neither a phase nor a small series."""
        return self.radians == 0 and self.half_turns == 0 and not len(self.small)

    def times(self, k: int) -> "Argument":
        multipliers = {name: k * multiplier for name, multiplier in self.multipliers.items()}
        small = product(self.small, constant(k), NONE)
        return Argument(multipliers, k * self.radians, k * self.half_turns, small)


def argument_of(store: Store, truncation: Truncation) -> Argument:
    """Take a series apart as an argument. The variable `pi` comes from the parser.

    A name with an integer multiplier is an angle. But beside a small series it belongs to that
    series, if the truncation lists it or it has a degree and is a variable of that series too.
    """
    is_linear = _sizes(store) < 2
    rest = [without_pi(store.select(~is_linear))]
    phases: dict[str | None, Number] = {None: 0, PI: 0}
    multipliers = {}
    for term in terms_of(store.select(is_linear), "harmonic"):
        name = next(iter(term.exponents), None)
        if name is None or name == PI:
            phases[name] = term.coefficient
        elif (multiplier := _whole(term.coefficient)) is not None:
            multipliers[name] = multiplier
        elif any(b.weight(name) > 0 for b in truncation.bounds):
            rest.append(store_of_terms([term]))
        else:
            raise PspError(
                f"multipliers are integers, but the argument has {brief(store_of_terms([term]))}"
            )
    small = total(rest)
    if len(small):
        for name in list(multipliers):
            is_variable = name in small.monomials.names
            if any(b.weight(name) > 0 and (b.weights or is_variable) for b in truncation.bounds):
                small = total([small, constant(multipliers.pop(name), nodes_of([{name: 1}]))])
    return Argument(multipliers, phases[None], phases[PI], small)


def _whole(number: Number) -> int | None:
    nearest = round(kinds.as_doubles(kinds.coefficients_of([number]))[0].real)
    return nearest if number == nearest else None


def without_pi(store: Store) -> Store:
    """With the number π for the parser's variable `pi`."""
    if PI not in store.monomials.names:
        return store
    pi, denominator = scalars.pi(store.coefficients.family), store.monomials.denominator(PI)
    powers = [
        scalars.power(pi, Fraction(n, denominator)) if n else 1
        for n in store.monomials.row(PI).tolist()
    ]
    values = kinds.times(store.coefficients, kinds.coefficients_of(powers).take(store.rows))
    return assemble(store.monomials.without(PI), store.rows, store.harmonics, store.columns, values)


def cos_and_sin(argument: Argument, truncation: Truncation) -> tuple[Store, Store]:
    multipliers, radians, half_turns, small = argument
    turn = rotation(radians, half_turns)
    cos, sin = (store_of_terms(shifted(f, multipliers, *turn)) for f in ("cos", "sin"))
    if not len(small):
        return truncation.apply(cos), truncation.apply(sin)
    if not truncation.bounds and truncation.amplitude is None:
        raise PspError(
            "an argument must be a sum of names with integer multipliers, plus a constant; "
            f"to expand in {brief(small)}, a truncation is needed"
        )
    terms = expansion.exponential_terms(small, truncation)
    even, odd = (total([*terms[n::4], *(t.negated() for t in terms[n + 2 :: 4])]) for n in (0, 1))
    return (
        sum_of_products([(cos, even), (sin.negated(), odd)], truncation),
        sum_of_products([(sin, even), (cos, odd)], truncation),
    )


def rotation(radians: Number, half_turns: Number) -> tuple[Number, Number]:
    """The cosine and sine of a phase. They are exact for a whole number of quarter turns."""
    both = kinds.coefficients_of([radians, half_turns])
    quarters = round(2 * kinds.as_doubles(kinds.coefficients_of([half_turns]))[0].real)
    cos, sin = _QUARTER_TURNS[quarters % 4]
    if radians == 0 and 2 * half_turns == quarters:
        return cos, sin
    parts = [radians, (2 * half_turns - quarters), scalars.pi(both.family)]
    radians, quarter_turns, pi = kinds.coefficients_of(parts).numbers()
    rest = radians + quarter_turns * pi / 2
    rest_cos, rest_sin = scalars.function("cos", rest), scalars.function("sin", rest)
    return cos * rest_cos - sin * rest_sin, sin * rest_cos + cos * rest_sin


def shifted(function: str, multipliers: Mapping[str, int], cos: Number, sin: Number) -> list[Term]:
    """The cosine or sine of an argument plus the phase that has this cosine and sine."""
    with_cos, with_sin = (cos, -sin) if function == "cos" else (sin, cos)
    terms = [Term(with_cos, {}, multipliers, "cos"), Term(with_sin, {}, multipliers, "sin")]
    return [term for term in terms[: 2 if multipliers else 1] if term.coefficient]
