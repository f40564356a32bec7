"""Integrals in time, weighted cuts, and what ends by an amplitude alone."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import jv

import psp
from psp import PspError, parse
from psp.cli.main import main
from psp.hamiltonian import LieSeries, LieTransform

pytestmark = pytest.mark.filterwarnings("error::psp.PspWarning")
M, n = psp.symbols("M n")


@pytest.mark.parametrize("rates", [{"a": 2, "b": 1}, {"a": n, "b": 1 - n}])
def test_the_integral_in_time(rates):
    f = parse("3 + t^2 + t^3*cos(a) + e*t*sin(a - 2*b) + t*cos(t + b)")
    result = f.integrate_flow(rates, time="t")
    assert result.integral.total_derivative(rates | {"t": 1}) == f and not result.resonant
    with pytest.raises(PspError, match="would not end"):
        parse("cos(a)/t").integrate_flow(rates, time="t")


def test_a_small_step_may_grow_in_the_next():
    with psp.truncation(amplitude=1e-3):
        f = parse("t^2*cos(a)/100")
        integral = (f / 10).integrate_flow({"a": 0.01}, time="t").integral
    assert integral.isclose(parse("0.1*t^2*sin(a) + 20*t*cos(a) - 2000*sin(a)"))


def test_weighted_cuts():
    f = parse("1/10^9 + e*cos(a) + e^4*cos(a) + e^4*cos(b)")
    assert f.truncate(amplitude=1e-3, radii={"e": 0.1}) == parse("e*cos(a)")
    cut = f.truncate(amplitude=1e-3, radii={"e": 0.1}, frequencies={"a": 1, "b": -0.01})
    assert cut == f - parse("e^4*cos(a)") and cut.cuts() == {"amplitude": 1e-3}


@pytest.mark.parametrize("e", [0.01, 0.3, 0.8])
def test_keplers_equation_under_an_amplitude(e):
    with psp.truncation(amplitude=1e-12):
        E = psp.lagrange_inversion(e * psp.sin(M), "M")
        cos = psp.lagrange_inversion(e * psp.sin(M), "M", psp.cos(M))
    k = np.arange(1, 400)
    found = [E.coefficient(f"sin({j}*M)") for j in k]
    assert found == pytest.approx(2 * jv(k, k * e) / k, abs=1.1e-12)
    assert cos.coefficient(1) == pytest.approx(-e / 2, abs=1e-12)


def test_an_inversion_that_has_no_smooth_solution():
    with psp.truncation(amplitude=1e-8), pytest.raises(PspError, match="converge"):
        psp.lagrange_inversion(1.5 * psp.sin(M), "M")


@pytest.mark.parametrize("kind", [LieSeries, LieTransform])
def test_lie_series_under_an_amplitude(kind):
    chi, J = parse("0.1*J*sin(q) + 0.02*cos(2*q)"), parse("J")
    transformation = kind(chi, [("q", "J")])
    with psp.truncation(amplitude=1e-13):
        image = transformation.apply(J)
        assert transformation.inverse(image).isclose(J, rel_tol=1e-11)
    field = psp.lambdify([chi.diff("J"), -chi.diff("q")], "q J")
    end = solve_ivp(lambda _, z: field(*z), (0, 1), [1, 0.5], "DOP853", rtol=1e-13, atol=1e-14)
    assert image.evaluate(q=1, J=0.5) == pytest.approx(end.y[1, -1], abs=1e-11)
    with pytest.raises(PspError, match="give a degree"):
        transformation.apply(J)
    with psp.truncation(amplitude=1e-9), pytest.raises(PspError, match="does not converge"):
        kind(50 * chi, [("q", "J")]).apply(J)


def test_periods_at_the_prompt(capsys):
    assert main(["-c", "amplitudes(cos(M/2), M=2)"]) == 0
    assert "6.283185307  cos(1/2*M + phase)" in capsys.readouterr().out
