"""The linear canonical change that makes a quadratic part diagonal."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

import psp
from psp import PspError, Series
from psp.hamiltonian.lie import total
from psp.hamiltonian.symplectic import Matrix, Mode, modes_of, symplectic_unit
from psp.hamiltonian.system import Hamiltonian, about_equilibrium, flat, names_in
from psp.series.surroundings import isolated, under_kept_rules

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class LinearForm:
    """A linear canonical change that makes the quadratic part of a Hamiltonian diagonal.

    `linear_form` returns it.

    >>> form = linear_form(Hamiltonian(psp.parse("8*x^2 + y^2/2"), [("x", "y")]))
    >>> round(form.frequencies[0], 6), form.hyperbolic
    (4.0, (False,))
    >>> (form.matrix.round(6) + 0).tolist()
    [[0.5, 0.0], [0.0, 2.0]]
    """

    pairs: tuple[tuple[str, str], ...]  # The new (coordinate, momentum) pairs, as names.
    frequencies: tuple[Any, ...]  # The λ of each hyperbolic mode, or signed ω of an elliptic one.
    hyperbolic: tuple[bool, ...]  # Whether each mode is hyperbolic.
    matrix: NDArray[Any] = field(repr=False)  # The M in old = M @ new, with coordinates first.
    original_pairs: tuple[tuple[str, str], ...] = field(repr=False)  # The old pairs.

    @property
    def actions(self) -> list[Series]:
        """The action of each mode: qp if it is hyperbolic, and (q² + p²)/2 if it is elliptic.

        >>> H = Hamiltonian(psp.parse("3*x*y + u^2 + v^2"), [("x", "y"), ("u", "v")])
        >>> linear_form(H).actions
        [x*y, 1/2*v^2 + 1/2*u^2]
        """
        with isolated():
            return [
                q * p if is_hyperbolic else (q**2 + p**2) / 2
                for (q, p), is_hyperbolic in zip(map(psp.symbols, self.pairs), self.hyperbolic)
            ]

    @property
    def series(self) -> Series:
        """The quadratic part of the Hamiltonian, in the new variables.

        >>> form = linear_form(Hamiltonian(psp.parse("8*x^2 + y^2/2"), [("x", "y")]))
        >>> [round(form.series.coefficient(term), 6) for term in ("x^2", "y^2")]
        [2.0, 2.0]
        """
        with isolated():
            return total(rate * action for rate, action in zip(self.frequencies, self.actions))

    def to_normal(self, f: Series) -> Series:
        """Return a function of the old variables, written in the new ones.

        >>> form = linear_form(Hamiltonian(psp.parse("8*x^2 + y^2/2"), [("x", "y")]))
        >>> round(form.to_normal(psp.parse("x^2")).coefficient("x^2"), 6)
        0.25
        """
        return _change_variables(
            Series(f), flat(self.original_pairs), self.matrix, flat(self.pairs)
        )

    def to_original(self, f: Series) -> Series:
        """Return a function of the new variables, written in the old ones.

        >>> form = linear_form(Hamiltonian(psp.parse("8*x^2 + y^2/2"), [("x", "y")]))
        >>> action = form.to_original(form.actions[0])
        >>> [round(action.coefficient(term), 6) for term in ("x^2", "y^2")]
        [2.0, 0.125]
        """
        unit = symplectic_unit(len(self.pairs))
        inverse = unit.T @ self.matrix.T @ unit
        return _change_variables(Series(f), flat(self.pairs), inverse, flat(self.original_pairs))


def _change_variables(f: Series, old: Sequence[str], matrix: Matrix, new: Sequence[str]) -> Series:
    if strays := sorted(names_in(f) & {*new} - {*old}):
        raise PspError(
            f"expected a function of {', '.join(old)}, but it has {strays[0]}, "
            "a variable on the other side of the change"
        )
    if old == new and np.array_equal(matrix, np.eye(len(old))):
        return +f
    powers = np.eye(len(new), dtype=int)
    return f.subs({name: Series.from_arrays(row, new, powers) for name, row in zip(old, matrix)})


@under_kept_rules
def linear_form(hamiltonian: Hamiltonian) -> LinearForm:
    """Return the linear change that brings the quadratic part to Σ λⱼqⱼpⱼ + Σ ωⱼ(qⱼ² + pⱼ²)/2.

    If the quadratic part couples no pairs, they keep their names and order, and stay exact if they
    have this form already. Otherwise the new pairs are (q1, p1), ...: the hyperbolic modes and then
    the elliptic ones, each by decreasing size of frequency. In an elliptic mode, the old coordinate
    that moves most is a multiple of q alone.

    >>> H = Hamiltonian(psp.parse("x*y - (u^2 + v^2)/3"), [("u", "v"), ("x", "y")])
    >>> linear_form(H).frequencies
    (Fraction(-2, 3), Fraction(1, 1))
    """
    series = about_equilibrium(hamiltonian, 2)
    pairs, names = hamiltonian.pairs, flat(hamiltonian.pairs)
    hessian = _hessian(series.homogeneous(2, names), names)
    groups = _coupled_groups(~(hessian == 0))  # A ball that only holds zero is not unequal to it.
    modes = [mode for group in groups for mode in _modes_in(hessian, group, names)]
    if len(groups) < len(pairs):
        modes.sort(key=lambda mode: (not mode.is_hyperbolic, -abs(mode.frequency)))
        pairs = tuple((f"q{j}", f"p{j}") for j in range(1, len(pairs) + 1))
        if taken := sorted(names_in(hamiltonian.series) & {*flat(pairs)} - {*names}):
            raise PspError(f"rename the parameter {taken[0]}: a normal variable takes that name")
    hyperbolic, frequencies, q, p = zip(*modes)
    return LinearForm(pairs, frequencies, hyperbolic, np.column_stack(q + p), hamiltonian.pairs)


def _hessian(quadratic: Series, names: Sequence[str]) -> Matrix:
    if strays := sorted(names_in(quadratic) - {*names}):
        raise PspError(
            f"the quadratic part depends on {strays[0]}, which is in no canonical pair; "
            "give it a value with subs"
        )
    entries = [[quadratic.diff(a).diff(b) for a in names] for b in names]
    return np.array([[f.coefficient(1) if f else Fraction(0) for f in row] for row in entries])


def _coupled_groups(is_linked: Matrix) -> list[list[int]]:
    """Solving each group apart keeps its symmetries, and so the series, sparse."""
    n = len(is_linked) // 2
    is_linked = is_linked.reshape(2, n, 2, n).any(axis=(0, 2)) | np.eye(n, dtype=bool)
    groups = {tuple(np.flatnonzero(row).tolist()) for row in np.linalg.matrix_power(is_linked, n)}
    return [[*group, *(j + n for j in group)] for group in sorted(groups)]


def _modes_in(hessian: Matrix, group: list[int], names: Sequence[str]) -> list[Mode]:
    block, basis = hessian[np.ix_(group, group)], np.eye(len(hessian))[:, group]
    if len(group) == 2:
        (a, b), (_, c) = block.tolist()
        if a == c and (a == 0) != (b == 0) and (rate := b if a == 0 else a) != 0:
            return [Mode(a == 0, rate, *basis.T)]
    if not all(1e-150 < abs(entry) < 1e150 for entry in block.flat if entry != 0):
        raise PspError("the quadratic part is beyond the range of doubles; choose other units")
    try:
        if any(Series(entry).kind == "ball" for entry in block.flat):
            from psp.hamiltonian.proved_modes import enclosed_modes

            modes = enclosed_modes(np.where(block == 0, 0, block))
        else:
            modes = _find_modes(block.astype(float))
    except PspError as error:
        raise PspError(f"in {', '.join(names[j] for j in group)}, {error}") from None
    return [Mode(kind, rate, basis @ q, basis @ p) for kind, rate, q, p in modes]


def _find_modes(block: Matrix) -> list[Mode]:
    """Return the modes in doubles, one of which may stand still, as the planets' nodes have one.

    If D = Σ(q² + p²)/2 is conserved, then H + cD has the modes of H, with frequencies higher by c.
    """
    unit, size = symplectic_unit(len(block) // 2), np.abs(block).sum(axis=0).max()
    is_symmetric = np.abs(block @ unit - unit @ block).max() <= _ROUNDING * size
    if not (is_symmetric and np.abs(np.linalg.eigvalsh(block)).min() < _ROUNDING * size):
        return modes_of(block)
    modes = modes_of(block + 2 * size * np.eye(len(block)))
    rates = [mode.frequency - 2 * size for mode in modes]
    return [
        mode._replace(frequency=float(rate) if abs(rate) > _ROUNDING * size else 0.0)
        for mode, rate in zip(modes, rates)
    ]
