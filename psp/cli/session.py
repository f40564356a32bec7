"""Running statements: the same for the prompt, `-c`, a script and a pipe."""

import re
from collections.abc import Callable

from psp.algebra.series import Series
from psp.algebra.truncation import NONE, described, replaced_by
from psp.errors import PspError
from psp.storage.names import checked_name
from psp.text.expressions import parse, series_of
from psp.text.functions import FUNCTIONS
from psp.text.parser import syntax_tree
from psp.text.source import Source, Span, TextError
from psp.text.statements import statements

_TRUNCATE = "truncate [degree N [in NAME...]] [harmonic N] [amplitude A], or truncate off"


class Session:
    """The names that have been assigned, and the truncation that has been set."""

    def __init__(self, show: Callable[[Series], None] = print) -> None:
        self.names: dict[str, Series] = {}
        self.truncation = NONE
        self.finished = False
        self.show = show

    def run(self, source: Source) -> None:
        """Run the statements of a text, up to the first error."""
        for span in statements(source):
            if not self.finished:
                self.execute(span)

    def execute(self, span: Span) -> None:
        tree = syntax_tree(span, "statement")
        try:
            if tree.data == "command":
                word, *rest = str(tree.children[0]).split()
                getattr(self, f"_{word}")(" ".join(rest))
                return
            name = checked_name(str(tree.children[0])) if tree.data == "assignment" else "_"
            if tree.data == "expression" and tree.children[0] == "_" and "_" not in self.names:
                raise PspError("_ is the last result, and there is none yet")
            with replaced_by(self.truncation):
                self.names[name] = series_of(tree.children[-1], span, self.names)
            if tree.data == "expression":
                self.show(self.names[name])
        except TextError:
            raise
        except PspError as error:
            raise span.error(error) from None

    def _truncate(self, words: str) -> None:
        found = re.fullmatch(
            r"off|(?:degree (\S+)(?: in (.+?))?)? ?(?:harmonic ([0-9]+))? ?(?:amplitude (\S+))?",
            words,
        )
        if not found or not words:
            raise PspError(f"expected {_TRUNCATE}")
        degree, variables, harmonic, amplitude = found.groups()
        self.truncation = described(
            parse(degree).coefficient(1) if degree else None,
            variables,
            None,
            int(harmonic) if harmonic else None,
            parse(amplitude).coefficient(1) if amplitude else None,
        )

    def _help(self, words: str) -> None:
        print("Type an expression like (1 + e*cos(M))^2, or name = expression. _ is the last one.")
        for function in FUNCTIONS.values():
            print(f"  {function.usage:28}{function.summary}")
        print(f"  {_TRUNCATE}\n  quit")

    def _quit(self, words: str) -> None:
        self.finished = True

    _exit = _quit
