"""Coefficients as lanes of doubles, which is all that the kernels multiply."""

import math

from psp.kernels.arrays import Array, Doubles
from psp.kernels.product.residues import Residues, norm_bits
from psp.storage.coefficients import Coefficients
from psp.storage.doubles import Double
from psp.storage.exact import Exact


class DoubleLanes:
    """Doubles go through the kernels as they are."""

    term_bytes = 8

    def __init__(self, left: Double, right: Double) -> None:
        self.values = left.values[:, None], right.values[:, None]

    def pack(self, sums: Doubles) -> Array:
        return sums.T.copy()

    def checked(self, packed: Array) -> Array:
        """Piece by piece, while it is in the cache."""
        Double(packed[0]).normalised()
        return packed

    def coefficients(self, packed: Array) -> Coefficients:
        return Double(packed[0])


class ResidueLanes:
    """Exact numerators go through the kernels as residues. Mirrored, they come back doubled."""

    def __init__(self, left: Exact, right: Exact, mirrored: bool) -> None:
        limbs = left.limbs(), right.limbs()
        # Cauchy-Schwarz bounds every coefficient. Mirroring doubles the size of a constant
        # harmonic, relative to the others, and the number of terms.
        bits = math.ceil(norm_bits(limbs[0]) + norm_bits(limbs[1])) + 2 * mirrored
        self._residues = Residues(bits, min(len(left), len(right)) * (4 if mirrored else 1))
        self._scale = 2 if mirrored else 1
        self._denominator = left.denominator * right.denominator * self._scale
        self.values = self._residues.of(limbs[0]), self._residues.of(limbs[1])
        self.term_bytes = 4 * (bits // 32 + 1)

    def pack(self, sums: Doubles) -> Array:
        if self._scale > 1:
            sums *= self._scale
        return self._residues.rebuild(sums)

    def checked(self, packed: Array) -> Array:
        return packed  # integers cannot overflow

    def coefficients(self, packed: Array) -> Coefficients:
        return Exact(packed, self._denominator).normalised()


Lanes = DoubleLanes | ResidueLanes
