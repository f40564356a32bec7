"""The functions that help lists under "Substitution"."""

from collections.abc import Callable

from psp.series.coordinates import change_coordinates
from psp.series.series import Series
from psp.text import margins
from psp.text.builtins.arguments import by_name, in_pairs
from psp.text.builtins.declaration import (
    ARGUMENT,
    NAME,
    NAME_OR_HARMONIC,
    NUMBER,
    SERIES,
    WHOLE,
    Function,
    Topic,
)


def change_of_coordinates(source: str, target: str) -> Callable[..., Series]:
    def call(f: Series, *names: str) -> Series:
        pairs = in_pairs(names)
        return change_coordinates(f, source, pairs[::2], target, pairs[1::2])

    return call


TOPIC = Topic(
    "Substitution",
    [
        Function(
            "subs",
            by_name(Series.subs),
            {"f": SERIES, "x": NAME_OR_HARMONIC, "value": ARGUMENT},
            "replaces names all at once; cos(M) and sin(M) can be replaced together",
            "subs(e*cos(M), e=1/2, M=l - g) → 1/2*cos(g - l)",
            repeats=2,
            takes_settings=True,
            expands=True,
            on_symbols=True,
            margin=margins.of_substitution,
            operand_rule=margins.before_substitution,
        ),
        Function(
            "evaluate",
            by_name(Series.evaluate),
            {"f": WHOLE},
            "the value, given one for every name; angles are in radians",
            "evaluate(1 - e*cos(M), e=0.25, M=pi) → 1.25",
            optional={"x": NAME, "number": NUMBER},
            repeats=2,
            takes_settings=True,
        ),
        Function(
            "at",
            lambda site, f, jd: site.scope.value_at(f, jd),
            {"f": WHOLE, "jd": NUMBER},
            "the value at a Julian date, by the time arguments that were loaded or typed",
            "@time t = (JD - 2451545)/365.25; @argument M = 2*pi*t; at(cos(M), 2451910.25) → 1.0",
            takes_site=True,
        ),
        Function(
            "taylor",
            Series.taylor,
            {"f": SERIES},
            "replaces the harmonics of some angles, or of all, by their Taylor series",
            "truncate degree 4; taylor(1 - cos(x), x) → 1/2*x^2 - 1/24*x^4",
            optional={"angle": NAME},
            repeats=1,
        ),
        Function(
            "rename",
            by_name(Series.rename),
            {"f": WHOLE, "old": NAME, "new": NAME},
            "gives variables and angles other names",
            "rename(e*cos(M), e, e1, M, l1) → e1*cos(l1)",
            repeats=2,
            takes_settings=True,
        ),
        Function(
            "to_action_angle",
            change_of_coordinates("cartesian", "action-angle"),
            {"f": WHOLE, "x": NAME, "y": NAME, "phi": NAME, "J": NAME},
            "puts in x = sqrt(2*J)*sin(phi) and y = sqrt(2*J)*cos(phi)",
            "to_action_angle(x^2, x, y, phi, J) → J - J*cos(2*phi)",
            repeats=4,
            margin=margins.of_actions,
        ),
        Function(
            "from_action_angle",
            change_of_coordinates("action-angle", "cartesian"),
            {"f": WHOLE, "phi": NAME, "J": NAME, "x": NAME, "y": NAME},
            "undoes to_action_angle",
            "from_action_angle(J*sin(2*phi), phi, J, x, y) → x*y",
            repeats=4,
        ),
        Function(
            "to_complex",
            change_of_coordinates("cartesian", "complex"),
            {"f": WHOLE, "x": NAME, "y": NAME, "xi": NAME, "eta": NAME},
            "puts in x = (xi + 1j*eta)/sqrt(2) and y = (1j*xi + eta)/sqrt(2)",
            "to_complex(x^2 + y^2, x, y, xi, eta) → 2j*eta*xi",
            repeats=4,
        ),
        Function(
            "from_complex",
            change_of_coordinates("complex", "cartesian"),
            {"f": WHOLE, "xi": NAME, "eta": NAME, "x": NAME, "y": NAME},
            "undoes to_complex",
            "from_complex(2j*xi*eta, xi, eta, x, y) → y^2 + x^2",
            repeats=4,
        ),
    ],
)
