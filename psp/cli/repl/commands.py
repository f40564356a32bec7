"""The commands of the prompt: one table for running them, for help and for completion."""

import re
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

from psp.cli import options
from psp.cli.repl import display, rule_commands, workspace_file
from psp.cli.repl.context import Context
from psp.cli.repl.storage_view import describe_storage
from psp.cli.repl.words import unquote, words_of
from psp.cli.repl.workspace import LAST
from psp.errors import PspError
from psp.runtime.messages import Action
from psp.series.truncation import truncation_from_arguments
from psp.storage.bounds import NONE
from psp.storage.names import name_list
from psp.text.source import Span
from psp.theory import UNNAMED

_TABLE_ROWS = 20


class Command(NamedTuple):
    run: Callable[[Context, Span], None]
    usage: str
    summary: str
    example: str  # statements, and after " → " what they print, if anything


def _misuse(name: str) -> PspError:
    return PspError(f"{name} is used as: {COMMANDS[name].usage}")


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise PspError(f"{message}; {_misuse(self.prog)}")


def _truncate(context: Context, rest: Span) -> None:
    words, rule = words_of(rest), NONE
    if not words:
        print(display.truncation_text(context.workspace.truncation))
        return
    while words and rest.text != "off":
        if len(words) < 2 or (key := words[0].text) not in ("degree", "harmonic", "amplitude"):
            raise words[0].error(_misuse("truncate"))
        limits: dict[str, Any] = {key: context.number(words[1])}
        words = words[2:]
        if key == "degree" and words and words[0].text in ("in", "small"):
            weights: dict[str, Any] = {}
            is_small, words = words[0].text == "small", words[1:]
            while words and words[0].text not in ("degree", "harmonic", "amplitude"):
                names, equals, _ = (word := words.pop(0)).text.partition("=")
                weight = context.number(word.part(len(names) + 1)) if equals else 1
                weights |= dict.fromkeys(name_list(names), weight)
            if not weights:
                raise _misuse("truncate")
            limits |= {"weights": weights, "small": list(weights) * is_small}
        rule = rule.within(truncation_from_arguments(**limits))
    context.workspace.truncation = rule


def _coefficients(context: Context, rest: Span) -> None:
    words = words_of(rest)
    if not words:
        print(display.family_text(context.workspace))
    elif len(words) == 1 or (len(words) == 2 and words[0].text == "ball"):
        context.workspace.set_family(words[0].text, context.number(words[1]) if words[1:] else 53)
    else:
        raise _misuse("coefficients")


def _warnings(context: Context, rest: Span) -> None:
    actions: dict[str, Action] = {"on": None, "off": "ignore", "error": "error"}
    if rest.text not in actions:
        raise _misuse("warnings")
    context.warnings = actions[rest.text]


def _list(context: Context, rest: Span) -> None:
    if rest.text:
        raise _misuse("list")
    for name, series in context.workspace.series.items():
        if name != LAST:
            print(f"{name}: {display.summary(series)}")
    for definition in context.workspace.definitions.values():
        print(" ".join(definition.span.text.split()))
    for statement in rule_commands.statements_of(context.workspace.rules):
        print(statement)


def _delete(context: Context, rest: Span) -> None:
    workspace = context.workspace
    known = [*workspace.series, *workspace.definitions]
    if not (names := known if rest.text == "all" else name_list(rest.text)) and not rest.text:
        raise _misuse("delete")
    if strays := [name for name in names if name not in known]:
        raise rest.error(f"nothing has the name {strays[0]}", rest.text.find(strays[0]))
    for name in names:
        workspace.forget(name)
        workspace.definitions.pop(name, None)


def _load(context: Context, rest: Span) -> None:
    from psp.cli.transfer import load_theory

    words, name = list(map(unquote, words_of(rest))), None
    if words[1:2] == ["as"] and len(words) > 2:
        words, name = [words[0], *words[3:]], words[2]
    parser = _Parser(prog="load", add_help=False)
    options.add_reading(parser, "FILE")
    if (chosen := parser.parse_args(words)).file == "-":
        raise PspError("standard input is where the statements come from; name a file")
    theory, _ = load_theory(chosen)
    if name is not None:
        theory = theory.renamed(
            {old: name if len(theory) == 1 else f"{name}_{old}" for old in theory}
        )
    context.workspace.take_in(theory)
    for key, series in theory.items():
        context.notify(f"{key}: {display.summary(series)}")


def _save(context: Context, rest: Span) -> None:
    from psp.cli.transfer import save_theory

    parser = _Parser(prog="save", add_help=False)
    options.add_writing(parser)
    parser.add_argument("names", nargs="*")
    chosen = parser.parse_intermixed_args(list(map(unquote, words_of(rest))))
    known = context.workspace.series
    names = name_list(" ".join(chosen.names)) or [n for n in known if n != LAST] or list(known)
    if strays := [name for name in names if name not in known]:
        raise PspError(f"there is no series {strays[0]}")
    sys.stdout.flush()
    save_theory(
        context.workspace.theory({UNNAMED if n == LAST else n: known[n] for n in names}), chosen
    )
    context.notify(f"saved {', '.join(names)}")


def _workspace(context: Context, rest: Span) -> None:
    match list(map(unquote, words_of(rest))):
        case ["save", path]:
            workspace_file.save(context.workspace, path)
        case ["restore", path]:
            context.workspace = workspace_file.restore(path)
        case _:
            raise _misuse("workspace")


def _time(context: Context, rest: Span) -> None:
    if not rest.text:
        raise _misuse("time")
    begun = time.perf_counter()
    context.run(rest)
    sys.stdout.flush()
    print(f"time: {time.perf_counter() - begun:.3f} s", file=sys.stderr)


def _table(context: Context, rest: Span) -> None:
    everything = re.match(r"all(\s+|$)", rest.text)
    series = context.subject(rest.part(everything.end()) if everything else rest)
    rows = _TABLE_ROWS if context.is_watched and not everything else len(series)
    print(*display.amplitude_table(series, rows) or ["0"], sep="\n")
    if rows < len(series):
        print(f"... {len(series):,} terms in all; table all {rest.text or LAST} prints them")


def _plot(context: Context, rest: Span) -> None:
    from psp.cli.repl.plot_command import plot_statement

    plot_statement(context, rest)


def _help(context: Context, rest: Span) -> None:
    from psp.cli.repl.manual import page

    print(page(rest.text.strip("()? "), COMMANDS))


def _quit(context: Context, rest: Span) -> None:
    context.finished = True


def _entry(run: Callable[[Context, Span], None], text: str) -> Command:
    """From three lines: the usage, the summary and the example."""
    usage, summary, example = map(str.strip, text.splitlines())
    return Command(run, usage, summary, example)


_TABLE = [
    _entry(_truncate, """truncate [degree N [in|small x y=W...]] [harmonic N] [amplitude A] | off
        cut every result from now on
        truncate degree 2 in e; 1/(1 - e) → 1 + e + e^2"""),
    _entry(_coefficients, """coefficients exact | double | ball [BITS]
        the kind of every result from now on; with 1j in it, each is complex
        coefficients double; sqrt(2)*x → 1.4142135623730951*x"""),
    _entry(rule_commands.declare_relation, """relation NAME^2 = POLYNOMIAL
        reduce every result from now on by this relation
        relation eta^2 = 1 - e^2; eta^3 → eta - e^2*eta"""),
    _entry(rule_commands.declare_partial, """partial NAME, VARIABLE = EXPRESSION
        make a name depend on a variable, for diff and bracket
        partial n, L = -3*n/L; diff(n^2, L) → -6*L^-1*n^2"""),
    _entry(rule_commands.forget_rules, """rules off
        forget all relations and partials; list shows them
        relation r^2 = 2; rules off; r^2 → r^2"""),
    _entry(_warnings, """warnings on | off | error
        show warnings, hide them, or make each an error that stops its statement
        truncate degree 2; r = 1/(1 - e); warnings off; diff(r, e) → 1 + 2*e"""),
    _entry(lambda context, rest: print(context.subject(rest)), """show [f]
        print the whole of a series, however long
        f = (1 + x)^2; show f → 1 + 2*x + x^2"""),
    _entry(_table, """table [all] [f]
        the terms by amplitude, the largest first
        table -3*e*cos(M) → -3  e*cos(M)"""),
    _entry(lambda context, rest: print(context.subject(rest).to_latex()), r"""latex [f]
        a series as LaTeX; also latex(f)
        latex e/2*sin(omega) → \frac{1}{2} e \sin(\omega)"""),
    _entry(lambda context, rest: print(describe_storage(context.subject(rest))), """storage [f]
        how a small series is stored: its nodes, indices and tree
        storage 1 - e*cos(M)"""),
    _entry(_plot,
        """plot [spectrum | norms] f, ... [x=A..B [y=A..B] | dates=A..B] [e=VALUE...] [file=PATH]
        curves, level lines, a spectrum or norms; also plot(f, g, M, 0, 2*pi, e=0.1)
        plot radius(8) M=0..2*pi e=0.3 file=radius.png"""),
    _entry(_list, """list
        the names that are defined
        r = 1 - e*cos(M); list → r: 2 exact terms in e, M"""),
    _entry(_delete, """delete NAME... | all
        make names stand for themselves again
        e = 1/2; delete e; e → e"""),
    _entry(_load, """load FILE [as NAME] [the options of psp info]
        read a file in any format, and define its series
        f = x^2; save f.csv f; load f.csv as g; g → x^2"""),
    _entry(_save, """save FILE [NAME...] [--to FORMAT] [--angles NAME...] [--double]
        write some series, or all, in the format that the suffix names
        r = radius(4); save radius.f90 r"""),
    _entry(_workspace, """workspace save FILE | restore FILE
        keep or bring back all series, functions and settings
        f = x; workspace save work.json; delete all; workspace restore work.json; f → x"""),
    _entry(_time, """time STATEMENT
        run a statement, and say how long it took
        time f = (1 + x + y)^20"""),
    _entry(_help, """help [NAME]
        this overview, or one entry with an example; ?diff is short for help diff
        help diff"""),
    _entry(_quit, """quit
        leave, as Ctrl-D does
        quit"""),
]  # fmt: skip

COMMANDS = {command.usage.split()[0]: command for command in _TABLE}
