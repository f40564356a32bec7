"""The functions that help lists under "Inverses"."""

from typing import Any

from psp.series import functions, reversion
from psp.series.series import Series
from psp.text import margins
from psp.text.builtins.arguments import as_mapping, choose_numbered
from psp.text.builtins.declaration import NAME, NUMBER, SERIES, Function, Topic


def inverse_map(number: Any, *items: Any) -> Series:
    return choose_numbered(
        list(reversion.inverse_map(as_mapping(items)).values()), number, "component"
    )


TOPIC = Topic(
    "Inverses",
    [
        Function(
            "revert",
            reversion.revert,
            {"f": SERIES, "x": NAME},
            "the inverse function of f, as a series in the same name",
            "truncate degree 3; revert(x - x^2, x) → x + x^2 + 2*x^3",
            in_files=False,
            is_reserved=False,
        ),
        Function(
            "inverse_map",
            inverse_map,
            {"number": NUMBER, "x": NAME, "f": SERIES},
            "one component, counted from 1, of the inverse of a map such as x=f, y=g",
            "truncate degree 2; inverse_map(1, x=x + y^2, y=2*y) → -1/4*y^2 + x",
            repeats=2,
            takes_settings=True,
            in_files=False,
            is_reserved=False,
        ),
        Function(
            "lagrange_inversion",
            functions.lagrange_inversion,
            {"g": SERIES, "x": NAME},
            "solves y = x + g(y), and gives y, or f(y) if f is given",
            "truncate degree 1 in e; lagrange_inversion(e*sin(M), M) → M + e*sin(M)",
            optional={"f": SERIES},
            derivatives=1,
            margin=margins.of_products,
        ),
    ],
)
