"""The normal modes of a quadratic form zᵀSz/2, where z holds coordinates and then momenta."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from psp import PspError

Matrix = NDArray[Any]

_ROUNDING = 1e-13
# Rounding splits a double eigenvalue of a Jordan block, and its eigenvector, by about 1e-8.
_WORST_CONDITION = 1e7
_TOLERANCE = 1e-8


class Mode(NamedTuple):
    """z = q·column_q + p·column_p gives λqp, or ω(q² + p²)/2."""

    is_hyperbolic: bool
    frequency: Any
    column_q: Matrix
    column_p: Matrix


def modes_of(hessian: Matrix) -> list[Mode]:
    n = len(hessian) // 2
    # A scaling of each pair keeps the tests below from depending on the user's units.
    a, b = np.abs(np.diag(hessian)).reshape(2, n)
    scales = np.divide(b, a, out=np.ones(n), where=(a > 0) & (b > 0)) ** 0.25
    scales = np.concatenate([scales, 1 / scales])
    balanced = hessian * np.outer(scales, scales)
    if np.linalg.matrix_rank(balanced, rtol=_ROUNDING) < 2 * n:
        raise PspError("the quadratic part is degenerate: one of its frequencies is zero")
    unit = symplectic_unit(n)
    values, vectors = np.linalg.eig(unit @ balanced)
    if np.linalg.cond(vectors) > _WORST_CONDITION:
        raise PspError(
            "the quadratic part is not semisimple: two modes merge in a Jordan block, "
            "as at L4 at Routh's mass ratio"
        )
    is_real, is_imaginary = (abs(x) <= _TOLERANCE * abs(values) for x in (values.imag, values.real))
    if not (is_real | is_imaginary).all():
        raise PspError(
            f"the equilibrium is complex unstable, as L4 is past Routh's mass ratio: it has the "
            f"eigenvalue {values[~(is_real | is_imaginary)][0]:.6g}, neither real nor imaginary"
        )
    vectors = vectors * scales[:, None]
    upper = is_imaginary & (values.imag > 0)
    return [
        *_saddles(values[is_real].real, (vectors.real + vectors.imag)[:, is_real], unit),
        *_centres(values[upper].imag, vectors[:, upper], unit),
    ]


def symplectic_unit(n: int) -> Matrix:
    return np.eye(2 * n, k=n) - np.eye(2 * n, k=-n)


def _saddles(values: Matrix, vectors: Matrix, unit: Matrix) -> list[Mode]:
    unstable, stable = vectors[:, values > 0], vectors[:, values < 0]
    stable = stable @ np.linalg.inv(unstable.T @ unit @ stable)
    modes = []
    for rate, q, p in zip(values[values > 0], unstable.T, stable.T):
        scale = np.sqrt(np.linalg.norm(p) / np.linalg.norm(q))
        modes.append(_fix_sign(True, rate, q * scale, p / scale))
    return modes


def _centres(frequencies: Matrix, vectors: Matrix, unit: Matrix) -> list[Mode]:
    """The eigenvectors q + ip, made orthonormal in the Hermitian form that gives qᵀJp."""
    form = unit / 2j
    for frequency in frequencies:  # in a multiple eigenspace, eig may have chosen null vectors
        same = abs(frequencies - frequency) <= _ROUNDING * frequency
        _, turn = np.linalg.eigh(vectors[:, same].conj().T @ form @ vectors[:, same])
        vectors[:, same] = vectors[:, same] @ turn
    modes: list[Mode] = []
    done: list[Matrix] = []
    for frequency, vector in zip(frequencies, vectors.T):
        for other in done:
            vector = vector - other * (other.conj() @ form @ vector) / (other.conj() @ form @ other)
        done.append(vector)
        norm = (vector.conj() @ form @ vector).real
        sizes = abs(vector[: len(unit) // 2])
        lead = vector[np.argmax(sizes >= sizes.max() * (1 - _TOLERANCE))]
        vector = vector * abs(lead) / lead / np.sqrt(abs(norm))
        sign = np.sign(norm)
        modes.append(_fix_sign(False, sign * frequency, vector.real, sign * vector.imag))
    return modes


def _fix_sign(is_hyperbolic: bool, frequency: float, q: Matrix, p: Matrix) -> Mode:
    """With true zeros for rounding errors, and the first other entry positive."""
    columns = np.column_stack([q, p])
    columns[abs(columns) <= _ROUNDING * abs(columns).max(axis=1, keepdims=True)] = 0
    leading = columns[abs(columns) > _ROUNDING * abs(columns).max()][0]
    return Mode(is_hyperbolic, float(frequency), *(columns.T * np.sign(leading)))
