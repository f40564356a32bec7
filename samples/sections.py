"""Poincaré sections by numerical integration, for the samples on normal forms."""

import numpy as np
from scipy.integrate import solve_ivp

STEP = 0.01  # between the points at which crossings are sought


def crossings(hamiltonian, starts, through, duration):
    """For each orbit, the values of all names where the name `through` rises through zero.

    `starts` has an array for each name, with an entry for each orbit.
    """
    equations = hamiltonian.equations()
    names = list(equations)

    def rates(_, state):
        point = dict(zip(names, state.reshape(len(names), -1)))
        return np.concatenate([rate.evaluate(point) for rate in equations.values()])

    state = np.concatenate(np.broadcast_arrays(*(starts[name] for name in names)))
    motion = solve_ivp(rates, (0, duration), state, "DOP853", None, True, rtol=1e-8, atol=1e-10).sol
    times = np.arange(0, duration, STEP)
    levels = motion(times).reshape(len(names), -1, len(times))[names.index(through)]
    found = []
    for orbit, level in enumerate(levels):
        (before,) = np.nonzero((level[:-1] < 0) & (level[1:] >= 0))
        moments = times[before] + STEP * level[before] / (level[before] - level[before + 1])
        found.append(dict(zip(names, motion(moments)[orbit :: len(levels)])))
    return found
