"""The five kinds of picture."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from psp.coefficients import kinds
from psp.errors import PspError, whole
from psp.formats.files import PathName
from psp.kernels.arrays import Array, Doubles
from psp.kernels.codes import encode, rank
from psp.plot.canvas import canvas, label, plain
from psp.plot.sampling import sample_theory
from psp.series.series import Series, store_of
from psp.series.truncation import untruncated
from psp.storage.names import check_name, is_name
from psp.storage.nodes import arguments_of
from psp.storage.validation import by_name, number_array, real_array
from psp.theory import UNNAMED, Content, Theory, theory_of

Interval = tuple[Any, float, float]  # a name, and its first and last value
Values = Mapping[Any, Any] | None

_CURVE_POINTS, _GRID_POINTS = 2000, 240
_LABEL_TERMS = 100
_LISTED = "listed_series_"  # The series of a list have this name, with their numbers.


def along(
    content: Content | Sequence[Series],
    interval: Interval,
    at: Values = None,
    *,
    file: PathName | None = None,
    axes: Any = None,
    labels: Sequence[str] | None = None,
) -> Any:
    """Return a figure of each series along one name, with values `at` for the others.

    >>> import psp
    >>> from matplotlib.figure import Figure
    >>> f = psp.parse("1 - e*cos(M)")
    >>> figure = along(f, ("M", 0, 6.28), {"e": 0.1}, axes=Figure().subplots())
    >>> figure.axes[0].get_ylabel()
    '1 - e*cos(M)'
    """
    theory, (name, points) = _theory(content), _points(interval, _CURVE_POINTS)
    points, values = sample_theory(
        theory, points, lambda x: theory.evaluate(_values(at, {name: x}))
    )
    return _curves(theory, points, label(name), values, (file, axes), labels)


def over_dates(
    theory: Theory,
    first: float,
    last: float,
    at: Values = None,
    *,
    file: PathName | None = None,
    axes: Any = None,
    labels: Sequence[str] | None = None,
) -> Any:
    """Return a figure of each series of a theory between two Julian dates.

    >>> import psp
    >>> from matplotlib.figure import Figure
    >>> theory = psp.Theory({"x": psp.parse("t^2")}, time=("t", 2451545.0, 365.25))
    >>> figure = over_dates(theory, 2451545, 2452000, axes=Figure().subplots())
    >>> figure.axes[0].get_xlabel()
    'Julian date'
    """
    theory, (_, dates) = theory_of(theory), _points(("JD", first, last), _CURVE_POINTS)
    dates, values = sample_theory(theory, dates, lambda jd: theory.at(jd, **_values(at, {})))
    return _curves(theory, dates, "Julian date", values, (file, axes), labels)


def level_lines(
    content: Content | Sequence[Series],
    horizontal: Interval,
    vertical: Interval,
    at: Values = None,
    *,
    levels: int | Sequence[float] = 20,
    file: PathName | None = None,
    axes: Any = None,
    labels: Sequence[str] | None = None,
) -> Any:
    """Return a figure of the level lines in two names. `levels` is their number, or their values.

    >>> import psp
    >>> from matplotlib.figure import Figure
    >>> H = psp.parse("p^2/2 - cos(q)")
    >>> figure = level_lines(H, ("q", -3, 3), ("p", -2, 2), axes=Figure().subplots())
    >>> figure.axes[0].get_xlim()[1].item()
    3.0
    """
    theory, (x_name, x), (y_name, y) = (
        _theory(content),
        *(_points(i, _GRID_POINTS) for i in (horizontal, vertical)),
    )
    if x_name == y_name:
        raise PspError(f"level lines need two names, not {x_name} twice")
    chosen = whole(levels, "the number of levels", 1) if np.isscalar(levels) else _levels(levels)
    heights = theory.evaluate(_values(at, {x_name: x[None, :], y_name: y[:, None]}))
    for name, height in heights.items():
        if np.ptp(real_array(height, "a series with level lines")) == 0:
            raise PspError(f"the series {name} is constant in {x_name} and {y_name}")
    texts = _labels(theory, labels)
    with canvas(len(theory), file, axes) as panels:
        for panel, (name, height) in zip(panels, heights.items()):
            lines = panel.contour(x, y, height.astype(float), levels=chosen, linewidths=1)
            if len(lines.levels) > 1:
                panel.figure.colorbar(lines, ax=panel, label=texts[name])
            panel.set(xlabel=label(x_name), ylabel=label(y_name))
            panel.label_outer()
    return panels[0].figure


def spectrum(
    content: Content | Sequence[Series],
    at: Values = None,
    *,
    file: PathName | None = None,
    axes: Any = None,
    labels: Sequence[str] | None = None,
) -> Any:
    """Return a figure of the amplitudes, against the period in a theory, or the harmonic order.

    Variables have the values `at` or those of the epoch. Any other counts as 1.

    >>> import psp
    >>> from matplotlib.figure import Figure
    >>> figure = spectrum(psp.parse("3*cos(M) + 4*sin(M)"), axes=Figure().subplots())
    >>> figure.axes[0].lines[0].get_ydata().tolist()
    [5.0]
    """
    theory = _theory(content)
    has_rates = theory.time and all(
        a in theory.arguments for f in theory.values() for a in f.angles
    )
    point = (theory.arguments_at(theory.time.epoch) if theory.time else {}) | _values(at, {})
    spectra = {name: _amplitudes(series, point) for name, series in theory.items()}
    texts = _labels(theory, labels)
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
            panel.set_ylabel(f"amplitude {texts[name]}")
            panel.label_outer()
    return panels[0].figure


def norms(
    content: Content | Sequence[Series],
    variables: str | Iterable[str] | None = None,
    *,
    file: PathName | None = None,
    axes: Any = None,
    labels: Sequence[str] | None = None,
) -> Any:
    """Return a figure of the norm of each degree, counted in all variables or in those named.

    >>> import psp
    >>> from matplotlib.figure import Figure
    >>> figure = norms(psp.parse("(1 + x)^2"), axes=Figure().subplots())
    >>> figure.axes[0].lines[0].get_ydata().tolist()
    [1.0, 2.0, 1.0]
    """
    theory = _theory(content)
    texts = _labels(theory, labels)
    with canvas(len(theory), file, axes) as panels, untruncated():
        for panel, (name, series) in zip(panels, theory.items()):
            degrees = series.degrees(variables)
            sizes = real_array([series.homogeneous(d, variables).norm() for d in degrees], "a norm")
            _dots(panel, np.array(degrees, float), sizes, style="o-")
            _whole_ticks(panel)
            panel.set(xlabel="degree", ylabel=f"norm {texts[name]}")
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


def _theory(content: Content | Sequence[Series]) -> Theory:
    if isinstance(content, list | tuple):
        content = {f"{_LISTED}{number}": f for number, f in enumerate(content)}
    for key in content if isinstance(content, Mapping) else ():
        if isinstance(key, str) and not is_name(key):
            raise PspError(f"{key!r} is no name; for such a text, give a list and labels=[...]")
    return theory_of(content)  # type: ignore[arg-type]


def _labels(theory: Theory, given: Sequence[str] | None) -> dict[str, str]:
    """Return the label of each series: the one given, or its name, or else its text."""
    if given is None:
        return {
            name: plain(_describe(f))
            if name == UNNAMED or name.startswith(_LISTED)
            else label(name, theory.units.get(name))
            for name, f in theory.items()
        }
    if not isinstance(given, list | tuple) or len(given) != len(theory):
        raise PspError(f"the labels must be a list of {len(theory)} texts, not {given!r}")
    return {name: plain(str(text)) for name, text in zip(theory, given)}


def _describe(series: Series) -> str:
    if len(series) <= _LABEL_TERMS:
        return str(series)
    return f"a series of {len(series):,} terms"


def _points(interval: Interval, count: int) -> tuple[str, Doubles]:
    if not isinstance(interval, tuple | list) or len(interval) != 3:
        raise PspError(f"expected a name, its first value and its last, not {interval!r}")
    name = check_name(interval[0])
    first, last = real_array(interval[1:], f"the range of {name}")
    if first == last or not np.isfinite(last - first):
        raise PspError(f"the range of {name} must have two finite and different ends")
    return name, np.linspace(first, last, count)


def _curves(
    theory: Theory,
    x: Doubles,
    x_label: str,
    values: dict[str, Any],
    target: tuple[Any, Any],
    labels: Sequence[str] | None,
) -> Any:
    """Draw each series in its panel. Those with labels, or from a list, share one."""
    (file, axes), texts = target, _labels(theory, labels)
    are_listed = labels is not None or all(name.startswith(_LISTED) for name in theory)
    with canvas(1 if are_listed and axes is None else len(theory), file, axes) as panels:
        is_shared = len(theory) > 1 and panels[0] is panels[-1]
        for panel, (name, y) in zip(cycle(panels), values.items()):
            if name in theory.longitudes:  # The line breaks where the longitude wraps around.
                y[1:][np.abs(np.diff(y)) > np.pi] = np.nan
            parts = (
                {"real part": y.real, "imaginary part": y.imag} if np.iscomplexobj(y) else {"": y}
            )
            for part, curve in parts.items():
                words = filter(None, [texts[name] if is_shared else "", part])
                panel.plot(x, curve, linewidth=1.2, label=", ".join(words))
            if is_shared or len(parts) > 1:
                panel.legend()
            panel.set(xlabel=x_label, ylabel="" if is_shared else texts[name], xlim=(x[0], x[-1]))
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
    store = store_of(series)
    terms = kinds.as_doubles(store.coefficients).astype(complex)
    for name in series.variables:
        value = real_array(point.get(name, 1), f"the value of {name}")
        exponents = store.keys.monomials.row(name) / store.keys.monomials.denominator(name)
        with np.errstate(all="ignore"):
            terms *= store.keys.by_monomial(value**exponents)
    if not np.isfinite(terms).all():
        raise PspError("an amplitude is not finite at these values of the variables")
    sums = np.add.reduceat(terms, store.keys.harmonic_starts[:-1])
    arguments, _ = arguments_of(store.keys.harmonics.vectors)
    examples, places = rank(encode(arguments, store.keys.harmonics.size))
    multipliers = store.keys.harmonics.holding(arguments[:, examples]).as_doubles()
    return multipliers, np.sqrt(np.bincount(places, np.abs(sums) ** 2))
