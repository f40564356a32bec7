"""Rational multipliers. A series in a/2 and b/3 must behave as its twin in whole angles does."""

import importlib.util
import pickle
import shutil
import subprocess
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy

import psp
from psp import PspError, Series, parse
from tests.support import ROOT

a, b, c, x, n = psp.symbols("a b c x n")
POINT = {"a": 0.7, "b": -2.1, "c": 1.3, "x": 0.4}


def random_series(seed, size, kind=Fraction):
    random = np.random.default_rng(seed)
    numbers, exponents = random.integers(-9, 10, size), random.integers(0, 4, (size, 1))
    multipliers, sine = random.integers(-7, 8, (size, 3)), random.random(size) < 0.5
    return Series.from_arrays(numbers, "x", exponents, "a b c", multipliers, sine).astype(kind)


def halve(f):
    return f.subs(a=a / 2, b=b / 3)


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("sin(I/2)^2", "1/2 - 1/2*cos(I)"),
        ("subs(cos(M), M, M/2)", "cos(1/2*M)"),
        ("cos(a/2)*cos(a/3)", "1/2*cos(1/6*a) + 1/2*cos(5/6*a)"),
        ("subs(cos(M/2), M, M + 2*pi)", "-cos(1/2*M)"),
        ("diff(sin(3*a/2 - b), a)", "3/2*cos(3/2*a - b)"),
        ("integrate(a*cos(a/2), a)", "4*cos(1/2*a) + 2*a*sin(1/2*a)"),
        ("average(1 + sin(a/2), a)", "1"),
        ("cos(1.5*M)", "cos(3/2*M)"),
    ],
)
def test_small_cases(text, result):
    assert str(parse(text)) == result


def test_a_name_with_a_degree_is_expanded():
    with psp.truncation(degree=3, variables="x"):
        assert parse("sin(x/2)") == x / 2 - x**3 / 48
        assert parse("sin(a/2 + x/3)").coefficient("x/3*cos(a/2)") == 1
    with psp.truncation(harmonic=1):
        assert parse("cos(a/2)^3") == 3 * psp.cos(a / 2) / 4


@pytest.mark.parametrize("kind", [Fraction, float])
@pytest.mark.parametrize("size", [3, 40, 900])
def test_operations_agree_with_whole_angles(size, kind):
    f, g = random_series(size, size, kind), random_series(size + 1, size, kind)
    u, v = halve(f), halve(g)
    rates = {"a": 7, "b": 101, "c": 1000}
    pairs = [
        (u * v, halve(f * g)),
        (u * g + g, halve(f * g.subs(a=2 * a, b=3 * b)) + g),
        (u.diff("a"), halve(f.diff("a")) / 2),
        (u.integrate("b").diff("b"), u),
        (psp.dot([u], [v], average="a"), halve((f * g).average("a"))),
        (u.rename(a="c"), f.subs(a=c / 2, b=b / 3)),
        (u.subs(a=2 * a, b=3 * b), f),
        (u.subs(a=a + 1.0), halve(f.subs(a=a + 0.5))),
        (sum(k * own for k, own in u.collect("b").items()), u),
        (
            u.scale_terms(lambda t: t.multiplier("b"), exact=True),
            halve(f.scale_terms(lambda t: t.multiplier("b"))) / 3,
        ),
        (
            u.integrate_flow(rates).integral.total_derivative(rates),
            u - u.integrate_flow(rates).resonant,
        ),
    ]
    for order in 4, 11:
        with psp.truncation(harmonic=order):
            cut = u * v
        pairs.append(
            (
                cut,
                (u * v).filter(
                    lambda t, k=order: sum(abs(t.multiplier(s)) for s in "abc") <= k + 1e-9
                ),
            )
        )
    for found, wanted in pairs:
        assert found == wanted if "exact" in found.kind else found.isclose(wanted, rel_tol=1e-12)
    assert hash(u.subs(a=2 * a, b=3 * b)) == hash(f)
    for term in u.terms()[:20]:
        builder = psp.SeriesBuilder()
        builder.add(1, *term[1:])
        assert u.coefficient(builder.build()) == term.coefficient
    assert f.coefficient("cos(a/2)") == 0


def test_frequencies_that_are_series():
    f, rates = halve(random_series(5, 12)).periodic("a"), {"a": 1 + x, "b": x, "c": 0}
    assert f.integrate_flow(rates).integral.total_derivative(rates) == f
    with psp.truncation(degree=5, variables="x"):
        assert f.integrate_flow(rates).integral.total_derivative(rates) == f


def test_values():
    f = random_series(1, 60)
    wanted = f.evaluate(POINT | {"a": POINT["a"] / 2, "b": POINT["b"] / 3})
    u = halve(f)
    assert u.evaluate(POINT) == pytest.approx(wanted)
    assert u.evaluate(POINT | {"x": np.full(20_000, 0.4)}) == pytest.approx(wanted)
    assert float(u.astype(flint.arb).evaluate(POINT)) == pytest.approx(wanted)
    assert float(u.to_sympy().subs(POINT)) == pytest.approx(wanted)
    assert psp.from_sympy(sympy.sin(sympy.Symbol("a") / 2)) == psp.sin(a / 2)
    assert parse("cos(a/2)").norm(width=2) == pytest.approx(np.e)
    assert parse("sin(3*a/2)").to_latex() == r"\sin(\frac{3}{2} a)"


@pytest.mark.parametrize("suffix", ["psp", "csv", "json", "npz"])
@pytest.mark.parametrize("divisor", [1, 1 - x])
def test_files(tmp_path, suffix, divisor):
    f = halve(random_series(2, 400)) / divisor
    psp.save(path := tmp_path / f"f.{suffix}", f)
    assert psp.load(path)["series"] == f == pickle.loads(pickle.dumps(f)) == parse(str(f))


@pytest.mark.parametrize("suffix", ["psp", "csv", "json", "npz"])
def test_frozen_files_of_version_3(suffix):
    theory = psp.load(ROOT / "tests" / "formats" / "fixtures" / f"version3.{suffix}")
    assert theory["f"] == parse("(2*x*sin(a/2 - 2*b/3) + cos(a))/(4 - 5*x^2)")
    assert theory["g"].complete_through("x") == 2


def test_whole_multipliers_keep_their_version(tmp_path):
    for text, version in ("sin(a/2)^2", 1), ("sin(a/2)", 3):
        psp.save(path := tmp_path / "f.psp", parse(text))
        assert path.read_text().startswith(f"@psp {version}\n")


def test_exports(tmp_path):
    f = halve(random_series(3, 20))
    psp.save(path := tmp_path / "made.py", f)
    spec = importlib.util.spec_from_file_location("made", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    assert module.eval_series(**POINT) == pytest.approx(f.evaluate(POINT))
    with pytest.raises(PspError, match="fractional multipliers"):
        psp.save(tmp_path / "f.dps", f)
    if not shutil.which("gcc"):
        pytest.skip("gcc is not installed")
    psp.save(path := tmp_path / "made.c", f)
    main = 'int main(void) { printf("%.17g", eval_series(0.4, 0.7, -2.1, 1.3)); }'
    path.write_text(f"#include <stdio.h>\n{path.read_text()}\n{main}\n")
    subprocess.run(["gcc", path, "-lm", "-o", tmp_path / "made"], check=True)
    assert float(subprocess.check_output(tmp_path / "made")) == pytest.approx(f.evaluate(POINT))


def test_refusals():
    with pytest.raises(PspError, match="no polynomial in its cosine"):
        parse("cos(a/2)").subs({"cos(a)": x, "sin(a)": n})
    with pytest.raises(PspError, match="simple fractions"):
        parse("cos(6283.0758*t)")
    with pytest.raises(PspError, match="passes 10,000"):
        parse("cos(a/9973) + cos(a/9967)")
