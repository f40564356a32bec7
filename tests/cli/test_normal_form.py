from pathlib import Path

import pytest

import psp
from psp.cli.main import main


def test_the_output_is_a_file_of_series(capsys):
    Path("H.psp").write_text("y1^2/2 + 1 - cos(x1)")
    assert main(["normal-form", "H.psp"]) == 0
    assert capsys.readouterr().out == "# frequencies: 1\nZ = I1 - 1/16*I1^2\n"


@pytest.mark.filterwarnings("default::psp.PspWarning")
def test_everything_is_saved(capsys):
    Path("H.psp").write_text("a = 1\nH = (u^2 + v^2)/2 + 201/200*(r^2 + s^2) + u^2*r")
    arguments = "normal-form H.psp --series H --pairs u,v r,s --degree 3 --cartesian -o out.json"
    assert main(arguments.split()) == 0
    assert "small divisor 0.01 at (2, -1)" in capsys.readouterr().err
    saved, H = psp.load("out.json"), psp.load("H.psp")["H"]
    with psp.truncation(degree=3):
        assert H.subs({x: saved[f"old_{x}"] for x in "uvrs"}) == saved["Z"]
        assert saved["Z"].subs({x: saved[f"new_{x}"] for x in "uvrs"}) == H
        assert psp.bracket(H, saved["Phi2"], [("u", "v"), ("r", "s")]) == 0
    assert main([*arguments.split(), "--resonance", "2,-1"]) == 0
    assert "# resonance: 2 -1" in capsys.readouterr().out and "Phi2" not in psp.load("out.json")


def test_a_centre_manifold():
    psp.save("H.psp", psp.celestial.lagrange_point("L2", 0.01, 4).series)
    assert main(["normal-form", "H.psp", "--centre-manifold", "-o", "out.psp"]) == 0
    assert {f.variables for f in psp.load("out.psp").values()} == {("p2", "p3", "q2", "q3")}


@pytest.mark.parametrize(
    "text, options, cause",
    [
        ("u^2 + v^2", "", "say which names are canonical pairs"),
        ("u^2 + v^2", "--pairs u", "each coordinate with its momentum"),
        ("a = q^2\nb = p^2", "", "choose the Hamiltonian with --series"),
        ("q^2 + p^2", "--resonance one", "takes integers"),
        ("q^2 + p^2 + q", "", "linear term q"),
    ],
)
def test_mistakes(text, options, cause, capsys):
    Path("H.psp").write_text(text)
    assert main(["normal-form", "H.psp", *options.split()]) == 1
    assert cause in capsys.readouterr().err
