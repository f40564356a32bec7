"""The functions that help lists under "Calculus"."""

from collections.abc import Sequence
from typing import Any

from psp.errors import PspError
from psp.runtime import budget
from psp.series import functions
from psp.series.series import Series
from psp.series.truncation import replaced_by
from psp.storage.bounds import NONE, DegreeBound
from psp.text import margins
from psp.text.builtins.arguments import as_mapping, by_name, check_count, in_pairs
from psp.text.builtins.declaration import (
    NAME,
    NAME_OR_COUNT,
    SERIES,
    WHOLE,
    CallSite,
    Function,
    Topic,
)

_MOST_DERIVATIVES_IN_FILES = 32


def differentiate(site: CallSite, f: Series, *items: Any) -> Series:
    for name in (item for item in items if isinstance(item, str)):
        site.scope.check_derivative(f, name)
    with replaced_by(NONE):
        for name in _differentiations(items):
            f = f.diff(name)
    return +f


def _differentiations(items: Sequence[Any]) -> list[str]:
    """Return each name as many times as a count after it says."""
    names = []
    for item, following in zip(items, [*items[1:], ""]):
        if isinstance(item, str):
            names += [item] * (
                1 if isinstance(following, str) else check_count(following, "the order")
            )
        elif not isinstance(following, str):
            raise PspError("each count follows its name, as in diff(f, x, 2, y, 3)")
    if budget.is_limited() and len(names) > _MOST_DERIVATIVES_IN_FILES:
        raise PspError("so many derivatives pass the limit on the work that a file may cause")
    return names


def lost_by_derivatives(bound: DegreeBound, arguments: list[Any]) -> Any:
    """Return the degrees that are lost beyond the one which every derivative allows for."""
    lost = sum(max(bound.weight(name), 0) for name in _differentiations(arguments[1:]))
    return max(lost - bound.heaviest(), 0)


TOPIC = Topic(
    "Calculus",
    [
        Function(
            "diff",
            differentiate,
            {"f": SERIES, "x": NAME},
            "the partial derivative; also diff(f, x, 3) and diff(f, x, y)",
            "diff(e*cos(M), M) → -e*sin(M)",
            optional={"count": NAME_OR_COUNT},
            repeats=1,
            derivatives=1,
            on_symbols=True,
            margin=lost_by_derivatives,
            takes_site=True,
        ),
        Function(
            "total_derivative",
            by_name(Series.total_derivative),
            {"f": SERIES, "x": NAME, "rate": SERIES},
            "the derivative in time, given the rate of each name that changes",
            "total_derivative(e*sin(M), M, n) → e*n*cos(M)",
            repeats=2,
            takes_settings=True,
            derivatives=1,
            on_symbols=True,
            margin=margins.of_products,
        ),
        Function(
            "bracket",
            lambda f, g, *names: functions.bracket(f, g, in_pairs(names)),
            {"f": SERIES, "g": SERIES, "q": NAME, "p": NAME},
            "the Poisson bracket over pairs of coordinate and momentum, with {q, p} = 1",
            "bracket(q^2, p, q, p) → 2*q",
            repeats=2,
            derivatives=2,
            margin=margins.of_products,
            on_symbols=True,
        ),
        Function(
            "integrate",
            Series.integrate,
            {"f": SERIES, "x": NAME},
            "an antiderivative; secular terms stay",
            "integrate(1 + cos(M), M) → M + sin(M)",
            margin=margins.of_integral,
            on_symbols=True,
        ),
        Function(
            "integrate_flow",
            lambda f, *items: f.integrate_flow(as_mapping(items)).integral,
            {"f": SERIES, "angle": NAME, "frequency": WHOLE},
            "the integral in time of the terms that are not resonant",
            "integrate_flow(cos(a + b) + cos(a - 2*b), a, 2, b, 1) → 1/3*sin(a + b)",
            repeats=2,
            takes_settings=True,
        ),
        Function(
            "integrate_time",
            lambda f, t, *items: f.integrate_flow(as_mapping(items), time=t).integral,
            {"f": WHOLE, "t": NAME, "angle": NAME, "frequency": WHOLE},
            "the integral in a time t that also stands in the terms",
            "integrate_time(t*cos(a), t, a, 2) → 1/4*cos(a) + 1/2*t*sin(a)",
            repeats=2,
            takes_settings=True,
            is_reserved=False,
        ),
        Function(
            "resonant",
            lambda f, *items: f.integrate_flow(as_mapping(items)).resonant,
            {"f": SERIES, "angle": NAME, "frequency": WHOLE},
            "the terms that integrate_flow leaves out",
            "resonant(cos(a + b) + cos(a - 2*b), a, 2, b, 1) → cos(a - 2*b)",
            repeats=2,
            takes_settings=True,
        ),
        Function(
            "average",
            Series.average,
            {"f": SERIES},
            "the mean over some angles, or over all",
            "average(cos(M)^2, M) → 1/2",
            optional={"angle": NAME},
            repeats=1,
            on_symbols=True,
        ),
        Function(
            "periodic",
            Series.periodic,
            {"f": SERIES},
            "what is left without the average",
            "periodic(cos(M)^2, M) → 1/2*cos(2*M)",
            optional={"angle": NAME},
            repeats=1,
            on_symbols=True,
        ),
    ],
)
