"""Which time arguments belong to a series, when several theories are in one workspace."""

from collections.abc import Iterator
from typing import Any

from lark import Token

from psp.errors import PspError
from psp.formats import description
from psp.runtime.messages import warn
from psp.series.series import Series
from psp.text.parser import Node
from psp.text.products import names_written
from psp.text.scope import Definition
from psp.text.slips import names_in
from psp.theory import Theory

# The keys of the time arguments that a series was loaded with or made from.
Origins = frozenset[int]


class Timings:
    """Sets of time arguments, each a theory without series."""

    def __init__(self) -> None:
        self.sets: dict[int, Theory] = {}  # the latest last

    def add(self, theory: Theory) -> int:
        """Make the time arguments of a theory the latest, and return their key."""
        timing = theory.with_series({})
        wanted = description.description(timing)
        same = (key for key, t in self.sets.items() if description.description(t) == wanted)
        key = next(same, len(self.sets))
        self.sets.pop(key, None)
        self.sets[key] = timing
        return key

    @property
    def latest(self) -> Theory:
        return next(reversed(self.sets.values()), Theory({}))

    def add_arguments(self, arguments: dict[str, Any]) -> None:
        """Add to the latest time arguments, also for the series that already have them."""
        latest = self.latest
        self.sets[next(reversed(self.sets))] = Theory(
            {}, time=latest.time, arguments={**latest.arguments, **arguments}, notes=latest.notes
        )

    def warn_of_partial_derivative(self, series: Series, name: str) -> None:
        """Warn that a derivative by the time leaves out the motion of the angles."""
        for timing in self.sets.values():
            moving = [angle for angle in series.angles if angle in timing.arguments]
            if moving and timing.time and timing.time[0] == name:
                warn(
                    f"this is the partial derivative, but {moving[0]} depends on {name} too; for "
                    f"the rate, use total_derivative(f, {name}, 1, {moving[0]}, its rate, ...), "
                    "or psp eval --rates"
                )
                return

    def common(self, series: list[tuple[Series, Origins]]) -> Theory:
        """One set for all these series."""
        varying = [(f, origins) for f, origins in series if names_in(f)] or series
        uses = [(t, names_in(f)) for f, origins in varying for t in self._of(f, origins)]
        if conflict := _conflict(uses):
            raise PspError(
                f"this mixes series of different theories, and {conflict}; "
                "give each a name, and take one theory at a time"
            )
        return _merge(uses)

    def _of(self, series: Series, origins: Origins) -> list[Theory]:
        """Those that it was made from; failing that, the latest of those that fit it best."""
        names = names_in(series)
        fits = {key: len(names & _timed(timing)) for key, timing in self.sets.items()}
        if own := [self.sets[key] for key in sorted(origins) if fits[key] or not names]:
            return own
        most = max(fits.values(), default=0)
        best = [self.sets[key] for key, fit in fits.items() if fit == most]
        if names and not most:
            return []
        if names and (conflict := _conflict([(timing, names) for timing in best])):
            warn(f"the latest of several theories is used; {conflict}")
        return best[-1:]


def names_used(node: Node, definitions: dict[str, Definition], inside_at: bool) -> Iterator[str]:
    """The names in an expression and in the functions that it calls, less their parameters."""
    waiting: list[tuple[Node, tuple[str, ...]]] = [(node, ())]
    called = set()
    while waiting:
        node, parameters = waiting.pop()
        if isinstance(node, Token):
            yield from (name for name in names_written(node) if name not in parameters)
            continue
        children = node.children
        if node.data == "call":
            function, children = str(children[0]), children[1:]
            if function in definitions and function not in called:
                called.add(function)
                waiting.append((definitions[function].body, definitions[function].parameters))
            if function.lower() == "at" and not inside_at:
                continue
        waiting += [(child, parameters) for child in children]


def _timed(timing: Theory) -> set[str]:
    return {*timing.arguments, *(timing.time or ())[:1]}


def _conflict(uses: list[tuple[Theory, set[str]]]) -> str:
    """How sets of time arguments differ, each in the names for which it is used; if they do."""
    times = dict.fromkeys(timing.time for timing, _ in uses if timing.time)
    if len(times) > 1:
        listed = " and ".join(f"{name} = (JD - {epoch})/{days}" for name, epoch, days in times)
        return f"their times differ: {listed}"
    values: dict[str, set[tuple[float, ...]]] = {}
    for timing, names in uses:
        for name in names & timing.arguments.keys():
            values.setdefault(name, set()).add(timing.arguments[name])
    differing = sorted(name for name in values if len(values[name]) > 1)
    return f"their time arguments differ for {', '.join(differing)}" if differing else ""


def _merge(uses: list[tuple[Theory, set[str]]]) -> Theory:
    """One set of time arguments for several that do not conflict, with the notes they share."""
    if not uses:
        return Theory({})
    first = uses[0][0]
    arguments = {name: p for timing, _ in uses for name, p in timing.arguments.items()}
    arguments |= {name: p for t, names in uses for name, p in t.arguments.items() if name in names}
    notes = {k: v for k, v in first.notes.items() if all(t.notes.get(k) == v for t, _ in uses)}
    return Theory({}, time=first.time, arguments=arguments, notes=notes)
