"""Flows of series, against closed forms and SciPy, and the names that are declared small."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import psp
from psp import PspError, parse

pytestmark = pytest.mark.filterwarnings("error::psp.PspWarning")
d, q = psp.symbols("d q")


def test_riccatis_equation():
    with psp.truncation(degree=8):
        x = psp.flow(lambda t, x: x * x, 0.5 + d, 1.2)
        assert x.isclose((0.5 + d) / (1 - 1.2 * (0.5 + d)), rel_tol=1e-11)
        assert psp.flow(lambda t, x: x * x, x, (1.2, 0)).isclose(0.5 + d, rel_tol=1e-8)
        with pytest.raises(PspError, match=r"singular near the time (2|1\.99999)"):
            psp.flow(lambda t, x: x * x, 0.5, 3)
    assert x.complete_through() == 8


def test_keplers_problem():
    def rates(t, state):
        r, v = state[:3], state[3:]
        return np.concatenate([v, -r * (r @ r) ** -1.5])

    start, offset = np.array([1, 0, 0, 0, 1.1, 0.1]), 1e-3 * np.array([1, -1, 1, 0.5, -0.3, 1])
    names = [f"x{k}" for k in range(6)]
    with psp.truncation(degree=4):
        end = psp.flow(rates, start + psp.symbols(names), 5)
    wanted = solve_ivp(rates, (0, 5), start + offset, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]
    assert [f.evaluate(dict(zip(names, offset))) for f in end] == pytest.approx(wanted, abs=1e-11)


def test_a_forced_pendulum_keeps_areas():
    with psp.truncation(degree=5):
        end = psp.flow(lambda t, z: [z[1], np.cos(t) - np.sin(z[0])], [1 + q, d], 3)
    assert not any(f.angles for f in end)
    with psp.truncation(degree=4):
        assert psp.det(psp.jacobian(end, "q d")).isclose(1, rel_tol=1e-10)


def test_without_a_truncation_only_a_linear_flow_ends():
    end = psp.flow(lambda t, z: [z[1], -z[0]], [q, d], 20)
    assert end[0].isclose(q * np.cos(20) + d * np.sin(20), rel_tol=1e-11)
    assert psp.flow(lambda t, z: [np.sin(t) ** 2], [0], 840 * np.pi / 210)[0].isclose(2 * np.pi)
    with pytest.raises(PspError, match="truncation is needed"):
        psp.flow(lambda t, z: z**2, [q], 1)
    with pytest.raises(PspError, match="2 rates for a state of 1"):
        psp.flow(lambda t, z: [1, 2], [q], 1)


def test_small_names_are_never_angles():
    with psp.truncation(degree=3, small="q"):
        assert (psp.sin(1.0 + q) / 2).coefficient("q") == pytest.approx(0.2701511529340699)
        assert parse("2*sin(q)") == 2 * psp.sin(q) == 2 * q - q**3 / 3
        assert parse("cos(M)").subs(M=parse("M + q")) == parse("cos(M + q)")
        assert parse("cos(M + q)^2").angles == ("M",)
