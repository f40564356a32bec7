"""When to load the compiled kernels for work that NumPy can do too."""

import sys

_PAIRS_WORTH_LOADING = 3_000_000  # NumPy takes as long for so many pairs as importing numba does.
_PAIRS_PER_CALL = 1000  # Its overhead for one product is that of so many.

_pairs_by_numpy = 0


def are_kernels_loaded() -> bool:
    """Return whether a kernel can be called without first waiting for numba."""
    return "psp.kernels.compiler" in sys.modules


def are_kernels_worthwhile(pairs: int) -> bool:
    """Return whether the kernels are loaded, or would by now have repaid their loading."""
    global _pairs_by_numpy
    if are_kernels_loaded():
        return True
    _pairs_by_numpy += pairs + _PAIRS_PER_CALL
    return _pairs_by_numpy > _PAIRS_WORTH_LOADING
