"""The cosine and sine of a rational combination of names, plus a phase, plus a small series."""

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from psp.algebra import composition
from psp.algebra.completeness.tails import Tail
from psp.coefficients import kinds, scalars
from psp.coefficients.base import Number
from psp.errors import SET_TRUNCATION, PspError, advise
from psp.kernels.arrays import Integers
from psp.printing.canonical import brief
from psp.rational.arithmetic import add_products, truncate
from psp.rational.sums import map_linear
from psp.runtime.messages import warn
from psp.storage.bounds import Truncation
from psp.storage.fractions import ONE, ZERO, Fractions
from psp.storage.keys import Keys
from psp.storage.making import single_term
from psp.storage.names import PI
from psp.storage.nodes import Entry, check_denominators
from psp.storage.plain import Store
from psp.storage.terms import Term, store_of_terms, terms_of

_LONGEST_ARGUMENT = 8  # A longer one was computed, and holds no slip of the pen.
_MOST_PARTS_OF_DOUBLE = (
    64  # A double that is no simpler fraction is a frequency, and no multiplier.
)
_QUARTER_TURNS = (1, 0), (0, 1), (-1, 0), (0, -1)  # their cosine and sine


def _find_linear(keys: Keys) -> Integers:
    """Return the places of the terms that are constant, or a multiple of one name."""
    layout, words = keys.layout, keys.words[:, : keys.count_up_to_order(0)]
    if keys.is_natural and layout.unit == 1 and layout.variables:  # The degree then ascends.
        return np.arange(layout.degrees.read_one(words, 0).searchsorted(layout.zero + 2))
    exponents = layout.unpack_monomials(words)
    return np.flatnonzero(np.where(exponents == layout.unit, 1, 2 * (exponents != 0)).sum(0) < 2)


class Argument(NamedTuple):
    """What stands in a cosine: a rational combination of angles, a phase and a small series."""

    multipliers: dict[str, Entry]
    radians: Number = 0
    half_turns: Number = 0
    small: Fractions = ZERO

    @property
    def is_plain(self) -> bool:
        """Whether it has neither a phase nor a small series."""
        return self.radians == 0 and self.half_turns == 0 and not len(self.small)

    def scale(self, k: Entry) -> "Argument":
        multipliers = {name: k * multiplier for name, multiplier in self.multipliers.items()}
        small = self.small.times_number(k)
        phases = (x * k.numerator for x in (self.radians, self.half_turns))
        radians, half_turns = (_divide(x, k.denominator) for x in phases)
        return Argument(multipliers, radians, half_turns, small)


def _divide(number: Number, divisor: int) -> Number:
    if divisor == 1 or number == 0:
        return number
    return Fraction(number, divisor) if isinstance(number, int) else number / divisor


def argument_of(f: Fractions, truncation: Truncation, tail: Tail = ()) -> Argument:
    """Take a series apart as an argument. The variable `pi` comes from the parser.

    A name with an integer multiplier is an angle. But beside a small series it belongs to that
    series, if the truncation lists it or it has a degree and is a variable of that series too.
    The `tail` of the argument counts as a part of that series. A name that the truncation declares
    small is never an angle, and one with a fractional multiplier only if it has no degree.
    """
    store = f.whole
    if (
        not (tail or f.proper or truncation.small)
        and (plain := _integer_combination(store)) is not None
    ):
        return Argument(plain)
    is_small = np.ones(len(store), bool)
    phases: dict[str | None, Number] = {None: 0, PI: 0}
    multipliers: dict[str, Entry] = {}
    places = {}
    for place in _find_linear(store.keys).tolist():
        coefficient, exponents, _ = store.term(place)
        if (name := next(iter(exponents), None)) is None or name == PI:
            phases[name], is_small[place] = coefficient, False
        elif name in truncation.small:
            continue
        elif (multiplier := _whole(coefficient)) is not None:
            multipliers[name], places[name], is_small[place] = multiplier, place, False
        elif not any([b.weight(name) > 0 for b in truncation.bounds]):
            multipliers[name], is_small[place] = _fraction(coefficient, name), False
    small = Fractions(store.select(is_small), f.proper)
    if multipliers and (len(small) or tail):
        for name, place in places.items():
            is_variable = name in small.variables or any(name in r.variables for r in tail)
            if any(b.weight(name) > 0 and (b.weights or is_variable) for b in truncation.bounds):
                is_small[place] = True
                del multipliers[name]
        small = Fractions(store.select(is_small), f.proper)
    return Argument(multipliers, phases[None], phases[PI], without_pi(small))


def _series_of(terms: list[Term]) -> Fractions:
    return Fractions(store_of_terms(terms))


def _fraction(number: Number, name: str) -> Fraction:
    """Return a multiplier that is not whole. A double or a ball must be a simple fraction."""
    if isinstance(number, Fraction):
        check_denominators([number.denominator])
        return number
    value = kinds.as_doubles(numbers := kinds.coefficients_of([number]))[0]
    nearest = Fraction(value.real).limit_denominator(_MOST_PARTS_OF_DOUBLE)
    if numbers.same(numbers.of([nearest])):
        return nearest
    text = brief(_series_of([Term(number, {name: 1}, {}, "cos")]))
    raise PspError(
        f"multipliers are integers or simple fractions, but the argument has {text}; if that is "
        f"an angle, give it a name u and write cos(u); at the prompt, @time {name} = "
        f"(JD - 2451545)/36525 and @argument u = {text} then give it its value at a date"
    )


def warn_of_expanded_angle(small: Fractions, truncation: Truncation) -> None:
    """Warn of a term such as 2.5*t or n*t, which is small only since every name has a degree."""
    listed = {
        name for bound in truncation.bounds for name, _ in bound.weights or ()
    } | truncation.small
    is_computed = len(small) > _LONGEST_ARGUMENT or small.proper
    if is_computed or all(bound.weights for bound in truncation.bounds):
        return
    terms = list(terms_of(small.whole, "harmonic"))
    uses = Counter(name for term in terms for name in term.exponents)
    for term in terms:
        is_linear = set(term.exponents.values()) == {1} and not term.multipliers
        is_whole = len(term.exponents) == 1 and _whole(term.coefficient) is not None
        if (
            is_linear
            and not is_whole
            and all(uses[x] == 1 and x not in listed for x in term.exponents)
        ):
            text, names = brief(_series_of([term])), " ".join(term.exponents)
            warn(
                f"{text} is taken as small, and expanded in its Taylor series; if it is an angle, "
                f"give it a name of its own, as in cos(u); if not, truncate in {names} by name"
            )
            return


def _integer_combination(store: Store) -> dict[str, Entry] | None:
    """Return the multipliers of the usual argument, which is a sum of multiples of names."""
    if len(store) != len(store.variables) or store.angles or PI in store.variables:
        return None
    multipliers: dict[str, Entry] = {}
    for coefficient, exponents, _ in map(store.term, range(len(store))):
        if list(exponents.values()) != [1] or (multiplier := _whole(coefficient)) is None:
            return None
        multipliers[next(iter(exponents))] = multiplier
    return multipliers


def _whole(number: Number) -> int | None:
    if isinstance(number, Fraction):
        return number.numerator if number.denominator == 1 else None
    if isinstance(number, float):
        return int(number) if number.is_integer() else None
    nearest = round(kinds.as_doubles(kinds.coefficients_of([number]))[0].real)
    return nearest if number == nearest else None


def without_pi(f: Fractions) -> Fractions:
    """Return a series with the number π for the parser's variable `pi`."""
    return map_linear(f, _put_in_pi) if PI in f.variables else f


def _put_in_pi(store: Store) -> Store:
    pi, unit = store.kind.pi(), store.keys.layout.unit
    powers = [
        scalars.power(pi, Fraction(n, unit)) if n else 1
        for n in store.keys.exponents_of(PI).tolist()
    ]
    values = kinds.multiply(store.coefficients, kinds.coefficients_of(powers))
    return store.with_monomials(store.keys.exponents.without(PI), values)


def cos_or_sin(is_sine: bool, argument: Argument, truncation: Truncation) -> Fractions:
    """Return the cosine or the sine of an argument."""
    if argument.is_plain:
        return truncate(Fractions(single_term(1, {}, argument.multipliers, is_sine)), truncation)
    return add_products(_expand(argument, truncation)[is_sine], truncation)


def cos_and_sin(argument: Argument, truncation: Truncation) -> tuple[Fractions, Fractions]:
    """Return the cosine and the sine of an argument, which share most of their work."""
    cos, sin = (add_products(pairs, truncation) for pairs in _expand(argument, truncation))
    return cos, sin


def _expand(argument: Argument, truncation: Truncation) -> list[list[tuple[Fractions, Fractions]]]:
    """Return the factors in the addition theorems for the cosine and for the sine."""
    multipliers, radians, half_turns, small = argument
    turn = rotation(radians, half_turns)
    if multipliers:
        cos, sin = (_series_of(add_phase(f, multipliers, *turn)) for f in ("cos", "sin"))
    else:
        cos, sin = map(Fractions.constant, turn)
    if len(small) and not truncation.bounds and truncation.amplitude is None:
        raise advise(
            "an argument must be a sum of names with rational multipliers, plus a constant; "
            f"if {brief(small)} is an angle, give it a name u and write cos(u); "
            f"to expand in {brief(small)}, a truncation is needed",
            SET_TRUNCATION,
        )
    even, odd = composition.cosine_and_sine(small, -1, truncation) if len(small) else (ONE, ZERO)
    return [[(cos, even), (sin.negate(), odd)], [(sin, even), (cos, odd)]]


def rotation(radians: Number, half_turns: Number) -> tuple[Number, Number]:
    """Return the cosine and sine of a phase. They are exact for whole quarter turns."""
    if isinstance(radians, float) and radians and half_turns == 0 and type(half_turns) is int:
        return math.cos(radians), math.sin(radians)
    both = kinds.coefficients_of([radians, half_turns])
    quarters = round(2 * kinds.as_doubles(kinds.coefficients_of([half_turns]))[0].real)
    cos, sin = _QUARTER_TURNS[quarters % 4]
    if radians == 0 and 2 * half_turns == quarters:
        return cos, sin
    parts = [radians, (2 * half_turns - quarters), both.pi()]
    radians, quarter_turns, pi = kinds.coefficients_of(parts).numbers()
    rest = radians + quarter_turns * pi / 2
    rest_cos, rest_sin = scalars.function("cos", rest), scalars.function("sin", rest)
    return cos * rest_cos - sin * rest_sin, sin * rest_cos + cos * rest_sin


def add_phase(
    function: str, multipliers: Mapping[str, Entry], cos: Number, sin: Number
) -> list[Term]:
    """Return the cosine or sine of an argument plus the phase that has this cosine and sine."""
    with_cos, with_sin = (cos, -sin) if function == "cos" else (sin, cos)
    terms = [Term(with_cos, {}, multipliers, "cos"), Term(with_sin, {}, multipliers, "sin")]
    return [term for term in terms[: 2 if multipliers else 1] if term.coefficient]
