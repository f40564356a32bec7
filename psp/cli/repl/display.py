"""Series laid out for people to read."""

import math
from collections.abc import Collection, Iterator
from itertools import islice

from psp.algebra.completeness.lost_order import describe_degree
from psp.algebra.completeness.tails import order
from psp.algebra.measures import by_size
from psp.cli.repl.workspace import Workspace
from psp.printing.canonical import READABLE, readable
from psp.series.series import Series, known_of, shown, store_of
from psp.storage.bounds import Truncation
from psp.storage.terms import in_public_order, leading_terms

_SHOWN_TERMS, _SHOWN_CHARACTERS = 60, 1600
_MOST_NAMES = 30


def amplitude_table(series: Series, count: int) -> list[str]:
    """So many terms, from the largest down: the coefficient, then what it multiplies."""
    store = store_of(series)
    terms = in_public_order(store).take(by_size(store)[:count])
    monomials = map(READABLE.monomial, terms.monomials.take(terms.rows).entries())
    arguments = terms.arguments.take(terms.columns).entries()
    harmonics = map(READABLE.harmonic, arguments, terms.is_sine.take(terms.columns))
    numerals = READABLE.numerals(terms.coefficients)
    numbers = [text if text[0] == "-" else f" {text}" for text in numerals]
    width = max(map(len, numbers), default=0)
    return [
        f"{text:{width}}  {'*'.join(filter(None, factors))}".rstrip()
        for text, *factors in zip(numbers, monomials, harmonics)
    ]


def list_names(names: Collection[str], between: str) -> str:
    """Return some names in a line, or the first few and their number."""
    if len(names) <= _MOST_NAMES:
        return between.join(names)
    return between.join([*islice(names, 3), f"... ({len(names):,} in all)"])


def summary(series: Series) -> str:
    names = list_names(dict.fromkeys(series.variables + series.angles), ", ")
    terms = f"{len(series):,} {series.kind} term{'s' * (len(series) != 1)}"
    return f"{terms} in {names}" if names else terms


def shorten(series: Series) -> str:
    """A result for the prompt: all of a short one, and the beginning of a long one."""
    head = readable(leading_terms(shown(series), _SHOWN_TERMS))
    if len(series) <= _SHOWN_TERMS and len(head) <= _SHOWN_CHARACTERS:
        return head
    if len(head) > _SHOWN_CHARACTERS // 2:
        cuts = [head.rfind(f" {sign} ", 0, _SHOWN_CHARACTERS // 2) for sign in "+-"]
        head = head[: max(cuts) if max(cuts) > 0 else _SHOWN_CHARACTERS // 2]
    return f"{head} ...\n({summary(series)}; show _ prints all, and table _ the largest)"


def truncation_text(truncation: Truncation) -> str:
    """The command that sets it."""
    words = []
    for limit, weights in truncation.bounds:
        listed = [name if weight == 1 else f"{name}={weight}" for name, weight in weights or ()]
        is_small = all(name in truncation.small for name, _ in weights or ())
        words += [
            "degree",
            str(limit),
            *(["small" if is_small else "in", *listed] if listed else []),
        ]
    for key, value in ("harmonic", truncation.harmonic), ("amplitude", truncation.amplitude):
        words += [] if value is None else [key, str(value)]
    return " ".join(["truncate", *(words or ["off"])])


def family_text(workspace: Workspace) -> str:
    """The command that sets it."""
    bits = f" {workspace.bits}" if workspace.family == "ball" else ""
    return f"coefficients {workspace.family}{bits}"


def status(workspace: Workspace) -> str:
    return f"{truncation_text(workspace.truncation)}  |  {family_text(workspace)}"


def doubts(series: Series, truncation: Truncation) -> Iterator[str]:
    """Yield a note for each bound under which a result shows terms that may be wrong."""
    f, tail = known_of(series)
    for bound in truncation.bounds if len(f) else ():
        through = order(tail, bound.weights)
        if -math.inf < through < min(bound.highest(f), bound.limit):
            yield (
                f"the terms above {describe_degree(through, bound)} may be wrong, since they come "
                "from a series that stops at a lower order"
            )
