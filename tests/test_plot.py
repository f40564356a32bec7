import math
import os
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import psp
from psp import parse, plot
from tests.support import FIXTURES, run

TOY = FIXTURES / "toy.mar"


@pytest.fixture(autouse=True)
def _no_screen(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")


def test_a_curve_has_the_values_of_the_series():
    figure = plot.along({"r": parse("1 - e*cos(M)")}, ("M", 0, 6), at={"e": 0.5}, file="r.svg")
    x, y = figure.axes[0].lines[0].get_data()
    assert y == pytest.approx(1 - np.cos(x) / 2)
    assert Path("r.svg").read_text().startswith("<?xml")


def test_dates_have_a_panel_for_each_series_and_longitudes_break():
    figure = plot.over_dates(psp.load(TOY), 2451545, 2453545, file="mars.png")
    assert [axes.get_ylabel() for axes in figure.axes] == ["$L$ (rad)", "$B$ (rad)", "$R$ (au)"]
    assert np.isnan(figure.axes[0].lines[0].get_ydata()).sum() == 3


def test_level_lines_lie_on_their_level():
    axes = Figure().subplots()
    plot.level_lines(parse("x^2 + 4*y^2"), ("x", -2, 2), ("y", -1, 1), levels=[1], axes=axes)
    x, y = axes.collections[0].get_paths()[0].vertices.T
    assert x**2 + 4 * y**2 == pytest.approx(1, abs=1e-3)
    assert not os.listdir(), "the caller's axes are not delivered"


def test_spectra():
    f = parse("1 + 3*cos(a) + 4*sin(a) + (x - x^2)*sin(a - 2*b)")
    points = plot.spectrum(f, at={"x": 0.5}, file="f.png").axes[0].lines[0].get_xydata()
    assert sorted(points.tolist()) == [[0, 1], [1, 5], [3, 0.25]]
    ((period, amplitude),) = (
        plot.spectrum(psp.load(TOY), file="f.png").axes[0].lines[0].get_xydata()
    )
    assert (period, amplitude) == pytest.approx((686.98, math.hypot(0.18, 0.08)), 1e-5)


def test_norms():
    line = plot.norms(parse("(1 - 2*x + y)^2"), "x", file="f.pdf").axes[0].lines[0]
    assert line.get_xydata().tolist() == [[0, 4], [1, 8], [2, 4]]


def test_without_a_screen_pictures_go_to_new_files(capsys):
    theory = psp.Theory({"f": 0, "ϖ_x'": parse("x")}, units={"f": r"$\broken{$"})
    for _ in range(2):
        plot.norms(theory)
    assert sorted(os.listdir()) == ["psp-plot-2.png", "psp-plot.png"]
    assert "psp-plot-2.png" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments",
    [
        ["plot", TOY, "-o", "out.png"],
        ["plot", TOY, "--series", "B", "--along", "Ma", "0", "2*pi", "-o", "out.png"],
        ["plot", TOY, "--norms", "T", "-o", "out.png"],
        ["-c", f"load {TOY}; plot L, R dates=2000-01-01..2004-01-01 file=out.png"],
        ["-c", 'plot y^2/2 - cos(x) x=-pi..pi y=-3..3 file="out.png"'],
        ["-c", "f = radius(9); plot spectrum f e=0.1 file=out.png"],
    ],
)
def test_commands(arguments):
    done = run(*arguments)
    assert (done.returncode, done.stderr) == (0, "")
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_axes_of_the_caller_and_levels_in_any_order():
    figure = Figure()
    panels = figure.subplots(2)
    panels[0].set_xscale("log")
    plot.norms({"f": parse("x + x^2"), "g": parse("x")}, axes=panels)
    assert [len(panel.lines[0].get_xdata()) for panel in panels] == [2, 1]
    plot.level_lines(parse("x*y"), ("x", 0, 1), ("y", 0, 1), levels=[0.5, 0.1], axes=panels[1])
    assert list(panels[1].collections[0].levels) == [0.1, 0.5]
    with pytest.raises(psp.PspError, match="for each of 1"):
        plot.norms(parse("x"), axes=panels)
    with pytest.raises(psp.PspError, match="one value of y"):
        plot.along(parse("x*y"), ("x", 0, 1), {"y": np.ones((2, 1))})


def test_a_fast_oscillation_gets_more_points_or_a_warning():
    axes = Figure().subplots()
    plot.along(parse("cos(1000*M)"), ("M", 0, math.tau), axes=axes)
    x, y = axes.lines[0].get_data()
    assert np.abs(y[np.abs(x - math.pi) < 0.01]).max() > 0.99
    assert len(x) > 10_000
    with pytest.warns(UserWarning, match="too few"):
        plot.along(parse("cos(1000000*M)"), ("M", 0, math.tau), axes=axes)
