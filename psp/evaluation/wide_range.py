"""Values of monomials whose factors leave the range of doubles, as R⁴⁵/r⁴⁶ does in metres.

Each number is held as a mantissa and a *shift*, the power of two that multiplies it.
"""

import numpy as np

from psp.kernels.arrays import Array, Integers, Mask
from psp.storage.nodes import Nodes

_SAFE_BITS = 1000  # Doubles reach from 2⁻¹⁰²² to 2¹⁰²⁴.
_FARTHEST_SHIFT = 4096  # Beyond this every double becomes zero or infinite.


def is_needed(nodes: Nodes, variables: Array) -> Mask:
    """Return the points at which a product of powers might overflow or underflow."""
    bits = np.zeros(variables.shape[1])
    for name, exponents, values in zip(nodes.names, nodes.vectors, variables):
        highest = max(int(exponents.max()), -int(exponents.min())) / nodes.denominator(name)
        sizes = np.abs(values)
        bits += highest * np.abs(np.log2(np.where(sizes > 0, sizes, 1)))
    return (bits > _SAFE_BITS) & np.isfinite(bits)


def monomials(nodes: Nodes, roots: Array) -> tuple[Array, Integers]:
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


def shift_by(values: Array, shifts: Integers) -> Array:
    """Return real or complex values times powers of two."""
    if np.iscomplexobj(values):
        return shift_by(values.real, shifts) + 1j * shift_by(values.imag, shifts)
    return np.asarray(
        np.ldexp(values, shifts.clip(-_FARTHEST_SHIFT, _FARTHEST_SHIFT).astype(np.intc))
    )


def _split(values: Array) -> tuple[Array, Integers]:
    shifts = np.frexp(np.abs(values))[1].astype(np.int64)
    return shift_by(values, -shifts), shifts
