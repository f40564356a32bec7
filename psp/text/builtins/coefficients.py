"""The functions that help lists under "Coefficients"."""

from collections.abc import Callable

from psp.series.series import Series, with_family
from psp.text.builtins.declaration import SERIES, Function, Topic


def converter(family: str) -> Callable[[Series], Series]:
    return lambda f: with_family(f, family)


TOPIC = Topic(
    "Coefficients",
    [
        Function(
            "exact",
            converter("exact"),
            {"f": SERIES},
            "with the exact value of each double",
            "exact(0.25*x) → 1/4*x",
        ),
        Function(
            "double",
            converter("double"),
            {"f": SERIES},
            "with coefficients in double precision",
            "double(x/4) → 0.25*x",
        ),
        Function(
            "ball",
            converter("ball"),
            {"f": SERIES},
            "with coefficients that carry a rigorous error bound",
            "ball(x/4) → [0.25 +/- 0]*x",
            family="ball",
        ),
        Function(
            "real",
            lambda f: f.real,
            {"f": SERIES},
            "the real part",
            "real((x + 1j*y)^2) → -y^2 + x^2",
        ),
        Function(
            "imag",
            lambda f: f.imag,
            {"f": SERIES},
            "the imaginary part",
            "imag((x + 1j*y)^2) → 2*x*y",
        ),
        Function(
            "conjugate",
            Series.conjugate,
            {"f": SERIES},
            "with conjugate coefficients",
            "conjugate(1 + 2j*x) → 1 - 2j*x",
        ),
    ],
)
