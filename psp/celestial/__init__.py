"""Expansions of celestial mechanics, built on the public series algebra alone."""

from psp.celestial import kepler

__all__ = ["kepler"]
