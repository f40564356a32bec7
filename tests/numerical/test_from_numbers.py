"""Harmonic analysis, fits and frequency analysis, against closed forms and an integrated orbit."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import iv, jv

import psp
from psp import PspError, PspWarning, parse
from psp.cli.main import main

pytestmark = pytest.mark.filterwarnings("error::psp.PspWarning")
BASIC = {"a": 0.999518918064, "b": 0.620206001195}  # These come from the normal form of degree 14.
TIMES = np.linspace(0, 1000, 4001)


@pytest.fixture(scope="module")
def orbit():
    def rates(_, state):
        x, y, px, py = state
        return px, 0.62 * py, -x - 2 * x * y, -0.62 * y - x * x + y * y

    options = {"method": "DOP853", "t_eval": TIMES, "rtol": 3e-14, "atol": 1e-16}
    x, _, px, _ = solve_ivp(rates, (0, 1000), [0.03, 0.02, 0, 0], **options).y
    return x + 1j * px


def test_keplers_equation_gives_bessels_series():
    def anomaly(M):
        E = M
        for _ in range(400):
            E = M + 0.8 * np.sin(E)
        return E - M

    f = psp.fourier(anomaly, "M", amplitude=1e-13)
    for k in 1, 7, 150:
        assert f.coefficient(f"sin({k}*M)") == pytest.approx(2 * jv(k, 0.8 * k) / k, abs=1e-14)
    assert f.cuts() == {"amplitude": 1e-13}


@pytest.mark.parametrize("names", ["b a", "c a b", "a b c d"])
def test_several_angles(names):
    def function(*angles):
        return np.exp(sum(np.cos(x) for x in angles[1:]) / 8 + np.sin(angles[0] - angles[1]) / 8)

    f = psp.fourier(function, names, amplitude=1e-10)
    point = np.random.default_rng(0).uniform(0, 7, (len(names.split()), 20))
    assert f.evaluate(dict(zip(names.split(), point))) == pytest.approx(function(*point), abs=2e-8)
    assert f.coefficient(1) == pytest.approx(iv(0, 1 / 8) ** len(point), abs=1e-12)


@pytest.mark.parametrize("text", ["cos(64*a)", "2 + sin(16*a - 48*b)", "3", "1j*cos(a) + sin(8*b)"])
def test_a_harmonic_cannot_hide_between_the_nodes(text):
    f = parse(text)
    assert psp.fourier(lambda a, b: f.evaluate(a=a, b=b), "a b").isclose(f)


def test_several_functions_at_once():
    cos, one = psp.fourier(lambda a: (np.cos(a), 1), "a")
    assert cos.isclose(parse("cos(a)")) and one == 1


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda a: a, "does not converge in a"),
        (lambda a: np.abs(np.sin(a)), "does not converge"),
        (lambda a: np.where(a > 0, 1, np.nan), "no finite value at a = 0"),
        (lambda a: 1e9 * np.cos(a), "below the rounding"),
        (lambda a: a[1:], "same shape"),
    ],
)
def test_what_has_no_fourier_series(function, message):
    with pytest.raises(PspError, match=message):
        psp.fourier(function, "a")


def test_a_fit_finds_poisson_terms():
    f = parse("2 - 1e-9*t^2 + 0.3*cos(a) + 1e-4*t*sin(a - 2*b) + 0.01*sin(a/2)")
    points = {"t": TIMES, "a": 0.9 * TIMES, "b": 0.31 * TIMES}
    assert psp.fit(f, points, f.evaluate(points)).isclose(f)
    assert psp.fit([f, "cos(b)"], points, 1j * f.evaluate(points)).isclose(1j * f)


def test_a_fit_names_terms_that_look_alike():
    terms, values = "1 + cos(a) + cos(2*b)", np.cos(TIMES)
    with pytest.raises(PspError, match=r"cannot tell cos\(.*\) from cos\("):
        psp.fit(terms, {"a": TIMES, "b": TIMES / 2}, values)
    with pytest.warns(PspWarning, match="barely"):
        psp.fit(terms, {"a": TIMES, "b": TIMES / 2 * (1 + 1e-10)}, values)
    with pytest.raises(PspError, match=r"sin\(a\) from zero"):
        psp.fit("1 + sin(a)", {"a": np.pi * np.arange(9)}, np.ones(9))


def test_the_lines_of_an_orbit(orbit):
    lines, (a, b) = psp.frequency_analysis(TIMES, orbit), BASIC.values()
    assert lines.frequencies[:3] == pytest.approx([-a, -a - b, b - a], abs=1e-11)
    assert abs(lines.amplitudes[:3]) == pytest.approx(
        [0.030317169, 0.000499962, 0.000499917], abs=1e-9
    )
    assert lines.combinations(BASIC)[:2] == [{"a": -1}, {"a": -1, "b": -1}]
    assert np.exp(1j * TIMES[:, None] * lines.frequencies) @ lines.amplitudes == pytest.approx(
        orbit, abs=5 * lines.residual
    )


def test_the_theory_of_a_real_signal(orbit):
    theory = psp.frequency_analysis(TIMES, orbit.real, 20).to_theory(BASIC, name="x")
    assert theory["x"].coefficient("cos(a - b)") == pytest.approx(-0.00072487854, abs=1e-10)
    assert theory.at(TIMES)["x"] == pytest.approx(orbit.real, abs=1e-7)
    assert theory.amplitudes("x")[0].period == pytest.approx(2 * np.pi / BASIC["a"])


@pytest.mark.parametrize("seed", range(4))
def test_close_lines_at_uneven_times(seed):
    random = np.random.default_rng(seed)
    t = 2451545 + random.uniform(0, 500, 1500)
    values = 5 + 2 * np.cos(0.8 * (t - 2451545) + 1) + 0.5 * np.sin(0.82 * (t - 2451545))
    lines = psp.frequency_analysis(t, values)
    assert lines.frequencies == pytest.approx([0, 0.8, -0.8, 0.82, -0.82], abs=1e-11)
    assert lines.to_theory().at(t)["z"] == pytest.approx(values, abs=1e-8)


def test_signals_without_lines():
    assert len(psp.frequency_analysis(TIMES, 0 * TIMES)) == 0
    with pytest.warns(PspWarning, match="drifts"):
        psp.frequency_analysis(TIMES, (1 + TIMES / 500) * np.exp(1j * TIMES))
    with pytest.warns(PspWarning, match="no combinations"):
        psp.frequency_analysis(TIMES, np.exp(1j * TIMES)).to_theory({"a": 0.37})
    with pytest.raises(PspError, match="occurs twice"):
        psp.frequency_analysis(TIMES.round(), TIMES)


def test_the_command(orbit, tmp_path, capsys):
    rows = np.column_stack([TIMES, orbit.real, orbit.imag])
    np.savetxt(path := tmp_path / "orbit.csv", rows, delimiter=",", header="t,x,px", comments="")
    basic = [f"{name}={rate}" for name, rate in BASIC.items()]
    outputs = ["-o", str(tmp_path / "z.psp"), "--plot", str(tmp_path / "z.png")]
    assert (
        main(["frequencies", str(path), "--columns", "t", "x", "3", "--basic", *basic, *outputs])
        == 0
    )
    second = capsys.readouterr().out.splitlines()[2]
    assert second.split()[0].startswith("-1.61972491925") and second.endswith("  -a - b")
    assert psp.load(tmp_path / "z.psp").at(TIMES)["z"] == pytest.approx(orbit, abs=1e-5)
    assert (tmp_path / "z.png").stat().st_size > 10_000
    path.write_text("t x\n0 1\n1 oops\n")
    assert main(["frequencies", str(path)]) == 1
    assert "line 3" in capsys.readouterr().err
