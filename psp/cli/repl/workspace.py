"""Everything that the statements so far have defined or set."""

from functools import partial
from typing import Any

from lark import Token, Tree

from psp.algebra.rules import NO_RULES, Rules
from psp.cli.dates import check_not_calendar, warn_if_remote
from psp.cli.repl.time_arguments import Origins, Timings, names_used
from psp.errors import PspError
from psp.series.series import Series, fractions_of
from psp.series.truncation import active
from psp.storage.bounds import NONE
from psp.storage.names import check_name
from psp.text import slips
from psp.text.builtins.table import RESERVED_FUNCTIONS
from psp.text.expressions import series_of
from psp.text.parser import Node, position
from psp.text.products import names_written
from psp.text.scope import Definition, Scope
from psp.text.source import Span
from psp.theory import Theory, needed_by

LAST = "_"
_PRECISIONS = range(2, 100_001)  # in bits


class Workspace:
    def __init__(self) -> None:
        self.series: dict[str, Series] = {}
        self.definitions: dict[str, Definition] = {}
        self.truncation = NONE
        self.rules: Rules = NO_RULES
        self.family, self.bits = "exact", 53
        self.timings = Timings()
        self.origins: dict[str, Origins] = {}
        # The value of the latest expression. A caller that hands back that very object, to name,
        # save or plot it, thereby hands back its origins too.
        self._evaluated: tuple[Series, Origins] = Series(), Origins()
        self.units: dict[str, str] = {}
        self.longitudes: set[str] = set()

    def value(self, node: Node, span: Span, family: str) -> Series:
        value_at = partial(self._value_at, node)
        check = self.timings.warn_of_partial_derivative
        series = series_of(
            node, span, Scope(self.series, self.definitions, family, value_at, check)
        )
        for bound in active().bounds:
            if counted := [name for name, _ in bound.weights or ()]:
                written = set(names_written(node))
                slips.warn_of_absent(counted, [series], self.series.values(), written)
        self._evaluated = series, self._origins_in(node, inside_at=False)
        return series

    def assign(self, name: str, series: Series, like: str = "") -> None:
        """Name a series. If it is `like` one that has a name, it keeps what is known of that."""
        origins = self.origins.get(like) or self.origins_of(series, Origins())
        unit, is_longitude = self.units.get(like), like in self.longitudes
        self.forget(check_name(name))
        self.series[name], self.origins[name] = series, origins
        if unit is not None:
            self.units[name] = unit
        if is_longitude:
            self.longitudes.add(name)

    def forget(self, name: str) -> None:
        self.series.pop(name, None)
        self.origins.pop(name, None)
        self.units.pop(name, None)
        self.longitudes.discard(name)

    def define(self, tree: "Tree[Any]", span: Span) -> None:
        """Take in a statement like f(x, y) = x*y."""
        head, body = tree.children
        name, parameters = str(head.children[0]), head.children[1:]
        if name.lower() in RESERVED_FUNCTIONS:
            raise span.error(f"{name} is built in; choose another name")
        for number, parameter in enumerate(parameters):
            is_name = isinstance(parameter, Token) and parameter.type == "NAME"
            if not is_name or parameter in parameters[:number]:
                raise span.error("the parameters must be distinct names", position(parameter))
        names = tuple(check_name(str(parameter)) for parameter in parameters)
        self.definitions[check_name(name)] = Definition(names, body, span)

    def set_family(self, family: str, bits: int) -> None:
        if family not in ("exact", "double", "ball") or bits not in _PRECISIONS:
            raise PspError("the coefficients are exact, double, or ball with 2 to 100000 bits")
        if family == "ball":
            from psp.coefficients.balls import set_precision

            set_precision(int(bits))
        self.family, self.bits = family, int(bits)

    def take_in(self, theory: Theory) -> None:
        """Its series by their names, and its time arguments for whatever is made from them."""
        origins = Origins([self.timings.add(theory)] if theory.time else [])
        for name, series in theory.items():
            self.assign(name, series)
            self.origins[name] = origins
        self.units |= theory.units
        self.longitudes |= theory.longitudes

    def _origins_in(self, node: Node, inside_at: bool) -> Origins:
        """Those of the series that an expression is made from. A constant passes on none."""
        names = set(names_used(node, self.definitions, inside_at)) if self.timings.sets else set()
        sources = [name for name in names & self.series.keys() if slips.names_in(self.series[name])]
        return Origins(key for name in sources for key in self.origins.get(name, ()))

    def origins_of(self, series: Series, otherwise: Origins) -> Origins:
        """Return the origins of the latest value or of a named series, or else those given."""
        if series is self._evaluated[0]:
            return self._evaluated[1]
        names = (name for name, known in self.series.items() if known is series)
        return self.origins.get(next(names, ""), otherwise)

    def theory(self, series: dict[str, Series], otherwise: Origins = frozenset()) -> Theory:
        """These series with their time arguments. Those without a name have the origins given."""
        timing = self.timings.common([(f, self.origins_of(f, otherwise)) for f in series.values()])
        known = {name for name, f in series.items() if f is self.series.get(name)}
        return Theory(
            series,
            time=timing.time,
            arguments=timing.arguments,
            units={name: unit for name, unit in self.units.items() if name in known},
            longitudes=self.longitudes & known,
            notes=timing.notes,
        )

    def _value_at(self, expression: Node, series: Series, jd: Any) -> Any:
        """The function `at`, called somewhere in an expression."""
        if isinstance(jd, int) and abs(jd) < 10**8:
            check_not_calendar(str(jd))
        names = [
            name
            for name, known in self.series.items()
            if fractions_of(known) is fractions_of(series)
        ]
        name, series = (names[0], self.series[names[0]]) if names else (LAST, series)
        origins = self._origins_in(expression, inside_at=True)
        warn_if_remote(theory := self.theory({name: series}, origins), [jd])
        theory = theory.with_series({**theory, **needed_by(theory, self.series, theory.dependent)})
        return theory.at(jd)[name]
