"""Products as people write them: with implied operators, and as the grammar's compound tokens."""

import re
from collections.abc import Callable, Container, Iterator
from typing import Any

from lark import Token, Tree

from psp.runtime.messages import warn
from psp.storage.names import RESERVED
from psp.storage.terms import Term
from psp.text.builtins.table import FUNCTIONS, RESERVED_FUNCTIONS
from psp.text.hints import HINTS
from psp.text.parser import Node, position
from psp.text.source import Span
from psp.text.term_lists import TermList

_ELEMENTARY = ("cos", "sin", "exp", "log", "sqrt")  # which people write without parentheses
# These are functions in other systems. Before a blank, they are hardly meant as factors.
_FOREIGN = {
    *(a + f + h for f in ("sin", "cos", "tan", "cot") for a in ("", "a", "arc") for h in ("", "h")),
    *("sec", "csc", "cosec", "ln", "log2", "log10", "abs", "sign", "cbrt", "floor", "ceil", "det"),
    *(
        "simplify",
        "expand",
        "factor",
        "collect",
        "solve",
        "print",
        "eval",
        "limit",
        "series",
        "sum",
    ),
}
# These end a long float of Maxima or Fortran, and a number of C. Some are common names as well.
_SUFFIX = re.compile(r"(?:(?P<sure>[bBqQ](?:[-+][0-9]+|0+)|f)|[bBqQ][0-9]+|[FL])(?![\w'(\[])")
_FACTOR = re.compile(r"([^*^]+)(?:\^(-?[0-9]+))?")
_SUMMAND = re.compile(r"(?:([-+]) )?(?:([0-9]+)\*)?([^ ]+)")


def with_operators(
    children: list[Any], span: Span, bound: Container[str]
) -> tuple[list[Any], list[Node]]:
    """The operator before each factor, and the factors. An implied product must be unmistakable."""
    operators: list[Any] = ["*"]
    nodes = [children[0]]
    for child in children[1:]:
        if len(operators) > len(nodes):
            nodes.append(child)
        elif isinstance(child, Token) and child.type in ("TIMES", "OVER"):
            operators.append(child)
        else:
            if cause := _doubt(operators[-1], nodes[-1], child, span, bound):
                raise span.error(cause, position(child))
            operators.append(Token("TIMES", "*", position(child)))
            nodes.append(child)
    return operators, nodes


def _doubt(operator: str, left: Node, right: Node, span: Span, bound: Container[str]) -> str | None:
    """Why these two factors cannot be multiplied without an operator."""
    begin, end = span.begin + position(left), span.begin + position(right)
    text = span.source.text
    before = text[max(begin, end - 200) : end]
    gap = before[len(before.rstrip(" \t\n(&@")) :]
    if "\n" in gap or (text[end] in "0123456789." and "(" not in gap):
        return "an operator is missing here"
    if name := _function_at_end(left, RESERVED_FUNCTIONS):
        return f"this is ambiguous: write {name}(...) for the function, or {name}*... for a product"
    if (name := _function_at_end(left, _FOREIGN, _FOREIGN)) and name not in bound:
        if name.lower() in FUNCTIONS:
            return f"write {name}(...) for the function, or {name}*... for a product"
        hint = HINTS.get(name.lower(), f"for a product, write {name}*...")
        return f"there is no function {name}; {hint}"
    is_number = isinstance(left, Token) and left.type in ("INTEGER", "DECIMAL")
    if operator == "/" and not (is_number and " " in gap):
        return "a product after / is ambiguous: write a/b*c or a/(b*c)"
    if is_number and not gap and text[end] == "_":
        return "this looks like the kind of a Fortran number: remove it, or write * before it"
    if is_number and not gap and "." in str(left) and (suffix := _SUFFIX.match(text, end)):
        number = f"{left}{suffix[0]}"
        if suffix["sure"]:
            return f"{number} is ambiguous: write e for an exponent, or put * after {left}"
        warn(f"{number} is read as a product; if it is one number, write it as C's doubles are")
    if is_number and not gap and re.fullmatch("[0-9]+[eE][-+][0-9]+", str(left)):
        return (
            f"{left} before a name is ambiguous: put * after the number, or blanks around the sign"
        )
    return None


def _function_at_end(
    factor: Node, functions: Container[str], inner: Container[str] = _ELEMENTARY
) -> str | None:
    """The name of a function that a factor ends in, as in `cos`, `e*cos` and `-sin^2`."""
    if isinstance(factor, Tree):
        if factor.data == "signed":
            return _function_at_end(factor.children[1], inner, inner)
        return (
            _function_at_end(factor.children[0], functions, inner)
            if factor.data == "power"
            else None
        )
    if factor.type == "MONOMIAL":
        return name if (name := _pieces(factor)[-1][0]).lower() in inner else None
    return str(factor) if factor.type == "NAME" and factor.lower() in functions else None


def compound_terms(token: Token, bound: Container[str]) -> TermList | None:
    """The term of a MONOMIAL or HARMONIC token, if its names are distinct and plain."""
    pieces = _pieces(token)
    entries = dict(pieces)
    if len(entries) < len(pieces) or any(not k or n in bound or n in RESERVED for n, k in pieces):
        return None
    if token.type == "MONOMIAL":
        return [Term(1, entries, {}, "cos")]
    return [Term(1, {}, entries, "cos" if token[0] == "c" else "sin")]


def compound_tree(token: Token) -> Node:
    """The tree that the parts of a MONOMIAL or HARMONIC token would have given."""

    def leaf(kind: str, text: object) -> Token:
        return Token(kind, str(text), token.start_pos)

    def joined(rule: str, between: Token, part: Callable[[Token, Token], Node]) -> Node:
        parts = [part(leaf("NAME", name), leaf("INTEGER", k)) for name, k in _pieces(token)]
        return Tree(rule, [item for node in parts for item in (between, node)][1:])

    times = leaf("TIMES", "*")
    if token.type == "MONOMIAL":
        return joined("product", times, lambda x, k: Tree("power", [x, leaf("POWER", "^"), k]))
    argument = joined("sum", leaf("SIGN", "+"), lambda x, k: Tree("product", [k, times, x]))
    return Tree("call", [leaf("FUNCTION", token[:3]), argument])


def _pieces(token: Token) -> list[tuple[str, int]]:
    if token.type == "MONOMIAL":
        return [(name, int(exponent or 1)) for name, exponent in _FACTOR.findall(token)]
    return [(name, int(sign + (k or "1"))) for sign, k, name in _SUMMAND.findall(token[4:-1])]


def names_written(node: Node) -> Iterator[str]:
    """Every name in an expression, other than those of functions."""
    for token in node.scan_values(lambda _: True) if isinstance(node, Tree) else [node]:
        if token.type in ("MONOMIAL", "HARMONIC"):
            yield from (name for name, _ in _pieces(token))
        elif token.type == "NAME":
            yield str(token)
