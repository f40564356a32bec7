"""From a syntax tree to a series.

Under a truncation, the value of an expression is the truncation of its exact value. A factor of
negative degree can bring back terms that would otherwise be dropped, so the other factors are
then worked out to a higher degree; likewise a large factor calls for a smaller amplitude.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from copy import copy
from fractions import Fraction
from functools import cache, partial
from typing import Any, cast

from lark import Token

from psp.algebra import expansion
from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.tails import Tail
from psp.algebra.trigonometry import without_pi
from psp.coefficients import kinds
from psp.coefficients.base import Number
from psp.errors import PspError, keep_advice
from psp.rational.arithmetic import truncate
from psp.rational.conversion import in_family
from psp.runtime import progress
from psp.series.series import (
    Series,
    exponent_of,
    finish,
    fractions_of,
    from_data,
    known_of,
    number_of,
    sum_of,
)
from psp.series.truncation import replaced_by
from psp.storage.bounds import NONE, Truncation
from psp.storage.fractions import Fractions
from psp.storage.names import NOT_NUMBERS, PI, PI_NAMES, check_name
from psp.storage.terms import Term, store_of_terms
from psp.text import slips, term_lists
from psp.text.builtins.declaration import CallSite, Function, Type
from psp.text.builtins.table import find_function
from psp.text.numerals import (
    read_ball,
    read_decimal,
    read_exact_decimal,
    read_imaginary,
    read_integer,
    read_superscript,
)
from psp.text.parser import Node, literal, position
from psp.text.products import compound_terms, compound_tree, names_written, with_operators
from psp.text.scope import Definition, Scope
from psp.text.source import Span, TextError
from psp.text.term_lists import TermList

Value = TermList | Series
Factor = tuple[bool, Value]  # whether to divide by it, and its value
Parameter = Callable[[Truncation, bool], Value]

MOST_NESTING = 150  # operations inside each other; more would exhaust Python's stack

_LONG_SUM = 10_000
_MOST_SUMMANDS = 10**7
_FAILURES = (PspError, OverflowError, ZeroDivisionError)
_READERS: dict[str, Callable[[Any], Number]] = {
    "INTEGER": read_integer,
    "DECIMAL": read_decimal,
    "IMAGINARY": read_imaginary,
    "LITERAL": lambda number: number,
}
# How far beyond the limit to look for the leading term of a divisor, before calling it zero.
_SEARCH_MARGINS = 2, 8, 32, 128
_VALUE_MARGIN = 8  # A value to be substituted is worked out so much further, to find its degree.


def _terms(value: Value) -> Fractions:
    return _known(value).terms


def _known(value: Value) -> Known:
    return known_of(value) if isinstance(value, Series) else Known(Fractions(store_of_terms(value)))


def _series(value: Value, rule: Truncation = NONE) -> Series:
    f = _known(value)
    return finish(f.terms, tail=f.tail, truncation=rule, operands=[f])


def _with_number_pi(series: Series) -> Series:
    terms, tail = known_of(series)
    return from_data(without_pi(terms), tail)


class Evaluator:
    """Each method gives a value that is right at least in the terms that its rule keeps.

    TermList terms are never truncated. Operands are cut by degree alone, since a later step could
    bring back a small or a high harmonic term; only an infinite expansion needs the amplitude.
    """

    def __init__(
        self, span: Span, scope: Scope, amplitude: Number, parameters: Mapping[str, Parameter]
    ) -> None:
        self._span, self._scope, self._amplitude = span, scope, amplitude
        self._parameters = parameters  # inside a function that a user defined
        self._bound = scope.series.keys() | parameters.keys() if parameters else scope.series
        self._nesting = self._expansions = 0
        self.given: list[Tail] = []  # These are the tails that no further work can shorten.
        self._compounds: dict[str, TermList | None] = {}
        self._in_argument = False  # of cos or sin, where pi is kept as a symbol

    def value(self, node: Node, rule: Truncation) -> Value:
        self._nesting += 1
        try:
            if isinstance(node, Token):
                if node.type in ("MONOMIAL", "HARMONIC"):
                    return self._compound(node, rule)
                return self._token(node, rule)
            if self._nesting > MOST_NESTING:
                raise PspError(f"operations are nested more than {MOST_NESTING} deep")
            return getattr(self, f"_{node.data}")(node.children, rule)
        except _FAILURES as failure:
            raise self._locate(failure, node) from None
        finally:
            self._nesting -= 1

    def raise_family(self, value: Value) -> Series:
        """Return a series with coefficients at least of the scope's family."""
        (f, tail), family = _known(value), self._scope.family
        is_raised = family == "exact" or f.kind.encloses
        return from_data(f if is_raised else in_family(f, family), tail)

    def _locate(self, failure: Exception, node: Node) -> TextError:
        if isinstance(failure, TextError):
            return failure
        cause = (
            failure if isinstance(failure, PspError) else "a number is beyond the range of doubles"
        )
        return self._span.error(cause, position(node))

    def _token(self, token: Token, rule: Truncation) -> Value:
        text = token.value
        if token.type == "BALL":
            return Series(read_ball(text))
        if token.type == "DECIMAL" and self._scope.family == "ball":  # as typed, not as a double
            return term_lists.number(read_exact_decimal(text))
        if token.type != "NAME":
            return term_lists.number(_READERS[token.type](text))
        if text in self._parameters:
            return self._parameters[text](rule, self._in_argument)
        if text in self._scope.series:
            self.given.append(known_of(self._scope.series[text]).tail)
            return self._scope.series[text]
        if text in PI_NAMES:
            if self._in_argument:
                return term_lists.variable(PI)
            return (
                Series(kinds.kind_in("ball", False).pi())
                if self._scope.family == "ball"
                else term_lists.number(math.pi)
            )
        if text in NOT_NUMBERS:
            raise PspError(f"{text} is not a finite number")
        return term_lists.variable(text)

    def _compound(self, token: Token, rule: Truncation) -> Value:
        if rule.small and token.type == "HARMONIC":
            return self.value(compound_tree(token), rule)
        if token.value not in self._compounds:
            self._compounds[token.value] = compound_terms(token, self._bound)
        return self._compounds[token.value] or self.value(compound_tree(token), rule)

    def _signed(self, children: list[Any], rule: Truncation) -> Value:
        sign, operand = children
        return _with_sign(sign, self.value(operand, rule))

    def _sum(self, children: list[Any], rule: Truncation) -> Value:
        terms: TermList = []
        series = []
        rule = rule._replace(amplitude=None) if rule.amplitude else rule
        summands: Iterable[tuple[Any, Node]] = zip(["+", *children[1::2]], children[::2])
        if len(children) > _LONG_SUM:
            summands = progress.track(summands, "adding terms", len(children) // 2)
        for sign, child in summands:
            value = _with_sign(sign, self.value(child, rule))
            if isinstance(value, Series):
                series.append(known_of(value))
            else:
                terms += value
        return sum_of([*series, _known(terms)], NONE) if series else terms

    def _product(self, children: list[Any], rule: Truncation) -> Value:
        operators, nodes = with_operators(children, self._span, self._bound)
        inner, expansions = Truncation(rule.bounds, small=rule.small), self._expansions
        factors = _fold([self._factor(*pair, inner) for pair in zip(operators, nodes)])
        if len(factors) == 1:
            return factors[0][1]
        operators, nodes = operators[-len(factors) :], nodes[-len(factors) :]
        margins = _margins(factors, rule)
        growth = _growth(factors) if self._amplitude and self._expansions > expansions else 1
        if any(margins) or growth > 1:  # the other factors bring back terms that were dropped
            inner, finer = rule.loosen(margins), copy(self)
            finer._amplitude = self._amplitude and self._amplitude / growth
            factors = [
                finer._factor(operator, node, inner) if isinstance(factor[1], Series) else factor
                for operator, node, factor in zip(operators, nodes, factors)
            ]
        result = self.raise_family(factors[0][1])
        for number, (divides, value) in enumerate(factors[1:], start=1):
            try:
                later = factors[number + 1 :]
                with replaced_by(_before(later, rule) if later else rule):
                    result = result / _series(value) if divides else result * _series(value)
            except PspError as error:
                raise self._locate(error, operators[number]) from None
        return result

    def _factor(self, operator: Any, node: Node, rule: Truncation) -> Factor:
        """Whether to divide, and by what monomial; or else what to multiply by."""
        if operator == "*":
            return False, self.value(node, rule)
        if not (rule.bounds or self._amplitude) and _is_power_of_sum(node):
            # Its divisors are then found in the base, and never multiplied out.
            base, sign, exponent = node.children  # type: ignore[union-attr]
            inverse = self._power([base, sign, literal(-read_integer(str(exponent)))], rule)
            if _terms(inverse).proper:
                return False, inverse
        divisor = self._base(node, -1, rule)
        try:
            if not isinstance(divisor, Series) and term_lists.is_monomial(divisor):
                return True, divisor
            if _terms(divisor).is_monomial:
                return True, divisor
            divisor = _with_number_pi(self.raise_family(divisor))
            if not self._amplitude:  # The dividend will tell how far the inverse is needed.
                return True, divisor
            with replaced_by(self._for_expansion(rule)):
                return False, divisor**-1
        except PspError as error:
            raise self._locate(error, operator) from None

    def _power(self, children: list[Any], rule: Truncation) -> Value:
        base_node, operator, *rest = children
        exponent_node = rest[0] if rest else literal(read_superscript(operator))
        value = self._operand(exponent_node, NONE)
        try:
            exponent = None if isinstance(value, Series) else term_lists.rational(value)
            exponent = exponent_of(from_data(_terms(value))) if exponent is None else exponent
            is_cut = isinstance(value, Series) and bool(known_of(value).tail)
            base = self._base(base_node, exponent, Truncation(rule.bounds, small=rule.small))
            if not is_cut and (isinstance(exponent, int) or self._scope.family == "exact"):
                is_loose = not isinstance(base, Series) and not _hides_sign(base, exponent)
                simple = term_lists.power(base, exponent) if is_loose else None  # type: ignore[arg-type]
                if simple is not None:
                    return simple
            series = self.raise_family(base)
            if not (isinstance(exponent, int) and exponent >= 0):
                series = series if fractions_of(series).is_monomial else _with_number_pi(series)
                rule = self._for_expansion(rule)
            with replaced_by(rule):
                return series ** (_series(value) if is_cut else exponent)
        except PspError as error:
            raise self._locate(error, operator) from None

    def _base(self, node: Node, exponent: Number, rule: Truncation) -> Value:
        """A base, as far past its leading term as its power is needed past its own."""
        value = self.value(node, rule)
        if not rule.bounds or not isinstance(value, Series):
            return value
        if not (isinstance(exponent, int) and exponent >= 0):
            further = rule
            for margin in _SEARCH_MARGINS:
                if len(truncate(_terms(value), further)):
                    break
                further = rule.loosen([Fraction(margin)] * len(rule.bounds))
                value = self.value(node, further)
            if not len(truncate(_terms(value), further)):
                with suppress(PspError):  # unless it is infinite, the whole of it will tell
                    value = self.value(node, NONE)
        shift = (
            exponent - 1 if isinstance(exponent, int | Fraction) else Fraction(float(exponent)) - 1
        )
        margins = rule.deficits(_terms(value), shift)
        return self.value(node, rule.loosen(margins)) if any(margins) else value

    def _for_expansion(self, rule: Truncation) -> Truncation:
        self._expansions += 1
        return rule._replace(amplitude=self._amplitude)

    def _operand(self, node: Node, rule: Truncation, in_argument: bool = False) -> Value:
        before, self._in_argument = self._in_argument, in_argument
        try:
            return self.value(node, rule)
        finally:
            self._in_argument = before

    def _call(self, children: list[Any], rule: Truncation) -> Value:
        token, *nodes = children
        if token.value in self._scope.definitions:
            return self._call_defined(token, self._scope.definitions[token.value], nodes, rule)
        function = find_function(token, self._scope.definitions)
        if function.takes_settings:
            nodes = [part for node in nodes for part in setting_parts(node)]
        if function.prints:
            raise PspError(f"{function.name} gives no series, so it must be a statement of its own")
        types = function.types_for(len(nodes))
        if function.as_power:
            base, exponent = function.as_power(*nodes)
            return self._power([base, token, exponent], rule)
        if types[0] is Type.SUMMAND:
            return function.call(*self._summands(nodes, rule, function))
        # A derivative lowers the degree, and a name in an argument must outlive the truncation.
        lost = function.derivatives or Type.ARGUMENT in types
        inner = rule.loosen(lost * bound.heaviest() for bound in rule.bounds)
        if function.is_harmonic:
            angle = self._operand(nodes[0], inner, in_argument=True)
            is_listed = not (isinstance(angle, Series) or rule.small)
            if is_listed and (multipliers := term_lists.as_argument(cast(Any, angle))):
                return [Term(1, {}, multipliers, token.lower())]
            arguments: list[object] = [self.raise_family(angle)]
        else:
            inside = copy(self) if function.family else self
            inside._scope = self._scope._replace(family=function.family or self._scope.family)
            arguments = inside._arguments(function, types, nodes, inner, rule)
        if function.on_symbols:
            self._check_symbols(nodes, arguments)
        site = [CallSite(self._scope, str(token))] * function.takes_site
        with replaced_by(self._for_expansion(rule) if function.expands else rule):
            result = Series(function.call(*site, *arguments))
        if function.has_own_order or not any(isinstance(a, Series) for a in arguments):
            self.given.append(known_of(result).tail)
        return result

    def _setting(self, children: list[Any], rule: Truncation) -> Value:
        raise PspError(f"this function takes its arguments in order, without {children[0]}=")

    def _summands(self, nodes: list[Node], rule: Truncation, function: Function) -> list[Series]:
        """Return a term for each value of a counter, which hides any series of its name."""
        if not (isinstance(nodes[1], Token) and nodes[1].type == "NAME"):
            raise self._span.error(f"expected a name, as in {function.usage}", position(nodes[1]))
        name = check_name(str(nodes[1]))
        first, last = (self._argument(Type.NUMBER, node, rule, function) for node in nodes[2:])
        if not (isinstance(first, int) and isinstance(last, int)):
            raise PspError("a sum counts in integers")
        if last - first > _MOST_SUMMANDS:
            raise PspError(f"a sum may have {_MOST_SUMMANDS:,} terms at most")
        summands, rule = [], rule._replace(amplitude=None)
        self._expansions += 1  # There may be one inside.
        for k in progress.track(range(first, last + 1), "summing", max(last - first + 1, 0)):
            counter = {name: partial(_counter, k)}
            inside = self._inner(self._span, {**self._parameters, **counter})
            term = _series(inside.value(nodes[0], rule))
            if name in slips.names_in(term):  # It comes from a series that was named earlier.
                with replaced_by(rule):
                    term = term.subs({name: k})
            summands.append(term)
        return summands

    def _inner(self, span: Span, parameters: Mapping[str, Parameter]) -> "Evaluator":
        """Return an evaluator for a part of this expression that has names of its own."""
        inside = Evaluator(span, self._scope, self._amplitude, parameters)
        inside.given = self.given
        inside._nesting, inside._in_argument = self._nesting, self._in_argument
        return inside

    def _check_symbols(self, nodes: list[Node], arguments: list[object]) -> None:
        """In `diff(r^2, r)` with r defined, the first r is its series, and the second is absent."""
        series = [argument for argument in arguments if isinstance(argument, Series)]
        names = [argument for argument in arguments if isinstance(argument, str)]
        present = slips.names_in(*series)
        written = set(names_written(nodes[0]))
        for function in sorted(written & self._scope.definitions.keys() - {*names, *self._bound}):
            if any(function in f.variables for f in series):
                raise PspError(f"{function} is a function: call it, as in {function}(...)")
        for node, name in zip(nodes, arguments):
            if not isinstance(name, str) or name not in self._scope.series:
                continue
            if name not in present and name in written:
                cause = f"{name} stands for a series here; delete {name} to use it as a symbol"
                raise self._span.error(cause, position(node))
        slips.warn_of_absent(names, series, self._scope.series.values(), written)

    def _arguments(
        self,
        function: Function,
        types: list[Type],
        nodes: list[Node],
        rule: Truncation,
        outer: Truncation,
    ) -> list[object]:
        """Under a rule, or further if the function needs it. `outer` is that of its result."""
        arguments = [self._argument(*pair, rule, function) for pair in zip(types, nodes)]
        if function.operand_rule and (own := function.operand_rule(rule, arguments)):
            with suppress(PspError):  # An expansion in a name that is no longer small has no end.
                values = arguments[1:]
                if any(known_of(value).tail for value in values if isinstance(value, Series)):
                    further = rule.loosen([_VALUE_MARGIN] * len(rule.bounds))
                    values = [
                        self._argument(*pair, further, function)
                        for pair in zip(types[1:], nodes[1:])
                    ]
                    own = function.operand_rule(rule, [arguments[0], *values]) or own
                return [self._argument(Type.SERIES, nodes[0], own, function), *values]
        if function.margin is None:
            return arguments
        margins = [function.margin(bound, arguments) for bound in rule.bounds]
        if all(margin == 0 for margin in margins):
            return arguments
        if None in margins:
            types = [own.whole for own in types]
        rule = rule.loosen(margin or Fraction(0) for margin in margins)
        # An infinite series that is needed whole is taken as it would be printed.
        rules = [outer if own is Type.WHOLE and None in margins else rule for own in types]
        return [self._argument(*each, function) for each in zip(types, nodes, rules)]

    def _argument(self, kind: Type, node: Node, rule: Truncation, function: Function) -> object:
        """An argument of a built-in function, in the form that its type asks for."""
        is_name = isinstance(node, Token) and node.type == "NAME"
        if (
            kind is Type.NAME_OR_COUNT
        ):  # A name is a count if it stands for a number, as a loop's counter does.
            is_symbol = is_name and slips.names_in(_series(self._operand(node, NONE)))
            kind = Type.NAME if is_symbol else Type.NUMBER
        if kind in (Type.NAME, Type.NAME_OR_HARMONIC) and is_name:
            return (
                check_name(from_data(_terms(self._operand(node, NONE))))
                if node in self._parameters
                else str(node)
            )
        if kind is Type.NAME:
            raise self._span.error(f"expected a name, as in {function.usage}", position(node))
        is_cut = kind in (Type.SERIES, Type.ARGUMENT, Type.MEASURED)
        in_argument = kind in (Type.ARGUMENT, Type.WHOLE_ARGUMENT)
        try:
            value = self._operand(node, rule if is_cut else NONE, in_argument)
        except PspError:
            if kind not in (Type.WHOLE, Type.WHOLE_ARGUMENT) or not rule.bounds:
                raise
            value = self._operand(node, rule, in_argument)  # It is an infinite series.
        if kind is Type.MEASURED and not is_name:
            value = _series(value, rule)
        if kind is Type.NUMBER:
            return number_of(from_data(_terms(value)), f"in {function.usage}, this")
        return (
            self.raise_family(value)
            if function.expands and kind is not Type.NAME_OR_HARMONIC
            else _series(value)
        )

    def _call_defined(
        self, name: Token, definition: Definition, nodes: list[Node], rule: Truncation
    ) -> Value:
        """Each argument is worked out when the body needs it, and as far as it needs it."""
        parameters, body, span = definition
        if len(nodes) != len(parameters):
            raise PspError(f"{name} is used as {name}({', '.join(parameters)})")
        arguments = {p: cache(partial(self._operand, node)) for p, node in zip(parameters, nodes)}
        self._expansions += 1  # There may be one inside.
        try:
            return self._inner(span, arguments).value(body, rule)
        except TextError as error:
            cause = str(error.cause).removeprefix(f"in {name}: ")
            raise keep_advice(PspError(f"in {name}: {cause}"), error) from None


def setting_parts(node: Node) -> list[Node]:
    return [node] if isinstance(node, Token) or node.data != "setting" else node.children


def _counter(k: int, rule: Truncation, in_argument: bool) -> Value:
    return term_lists.number(k)


def _is_power_of_sum(node: Node) -> bool:
    if isinstance(node, Token) or node.data != "power":
        return False
    base, *_, exponent = node.children
    return getattr(base, "data", "") == "sum" and getattr(exponent, "type", "") == "INTEGER"


def _hides_sign(base: TermList, exponent: Number) -> bool:
    """Return whether this is a root of an even power, whose variable must be marked as positive."""
    powers = (power for term in base for power in term.exponents.values())
    return not isinstance(exponent, int) and any(power % 2 == 0 for power in powers)


def _fold(factors: list[Factor]) -> list[Factor]:
    """With the first factors multiplied out, for as long as they stay loose terms."""
    result, done = factors[0][1], 1
    for divides, value in factors[1:]:
        if isinstance(result, Series) or isinstance(value, Series):
            break
        if (
            simple := (term_lists.quotient if divides else term_lists.product)(result, value)
        ) is None:
            break
        result, done = simple, done + 1
    return [(False, result), *factors[done:]]


def _margins(factors: list[Factor], rule: Truncation) -> list[Fraction]:
    """For each bound, how far below degree zero the factors reach together."""
    if not rule.bounds:
        return []
    deficits = [rule.deficits(_terms(value), -1 if divides else 1) for divides, value in factors]
    return [sum(column, Fraction(0)) for column in zip(*deficits)]


def _before(later: list[Factor], rule: Truncation) -> Truncation:
    """Return how far a partial product is needed, if these factors are still to come."""
    signed = [(1 if divides else -1, _terms(value)) for divides, value in later]
    return rule.loosen(sum(sign * b.lowest(f) for sign, f in signed) for b in rule.bounds)


def _growth(factors: list[Factor]) -> float:
    """How much the other factors can magnify what is dropped from one."""
    sizes = [expansion.size(_terms(value)) ** (-1 if divides else 1) for divides, value in factors]
    return min(math.prod(max(size, 1) for size in sizes), 1e200)


def _with_sign(sign: str, value: Value) -> Value:
    if sign == "+":
        return value
    if isinstance(value, Series):
        return from_data(fractions_of(value).negate(), known_of(value).tail)
    return term_lists.negate(value)
