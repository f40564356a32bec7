"""Theories and their files: one module for each format, behind one registry."""
