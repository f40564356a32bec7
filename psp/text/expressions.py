"""The series of an expression in text."""

import math
from collections.abc import Container
from typing import Any

from psp.algebra.completeness.lost_order import shortfalls, warn_of_loss
from psp.algebra.completeness.tails import Tail
from psp.algebra.rules import NO_RULES
from psp.errors import PspError
from psp.runtime.messages import expecting_lost_order
from psp.series.rules_in_force import ruled_by
from psp.series.series import Series, finish, known_of
from psp.series.truncation import active, are_steps_exact, replaced_by, take_steps_as_exact
from psp.storage.bounds import NONE, Truncation
from psp.storage.fractions import Fractions
from psp.text import bulk
from psp.text.dialects import translate
from psp.text.evaluator import Evaluator
from psp.text.parser import Node, position, syntax_tree, without_collection
from psp.text.scope import EMPTY, Scope
from psp.text.slips import warn_of_twins
from psp.text.source import Source, Span

_MOST_ATTEMPTS = 6
_LEAST_STEP = 4  # Where the lost order is unknown, the margin doubles, but grows by at least this.


def parse(text: str) -> Series:
    """Return the series that an expression in text stands for, under the active truncation.

    Integers and their quotients are exact; a decimal is a double. `parse(str(f)) == f`.

    >>> parse("x*sin(b - a) + sin(a - b)")
    (1 - x)*sin(a - b)
    """
    if not isinstance(text, str):
        raise PspError(f"parse takes a string, not {type(text).__name__}")
    source = translate(Source(text))
    return _parse(
        source._replace(text=source.text.rstrip().removesuffix(";"))
        if ";" in source.text[-99:]
        else source
    )


def _parse(source: Source) -> Series:
    text = source.text
    if len(text) >= bulk.SHORTEST and (series := bulk_series(text, 0, len(text))) is not None:
        return series
    span = Span(source, 0, len(text))
    with without_collection():
        return series_of(syntax_tree(span, "expression").children[0], span)


def bulk_series(text: str, begin: int, end: int, bound: Container[str] = ()) -> Series | None:
    """Return the series in a part of a text, if it is canonical."""
    if active().small or (store := bulk.canonical_sum(text, begin, end, bound)) is None:
        return None
    warn_of_twins(series := finish(Fractions(store), tail=(), truncation=active(), operands=[]))
    return series


def parse_whole(text: str) -> Series:
    """Return the series of a text in our own spelling, free of any truncation and rules."""
    with replaced_by(NONE), ruled_by(NO_RULES):
        return _parse(Source(text))


def series_of(node: Node, span: Span, scope: Scope = EMPTY) -> Series:
    """Return the value of an expression. The work goes further until the value is complete."""
    rule = active()
    # A negative limit is raised to zero, so that every factor still shows its lowest degree.
    margins: list[Any] = [max(-bound.limit, 0) for bound in rule.bounds]
    series, given = _attempt(node, span, scope, rule, margins)
    lacking = shortfalls(known_of(series).tail, given, rule)
    for _ in range(_MOST_ATTEMPTS):
        if not any(lacking):
            break
        margins = [
            margin + (max(margin, _LEAST_STEP) if lack == math.inf else lack)
            for margin, lack in zip(margins, lacking)
        ]
        try:
            better, _ = _attempt(node, span, scope, rule, margins)
        except PspError:
            break
        if sum(still := shortfalls(known_of(better).tail, given, rule)) >= sum(lacking):
            break
        series, lacking = better, still
    if are_steps_exact():
        series = series.assume_complete()
    else:
        warn_of_loss(known_of(series).tail, given, rule)
    warn_of_twins(series)
    return series


@expecting_lost_order()
@take_steps_as_exact(False)
def _attempt(
    node: Node, span: Span, scope: Scope, rule: Truncation, margins: list[Any]
) -> tuple[Series, list[Tail]]:
    """Return the value under some margins, and the tails of the series that it uses."""
    evaluator = Evaluator(span, scope, rule.amplitude, {})
    value = evaluator.value(node, rule._replace(bounds=rule.loosen(margins).bounds))
    try:
        f = known_of(evaluator.raise_family(value))
        return finish(f.terms, tail=f.tail, truncation=rule, operands=[f]), evaluator.given
    except PspError as error:
        raise span.error(error, position(node)) from None
