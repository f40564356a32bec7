"""The interactive prompt."""

import sys

from prompt_toolkit import PromptSession

import psp
from psp.cli.session import Session
from psp.errors import PspError
from psp.text.source import Source
from psp.text.statements import is_unfinished


def converse(session: Session) -> None:
    """Read and run statements until Ctrl-D or `quit`. No mistake ends the conversation."""
    print(f"psp {psp.__version__}. Type help for help; Ctrl-D leaves.")
    prompt: PromptSession[str] = PromptSession()
    while not session.finished:
        try:
            text = prompt.prompt("psp> ")
            while is_unfinished(text):
                text += "\n" + prompt.prompt("...> ")
            session.run(Source(text))
        except PspError as error:
            print(error, file=sys.stderr)
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
        except EOFError:
            return
