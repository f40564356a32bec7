"""The command line: its arguments, and how errors end it."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

import psp
from psp.errors import PspError

_INTERRUPTED = 130  # as a shell reports Ctrl-C


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = _options(list(sys.argv[1:] if arguments is None else arguments))
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    try:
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
    if options.command in ("convert", "eval", "info"):
        from psp.cli import file_commands

        file_commands.COMMANDS[options.command](options)
        return 0

    from psp.cli.session import Session
    from psp.text.source import Source

    session = Session()
    if options.command == "run":
        from psp.formats.files import Input

        session.run(Input(options.script).source)
    elif options.statements is not None:
        session.run(Source(options.statements))
    elif sys.stdin.isatty():
        from psp.cli.prompt import converse

        converse(session)
    else:
        from psp.cli.pipe import read_pipe

        return 0 if read_pipe(session) else 1
    return 0


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="psp",
        description="A Poisson-series processor. Without arguments it opens a prompt, "
        "or reads statements from a pipe.",
    )
    parser.add_argument("--version", action="version", version=f"psp {psp.__version__}")
    parser.add_argument(
        "-c", dest="statements", metavar="STATEMENTS", help="run statements, separated by ';'"
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, source: str | None = None) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        if source:
            subparser.add_argument("file", metavar=source, help="a file, or - for standard input")
            subparser.add_argument(
                "--from", dest="source_format", metavar="FORMAT", help="default: by its content"
            )
        return subparser

    command("run", "run a script of statements").add_argument("script", metavar="SCRIPT")
    convert = command("convert", "convert a file of series to another format", "IN")
    convert.add_argument("target", metavar="OUT", help="a file, or - for standard output")
    convert.add_argument("--to", dest="target_format", metavar="FORMAT", help="default: by suffix")
    evaluate = command("eval", "print the value of each series in a file", "FILE")
    evaluate.add_argument("--jd", nargs="+", action="extend", metavar="DATE", help="Julian dates")
    evaluate.add_argument(
        "--at", nargs="+", action="extend", metavar="NAME=VALUE", help="values; angles in radians"
    )
    command("info", "describe a file of series", "FILE")

    if arguments[:1] == ["-c"] and len(arguments) > 1:  # "-x^2" is no option here
        arguments[:2] = [f"-c={arguments[1]}"]
    options = parser.parse_args(arguments)
    if options.command and options.statements is not None:
        parser.error(f"-c cannot be combined with {options.command}")
    if options.command == "eval" and not (options.jd or options.at):
        evaluate.error("give dates with --jd, or values with --at")
    return options
