"""Named series, with the time arguments and units that make them a theory."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, reduce
from itertools import zip_longest
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from psp.algebra.derivative import derivative_along
from psp.errors import PspError
from psp.evaluation.program import Program
from psp.runtime.messages import warn
from psp.series.amplitudes import Wave
from psp.series.series import Operand, Series, fractions_of, from_data
from psp.series.surroundings import isolated
from psp.series.truncation import untruncated
from psp.storage.names import check_name, in_natural_order, name_list
from psp.storage.validation import by_name, real_array

UNNAMED = "series"  # the name of a series that is saved or found without one
_DEPENDENT = "dependent"  # Files keep the dependent angles as a note of this name.
_SPAN = re.compile(r"from JD (-?[0-9]+\.?[0-9]*) to (-?[0-9]+\.?[0-9]*)")
_MOST_VALUES = 2**22  # Dates are taken in blocks, so that their arguments fill no more than this.


class Time(NamedTuple):
    """The time variable of a theory, whose value at the Julian date JD is (JD - epoch)/days.

    >>> time = Theory({}, time=("T", 2451545.0, 36525.0)).time
    >>> (2488070.0 - time.epoch) / time.days
    1.0
    """

    name: str  # The name of the time variable.
    epoch: float  # The Julian date at which the time is zero.
    days: float  # The unit of the time, in days.


class Theory(Mapping[str, Series]):
    """A read-only mapping of names to series, with the time arguments that give them at a date.

    `time` is (name, epoch as a Julian date, unit in days). `arguments` gives angles (in radians)
    or variables as polynomials in that time, constant term first. `units` names the unit of each
    series; `longitudes` lists those whose values `at` reduces to [0, 2π). `notes` is free text,
    but `at` warns outside the dates of a note `valid` that says "from JD a to b".
    `dependent` lists the series that give the angles of the same names.
    The series keep the order in which they are given.

    >>> import psp
    >>> theory = Theory(
    ...     {"r": psp.parse("1 - e*cos(M)")},
    ...     time=("t", 2451545.0, 365.25),
    ...     arguments={"M": (0.0, 6.28), "e": (0.25,)},
    ... )
    >>> theory.at(2451545.0)
    {'r': 0.75}
    """

    def __init__(
        self,
        series: Mapping[str, Operand],
        *,
        time: tuple[str, float, float] | None = None,
        arguments: Mapping[str, Sequence[float]] | None = None,
        units: Mapping[str, str] | None = None,
        longitudes: Iterable[str] = (),
        notes: Mapping[str, str] | None = None,
        dependent: str | Iterable[str] = (),
    ) -> None:
        self._series = {
            name: Series(value) for name, value in _check_names(series, "series").items()
        }
        self._time = None if time is None else _check_time(time)
        self._arguments = {
            name: _check_polynomial(name, values)
            for name, values in _check_names(arguments, "arguments").items()
        }
        self._units, self._notes = _texts(units, "units"), _texts(notes, "notes")
        if listed := name_list(dependent):
            self._notes[_DEPENDENT] = " ".join(listed)
        self._dependent = tuple(self._notes.get(_DEPENDENT, "").split())
        self._longitudes = frozenset([longitudes] if isinstance(longitudes, str) else longitudes)
        if self._arguments and self._time is None:
            raise PspError("arguments are polynomials in time, so the theory needs a time too")
        if self._time and self._time.name in self._arguments:
            raise PspError(f"{self._time.name} is the time, so it cannot be an argument too")
        if strays := [name for name in (*self._units, *self._longitudes) if name not in self]:
            raise PspError(f"there is no series {strays[0]} to have a unit or be a longitude")

    @property
    def time(self) -> Time | None:
        """The name of the time variable, its epoch and its unit in days, or None if there is none.

        >>> Theory({}, time=("T", 2451545.0, 36525.0)).time
        Time(name='T', epoch=2451545.0, days=36525.0)
        """
        return self._time

    @property
    def arguments(self) -> Mapping[str, tuple[float, ...]]:
        """The coefficients of each argument as a polynomial in time, constant term first.

        >>> theory = Theory({}, time=("T", 2451545.0, 36525.0), arguments={"M": [6.24, 628.3]})
        >>> theory.arguments["M"]
        (6.24, 628.3)
        """
        return MappingProxyType(self._arguments)

    @property
    def units(self) -> Mapping[str, str]:
        """The name of the unit of each series that has one.

        >>> import psp
        >>> Theory({"r": psp.parse("1 - e*cos(M)")}, units={"r": "au"}).units["r"]
        'au'
        """
        return MappingProxyType(self._units)

    @property
    def longitudes(self) -> frozenset[str]:
        """The names of the series whose values are reduced to [0, 2π).

        >>> import psp
        >>> Theory({"L": psp.parse("M + 2*e*sin(M)")}, longitudes=["L"]).longitudes
        frozenset({'L'})
        """
        return self._longitudes

    @property
    def notes(self) -> Mapping[str, str]:
        """The free text that goes with the theory, such as its title, by key.

        >>> Theory({}, notes={"title": "Mars, ecliptic of J2000"}).notes["title"]
        'Mars, ecliptic of J2000'
        """
        return MappingProxyType(self._notes)

    @property
    def dependent(self) -> tuple[str, ...]:
        """The angles that are no polynomials in time, but are given by series of the same names.

        >>> import psp
        >>> series = {"x": psp.parse("cos(u)"), "u": psp.parse("t*cos(M)")}
        >>> theory = Theory(series, time=("t", 0.0, 1.0), arguments={"M": [0.0]}, dependent="u")
        >>> theory.dependent, theory.at(0.0)["x"]
        (('u',), 1.0)
        """
        return self._dependent

    def __getitem__(self, name: str) -> Series:
        if (
            name := name if name in self._series else self._aliases.get(name, name)
        ) not in self._series:
            raise _NoSuchSeries(f"there is no series {name!r}, only {', '.join(self) or 'none'}")
        return self._series[name]

    @cached_property
    def _aliases(self) -> dict[str, str]:
        """The note `aliases` gives older names of some series, as old=new."""
        return dict(re.findall(r"(\S+)=(\S+)", self._notes.get("aliases", "")))

    def _warn_if_outside(self, earliest: float, latest: float) -> None:
        if self._span and not self._span[0] <= earliest <= latest <= self._span[1]:
            date = earliest if earliest < self._span[0] else latest
            warn(f"JD {date:.1f} is outside the range of this theory: {self._notes['valid']}")

    @cached_property
    def _span(self) -> tuple[float, ...]:
        """The first and the last date, if the note `valid` gives them."""
        found = _SPAN.search(self._notes.get("valid", ""))
        return tuple(map(float, found.groups())) if found else ()

    def __iter__(self) -> Iterator[str]:
        return iter(self._series)

    def __len__(self) -> int:
        return len(self._series)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} ({len(series):,} terms)" for name, series in self.items())
        return f"<Theory: {sizes}>"

    def amplitudes(self, name: str) -> list[Wave]:
        """Return the `Series.amplitudes` of one series, with the periods in days.

        >>> import psp
        >>> theory = Theory({"x": psp.parse("cos(M)")}, time=("t", 0, 10), arguments={"M": [0, 1]})
        >>> round(theory.amplitudes("x")[0].period, 4)
        62.8319
        """
        if self._time is None:
            return self[name].amplitudes()
        days = self._time.days
        rates = {x: (*values, 0.0)[1] / days for x, values in self._arguments.items()}
        return self[name].amplitudes(
            rates | {self._time.name: 1 / days} | dict.fromkeys(self._dependent, 0)
        )

    def arguments_at(self, jd: Any) -> dict[str, Any]:
        """Return a dict of the time and every argument at a Julian date, or at an array of them.

        This is what `Series.evaluate` needs for any series made from those of the theory.

        >>> theory = Theory({}, time=("t", 2451545.0, 10.0), arguments={"M": [1.0, 0.25]})
        >>> float(theory.arguments_at(2451565.0)["M"])
        1.5
        """
        if self._time is None:
            raise PspError("this theory has no time arguments, so it has no value at a date")
        dates = real_array(jd, "a Julian date")
        time = (dates - self._time.epoch) / self._time.days
        if dates.size and np.isfinite(dates).all():
            self._warn_if_outside(dates.min(), dates.max())
        with np.errstate(all="ignore"):
            table = polyval(time, self._coefficients())
        if not (np.isfinite(table).all() and np.isfinite(time).all()):
            raise PspError(f"the arguments are not finite at the Julian date {jd}")
        values = {self._time.name: time, **dict(zip(self._arguments, table))}
        return values | {x: f.evaluate(values) for x, f in self._dependent_series().items()}

    def _coefficients(self) -> Any:
        """Return a row for each power of time, with a column for each argument."""
        rows = zip_longest(*self._arguments.values(), fillvalue=0.0)
        return np.array(list(rows) or [()], float)

    def _dependent_series(self) -> dict[str, Series]:
        return {x: self[x] for x in self._dependent if x in self and x not in self._arguments}

    def at(self, jd: Any, /, **values: Any) -> dict[str, Any]:
        """Return a dict of the value of every series at a Julian date, or at an array of them.

        Keywords give the names that have no time argument, or override those that have.

        >>> import psp
        >>> r = psp.parse("1 - e*cos(M)")
        >>> theory = Theory({"r": r}, time=("t", 2451545.0, 1.0), arguments={"M": [0.0, 0.0172]})
        >>> theory.at(2451545.0, e=0.25)
        {'r': 0.75}
        """
        if isinstance(jd, float | int) and not values and self._at_one_date is not None:
            with suppress(FloatingPointError, OverflowError):
                results = self._at_one_date(jd)
                self._warn_if_outside(jd, jd)
                return self._reduce_longitudes(dict(zip(self, results)))
        dates, step = (
            real_array(jd, "a Julian date"),
            _MOST_VALUES // (len(self._arguments) + 1) + 1,
        )
        if dates.ndim != 1 or len(dates) <= step or any(map(np.ndim, values.values())):
            return self.evaluate(self._point(jd, values))
        blocks = [self.at(dates[n : n + step], **values) for n in range(0, len(dates), step)]
        return {name: np.concatenate([block[name] for block in blocks]) for name in self}

    @cached_property
    def _at_one_date(self) -> Callable[[float], list[Any]] | None:
        """A fast function of a date, if the date gives every name and the series are real."""
        if self._time is None or {f.kind for f in self.values()} - {"exact", "double"} or not self:
            return None
        time, epoch, days = self._time
        polynomials = {time: (0.0, 1.0), **self._arguments}
        if not (names := (program := self._program).names) or not polynomials.keys() >= {*names}:
            return None
        rows = np.array(
            list(zip_longest(*map(polynomials.__getitem__, names), fillvalue=0.0))[::-1]
        )

        @np.errstate(all="raise")
        def at(jd: float) -> list[Any]:
            if not math.isfinite(t := (jd - epoch) / days):
                raise FloatingPointError
            return program.at(reduce(lambda x, row: x * t + row, rows)).tolist()

        return at

    @cached_property
    def _program(self) -> Program:
        return Program(list(map(fractions_of, self.values())))

    def __getstate__(self) -> dict[str, Any]:
        return {
            x: value for x, value in vars(self).items() if x not in ("_at_one_date", "_program")
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Released pickles have the dependent angles only as a note."""
        vars(self).update(state, _dependent=tuple(state["_notes"].get(_DEPENDENT, "").split()))

    def rates_at(self, jd: Any, /, **values: Any) -> dict[str, Any]:
        """Return a dict of the rate of every series, per day, at a Julian date or an array of them.

        Names that are given by keywords are held constant.

        >>> import psp
        >>> y = psp.parse("a*sin(M)")
        >>> theory = Theory({"y": y}, time=("t", 2451545.0, 10.0), arguments={"M": [0.0, 2.5]})
        >>> theory.rates_at(2451545.0, a=2)
        {'y': 0.5}
        """
        point = self._point(jd, values)
        assert self._time is not None
        time, _, days = self._time
        polynomials = {time: (0.0, 1.0), **self._arguments}
        moving = {name: p for name, p in polynomials.items() if name not in values}
        with untruncated():
            inner = {
                x: _rate(f, moving, time)
                for x, f in self._dependent_series().items()
                if x not in values
            }
            speeds = {name: rate.evaluate(point) for name, rate in inner.items()}
            return {
                name: sum(
                    (f.diff(x).evaluate(point) * speed for x, speed in speeds.items()),
                    _rate(f, moving, time).evaluate(point),
                )
                / days
                for name, f in self.items()
            }

    def _point(self, jd: Any, values: Mapping[str, Any]) -> dict[str, Any]:
        point = self.arguments_at(jd) | {**values}
        needed = in_natural_order(n for s in self.values() for n in s.variables + s.angles)
        if missing := [name for name in needed if name not in point]:
            raise PspError(f"no time argument or value is given for {', '.join(missing)}")
        return point

    def renamed(self, names: Mapping[str, str]) -> "Theory":
        """Return the theory with new names for some series. `names` maps old names to new ones.

        >>> import psp
        >>> list(Theory({"R": psp.parse("1 - e*cos(M)"), "B": 0}).renamed({"R": "radius"}))
        ['radius', 'B']
        """
        new = {old: names.get(old, old) for old in self}
        if len(set(new.values())) < len(new):
            raise PspError("two series would have the same name")
        angles = {name: new[name] for name in self._dependent_series() if new[name] != name}

        @isolated()
        def rename_angles(f: Series) -> Series:
            return f.rename(angles) if angles.keys() & {*f.angles} else f

        return Theory(
            {new[name]: rename_angles(series) for name, series in self.items()},
            time=self._time,
            arguments=self._arguments,
            units={new[name]: unit for name, unit in self._units.items()},
            longitudes=[new[name] for name in self._longitudes],
            notes=self._notes,
            dependent=[angles.get(name, name) for name in self._dependent],
        )

    def with_series(self, series: Mapping[str, Operand]) -> "Theory":
        """Return a theory of the given series, with the time, arguments and notes of this one.

        A series that has the name of an old one keeps its unit, and stays a longitude if it was.

        >>> import psp
        >>> theory = Theory({"r": psp.parse("1 - e*cos(M) + e^2*sin(M)^2")}, units={"r": "au"})
        >>> short = theory.with_series({"r": theory["r"].truncate(degree=1)})
        >>> short["r"], short.units["r"]
        (1 - e*cos(M), 'au')
        """
        return Theory(
            series,
            time=self._time,
            arguments=self._arguments,
            units={name: unit for name, unit in self._units.items() if name in series},
            longitudes=self._longitudes & series.keys(),
            notes=self._notes,
        )

    def evaluate(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """Return a dict of the value of every series, given the values of the variables and angles.

        The time arguments are not used. Longitudes are reduced to [0, 2π).

        >>> import psp
        >>> theory = Theory({"x": psp.parse("cos(E) - e"), "r": psp.parse("1 + e*sin(E)")})
        >>> theory.evaluate({"e": 0.25, "E": 0.0})
        {'x': 0.75, 'r': 1.0}
        """
        values = self._program.evaluate(by_name(point, {})) if self else []
        return self._reduce_longitudes(dict(zip(self, values)))

    def _reduce_longitudes(self, results: dict[str, Any]) -> dict[str, Any]:
        for name in self._longitudes:
            # Twice, because a tiny negative value first rounds up to 2π.
            results[name] = real_array(results[name], f"the longitude {name}") % math.tau % math.tau
            results[name] = results[name] if results[name].ndim else float(results[name])
        return _Aliased(results, self._aliases) if self._aliases else results


class _Aliased(dict[str, Any]):
    """Some values, which are also found under the older names of their series."""

    def __init__(self, values: Mapping[str, Any], aliases: Mapping[str, str]) -> None:
        super().__init__(values)
        self._aliases = aliases

    def __missing__(self, name: str) -> Any:
        return self[self._aliases[name]]


def _rate(f: Series, polynomials: Mapping[str, Sequence[float]], time: str) -> Series:
    """Return the derivative in time. The angles are done together, since there may be thousands."""
    rates = {
        x: polynomial(polynomials[x], time).diff(time) for x in f.variables if x in polynomials
    }
    terms, turning = fractions_of(f), [x for x in f.angles if x in polynomials and x not in rates]
    result = f.total_derivative(rates)
    for power, row in enumerate(zip_longest(*map(polynomials.__getitem__, turning), fillvalue=0.0)):
        if power:
            slope = from_data(derivative_along(terms, dict(zip(turning, row))))
            result += slope * Series.from_arrays([power], time, [power - 1])
    return result


def needed_by(
    chosen: Mapping[str, Series], known: Mapping[str, Series], dependent: Iterable[str]
) -> dict[str, Series]:
    """Return the known series that give angles of the chosen ones."""
    names = [name for name in dependent if name in known]
    return {x: known[x] for x in names if any(x in f.angles for f in chosen.values())}


class _NoSuchSeries(PspError, KeyError):
    __str__ = PspError.__str__  # KeyError would put the message in quotes


def _check_names(mapping: Mapping[str, Any] | None, what: str) -> dict[str, Any]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise PspError(f"the {what} must be a mapping from names, not a {type(mapping).__name__}")
    return {check_name(name): value for name, value in (mapping or {}).items()}


def _texts(mapping: Mapping[str, str] | None, what: str) -> dict[str, str]:
    texts = _check_names(mapping, what)
    if not all(isinstance(text, str) for text in texts.values()):
        raise PspError(f"the {what} must be strings")
    return texts


def _check_time(time: tuple[str, float, float]) -> Time:
    if not isinstance(time, tuple | list) or len(time) != 3:
        raise PspError(f"the time must be (name, epoch, days), not {time!r}")
    numbers = real_array(time[1:], "the epoch or unit of time")
    if numbers.shape != (2,) or not np.isfinite(numbers).all() or numbers[1] <= 0:
        raise PspError("the epoch must be finite, and the unit of time a positive number of days")
    return Time(check_name(time[0]), *numbers.tolist())


def _check_polynomial(name: str, coefficients: Sequence[float]) -> tuple[float, ...]:
    is_plain = isinstance(coefficients, tuple) and {*map(type, coefficients)} == {float}
    if is_plain and coefficients[-1] and math.isfinite(sum(coefficients)):
        return tuple(coefficients)
    array = np.atleast_1d(real_array(coefficients, f"the argument {name}"))
    if array.ndim != 1 or not array.size or not np.isfinite(array).all():
        raise PspError(f"the argument {name} must be a list of finite coefficients")
    return (array[0].item(), *np.trim_zeros(array[1:], "b").tolist())


def polynomial(coefficients: Sequence[float], time: str) -> Series:
    """An argument as a series in time."""
    return Series.from_arrays(coefficients, time, range(len(coefficients)))


Content = Theory | Mapping[str, Operand] | Operand


def theory_of(content: Content) -> Theory:
    """A theory, a mapping of names to series, or one series, as a theory that is not empty."""
    if not isinstance(content, Theory):
        content = Theory(content if isinstance(content, Mapping) else {UNNAMED: content})
    if not content:
        raise PspError("there is no series")
    return content
