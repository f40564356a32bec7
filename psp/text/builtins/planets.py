"""The functions that help lists under "Planets"."""

from collections.abc import Callable
from typing import Any

import psp
from psp.series.series import Series
from psp.text.builtins.arguments import of_kepler
from psp.text.builtins.declaration import NUMBER, Function, Topic


def disturbing_part(part: str) -> Callable[..., Series]:
    def call(degree: int, outer: int = 0, inner: int = 0, alpha: Any = None) -> Series:
        return psp.celestial.disturbing_function(degree, (outer, inner), part, alpha)

    return call


TOPIC = Topic(
    "Planets",
    [
        Function(
            "laplace",
            of_kepler("laplace"),
            {"s": NUMBER, "j": NUMBER, "alpha": NUMBER},
            "a Laplace coefficient, or its derivative of some order in alpha",
            "laplace(1/2, 1, 0, 1) → 1.0",
            optional={"derivative": NUMBER},
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "disturbing_function",
            disturbing_part("direct"),
            {"degree": NUMBER},
            "the direct part for the harmonic k2*lambda2 + k1*lambda1; without alpha it is literal",
            "disturbing_function(0) → 1/2*b1_2_j0",
            optional={"k2": NUMBER, "k1": NUMBER, "alpha": NUMBER},
            in_files=False,
            is_reserved=False,
        ),
        Function(
            "indirect_external",
            disturbing_part("external"),
            {"degree": NUMBER},
            "the indirect part for an outer perturber",
            "indirect_external(0, 1, -1) → -cos(lambda1 - lambda2)",
            optional={"k2": NUMBER, "k1": NUMBER},
            in_files=False,
            is_reserved=False,
        ),
        Function(
            "indirect_internal",
            disturbing_part("internal"),
            {"degree": NUMBER},
            "the indirect part for an inner perturber",
            "indirect_internal(0, 1, -1) → -cos(lambda1 - lambda2)",
            optional={"k2": NUMBER, "k1": NUMBER},
            in_files=False,
            is_reserved=False,
        ),
        Function(
            "indirect_velocity",
            disturbing_part("velocity"),
            {"degree": NUMBER},
            "the indirect part in canonical heliocentric variables",
            "indirect_velocity(0, 1, -1) → cos(lambda1 - lambda2)",
            optional={"k2": NUMBER, "k1": NUMBER},
            in_files=False,
            is_reserved=False,
        ),
    ],
)
