"""Complex variables, in which the bracket with the quadratic part is diagonal.

An elliptic pair is written q = u + iv/2, p = iu + v/2. That is canonical, its action is iuv, and
unlike the symmetric choice it has no √2, so exact series stay exact. u and v take the names of q
and p, and are never seen outside this package.
"""

from fractions import Fraction

import numpy as np

import psp
from psp import ComplexFraction, Series
from psp.hamiltonian.linear import LinearForm
from psp.hamiltonian.system import Hamiltonian, about_equilibrium, flat, without_degrees

UNIT = ComplexFraction(0, 1)
_ROUNDING = 1e-14
_ASYMMETRY = 1e-12


def _elliptic(linear: LinearForm) -> list[tuple[Series, ...]]:
    return [psp.symbols(pair) for pair, h in zip(linear.pairs, linear.hyperbolic) if not h]


def complexify(f: Series, linear: LinearForm) -> Series:
    for u, v in _elliptic(linear):
        f = f.subs({u: u + UNIT * v / 2, v: UNIT * u + v / 2})
    return f


def realify(f: Series, linear: LinearForm) -> Series:
    """A real function, back in real variables; in doubles, without the terms that cancel."""
    sizes = _absolute(f) if "double" in f.kind else None
    for q, p in _elliptic(linear):
        f = f.subs({q: (q - UNIT * p) / 2, p: p - UNIT * q})
        sizes = sizes and sizes.subs({q: (q + p) * Fraction(1, 2), p: p + q})
    if sizes is None:
        return f.real
    beside = f.real + 1j * sizes
    return beside.filter(lambda t: abs(t.coefficient.real) > _ROUNDING * t.coefficient.imag).real


def _absolute(f: Series) -> Series:
    coefficients, *others = f.to_arrays()
    return Series.from_arrays(np.abs(coefficients), *others)  # type: ignore[arg-type]


def prepare(hamiltonian: Hamiltonian, linear: LinearForm, degree: int) -> Series:
    """The Hamiltonian in complex variables, with a quadratic part that is exactly diagonal."""
    with psp.untruncated():
        series = about_equilibrium(hamiltonian, degree)
        others = without_degrees(series, flat(hamiltonian.pairs), 2, 2)
        modes = zip(map(psp.symbols, linear.pairs), linear.frequencies, linear.hyperbolic)
        diagonal = sum(
            u * v * (1 if is_hyperbolic else UNIT) * rate for (u, v), rate, is_hyperbolic in modes
        )
    return _with_symmetry(complexify(linear.to_normal(others), linear) + diagonal, linear)


def _with_symmetry(f: Series, linear: LinearForm) -> Series:
    """Without the terms that change the total action, if they are all rounding errors.

    A secular Hamiltonian has that symmetry. Hidden by errors, it would save no time or memory.
    """
    if "double" not in f.kind:
        return f
    charges = {name: sign for pair in linear.pairs for name, sign in zip(pair, (1, -1))}
    symmetric, radii = f.homogeneous(0, weights=charges), {u: 0.5 for u, _ in linear.pairs}
    rest, names = f - symmetric, flat(linear.pairs)
    for degree in rest.degrees(names):
        breaking, keeping = (g.homogeneous(degree, names).norm(radii) for g in (rest, symmetric))
        if breaking > _ASYMMETRY * keeping:
            return f
    return symmetric
