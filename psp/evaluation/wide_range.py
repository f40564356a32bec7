"""Values of monomials whose factors leave the range of doubles, as R⁴⁵/r⁴⁶ does in metres.

Each number is held as a mantissa and a *shift*, the power of two that multiplies it.
"""

from collections.abc import Mapping

import numpy as np

from psp.coefficients import kinds
from psp.kernels.arrays import Array, Integers, largest
from psp.storage.nodes import Nodes, leading_signs
from psp.storage.plain import Store

_SAFE_BITS = 1000  # Doubles reach from 2⁻¹⁰²² to 2¹⁰²⁴.
_MOST_VALUES = 500_000
_FARTHEST_SHIFT = 4096  # Beyond this every double becomes zero or infinite.


def mend(values: Array, store: Store, point: Mapping[str, Array]) -> None:
    """Work out again those values of a store for which some power may have left the range."""
    keys = store.keys
    if not len(extreme := _find_extreme(keys.monomials, point)):
        return
    coefficients, step = kinds.as_doubles(store.coefficients), _MOST_VALUES // len(store) + 1
    is_sine = leading_signs(keys.harmonics.vectors)[:, None] < 0
    for block in np.split(extreme, range(step, len(extreme), step)):
        roots = [point[x][block] ** (1 / keys.monomials.denominator(x)) for x in store.variables]
        angles = np.array([point[x][block] for x in store.angles]).reshape(-1, len(block))
        phases = keys.harmonics.as_doubles().T @ angles
        mantissas, shifts = _evaluate_monomials(keys.monomials, np.array(roots))
        terms = keys.by_monomial(mantissas.T) * coefficients
        terms *= keys.by_harmonic(np.where(is_sine, np.sin(phases), np.cos(phases)).T)
        values[block] = _shift_by(terms, keys.by_monomial(shifts.T)).sum(axis=1)


def _find_extreme(nodes: Nodes, point: Mapping[str, Array]) -> Integers:
    """Return the points at which a product of powers might overflow or underflow."""
    powers = [largest(row) / nodes.denominator(x) for x, row in zip(nodes.names, nodes.vectors)]
    sizes = [np.abs(point[name]) for name in nodes.names]
    limits = [np.array([own.min(initial=1), own.max(initial=1)]) for own in sizes]
    if sum(k * np.abs(np.log2(own)).max() for k, own in zip(powers, limits)) <= _SAFE_BITS:
        return np.zeros(0, int)
    bits = sum(k * np.abs(np.log2(np.where(own > 0, own, 1))) for k, own in zip(powers, sizes))
    return np.flatnonzero((bits > _SAFE_BITS) & np.isfinite(bits))


def _evaluate_monomials(nodes: Nodes, roots: Array) -> tuple[Array, Integers]:
    """Return mantissas and shifts, with a row for each monomial and a column for each point."""
    mantissas = np.ones((nodes.size, roots.shape[1]), roots.dtype)
    shifts = np.zeros(mantissas.shape, np.int64)
    for exponents, values in zip(nodes.vectors, roots):
        base, shift = _split(values)
        left, sign = np.abs(exponents.astype(np.int64)), np.sign(exponents)[:, None]
        while left.any():  # The powers are formed by squaring.
            step = sign * (left % 2)[:, None]
            scaled = np.where(
                step > 0, mantissas * base, np.where(step < 0, mantissas / base, mantissas)
            )
            mantissas, carry = _split(scaled)
            shifts += carry + step * shift
            base, carry = _split(base * base)
            shift, left = 2 * shift + carry, left // 2
    return mantissas, shifts


def _shift_by(values: Array, shifts: Integers) -> Array:
    """Return real or complex values times powers of two."""
    if np.iscomplexobj(values):
        return _shift_by(values.real, shifts) + 1j * _shift_by(values.imag, shifts)
    return np.asarray(
        np.ldexp(values, shifts.clip(-_FARTHEST_SHIFT, _FARTHEST_SHIFT).astype(np.intc))
    )


def _split(values: Array) -> tuple[Array, Integers]:
    shifts = np.frexp(np.abs(values))[1].astype(np.int64)
    return _shift_by(values, -shifts), shifts
