"""Normal forms in a small parameter: by averaging over some angles, or by a user's own solver."""

from collections.abc import Callable, Iterable
from typing import Any

import psp
from psp import PspError, Series
from psp.errors import HIGHEST_ORDER, TruncationWarning, whole
from psp.hamiltonian.lie import Grading, total
from psp.hamiltonian.normalisation import Normalised, normalise_by_degree
from psp.hamiltonian.system import Hamiltonian, check_hamiltonian, flat, names_in
from psp.runtime.messages import warn
from psp.series.surroundings import keeps_rules, under_kept_rules

_ROUNDING = 1e-12


@keeps_rules
class AveragedForm:
    """A normal form in a small parameter, with the changes between original and mean variables.

    `averaged_form` and `normalise` return it.

    >>> H = Hamiltonian(psp.parse("J^2/2 + eps*cos(phi)"), [("phi", "J")])
    >>> form = averaged_form(H, "phi", "eps", order=2)
    >>> form.series
    1/4*J^-2*eps^2 + 1/2*J^2
    >>> form.generators[0]
    -J^-1*eps*sin(phi)
    """

    series: Series  # The Hamiltonian, in the mean variables.
    generators: list[Series]  # The generating functions of orders 1, 2, and so on.
    order: int  # The highest power of the small parameter that is normalised.

    def __init__(self, result: Any, order: int) -> None:
        self.series, self.generators, self.order = result.series, result.generators, order
        self._result: Normalised = result

    def to_normal(self, f: Series) -> Series:
        """Return a function of the original variables, written in the mean ones.

        The mean variables keep the original names. Here is the original J in terms of them:

        >>> H = Hamiltonian(psp.parse("J^2/2 + eps*cos(phi)"), [("phi", "J")])
        >>> averaged_form(H, "phi", "eps", order=1).to_normal(psp.parse("J"))
        J - J^-1*eps*cos(phi)
        """
        return self._result.to_normal(f, len(self.generators))

    def to_original(self, f: Series) -> Series:
        """Return a function of the mean variables, written in the original ones.

        Here is the mean J, which is a first integral through the order of the form:

        >>> H = Hamiltonian(psp.parse("J^2/2 + eps*cos(phi)"), [("phi", "J")])
        >>> averaged_form(H, "phi", "eps", order=1).to_original(psp.parse("J"))
        J + J^-1*eps*cos(phi)
        """
        return self._result.to_original(f, len(self.generators))

    def __repr__(self) -> str:
        return f"<AveragedForm of order {self.order}>"


@under_kept_rules
def normalise(
    hamiltonian: Hamiltonian,
    solve: Callable[[Series], tuple[Series, Series]],
    parameter: str,
    order: int,
    method: str = "lie_transform",
    *,
    kernel: int = 0,
) -> AveragedForm:
    """Return the normal form of H₀ + εH₁ + ... through an order in ε, by your own solver.

    `solve(R)` is called for each order, and returns the part Z that stays and a generator W such
    that R + {H₀, W} = Z. All three carry their power of ε. `method` is as for `normal_form`.

    With `kernel=m`, Hₘ takes the place of H₀, and R is divided by εᵐ. The lower orders must then
    commute with the generators, and the transformation reaches only the order `order - m`.

    >>> H = Hamiltonian(psp.parse("J + eps*J^2*cos(phi)^2"), [("phi", "J")])
    >>> def solve(part):
    ...     return part.average("phi"), part.periodic("phi").integrate("phi")
    >>> normalise(H, solve, "eps", order=2).series
    J + 1/2*J^2*eps - 1/4*J^3*eps^2
    """
    grading = _grading(hamiltonian, parameter, order, kernel)
    _warn_if_short(hamiltonian.series, str(parameter), order)
    shift = psp.symbols(grading.variables)[0] ** kernel
    series = grading.up_to(hamiltonian.series, order)
    lower = total(grading.part(series, degree) for degree in range(kernel))

    def solve_and_check(part: Series) -> tuple[Series, Series]:
        solution = solve(part)
        if not isinstance(solution, tuple | list) or len(solution) != 2:
            raise PspError("the solver must return the part that stays, and the generator")
        kept, generator = map(Series, solution)
        degrees = {degree for f in (kept, generator) for degree in f.degrees(parameter)}
        if not degrees <= set(part.degrees(parameter) or degrees):
            raise PspError(f"the solver must keep the power of {parameter} that it is given")
        if len(lower) and psp.bracket(lower, generator, grading.pairs) != 0:
            raise PspError(
                "the orders below the kernel must commute with the generators; "
                "first average over the angles that they turn"
            )
        return kept, generator

    degrees = range(1, order - kernel + 1)
    result = normalise_by_degree(
        (series - lower) / shift, grading, degrees, solve_and_check, method
    )
    normal = grading.cut_at(lower + shift * result.series, order)
    return AveragedForm(result._replace(series=normal), order)


@under_kept_rules
def averaged_form(
    hamiltonian: Hamiltonian,
    angles: str | Iterable[str],
    parameter: str,
    order: int,
    method: str = "lie_transform",
    *,
    kernel: int = 0,
) -> AveragedForm:
    """Return H₀(actions) + εH₁ + ε²H₂ + ... averaged over some angles, through an order in ε.

    The frequencies ω = ∂H₀/∂J may be any series in the actions, and each divisor ⟨k, ω⟩ stays as a
    denominator. Harmonics with a zero divisor stay. `method` is as for `normal_form`. With
    `kernel=1` the frequencies are those of H₁, as for the perigee of a satellite; see `normalise`.

    >>> H = Hamiltonian(psp.parse("J^2/2 + eps*cos(phi)"), [("phi", "J")])
    >>> averaged_form(H, "phi", "eps", order=2).series
    1/4*J^-2*eps^2 + 1/2*J^2
    """
    chosen = [str(angle) for angle in psp.symbols(angles)]
    grading = _grading(hamiltonian, parameter, order, kernel)
    (small,), momenta = psp.symbols(grading.variables), dict(grading.pairs)
    series = grading.up_to(hamiltonian.series, order)
    unperturbed = grading.part(series, kernel) / small**kernel
    if strays := sorted(names_in(unperturbed) & {*momenta}):
        part = f"of order {kernel} in" if kernel else "without"
        raise PspError(f"the part {part} {small} must not depend on {strays[0]}")
    rates = {q: rate for q, p in grading.pairs if len(rate := unperturbed.diff(p))}
    for angle in (*chosen, *rates):
        if angle not in momenta or angle in series.variables:
            raise PspError(f"{angle} must be a coordinate that stands only inside cos and sin")
    numbers = [f.norm() for f in rates.values() if f.kind == "double" and not names_in(f)]

    def solve(part: Series) -> tuple[Series, Series]:
        periodic = part.periodic(chosen)
        frequencies = {angle: rates.get(angle, 0) for angle in periodic.angles}
        flow = periodic.integrate_flow(frequencies, resonance=_ROUNDING * min(numbers, default=0))
        return part.average(chosen) + flow.resonant, flow.integral

    return normalise(hamiltonian, solve, str(small), order, method, kernel=kernel)


def _grading(hamiltonian: Hamiltonian, parameter: str, order: int, kernel: int) -> Grading:
    """Return the grading by a parameter, once the arguments have been checked."""
    pairs, series = check_hamiltonian(hamiltonian).pairs, hamiltonian.series
    if whole(kernel, "the order of the kernel", 0) > whole(order, "the order", 0, HIGHEST_ORDER):
        raise PspError(f"the kernel is of order {kernel}, which is beyond the order {order}")
    parameter = str(psp.symbols([parameter])[0])
    if parameter in flat(pairs) or parameter not in series.variables:
        raise PspError(f"{parameter} must be a parameter of the Hamiltonian, outside its pairs")
    if any(power < 0 or power != int(power) for power in series.degrees(parameter)):
        raise PspError(f"the small parameter {parameter} has a negative or fractional power")
    return Grading(pairs, parameter)


def _warn_if_short(series: Series, parameter: str, order: int) -> None:
    if 0 <= (known := series.complete_through(parameter, strict=False)) < order:
        warn(
            f"the Hamiltonian is right only through order {known} in {parameter}, but {order} is "
            "needed; expand it further, or declare it exact with assume_complete",
            TruncationWarning,
        )
