"""Series of ten to a thousand terms, against SymPy's rings, FLINT, NumPy and a dict."""

import random
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import product
from operator import add, mul
from typing import Any

import flint
import numpy as np
import sympy

import psp
from benchmarks import workloads
from benchmarks.linear import random_series
from benchmarks.measure import best_times, duration, report

_NAMES = "t x y z"


def _load_kernels() -> None:
    mul(*workloads.fateman(12))


def _compare(
    name: str, ours: Callable[[], Any], peer: Callable[[], Any], target: float, calls: int
) -> None:
    seconds, peer_seconds = best_times(ours, peer, calls=calls, budget=1)
    details = f"{duration(seconds)}; the peer {duration(peer_seconds)}"
    report(name, details, seconds / peer_seconds, at_most=target)


def ten_terms() -> None:
    """The peer is `sympy.ring` over the rationals, which has no angles."""
    _load_kernels()
    _, x, y, z = sympy.ring("x y z", sympy.QQ)
    p, q = (1 + x + y) ** 3, (1 + y + 2 * z) ** 3
    polynomials = "(1 + x + y)^3", "(1 + y + 2*z)^3"
    poisson = "(1 + x*cos(a) + y)^3 - 1 - y^3 - 3*y", "(1 + y + z*sin(a + b))^3 - 1 - y^3 - 3*y"
    for kind, label in (Fraction, "exact"), (float, "doubles"):
        f, g, u, v = (psp.parse(text).astype(kind) for text in polynomials + poisson)
        assert {len(series) for series in (f, g, u, v, p, q)} == {10}
        assert (f * g).to_sympy().equals((p * q).as_expr())
        _compare(f"10 by 10 terms, {label}", partial(mul, f, g), lambda: p * q, 1, 200)
        _compare("  with angles", partial(mul, u, v), lambda: p * q, 2, 200)
        _compare("  sum", partial(add, f, g), lambda: p + q, 4, 200)
        _compare("  derivative", partial(f.diff, "x"), lambda: p.diff(x), 4, 200)


def _random_factor(seed: int, terms: int, highest: int) -> tuple[psp.Series, Any]:
    """Return one polynomial with rational coefficients, as a series and for FLINT."""
    draw = random.Random(seed)
    table: dict[tuple[int, ...], Fraction] = {}
    while len(table) < terms:
        exponents = tuple(draw.randint(0, highest) for _ in range(4))
        table[exponents] = Fraction(draw.randint(1, 99), draw.randint(1, 6))
    ring = flint.fmpq_mpoly_ctx.get(tuple(_NAMES.split()), "lex")
    peer = ring.from_dict({e: flint.fmpq(c.numerator, c.denominator) for e, c in table.items()})
    return psp.Series.from_arrays(list(table.values()), _NAMES, list(table)), peer


def _against_flint(name: str, terms: int, highest: int, target: float) -> None:
    (f, p), (g, q) = (_random_factor(seed, terms, highest) for seed in (1, 2))
    assert len(f * g) == len(p * q) and (f * g).norm() == Fraction(str(sum((p * q).coeffs())))
    for label, pair in ("exact", (f, g)), ("doubles", workloads.in_doubles((f, g))):
        _compare(f"{name}, {label}", partial(mul, *pair), lambda: p * q, target, 1 + 300 // terms)


def middling() -> None:
    """The peer is FLINT's `fmpq_mpoly`. A dense factor has half the terms that its box can hold."""
    _load_kernels()
    for shape, room in ("dense", 2), ("sparse", 100):
        for terms in 30, 60, 100, 200, 300, 500, 700, 1000:
            _against_flint(f"{shape}, {terms} terms", terms, int((room * terms) ** 0.25), 5)
    _against_flint("scattered, 1,500 terms", 1500, 3000, 1)


def linear() -> None:
    """The peer is NumPy's stable sort and `take` of two ascending arrays of keys, joined."""
    _load_kernels()
    draw = np.random.default_rng(1)
    for terms, exact in product((300, 1500, 6000), (False, True)):
        f, g = (random_series(seed, terms, exact) for seed in (1, 2))
        keys = [np.sort(draw.integers(2**60, size=terms)) for _ in range(2)]

        def merge(keys: list[np.ndarray] = keys) -> np.ndarray:
            return (joined := np.concatenate(keys)).take(joined.argsort(kind="stable"))

        assert (f + g - f).isclose(g)
        _compare(f"sum of {terms:,} terms, {f.kind}", partial(add, f, g), merge, 5, 20)
        _compare("  derivative in a variable", partial(f.diff, "x"), merge, 5, 20)
        _compare("  derivative in an angle", partial(f.diff, "a"), merge, 5, 20)


def builder() -> None:
    """The peer adds the same terms to a dict, whose keys are tuples of their sorted items."""
    terms = random_series(1, 3000, False).terms()
    random.Random(1).shuffle(terms)

    def build() -> psp.Series:
        builder = psp.SeriesBuilder()
        for term in terms:
            builder.add(*term)
        return builder.build()

    def fill() -> dict[Any, float]:
        table: dict[Any, float] = {}
        for coefficient, exponents, multipliers, function in terms:
            key = tuple(sorted(exponents.items())), tuple(sorted(multipliers.items())), function
            table[key] = table.get(key, 0) + coefficient
        return table

    assert len(build()) == len(fill())
    _compare("SeriesBuilder, 3,000 terms", build, fill, 10, 1)


BENCHMARKS = {"ten-terms": ten_terms, "middling": middling, "linear": linear, "builder": builder}
