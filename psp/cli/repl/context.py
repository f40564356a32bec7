"""What a command can use of the prompt: its workspace, and the values of expressions."""

import re
from abc import ABC, abstractmethod

from psp.algebra.rules import NO_RULES
from psp.cli.repl.workspace import LAST, Workspace
from psp.coefficients.base import Number
from psp.errors import PspError
from psp.runtime.messages import Action
from psp.series.rules_in_force import ruled_by
from psp.series.series import Series, number_of
from psp.series.truncation import replaced_by
from psp.storage.bounds import NONE
from psp.text.parser import Node, position, syntax_tree
from psp.text.source import Source, Span, TextError

_LAST_RESULT = re.compile(r"(?<![\w'])_(?![\w'])")


class Context(ABC):
    def __init__(self, is_watched: bool = False) -> None:
        self.workspace = Workspace()
        self.is_watched = is_watched  # A person is typing at a terminal.
        self.finished = False
        self.warnings: Action = None

    @abstractmethod
    def run(self, text: Source | Span) -> None:
        """Run the statements of a text, up to the first error."""

    def value(self, span: Span, node: Node | None = None, as_typed: bool = False) -> Series:
        """The value of an expression; `as_typed`, without the truncation and kind that are set."""
        if node is None:
            node = syntax_tree(span, "expression").children[0]
        found = _LAST_RESULT.search(span.text, position(node))
        if found and LAST not in self.workspace.series:
            raise span.error("_ is the last result, and there is none yet", found.start())
        rule, rules = (
            (NONE, NO_RULES) if as_typed else (self.workspace.truncation, self.workspace.rules)
        )
        with replaced_by(rule), ruled_by(rules):
            return self.workspace.value(node, span, "exact" if as_typed else self.workspace.family)

    def number(self, span: Span, node: Node | None = None) -> Number:
        try:
            return number_of(self.value(span, node, as_typed=True), "this")
        except TextError:
            raise
        except PspError as error:
            raise span.error(error, None if node is None else position(node)) from None

    def notify(self, message: str) -> None:
        """Say what was done, but only to a person."""
        if self.is_watched:
            print(message)

    def subject(self, span: Span) -> Series:
        """Return the series that a command is about. The last result is the default.

        A series that is given by its name is not truncated.
        """
        name = span.text.strip() or LAST
        if name in self.workspace.series:
            return self.workspace.series[name]
        if not span.text.strip():
            raise PspError("name a series: there is no last result yet")
        return self.value(span)
