"""The functions that help lists under "Two bodies"."""

from psp.text.builtins.arguments import of_kepler
from psp.text.builtins.declaration import NUMBER, Function, Topic

TOPIC = Topic(
    "Two bodies",
    [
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
