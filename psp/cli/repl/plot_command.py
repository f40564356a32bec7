"""The `plot` command of the prompt, in words or as a call."""

import re

from psp.cli.dates import julian_date
from psp.cli.plotting import Request, draw
from psp.cli.repl.call_form import items_of, split_brackets
from psp.cli.repl.context import Context
from psp.cli.repl.time_arguments import Origins
from psp.cli.repl.words import unquote, words_of
from psp.cli.repl.workspace import LAST
from psp.storage.names import name_list
from psp.text.source import Span
from psp.theory import UNNAMED

_SETTING = re.compile(r"([\w']+)\s*=\s*")
_NAME = re.compile(r"[^\W\d][\w']*")


def plot_statement(context: Context, rest: Span) -> None:
    """Run a statement such as plot f, g M=0..2*pi e=0.1."""
    kind = re.match(r"(?:(spectrum|norms)(?:\s+|$))?", rest.text)
    assert kind
    rest, request = rest.part(kind.end()), Request(kind[1] or "", [], [], {}, None, None)
    # A setting such as e=0.1 may also stand inside a call, and belongs to that call then.
    outside = (
        found.start()
        for found in re.finditer(r"[\w']+=", rest.text)
        if rest.text.count("(", 0, found.start()) <= rest.text.count(")", 0, found.start())
    )
    end = next(outside, len(rest.text))
    for word in words_of(rest.part(end)):
        request = _with_setting(context, request, word)
    _draw(context, items_of(rest.part(0, end)), request, as_call=False)


def plot_call(context: Context, inside: Span) -> None:
    """Run a call such as plot(f, g, M, 0, 2*pi, e=0.1). A range may stand in brackets."""
    request, waiting = Request("", [], [], {}, None, None), items_of(inside)
    expressions: list[Span] = []
    while waiting:
        group = items_of(inner) if (inner := split_brackets(waiting[0])) else []
        if _SETTING.match(waiting[0].text):
            request = _with_setting(context, request, waiting.pop(0))
        elif len(group) > 1:
            waiting[:1] = group
        elif expressions and _is_range(context, waiting[:3]):
            (name, first, last), waiting = waiting[:3], waiting[3:]
            request.ranges.append((name.text, context.number(first), context.number(last)))
        else:
            expressions.append(waiting.pop(0))
    _draw(context, expressions or [inside.part(0, 0)], request, as_call=True)


def _is_range(context: Context, items: list[Span]) -> bool:
    if len(items) < 3 or not _NAME.fullmatch(items[0].text):
        return False
    if any(
        _SETTING.match(end.text) or len(items_of(split_brackets(end) or end)) > 1 for end in items
    ):
        return False
    ends = (context.value(end) for end in items[1:])
    return not any(end.variables or end.angles for end in ends)


def _with_setting(context: Context, request: Request, word: Span) -> Request:
    if not (found := _SETTING.match(word.text)) or not (value := word.part(found.end())).text:
        raise word.error("expected a setting without blanks, like M=0..2*pi or e=0.1")
    key, (start, dots, stop) = found[1], value.text.partition("..")
    if key == "file":
        return request._replace(file=unquote(value))
    if key == "in":
        return request._replace(variables=name_list(value.text))
    if key == "dates":
        request.dates[:] = julian_date(start), julian_date(stop)
    elif dots:
        first, last = map(context.number, (value.part(0, len(start)), value.part(len(start) + 2)))
        request.ranges.append((key, first, last))
    else:
        request.values[key] = context.number(value)
    return request


def _draw(context: Context, expressions: list[Span], request: Request, as_call: bool) -> None:
    """Give each named series a panel with its unit. Expressions share one, under their texts."""
    workspace, texts = context.workspace, [" ".join(span.text.split()) for span in expressions]
    are_named = set(texts) <= workspace.series.keys() - {LAST}
    if are_named and not (as_call and len(texts) > 1 and workspace.units.keys().isdisjoint(texts)):
        draw(workspace.theory({name: workspace.series[name] for name in texts}), request)
        return
    series, origins = {}, Origins()
    for number, span in enumerate(expressions):
        series[f"curve{number + 1}"] = f = context.subject(span)
        origins |= workspace.origins_of(f, Origins())
    labels = None if texts in ([""], [LAST]) else texts
    if labels is None:
        series = {UNNAMED: series["curve1"]}
    draw(workspace.theory(series, origins), request._replace(labels=labels))
