"""Powers of the number types that have no good ones of their own."""

from typing import Any


def by_squaring(base: Any, exponent: int) -> Any:
    """A positive power. FLINT's own power of a ball is not finite around zero."""
    result = base
    for bit in f"{exponent:b}"[1:]:
        result = result * result * (base if bit == "1" else 1)
    return result
