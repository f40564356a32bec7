"""Arithmetic on the terms of any series, with or without denominators."""
