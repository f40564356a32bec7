"""Refusing at once a result that would not fit in memory, or whose work would have no end."""

import math

import numpy as np

from psp.coefficients.exact import Exact
from psp.coefficients.exact_functions import MOST_BITS
from psp.errors import PspError
from psp.runtime import budget
from psp.runtime.memory import available_memory
from psp.storage.nodes import Entry
from psp.storage.plain import Store

MOST_STEPS = 100_000
_SURE_BYTES = 10**8  # So few fit anywhere.
_BYTES_PER_TERM = 16


def require_steps(count: Entry, what: str, most: int = MOST_STEPS) -> None:
    """Refuse work that goes one degree or one order at a time, if those are too many."""
    if count > most:
        raise PspError(f"{what} would take {math.floor(count):,} steps, and the limit is {most:,}")


def require_room(terms: float, bits: float, what: str) -> None:
    """Refuse so many terms with coefficients so long, unless they fit."""
    if bits > MOST_BITS:
        raise PspError(f"a coefficient of {what} passes the limit of {MOST_BITS:,} bits")
    if (size := terms * (_BYTES_PER_TERM + bits / 8)) > _SURE_BYTES and size > available_memory():
        raise PspError(f"{what} does not fit in memory: it needs over {size / 1e9:.3g} GB")


def require_room_for_power(base: Store, exponent: int) -> None:
    """Refuse a whole power that passes the memory, or the budget of a file."""
    if exponent < 16 and not budget.is_limited():
        return
    terms, bits = _count_fewest_terms(base, exponent), 0.0
    budget.require(terms)
    if isinstance(
        numbers := base.coefficients, Exact
    ):  # The largest term is near the norm's power.
        norm = sum(map(abs, numbers.integers().tolist()))
        bits = exponent * math.log2(max(norm, numbers.denominator))
    require_room(2 * terms, bits / 2, "this power")


def _count_fewest_terms(base: Store, exponent: int) -> float:
    """Return about the fewest terms that a whole power can have, from the dimension of its base."""
    layout, some = base.keys.layout, base.keys.words[:, :64]
    points = np.vstack([layout.unpack_monomials(some), np.abs(layout.unpack_harmonics(some))])
    dimension = int(np.linalg.matrix_rank((points - points[:, :1]).astype(float)))
    return min(math.comb(exponent + max(dimension, 1), max(dimension, 1)), 2**900) / 2
