"""The bridge from stores to the compiled product and back. Importing it imports numba."""
