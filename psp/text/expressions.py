"""From a syntax tree to a series.

Under a truncation, the value of an expression is the truncation of its exact value. A factor of
negative degree can bring back terms that would otherwise be dropped, so the other factors are
then worked out to a higher degree.
"""

import math
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, Literal, cast

from lark import Token

from psp.algebra.power import power, quotient
from psp.algebra.product import product
from psp.algebra.series import Series, integer_exponent, store_of, wrap
from psp.algebra.terms import store_of_terms, terms_of
from psp.algebra.trigonometry import harmonic_terms
from psp.algebra.truncation import NONE, Truncation, active, replaced_by
from psp.errors import PspError
from psp.storage.assembly import total
from psp.storage.doubles import OVERFLOW
from psp.storage.names import NOT_NUMBERS, PI_NAMES
from psp.storage.store import Store
from psp.text import loose
from psp.text.functions import FUNCTIONS
from psp.text.loose import Loose
from psp.text.numerals import read_double, read_integer
from psp.text.parser import Node, position, syntax_tree
from psp.text.source import Source, Span, TextError

Value = Loose | Store

MOST_NESTING = 200  # operations inside each other; more would exhaust Python's stack


def parse(text: str) -> Series:
    """The series that an expression stands for, under the active truncation.

    Integers and their quotients are exact; a decimal is a double. `parse(str(f)) == f`.

    >>> parse("x*sin(b - a) + sin(a - b)")
    (1 - x)*sin(a - b)
    """
    if not isinstance(text, str):
        raise PspError(f"parse takes a string, not {type(text).__name__}")
    span = Span(Source(text), 0, len(text))
    return series_of(syntax_tree(span, "expression").children[0], span, {})


def series_of(node: Node, span: Span, names: Mapping[str, Series]) -> Series:
    """The value of an expression. A name stands for its series in `names`, or else for itself."""
    rule = active()
    # A negative limit is raised to zero, so that every factor still shows its lowest degree.
    bounds = tuple(bound._replace(limit=max(bound.limit, Fraction(0))) for bound in rule.bounds)
    value = _Evaluator(span, names).value(node, rule._replace(bounds=bounds))
    try:
        return wrap(rule.apply(_stored(value)))
    except PspError as error:
        raise span.error(error, position(node)) from None


def _stored(value: Value) -> Store:
    return value if isinstance(value, Store) else store_of_terms(value)


class _Evaluator:
    """Each method gives a value that is right at least in the terms that its rule keeps."""

    def __init__(self, span: Span, names: Mapping[str, Series]) -> None:
        self._span, self._names = span, names
        self._nesting = 0
        self._in_argument = False  # of cos or sin, where pi is kept as a symbol

    def value(self, node: Node, rule: Truncation) -> Value:
        self._nesting += 1
        try:
            if isinstance(node, Token):
                return self._token(node)
            if self._nesting > MOST_NESTING:
                raise PspError(f"operations are nested more than {MOST_NESTING} deep")
            return getattr(self, f"_{node.data}")(node.children, rule)
        except TextError:
            raise
        except (PspError, OverflowError) as error:
            raise self._error(error if isinstance(error, PspError) else OVERFLOW, node) from None
        finally:
            self._nesting -= 1

    def _error(self, cause: object, node: Node) -> TextError:
        return self._span.error(cause, position(node))

    def _token(self, token: Token) -> Value:
        text = token.value
        if token.type != "NAME":
            return loose.number((read_integer if token.type == "INTEGER" else read_double)(text))
        if text in self._names:
            return store_of(self._names[text])
        if text in PI_NAMES:
            return loose.variable("pi") if self._in_argument else loose.number(math.pi)
        if text in NOT_NUMBERS:
            raise PspError(f"{text} is not a finite number")
        return loose.variable(text)

    def _signed(self, children: list[Any], rule: Truncation) -> Value:
        sign, operand = children
        return _with_sign(sign, self.value(operand, rule))

    def _sum(self, children: list[Any], rule: Truncation) -> Value:
        terms: Loose = []
        stores = []
        for sign, child in zip(["+", *children[1::2]], children[::2]):
            value = _with_sign(sign, self.value(child, rule))
            if isinstance(value, Store):
                stores.append(value)
            else:
                terms += value
        return total([*stores, store_of_terms(terms)]) if stores else terms

    def _product(self, children: list[Any], rule: Truncation) -> Value:
        operators, nodes = ["*", *children[1::2]], children[::2]
        inner = rule if rule is NONE else Truncation(rule.bounds)
        values = [self.value(n, NONE if o == "/" else inner) for o, n in zip(operators, nodes)]
        result, done = values[0], 1
        for operator, value in zip(operators[1:], values[1:]):
            if isinstance(result, Store) or isinstance(value, Store):
                break
            simple = (loose.quotient if operator == "/" else loose.product)(result, value)
            if simple is None:
                break
            result, done = simple, done + 1
        else:
            return result

        factors = [result, *values[done:]]
        operators, nodes = ["*", *operators[done:]], nodes[done - 1 :]
        stores = list(map(_stored, factors))
        margins = _margins(stores, [-1 if o == "/" else 1 for o in operators], rule)
        if any(margins):
            inner = rule.loosened(margins)
            for i, (operator, factor) in enumerate(zip(operators, factors)):
                if operator == "*" and isinstance(factor, Store):
                    stores[i] = _stored(self.value(nodes[i], inner))
        store = stores[0]
        for i, operator in enumerate(operators[1:], start=1):
            operation = quotient if operator == "/" else product
            try:
                store = operation(store, stores[i], rule if i == len(stores) - 1 else inner)
            except PspError as error:
                raise self._error(error, cast(Token, operator)) from None
        return store

    def _power(self, children: list[Any], rule: Truncation) -> Value:
        base_node, operator, exponent_node = children
        value = self.value(exponent_node, NONE)
        try:
            exponent = None if isinstance(value, Store) else loose.integer(value)
            exponent = integer_exponent(_stored(value)) if exponent is None else exponent
            base = self.value(base_node, Truncation(rule.bounds) if exponent > 0 else NONE)
            if isinstance(base, Store):
                if exponent > 1 and any(margins := _margins([base], [exponent - 1], rule)):
                    base = self.value(base_node, rule.loosened(margins))
            elif (simple := loose.power(base, exponent)) is not None:
                return simple
            return power(_stored(base), exponent, rule)
        except TextError:
            raise
        except PspError as error:
            raise self._error(error, operator) from None

    def _call(self, children: list[Any], rule: Truncation) -> Value:
        name, *nodes = children
        was_in_argument, self._in_argument = self._in_argument, name in ("cos", "sin")
        try:
            return (
                self._harmonic(name, nodes) if self._in_argument else self._apply(name, nodes, rule)
            )
        finally:
            self._in_argument = was_in_argument

    def _harmonic(self, name: Literal["cos", "sin"], nodes: list[Node]) -> Value:
        if len(nodes) != 1:
            raise PspError(f"{name} takes one argument")
        argument = self.value(nodes[0], NONE)
        if isinstance(argument, Store) or not loose.is_linear(argument):
            argument = list(terms_of(_stored(argument), "harmonic"))
        return harmonic_terms(name, argument)

    def _apply(self, name: str, nodes: list[Node], rule: Truncation) -> Value:
        if (function := FUNCTIONS.get(name)) is None:
            close = get_close_matches(name.lower(), ["cos", "sin", *FUNCTIONS], n=1)
            hint = f"did you mean {close[0]}?" if close else f"for a product, write {name}*(...)"
            raise PspError(f"there is no function {name}; {hint}")
        if (letters := function.letters(len(nodes))) is None:
            raise PspError(f"{name} is used as {function.usage}")
        arguments: list[object] = []
        for letter, node in zip(letters, nodes):
            if letter == "s":
                arguments.append(wrap(_stored(self.value(node, Truncation(rule.bounds)))))
            elif isinstance(node, Token) and node.type == "NAME":
                arguments.append(node.value)
            else:
                raise self._error(f"expected a name here, as in {function.usage}", node)
        with replaced_by(rule):
            return store_of(function.call(*arguments))


def _with_sign(sign: str, value: Value) -> Value:
    if sign == "+":
        return value
    return value.negated() if isinstance(value, Store) else loose.negated(value)


def _margins(stores: Sequence[Store], powers: Sequence[int], rule: Truncation) -> list[Fraction]:
    """For each degree bound, how far below zero these powers of these factors can take a term."""
    return [
        sum((max(-n * bound.lowest(s), Fraction(0)) for s, n in zip(stores, powers)), Fraction(0))
        for bound in rule.bounds
    ]
