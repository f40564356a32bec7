"""The homological equation at an equilibrium, in complex variables.

The monomial uᵏvˡ is an eigenvector of the bracket with the quadratic part. Its eigenvalue, the
divisor, is ⟨k − l, ν⟩, where ν is λ for a hyperbolic mode and iω for an elliptic one.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from psp import Series
from psp.hamiltonian.complexification import UNIT
from psp.hamiltonian.linear import LinearForm
from psp.hamiltonian.symplectic import Matrix

_ROUNDING = 1e-12  # a divisor in doubles is zero below this share of its largest summand


def differences(f: Series, linear: LinearForm) -> Matrix:
    """k − l, with a row for each term and a column for each mode."""
    arrays = f.to_arrays()
    powers = dict(zip(arrays.variables, arrays.exponents.T))
    zero = np.zeros(len(f), int)
    columns = [powers.get(u, zero) - powers.get(v, zero) for u, v in linear.pairs]
    return np.column_stack(columns).astype(int)


def _is_exact(linear: LinearForm) -> bool:
    return all(isinstance(rate, Fraction) for rate in linear.frequencies)


def divisors(vectors: Matrix, linear: LinearForm) -> Matrix:
    """⟨k − l, ν⟩ for each row: exact if the frequencies are, and zero at a resonance."""
    rates: Sequence[Any] = [
        rate if is_hyperbolic else rate * UNIT
        for rate, is_hyperbolic in zip(linear.frequencies, linear.hyperbolic)
    ]
    if _is_exact(linear):
        return vectors.astype(object) @ np.array(rates, object)
    summands = vectors * np.array(rates, complex)
    sums = summands.sum(axis=1)
    return np.where(abs(sums) > _ROUNDING * abs(summands).max(axis=1), sums, 0)


def solved(
    part: Series, linear: LinearForm, keeps: Callable[[Matrix], Any]
) -> tuple[Series, Series]:
    """The terms that stay, by the rule on k − l or for a zero divisor; and the generator."""
    if not len(part):
        return part, part
    vectors = differences(part, linear)
    places: Any = slice(None)
    if _is_exact(linear):  # Exact arithmetic is slow, so each distinct divisor is worked out once.
        vectors, places = np.unique(vectors, axis=0, return_inverse=True)
        places = places.ravel()
    values = divisors(vectors, linear)
    stays = keeps(vectors) | (values == 0)
    inverses = np.zeros_like(values)
    inverses[~stays] = 1 / values[~stays]
    return part.filter(lambda _: stays[places]), part.scale_terms(lambda _: inverses[places])
