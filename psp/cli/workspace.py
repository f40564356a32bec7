"""Everything that the statements so far have defined or set, and its file."""

from typing import Any

from lark import Token, Tree

from psp.algebra.series import Series
from psp.algebra.truncation import NONE, described
from psp.errors import PspError
from psp.formats import description, json_format
from psp.formats.description import member
from psp.formats.files import Input, PathName, ReadOptions, write_whole
from psp.formats.lines import read_number
from psp.formats.output import Output
from psp.formats.theory import Theory
from psp.storage.names import checked_name
from psp.text.functions import FUNCTIONS
from psp.text.parser import position, syntax_tree
from psp.text.scope import Definition, Scope
from psp.text.source import Source, Span

LAST = "_"
_PRECISIONS = range(2, 100_001)  # in bits


class Workspace:
    def __init__(self) -> None:
        self.series: dict[str, Series] = {}
        self.definitions: dict[str, Definition] = {}
        self.truncation = NONE
        self.family, self.bits = "exact", 53
        self._timings: list[Theory] = []  # the time arguments, without series; the latest last
        self._units: dict[str, str] = {}
        self._longitudes: set[str] = set()

    @property
    def scope(self) -> Scope:
        return Scope(self.series, self.definitions, self.family, self._value_at)

    def assign(self, name: str, series: Series) -> None:
        self.forget(checked_name(name))
        self.series[name] = series

    def forget(self, name: str) -> None:
        self.series.pop(name, None)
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
        for name, series in theory.items():
            self.assign(name, series)
        self._units |= theory.units
        self._longitudes |= theory.longitudes
        if theory.time:
            others = [
                t for t in self._timings if (t.time, t.arguments) != (theory.time, theory.arguments)
            ]
            self._timings = [*others, theory.with_series({})]

    @property
    def latest_timing(self) -> Theory:
        return self._timings[-1] if self._timings else Theory({})

    def theory(self, series: dict[str, Series]) -> Theory:
        """These series with the latest of the time arguments that fit them best."""
        names = {name for f in series.values() for name in f.variables + f.angles}

        def fit(timing: Theory) -> int:
            return len(names & {*timing.arguments, *(timing.time or ())[:1]})

        timing = max(reversed(self._timings), key=fit, default=Theory({}))
        timing = timing if fit(timing) or not names else Theory({})
        known = {name for name, f in series.items() if f is self.series.get(name)}
        return Theory(
            series,
            time=timing.time,
            arguments=timing.arguments,
            units={name: unit for name, unit in self._units.items() if name in known},
            longitudes=self._longitudes & known,
            notes=timing.notes,
        )

    def _value_at(self, series: Series, jd: Any) -> Any:
        names = [name for name, known in self.series.items() if known._store is series._store]
        name = names[0] if names else LAST
        return self.theory({name: self.series[name] if names else series}).at(jd)[name]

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
            "timings": [description.description(timing) for timing in self._timings],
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
        for timing in member(state, "timings", list):
            self.take_in(json_format.theory_of(timing, content))
        self.set_family(member(state, "coefficients", str), member(state, "bits", int))
