"""Running statements: the same for the prompt, `-c`, a script and a pipe."""

import re
import sys
from typing import Any

from lark import Token, Tree

from psp.cli.dates import julian_date
from psp.cli.repl.call_form import called_command
from psp.cli.repl.commands import COMMANDS
from psp.cli.repl.context import Context
from psp.cli.repl.display import doubts, shorten
from psp.cli.repl.workspace import LAST
from psp.errors import PspError, for_the_prompt
from psp.formats.own.psp_text import Reader
from psp.runtime import progress
from psp.runtime.messages import plain_warnings
from psp.series.series import Series
from psp.storage.names import check_name
from psp.text.builtins.declaration import Type
from psp.text.builtins.table import FUNCTIONS
from psp.text.dialects import translate
from psp.text.evaluator import setting_parts
from psp.text.hints import close_word
from psp.text.parser import Node, position, syntax_tree
from psp.text.source import Source, Span, TextError
from psp.text.statements import statements
from psp.theory import Theory

_MOST_TURNS = 10**9
# These are commands only in their full form.
_ALSO_NAMES = "partial", "relation", "rules", "warnings"
_CALENDAR_DATE_IN_AT = re.compile(
    r"(?im)^[^#\n]*?\bat\s*\([^#;]*?,[\s(\"]*(-?[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}(?![0-9.])(?:T[0-9:.]+)?)"
)


class Session(Context):
    """A statement runs by the method that is named after its rule of the grammar."""

    def run(self, text: Source | Span) -> None:
        for span in statements(translate(text) if isinstance(text, Source) else text):
            if not self.finished:
                with plain_warnings(self.warnings):
                    self.execute(span)

    def execute(self, span: Span, tree: "Tree[Any] | None" = None) -> None:
        try:
            tree = tree or self.parse(span)
            getattr(self, f"_{tree.data}")(tree, span)
        except TextError as error:
            raise TextError(for_the_prompt(error)) from None
        except PspError as error:
            raise span.error(for_the_prompt(error)) from None
        except MemoryError:
            raise span.error("this does not fit in memory") from None
        except RecursionError:
            raise span.error("this is nested too deeply") from None

    def parse(self, span: Span) -> "Tree[Any]":
        """The tree of a statement. A misspelt command must not pass for a product of names."""
        found = re.match(r'([A-Za-z]{3,})[ \t]+[\w"./~]', span.text)
        if found and found[1] not in (*COMMANDS, *self.workspace.series, "for", "exit"):
            words = [word for word in COMMANDS if word not in _ALSO_NAMES]
            if command := close_word(found[1], words):
                raise span.error(f"there is no command {found[1]}; did you mean {command}?")
        if date := _CALENDAR_DATE_IN_AT.search(span.text):  # it would pass for a difference
            raise span.error(
                f"at takes a Julian date; for {date[1]}, write {julian_date(date[1], 'gregorian')}",
                date.start(1),
            )
        if (called := called_command(span)) and called[0] not in self.workspace.definitions:
            return Tree("called_command", list(called))
        return syntax_tree(span, "statement")

    def _called_command(self, tree: "Tree[Any]", span: Span) -> None:
        word, inside = tree.children
        if str(word).lower() == "plot":
            from psp.cli.repl.plot_command import plot_call

            plot_call(self, inside)  # type: ignore[arg-type]
        else:
            COMMANDS[str(word).lower()].run(self, inside)  # type: ignore[arg-type]

    def _expression(self, tree: "Tree[Any]", span: Span) -> None:
        if not self._is_printed(tree.children[0], span):
            self._show(self.value(span, tree.children[0]))

    def _is_printed(self, node: Node, span: Span) -> bool:
        """Run a call of a function whose result is a text, and say whether it was one."""
        if isinstance(node, Token) or node.data != "call":
            return False
        name, *nodes = node.children
        function = FUNCTIONS.get(str(name).lower())
        if function is None or not function.prints or name in self.workspace.definitions:
            return False
        if function.takes_settings:
            nodes = [part for own in nodes for part in setting_parts(own)]
        arguments = [
            str(own) if kind is Type.NAME and isinstance(own, Token) else self.value(span, own)
            for kind, own in zip(function.types_for(len(nodes)), nodes)
        ]
        print(function.call(*arguments))
        return True

    def _show(self, series: Series) -> None:
        self.workspace.assign(LAST, series)
        print(shorten(series) if self.is_watched else series)
        if self.is_watched and self.warnings != "ignore":
            for note in doubts(series, self.workspace.truncation):
                print(f"psp: note: {note}", file=sys.stderr)

    def _assignment(self, tree: "Tree[Any]", span: Span) -> None:
        name, node = tree.children
        like = str(node) if isinstance(node, Token) else ""
        self.workspace.assign(check_name(str(name)), self.value(span, node), like)

    def _definition(self, tree: "Tree[Any]", span: Span) -> None:
        self.workspace.define(tree, span)

    def _loop(self, tree: "Tree[Any]", span: Span) -> None:
        token, *nodes, body = tree.children
        header, name = span.part(0, position(body)), check_name(str(token))
        first, last, step, *_ = *(self.number(header, node) for node in nodes), 1
        if not all(isinstance(number, int) for number in (first, last, step)) or step == 0:
            raise span.error(
                "a loop counts in integers, and its step is not zero", position(nodes[0])
            )
        if abs(last - first) // abs(step) > _MOST_TURNS:
            raise PspError(f"a loop may have {_MOST_TURNS:,} turns at most")
        turns = range(first, last + (1 if step > 0 else -1), step)
        inside = list(
            statements(span.part(position(body) + 1, position(body) + len(str(body)) - 1))
        )
        trees: dict[int, Tree[Any]] = {}
        before = self.workspace.series.get(name)
        try:
            with progress.bar(f"for {name}", len(turns)) as report:
                for done, turn in enumerate(turns):
                    report(done)
                    self.workspace.series[name] = Series(turn)
                    for number, statement in enumerate(inside):
                        if self.finished:
                            return
                        if number not in trees:
                            trees[number] = self.parse(statement)
                        self.execute(statement, trees[number])
        finally:  # the counter must not replace a symbol of the same name from now on
            self.workspace.series.pop(name, None)
            if before is not None:
                self.workspace.series[name] = before

    def _command(self, tree: "Tree[Any]", span: Span) -> None:
        text = str(tree.children[0])
        word = re.split(r"[\s(]", text)[0]
        if "?" in word:
            COMMANDS["help"].run(self, span.part(0, len(text)))
            return
        rest = span.part(
            len(text) - len(text[len(word) :].lstrip()), max(len(text.rstrip()), len(word))
        )
        command = COMMANDS["quit" if word == "exit" else word]
        command.run(self, rest if rest.begin <= rest.end else span.part(len(word), len(word)))

    def _time(self, tree: "Tree[Any]", span: Span) -> None:
        """@time begins a set of time arguments, and @argument adds to the latest."""
        reader, latest = Reader(), self.workspace.timings.latest
        reader.time = latest.time if tree.data == "argument" else None
        reader.enter(tree, span)
        if tree.data == "argument":
            self.workspace.timings.add_arguments(reader.arguments)
        else:
            self.workspace.take_in(Theory({}, time=reader.time))

    _argument = _time
