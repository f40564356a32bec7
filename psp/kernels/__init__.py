"""Loops on plain arrays. Only the modules that define compiled loops import numba."""
