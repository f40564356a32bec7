"""Whole jobs, which are long chains of small operations. They use the public interface alone."""

from fractions import Fraction

import psp
from psp.celestial import lagrange_point
from psp.hamiltonian import Hamiltonian, averaged_form, centre_manifold, normal_form
from samples import hill, van_der_pol


def henon_heiles() -> psp.Series:
    series = psp.parse("(x1^2 + y1^2 + x2^2 + y2^2)/2 + x1^2*x2 - x2^3/3")
    return normal_form(Hamiltonian(series, [("x1", "y1"), ("x2", "y2")]), 8).first_integrals()[0]


def manifold() -> psp.Series:
    return centre_manifold(lagrange_point("L1", 3.040423398444176e-6, 8), 8).series


def averaging() -> psp.Series:
    series = psp.parse("J^2/2 + K + eps*(J*cos(a) + K*cos(a - b) + J*K*sin(2*a + b))")
    series = series.subs(K=psp.parse("K + 1")) - psp.parse("K")
    return averaged_form(Hamiltonian(series, [("a", "J"), ("b", "K")]), "a b", "eps", 4).series


def long_sum() -> psp.Series:
    e, M = psp.symbols("e M")
    total = psp.Series(0)
    for k in range(1, 2001):
        total = total + Fraction(1, k) * e ** (k % 40) * psp.cos(k * M)
    return total


JOBS = {
    "van der Pol to order 20": lambda: van_der_pol.limit_cycle(20)[1],
    "Hill's orbit and perigee to order 12": lambda: hill.lunar_theory(12)["perigee"],
    "Hénon-Heiles integral to degree 8": henon_heiles,
    "centre manifold to degree 8": manifold,
    "averaged_form to order 4": averaging,
    "sum of 2,000 terms": long_sum,
}
