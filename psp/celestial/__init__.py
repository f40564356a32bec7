"""Expansions of celestial mechanics, built on the public series algebra alone."""

from psp.celestial import kepler
from psp.celestial.lagrange import lagrange_point

__all__ = ["kepler", "lagrange_point"]
