"""A Lagrange point's Hamiltonian, with the changes between its variables and synodic states."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

import psp
from psp import PspError, Series
from psp.hamiltonian import CentreManifold, Hamiltonian, NormalForm
from psp.series.surroundings import isolate_methods


@isolate_methods
class LagrangePoint(Hamiltonian):
    """A `Hamiltonian` expanded at a Lagrange point, with the changes to and from synodic states.

    `lagrange_point` returns it. A synodic state is x, y, z and their rates in the rotating frame,
    along the last axis of an array. The primaries are at (−μ, 0, 0) and (1 − μ, 0, 0).

    >>> from psp.celestial import lagrange_point
    >>> L1 = lagrange_point("L1", 0.01215, degree=2)
    >>> round(L1.position[0], 6), round(L1.unit, 6)
    (0.836918, 0.150932)
    """

    position: tuple[Any, Any, Any]  # The x, y and z of the point, in the synodic frame.
    unit: Any  # The unit of length of its variables, as a share of the primaries' distance.

    def __init__(
        self, series: Series, pairs: Any, degree: int, mu: Any, primaries: tuple[Any, Any, Any]
    ) -> None:
        super().__init__(series, pairs, degree)
        self.unit, (x, y), _ = primaries
        self.position = -mu - self.unit * x, 0 - self.unit * y, 0.0
        self._outward = -complex(float(x), float(y))

    def to_synodic(self, point: Mapping[str, Any], *forms: NormalForm | CentreManifold) -> Any:
        """Return the synodic state of a point, given as values by name; absent names are zero.

        The point is in this Hamiltonian's variables, or else in those of the last of the `forms`,
        each of which was made from the one before. Near a centre manifold, a small q of the
        hyperbolic pair leads onto the unstable manifold, and a small p onto the stable one.

        >>> from psp.celestial import lagrange_point
        >>> L1 = lagrange_point("L1", 0.01215, degree=2)
        >>> (L1.to_synodic({"x": 0.1}).round(4) + 0).tolist()
        [0.852, 0.0, 0.0, 0.0, -0.0151, 0.0]
        """
        values = {str(name): value for name, value in point.items()}
        for form in reversed(_chain(self, forms)):
            values = _map_states(values, form, towards_original=True)
        _check_names(values, _names_of(self.pairs))
        q1, q2, z, p1, p2, pz = (np.asarray(values.get(x, 0), float) for x in self._names())
        if self.pairs[0][0] == "r":
            turn = self._outward * np.exp(1j * q2)
            place = (1 + q1) * turn - self._outward
            speed = turn * (p1 + 1j * ((1 + p2) / (1 + q1) - 1 - q1))
        else:
            place = q1 + 1j * q2
            speed = p1 + 1j * p2 - 1j * place
        local = np.broadcast_arrays(place.real, place.imag, z, speed.real, speed.imag, pz)
        return float(self.unit) * np.stack(local, axis=-1) + self._origin()

    def from_synodic(self, state: Any, *forms: NormalForm | CentreManifold) -> dict[str, Any]:
        """Return the values of the variables at a synodic state, by name. This undoes `to_synodic`.

        The variables are this Hamiltonian's, or else those of the last of the `forms`.

        >>> from psp.celestial import lagrange_point
        >>> L1 = lagrange_point("L1", 0.01215, degree=2)
        >>> point = L1.from_synodic([0.85, 0, 0, 0, 0, 0])
        >>> {name: round(float(value), 4) for name, value in point.items()}
        {'x': 0.0867, 'y': 0.0, 'z': 0.0, 'px': 0.0, 'py': 0.0867, 'pz': 0.0}
        """
        if (state := np.asarray(state, float)).shape[-1:] != (6,):
            raise PspError(f"a state has six numbers, but this one has the shape {state.shape}")
        x, y, z, vx, vy, vz = np.moveaxis((state - self._origin()) / float(self.unit), -1, 0)
        if len(self.pairs) == 2 and (np.any(z) or np.any(vz)):
            raise PspError("the state is not in the plane; ask lagrange_point for spatial=True")
        local = [x, y, z, vx - y, vy + x, vz]
        if self.pairs[0][0] == "r":
            place, speed = (x + 1j * y) / self._outward + 1, (vx + 1j * vy) / self._outward
            moment, r = speed * place.conjugate(), abs(place)
            local = [r - 1, np.angle(place), z, moment.real / r, moment.imag + r * r - 1, vz]
        values = {name: x for name, x in zip(self._names(), local) if name in _names_of(self.pairs)}
        for form in _chain(self, forms):
            wanted = _names_of(form.linear.original_pairs)
            values = _map_states({x: values[x] for x in wanted}, form, towards_original=False)
        return values

    def _names(self) -> list[str]:
        return _names_of((*self.pairs[:2], ("z", "pz")))

    def _origin(self) -> Any:
        return np.array([*map(float, self.position), 0, 0, 0])


def _chain(point: LagrangePoint, forms: Sequence[Any]) -> Sequence[Any]:
    for before, form in zip((point, *forms), forms):
        is_form = isinstance(form, NormalForm | CentreManifold)
        if not is_form or form.linear.original_pairs != before.pairs:
            raise PspError("each form must come from the one before, or from this point")
    return forms


def _check_names(values: Mapping[str, Any], names: Sequence[str]) -> None:
    if strays := sorted(values.keys() - {*names}):
        raise PspError(f"the variables are {', '.join(names)}, and {strays[0]} is none of them")


def _map_states(values: Mapping[str, Any], form: Any, towards_original: bool) -> dict[str, Any]:
    given, wanted, function = _change(form, towards_original)
    _check_names(values, given)
    return dict(zip(wanted, function(*(values.get(name, 0.0) for name in given))))


@lru_cache(maxsize=8)
def _change(form: Any, towards_original: bool) -> tuple[list[str], list[str], Callable[..., Any]]:
    """Return the names on both sides of a form's change of variables, and the change itself."""
    given, wanted = _names_of(form.linear.pairs), _names_of(form.linear.original_pairs)
    if not towards_original:
        given, wanted, change = wanted, given, form.to_original
    else:
        is_manifold = isinstance(form, CentreManifold)
        change = partial(form.to_normal, nearby=True) if is_manifold else form.to_normal
    return (
        given,
        wanted,
        psp.lambdify([change(x).astype(float) for x in psp.symbols(wanted)], given),
    )


def _names_of(pairs: Sequence[tuple[str, str]]) -> list[str]:
    """Return the coordinates, and then the momenta."""
    return [name for side in zip(*pairs) for name in side]
