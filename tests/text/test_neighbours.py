"""LaTeX and SymPy."""

import pytest
import sympy
from hypothesis import given

import psp
from psp import PspError, parse
from tests.support import POINT, series


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("1/x + 1", "x^{-1} + 1"),
        ("-3/2*J^(1/2)*l'^2", r"-\frac{3}{2} J^{1/2} {l'}^{2}"),
        ("1.5e-7*x10*cos(ϖ - Omega_J)", r"1.5 \times 10^{-7} x_{10} \cos(\Omega_{J} - \varpi)"),
        (
            "(1 + 1j/2)*input + 21j*ẋ",
            r"21\mathrm{i} \dot{x} + (1 + \frac{\mathrm{i}}{2}) \mathit{input}",
        ),
        ("_a_b + x_1_2", r"x_{\mathit{1\_2}} + \mathit{\_a\_b}"),
    ],
)
def test_latex(text, latex):
    assert parse(text).to_latex() == latex


def test_a_notebook_shows_a_long_series_shortened():
    assert parse("x/2")._repr_latex_() == r"$\displaystyle \frac{1}{2} x$"
    shown = parse("(1 + x + y)^60")._repr_latex_()
    assert len(shown) < 2000
    assert "1,891 terms" in shown


@given(series(6) | series(6, float))
def test_to_sympy_and_back(f):
    expression = f.to_sympy()
    assert float(expression.subs(POINT)) == pytest.approx(f.evaluate(POINT), abs=1e-12 * f.norm())
    assert psp.from_sympy(expression) == f


def test_from_sympy():
    x, M = sympy.symbols("x M")
    expression = (sympy.I * x + sympy.sin(M)) ** 2 / sympy.sqrt(x)
    assert psp.from_sympy(expression) == parse("(1j*x + sin(M))^2/sqrt(x)")
    assert psp.from_sympy(sympy.sqrt(2) * x) == 2**0.5 * parse("x")
    assert psp.from_sympy(3) == 3


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (sympy.tan(sympy.Symbol("x")), "cannot hold tan"),
        (sympy.Symbol("a b"), "not a name"),
        (sympy.oo, "not a finite number"),
        (sympy.sqrt(1 + sympy.Symbol("x")), "a truncation is needed"),
        ("x + 1", "expected a SymPy expression"),
    ],
)
def test_mistakes(expression, cause):
    with pytest.raises(psp.PspError, match=cause):
        psp.from_sympy(expression)


def test_sympy_expressions_that_are_not_plain_sums():
    x = sympy.Symbol("x")
    assert psp.from_sympy(sympy.exp(x).series(x, 0, 3)) == parse("1 + x + x^2/2")
    with pytest.raises(PspError, match="too small"):
        psp.from_sympy(sympy.Float("1e-400") * x)
    for argument in x, 1:
        with pytest.raises(PspError, match="cannot hold g"):
            psp.from_sympy(sympy.Function("g")(argument))


def test_the_order_term_of_sympy_is_recorded():
    sympy = pytest.importorskip("sympy")
    x = sympy.Symbol("x")
    assert psp.from_sympy(sympy.exp(x).series(x, 0, 4)).complete_through("x") == 3
