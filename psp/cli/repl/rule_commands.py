"""The commands that declare relations and partial derivatives."""

from psp.algebra.rules import NO_RULES, Rules
from psp.algebra.slopes import extend_rules
from psp.cli.repl.context import Context
from psp.errors import PspError
from psp.series.rules import root_of
from psp.series.series import from_data, known_of
from psp.storage.names import name_list
from psp.text.source import Span


def declare_relation(context: Context, rest: Span) -> None:
    left = rest.text.partition("=")[0]
    square = known_of(context.value(rest.part(len(left) + 1), as_typed=True))
    context.workspace.rules = extend_rules(context.workspace.rules, {root_of(left): square}, {})


def declare_partial(context: Context, rest: Span) -> None:
    left = rest.text.partition("=")[0]
    if len(names := name_list(left)) != 2:
        raise PspError("name the dependent name and the variable, as in: partial e, L = ...")
    slope = known_of(context.value(rest.part(len(left) + 1), as_typed=True))
    context.workspace.rules = extend_rules(
        context.workspace.rules, {}, {names[0]: {names[1]: slope}}
    )


def forget_rules(context: Context, rest: Span) -> None:
    if rest.text != "off":
        raise PspError("type rules off to forget the rules, or list to see them")
    context.workspace.rules = NO_RULES


def statements_of(rules: Rules) -> list[str]:
    """Return the statements that declare some rules."""
    lines = [f"relation {name}^2 = {from_data(square)}" for name, square in rules.squares.items()]
    for name, slopes in rules.partials.items():
        lines += [f"partial {name}, {x} = {from_data(slope.terms)}" for x, slope in slopes.items()]
    return lines
