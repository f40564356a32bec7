"""The interactive prompt."""

import sys

import psp
from psp.cli.repl.editor import editor
from psp.cli.repl.session import Session
from psp.errors import PspError
from psp.text.source import Source


def converse(session: Session) -> None:
    """Read and run statements until Ctrl-D or `quit`. No mistake ends the conversation."""
    session.is_watched = sys.stdout.isatty()
    session.notify(f"psp {psp.__version__}. Type help for help; Tab completes; Ctrl-D leaves.")
    lines = editor(session)
    while not session.finished:
        try:
            text = lines.prompt()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        try:
            session.run(Source(text))
        except PspError as error:
            print(error, file=sys.stderr)
        except KeyboardInterrupt:
            print("\ninterrupted; all names keep their values", file=sys.stderr)
        sys.stdout.flush()
