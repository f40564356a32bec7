"""The line editor: history, completion, highlighting and the status line."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_searching
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.output import ColorDepth, create_output
from prompt_toolkit.styles import Style

from psp.cli.repl import display
from psp.cli.repl.commands import COMMANDS
from psp.cli.repl.session import Session
from psp.text.builtins.table import FUNCTIONS
from psp.text.statements import is_unfinished

_COLOURS = {
    "prompt": "bold",
    "command": "ansimagenta bold",
    "function": "ansicyan",
    "defined": "ansigreen",
    "number": "ansiyellow",
    "comment": "ansibrightblack",
}
_PIECES = re.compile(
    r"(?P<comment>#.*)|(?P<name>[^\W\d][\w']*)|(?P<number>[0-9.]+(?:[eE][-+]?[0-9]+)?j?)|."
)
_LOOP_WORDS = ("for", "from", "to", "step")
_WORDS_AFTER = {
    "truncate": ("degree", "in", "small", "harmonic", "amplitude", "off"),
    "coefficients": ("exact", "double", "ball"),
    "workspace": ("save", "restore"),
    "plot": ("spectrum", "norms"),
}


def editor(session: Session) -> PromptSession[str]:
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    def run_or_go_on(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if is_unfinished(buffer.text) and not buffer.text.endswith("\n"):  # an empty line gives up
            buffer.insert_text("\n")
        else:
            buffer.validate_and_handle()

    return PromptSession(
        [("class:prompt", "psp> ")],
        multiline=True,
        prompt_continuation="...> ",
        key_bindings=keys,
        history=_history(),
        completer=_Completer(session),
        complete_while_typing=False,
        lexer=_Highlighter(session),
        bottom_toolbar=lambda: " " + display.status(session.workspace),
        style=Style.from_dict(_COLOURS),
        color_depth=ColorDepth.MONOCHROME if os.environ.get("NO_COLOR") else None,
        output=create_output(always_prefer_tty=True),
    )


def _history() -> History:
    try:
        folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "psp"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "history").open("ab").close()
    except (OSError, RuntimeError):  # no home, or one that cannot be written
        return InMemoryHistory()
    return FileHistory(folder / "history")


class _Completer(Completer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        statement = re.split(r"[;{\n]", document.text_before_cursor)[-1].lstrip()
        pattern = r'(?:(?:load|save|workspace\s+\w+)\s+|plot\s.*\bfile=)(?:"([^"]*)|(\S*))'
        if path := re.fullmatch(pattern, statement):
            yield from _paths(
                Document(path[1] or path[2] or ""), event, is_quoted=path[1] is not None
            )
            return
        typed = re.findall(r"(?:[^\W\d][\w']*)?$", statement)[0]
        for text, meaning in self._candidates(statement.removesuffix(typed).split()).items():
            if text.startswith(typed):
                yield Completion(text, -len(typed), display_meta=meaning)

    def _candidates(self, words_before: list[str]) -> dict[str, str]:
        workspace, first = self._session.workspace, "".join(words_before[:1])
        commands = {name: command.summary for name, command in COMMANDS.items()}
        functions = {name: function.summary for name, function in FUNCTIONS.items()}
        if first == "help":
            return commands | functions
        candidates = dict.fromkeys(_WORDS_AFTER.get(first, ()), "")
        if first not in ("coefficients", "workspace"):
            for series in workspace.series.values():
                candidates |= dict.fromkeys(series.variables + series.angles, "symbol")
            candidates |= {name: display.summary(f) for name, f in workspace.series.items()}
        if first not in ("coefficients", "workspace", "truncate", "delete", "save"):
            candidates |= {f"{name}(": "your function" for name in workspace.definitions}
            candidates |= {f"{name}(": summary for name, summary in functions.items()}
        return candidates if words_before else commands | candidates


def _paths(document: Document, event: CompleteEvent, is_quoted: bool) -> Iterator[Completion]:
    """With a slash after a folder, so that the next Tab goes into it. A file closes the quote."""
    for found in PathCompleter(expanduser=True).get_completions(document, event):
        text = found.text + ("/" if found.display_text.endswith("/") else '"' * is_quoted)
        yield Completion(text, found.start_position, found.display)


class _Highlighter(Lexer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        return lambda number: [
            (f"class:{self._style(piece)}", piece[0])
            for piece in _PIECES.finditer(document.lines[number])
        ]

    def _style(self, piece: re.Match[str]) -> str:
        if piece.lastgroup != "name":
            return piece.lastgroup or "plain"
        word, workspace = piece[0], self._session.workspace
        before, after = piece.string[: piece.start()].rstrip(), piece.string[piece.end() :]
        if after.startswith("(") and (word.lower() in FUNCTIONS or word in workspace.definitions):
            return "function"
        if word in workspace.series:
            return "defined"
        is_first = before[-1:] in ("", ";", "{")
        in_loop = word in _LOOP_WORDS and "for" in piece.string.split()
        return "command" if (is_first and word in COMMANDS) or in_loop else "plain"
