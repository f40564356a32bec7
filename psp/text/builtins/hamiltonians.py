"""The functions that help lists under "Hamiltonians"."""

from typing import Any

import psp
from psp.series.series import Series
from psp.text import margins
from psp.text.builtins.arguments import choose_numbered, in_pairs
from psp.text.builtins.declaration import NAME, NUMBER, WHOLE, Function, Topic


def normal_form(series: Series, degree: int, *names: str) -> Any:
    return psp.hamiltonian.normal_form(psp.hamiltonian.Hamiltonian(series, in_pairs(names)), degree)


def centre_manifold(series: Series, degree: int, *names: str) -> Series:
    hamiltonian = psp.hamiltonian.Hamiltonian(series, in_pairs(names))
    return psp.hamiltonian.centre_manifold(hamiltonian, degree).series


def first_integral(series: Series, degree: int, number: int, *names: str) -> Series:
    return choose_numbered(
        normal_form(series, degree, *names).first_integrals(), number, "first integral"
    )


TOPIC = Topic(
    "Hamiltonians",
    [
        Function(
            "normal_form",
            lambda *items: normal_form(*items).series,
            {"H": WHOLE, "degree": NUMBER, "x": NAME, "y": NAME},
            "the Birkhoff normal form at the origin; H must be complete up to the degree",
            "normal_form((x^2 + y^2)/2 + x^3, 3, x, y) → 1/2*y^2 + 1/2*x^2",
            repeats=2,
            margin=margins.of_normal_form,
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "normal_form_in_actions",
            lambda *items: normal_form(*items).in_actions(),
            {"H": WHOLE, "degree": NUMBER, "x": NAME, "y": NAME},
            "the same in the actions I1, I2, ..., and at a resonance their angles phi1, phi2, ...",
            "normal_form_in_actions(y^2/2 + 1 - cos(x), 4, x, y) → I1 - 1/16*I1^2",
            repeats=2,
            margin=margins.of_normal_form,
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "first_integral",
            first_integral,
            {"H": WHOLE, "degree": NUMBER, "number": NUMBER, "x": NAME, "y": NAME},
            "one of the formal first integrals, counted from 1",
            "first_integral((x^2 + y^2)/2 + x^3, 3, 1, x, y) → 1/2*y^2 + 1/2*x^2 + x^3",
            repeats=2,
            margin=margins.of_normal_form,
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "centre_manifold",
            centre_manifold,
            {"H": WHOLE, "degree": NUMBER, "x": NAME, "y": NAME},
            "the Hamiltonian on the centre manifold of the origin",
            "centre_manifold(q*p + x^2 + y^2 + q*x^2 + x^3, 3, q, p, x, y) → y^2 + x^2 + x^3",
            repeats=2,
            margin=margins.of_normal_form,
            in_files=False,
            has_own_order=True,
        ),
        Function(
            "lagrange_point",
            lambda n, *more: psp.celestial.lagrange_point(f"L{n}", *more).series,
            {"number": NUMBER, "mu": NUMBER, "degree": NUMBER},
            "the restricted problem: at L1 to L3 in x, px, y, py, z, pz; "
            "else in r, pr, theta, ptheta",
            "coefficient(lagrange_point(1, 1/2, 2), z^2) → 4.0",
            in_files=False,
            has_own_order=True,
        ),
    ],
)
