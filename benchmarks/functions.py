"""Middling series and their functions, against DACE, FLINT's series and heyoka, on one thread."""

import importlib
import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any
from unittest import mock

import flint
import numpy as np

import psp
from benchmarks.measure import Skipped, best_times, duration, report
from psp.numerical import jets
from psp.numerical.extrapolation import take_step

_SHAPES = (3, 11), (4, 10), (6, 5), (6, 8), (6, 9)  # These are variables and degrees.
_OPERATIONS: dict[str, tuple[Callable[..., Any], Callable[..., Any] | None, float]] = {
    "product": (lambda f, g: f * g, None, 3),
    "sum": (lambda f, g: f + g, None, 5),
    "1/g": (lambda f, g: 1 / g, None, 3),
    "g^-1.5": (lambda f, g: g**-1.5, None, 1),
    "exp": (lambda f, g: psp.exp(g), lambda f, g: g.exp(), 1),
    "sin": (lambda f, g: psp.sin(g), lambda f, g: g.sin(), 1),
    "atan": (lambda f, g: psp.atan(g), lambda f, g: g.atan(), 1),
}


def _import_peer(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise Skipped(f"needs {name}") from None


def _compare(name: str, ours: Callable[[], Any], peer: Callable[[], Any], target: float) -> None:
    with psp.threads(1):
        seconds, peer_seconds = best_times(ours, peer, calls=3, budget=0.5)
    details = f"{duration(seconds)}; the peer {duration(peer_seconds)}"
    report(name, details, seconds / peer_seconds, at_most=target)


def _names(count: int) -> list[str]:
    return [f"x{k}" for k in range(count)]


def _dense(dace: Any, count: int, degree: int, seed: int, lowest: int = 1) -> tuple[Any, Any]:
    """Return a polynomial with every term from the `lowest` degree on, as a series and for DACE."""
    every = itertools.product(range(degree + 1), repeat=count)
    rows = [list(row) for row in every if lowest <= sum(row) <= degree]
    values, peer = np.random.default_rng(seed).uniform(-0.1, 0.1, len(rows)), dace.DA(0.0)
    for row, value in zip(rows, values):
        peer.setCoefficient(row, value)
    return psp.Series.from_arrays(values, _names(count), rows), peer


def _require_same(ours: psp.Series, peer: Any, count: int) -> None:
    point = np.linspace(0.5, 0.9, count)
    value = ours.evaluate(dict(zip(_names(count), point)))
    assert abs(value - peer.eval(list(point))) < 1e-12 * ours.norm()


def polynomials() -> None:
    dace = _import_peer("daceypy")
    psp.parse("(1 + t + x + y + z)^12") ** 2  # This loads the kernels.
    for count, degree in _SHAPES:
        dace.DA.init(degree, count)
        (f, p), (g, q) = ([1 + x for x in _dense(dace, count, degree, seed)] for seed in (1, 2))
        report(f"{len(f):,} terms", f"{count} variables, degree {degree}")
        with psp.truncation(degree=degree):
            for name, (ours, peer, target) in _OPERATIONS.items():
                jobs = partial(ours, f, g), partial(peer or ours, p, q)
                _require_same(*(job() for job in jobs), count)
                _compare(f"  {name}", *jobs, target)


def maps() -> None:
    dace = _import_peer("daceypy")
    for count, degree in _SHAPES[:3]:
        dace.DA.init(degree, count)
        ours, peers = zip(*(_dense(dace, count, degree, seed, 2) for seed in range(count)))
        images = {x: psp.parse(x) + f for x, f in zip(_names(count), ours)}
        peer = dace.array([dace.DA(k + 1) + p for k, p in enumerate(peers)])
        report(f"a map of {len(ours[0]):,} terms each", f"{count} variables, degree {degree}")
        with psp.truncation(degree=degree):
            _compare_maps(images, peer)


def _compare_maps(images: dict[str, psp.Series], peer: Any) -> None:
    def compose() -> list[psp.Series]:
        return [f.subs(images) for f in images.values()]

    _require_same(compose()[0], peer.eval(peer)[0], len(images))
    _require_same(psp.inverse_map(images)["x0"], peer.invert()[0], len(images))
    _compare("  subs", compose, lambda: peer.compile().eval(peer), 3)
    _compare("  inverse_map", lambda: psp.inverse_map(images), peer.invert, 3)


def _attract(_: float, state: Any) -> Any:
    x, y, z, u, v, w = state
    pull = -((x * x + y * y + z * z) ** -1.5)
    return np.array([u, v, w, pull * x, pull * y, pull * z], object)


def flow() -> None:
    """Kepler's problem at degree 5 in six variables. DACE takes the steps that psp has chosen."""
    dace = _import_peer("daceypy")
    dace.DA.init(5, 6)
    start = np.array([1, 0, 0, 0, 1.1, 0.1])

    @psp.truncation(degree=5)
    def ours() -> Any:
        return psp.flow(_attract, start + psp.symbols(_names(6)), 5)

    with mock.patch.object(jets, "take_step", wraps=jets.take_step) as watched:
        found = ours()
    steps = [(call.args[1], *call.args[4:]) for call in watched.call_args_list]

    def peer() -> Any:
        state = np.array([x + dace.DA(k + 1) for k, x in enumerate(start.tolist())], object)
        slope = _attract(0, state)
        for (t, h, stages), (reached, *_) in itertools.pairwise([*steps, (math.inf,)]):
            change, _ = take_step(_attract, t, state, slope, h, stages)
            if reached > t:  # Otherwise the step was too long, and is taken again.
                slope = _attract(reached, state := state + change)
        return state

    _require_same(found[0], peer()[0], 6)
    _compare(f"a jet of Kepler's problem, {len(steps)} steps", ours, peer, 3)


def one_variable(order: int = 80) -> None:
    flint.ctx.cap = order + 1
    values = [Fraction((-1) ** (k // 3) * (k % 7 + 1), k + 1) for k in range(order)]
    f = psp.Series.from_arrays(values, "x", [[k + 1] for k in range(order)])
    p = flint.fmpq_series([0, *(flint.fmpq(*value.as_integer_ratio()) for value in values)])
    g, q = 1 + f, 1 + p
    with psp.truncation(degree=order):
        for name, ours, peer, target in (
            ("exp", lambda: psp.exp(f), p.exp, 5),
            ("1/g", lambda: 1 / g, lambda: 1 / q, 5),
            ("revert", lambda: psp.revert(f, "x"), p.reversion, 20),
        ):
            assert ours().coefficient(f"x^{order}") == Fraction(str(peer().coeffs()[order]))
            _compare(f"{name}, exact, to order {order}", ours, peer, target)


def vector_field(points: int = 200_000) -> None:
    heyoka, draw = _import_peer("heyoka"), np.random.default_rng(1)
    for names, text in (
        ("x y z w", "(1 + 0.3*x - 0.2*y + 0.5*z + 0.1*w)^6"),
        ("x y a b", "(1 + 0.3*x*cos(a) + 0.2*y*sin(a - b) + 0.1*x*y*cos(b))^5"),
    ):
        field = [psp.parse(text).diff(name) for name in names.split()]
        expressions = [heyoka.from_sympy(f.to_sympy()) for f in field]
        peer = heyoka.cfunc(expressions, heyoka.make_vars(*names.split()))
        ours, rows = psp.lambdify(field, names), draw.uniform(-1, 1, (len(field), points))
        heyoka.set_nthreads(1)
        assert np.allclose(ours(*rows), peer(rows), rtol=0, atol=1e-12)
        name = f"lambdify of {sum(map(len, field))} terms in {names}"
        _compare(name, partial(ours, *rows), partial(peer, rows), 3)


BENCHMARKS = {
    "flow": flow,
    "polynomials": polynomials,
    "maps": maps,
    "one-variable": one_variable,
    "vector-field": vector_field,
}
