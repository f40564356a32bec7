"""Planetary systems: their Hamiltonians, disturbing functions and secular theories."""
