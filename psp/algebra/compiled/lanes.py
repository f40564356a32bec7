"""Coefficients as lanes of doubles, which is all that the kernels multiply.

One side may be complex. Its real and its imaginary part then have lanes of their own, and the
other side is repeated to match.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from psp.kernels.arrays import Array, Doubles
from psp.kernels.product.residues import Residues, norm_bits
from psp.storage import kinds
from psp.storage.coefficients import Coefficients
from psp.storage.doubles import ComplexDouble, Double
from psp.storage.exact import Exact
from psp.storage.exact_complex import ExactComplex


class Lanes(ABC):
    """The `values` of both sides, each (planes, terms, width), and the way back from their sums."""

    term_bytes: int  # of a packed coefficient

    def __init__(self, left: Coefficients, right: Coefficients) -> None:
        self._is_complex = left.is_complex or right.is_complex
        self._formed = [0]  # 0 for the real part and 1 for the imaginary, unless it is all zero
        sides = [left, right]
        if self._is_complex:
            parts = sides[right.is_complex].parts()
            self._formed = [n for n, part in enumerate(parts) if part.nonzero().any()] or [0]
            sides[right.is_complex] = kinds.joined([parts[n] for n in self._formed])
        self.values = self._of_reals(*sides)
        if len(self._formed) == 2:
            axis = 2 if self.values[0].shape[2] == 1 else 0  # a vector of two, or more planes
            self.values = [
                np.concatenate(np.split(own, 2, axis=1) if side.is_complex else [own] * 2, axis)
                for side, own in zip((left, right), self.values)
            ]

    @abstractmethod
    def _of_reals(self, left: Coefficients, right: Coefficients) -> list[Doubles]: ...

    @abstractmethod
    def pack(self, sums: Doubles) -> Array:
        """The (words, terms) that hold the coefficients with these (terms, lanes) sums."""

    def checked(self, packed: Array) -> Array:
        """Refuse an overflow. That is done piece by piece, while each is in the cache."""
        return packed

    @abstractmethod
    def coefficients(self, packed: Array) -> Coefficients: ...


class DoubleLanes(Lanes):
    """Doubles go through the kernels as they are."""

    def _of_reals(self, left: Coefficients, right: Coefficients) -> list[Doubles]:
        self.term_bytes = 16 if self._is_complex else 8
        return [kinds.as_doubles(side)[None, :, None] for side in (left, right)]

    def pack(self, sums: Doubles) -> Array:
        if not self._is_complex:
            return sums.T.copy()
        packed = np.zeros((1, len(sums)), np.complex128)
        for column, number in enumerate(self._formed):
            part = packed.imag if number else packed.real
            part += sums[:, column]  # which also turns -0.0 into 0.0
        return packed

    def checked(self, packed: Array) -> Array:
        Double(packed[0].view(np.float64)).normalised()
        return packed

    def coefficients(self, packed: Array) -> Coefficients:
        return (ComplexDouble if self._is_complex else Double)(packed[0])


class ResidueLanes(Lanes):
    """Exact numerators go through the kernels as residues. Mirrored, they come back doubled."""

    def __init__(self, left: Coefficients, right: Coefficients, mirrored: bool) -> None:
        self._mirrored = mirrored
        super().__init__(left, right)

    def _of_reals(self, left: Coefficients, right: Coefficients) -> list[Doubles]:
        assert isinstance(left, Exact) and isinstance(right, Exact)
        limbs, mirrored = (left.limbs(), right.limbs()), self._mirrored
        # Cauchy-Schwarz bounds every coefficient. Mirroring doubles the size of a constant
        # harmonic, relative to the others, and the number of terms.
        bits = math.ceil(norm_bits(limbs[0]) + norm_bits(limbs[1])) + 2 * mirrored
        self._residues = Residues(bits, min(len(left), len(right)) * (4 if mirrored else 1))
        self._denominator = left.denominator * right.denominator * (2 if mirrored else 1)
        self.term_bytes = 4 * (bits // 32 + 1) * len(self._formed)
        return [self._residues.of(side) for side in limbs]

    def pack(self, sums: Doubles) -> Array:
        if self._mirrored:
            sums *= 2
        (terms, lanes), parts = sums.shape, len(self._formed)
        limbs = self._residues.rebuild(sums.reshape(terms * parts, lanes // parts))
        by_part = limbs.reshape(len(limbs), terms, parts).transpose(2, 0, 1)
        return np.ascontiguousarray(by_part).reshape(parts * len(limbs), terms)

    def coefficients(self, packed: Array) -> Coefficients:
        parts = [Exact(own, self._denominator) for own in np.split(packed, len(self._formed))]
        if self._formed == [1]:
            parts.insert(0, Exact(np.zeros(packed.shape[1], np.int64)))
        return (ExactComplex(*parts) if len(parts) == 2 else parts[0]).normalised()
