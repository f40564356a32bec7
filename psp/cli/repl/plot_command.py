"""The `plot` command of the prompt."""

import re

from psp.cli.dates import julian_date
from psp.cli.plotting import Request, draw
from psp.cli.repl.context import Context
from psp.cli.repl.words import unquoted, words_of
from psp.storage.names import name_list
from psp.text.source import Span
from psp.theory import UNNAMED


def plot_statement(context: Context, rest: Span) -> None:
    kind = re.match(r"(?:(spectrum|norms)(?:\s+|$))?", rest.text)
    first_setting = re.search(r"[\w']+=|$", rest.text)
    assert kind and first_setting
    expression = rest.part(kind.end(), max(first_setting.start(), kind.end()))
    request = Request(kind[1] or "", [], [], {}, None, None)
    for word in words_of(rest.part(first_setting.start())):
        key, equals, text = word.text.partition("=")
        value, (start, dots, stop) = word.part(len(key) + 1), text.partition("..")
        if not equals or not text:
            raise word.error("expected a setting without blanks, like M=0..2*pi or e=0.1")
        if key == "file":
            request = request._replace(file=unquoted(value))
        elif key == "in":
            request = request._replace(variables=name_list(text))
        elif key == "dates":
            request.dates[:] = julian_date(start), julian_date(stop)
        elif dots:
            first, last = map(
                context.number, (value.part(0, len(start)), value.part(len(start) + 2))
            )
            request.ranges.append((key, first, last))
        else:
            request.values[key] = context.number(value)
    names, known = [name.strip() for name in expression.text.split(",")], context.workspace.series
    if set(names) <= known.keys() - {"_"}:
        series = {name: known[name] for name in names}
    else:
        series = {UNNAMED: context.subject(expression)}
    draw(context.workspace.theory(series), request)
