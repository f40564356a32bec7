"""How a formal series diverges, and how long it keeps an orbit near an equilibrium."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

import psp
from psp import PspError, Series
from psp.hamiltonian.symplectic import Matrix


class Convergence(NamedTuple):
    """Arrays with an entry for each degree s. A ratio to a part that is absent is NaN."""

    degrees: Matrix  # Those s.
    norms: Matrix  # ‖f_s‖, the sum of the absolute coefficients.
    root: Matrix  # ‖f_s‖^(1/s).
    ratio: Matrix  # ‖f_s‖/‖f_(s−1)‖.
    two_step_ratio: Matrix  # (‖f_s‖/‖f_(s−2)‖)^(1/2), which evens out odd and even degrees.


class Escape(NamedTuple):
    """The result of `NormalForm.escape_time`: numbers, or arrays shaped like the radius."""

    time: Any  # The longest over the orders.
    order: Any  # The degree to which normalising gives that time.


def convergence(series: Series, variables: str | Iterable[str] | None = None) -> Convergence:
    """The root and ratio indicators. They tend to 1/radius if the series converges.

    >>> convergence(psp.parse("1 + 2*x + 4*x^2 + 8*x^3")).ratio
    array([2., 2., 2.])
    """
    series = Series(series)
    with psp.untruncated():
        norms = {
            float(s): float(abs((1.0 * series.homogeneous(s, variables)).norm()))
            for s in series.degrees(variables)
        }
    degrees = np.array([s for s in norms if s > 0])
    now, last, before = (np.array([norms.get(s - k, np.nan) for s in degrees]) for k in range(3))
    return Convergence(degrees, now, now ** (1 / degrees), now / last, np.sqrt(now / before))


def optimal_order(series: Series, radius: Any, variables: str | Iterable[str] | None = None) -> Any:
    """The degree of the smallest part at a radius, or at each of many: where best to truncate.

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
