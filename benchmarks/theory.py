"""The algebra of a theory: Kepler expansions against SymPy, and a linear change of variables."""

import math

import numpy as np
import sympy
from sympy.simplify.fu import TR8

import psp
from benchmarks.measure import best_times, duration, report
from psp.celestial import kepler


def _by_sympy(order: int) -> sympy.Expr:
    """(a/r)³ cos 2f as psp finds it: expand in the eccentric anomaly, then Lagrange's inversion."""
    e, M = sympy.symbols("e M")

    def fourier(expression: sympy.Expr) -> sympy.Expr:
        terms = sympy.Add.make_args(sympy.expand(expression))
        expression = sympy.Add(*(t for t in terms if t.as_coeff_exponent(e)[1] <= order))
        while (linear := sympy.expand(TR8(expression))) != expression:
            expression = linear
        return expression

    inverse = sum(math.comb(n + 4, 4) * (e * sympy.cos(M)) ** n for n in range(order + 1))
    result = fourier(((sympy.cos(M) - e) ** 2 - (1 - e**2) * sympy.sin(M) ** 2) * inverse)
    term = result.diff(M)
    for n in range(1, order + 1):
        term = fourier(term * e * sympy.sin(M) / n)
        result += term.diff(M, n - 1)
    return sympy.expand(result)


def expansion() -> None:
    def peer() -> sympy.Expr:
        sympy.core.cache.clear_cache()
        return _by_sympy(10)

    def ours(order: int = 10) -> psp.Series:
        return kepler.cos_true(order, multiple=2, power=-3)

    assert psp.from_sympy(peer()) == ours()
    seconds, peer_seconds, fifty = best_times(ours, peer, lambda: ours(50))
    details = f"{duration(seconds)}; SymPy {duration(peer_seconds)}; to e⁵⁰ {duration(fifty)}"
    report("(a/r)³ cos 2f to e¹⁰", details, peer_seconds / seconds, at_least=100)


def linear_change() -> None:
    names = psp.symbols("q1 q2 q3 p1 p2 p3")
    f = (1 + sum(x / n for n, x in enumerate(names, start=2))).astype(float) ** 16
    matrix, _ = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))
    values = {x: sum(c * y for c, y in zip(row, names)) for x, row in zip(names, matrix)}
    point = dict.fromkeys(f.variables, 0.3)
    moved = {x: value.evaluate(point) for x, value in values.items()}
    assert math.isclose(f.subs(values).evaluate(point), f.evaluate(moved), rel_tol=1e-9)
    (seconds,) = best_times(lambda: f.subs(values))
    report("rotation of six variables", f"{duration(seconds)} for {len(f):,} terms of degree 16")


BENCHMARKS = {"kepler": expansion, "linear-change": linear_change}
