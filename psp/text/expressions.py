"""The series of an expression in text."""

from fractions import Fraction

from psp.algebra.series import Series, wrap
from psp.algebra.truncation import NONE, active, replaced_by
from psp.errors import PspError
from psp.text.evaluator import Evaluator
from psp.text.parser import Node, position, syntax_tree, without_collection
from psp.text.scope import EMPTY, Scope
from psp.text.slips import warn_of_twins
from psp.text.source import Source, Span


def parse(text: str) -> Series:
    """The series that an expression stands for, under the active truncation.

    Integers and their quotients are exact; a decimal is a double. `parse(str(f)) == f`.

    >>> parse("x*sin(b - a) + sin(a - b)")
    (1 - x)*sin(a - b)
    """
    if not isinstance(text, str):
        raise PspError(f"parse takes a string, not {type(text).__name__}")
    span = Span(Source(text), 0, len(text))
    with without_collection():
        return series_of(syntax_tree(span, "expression").children[0], span)


def parse_whole(text: str) -> Series:
    """`parse`, whatever truncation is active."""
    with replaced_by(NONE):
        return parse(text)


def series_of(node: Node, span: Span, scope: Scope = EMPTY) -> Series:
    """The value of an expression."""
    rule = active()
    # A negative limit is raised to zero, so that every factor still shows its lowest degree.
    raised = tuple(bound._replace(limit=max(bound.limit, Fraction(0))) for bound in rule.bounds)
    evaluator = Evaluator(span, scope, rule.amplitude, {})
    value = evaluator.value(node, rule._replace(bounds=raised))
    try:
        series = wrap(rule.apply(evaluator.raised(value)))
        warn_of_twins(series)
        return series
    except PspError as error:
        raise span.error(error, position(node)) from None
