"""The masses and states in a simulation of REBOUND, in our units."""

import math
from typing import Any

import numpy as np

from psp import PspError
from psp.celestial.planets.bodies import SUN

_AU, _SOLAR_GM = 149_597_870_700.0, 1.3271244004e20  # These are in metres and seconds.
# For each value that G may have, this has the unit of length in metres. Time is then in seconds.
_LENGTHS = {6.674e-11: 1.0, 6.674e-8: 0.01, 6.674e-20: 1000.0}
_LIGHTEST_STAR, _HEAVIEST_STAR = 1e-12, 1e12


def read_simulation(simulation: Any) -> tuple[float, list[float], Any]:
    """Return the star's mass, the planets' masses and their heliocentric states."""
    if not hasattr(simulation, "particles") or len(simulation.particles) < 2:
        raise PspError("expected a REBOUND simulation of a star and its planets")
    if all(simulation.units.values()):
        simulation = simulation.copy()
        simulation.convert_particle_units("AU", "yr", "Msun")
    # REBOUND 4 lists the variational particles after the real ones.
    particles = list(simulation.particles)[: getattr(simulation, "N_real", simulation.N)]
    masses, G = np.array([p.m for p in particles]), simulation.G
    if 0 < (active := simulation.N_active) < len(masses):
        if simulation.testparticle_type and masses[active:].any():
            raise PspError(
                "the particles beyond N_active pull the planets; make them active, or massless"
            )
        masses[active:] = 0
    states = np.array([p.xyz + p.vxyz for p in particles])
    states = states[1:] - states[0]
    for value, metres in _LENGTHS.items():
        if math.isclose(G, value, rel_tol=1e-2):
            masses, states = masses * G * metres**3 / _SOLAR_GM, states * metres / _AU
            G = _SOLAR_GM / _AU**3
            break
    if not _LIGHTEST_STAR < masses[0] < _HEAVIEST_STAR:
        raise PspError(f"the star has the mass {masses[0]:g}; set simulation.units to say in what")
    states[:, 3:] *= math.sqrt(SUN / G)
    return masses[0], masses[1:].tolist(), states
