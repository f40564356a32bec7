"""Several real stores as the tables of the evaluation kernel."""

from collections.abc import Sequence

import numpy as np

from psp.evaluation.tables import join_coefficients, share_nodes
from psp.kernels import evaluation
from psp.kernels.arrays import Doubles, Integers, run_starts, starts_of
from psp.kernels.recurrence import powers_of, recurrence
from psp.storage.nodes import Nodes, arguments_of
from psp.storage.plain import Store


class CompiledSeries:
    """The terms go by argument, and then by series. Each monomial is a product of two halves."""

    def __init__(self, stores: Sequence[Store], names: Sequence[str]) -> None:
        places, self._count = {name: place for place, name in enumerate(names)}, len(stores)
        monomials, rows, harmonics, columns = share_nodes(stores)
        self._variables = [(places[x], monomials.denominator(x)) for x in monomials.names]
        self._angles = [places[name] for name in harmonics.names]
        self._units = np.array(harmonics.denominators)[:, None]
        # With the first multiplier positive, a sine shares its argument with the cosine.
        arguments, is_sine = arguments_of(harmonics.vectors)
        distinct, which = harmonics.holding(arguments).distinct()
        self._steps = recurrence(distinct.vectors)
        visits = np.argsort(self._steps.order).take(which)
        series = np.arange(len(stores)).repeat([len(store) or 1 for store in stores])
        labels = (visits.take(columns) * len(stores) + series) * 2 + is_sine.take(columns)
        order = labels.argsort(kind="stable")
        firsts = np.flatnonzero(run_starts([labels := labels.take(order)], len(order)))
        halves, self._halves = _halve(monomials)
        self._terms = evaluation.Terms(
            (labels.take(firsts) // (2 * len(stores))).searchsorted(np.arange(distinct.size + 1)),
            labels.take(firsts) % (2 * len(stores)),
            np.append(firsts, len(order)),
            np.ascontiguousarray(halves.take(rows.take(order), 1)),
            (join_coefficients(stores) * (1 - 2 * is_sine.take(columns))).take(order),
        )

    def at(self, point: Doubles) -> Doubles:
        """Return a row for each store, given a row for each name."""
        roots = [point[place] ** (1 / n) if n > 1 else point[place] for place, n in self._variables]
        variables = np.array(roots, float).reshape(len(roots), point.shape[1])
        angles = np.ascontiguousarray(point.take(self._angles, 0), float)
        angles = angles / self._units if len(self._units) else angles
        return evaluation.evaluate(
            self._terms, self._halves, self._steps, variables, angles, self._count
        )


def _halve(monomials: Nodes) -> tuple[Integers, evaluation.Halves]:
    """Return which two halves each monomial has, and the powers of which each half is made."""
    is_early = (np.arange(len(monomials.names)) < len(monomials.names) // 2)[:, None]
    both = np.hstack([monomials.vectors * is_early, monomials.vectors * ~is_early])
    halves, places = monomials.holding(both).distinct()
    used = halves.vectors.T != 0
    powers = powers_of(np.nonzero(used)[1], halves.vectors.T[used])
    table = evaluation.Halves(starts_of(used.sum(axis=1)).astype(np.int64), powers)
    return places.astype(np.uint32).reshape(2, -1), table
