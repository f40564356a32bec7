"""From text to a syntax tree, by the grammar in `grammar/psp.lark`."""

from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from psp.text.source import Span

Node: TypeAlias = "Tree[Any] | Token"
Start = Literal["expression", "statement", "entry"]


def syntax_tree(span: Span, start: Start) -> "Tree[Any]":
    """The tree of one expression, one statement of the prompt, or one entry of a file."""
    try:
        return _parser(start).parse(span.text)
    except UnexpectedInput as error:
        raise span.error(*_explained(error, span.text)) from None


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


def _explained(error: UnexpectedInput, text: str) -> tuple[str, int]:
    """The cause of a syntax error in plain words, and its position."""
    if not isinstance(error, UnexpectedToken):
        offset = error.pos_in_stream or 0
        if text[offset] == "@":
            return "unknown directive", offset
        return f"unexpected character {text[offset]!r}", offset
    token, accepted = error.token, error.accepts or error.expected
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
    if token.type in ("NAME", "INTEGER", "DECIMAL", "IMAGINARY", "LPAR") and "TIMES" in accepted:
        return f"expected an operator such as '*' before {shown}", position(token)
    return f"unexpected {shown}", position(token)
