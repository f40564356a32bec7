"""How a formal series diverges, and how long it keeps an orbit near an equilibrium."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from psp import PspError, Series
from psp.hamiltonian.symplectic import Matrix
from psp.series.surroundings import isolated


class Convergence(NamedTuple):
    """The indicators of convergence of a series, as arrays with an entry for each degree s.

    `convergence` returns them. Below, f_s is the homogeneous part of degree s, and a ratio is NaN
    if the series lacks the part in its denominator.

    >>> import psp
    >>> indicators = convergence(psp.parse("x + 2*x^2 + 6*x^3"))
    >>> indicators.norms.tolist(), indicators.ratio.tolist()
    ([1.0, 2.0, 6.0], [nan, 2.0, 3.0])
    """

    degrees: NDArray[Any]  # The positive degrees s that occur in the series.
    norms: NDArray[Any]  # The norm ‖f_s‖, which is the sum of the absolute coefficients.
    root: NDArray[Any]  # The root ‖f_s‖^(1/s).
    ratio: NDArray[Any]  # The ratio ‖f_s‖/‖f_(s−1)‖.
    two_step_ratio: NDArray[Any]  # (‖f_s‖/‖f_(s−2)‖)^(1/2), which evens out odd and even s.


class Escape(NamedTuple):
    """An estimated time of stability, and the order of normalisation that gives it.

    `NormalForm.escape_time` returns it. The fields are numbers, or arrays shaped like the radius.

    >>> import psp
    >>> from psp.hamiltonian import Hamiltonian, normal_form
    >>> H = psp.parse("(x^2 + u^2)/2 + 31/100*(y^2 + v^2) + x^2*y - y^3/3")
    >>> form = normal_form(Hamiltonian(H, [("x", "u"), ("y", "v")]), degree=8)
    >>> escape = form.escape_time([0.01, 0.1])
    >>> [f"{time:.0e}" for time in escape.time], escape.order.tolist()
    (['6e+06', '1e+01'], [7, 6])
    """

    time: Any  # The longest time that any order of normalisation gives.
    order: Any  # The degree through which to normalise for that time.


def convergence(series: Series, variables: str | Iterable[str] | None = None) -> Convergence:
    """Return the indicators of the root and ratio tests, for each degree of a series.

    If the series converges, they estimate the reciprocal of its radius of convergence. Degrees are
    counted in the `variables`, and by default in all of them.

    >>> import psp
    >>> convergence(psp.parse("1 + 2*x + 4*x^2 + 8*x^3")).ratio
    array([2., 2., 2.])
    """
    series = Series(series)
    with isolated():
        norms = {
            float(s): float(abs((1.0 * series.homogeneous(s, variables)).norm()))
            for s in series.degrees(variables)
        }
    degrees = np.array([s for s in norms if s > 0])
    now, last, before = (np.array([norms.get(s - k, np.nan) for s in degrees]) for k in range(3))
    return Convergence(degrees, now, now ** (1 / degrees), now / last, np.sqrt(now / before))


def optimal_order(series: Series, radius: Any, variables: str | Iterable[str] | None = None) -> Any:
    """Return the degree at which it is best to truncate an asymptotic series, at a radius.

    That is the degree whose terms are the smallest there. An array of radii gives an array.

    >>> import psp
    >>> optimal_order(psp.parse("x + 2*x^2 + 6*x^3 + 24*x^4"), 0.3)
    3
    """
    degrees, norms, *_ = convergence(series, variables)
    if not len(degrees):
        raise PspError("the series has no term of positive degree")
    best = degrees[np.argmin(np.log(norms) + degrees * _logarithms(radius), axis=-1)]
    return _plain(best.astype(int) if (degrees % 1 == 0).all() else best)


def escape(drifts: Mapping[int, float], radius: Any) -> Escape:
    """The best over s of (ρ² − ρ₀²)/(4 B_s ρˢ), at its maximum ρ² = ρ₀² s/(s − 2).

    B_s ρˢ bounds the rate of an action due to the first terms left by normalising to degree s − 1.
    """
    if not (drifts := {s: bound for s, bound in drifts.items() if bound}):
        raise PspError("no term up to this degree changes the actions, so no time can be estimated")
    s, bounds = np.array(list(drifts)), np.array(list(drifts.values()))
    logarithms = (2 - s) * _logarithms(radius) - s / 2 * np.log(s / (s - 2))
    logarithms -= np.log(2 * (s - 2) * bounds)
    with np.errstate(over="ignore"):
        times = np.exp(logarithms.max(axis=-1))
    return Escape(_plain(times), _plain(s[logarithms.argmax(axis=-1)] - 1))


def positive(radius: Any) -> Matrix:
    try:
        radii = np.asarray(radius, float)
    except (TypeError, ValueError, OverflowError):
        radii = np.array(np.nan)
    if not (np.isfinite(radii) & (radii > 0)).all():
        raise PspError(f"a radius must be a positive number, not {radius!r}")
    return radii


def _logarithms(radius: Any) -> Matrix:
    return np.log(positive(radius))[..., None]


def _plain(values: Matrix) -> Any:
    return values if values.ndim else values.item()
