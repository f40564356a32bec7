"""Series with denominators, against SymPy's rational functions and against values at points."""

import json
import os
import pickle
import random
from fractions import Fraction
from pathlib import Path

import flint
import numpy as np
import pytest
import sympy

import psp
from psp import PspError, parse
from psp.hamiltonian import Hamiltonian, averaged_form, normalise
from tests.formats.test_languages import run_c, run_fortran, run_python, tool
from tests.support import FIXTURES, check_invariants, shared

CASES = int(os.environ.get("PSP_CASES", 40))
DIVISORS = ["1 - x", "1 + x", "x - y", "4 - 5*y^2", "x*y + 2", "x^2 - y^2", "x", "2*x - 2"]
POINT = {"x": Fraction(3, 7), "y": Fraction(-5, 11), "a": 0.3, "e": 0.125}
SAMPLE = parse("(cos(a) + x*sin(2*a - b))/(1 - x)^2/(y + 2*x*y) - 3/7/(4 - 5*s^2) + J^(1/2)")


def random_fraction(draw, waves=("1", "1", "cos(a)", "sin(a)", "sin(2*a)"), small="e"):
    def summand():
        above = f"({draw.choice(DIVISORS)} + {draw.randrange(2)}*{small})*{draw.choice(waves)}"
        return above + "".join(f"/({d})" for d in draw.choices(DIVISORS, k=draw.randrange(3)))

    return parse(" + ".join(f"{draw.randint(-3, 3)}/2*{summand()}" for _ in range(3)))


def value(f):
    return f.evaluate(POINT)


@pytest.mark.parametrize("seed", range(CASES))
def test_operations_agree_with_values(seed):
    draw = random.Random(seed)
    f, g, h = random_fraction(draw), random_fraction(draw), random_fraction(draw, ["1"])
    at = {sympy.Symbol(name): sympy.S(number) for name, number in POINT.items()}
    moved = POINT | {"x": POINT["x"] + 1 / (1 - POINT["y"]), "a": 0.6}
    for result, expected in [
        (f + g, value(f) + value(g)),
        (f * g, value(f) * value(g)),
        (f**2, value(f) ** 2),
        (f.together(), value(f)),
        (f.diff("x"), float(f.to_sympy().diff("x").subs(at))),
        (f.periodic("a").integrate("a").diff("a") + f.average("a"), value(f)),
        (f.subs(x=parse("x + 1/(1 - y)"), a=parse("2*a")), f.evaluate(moved)),
        (sum(factor * part for factor, part in f.collect("a").items()), value(f)),
        (sum(factor * part for factor, part in f.collect("e").items()), value(f)),
        *([(f / h, value(f) / value(h))] if h else []),
    ]:
        check_invariants(result := psp.Series(result))
        assert value(result) == pytest.approx(expected, rel=1e-7, abs=1e-9)
        assert str(parse(str(result))) == str(result)
    assert parse(f.factored()) == f
    same = (f + g) * h - g * h
    assert same == f * h and hash(same) == hash(f * h) and not same - f * h and same != f * h + 1
    assert str(same.together()) == str((f * h).together())
    assert f.astype(float) == f and hash(f.astype(float)) == hash(f)


@pytest.mark.parametrize("seed", range(CASES // 4))
def test_lowest_terms_are_those_of_sympy(seed):
    f = random_fraction(random.Random(seed), ["1"], small="0").together()
    above, below = sympy.fraction(sympy.cancel(f.to_sympy()))
    ratio = psp.from_sympy(below) / (f.denominators() or [1])[0]
    assert len(ratio) == 1 and not ratio.denominators()
    assert psp.from_sympy(above / below) == f


@pytest.mark.parametrize("seed", range(CASES // 4))
def test_a_later_truncation_expands_the_divisors_that_it_counts(seed):
    draw = random.Random(seed)
    f, g = random_fraction(draw), random_fraction(draw)
    cut = (f * g).truncate(degree=2, variables="x")
    rest = (f * g - cut.assume_complete()).together() / parse("x^3")
    rest.subs(x=0)  # This would divide by zero if a term of lower degree were wrong.
    assert all("x" not in divisor.variables for divisor in cut.denominators())
    with psp.truncation(degree=2, variables="x"):
        assert f * g == cut


@pytest.mark.parametrize(
    "text, expected",
    [
        ("sin(2*g)/(4 - 5*s^2)", "sin(2*g)/(4 - 5*s^2)"),
        ("(x^2 - 1)*cos(a)/(x - 1)", "(1 + x)*cos(a)"),
        ("1/(x - 1) - 1/(x + 1) - 2/(x^2 - 1)", "0"),
        ("J^(1/2)*(1 - J^2)/(1 - J)", "J^(1/2) + J^(3/2)"),
        ("1/(x + 1j)", "(-1j + x)/(1 + x^2)"),
        ("(n - 0.3)^-2", "1.0/(0.3 - 1.0*n)^2"),
        ("(n - 0.3)/(n - 0.3)", "1.0"),
        ("subs(1/(x - 1) - 2/(x^2 - 1) + y, x, 1)", "1/2 + y"),
        ("rename(cos(a)/(x - y), x, z, a, b)", "cos(b)/(z - y)"),
    ],
)
def test_forms(text, expected):
    assert str(parse(text)) == expected == str(parse(expected))


def test_only_the_lowest_terms_of_a_divisor_stay_under_a_truncation():
    with psp.truncation(degree=1, variables="e"):
        assert parse("1/(w - n + e*cos(M))") == parse("1/(w - n) - e*cos(M)/(w - n)^2")
        assert parse("cos(M + e/(w - n))") == parse("cos(M) - e*sin(M)/(w - n)")
        assert parse("1/(1 - e)/(4 - 5*s^2)").complete_through("e") == 1
    assert parse("1/(1 - 0.125*x)").truncate(amplitude=0.01) == parse("1 + x/8 + x^2/64")


def test_hundreds_of_divisors_do_not_swell():
    k = range(1, 301)
    waves = parse(" + ".join(f"cos({j}*l + h)" for j in k))
    rates = {"l": parse("n"), "h": parse("-w")}
    f = waves.integrate_flow(rates).integral
    assert len(f) == len(f.denominators()) == 300 and f.total_derivative(rates) == waves
    assert hash(f) != hash(2 * f)
    psp.save("f.npz", f)
    assert psp.load("f.npz")["series"] == f


def test_balls_enclose_a_quotient():
    f = parse("x/3/(1 - x)").astype(flint.arb)
    assert f.evaluate(x=Fraction(1, 3)).overlaps(flint.arb(1) / 6) and parse(str(f)) == f


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda f: f.subs(x=1), "the divisor 1 - x vanishes"),
        (lambda f: f.evaluate(x=[0, 1], a=0), "the divisor 1 - x vanishes"),
        (lambda f: parse("1/(4 - 5*s^2)").evaluate(s=0.8**0.5), "4 - 5\\*s\\^2 vanishes"),
        (lambda f: parse("1/(4 - 5*s^2)").subs(s=0.8**0.5), "4 - 5\\*s\\^2 vanishes"),
        (lambda f: 1 / f, "a truncation is needed"),
        (lambda f: parse("1/(1 + J^(1/2))"), "a truncation is needed"),
        (lambda f: f.integrate("x"), "logarithms"),
        (lambda f: f.terms(), "without denominators"),
        (lambda f: f.norm(), "without denominators"),
        (lambda f: f.coefficient("cos(a)"), "without denominators"),
        (lambda f: f.degree(), "no single degree"),
        (lambda f: f.collect("x"), "stands in a divisor"),
        (lambda f: psp.save("f.dps", f), "without denominators"),
        (lambda f: f.integrate_flow({"a": parse("a + x")}), "not constant"),
        (lambda f: parse("1/(1 - x^100000000)"), "degree above"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(PspError, match=message):
        mistake(parse("cos(a)/(1 - x)"))


@pytest.mark.parametrize("suffix", ["psp", "csv", "json", "npz"])
def test_our_formats_keep_denominators(suffix):
    theory = {"f": SAMPLE, "divisor1": parse("divisor2/(n - 0.3)^2"), "g": SAMPLE * 0.1j}
    psp.save(f"f.{suffix}", theory, angles="b")
    for path in f"f.{suffix}", FIXTURES / f"denominators2.{suffix}":
        assert {name: str(f) for name, f in psp.load(path).items()} == {
            name: str(f) for name, f in theory.items()
        }
    assert str(pickle.loads(pickle.dumps(SAMPLE))) == str(SAMPLE)


def test_a_file_without_denominators_stays_at_version_1():
    for f, version in (parse("1/x"), 1), (SAMPLE, 2):
        for suffix in "psp", "csv", "json":
            psp.save(f"f.{suffix}", f)
        assert Path("f.psp").read_text().startswith(f"@psp {version}")
        assert Path("f.csv").read_text().startswith(f"# psp,{version}")
        assert json.loads(Path("f.json").read_text())["version"] == version


@pytest.mark.parametrize("suffix, run", [("c", run_c), ("f90", run_fortran), ("py", run_python)])
def test_generated_code_divides(suffix, run):
    psp.save(f"out.{suffix}", {"f": SAMPLE})
    point = dict(zip(SAMPLE.variables + SAMPLE.angles, np.linspace(0.2, 0.7, 6).tolist()))
    assert run([("eval_f", point.values())]) == pytest.approx([SAMPLE.evaluate(point)], rel=1e-13)


def test_documents_divide():
    from sympy.parsing.mathematica import parse_mathematica

    psp.save("out.m", {"f": SAMPLE})
    text = Path("out.m").read_text().partition("=")[2].replace("\n", " ").rstrip("; ")
    assert psp.from_sympy(parse_mathematica(text)) == SAMPLE
    psp.save("out.tex", {"f": SAMPLE**3, "g": (SAMPLE**2).together()})
    tool("pdflatex", "-halt-on-error", "out.tex")


@pytest.mark.parametrize("method", ["lie_series", "lie_transform"])
@pytest.mark.parametrize("name", ["two_waves", "rotators"])
def test_averaging_with_sums_as_divisors(name, method):
    problem = json.loads(shared("reference/satellite.json").read_text())["sum_divisors"][name]
    H, angles = Hamiltonian(parse(problem["H"]), problem["pairs"]), dict(problem["pairs"])
    form = averaged_form(H, angles, "eps", len(problem["K"]), method)
    expected = sum(parse(f"eps^{n}*({K})") for n, K in problem["K"].items())
    assert form.series == H.series.subs(eps=0) + expected


@pytest.mark.parametrize("method", ["lie_series", "lie_transform"])
def test_a_higher_kernel_and_an_own_solver(method):
    pairs = [("l", "L"), ("g", "G")]
    H = Hamiltonian(parse("L + eps*(L*G - G^2) + eps^2*G*cos(g)"), pairs)
    form = averaged_form(H, "g", "eps", 4, method, kernel=1)
    assert not form.series.angles
    assert form.to_normal(H.series - parse("L")) == (form.series - parse("L")).truncate(
        degree=3, variables="eps"
    )

    def solve(part):
        return part.average("g"), part.periodic("g").integrate("g") / parse("L - 2*G")

    assert normalise(H, solve, "eps", 4, method, kernel=1).series == form.series
    turning = Hamiltonian(H.series + parse("eps^2*cos(l + g)"), pairs)
    with pytest.raises(PspError, match="must commute"):
        averaged_form(turning, "g", "eps", 3, method, kernel=1)
