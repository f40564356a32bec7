"""From text to a syntax tree, by the grammar in `grammar/psp.lark`."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from psp.coefficients.base import Number
from psp.runtime import progress
from psp.runtime.messages import warn
from psp.text.hints import of_syntax_error
from psp.text.source import Span

Node: TypeAlias = Tree[Any] | Token
Start = Literal["expression", "statement", "entry"]

# What word processors and typeset pages have in place of ASCII; one character for one.
PASTED = str.maketrans("−–—·⋅×∗∕′’", "---****/''")
_LONG_TEXT = 2**20  # characters
_SHORT_EXPONENT = re.compile(r"(?<![\w'.])([2-9]|[1-9][0-9]+)e([-+]?)[1-9](?![0-9])")
_LONGEST_TYPED = 10_000  # characters


def syntax_tree(span: Span, start: Start) -> "Tree[Any]":
    """The tree of one expression, one statement of the prompt, or one entry of a file."""
    text = span.text
    if '"' not in text:
        text = text.translate(PASTED)
    try:
        if len(text) < _LONG_TEXT:
            tree = _parser(start).parse(text)
            if tree.data in ("expression", "assignment", "definition", "argument"):
                _warn_of_exponents(span)
            return tree
        parser = _parser(start).parse_interactive(text)
        with progress.bar("parsing", len(text)) as report:
            token = Token("", "")
            for token in parser.iter_parse():
                report(token.start_pos or 0)
        return parser.feed_token(Token.new_borrow_pos("$END", "", token))
    except UnexpectedInput as error:
        cause, offset = _explain(error, text)
        hint = of_syntax_error(text, offset) if len(text) < _LONGEST_TYPED else None
        raise span.error(f"{cause.partition('; ')[0]}; {hint}" if hint else cause, offset) from None


def _warn_of_exponents(span: Span) -> None:
    """In 2e-1/4*e^3 and 3e1*e2 a number may be meant as a product, since e is a name there too."""
    text = span.text
    if len(text) > _LONGEST_TYPED or not (found := _SHORT_EXPONENT.search(text)):
        return
    if re.search(rf"(?<![\w'.])e{'' if found[2] else '[0-9]'}(?![\w'])", text):
        warn(
            f"{found[0]} is read as the number {float(found[0]):g}; write {found[1]}*e if it is a "
            f"product, and else {found[1]}.0{found[0][len(found[1]) :]}"
        )


@contextmanager
def without_collection() -> Iterator[None]:
    """Pause the garbage collector, which would search a growing tree over and over, in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def literal(number: Number) -> Token:
    """A leaf for a number that did not come from text."""
    token = Token("LITERAL", "")
    token.value = number
    return token


def position(node: Node) -> int:
    """Where a node's first token is."""
    while isinstance(node, Tree):
        node = node.children[0]
    return node.start_pos or 0


@cache
def _parser(start: Start) -> Lark:
    installed = Path(__file__).with_name("psp.lark")
    path = installed if installed.exists() else Path(__file__).parents[2] / "grammar" / "psp.lark"
    return Lark(path.read_text(encoding="utf-8"), parser="lalr", start=start)


def _explain(error: UnexpectedInput, text: str) -> tuple[str, int]:
    """The cause of a syntax error in plain words, and its position."""
    offset = error.pos_in_stream or 0
    if text[offset : offset + 1] == "=" and text.count("(", 0, offset) > text.count(")", 0, offset):
        return "unexpected '='; in a call it follows a name, as in subs(f, e=0.1)", offset
    if not isinstance(error, UnexpectedToken):
        if text[offset] == "@":
            return "unknown directive", offset
        if text[offset] == "{":
            return "this brace is never closed" if text.startswith(
                "for"
            ) else "unexpected '{'", offset
        return f"unexpected character {text[offset]!r}", offset
    token, accepted = error.token, error.accepts or error.expected
    if re.match(r"for\s", text) and (token.type == "$END" or not accepted & {"SIGN"}):
        return "a loop is written like: for n from 1 to 5 { f = f + x^n }", 0
    wants_value = {"NAME", "INTEGER"} <= accepted
    if token.type == "$END":
        stack = error.state.value_stack
        opened = [item for item in stack if isinstance(item, Token) and item.type == "LPAR"]
        if opened and not wants_value:
            return "this parenthesis is never closed", opened[-1].start_pos or 0
        cause = "expected a number, a name or '('" if wants_value else "something is missing"
        return f"{cause} at the end", token.end_pos or 0
    shown = repr(token.split()[0][:20])
    if wants_value:
        return f"expected a number, a name or '(', but found {shown}", position(token)
    if token.type == "COMMA":
        return "unexpected ','; a decimal point is written '.'", position(token)
    return f"unexpected {shown}", position(token)
