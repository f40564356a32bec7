"""One program for the values of a list of series. Poles and cancellation are dealt with here.

`evaluate` keeps a program, `lambdify` returns one and a `Theory` holds one. The exports print the
same `Rewriting`, and have the same rule at a pole.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Kind
from psp.coefficients.doubles import OVERFLOW, Double
from psp.errors import PspError
from psp.evaluation import balls, precise
from psp.evaluation.stages import Stages
from psp.kernels.arrays import Array, Integers
from psp.rational.denominators import without_divisor
from psp.runtime.cached import cached
from psp.runtime.messages import warn
from psp.storage.fractions import DIVISOR_ROUNDING, Divisor, Fractions
from psp.storage.names import in_natural_order
from psp.storage.validation import number_array

# A value is worked out exactly if its terms are so many times larger, at few points and at many.
_MOST_CANCELLATION = 2.0**10, 2.0**16
_MOST_EXACT_WORK = 10**7  # So many terms times points take some seconds.
_WORST_CANCELLATION = 1e8  # If more cannot be mended, it is reported.
_MOST_KEPT_TERMS = 2**17  # A longer series does not keep its program.


def program_of(f: Fractions) -> "Program":
    """Return the program of one series."""
    program = f.program or Program([f])
    f.program = program if len(f) <= _MOST_KEPT_TERMS else None
    return program


class Program:
    """Some series, ready to be evaluated. A *point* has a number or a row for each of `names`."""

    def __init__(self, series: Sequence[Fractions], names: Sequence[str] | None = None) -> None:
        self._series = series
        self.used = in_natural_order(x for f in series for x in f.variables + f.angles)
        self.names = self.used if names is None else names
        self._encloses = any([f.kind.encloses for f in series])
        self._precise: dict[int, precise.PreciseSeries] = {}

    def evaluate(self, values: Mapping[str, Any]) -> list[Any]:
        """Return for each series a number, or an array with the broadcast shape of the values.

        It is in doubles, unless a coefficient or a value is a ball.
        """
        if missing := [name for name in self.used if name not in values]:
            raise PspError(f"no value is given for {', '.join(missing)}")
        given = {name: number_array(x, f"the value of {name}") for name, x in values.items()}
        try:
            shape = np.broadcast_shapes(*(array.shape for array, _ in given.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {array.shape}" for name, (array, _) in given.items())
            raise PspError(f"the shapes of the values do not fit together: {shapes}") from None
        kind = kinds.common_kind([Double, *(given[name][1] for name in self.used)])
        if len(self._series) > 1 and (self._encloses or kind is not Double):
            return [program_of(f).evaluate(values)[0] for f in self._series]
        if self._encloses or kind.encloses:
            rows: Any = [self._enclose(values, shape, kinds.kind_in("ball", kind.is_complex))]
        else:
            point = np.zeros((len(self.names), *shape), complex if kind.is_complex else float)
            for row, name in enumerate(self.names):
                try:
                    point[row, ...] = given[name][0] if name in self._is_used else 0
                except OverflowError:
                    raise PspError(f"the value of {name} is beyond the range of doubles") from None
            rows = self.at(point.reshape(len(point), math.prod(shape)) if shape else point)
            rows = [
                row if kind.is_complex or f.kind.is_complex else row.real
                for f, row in zip(self._series, rows)
            ]
        return [row.reshape(shape) if shape else row.item() for row in rows]

    @cached
    def _is_used(self) -> frozenset[str]:
        return frozenset(self.used)

    def _enclose(self, values: Mapping[str, Any], shape: tuple[int, ...], kind: Kind) -> Array:
        # NumPy would round an integer beside a float.
        arrays = {x: np.broadcast_to(np.asarray(values[x], object), shape) for x in self.used}
        point = {x: kind.of(array.ravel().tolist()).to_array() for x, array in arrays.items()}
        results = balls.enclose(f := self._series[0], point, math.prod(shape))
        return kinds.common_kind([kind, f.kind]).of(results).to_array()

    @property
    def takes_doubles(self) -> bool:
        """Whether `at` can be called."""
        return not self._encloses

    def at(self, point: Array) -> Array:
        """Return a number or a row for each series, at a point of real or complex doubles."""
        if self._stages.main.is_small(point) and not self._stages.beyond:
            try:
                return self._at_ordinary(point)
            except FloatingPointError:
                pass
        values = self._at_any(point if point.ndim == 2 else point[:, None])
        return values if point.ndim == 2 else values[:, 0]

    @cached
    def _stages(self) -> Stages:
        return Stages(self._series, self.names)

    @np.errstate(all="raise")
    def _at_ordinary(self, point: Array) -> Array:
        """Return the values, or raise `FloatingPointError` if some point needs care."""
        stages = self._stages
        for stage in stages.auxiliaries:
            point = np.concatenate([point, stage.tables.at(point)])
        values = stages.main.tables.at(point)
        if stages.sizes is not None:
            sizes = stages.sizes.tables.at(np.abs(point))
            known = np.concatenate([values, point]).take(stages.watched, 0)
            if np.count_nonzero(sizes > _MOST_CANCELLATION[0] * np.abs(known)):
                raise FloatingPointError
        return values

    @np.errstate(all="ignore")
    def _at_any(self, given: Array) -> Array:
        stages, point = self._stages, given
        for stage in stages.auxiliaries:
            point = np.concatenate([point, stage.at(point)])
        values = stages.main.at(point)
        losses = dict.fromkeys(stages.beyond, np.full(point.shape[1], np.inf))
        most = _MOST_CANCELLATION[not stages.main.is_small(point)]
        every = stages.sizes.at(np.abs(point)) if stages.sizes else ()
        for place, sizes in zip(stages.watched.tolist(), every):
            if divisor := stages.divisors.get(place):
                loss = np.nan_to_num(sizes / np.abs(point[place - len(values)]), nan=0)
                if ((loss * DIVISOR_ROUNDING >= 1) | (sizes == 0)).any():
                    return self._without(divisor).at(given)
                places = [n for n, f in enumerate(self._series) if divisor in f.divisors]
            else:
                # The harmonics may cancel each other, but no exact sum would mend that.
                loss, places = np.zeros(len(sizes)), [place]
                for block in stages.split(np.flatnonzero(sizes > most * np.abs(values[place]))):
                    factors = stages.main.tables.add_factors(point[:, block])[place]
                    known = np.where(np.isfinite(factors), factors, np.abs(values[place, block]))
                    loss[block] = sizes[block] / known
            losses |= {n: np.fmax(losses.get(n, 0), loss) for n in places}
        for number, f in enumerate(
            self._series
        ):  # A quotient may be finite where its parts are not.
            if f.proper and not np.isfinite(values[number]).all():
                losses[number] = np.where(
                    np.isfinite(values[number]), losses.get(number, 0), np.inf
                )
        for number, loss in losses.items():
            if len(doubts := np.flatnonzero(loss > most)):
                self._mend(number, values[number], given, doubts, loss.max())
        for f, row in zip(self._series, values) if not np.isfinite(values).all() else ():
            _refuse_failure(f, row, dict(zip(self.names, given)))
        return values

    def _mend(self, number: int, row: Array, point: Array, doubts: Integers, loss: float) -> None:
        """Work out some values of one series exactly, or else warn if they have few digits."""
        f = self._series[number]
        is_high = any(store.keys.reach > precise.MOST_DEGREE for store in f.numerators.values())
        if np.iscomplexobj(point) or is_high or len(doubts) * (len(f) + 30) > _MOST_EXACT_WORK:
            if number in self._stages.beyond:
                raise PspError(OVERFLOW)
            if loss > _WORST_CANCELLATION and row.take(doubts).any():
                digits = max(round(16 - math.log10(min(loss, 1e16))), 0)
                warn(f"the terms cancel, so a value has only about {digits} digits; use balls")
            return
        if number not in self._precise:
            self._precise[number] = precise.PreciseSeries(f)
        for place in doubts.tolist():
            try:
                value = self._precise[number].at(dict(zip(self.names, point[:, place].tolist())))
            except (ArithmeticError, ValueError):
                value = math.nan
            row[place] = value if f.kind.is_complex else value.real

    def _without(self, divisor: Divisor) -> "Program":
        """Return the program in which a vanishing divisor has cancelled, or refuse."""
        series = [without_divisor(f, divisor) if divisor in f.divisors else f for f in self._series]
        return Program(series, self.names)


def _refuse_failure(f: Fractions, values: Array, point: Mapping[str, Array]) -> None:
    """Raise an error if finite numbers gave no finite value. A NaN that was put in comes out."""
    is_failed = ~np.isfinite(values)
    for name in f.variables + f.angles:
        is_failed &= np.isfinite(point[name])
    if not is_failed.any():
        return
    given = {name: point[name].item(is_failed.argmax()) for name in f.variables}
    for nodes in (store.keys.exponents for store in f.numerators.values()):
        for name in nodes.names:
            if (value := given[name]) == 0 and nodes.row(name).min() < 0:
                raise PspError(f"division by zero: {name} is 0, and has a negative exponent")
            if isinstance(value, float) and value < 0 and nodes.denominator(name) > 1:
                raise PspError(f"{name} has a fractional exponent, so it cannot be {value}")
    place = ", ".join(f"{name} = {value!r}" for name, value in given.items())
    raise PspError(f"the value overflows the range of doubles{place and ' at '}{place}")
