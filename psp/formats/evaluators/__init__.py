"""Stand-alone evaluators in C, Fortran and Python: tables of data, and one loop that runs them."""
