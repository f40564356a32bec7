"""One object of every public type that can be pickled, made through the public interface.

`pickles1/` holds `objects` as commit eab241b pickled them. `pickles2/` holds
those and `later_objects` as commit 8b9ba52 did.
"""

import warnings
from fractions import Fraction

import flint

import psp
from psp import celestial, hamiltonian
from psp.celestial import satellite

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


def _warned(job):
    with warnings.catch_warnings(action="error"):
        return _raised(job)


def _columns(series, exact=False):
    seen = []
    series.scale_terms(lambda columns: seen.append(columns) or [1] * len(series), exact=exact)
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


def _with_records():
    with psp.truncation(degree=3, weights={"e": 1, "J": Fraction(1, 2)}):
        f = psp.parse("x^-1/(1 - e*cos(M) + J^(1/2))")
        lost = _warned(lambda: f.diff("e"))
    with psp.truncation(degree=2, variables="e"):
        return {
            "record": f,
            "record_of_balls": f.astype(flint.arb),
            "record_with_denominators": psp.parse("exp(e)*cos(g)/(4 - 5*s^2)"),
            "record_of_nothing": psp.parse("e^3"),
            "lost_order": lost,
        }


def _under_rules():
    e, eta, L = psp.symbols("e eta L")
    rotor = hamiltonian.Hamiltonian(psp.parse("-1/(2*L^2) + eps*e*cos(l)"), [("l", "L")])
    with psp.rules(relations={"eta^2": 1 - e**2}, partials={"e": {"L": eta**2 / (e * L)}}):
        return {
            "reduced": 1 / (1 + eta) + eta**3,
            "averaged_under_rules": hamiltonian.averaged_form(rotor, "l", "eps", 1),
        }


def later_objects():
    quotient = psp.parse("x^-1 + cos(g)/(4 - 5*s^2) + 1j*x/(1 - x)^2")
    long = psp.parse("(1 + 2^40*x + y^-1/3 + J^(1/2)*cos(a) + sin(a - b))^9")
    oscillator = psp.parse("(x^2 + u^2)/2 + 31/100*(y^2 + v^2) + x^2*y - y^3/3")
    oscillator = hamiltonian.Hamiltonian(oscillator, [("x", "u"), ("y", "v")])
    giants = celestial.Planets(
        masses=[9.548e-4, 2.859e-4], semi_major_axes=[5.203, 9.537], eccentricities=[0.048, 0.054]
    )
    zonal = satellite.zonal_theory({2: psp.parse("J2")}, 2)
    start = {"x": 0.1, "u": 0, "y": 0, "v": 0.1}
    return {
        **_with_records(),
        **_under_rules(),
        "denominators": quotient,
        "denominators_double": quotient.real * 0.1,
        "long": long,
        "columns_long": _columns(long),
        "columns_of_fractions": _columns(psp.parse("J^(1/2)*cos(3*b) + J^-1"), exact=True),
        "factored": quotient.real.factored(),
        "flow_with_denominators": psp.parse("1 + cos(l + h)").integrate_flow(
            {"l": psp.parse("n"), "h": psp.parse("-w")}
        ),
        "builder_empty": psp.SeriesBuilder(),
        "function": psp.lambdify([quotient.real, psp.parse("x^(1/2)*sin(g)")], "x s g"),
        "function_of_one": psp.lambdify(psp.parse("x^2*cos(g) - s"), "x s g"),
        "theory_with_dependent_angle": psp.Theory(
            {"r": psp.parse("cos(dl)/(2 - t)"), "dl": psp.parse("0.1*sin(M)")},
            time=("t", 2451545.0, 365.25),
            arguments={"M": (0.5, 6.28)},
            notes={"dependent": "dl"},
        ),
        "error_of_float": _raised(lambda: float(quotient)),
        "error_with_advice": _raised(lambda: psp.parse("exp(1 + x)")),
        "slip": _warned(lambda: psp.parse("2e-1*e")),
        "orbit": oscillator.integrate(start, times=[0, 1, 2]),
        "proved_escape": hamiltonian.normal_form(oscillator, 6).proved_escape_time(0.01),
        "lagrange_point": celestial.lagrange_point("L4", 0.01, 4),
        "halo_orbit": celestial.halo_orbit("L2", 0.01215, z=0.01, order=5),
        "libration_series": celestial.lissajous_series("L1", 0.01215, 2),
        "planets": giants,
        "planetary_elements": giants.elements,
        "laplace_lagrange": giants.laplace_lagrange(),
        "planetary_hamiltonian": giants.hamiltonian(1, [(2, 1, 1, 2)]),
        "satellite_elements": satellite.Elements(1.2, 0.1, 0.5, 0, 0, 0),
        "zonal_theory": zonal,
        "propagator": zonal.propagator({"J2": 1e-3}, periodic_order=1),
    }
