"""The homological equation at an equilibrium, in complex variables.

The monomial uᵏvˡ is an eigenvector of the bracket with the quadratic part. Its eigenvalue, the
divisor, is ⟨k − l, ν⟩, where ν is λ for a hyperbolic mode and iω for an elliptic one.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from psp import PspError, Series
from psp.hamiltonian.complexification import UNIT
from psp.hamiltonian.lattice import primitive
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


def _is_rigorous(linear: LinearForm) -> bool:
    """Say whether the frequencies are fractions or balls, whose arithmetic is slow."""
    return not any(isinstance(rate, float) for rate in linear.frequencies)


def divisors(vectors: Matrix, linear: LinearForm) -> Matrix:
    """⟨k − l, ν⟩ for each row: exact if the frequencies are, and zero at a resonance."""
    rates: Sequence[Any] = [
        rate if is_hyperbolic else (UNIT * Series(rate)).coefficient(1)
        for rate, is_hyperbolic in zip(linear.frequencies, linear.hyperbolic)
    ]
    if _is_rigorous(linear):
        return vectors.astype(object) @ np.array(rates, object)
    summands = vectors * np.array(rates, complex)
    sums = summands.sum(axis=1)
    return np.where(abs(sums) > _ROUNDING * abs(summands).max(axis=1), sums, 0)


def solve_homological_equation(
    part: Series, linear: LinearForm, keeps: Callable[[Matrix], Any]
) -> tuple[Series, Series]:
    """The terms that stay, by the rule on k − l or for a zero divisor; and the generator."""
    if not len(part):
        return part, part
    vectors = differences(part, linear)
    places: Any = slice(None)
    if _is_rigorous(linear):  # Each distinct divisor is then worked out once.
        vectors, places = np.unique(vectors, axis=0, return_inverse=True)
        places = places.ravel()
    values = divisors(vectors, linear)
    stays = keeps(vectors) | (values == 0)
    for vector in vectors[~stays & ~(values != 0)][:1].tolist():  # Only a ball can be neither.
        raise PspError(
            f"the ball of the divisor for the resonance {primitive(vector)} holds zero; declare "
            "that resonance, or raise flint.ctx.prec"
        )
    inverses = np.zeros_like(values)
    inverses[~stays] = 1 / values[~stays]
    return part.filter(lambda _: stays[places]), part.scale_terms(lambda _: inverses[places])
