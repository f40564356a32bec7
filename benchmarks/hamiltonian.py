"""Normal forms: a centre manifold against hiten, and the papers' three at their full orders."""

import logging
import math
from typing import Any

import numpy as np

import psp
from benchmarks.measure import Skipped, best_times, duration, once, report
from psp.celestial import lagrange_point
from psp.hamiltonian import Hamiltonian, centre_manifold, normal_form

EARTH_MOON, EARTH_SUN, SUN_JUPITER = 0.0121505856, 3.040423398444176e-6, 9.5387536e-4


def _reduced(mu: float, degree: int) -> psp.Series:
    return centre_manifold(lagrange_point("L1", mu, degree), degree).series


def against_hiten() -> None:
    try:
        from hiten import System
    except ImportError:
        raise Skipped("needs hiten: pip install hiten") from None
    logging.disable(logging.WARNING)

    def peer(degree: int = 14) -> Any:
        point = System.from_mu(EARTH_MOON).get_libration_point(1)
        return point.get_center_manifold(degree).compute()

    peer(4)  # which compiles it
    # At this point the terms of degree 14 alone add about 1e-5.
    theirs = peer()(np.array([0, 0.5, 0.4, 0, 0.6, 0.3])).real
    ours = _reduced(EARTH_MOON, 14).evaluate(q2=0.5, q3=0.4, p2=0.6, p3=0.3)
    assert math.isclose(ours, theirs, rel_tol=1e-8), (ours, theirs)
    seconds, peer_seconds = best_times(lambda: _reduced(EARTH_MOON, 14), peer)
    details = f"{duration(seconds)}; hiten {duration(peer_seconds)}"
    report("Earth-Moon L1, degree 14", details, peer_seconds / seconds, at_least=10)


def _check_integral(H: Hamiltonian, integral: psp.Series, order: int) -> None:
    """At each degree, the bracket cancels to a small share of its part with the quadratic terms."""
    with psp.truncation(degree=order):
        whole, part = (
            psp.bracket(h, integral, H.pairs) for h in (H.series, H.series.homogeneous(2))
        )
    share = max(
        whole.homogeneous(s).norm() / part.homogeneous(s).norm() for s in range(5, order + 1)
    )
    assert share < 1e-4, share
    report("  what is left of {H, Φ}", f"at most {share:.0e} of its summands, at any degree")


def henon_heiles() -> None:
    series = psp.parse("(x1^2 + y1^2 + x2^2 + y2^2)/2 + x1^2*x2 - x2^3/3").astype(float)
    H = Hamiltonian(series, [("x1", "y1"), ("x2", "y2")])
    (integral,) = once(
        "Hénon-Heiles, order 58", lambda: normal_form(H, 58, "lie_series").first_integrals()
    )
    _check_integral(H, integral, 58)


def trojans() -> None:
    H = lagrange_point("L4", SUN_JUPITER, 34)
    integrals = once(
        "Sun-Jupiter L4, order 34", lambda: normal_form(H, 34, "lie_series").first_integrals()
    )
    _check_integral(H, integrals[0], 34)


def earth_sun() -> None:
    (series,) = once("Earth-Sun L1, degree 32", lambda: [_reduced(EARTH_SUN, 32)])
    assert series.truncate(degree=10).isclose(_reduced(EARTH_SUN, 10))


BENCHMARKS = {
    "hiten": against_hiten,
    "henon-heiles": henon_heiles,
    "trojans": trojans,
    "earth-sun": earth_sun,
}
