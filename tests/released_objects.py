"""One object of every public type that can be pickled, made through the public interface.

`fixtures/pickles1/` holds them as version 0.1.0 (commit eab241b) pickled them.
"""

from fractions import Fraction

import flint

import psp
from psp import celestial, hamiltonian

PAIRS = [("q", "p"), ("x", "y")]


def _builder(coefficient):
    builder = psp.SeriesBuilder()
    builder.add(Fraction(1, 3), {"e": Fraction(1, 2)}, {"M": -2}, "sin")
    builder.add(coefficient, {"x": -1})
    return builder


def _raised(job):
    try:
        job()
    except psp.PspError as error:
        return error


def _columns(series):
    seen = []
    series.filter(lambda columns: seen.append(columns) or True)
    return seen[0]


def objects():
    f = psp.parse("1/3 + 2^70*x^-1*cos(a - 2*b) - J^(1/2)*sin(a)")
    H = hamiltonian.Hamiltonian(psp.parse("q*p + x^2 + y^2 + x^3 + q*x^2"), PAIRS, degree=6)
    elliptic = psp.parse("(q^2 + p^2)/2 + 21/40*(x^2 + y^2) + q^2*x + q*x^3")
    elliptic = hamiltonian.Hamiltonian(elliptic, PAIRS)
    form = hamiltonian.normal_form(elliptic, 4, small=0.2)
    rotor = hamiltonian.Hamiltonian(psp.parse("J^2/2 + eps*cos(a)"), [("a", "J")])
    theory = psp.Theory(
        {"r": psp.parse("1 - e*cos(M)"), "L": psp.parse("2.5*t")},
        time=("t", 2451545.0, 365.25),
        arguments={"M": (0.5, 6.28), "e": (0.25,)},
        units={"r": "au"},
        longitudes=["L"],
        notes={"source": "a test"},
    )
    return {
        "zero": psp.Series(0),
        "exact": f,
        "double": f * 0.1,
        "complex_exact": f * psp.ComplexFraction(1, 2),
        "complex_double": f * (1 + 0.5j),
        "ball": f.astype(flint.arb),
        "complex_ball": (f * 1j).astype(flint.acb),
        "complex_fraction": psp.ComplexFraction(Fraction(1, 3), 2),
        "terms": f.terms(),
        "arrays": f.to_arrays(),
        "columns_exact": _columns(f),
        "columns_double": _columns(f * 0.5),
        "columns_complex": _columns(f * psp.ComplexFraction(1, 2)),
        "flow_integral": f.integrate_flow({"a": 2, "b": Fraction(21, 20)}, small=0.5),
        "builder_exact": _builder(2),
        "builder_double": _builder(0.5),
        "builder_complex_exact": _builder(psp.ComplexFraction(0, 1)),
        "builder_complex_double": _builder(0.5j),
        "truncation": psp.truncation(degree=2, weights={"x": 1}, harmonic=3, amplitude=0.25),
        "theory": theory,
        "time": theory.time,
        "error": _raised(lambda: f / 0),
        "error_in_text": _raised(lambda: psp.parse("1 +")),
        "error_in_theory": _raised(lambda: theory["absent"]),
        "hamiltonian": H,
        "linear_form": hamiltonian.linear_form(H),
        "normal_form": form,
        "normal_form_by_lie_series": hamiltonian.normal_form(elliptic, 4, "lie_series"),
        "small_divisors": hamiltonian.normal_form(elliptic, 4, small=2.5).small_divisors,
        "escape": form.escape_time(0.01),
        "convergence": hamiltonian.convergence(psp.parse("1 + x + 2*x^2 + 3*x^3")),
        "centre_manifold": hamiltonian.centre_manifold(H, 4),
        "averaged_form": hamiltonian.averaged_form(rotor, "a", "eps", 2),
        "lie_series": hamiltonian.LieSeries(psp.parse("q^2*p"), PAIRS),
        "lie_transform": hamiltonian.LieTransform([psp.parse("q^2*p")], PAIRS),
        "secular": celestial.secular_hamiltonian([1047.355, 3498.5], [5.2, 9.55], 2, 1),
    }
