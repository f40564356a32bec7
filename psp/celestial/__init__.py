"""Expansions of celestial mechanics, built on the public series algebra alone."""

from psp.celestial import kepler, moon, satellite
from psp.celestial.libration.halo import HaloOrbit, halo_orbit
from psp.celestial.libration.lagrange import lagrange_point
from psp.celestial.libration.lindstedt import LibrationSeries, halo_series, lissajous_series
from psp.celestial.libration.synodic import LagrangePoint
from psp.celestial.planets.bodies import poincare_variables
from psp.celestial.planets.disturbing import disturbing_function, laplace_values
from psp.celestial.planets.laplace_lagrange import LaplaceLagrange
from psp.celestial.planets.planetary import planetary_hamiltonian
from psp.celestial.planets.poincare import PlanetaryElements
from psp.celestial.planets.secular import SecularHamiltonian, secular_hamiltonian
from psp.celestial.planets.system import Planets

__all__ = [
    "HaloOrbit",
    "LagrangePoint",
    "LaplaceLagrange",
    "LibrationSeries",
    "PlanetaryElements",
    "Planets",
    "SecularHamiltonian",
    "disturbing_function",
    "halo_orbit",
    "halo_series",
    "kepler",
    "lagrange_point",
    "laplace_values",
    "lissajous_series",
    "moon",
    "planetary_hamiltonian",
    "poincare_variables",
    "satellite",
    "secular_hamiltonian",
]
