"""Series from SymPy expressions, made without going through text."""

from fractions import Fraction
from typing import Any

from lark import Token, Tree

from psp.algebra.completeness.tails import Region, anywhere, join_regions
from psp.coefficients import kinds
from psp.coefficients.base import Number
from psp.coefficients.complex_fraction import ComplexFraction
from psp.errors import PspError
from psp.printing.symbolic import import_sympy
from psp.series.series import Series, from_data, known_of
from psp.storage.names import check_name
from psp.text.expressions import series_of
from psp.text.parser import Node, literal
from psp.text.source import Source, Span, TextError


def from_sympy(expression: Any) -> Series:
    """Return the series of a SymPy expression, under the active truncation.

    This needs the extra `sympy`. The expression may have sums, products, powers, cos, sin, exp and
    log. Irrational numbers become doubles. The order term of a `series()` in one name is recorded,
    as `complete_through` shows.

    >>> import sympy
    >>> e, M = sympy.symbols("e M")
    >>> from_sympy((e * sympy.cos(M)) ** 2)
    1/2*e^2 + 1/2*e^2*cos(2*M)
    """
    sympy = import_sympy()
    if kinds.kind_of(type(expression)) and not isinstance(expression, sympy.Basic):
        return +Series(expression)
    if not isinstance(expression, sympy.Expr):
        raise PspError(f"expected a SymPy expression, not a {type(expression).__name__}")
    order = expression.getO() if expression.is_Add or expression.is_Order else None
    expression = expression if order is None else expression.removeO()
    names = [str(getattr(symbol, "name", symbol)) for symbol in expression.free_symbols]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise PspError(f"two different symbols have the name {min(repeated)}")
    try:
        series = series_of(_tree(expression, sympy), _Nowhere(Source(""), 0, 0))
    except RecursionError:
        raise PspError("the expression is nested too deeply") from None
    if order is None:
        return series
    terms, tail = known_of(series)
    name = order.variables[0]
    if order.point == (0,) and (power := order.expr.as_coeff_exponent(name)[1]).is_Rational:
        limit = Fraction(power.p - 1, power.q)
        regions = known_of(series.assume_complete(limit, name.name)).tail
    else:  # About another point, the order term may change every coefficient.
        regions = (anywhere(terms, Region(0, None, frozenset(map(str, order.variables)))),)
    return from_data(terms, join_regions(tail + regions))


class _Nowhere(Span):
    def error(self, cause: object, offset: int | None = None) -> TextError:
        return TextError(str(cause))


def _tree(expression: Any, sympy: Any) -> Node:
    """The syntax tree that our parser would give, so that both are evaluated alike."""
    if expression.is_Symbol:
        return Token("NAME", check_name(expression.name))
    if expression.is_number and not expression.is_Order:
        return literal(_number(expression))
    functions = sympy.cos, sympy.sin, sympy.exp, sympy.log
    if not (
        expression.is_Add or expression.is_Mul or expression.is_Pow or expression.func in functions
    ):
        raise PspError(f"a Poisson series cannot hold {expression.func.__name__}")
    operands = [_tree(argument, sympy) for argument in expression.args]
    if expression.is_Add or expression.is_Mul:
        rule = "sum" if expression.is_Add else "product"
        between = Token("SIGN", "+") if expression.is_Add else Token("TIMES", "*")
        return Tree(rule, [item for operand in operands for item in (between, operand)][1:])
    if expression.is_Pow:
        return Tree("power", [operands[0], Token("POWER", "^"), operands[1]])
    return Tree("call", [Token("NAME", expression.func.__name__), *operands])


def _number(number: Any) -> Number:
    if not number.is_finite:
        raise PspError(f"{number} is not a finite number")
    parts = (number, number - number) if number.is_Rational else number.as_real_imag()
    if all(part.is_Rational for part in parts):
        real, imaginary = (Fraction(int(part.p), int(part.q)) for part in parts)
        return ComplexFraction(real, imaginary) if imaginary else real
    if any(part.is_zero is False and float(part) == 0 for part in parts):
        raise PspError(f"{number.n(3)!s} is too small for a double; give it as a Rational")
    return complex(number) if parts[1] else float(parts[0])
