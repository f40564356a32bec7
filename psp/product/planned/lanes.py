"""Coefficients as lanes of doubles, which is all that the kernels multiply.

One side may be complex. The real and the imaginary *component* of the product are then two real
products, which take lanes of their own and so are formed in one pass.
"""

import math

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients
from psp.coefficients.doubles import ComplexDouble, Double
from psp.coefficients.exact import Exact
from psp.coefficients.exact_complex import ExactComplex
from psp.kernels.arrays import Array, Doubles
from psp.kernels.product.residues import Residues, norm_bits


class DoubleLanes:
    """Doubles go through the kernels as they are."""

    def __init__(self, left: Coefficients, right: Coefficients) -> None:
        components = _components(left, right)
        self._names, self._is_complex = list(components), left.is_complex or right.is_complex
        self.term_bytes = 16 if self._is_complex else 8
        self.values = [
            _in_lanes([kinds.as_doubles(array)[None, :, None] for array in side])
            for side in zip(*components.values())
        ]

    def pack(self, sums: Doubles) -> Array:
        if not self._is_complex:
            return sums.T.copy()
        packed = np.zeros((1, len(sums)), np.complex128)
        for name, own in zip(self._names, sums.T):
            component = getattr(packed, name)
            component += own  # which also turns -0.0 into 0.0
        return packed

    def check(self, packed: Array) -> Array:
        """Piece by piece, while it is in the cache."""
        Double(packed[0].view(np.float64)).normalise()
        return packed

    def coefficients(self, packed: Array) -> Coefficients:
        return (ComplexDouble if self._is_complex else Double)(packed[0])


class ResidueLanes:
    """Exact numerators go through the kernels as residues. Mirrored, they come back doubled.

    Each component has its own primes and denominator, since the other's may be far longer.
    """

    def __init__(self, left: Coefficients, right: Coefficients, mirrored: bool) -> None:
        self._scale, self._denominators = 2 if mirrored else 1, {}
        limbs, bits = [], []
        for name, (a, b) in _components(left, right).items():
            assert isinstance(a, Exact) and isinstance(b, Exact)
            self._denominators[name] = a.denominator * b.denominator * self._scale
            limbs.append((a.limbs(), b.limbs()))
            # Cauchy-Schwarz bounds every coefficient. Mirroring doubles the size of a constant
            # harmonic, relative to the others, and the number of terms.
            bits.append(math.ceil(sum(map(norm_bits, limbs[-1]))) + 2 * mirrored)
        summands = min(len(left), len(right)) * (4 if mirrored else 1)
        width = Residues(max(bits), summands).width
        self._residues = [Residues(own, summands, width) for own in bits]
        self.term_bytes = 4 * sum(residues.limbs for residues in self._residues)
        self.values = [_in_lanes([*map(Residues.of, self._residues, side)]) for side in zip(*limbs)]

    def pack(self, sums: Doubles) -> Array:
        if self._scale > 1:
            sums *= self._scale
        apart = np.split(sums, [residues.lanes for residues in self._residues[:-1]], axis=1)
        limbs = [r.rebuild(np.ascontiguousarray(own)) for r, own in zip(self._residues, apart)]
        return limbs[0] if len(limbs) == 1 else np.vstack(limbs)

    def check(self, packed: Array) -> Array:
        return packed  # integers cannot overflow

    def coefficients(self, packed: Array) -> Coefficients:
        apart = np.split(packed, [residues.limbs for residues in self._residues[:-1]])
        exact = dict(zip(self._denominators, map(Exact, apart, self._denominators.values())))
        if "imag" not in exact:
            return exact["real"].normalise()
        zeros = Exact.zeros(packed.shape[1])
        return ExactComplex(exact.get("real", zeros), exact["imag"]).normalise()


# Their `values` are those of the two sides, each (planes, terms, width). `pack` turns sums of
# shape (terms, lanes) into the (words, terms) that `coefficients` takes, `term_bytes` for each.
Lanes = DoubleLanes | ResidueLanes


def _components(left: Coefficients, right: Coefficients) -> dict[str, tuple[Coefficients, ...]]:
    """The real factors of each component, unless it is zero and the other is not."""
    if not (left.is_complex or right.is_complex):
        return {"real": (left, right)}
    sides = (side.parts() if side.is_complex else (side, side) for side in (left, right))
    both = dict(zip(("real", "imag"), zip(*sides)))
    return {name: own for name, own in both.items() if all(a.nonzero().any() for a in own)} or both


def _in_lanes(components: list[Doubles]) -> Doubles:
    """Two single lanes make a vector of two. Vectors go in more planes."""
    if len(components) == 1:
        return components[0]
    return np.concatenate(components, axis=2 if components[0].shape[2] == 1 else 0)
