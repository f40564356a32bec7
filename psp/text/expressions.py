"""From a syntax tree to a series.

Under a truncation, the value of an expression is the truncation of its exact value. A factor of
negative degree can bring back terms that would otherwise be dropped, so the other factors are
then worked out to a higher degree.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from lark import Token

from psp import progress
from psp.algebra.power import is_monomial, power, quotient
from psp.algebra.product import product
from psp.algebra.series import Series, store_of, wrap
from psp.algebra.series.base import exponent_of, number_of
from psp.algebra.terms import Term, store_of_terms
from psp.algebra.truncation import NONE, Truncation, active, replaced_by
from psp.errors import PspError
from psp.storage.assembly import total
from psp.storage.coefficients import Number
from psp.storage.names import NOT_NUMBERS, PI_NAMES
from psp.storage.store import Store, constant
from psp.text import loose
from psp.text.functions import function_named
from psp.text.loose import Loose
from psp.text.numerals import (
    read_ball,
    read_decimal,
    read_imaginary,
    read_integer,
    read_superscript,
)
from psp.text.parser import Node, position, syntax_tree, without_collection
from psp.text.products import compound_terms, compound_tree, with_operators
from psp.text.source import Source, Span, TextError

Value = Loose | Store

MOST_NESTING = 150  # operations inside each other; more would exhaust Python's stack

_LONG_SUM = 10_000
_FAILURES = (PspError, OverflowError, ZeroDivisionError)
_READERS: dict[str, Callable[[Any], Number]] = {
    "INTEGER": read_integer,
    "DECIMAL": read_decimal,
    "IMAGINARY": read_imaginary,
    "LITERAL": lambda number: number,
}
# How far beyond the limit to look for the leading term of a divisor, before calling it zero.
_SEARCH_MARGINS = 2, 8, 32, 128


def parse(text: str) -> Series:
    """The series that an expression stands for, under the active truncation.

    Integers and their quotients are exact; a decimal is a double. `parse(str(f)) == f`.

    >>> parse("x*sin(b - a) + sin(a - b)")
    (1 - x)*sin(a - b)
    """
    if not isinstance(text, str):
        raise PspError(f"parse takes a string, not {type(text).__name__}")
    span = Span(Source(text), 0, len(text))
    with without_collection():
        return series_of(syntax_tree(span, "expression").children[0], span, {})


def parse_whole(text: str) -> Series:
    """`parse`, whatever truncation is active."""
    with replaced_by(NONE):
        return parse(text)


def literal(number: Number) -> Token:
    """A leaf for a number that did not come from text."""
    token = Token("LITERAL", "")
    token.value = number
    return token


def series_of(node: Node, span: Span, names: Mapping[str, Series]) -> Series:
    """The value of an expression. A name stands for its series in `names`, or else for itself."""
    rule = active()
    # A negative limit is raised to zero, so that every factor still shows its lowest degree.
    raised = tuple(bound._replace(limit=max(bound.limit, Fraction(0))) for bound in rule.bounds)
    value = _Evaluator(span, names, rule.amplitude).value(node, rule._replace(bounds=raised))
    try:
        return wrap(rule.apply(_stored(value)))
    except PspError as error:
        raise span.error(error, position(node)) from None


def _stored(value: Value) -> Store:
    return value if isinstance(value, Store) else store_of_terms(value)


class _Evaluator:
    """Each method gives a value that is right at least in the terms that its rule keeps.

    Loose terms are never truncated. Operands are cut by degree alone, since a later step could
    bring back a small or a high harmonic term; only an infinite expansion needs the amplitude.
    """

    def __init__(self, span: Span, names: Mapping[str, Series], amplitude: Number) -> None:
        self._span, self._names, self._amplitude = span, names, amplitude
        self._nesting = 0
        self._compounds: dict[str, Loose | None] = {}
        self._in_argument = False  # of cos or sin, where pi is kept as a symbol

    def value(self, node: Node, rule: Truncation) -> Value:
        self._nesting += 1
        try:
            if isinstance(node, Token):
                if node.type in ("MONOMIAL", "HARMONIC"):
                    return self._compound(node, rule)
                return self._token(node)
            if self._nesting > MOST_NESTING:
                raise PspError(f"operations are nested more than {MOST_NESTING} deep")
            return getattr(self, f"_{node.data}")(node.children, rule)
        except _FAILURES as failure:
            raise self._located(failure, node) from None
        finally:
            self._nesting -= 1

    def _located(self, failure: Exception, node: Node) -> TextError:
        if isinstance(failure, TextError):
            return failure
        cause = (
            failure if isinstance(failure, PspError) else "a number is beyond the range of doubles"
        )
        return self._span.error(cause, position(node))

    def _token(self, token: Token) -> Value:
        text = token.value
        if token.type == "BALL":
            return constant(read_ball(text))
        if token.type != "NAME":
            return loose.number(_READERS[token.type](text))
        if text in self._names:
            return store_of(self._names[text])
        if text in PI_NAMES:
            return loose.variable("pi") if self._in_argument else loose.number(math.pi)
        if text in NOT_NUMBERS:
            raise PspError(f"{text} is not a finite number")
        return loose.variable(text)

    def _compound(self, token: Token, rule: Truncation) -> Value:
        if token.value not in self._compounds:
            self._compounds[token.value] = compound_terms(token, self._names)
        return self._compounds[token.value] or self.value(compound_tree(token), rule)

    def _signed(self, children: list[Any], rule: Truncation) -> Value:
        sign, operand = children
        return _with_sign(sign, self.value(operand, rule))

    def _sum(self, children: list[Any], rule: Truncation) -> Value:
        terms: Loose = []
        stores = []
        rule = rule._replace(amplitude=None) if rule.amplitude else rule
        summands: Iterable[tuple[Any, Node]] = zip(["+", *children[1::2]], children[::2])
        if len(children) > _LONG_SUM:
            summands = progress.track(summands, "adding terms", len(children) // 2)
        for sign, child in summands:
            value = _with_sign(sign, self.value(child, rule))
            if isinstance(value, Store):
                stores.append(value)
            else:
                terms += value
        return total([*stores, store_of_terms(terms)]) if stores else terms

    def _product(self, children: list[Any], rule: Truncation) -> Value:
        operators, nodes = with_operators(children, self._span)
        inner = Truncation(rule.bounds)
        factors = [self._factor(operator, node, inner) for operator, node in zip(operators, nodes)]
        result, done = factors[0][1], 1
        for divides, value in factors[1:]:
            if isinstance(result, Store) or isinstance(value, Store):
                break
            if (simple := (loose.quotient if divides else loose.product)(result, value)) is None:
                break
            result, done = simple, done + 1
        else:
            return result

        rest = [(False, result), *factors[done:]]
        operators, nodes = operators[done - 1 :], nodes[done - 1 :]
        deficits = [
            rule.deficits(_stored(v), -1 if divides else 1) for divides, v in rest if rule.bounds
        ]
        if any(margins := [sum(column, Fraction(0)) for column in zip(*deficits)]):
            inner = rule.loosened(margins)
            rest = [
                self._factor(operator, node, inner) if isinstance(factor[1], Store) else factor
                for operator, node, factor in zip(operators, nodes, rest)
            ]
        store = _stored(rest[0][1])
        for number, (divides, value) in enumerate(rest[1:], start=1):
            try:
                last = number == len(rest) - 1
                store = (quotient if divides else product)(
                    store, _stored(value), rule if last else inner
                )
            except PspError as error:
                raise self._located(error, operators[number]) from None
        return store

    def _factor(self, operator: Any, node: Node, rule: Truncation) -> tuple[bool, Value]:
        """Whether to divide, and by what monomial; or else what to multiply by."""
        if operator == "*":
            return False, self.value(node, rule)
        divisor = self._base(node, -1, rule)
        try:
            if not isinstance(divisor, Store) and loose.is_monomial(divisor):
                return True, divisor
            if is_monomial(store := _stored(divisor)):
                return True, divisor
            return False, power(store, -1, self._for_expansion(rule))
        except PspError as error:
            raise self._located(error, operator) from None

    def _power(self, children: list[Any], rule: Truncation) -> Value:
        base_node, operator, *rest = children
        exponent_node = rest[0] if rest else literal(read_superscript(operator))
        value = self._operand(exponent_node, NONE)
        try:
            exponent = None if isinstance(value, Store) else loose.rational(value)
            exponent = exponent_of(wrap(_stored(value))) if exponent is None else exponent
            base = self._base(base_node, exponent, Truncation(rule.bounds))
            if not isinstance(base, Store) and (simple := loose.power(base, exponent)) is not None:
                return simple
            is_natural = isinstance(exponent, int) and exponent >= 0
            return power(_stored(base), exponent, rule if is_natural else self._for_expansion(rule))
        except PspError as error:
            raise self._located(error, operator) from None

    def _base(self, node: Node, exponent: Number, rule: Truncation) -> Value:
        """A base, as far past its leading term as its power is needed past its own."""
        value = self.value(node, rule)
        if not rule.bounds or isinstance(node, Token) or not isinstance(value, Store):
            return value
        if not (isinstance(exponent, int) and exponent >= 0):
            further = rule
            for margin in _SEARCH_MARGINS:
                if len(further.apply(value)):
                    break
                further = rule.loosened([Fraction(margin)] * len(rule.bounds))
                value = _stored(self.value(node, further))
        shift = (
            exponent - 1 if isinstance(exponent, int | Fraction) else Fraction(float(exponent)) - 1
        )
        margins = rule.deficits(value, shift)
        return self.value(node, rule.loosened(margins)) if any(margins) else value

    def _for_expansion(self, rule: Truncation) -> Truncation:
        return rule._replace(amplitude=self._amplitude)

    def _operand(self, node: Node, rule: Truncation, in_argument: bool = False) -> Value:
        before, self._in_argument = self._in_argument, in_argument
        try:
            return self.value(node, rule)
        finally:
            self._in_argument = before

    def _call(self, children: list[Any], rule: Truncation) -> Value:
        token, *nodes = children
        name = token.lower()
        if name == "sqrt" and len(nodes) == 1:
            return self._power([nodes[0], token, literal(Fraction(1, 2))], rule)
        function = function_named(token)
        if (letters := function.letters(len(nodes))) is None:
            raise PspError(f"{name} is used as {function.usage}")
        # A derivative lowers the degree, and a name in an argument must outlive the truncation.
        lost = function.derivatives or "a" in letters
        inner = (
            rule.loosened(lost * bound.heaviest() for bound in rule.bounds) if rule.bounds else NONE
        )
        arguments: list[object] = []
        for letter, node in zip(letters, nodes):
            if letter in "nh" and isinstance(node, Token) and node.type == "NAME":
                arguments.append(node.value)
            elif letter == "n":
                raise self._span.error(f"expected a name, as in {function.usage}", position(node))
            else:
                value = self._operand(node, inner if letter in "sa" else NONE, letter == "a")
                if (
                    name in ("cos", "sin")
                    and not isinstance(value, Store)
                    and (multipliers := loose.as_argument(value))
                ):
                    return [Term(1, {}, multipliers, name)]
                series = wrap(_stored(value))
                arguments.append(
                    number_of(series, f"this argument of {name}") if letter == "i" else series
                )
        with replaced_by(self._for_expansion(rule) if function.expands else rule):
            return store_of(function.call(*arguments))


def _with_sign(sign: str, value: Value) -> Value:
    if sign == "+":
        return value
    return value.negated() if isinstance(value, Store) else loose.negated(value)
