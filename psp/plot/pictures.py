"""The five kinds of picture."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from psp.algebra.series import Series, store_of
from psp.algebra.truncation import untruncated
from psp.algebra.validation import by_name, number_array, real_array
from psp.errors import PspError, whole
from psp.formats.files import PathName
from psp.kernels.arrays import Array, Doubles
from psp.kernels.codes import encode, rank
from psp.plot.canvas import canvas, label
from psp.plot.sampling import sampled
from psp.storage.coefficients import kinds
from psp.storage.names import checked_name
from psp.storage.nodes import arguments_of
from psp.theory import UNNAMED, Content, Theory, theory_of

Interval = tuple[Any, float, float]  # a name, and its first and last value
Values = Mapping[Any, Any] | None

_CURVE_POINTS, _GRID_POINTS = 2000, 240


def along(
    content: Content,
    interval: Interval,
    at: Values = None,
    *,
    file: PathName | None = None,
    axes: Any = None,
) -> Any:
    """Each series along one name, as in `along(f, ("M", 0, 6.28), at={"e": 0.1})`."""
    theory, (name, points) = theory_of(content), _points(interval, _CURVE_POINTS)
    points, values = sampled(theory, points, lambda x: theory.evaluate(_values(at, {name: x})))
    return _curves(theory, points, label(name), values, file, axes)


def over_dates(
    theory: Theory,
    first: float,
    last: float,
    at: Values = None,
    *,
    file: PathName | None = None,
    axes: Any = None,
) -> Any:
    """Each series of a theory between two Julian dates."""
    theory, (_, dates) = theory_of(theory), _points(("JD", first, last), _CURVE_POINTS)
    dates, values = sampled(theory, dates, lambda jd: theory.at(jd, **_values(at, {})))
    return _curves(theory, dates, "Julian date", values, file, axes)


def level_lines(
    content: Content,
    horizontal: Interval,
    vertical: Interval,
    at: Values = None,
    *,
    levels: int | Sequence[float] = 20,
    file: PathName | None = None,
    axes: Any = None,
) -> Any:
    """The level lines of each series in two names; so many of them, or at these values."""
    theory, (x_name, x), (y_name, y) = (
        theory_of(content),
        *(_points(i, _GRID_POINTS) for i in (horizontal, vertical)),
    )
    if x_name == y_name:
        raise PspError(f"level lines need two names, not {x_name} twice")
    chosen = whole(levels, "the number of levels", 1) if np.isscalar(levels) else _levels(levels)
    heights = theory.evaluate(_values(at, {x_name: x[None, :], y_name: y[:, None]}))
    for name, height in heights.items():
        if np.ptp(real_array(height, "a series with level lines")) == 0:
            raise PspError(f"the series {name} is constant in {x_name} and {y_name}")
    with canvas(len(theory), file, axes) as panels:
        for panel, (name, height) in zip(panels, heights.items()):
            lines = panel.contour(x, y, height.astype(float), levels=chosen, linewidths=1)
            if len(lines.levels) > 1:
                panel.figure.colorbar(lines, ax=panel, label=_label(theory, name))
            panel.set(xlabel=label(x_name), ylabel=label(y_name))
            panel.label_outer()
    return panels[0].figure


def spectrum(
    content: Content, at: Values = None, *, file: PathName | None = None, axes: Any = None
) -> Any:
    """The amplitude of each argument: against its period in a theory, or else its harmonic order.

    Variables have the values `at` or those of the epoch. Any other counts as 1.
    """
    theory = theory_of(content)
    has_rates = theory.time and all(
        a in theory.arguments for f in theory.values() for a in f.angles
    )
    point = (theory.arguments_at(theory.time.epoch) if theory.time else {}) | _values(at, {})
    spectra = {name: _amplitudes(series, point) for name, series in theory.items()}
    with canvas(len(theory), file, axes) as panels:
        for panel, (name, (multipliers, amplitudes)) in zip(panels, spectra.items()):
            places = np.abs(multipliers).sum(axis=0, dtype=float)
            if theory.time and has_rates:
                rates = np.array([(*theory.arguments[a], 0)[1] for a in theory[name].angles])
                with np.errstate(divide="ignore"):
                    places = 2 * np.pi * theory.time.days / np.abs(rates @ multipliers)
                panel.set_xscale("log")
            else:
                _whole_ticks(panel)
            shown = np.isfinite(places) & (amplitudes > 0)
            _dots(panel, places[shown], amplitudes[shown])
            panel.set_xlabel("period (days)" if has_rates else "harmonic order")
            panel.set_ylabel(f"amplitude {_label(theory, name)}")
            panel.label_outer()
    return panels[0].figure


def norms(
    content: Content,
    variables: str | Iterable[str] | None = None,
    *,
    file: PathName | None = None,
    axes: Any = None,
) -> Any:
    """The norm of each homogeneous part against its degree, in all variables or in those named."""
    theory = theory_of(content)
    with canvas(len(theory), file, axes) as panels, untruncated():
        for panel, (name, series) in zip(panels, theory.items()):
            degrees = series.degrees(variables)
            sizes = real_array([series.homogeneous(d, variables).norm() for d in degrees], "a norm")
            _dots(panel, np.array(degrees, float), sizes, style="o-")
            _whole_ticks(panel)
            panel.set(xlabel="degree", ylabel=f"norm {_label(theory, name)}")
            panel.label_outer()
    return panels[0].figure


def _values(at: Values, ranges: dict[str, Any]) -> dict[str, Any]:
    """The values of all the names. Only those with a range may be arrays."""
    values = by_name(at, {})
    if arrays := [name for name, value in values.items() if number_array(value, name)[0].size > 1]:
        raise PspError(f"a picture takes one value of {arrays[0]}, not an array")
    return values | ranges


def _levels(given: Any) -> Doubles:
    levels = np.unique(real_array(given, "each level"))
    if not len(levels) or not np.isfinite(levels).all():
        raise PspError(f"the levels must be a number of them, or finite values, not {given!r}")
    return levels


def _whole_ticks(panel: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    panel.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def _label(theory: Theory, name: str) -> str:
    return "" if name == UNNAMED else label(name, theory.units.get(name))


def _points(interval: Interval, count: int) -> tuple[str, Doubles]:
    if not isinstance(interval, tuple | list) or len(interval) != 3:
        raise PspError(f"expected a name, its first value and its last, not {interval!r}")
    name = checked_name(interval[0])
    first, last = real_array(interval[1:], f"the range of {name}")
    if first == last or not np.isfinite(last - first):
        raise PspError(f"the range of {name} must have two finite and different ends")
    return name, np.linspace(first, last, count)


def _curves(
    theory: Theory, x: Doubles, x_label: str, values: dict[str, Any], file: Any, axes: Any
) -> Any:
    with canvas(len(theory), file, axes) as panels:
        for panel, (name, y) in zip(panels, values.items()):
            if name in theory.longitudes:  # no line where it wraps around
                y[1:][np.abs(np.diff(y)) > np.pi] = np.nan
            panel.plot(x, y.real, linewidth=1.2, label="real part")
            if np.iscomplexobj(y):
                panel.plot(x, y.imag, linewidth=1.2, label="imaginary part")
                panel.legend()
            panel.set(xlabel=x_label, ylabel=_label(theory, name), xlim=(x[0], x[-1]))
            panel.ticklabel_format(axis="x", style="plain", useOffset=False)
            panel.grid(alpha=0.3)
            panel.label_outer()
    return panels[0].figure


def _dots(panel: Any, x: Doubles, y: Doubles, style: str = "o") -> None:
    panel.plot(x, y, style, markersize=4 if len(x) < 200 else 2, linewidth=1)
    panel.set_yscale("log" if len(y) else "linear")
    panel.grid(alpha=0.3)


def _amplitudes(series: Series, point: Mapping[str, Any]) -> tuple[Array, Doubles]:
    """The distinct arguments, and √(C² + S²) for each."""
    store = store_of(series).in_arrays()
    terms = kinds.as_doubles(store.coefficients).astype(complex)
    for name in series.variables:
        value = real_array(point.get(name, 1), f"the value of {name}")
        exponents = store.monomials.row(name) / store.monomials.denominator(name)
        with np.errstate(all="ignore"):
            terms *= store.by_monomial(value**exponents)
    if not np.isfinite(terms).all():
        raise PspError("an amplitude is not finite at these values of the variables")
    sums = np.add.reduceat(terms, store.harmonic_starts()[:-1])
    arguments, _ = arguments_of(store.harmonics.vectors)
    examples, places = rank(encode(arguments, store.harmonics.size))
    return arguments[:, examples], np.sqrt(np.bincount(places, np.abs(sums) ** 2))
