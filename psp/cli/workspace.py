"""Everything that the statements so far have defined or set, and its file."""

import re
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

from lark import Token, Tree

from psp.algebra.series import Series
from psp.algebra.truncation import NONE, described
from psp.cli.dates import check_not_calendar
from psp.errors import PspError
from psp.formats import description, json_format
from psp.formats.description import member
from psp.formats.files import Input, PathName, ReadOptions, write_whole
from psp.formats.lines import read_number
from psp.formats.output import Output
from psp.formats.theory import Theory
from psp.storage.names import checked_name
from psp.text.expressions import series_of
from psp.text.functions import FUNCTIONS
from psp.text.parser import Node, position, syntax_tree
from psp.text.scope import Definition, Scope
from psp.text.source import Source, Span

LAST = "_"
_PRECISIONS = range(2, 100_001)  # in bits

# The keys of the time arguments that a series was loaded with or made from.
Origins = frozenset[int]


class Workspace:
    def __init__(self) -> None:
        self.series: dict[str, Series] = {}
        self.definitions: dict[str, Definition] = {}
        self.truncation = NONE
        self.family, self.bits = "exact", 53
        self._timings: dict[int, Theory] = {}  # time arguments, without series; the latest last
        self._origins: dict[str, Origins] = {}
        self._evaluated: tuple[Series, Origins] = Series(), Origins()  # the latest expression
        self._units: dict[str, str] = {}
        self._longitudes: set[str] = set()

    def value(self, node: Node, span: Span, family: str) -> Series:
        value_at = partial(self._value_at, node)
        series = series_of(node, span, Scope(self.series, self.definitions, family, value_at))
        self._evaluated = series, self._origins_in(node, inside_at=False)
        return series

    def assign(self, name: str, series: Series, like: str = "") -> None:
        """Name a series. If it is `like` one that has a name, it keeps what is known of that."""
        origins = self._origins.get(like) or self._origins_of(series, Origins())
        unit, is_longitude = self._units.get(like), like in self._longitudes
        self.forget(checked_name(name))
        self.series[name], self._origins[name] = series, origins
        if unit is not None:
            self._units[name] = unit
        if is_longitude:
            self._longitudes.add(name)

    def forget(self, name: str) -> None:
        self.series.pop(name, None)
        self._origins.pop(name, None)
        self._units.pop(name, None)
        self._longitudes.discard(name)

    def define(self, tree: "Tree[Any]", span: Span) -> None:
        """Take in a statement like f(x, y) = x*y."""
        head, body = tree.children
        name, parameters = str(head.children[0]), head.children[1:]
        if name.lower() in FUNCTIONS:
            raise span.error(f"{name} is built in; choose another name")
        for number, parameter in enumerate(parameters):
            is_name = isinstance(parameter, Token) and parameter.type == "NAME"
            if not is_name or parameter in parameters[:number]:
                raise span.error("the parameters must be distinct names", position(parameter))
        names = tuple(checked_name(str(parameter)) for parameter in parameters)
        self.definitions[checked_name(name)] = Definition(names, body, span)

    def set_family(self, family: str, bits: int) -> None:
        if family not in ("exact", "double", "ball") or bits not in _PRECISIONS:
            raise PspError("the coefficients are exact, double, or ball with 2 to 100000 bits")
        if family == "ball":
            from psp.storage.balls import set_precision

            set_precision(bits)
        self.family, self.bits = family, bits

    def take_in(self, theory: Theory) -> None:
        """Its series by their names, and its time arguments for whatever is made from them."""
        origins = Origins([self._add_timing(theory)] if theory.time else [])
        for name, series in theory.items():
            self.assign(name, series)
            self._origins[name] = origins
        self._units |= theory.units
        self._longitudes |= theory.longitudes

    def _add_timing(self, theory: Theory) -> int:
        """Make the time arguments of a theory the latest, and return their key."""
        timing = theory.with_series({})
        wanted = description.description(timing)
        same = (key for key, t in self._timings.items() if description.description(t) == wanted)
        key = next(same, len(self._timings))
        self._timings.pop(key, None)
        self._timings[key] = timing
        return key

    @property
    def latest_timing(self) -> Theory:
        return next(reversed(self._timings.values()), Theory({}))

    def add_arguments(self, arguments: dict[str, Any]) -> None:
        """Add to the latest time arguments, also for the series that already have them."""
        latest = self.latest_timing
        self._timings[next(reversed(self._timings))] = Theory(
            {}, time=latest.time, arguments={**latest.arguments, **arguments}, notes=latest.notes
        )

    def _origins_in(self, node: Node, inside_at: bool) -> Origins:
        """Those of the series that an expression is made from. A constant passes on none."""
        names = set(_names_in(node, self.definitions, inside_at)) if self._timings else set()
        sources = [name for name in names & self.series.keys() if _symbols(self.series[name])]
        return Origins(key for name in sources for key in self._origins.get(name, ()))

    def _origins_of(self, series: Series, otherwise: Origins) -> Origins:
        if series is self._evaluated[0]:
            return self._evaluated[1]
        names = (name for name, known in self.series.items() if known is series)
        return self._origins.get(next(names, ""), otherwise)

    def _timings_for(self, series: Series, origins: Origins) -> list[Theory]:
        """Those that it was made from; failing that, the latest of those that fit it best."""
        names = _symbols(series)
        fits = {key: len(names & _timed(timing)) for key, timing in self._timings.items()}
        if own := [self._timings[key] for key in sorted(origins) if fits[key] or not names]:
            return own
        most = max(fits.values(), default=0)
        best = [self._timings[key] for key, fit in fits.items() if fit == most]
        if names and not most:
            return []
        if names and (conflict := _conflict([(timing, names) for timing in best])):
            print(
                f"psp: warning: the latest of several theories is used; {conflict}", file=sys.stderr
            )
        return best[-1:]

    def theory(self, series: dict[str, Series], otherwise: Origins = frozenset()) -> Theory:
        """These series with their time arguments. Those without a name have the origins given."""
        varying = [f for f in series.values() if _symbols(f)] or series.values()
        uses = [
            (timing, _symbols(f))
            for f in varying
            for timing in self._timings_for(f, self._origins_of(f, otherwise))
        ]
        if conflict := _conflict(uses):
            raise PspError(
                f"this mixes series of different theories, and {conflict}; "
                "give each a name, and take one theory at a time"
            )
        timing = _merged(uses)
        known = {name for name, f in series.items() if f is self.series.get(name)}
        return Theory(
            series,
            time=timing.time,
            arguments=timing.arguments,
            units={name: unit for name, unit in self._units.items() if name in known},
            longitudes=self._longitudes & known,
            notes=timing.notes,
        )

    def _value_at(self, expression: Node, series: Series, jd: Any) -> Any:
        """The function `at`, called somewhere in an expression."""
        if isinstance(jd, int) and abs(jd) < 10**8:
            check_not_calendar(str(jd))
        names = [name for name, known in self.series.items() if known._store is series._store]
        name, series = (names[0], self.series[names[0]]) if names else (LAST, series)
        origins = self._origins_in(expression, inside_at=True)
        return self.theory({name: series}, origins).at(jd)[name]

    def save(self, path: PathName) -> None:
        """As our JSON format, with the rest under the key "workspace"."""
        bounds, harmonic, amplitude = self.truncation
        state = {
            "version": description.VERSION,
            "degrees": [
                {"degree": str(b.limit), "weights": b.weights and {n: str(w) for n, w in b.weights}}
                for b in bounds
            ],
            "harmonic": harmonic,
            "amplitude": amplitude and str(amplitude),
            "coefficients": self.family,
            "bits": self.bits,
            "functions": [definition.span.text for definition in self.definitions.values()],
            "timings": [description.description(timing) for timing in self._timings.values()],
            "origins": {
                name: [place for place, key in enumerate(self._timings) if key in origins]
                for name, origins in self._origins.items()
            },
        }
        theory = Theory(self.series, units=self._units, longitudes=self._longitudes)
        chunks = json_format.write(Output(theory, "json", ()), workspace=state)
        write_whole(path, map(str.encode, chunks))

    @classmethod
    def restored(cls, path: PathName) -> "Workspace":
        """The workspace in a file. Nothing in it is run: definitions are only read."""
        content, workspace = Input(path, ReadOptions()), cls()
        document = description.parsed(content.source.text, content, offset=0)
        if not isinstance(document, dict) or "workspace" not in document:
            raise PspError(f"{content.name} is no workspace; for a file of series, use load")
        workspace.take_in(json_format.theory_of(document, content))
        try:
            workspace._restore(document["workspace"], content)
        except PspError as error:
            raise PspError(f"the workspace in {content.name} is damaged: {error}") from None
        return workspace

    def _restore(self, state: Any, content: Input) -> None:
        description.check_version(member(state, "version", int))
        amplitude = member(state, "amplitude", object)
        self.truncation = described(
            harmonic=member(state, "harmonic", object),
            amplitude=amplitude and read_number(str(amplitude)),
        )
        for bound in member(state, "degrees", list):
            weights = member(bound, "weights", object) and {
                name: read_number(str(weight))
                for name, weight in member(bound, "weights", dict).items()
            }
            degree = read_number(member(bound, "degree", str))
            self.truncation = self.truncation.within(described(degree, weights=weights))
        for text in map(str, member(state, "functions", list)):
            tree = syntax_tree(span := Span(Source(text), 0, len(text)), "statement")
            if tree.data != "definition":
                raise PspError(f"{text[:40]!r} is not the definition of a function")
            self.define(tree, span)
        timings = [json_format.theory_of(t, content) for t in member(state, "timings", list)]
        self._timings = dict(enumerate(timing.with_series({}) for timing in timings))
        for name in member(state, "origins", dict) if "origins" in state else ():
            keys = member(state["origins"], name, list)
            if not all(isinstance(key, int) and key in self._timings for key in keys):
                raise PspError(f"the time arguments of {name[:40]} are missing")
            self._origins[name] = Origins(keys)
        self.set_family(member(state, "coefficients", str), member(state, "bits", int))


def _names_in(node: Node, definitions: dict[str, Definition], inside_at: bool) -> Iterator[str]:
    """The names in an expression and in the functions that it calls, less their parameters."""
    waiting: list[tuple[Node, tuple[str, ...]]] = [(node, ())]
    called = set()
    while waiting:
        node, parameters = waiting.pop()
        if isinstance(node, Token):
            is_compound = node.type in ("MONOMIAL", "HARMONIC")
            names = re.findall(r"[^\W\d][\w']*", node) if is_compound else [str(node)]
            yield from (name for name in names if name not in parameters)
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


def _symbols(series: Series) -> set[str]:
    return {*series.variables, *series.angles}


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


def _merged(uses: list[tuple[Theory, set[str]]]) -> Theory:
    """One set of time arguments for several that do not conflict, with the notes they share."""
    if not uses:
        return Theory({})
    first = uses[0][0]
    arguments = {name: p for timing, _ in uses for name, p in timing.arguments.items()}
    arguments |= {name: p for t, names in uses for name, p in t.arguments.items() if name in names}
    notes = {k: v for k, v in first.notes.items() if all(t.notes.get(k) == v for t, _ in uses)}
    return Theory({}, time=first.time, arguments=arguments, notes=notes)
