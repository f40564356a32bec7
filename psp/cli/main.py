"""The command: what it runs, and how errors end it."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from psp.cli.options import parse_options
from psp.errors import PspError
from psp.runtime import progress
from psp.runtime.messages import plain_warnings

_INTERRUPTED = 130  # as a shell reports Ctrl-C


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = parse_options(list(sys.argv[1:] if arguments is None else arguments))
    atexit.register(gc.freeze)  # the collection at exit would take a tenth of a short command
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that lacks a letter shows its code instead.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with progress.show_progress(), plain_warnings():
            status = _run(options)
        sys.stdout.flush()
        return status
    except PspError as error:
        print(f"psp: {error}", file=sys.stderr)
    except MemoryError:
        print("psp: out of memory", file=sys.stderr)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:  # files report their own errors, so this is standard output
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # the reader has seen enough, as `head` does
            return 0
        print(f"psp: cannot write the output: {error.strerror}", file=sys.stderr)
    return 1


def _run(options: argparse.Namespace) -> int:
    if options.command == "plot":
        from psp.cli.plotting import plot_file

        plot_file(options)
        return 0
    if options.command == "normal-form":
        from psp.cli.normal_form import normalise_file

        normalise_file(options)
        return 0
    if options.command == "frequencies":
        from psp.cli.frequencies import analyse_file

        analyse_file(options)
        return 0
    if options.command in ("convert", "eval", "info"):
        from psp.cli.file_commands import convert, describe, evaluate

        {"convert": convert, "eval": evaluate, "info": describe}[options.command](options)
        return 0

    from psp.cli.repl.session import Session
    from psp.text.source import Source

    session = Session()
    if options.command == "run":
        from psp.formats.files import Input, ReadOptions

        session.run(Input(options.script, ReadOptions()).source)
    elif options.statements is not None:
        session.run(Source(options.statements))
    elif sys.stdin.isatty():
        from psp.cli.repl.prompt import converse

        converse(session)
    else:
        from psp.cli.repl.pipe import read_pipe

        return 0 if read_pipe(session) else 1
    return 0
