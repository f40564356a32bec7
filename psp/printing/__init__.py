"""A store as canonical text, as LaTeX and as a SymPy expression."""
