"""The functions that help lists under "Two bodies"."""

from functools import lru_cache
from typing import Any

import psp
from psp.text.builtins.arguments import of_kepler
from psp.text.builtins.declaration import NAME, NUMBER, Function, Topic


@lru_cache(maxsize=2, typed=True)
def _lunar(method: str, precision: Any) -> Any:
    """Return a lunar theory. It is kept, since each call shows only one of its series."""
    return getattr(psp.celestial.moon, method)(precision)


TOPIC = Topic(
    "Two bodies",
    [
        Function(
            "moon_literal",
            lambda name, order: _lunar("literal_theory", order)[name],
            {"name": NAME, "order": NUMBER},
            "longitude, latitude, parallax, perigee or node, in Delaunay's lunar theory",
            "moon_literal(node, 1) → -3/4*m^2 + 9/32*m^3",
            in_files=False,
            has_own_order=True,
            is_reserved=False,
        ),
        Function(
            "moon_numerical",
            lambda name, amplitude: _lunar("main_problem", amplitude)[name],
            {"name": NAME, "amplitude": NUMBER},
            "longitude, latitude, distance, perigee or node, in the Moon's main problem",
            "length(moon_numerical(longitude, 0.01)) → 3",
            in_files=False,
            has_own_order=True,
            is_reserved=False,
        ),
        Function(
            "eccentric_minus_mean",
            of_kepler("eccentric_minus_mean"),
            {"order": NUMBER},
            "E - M, in e and M",
            "eccentric_minus_mean(2) → e*sin(M) + 1/2*e^2*sin(2*M)",
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "equation_of_centre",
            of_kepler("equation_of_centre"),
            {"order": NUMBER},
            "f - M, in e and M",
            "equation_of_centre(2) → 2*e*sin(M) + 5/4*e^2*sin(2*M)",
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "radius",
            of_kepler("radius"),
            {"order": NUMBER},
            "r/a, or a power of it, in e and M",
            "radius(2, -1) → 1 + e*cos(M) + e^2*cos(2*M)",
            optional={"power": NUMBER},
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "cos_true",
            of_kepler("cos_true"),
            {"order": NUMBER},
            "cos f, or (r/a)^power*cos(multiple*f), in e and M",
            "cos_true(1) → -e + cos(M) + e*cos(2*M)",
            optional={"multiple": NUMBER, "power": NUMBER},
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "sin_true",
            of_kepler("sin_true"),
            {"order": NUMBER},
            "sin f, or (r/a)^power*sin(multiple*f), in e and M",
            "sin_true(1) → sin(M) + e*sin(2*M)",
            optional={"multiple": NUMBER, "power": NUMBER},
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "hansen",
            of_kepler("hansen"),
            {"order": NUMBER, "n": NUMBER, "m": NUMBER, "k": NUMBER},
            "the Hansen coefficient of exp(ikM) in (r/a)^n*exp(imf)",
            "hansen(2, -3, 0, 0) → 1 + 3/2*e^2",
            in_files=False,
            has_own_order=True,
        ),
    ],
)
